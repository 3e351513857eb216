//! How well the journal tells who travelled, against traffic whose passengers are known.

use std::sync::Arc;

use anyhow::Result;
use hoistway_dispatch::Settings;
use hoistway_journal::{Entry, estimate_trips};
use hoistway_model::{BUILT_IN, Building, Imperfections, Time};
use hoistway_passengers::{Pattern, Period, Report, Traffic, Trip};
use hoistway_study::{Estimate, Study};
use rayon::prelude::*;

use crate::{Options, cases, heading};

/// The pattern, the people in five minutes and the minutes of each part of an office's day.
const DAY: [(Pattern, f64, f64); 5] = [
    (Pattern::Morning, 108.0, 60.0),
    (Pattern::Interfloor, 36.0, 180.0),
    (Pattern::Lunch, 99.0, 60.0),
    (Pattern::Interfloor, 36.0, 180.0),
    (Pattern::Down, 108.0, 60.0),
];

pub(crate) fn print(options: &Options) -> Result<()> {
    heading("Trips", "traffic | cars | people, % | on the right trip, % | wait, % | journey, %");
    let office = BUILT_IN[0].1;
    let cars = [
        ("ideal", office.to_owned(), 0.0),
        ("load noise of 1%", office.to_owned(), 1.0),
        ("load noise of 3%", office.to_owned(), 3.0),
        ("cannot weigh", format!("{office}weighs = false"), 0.0),
    ];
    let parts = [("morning", 0..1), ("quiet", 1..2), ("lunch", 2..3), ("down", 4..5)];
    let days = cars.iter().map(|cars| ("a day", 0..5, cars));
    for (name, periods, (kind, text, load_noise_percent)) in
        days.chain(parts.map(|(name, it)| (name, it, &cars[3])))
    {
        let (building, traffic) = (cases::building(text)?, traffic(&DAY[periods]));
        let imperfections =
            Imperfections { load_noise_percent: *load_noise_percent, ..Default::default() };
        let measure =
            |seed| errors(&building, traffic.generate(&building, seed)?, imperfections, seed);
        let runs: Vec<[f64; 4]> =
            options.seeds().into_par_iter().map(measure).collect::<Result<_>>()?;
        let [people, right, wait, journey] =
            [0, 1, 2, 3].map(|n| Estimate::of(&Vec::from_iter(runs.iter().map(|it| it[n]))));
        let right = right.mean;
        println!("| {name} | {kind} | {people:+.1} | {right:.0} | {wait:+.1} | {journey:+.1} |");
    }
    Ok(())
}

/// A whole day in the office for each seed.
pub(crate) fn days(options: &Options) -> Result<Study> {
    let building = cases::building(BUILT_IN[0].1)?;
    let runs = options.seeds().map(|seed| traffic(&DAY).generate(&building, seed));
    let runs = runs.collect::<Result<_, _>>()?;
    Ok(Study::new(building, runs))
}

fn traffic(parts: &[(Pattern, f64, f64)]) -> Traffic {
    let periods = parts.iter().map(|&(it, rate, minutes)| Period { mix: it.mix(), rate, minutes });
    Traffic::profile(periods.collect())
}

/// In percent: the error in people, how many are on the right trip, and the errors of a replay.
fn errors(
    building: &Arc<Building>,
    trips: Vec<Trip>,
    imperfections: Imperfections,
    seed: u64,
) -> Result<[f64; 4]> {
    let study = |trips| Study { imperfections, ..Study::new(building.clone(), vec![trips]) };
    let (settings, mut kept) = (Settings { seed, ..Settings::default() }, Vec::new());
    let journal = &mut |event, now: Time| kept.push(Entry::simulated(0.0, now.0, "", event));
    let real = study(trips.clone()).play_with_journal(journal, &settings, &|_| {}).report();

    let (found, mut estimated) = (estimate_trips(kept.into_iter()), Vec::new());
    for trip in &found {
        let (origin, destination) =
            (building.landing(&trip.origin)?, building.landing(&trip.destination)?);
        estimated.push(Trip { at: Time(trip.at_s - found[0].at_s), origin, destination });
    }
    let right = in_common(&trips, &estimated, building.landing_count()) as f64 / trips.len() as f64;
    let again = study(estimated).play_once(&settings, &|_| {}).report();
    let error = |of: fn(&Report) -> f64| 100.0 * (of(&again) / of(&real) - 1.0);
    Ok([
        error(|it| it.passengers as f64),
        100.0 * right,
        error(|it| it.wait_s.unwrap_or_default().mean),
        error(|it| it.journey_s.unwrap_or_default().mean),
    ])
}

/// For each pair of floors, the lesser of the two counts, added up.
fn in_common(a: &[Trip], b: &[Trip], floors: usize) -> usize {
    let [a, b] = [a, b].map(|trips| {
        let mut counts = vec![0; floors * floors];
        trips
            .iter()
            .for_each(|trip| counts[trip.origin.index() * floors + trip.destination.index()] += 1);
        counts
    });
    a.into_iter().zip(b).map(|(a, b)| usize::min(a, b)).sum()
}
