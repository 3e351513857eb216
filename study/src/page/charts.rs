//! The charts that several pages have.

use std::collections::BTreeMap;

use hoistway_dispatch::Settings;
use hoistway_model::Time;
use hoistway_passengers::{Outcome, Summary, Trip};
use hoistway_simulator::Event;

use crate::{
    Study, Trials,
    plot::{Chart, Series},
};

const LONGEST_WAIT_SHOWN_S: u32 = 90;
/// More than this of the cars' travel would be a tangle.
const PATHS_SHOWN_S: f64 = 600.0;
const MOST_PERIODS: f64 = 48.0;
const PERIODS_MINUTES: [f64; 8] = [5.0, 15.0, 30.0, 60.0, 180.0, 360.0, 720.0, 1440.0];

pub(crate) const HOW_TO_READ_PATHS: &str = "Each line is one car, in the busiest ten minutes of the first run. A level stretch is a stop. Lines that run close together are cars that have bunched.";
pub(crate) const HOW_TO_READ_SPREAD: &str = "For each wait along the bottom, the share of people who waited no longer. A line that rises sooner is better.";

/// The time of a run, cut into a few dozen periods.
pub(crate) struct Periods {
    /// The length of each.
    pub(crate) minutes: f64,
    /// The unit in which times are shown, and how many seconds that is.
    unit: (&'static str, f64),
}

impl Periods {
    /// For all these runs.
    pub(crate) fn of(trials: &Trials) -> Self {
        let times_s = trials.outcomes().map(|it| it.trip().at.0);
        let (first_s, last_s) =
            times_s.fold((f64::MAX, 0.0_f64), |(a, b), it| (a.min(it), b.max(it)));
        let shortest = (last_s - first_s) / 60.0 / MOST_PERIODS;
        let minutes = PERIODS_MINUTES.into_iter().find(|&it| it >= shortest);
        let unit = match last_s / 3600.0 {
            ..=4.0 => ("Minutes", 60.0),
            ..=96.0 => ("Hours", 3600.0),
            _ => ("Days", 86_400.0),
        };
        Self { minutes: minutes.unwrap_or((shortest / 1440.0).ceil() * 1440.0), unit }
    }

    /// The middle of each period in which anyone came who boarded, and the waits of those people.
    pub(crate) fn waits(&self, trials: &Trials) -> Vec<(f64, Summary)> {
        let mut waits_s = BTreeMap::<u64, Vec<f32>>::new();
        for outcome in trials.outcomes() {
            let period = (outcome.trip().at.0 / 60.0 / self.minutes) as u64;
            waits_s.entry(period).or_default().extend(outcome.wait_s().map(|it| it as f32));
        }
        let middle = |period: u64| (period as f64 + 0.5) * self.minutes * 60.0 / self.unit.1;
        let sum_up = |(period, waits_s): (u64, Vec<f32>)| {
            Some((middle(period), Summary::of(waits_s.into_iter().map(f64::from))?))
        };
        waits_s.into_iter().filter_map(sum_up).collect()
    }

    /// The mean wait in each period, with a line for each of these.
    pub(crate) fn means<'a>(&self, named: impl Iterator<Item = (&'a str, &'a Trials)>) -> Chart {
        let line = |(name, trials)| {
            Series::line(name, self.waits(trials).iter().map(|it| (it.0, it.1.mean)))
        };
        self.chart(named.map(line).collect())
    }

    /// Waits up the side, and time along the bottom.
    pub(crate) fn chart(&self, series: Vec<Series>) -> Chart {
        let x_title = format!("{} from the start", self.unit.0);
        Chart { from_zero: true, ..Chart::new(&x_title, "Wait, s", series) }
    }
}

