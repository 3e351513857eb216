//! Draws who travelled, and plays those people through the simulator.

use std::{ops::Range, sync::Arc};

use hoistway_dispatch::Settings;
use hoistway_journal::{Entry, EstimatedTrip, Zone, draw_trips, long_queue};
use hoistway_model::{Building, Imperfections, Time};
use hoistway_passengers::{Summary, Trip};

use crate::{Progress, Study};

/// A longer time with nobody travelling is played as this long, so that no clock can overflow.
const LONGEST_LULL_S: f64 = 4.0 * 86_400.0;

/// Cars as a gateway works them.
pub fn through_a_gateway() -> Imperfections {
    Imperfections {
        keeps_calls: true,
        coarse_position: true,
        no_door_hold: true,
        ..Imperfections::default()
    }
}

/// The waits of one draw's people under one control.
#[derive(Clone, Debug, Default)]
pub(super) struct Waits {
    pub(super) all: Summary,
    pub(super) share_over_60s: f64,
    /// For each hour of the day: how many people, and the sum of their waits.
    pub(super) by_hour: [(usize, f64); 24],
    /// How many a replay left undelivered.
    pub(super) undelivered: usize,
}

/// One way in which people may have travelled.
#[derive(Debug)]
pub(super) struct Draw {
    pub(super) people: usize,
    /// From when the first of them came until the last did.
    pub(super) span_s: f64,
    /// The longest queue in words, and how many people stood in long ones.
    pub(super) queue: Option<(String, usize)>,
    pub(super) now: Waits,
    pub(super) gateway: Waits,
    pub(super) protocol: Waits,
}

impl Draw {
    /// The seed of the settings draws the people too. `building` has the corrected times.
    pub(super) fn play(
        entries: &[Entry],
        period: &Range<f64>,
        building: &Arc<Building>,
        settings: &Settings,
        zone: &Zone,
        progress: Progress<'_>,
    ) -> Self {
        let mut found = draw_trips(entries.iter().cloned(), settings.seed);
        found.retain(|it| period.contains(&it.left_unix_s) && route(it, building).is_some());
        let hours = Vec::from_iter(found.iter().map(|trip| hour(trip.left_unix_s, zone)));
        let study = Study::new(building.clone(), vec![to_play(&found, building)]);
        let replay = |imperfections| {
            let played = Study { imperfections, ..study.clone() }.play_one(0, settings, progress);
            let waits_s = played.run.outcomes.iter().map(|outcome| outcome.wait_s());
            let boarded = hours.iter().zip(waits_s).filter_map(|(&hour, it)| Some((hour, it?)));
            Waits { undelivered: played.report.undelivered(), ..Waits::of(boarded) }
        };
        let queued = found.iter().filter(|trip| trip.is_from_long_queue()).count();
        Self {
            people: found.len(),
            span_s: study.runs[0].last().map_or(0.0, |last| last.at.0),
            queue: long_queue(&found).map(|words| (words, queued)),
            now: Waits::of(hours.iter().copied().zip(found.iter().map(EstimatedTrip::wait_s))),
            gateway: replay(through_a_gateway()),
            protocol: replay(Imperfections::default()),
        }
    }
}

impl Waits {
    /// From each person's hour of the day and wait.
    pub(super) fn of(people: impl Iterator<Item = (usize, f64)> + Clone) -> Self {
        let mut by_hour = [(0, 0.0); 24];
        for (hour, wait_s) in people.clone() {
            by_hour[hour] = (by_hour[hour].0 + 1, by_hour[hour].1 + wait_s);
        }
        let waits_s = people.map(|person| person.1);
        let long = waits_s.clone().filter(|&wait_s| wait_s > 60.0).count();
        Self {
            share_over_60s: long as f64 / waits_s.clone().count().max(1) as f64,
            all: Summary::of(waits_s).unwrap_or_default(),
            by_hour,
            undelivered: 0,
        }
    }

    /// The mean in an hour of the day, if anyone travelled then.
    pub(super) fn mean_s(&self, hour: usize) -> Option<f64> {
        let (people, sum_s) = self.by_hour[hour];
        (people > 0).then(|| sum_s / people as f64)
    }
}

/// The hour of the day, from 0 to 23.
pub(super) fn hour(unix_s: f64, zone: &Zone) -> usize {
    zone.at(unix_s).hour() as usize
}

/// The trip at time 0, if a car of the building can make it.
fn route(trip: &EstimatedTrip, building: &Building) -> Option<Trip> {
    let origin = building.landing(&trip.origin).ok()?;
    let destination = building.landing(&trip.destination).ok()?;
    building.connects(origin, destination).then_some(Trip { at: Time(0.0), origin, destination })
}

/// The first comes at time 0.
fn to_play(found: &[EstimatedTrip], building: &Building) -> Vec<Trip> {
    let (mut at, mut before_s) = (Time(0.0), None);
    let timed = |trip: &EstimatedTrip| {
        at = at + before_s.replace(trip.at_s).map_or(0.0, |it| LONGEST_LULL_S.min(trip.at_s - it));
        Some(Trip { at, ..route(trip, building)? })
    };
    found.iter().filter_map(timed).collect()
}
