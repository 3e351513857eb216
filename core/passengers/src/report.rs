//! The figures of a run, or of several runs pooled.

use std::fmt;

use serde::{Serialize, Serializer};

use crate::{Operation, Outcome};

/// How some durations are spread, in seconds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub struct Summary {
    /// The arithmetic mean.
    pub mean: f64,
    /// The median, by nearest rank.
    pub p50: f64,
    /// The 95th percentile, by nearest rank.
    pub p95: f64,
    /// The longest.
    pub max: f64,
}

impl Summary {
    /// Sums these up, if there are any. Singles hold the durations of outcomes exactly, in half the memory.
    pub fn of(durations_s: impl Iterator<Item = f64>) -> Option<Self> {
        let mut values: Vec<f32> = durations_s.map(|duration_s| duration_s as f32).collect();
        let count = values.len();
        if count == 0 {
            return None;
        }
        let mean = values.iter().copied().map(f64::from).sum::<f64>() / count as f64;
        let [p50, p95, max] = [50, 95, 100].map(|percent| {
            let rank = (count * percent).div_ceil(100) - 1;
            f64::from(*values.select_nth_unstable_by(rank, f32::total_cmp).1)
        });
        Some(Self { mean, p50, p95, max })
    }

    /// For serde. Where there is no summary, its keys are there all the same, and are null.
    pub fn or_nulls<S: Serializer>(
        summary: &Option<Self>,
        serializer: S,
    ) -> Result<S::Ok, S::Error> {
        match summary {
            Some(summary) => summary.serialize(serializer),
            None => serializer.collect_map(["mean", "p50", "p95", "max"].map(|key| (key, ()))),
        }
    }
}

/// What the passengers met with, in building time. A time that nobody finished is absent.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Report {
    /// Everyone, delivered or not.
    pub passengers: usize,
    /// Those who stepped into a car.
    pub boarded: usize,
    /// Those who reached their destination.
    pub delivered: usize,
    /// Until the doors began to open, for those who boarded.
    #[serde(serialize_with = "Summary::or_nulls")]
    pub wait_s: Option<Summary>,
    /// Until they stepped in, for those who boarded.
    #[serde(serialize_with = "Summary::or_nulls")]
    pub wait_to_board_s: Option<Summary>,
    /// Until the doors began to open at the destination, for the delivered.
    #[serde(serialize_with = "Summary::or_nulls")]
    pub journey_s: Option<Summary>,
    /// The waits of those who placed a priority call, if anyone who boarded did.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub priority_wait_s: Option<Summary>,
    /// The waits of the others, if there were both kinds.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ordinary_wait_s: Option<Summary>,
    /// The fraction of waits that were longer than 30 s.
    pub share_over_30s: Option<f64>,
    /// The fraction of waits that were longer than 60 s.
    pub share_over_60s: Option<f64>,
    /// Door openings, of all cars.
    pub stops: u64,
    /// By all cars.
    pub floors_travelled: u64,
    /// How the cars ran, where that was metered.
    #[serde(flatten)]
    pub operation: Option<Operation>,
}

impl Report {
    /// Sums up the outcomes. To pool runs, chain their outcomes and add their counts.
    pub fn new<'a>(
        outcomes: impl IntoIterator<Item = &'a Outcome, IntoIter: Clone>,
        stops: u64,
        floors_travelled: u64,
    ) -> Self {
        let outcomes = outcomes.into_iter();
        let waits = outcomes.clone().filter_map(Outcome::wait_s);
        let boarded = waits.clone().count();
        let share_over = |limit_s| {
            (boarded > 0)
                .then(|| waits.clone().filter(|&s| s > limit_s).count() as f64 / boarded as f64)
        };
        let waits_of = |has_priority| {
            let people = outcomes.clone().filter(|it| it.has_priority == has_priority);
            Summary::of(people.filter_map(Outcome::wait_s))
        };
        let priority_wait_s = waits_of(true);
        Self {
            passengers: outcomes.clone().count(),
            boarded,
            delivered: outcomes.clone().filter_map(Outcome::journey_s).count(),
            share_over_30s: share_over(30.0),
            share_over_60s: share_over(60.0),
            wait_s: Summary::of(waits),
            priority_wait_s,
            ordinary_wait_s: priority_wait_s.and_then(|_| waits_of(false)),
            wait_to_board_s: Summary::of(outcomes.clone().filter_map(Outcome::wait_to_board_s)),
            journey_s: Summary::of(outcomes.filter_map(Outcome::journey_s)),
            stops,
            floors_travelled,
            operation: None,
        }
    }

    /// How many never reached their destination.
    pub fn undelivered(&self) -> usize {
        self.passengers - self.delivered
    }

    fn write_times(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "\n{:<14}{:>9}{:>9}{:>9}{:>9}", "seconds", "mean", "median", "95%", "longest")?;
        let rows = [
            ("wait", self.wait_s),
            ("  priority", self.priority_wait_s),
            ("  ordinary", self.ordinary_wait_s),
            ("wait to board", self.wait_to_board_s),
            ("journey", self.journey_s),
        ];
        for (name, summary) in rows {
            let Some(Summary { mean, p50, p95, max }) = summary else { continue };
            writeln!(f, "{name:<14} {mean:>8.1} {p50:>8.1} {p95:>8.1} {max:>8.1}")?;
        }
        self.share_over_30s.zip(self.share_over_60s).map_or(Ok(()), |(over_30, over_60)| {
            let [over_30, over_60] = [over_30, over_60].map(|share| 100.0 * share);
            writeln!(f, "\nWaits over 30 s: {over_30:.1}%. Over 60 s: {over_60:.1}%.")
        })
    }
}

