//! Faults, fire recalls and locks at set times.

use clap::Args;
use hoistway_model::{Building, Condition, HallCall, Time};
use hoistway_passengers::StuckButton;
use hoistway_simulator::Incident;

use super::values::read_each;
use crate::failure::Failure;

#[derive(Args)]
#[command(next_help_heading = "Faults")]
pub(crate) struct IncidentFlags {
    /// Give a car blocked-doors, stall, deaf, inspection or fire-recall, such as A:stall:60..300
    #[arg(long, value_name = "CAR:CONDITION:FROM_S..UNTIL_S")]
    fault: Vec<String>,

    /// Recall the group and all its cars, such as 600..900
    #[arg(long, value_name = "FROM_S..UNTIL_S")]
    fire_recall: Vec<String>,

    /// Lock a floor, and turn away even those with a badge, such as 9:600..1800, or 9:0.. for good
    #[arg(long, value_name = "FLOOR:FROM_S..UNTIL_S", allow_hyphen_values = true)]
    #[arg(help_heading = "Locks and reservations")]
    lock: Vec<String>,
}

impl IncidentFlags {
    pub(crate) fn incidents(&self, building: &Building) -> Result<Vec<(Time, Incident)>, Failure> {
        let mut script = Script::default();
        read_each("--fault", &self.fault, |text| {
            let [times, condition, car] = text.rsplitn(3, ':').collect::<Vec<_>>()[..] else {
                return Err("write CAR:CONDITION:FROM_S..UNTIL_S, such as A:stall:60..300".into());
            };
            let car = building.car_named(car)?;
            let states = [condition.parse()?, Condition::Normal];
            Ok(script.add(times, states.map(|state| Incident::Car(car, state)))?)
        })?;
        read_each("--fire-recall", &self.fire_recall, |times| {
            script.add(times, [true, false].map(Incident::FireRecall))?;
            for car in building.car_ids() {
                let states = [Condition::FireRecall, Condition::Normal];
                script.add(times, states.map(|state| Incident::Car(car, state)))?;
            }
            Ok(())
        })?;
        read_each("--lock", &self.lock, |text| {
            let form = "write FLOOR:FROM_S..UNTIL_S, such as 9:600..1800, or 9:0.. for good";
            let (floor, times) = text.rsplit_once(':').ok_or(form)?;
            let floor = building.landing(floor)?;
            building.check_lock(floor)?;
            Ok(script
                .add(times, [true, false].map(|is_locked| Incident::Lock(floor, is_locked)))?)
        })?;
        Ok(script.into_incidents())
    }
}

/// Periods, each with the incidents that begin and end it.
#[derive(Default)]
struct Script(Vec<([Time; 2], [Incident; 2])>);

impl Script {
    /// The end of one period would cut short another of the same car or floor that it overlaps.
    fn add(&mut self, times: &str, incidents: [Incident; 2]) -> Result<(), &'static str> {
        let [from, until] = period(times)?;
        let mut alike = self.0.iter().filter(|other| other.1[1] == incidents[1]);
        if alike.any(|&([other_from, other_until], _)| from < other_until && other_from < until) {
            return Err(
                "this overlaps another period of the same car or floor; give them one after another",
            );
        }
        self.0.push(([from, until], incidents));
        Ok(())
    }

    /// The ends come first, so that one period may begin as another ends.
    fn into_incidents(self) -> Vec<(Time, Incident)> {
        let side = |side: usize| self.0.iter().map(move |it| (it.0[side], it.1[side]));
        side(1).chain(side(0)).collect()
    }
}

#[derive(Args)]
#[command(next_help_heading = "Faults")]
pub(crate) struct StuckButtonFlag {
    /// Make a hall button press itself twice a second, such as 7:down:600..1800
    #[arg(long, value_name = "FLOOR:up|down:FROM_S..UNTIL_S", allow_hyphen_values = true)]
    stuck_button: Vec<String>,
}

impl StuckButtonFlag {
    pub(crate) fn buttons(&self, building: &Building) -> Result<Vec<StuckButton>, Failure> {
        read_each("--stuck-button", &self.stuck_button, |text| {
            let [times, way, floor] = text.rsplitn(3, ':').collect::<Vec<_>>()[..] else {
                return Err("write FLOOR:up|down:FROM_S..UNTIL_S, such as 7:down:600..1800".into());
            };
            let call = HallCall::new(building.landing(floor)?, way.trim().parse()?);
            building.check_call(call)?;
            let [from, until] = period(times)?;
            Ok(StuckButton { call, from, until })
        })
    }
}

/// `60..300`, or `60..` for the rest of the run.
fn period(text: &str) -> Result<[Time; 2], &'static str> {
    let read = || {
        let (from, until) = text.split_once("..")?;
        let from: f64 = from.trim().parse().ok()?;
        let until =
            if until.trim().is_empty() { f64::INFINITY } else { until.trim().parse().ok()? };
        (0.0 <= from && from < until).then_some([Time(from), Time(until)])
    };
    read().ok_or("times are seconds from the start, such as 60..300, or 60.. for good")
}