/// How the waits of each are spread.
pub(crate) fn spread<'a>(named: impl IntoIterator<Item = (&'a str, &'a Trials)>) -> Chart {
    let series = |(name, trials): (&str, &Trials)| {
        let mut waits_s: Vec<f64> = trials.outcomes().filter_map(Outcome::wait_s).collect();
        waits_s.sort_unstable_by(f64::total_cmp);
        let everyone = trials.outcomes().count().max(1) as f64;
        let points = (0..=LONGEST_WAIT_SHOWN_S).map(f64::from).map(|limit_s| {
            (limit_s, 100.0 * waits_s.partition_point(|&s| s <= limit_s) as f64 / everyone)
        });
        Series::line(name, points)
    };
    let series = named.into_iter().map(series).collect();
    Chart { from_zero: true, ..Chart::new("Wait, s", "People who waited no longer, %", series) }
}

/// Where the cars were. It plays the first run again, since a run keeps no positions.
pub(crate) fn paths(study: &Study, settings: &Settings) -> Chart {
    let building = &study.building;
    let trips = study.runs.first().map_or(&[][..], Vec::as_slice);
    let start = busiest(trips, PATHS_SHOWN_S).first().map_or(Time(0.0), |trip| trip.at);
    let end = start + PATHS_SHOWN_S;
    let mut series = Vec::from_iter(
        building.cars().iter().map(|car| Series::line(&format!("Car {}", car.id), [])),
    );
    let mut follow = |event: Event<'_>, now: Time| {
        if let Event::State(car, state) = event
            && now <= end
        {
            let points = &mut series[car.index()].points;
            if now <= start {
                points.clear();
            }
            points.push((now.max(start).0 / 60.0, state.position));
        }
    };
    let played = trips.iter().take_while(|trip| trip.at <= end).copied().collect();
    let ended = study.observe(played, None, settings, &mut follow).0.ended.min(end);
    for Series { points, .. } in &mut series {
        points.extend(points.last().map(|last| (ended.0 / 60.0, last.1)));
    }
    let y_names = building.layout().labels.clone();
    Chart { y_names, ..Chart::new("Minutes from the start", "Floor", series) }
}

/// The most trips that begin within so long of each other. They are in order of time.
pub(crate) fn busiest(trips: &[Trip], span_s: f64) -> &[Trip] {
    let (mut first, mut best) = (0, 0..0);
    for (last, trip) in trips.iter().enumerate() {
        while trip.at - trips[first].at > span_s {
            first += 1;
        }
        if last + 1 - first > best.len() {
            best = first..last + 1;
        }
    }
    &trips[best]
}

#[cfg(test)]
mod tests {
    use hoistway_model::{BuildingFile, Landing};

    use super::*;

    fn trips(times_s: &[f64]) -> Vec<Trip> {
        times_s
            .iter()
            .map(|&at_s| Trip { at: Time(at_s), origin: Landing(0), destination: Landing(5) })
            .collect()
    }

    fn study(times_s: &[f64]) -> Study {
        Study::new(BuildingFile::open("flats".as_ref()).unwrap().building, vec![trips(times_s)])
    }

    #[test]
    fn the_busiest_stretch_is_the_first_with_the_most_people() {
        let trips = trips(&[0.0, 1.0, 50.0, 55.0, 60.0, 100.0, 101.0, 102.0]);
        assert_eq!(busiest(&trips, 10.0), &trips[2..5]);
        assert_eq!(busiest(&[], 10.0), []);
    }

    #[test]
    fn a_day_is_shown_in_half_hours_and_those_in_which_nobody_came_are_left_out() {
        let trials = study(&[0.0, 60.0, 14.0 * 3600.0]).play(&Settings::default(), &|_| {});
        let periods = Periods::of(&trials);
        assert_eq!(Vec::from_iter(periods.waits(&trials).iter().map(|it| it.0)), [0.25, 14.25]);
        assert_eq!(periods.chart(Vec::new()).x_title, "Hours from the start");
    }

    #[test]
    fn the_paths_are_those_of_the_busiest_minutes() {
        let chart = paths(&study(&[0.0, 6000.0, 6001.0]), &Settings::default());
        let points = Vec::from_iter(chart.series.iter().flat_map(|series| &series.points));
        assert!(points.iter().all(|point| (100.0..=110.0).contains(&point.0)), "{points:?}");
        assert!(points.iter().any(|point| point.1 == 5.0));
    }
}
