//! Rides in reserved cars.

use clap::Args;
use hoistway_model::{Building, Time};
use hoistway_simulator::RobotTrip;
use hoistway_study::Robots;

use super::values::read_each;
use crate::failure::Failure;

const MOST_PER_HOUR: f64 = 600.0;

#[derive(Args)]
#[command(next_help_heading = "Locks and reservations")]
pub(crate) struct RobotFlags {
    /// Robot trips an hour, at random times, between the main entrance and any floor
    #[arg(long, value_name = "N", default_value_t = 0.0, value_parser = per_hour)]
    robot_trips: f64,

    /// One robot trip at a set time, such as G:7:600
    #[arg(long, value_name = "FROM:TO:AT_S", allow_hyphen_values = true)]
    reserve: Vec<String>,

    /// Make every robot's reservation urgent
    #[arg(long)]
    urgent_robots: bool,
}

impl RobotFlags {
    pub(crate) fn robots(&self, building: &Building) -> Result<Robots, Failure> {
        if self.urgent_robots && self.reserve.is_empty() && self.robot_trips == 0.0 {
            return Err(Failure::bad_input("--urgent-robots needs --robot-trips or --reserve"));
        }
        let trips = read_each("--reserve", &self.reserve, |text| {
            let [from, to, at_s] = text.split(':').collect::<Vec<_>>()[..] else {
                return Err("write FROM:TO:AT_S, such as G:7:600".into());
            };
            let (origin, destination) = (building.landing(from)?, building.landing(to)?);
            building.check_trip(origin, destination)?;
            let at_s = at_s.trim().parse().ok().filter(|at_s| (0.0..1e9).contains(at_s));
            let at = Time(at_s.ok_or("a time is in seconds from the start, such as 600")?);
            Ok(RobotTrip { at, origin, destination, is_urgent: self.urgent_robots })
        })?;
        Ok(Robots { trips, per_hour: self.robot_trips, are_urgent: self.urgent_robots })
    }
}

fn per_hour(text: &str) -> Result<f64, String> {
    let count = text.trim().parse().ok().filter(|count| (0.0..=MOST_PER_HOUR).contains(count));
    count.ok_or_else(|| {
        format!("give a number of trips an hour from 0 to {MOST_PER_HOUR}, such as 10")
    })
}
