//! The door times that give the stops that were timed.

use std::collections::BTreeMap;

use hoistway_journal::Timed;
use hoistway_model::{Building, DoorTimes};

use super::fit::{Typical, Unknown, fit, rounded};
use crate::watch::record::SeenStop;

/// The most that a building file allows for a step.
const LONGEST_STEP_S: f64 = 600.0;
/// Where nothing counts the people, the stops between these ranks are taken to be for one person.
const STOPS_FOR_ONE: [f64; 2] = [0.05, 0.2];

/// `given`, with what these stops show to be wrong put right.
pub(super) fn corrected(given: DoorTimes, stops: &[&SeenStop], building: &Building) -> DoorTimes {
    // A step that only a few stops show is one that the cars do not report.
    let step = |of: fn(&Timed) -> Option<f64>| {
        Typical::of(stops.iter().filter_map(|stop| of(&stop.timed)))
            .filter(|typical| 3 * typical.count >= stops.len())
    };
    let (opening, closing) = (step(|it| it.opening_s), step(|it| it.closing_s));
    let correct = |step: Option<Typical>, given_s| {
        step.map_or(given_s, |typical| typical.correct(given_s).min(LONGEST_STEP_S))
    };
    let mut doors = DoorTimes {
        open_s: correct(opening, given.open_s),
        close_s: correct(closing, given.close_s),
        pre_open_s: correct(step(|it| it.levelling_s), given.pre_open_s),
        ..given
    };
    let mut unreported = [(opening, &mut doors.open_s), (closing, &mut doors.close_s)]
        .map(|(step, time_s)| step.is_none().then_some(time_s));
    let unreported_s: f64 = unreported.iter().flatten().map(|time_s| **time_s).sum();

    let unknowns = [
        Unknown { given: given.dwell_s, range: [-unreported_s, 120.0], parts: 20.0 },
        Unknown { given: given.transfer_s, range: [0.0, 10.0], parts: 20.0 },
    ];
    let [dwell_s, transfer_s] =
        fit(unknowns, &cases(stops, building), |[dwell_s, each_s], people| {
            unreported_s + dwell_s + each_s * f64::from(*people)
        });
    // A whole stop is shorter than the file has it for opening and closing alone, so both shrink.
    for time_s in unreported.iter_mut().flatten().filter(|_| dwell_s < 0.0) {
        **time_s = rounded(**time_s * (1.0 + dwell_s / unreported_s), 20.0).max(0.0);
    }
    let (dwell_s, pre_open_s) =
        (if dwell_s > 0.0 { dwell_s } else { 0.0 }, doors.pre_open_s.min(doors.open_s));
    DoorTimes { dwell_s, transfer_s, pre_open_s, ..doors }
}

/// For each number of people who passed, how long the doors were open.
///
/// Stops to take people in at an entrance are left out. There many lifts wait for more, and
/// latecomers keep the doors open.
fn cases(stops: &[&SeenStop], building: &Building) -> Vec<(u32, Typical)> {
    let (weighed, unweighed): (Vec<&SeenStop>, _) = stops.iter().partition(|stop| stop.is_weighed);
    let mut opens_s = BTreeMap::<u32, Vec<f64>>::new();
    for stop in weighed.iter().filter(|it| it.people_in == 0.0 || !building.is_entrance(it.landing))
    {
        let people = (stop.people_in + stop.people_out).round() as u32;
        opens_s.entry(people).or_default().extend(stop.timed.open_s);
    }
    let counted = opens_s
        .into_iter()
        .filter_map(|(people, opens_s)| Some((people, Typical::of(opens_s.into_iter())?)));
    counted.chain(open_for_one(unweighed.into_iter(), building).map(|it| (1, it))).collect()
}

/// How long the doors stand open for one person, by stops at which nothing counted the people.
pub(in crate::watch) fn open_for_one_s<'a>(
    stops: impl Iterator<Item = &'a SeenStop>,
    building: &Building,
) -> Option<f64> {
    open_for_one(stops, building).map(|typical| typical.time_s)
}

/// It goes by the short ones among the stops at which a button shows that someone passed.
fn open_for_one<'a>(
    stops: impl Iterator<Item = &'a SeenStop>,
    building: &Building,
) -> Option<Typical> {
    let used = stops
        .filter(|it| (it.has_press || it.people_out > 0.0) && !building.is_entrance(it.landing));
    Typical::between(used.filter_map(|stop| stop.timed.open_s), STOPS_FOR_ONE)
}
