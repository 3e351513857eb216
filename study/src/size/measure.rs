//! One design at one demand, simulated until it is clear on which side of the limit it lies.

use std::{ops::Range, sync::Arc};

use hoistway_dispatch::Settings;
use hoistway_model::Building;
use hoistway_passengers::{MAX_PASSENGERS, Outcome, Traffic};
use hoistway_simulator::Stall;
use serde::Serialize;

use super::{
    Criterion,
    criteria::{Limits, SPARE_POINTS},
};
use crate::{Estimate, Refusal, Study, Trial};

/// The figures leave out those who come while the queues build up, and while they drain.
pub(super) const WARM_UP_MINUTES: f64 = 15.0;
pub(super) const COOL_DOWN_MINUTES: f64 = 5.0;
/// The runs are doubled at most so often.
const DOUBLINGS: u32 = 3;

/// How each demand is simulated.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Method {
    /// How long people keep coming in a run.
    pub minutes: u32,
    /// The runs that are made at first. There are at least two.
    pub runs: u32,
    /// The dispatcher, and the seed of the first run.
    #[serde(skip)]
    pub settings: Settings,
}

/// What the runs at one demand came to.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Measurement {
    /// The share of the population who come in five minutes.
    pub percent: f64,
    /// How many runs were made.
    pub runs: usize,
    /// The mean wait. It is absent if the group was saturated.
    pub wait_s: Option<Estimate>,
    /// The mean journey, likewise.
    pub journey_s: Option<Estimate>,
    /// The wall time of the runs, added up.
    #[serde(skip)]
    pub computing_s: f64,
}

/// A figure, and its limit.
#[derive(Clone, Copy, Debug)]
pub(super) struct Limited {
    pub(super) name: &'static str,
    pub(super) found: Estimate,
    pub(super) limit_s: f64,
}

impl Method {
    /// The length of a run in ISO 8100-32. A shorter one may hide a queue that grows slowly.
    pub const USUAL_MINUTES: u32 = 120;

    /// The most runs at one demand.
    pub(super) fn most_runs(&self) -> u32 {
        self.runs << DOUBLINGS
    }

    /// Whether the traffic can be generated as it is asked for, and is within the limit.
    pub(super) fn check(&self, building: &Building, criterion: &Criterion) -> Result<(), String> {
        let traffic = self.traffic(building, criterion, criterion.percent + SPARE_POINTS);
        let runs = self.most_runs();
        if traffic.expected_passengers() * f64::from(runs) > MAX_PASSENGERS as f64 {
            return Err(format!(
                "up to {runs} runs of it are past the limit of {MAX_PASSENGERS} passengers; check the population"
            ));
        }
        traffic.generate(building, 0).map(drop).map_err(|why| why.0)
    }

    /// Runs more while the answer to "is it within `slack` times the limits?" could be chance.
    pub(super) fn measure(
        &self,
        building: &Arc<Building>,
        criterion: &Criterion,
        percent: f64,
        slack: Option<f64>,
    ) -> Result<Measurement, Refusal> {
        let mut found =
            Measurement { percent, runs: 0, wait_s: None, journey_s: None, computing_s: 0.0 };
        let (mut waits_s, mut journeys_s) = (Vec::new(), Vec::new());
        for runs in (0..=DOUBLINGS).map(|doublings| self.runs << doublings) {
            let made = found.runs as u32;
            let settings = Settings { seed: self.seed(made), ..self.settings };
            let trials = self
                .study(building, criterion, percent, made..runs)?
                .play_once(&settings, &|_| {})
                .0;
            found.runs += trials.len();
            found.computing_s += trials.iter().map(|trial| trial.computing_s).sum::<f64>();
            if is_saturated(&trials)? {
                return Ok(Measurement { wait_s: None, journey_s: None, ..found });
            }
            waits_s.extend(trials.iter().filter_map(|trial| self.mean(trial, Outcome::wait_s)));
            journeys_s
                .extend(trials.iter().filter_map(|trial| self.mean(trial, Outcome::journey_s)));
            if waits_s.is_empty() {
                let why = "nobody comes in the minutes that count; check the population";
                return Err(Refusal(why.to_owned()));
            }
            (found.wait_s, found.journey_s) =
                (Some(Estimate::of(&waits_s)), Some(Estimate::of(&journeys_s)));
            if !slack.is_some_and(|slack| found.is_too_close(criterion, slack)) {
                break;
            }
        }
        Ok(found)
    }