/// The warning that a report leaves out so many people, if it leaves out any.
pub fn turned_away(people: usize) -> Option<String> {
    (people > 0).then(|| format!("the figures leave out those who were turned away because their floor was locked: {people}"))
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "Delivered {} of {} passengers.", self.delivered, self.passengers)?;
        if self.undelivered() > 0 {
            let count = self.undelivered();
            writeln!(
                f,
                "NOT DELIVERED: {count}. Unfinished waits and journeys are left out below."
            )?;
        }
        if self.boarded == 0 {
            writeln!(f, "\nNobody boarded, so there are no waits or journeys to report.")?;
        } else {
            self.write_times(f)?;
        }
        write!(f, "Stops: {}. Floors travelled: {}.", self.stops, self.floors_travelled)?;
        self.operation.iter().try_for_each(|operation| write!(f, "\n{operation}"))
    }
}

#[cfg(test)]
mod tests {
    use hoistway_model::{CarId, Landing, Time};
    use serde_json::json;

    use super::*;
    use crate::Trip;

    fn waiting() -> Outcome {
        Outcome::new(Trip { at: Time(0.0), origin: Landing(0), destination: Landing(1) })
    }

    #[test]
    fn the_json_holds_the_figures_and_counts_the_undelivered() {
        let served = (1..=100).rev().map(f64::from).map(|s| {
            let mut outcome = waiting();
            outcome.board(CarId(0), Time(s), Time(s + 2.0));
            outcome.arrive(Time(s + 20.0));
            outcome
        });
        let report = Report::new(&served.chain([waiting()]).collect::<Vec<_>>(), 7, 9);
        let expected = json!({
            "passengers": 101, "boarded": 100, "delivered": 100,
            "wait_s": {"mean": 50.5, "p50": 50.0, "p95": 95.0, "max": 100.0},
            "wait_to_board_s": {"mean": 52.5, "p50": 52.0, "p95": 97.0, "max": 102.0},
            "journey_s": {"mean": 70.5, "p50": 70.0, "p95": 115.0, "max": 120.0},
            "share_over_30s": 0.7, "share_over_60s": 0.4, "stops": 7, "floors_travelled": 9,
        });
        assert_eq!(json!(report), expected);
        assert!(report.to_string().contains("NOT DELIVERED: 1."));
    }

    #[test]
    fn waits_with_priority_and_without_are_told_apart() {
        let outcomes = [(true, 4.0), (false, 10.0), (false, 20.0)].map(|(has_priority, wait_s)| {
            let mut outcome = waiting();
            outcome.has_priority = has_priority;
            outcome.board(CarId(0), Time(wait_s), Time(wait_s));
            outcome
        });
        let Report { priority_wait_s, ordinary_wait_s, .. } = Report::new(&outcomes, 0, 0);
        assert_eq!([priority_wait_s, ordinary_wait_s].map(|it| it.unwrap().mean), [4.0, 15.0]);
    }

    #[test]
    fn a_time_that_nobody_finished_is_null_in_the_json() {
        let nulls = json!({"mean": null, "p50": null, "p95": null, "max": null});
        let mut outcome = waiting();
        let report = json!(Report::new(&[outcome], 0, 0));
        assert_eq!([&report["wait_s"], &report["wait_to_board_s"]], [&nulls; 2]);
        assert!(report["share_over_30s"].is_null() && report["share_over_60s"].is_null());
        outcome.board(CarId(0), Time(5.0), Time(7.0));
        let report = json!(Report::new(&[outcome], 0, 0));
        assert_eq!([&report["wait_s"]["mean"], &report["journey_s"]], [&json!(5.0), &nulls]);
    }

    #[test]
    fn a_time_that_nobody_finished_is_not_printed_as_zero() {
        let mut outcome = waiting();
        let text = Report::new(&[outcome], 0, 0).to_string();
        assert!(text.contains("Nobody boarded") && !text.contains("0.0"), "{text}");
        outcome.board(CarId(0), Time(5.0), Time(7.0));
        let text = Report::new(&[outcome], 0, 0).to_string();
        assert!(text.contains("\nwait ") && !text.contains("\njourney "), "{text}");
    }
}
