//! The drive that gives the flights that were timed.

use std::collections::BTreeMap;

use hoistway_model::{Building, Motion};

use super::fit::{Typical, Unknown, fit};
use crate::watch::record::SeenStop;

/// More than riders would stand.
const MOST_ACCELERATION_M_S2: f64 = 2.0;

/// Flights that should all take the same time.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Case {
    floors: u8,
    distance_cm: u64,
    has_turned: bool,
}

/// `given`, with what the flights to these stops show to be wrong put right.
///
/// One car says that it moves as its doors shut, and another only once it does. So it is the whole time
/// from shut doors to opening ones that is fitted. Jerk is kept, since it cannot be told from a delay.
pub(super) fn corrected(
    given: Motion,
    pre_open_s: f64,
    stops: &[&SeenStop],
    building: &Building,
) -> Motion {
    let cases = cases(given, stops, building);
    let time_s = |motion: Motion, case: &Case| {
        let flight = motion.flight(case.floors, case.distance_cm as f64 / 100.0);
        motion.delay_s(case.has_turned) + (flight.arrive_s - pre_open_s).max(flight.brake_s)
    };
    let delay = |given| Unknown { given, range: [0.0, 60.0], parts: 20.0 };
    let rate = |given, least, most| Unknown { given, range: [least, most], parts: 100.0 };
    match given {
        Motion::JerkLimited { speed_m_s, acceleration_m_s2, jerk_m_s3, start_delay_s } => {
            let motion = |[start_delay_s, speed_m_s, acceleration_m_s2]: [f64; 3]| {
                Motion::JerkLimited { speed_m_s, acceleration_m_s2, jerk_m_s3, start_delay_s }
            };
            // Above a speed that no flight reaches, every speed gives the same times.
            let longest_m =
                cases.iter().map(|it| it.0.distance_cm).max().unwrap_or(0) as f64 / 100.0;
            let fastest_m_s = (MOST_ACCELERATION_M_S2 * longest_m).sqrt().clamp(1.0, 20.0);
            let unknowns = [
                delay(start_delay_s),
                rate(speed_m_s, 0.1, fastest_m_s),
                rate(acceleration_m_s2, 0.2, MOST_ACCELERATION_M_S2),
            ];
            motion(fit(unknowns, &cases, |values, case| time_s(motion(values), case)))
        }
        Motion::Simple { floor_s, overhead_s, turn_s } => {
            let motion = |[overhead_s, floor_s, turn_s]: [f64; 3]| Motion::Simple {
                floor_s,
                overhead_s,
                turn_s,
            };
            let unknowns = [delay(overhead_s), rate(floor_s, 0.1, 60.0), delay(turn_s)];
            motion(fit(unknowns, &cases, |values, case| time_s(motion(values), case)))
        }
    }
}

fn cases(motion: Motion, stops: &[&SeenStop], building: &Building) -> Vec<(Case, Typical)> {
    let is_simple = matches!(motion, Motion::Simple { .. });
    let start_s = |has_turned: bool| {
        let alike = stops.iter().filter(|stop| !is_simple || stop.timed.has_turned == has_turned);
        Typical::of(alike.filter_map(|stop| stop.timed.start_s)).map_or(0.0, |it| it.time_s)
    };
    let starts_s = [false, true].map(start_s);
    let mut flights_s = BTreeMap::<Case, Vec<f64>>::new();
    for stop in stops {
        let (Some(from), Some(flight_s)) = (stop.from, stop.timed.flight_s) else { continue };
        let to = building.level_of(stop.landing);
        let [from_m, to_m] = [from, to].map(|level| building.height_m(level).unwrap_or(0.0));
        let case = Case {
            floors: from.distance(to),
            distance_cm: if is_simple { 0 } else { (100.0 * (to_m - from_m).abs()).round() as u64 },
            has_turned: is_simple && stop.timed.has_turned,
        };
        flights_s.entry(case).or_default().push(flight_s);
    }
    let typical = |(case, flights_s): (Case, Vec<f64>)| {
        Some((
            case,
            Typical::of(flights_s.into_iter())?.plus(starts_s[usize::from(case.has_turned)]),
        ))
    };
    flights_s.into_iter().filter_map(typical).collect()
}