    /// These runs. Their passengers depend on the floors and the seed, and not on the cars.
    pub(super) fn study(
        &self,
        building: &Arc<Building>,
        criterion: &Criterion,
        percent: f64,
        runs: Range<u32>,
    ) -> Result<Study, Refusal> {
        let traffic = self.traffic(building, criterion, percent);
        let runs =
            runs.map(|run| traffic.generate(building, self.seed(run))).collect::<Result<_, _>>()?;
        let study = Study::new(building.clone(), runs);
        Ok(study.ended_by_queues(traffic.periods[0].rate, criterion.wait_s))
    }

    pub(super) fn traffic(
        &self,
        building: &Building,
        criterion: &Criterion,
        percent: f64,
    ) -> Traffic {
        let rate = building.population().unwrap_or_default() * percent / 100.0;
        Traffic::steady(criterion.mix, rate, self.minutes.into())
    }

    fn seed(&self, run: u32) -> u64 {
        self.settings.seed.wrapping_add(run.into())
    }

    /// Over those who count, if anyone does.
    fn mean(&self, trial: &Trial, of: fn(&Outcome) -> Option<f64>) -> Option<f64> {
        let counted = WARM_UP_MINUTES..f64::from(self.minutes) - COOL_DOWN_MINUTES;
        let people =
            trial.run.outcomes.iter().filter(|it| counted.contains(&(it.trip().at.0 / 60.0)));
        let times_s = Vec::from_iter(people.filter_map(of));
        (!times_s.is_empty()).then(|| times_s.iter().sum::<f64>() / times_s.len() as f64)
    }
}

/// One run was given up, or the queues of most were still growing at their end.
fn is_saturated(trials: &[Trial]) -> Result<bool, Refusal> {
    let mut stalls = trials.iter().filter_map(|trial| trial.run.stall);
    if let Some(why) = stalls.clone().find(|stall| !matches!(stall, Stall::Saturated)) {
        return Err(Refusal(format!("a simulation could not finish: {why}")));
    }
    Ok(stalls.next().is_some()
        || 2 * trials.iter().filter(|it| it.saturated).count() > trials.len())
}

impl Measurement {
    /// Each figure that has a limit. Saturated, there are none.
    fn under(&self, Limits { wait_s, journey_s }: Limits) -> Vec<Limited> {
        let figures = [("wait", self.wait_s, Some(wait_s)), ("journey", self.journey_s, journey_s)];
        let limited = |(name, found, limit_s): (_, Option<_>, Option<_>)| {
            Some(Limited { name, found: found?, limit_s: limit_s? })
        };
        figures.into_iter().filter_map(limited).collect()
    }

    /// The same, under the way to meet the criterion that it is nearest to.
    fn limited(&self, criterion: &Criterion) -> Vec<Limited> {
        let ways = criterion.limits().map(|limits| self.under(limits));
        ways.min_by(|a, b| strain(a).total_cmp(&strain(b))).unwrap_or_default()
    }

    /// The figures that are over their limits.
    pub(super) fn misses(&self, criterion: &Criterion) -> Vec<Limited> {
        let Some((wait_s, journey_s)) = self.wait_s.zip(self.journey_s) else { return Vec::new() };
        let mut figures = self.under(criterion.limits_for(wait_s.mean, journey_s.mean));
        figures.retain(|it| it.found.mean > it.limit_s);
        figures
    }

    /// The worst figure, divided by its limit. Up to 1 passes.
    pub(super) fn strain(&self, criterion: &Criterion) -> f64 {
        strain(&self.limited(criterion))
    }

    /// Whether some figure's interval straddles `slack` times its limit, and none lies wholly
    /// above.
    pub(super) fn is_too_close(&self, criterion: &Criterion, slack: f64) -> bool {
        let mut excesses =
            self.limited(criterion).into_iter().map(|Limited { found, limit_s, .. }| Estimate {
                mean: found.mean - slack * limit_s,
                ..found
            });
        let is_clearly_over = excesses.clone().any(|it| it.mean > 0.0 && it.is_significant());
        !is_clearly_over && excesses.any(|it| !it.is_significant())
    }
}

fn strain(figures: &[Limited]) -> f64 {
    figures.iter().map(|it| it.found.mean / it.limit_s).reduce(f64::max).unwrap_or(f64::INFINITY)
}

#[cfg(test)]
mod tests {
    use hoistway_model::{BuildingFile, CarSize};

    use super::*;

    fn method() -> Method {
        Method {
            minutes: 60,
            runs: 2,
            settings: Settings { dispatcher: hoistway_dispatch::Kind::Eta, ..Settings::default() },
        }
    }

    fn flats(cars: usize) -> Arc<Building> {
        let flats = BuildingFile::open("flats".as_ref()).unwrap().building;
        Arc::new(flats.with_cars(cars, CarSize::holding(8), None).unwrap())
    }

    fn criterion(wait_s: f64) -> Criterion {
        Criterion { wait_s, .."two-way:7%:60".parse().unwrap() }
    }

    #[test]
    fn the_bco_allows_a_longer_wait_or_a_longer_journey_in_the_morning_but_not_both() {
        let missed_limits_s = |(wait_s, journey_s)| {
            let [wait_s, journey_s] =
                [wait_s, journey_s].map(|mean| Some(Estimate { mean, margin: None }));
            let found = Measurement { percent: 12.0, runs: 3, wait_s, journey_s, computing_s: 0.0 };
            let [morning, _] = Criterion::bco();
            assert_eq!(found.misses(&morning).is_empty(), found.strain(&morning) <= 1.0);
            Vec::from_iter(found.misses(&morning).iter().map(|it| it.limit_s))
        };
        assert_eq!([(25.0, 90.0), (24.9, 110.0), (30.0, 80.0)].map(missed_limits_s), [[0.0; 0]; 3]);
        assert_eq!(
            [(25.1, 80.1), (5.0, 110.1), (30.1, 60.0), (50.0, 120.0)].map(missed_limits_s),
            [&[25.0][..], &[110.0], &[30.0], &[25.0, 90.0]]
        );
    }

    #[test]
    fn every_design_meets_the_same_passengers_and_every_run_others() {
        let runs =
            |cars, runs| method().study(&flats(cars), &criterion(60.0), 7.0, runs).unwrap().runs;
        assert_eq!(runs(1, 0..2)[1..], runs(4, 1..2));
        assert_ne!(runs(1, 0..1), runs(1, 1..2));
    }

    #[test]
    fn the_first_fifteen_minutes_and_the_last_five_are_left_out() {
        let study = method().study(&flats(2), &criterion(60.0), 100.0, 0..1).unwrap();
        let trial = Study::new(study.building, study.runs).play_one(0, &method().settings, &|_| {});
        let minute = method().mean(&trial, |it| Some(it.trip().at.0 / 60.0)).unwrap();
        assert!((minute - 35.0).abs() < 0.5, "{minute}");
    }

    #[test]
    fn more_runs_are_made_only_while_the_interval_straddles_the_limit() {
        let measure = |wait_s, slack| {
            method().measure(&flats(2), &criterion(wait_s), 7.0, Some(slack)).unwrap()
        };
        let all = Method { runs: 16, ..method() }
            .measure(&flats(2), &criterion(60.0), 7.0, None)
            .unwrap();
        let wait_s = all.wait_s.unwrap().mean;
        assert_eq!(measure(600.0, 1.0).runs, 2);
        for close in [measure(wait_s, 1.0), measure(wait_s / 1.2, 1.2)] {
            assert_eq!((close.runs, close.wait_s), (16, all.wait_s));
        }
    }

    #[test]
    fn no_limit_is_so_loose_that_a_saturated_group_meets_it() {
        let found = method().measure(&flats(1), &criterion(3600.0), 20.0, Some(1.0)).unwrap();
        assert_eq!(found.wait_s, None);
    }

    #[test]
    fn a_saturated_run_is_given_up_early_and_no_more_are_made() {
        let study = method().study(&flats(1), &criterion(30.0), 40.0, 0..1).unwrap();
        let run = study.play_one(0, &method().settings, &|_| {}).run;
        assert!(run.stall.is_some() && run.ended.0 < 15.0 * 60.0, "{:?}", run.ended);
        let found = method().measure(&flats(1), &criterion(30.0), 40.0, Some(1.0)).unwrap();
        assert_eq!((found.runs, found.wait_s), (2, None));
    }
}
