//! What the figures of one design add up to.

use hoistway_model::{Landing, people_a_trip};
use serde::Serialize;

use super::{
    Criterion, Design, Measurement, Travel, UpPeakLimits, criteria::SPARE_POINTS, measure::Limited,
};
use crate::{
    Refusal,
    calculate::{Calculation, Flights, UpPeak, lobbies},
};

/// A design is marginal if, with one point more demand, a figure is over this many times its limit.
pub(super) const MARGINAL_SLACK: f64 = 1.2;

/// How a design stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, strum::Display)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
pub enum Verdict {
    /// It misses a limit at the required demand.
    Failing,
    /// It passes, but a little more demand is far too much.
    Marginal,
    /// It passes.
    Passing,
    /// It would pass with much more demand too.
    #[strum(to_string = "perhaps oversized")]
    Oversized,
}

/// One design, with its figures and what they mean.
#[derive(Clone, Debug, Serialize)]
pub struct Assessment {
    /// What was tried.
    #[serde(flatten)]
    pub design: Design,
    /// Whether it meets every criterion at the required demand.
    pub passes: bool,
    /// The same in more detail.
    pub verdict: Verdict,
    /// Whether more runs could change `passes`.
    pub uncertain: bool,
    /// A sentence for each limit that it misses.
    pub shortfalls: Vec<String>,
    /// How long its travel takes.
    #[serde(flatten)]
    pub travel: Travel,
    /// Absent where the calculation does not apply, or is not asked for.
    pub calculation: Option<Calculated>,
    /// One for each criterion.
    pub simulations: Vec<Simulated>,
}

/// A design, by calculation.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Calculated {
    /// What it must show.
    #[serde(skip)]
    limits: UpPeakLimits,
    /// The handling capacity with cars as full as is usual, as a share of the population.
    pub percent_per_5_min: f64,
    /// With cars only as full as the required demand makes them.
    pub at_demand: UpPeak,
    /// Whether it would meet the limits with two points more demand.
    #[serde(skip)]
    has_room: bool,
}

/// A design under one criterion, by simulation.
#[derive(Clone, Debug, Serialize)]
pub struct Simulated {
    /// What it must show.
    pub criterion: Criterion,
    /// At the required demand.
    pub required: Measurement,
    /// With one and two points more. They are not tried for a design that fails.
    pub further: Option<[Measurement; 2]>,
}

impl Calculated {
    /// The worst of the design's up-peaks, or nothing if the calculation does not apply to it.
    pub(super) fn of(design: &Design, limits: UpPeakLimits) -> Result<Option<Self>, Refusal> {
        let from = |lobby| Self::from_lobby(design, lobby, limits).transpose();
        let all: Vec<Self> =
            lobbies(&design.building).into_iter().filter_map(from).collect::<Result<_, _>>()?;
        Ok(all.into_iter().max_by(|a, b| a.strain().total_cmp(&b.strain())))
    }

    fn from_lobby(
        design: &Design,
        lobby: Landing,
        limits: UpPeakLimits,
    ) -> Result<Option<Self>, Refusal> {
        let calculation = Calculation::new(&design.building, lobby, Flights::Real)?;
        let Some(population) = calculation.population() else { return Ok(None) };
        let full = people_a_trip(design.capacity);
        let percent_per_5_min = 100.0 * calculation.with_load(full).people_per_5_min / population;
        let at = |percent: f64| calculation.for_demand(population * percent / 100.0, full);
        let more = limits.percent + SPARE_POINTS;
        let has_room = percent_per_5_min >= more && at(more).interval_s <= limits.interval_s;
        Ok(Some(Self { limits, percent_per_5_min, at_demand: at(limits.percent), has_room }))
    }

    fn strain(&self) -> f64 {
        let UpPeakLimits { percent, interval_s } = self.limits;
        (percent / self.percent_per_5_min).max(self.at_demand.interval_s / interval_s)
    }

    fn shortfalls(&self) -> Vec<String> {
        let UpPeakLimits { percent, interval_s: limit_s } = self.limits;
        let (carries, interval_s) = (self.percent_per_5_min, self.at_demand.interval_s);
        // Rounded away from the limit, a near miss still shows as one.
        let (percent_shown, shown_s) =
            ((10.0 * carries).floor() / 10.0, (10.0 * interval_s).ceil() / 10.0);
        let capacity = format!(
            "it carries {percent_shown:.1}% of the people above the entrance in five minutes"
        );
        let missed = [
            (carries < percent, format!("{capacity}, where {percent}% is needed")),
            (
                interval_s > limit_s,
                format!("its interval is {shown_s:.1} s, where the limit is {limit_s} s"),
            ),
        ];
        missed.iter().filter(|it| it.0).map(|it| format!("By calculation {}.", it.1)).collect()
    }

    /// Whether it lets the design pass.
    pub(super) fn passes(&self) -> bool {
        self.strain() <= 1.0
    }
}

impl Simulated {
    /// Whether it is within the limits at the required demand.
    pub(super) fn passes(&self) -> bool {
        self.required.strain(&self.criterion) <= 1.0
    }

    /// From the least demand to the most.
    pub(super) fn measurements(&self) -> impl Iterator<Item = Measurement> + use<> {
        [self.required].into_iter().chain(self.further.into_iter().flatten())
    }

    fn shortfalls(&self) -> impl Iterator<Item = String> {
        let Self { criterion, required, .. } = self;
        let traffic = format!("In {} traffic at {}%", criterion.mix.name(), criterion.percent);
        let saturated =
            required.wait_s.is_none().then(|| format!("{traffic} its queues grow without end."));
        let missed = required.misses(criterion).into_iter();
        let words = move |Limited { name, found, limit_s }| {
            format!("{traffic} its mean {name} is {found:.1} s, where the limit is {limit_s} s.")
        };
        saturated.into_iter().chain(missed.map(words))
    }
}

impl Assessment {
    /// Judges the design by these figures.
    pub(super) fn new(
        design: Design,
        travel: Travel,
        calculation: Option<Calculated>,
        simulations: Vec<Simulated>,
    ) -> Self {
        let by_calculation = calculation.iter().flat_map(Calculated::shortfalls);
        let by_simulation = simulations.iter().flat_map(Simulated::shortfalls);
        let shortfalls =
            Vec::from_iter(by_calculation.chain(by_simulation).chain(travel.shortfall(&design)));
        let is_within = |step: usize, slack| {
            simulations.iter().all(|it| {
                it.further.is_some_and(|further| further[step].strain(&it.criterion) <= slack)
            })
        };
        let verdict = match () {
            () if !shortfalls.is_empty() => Verdict::Failing,
            () if !is_within(0, MARGINAL_SLACK) => Verdict::Marginal,
            () if is_within(1, 1.0) && calculation.is_none_or(|it| it.has_room) => {
                Verdict::Oversized
            }
            () => Verdict::Passing,
        };
        let is_close = |it: &Simulated| it.required.is_too_close(&it.criterion, 1.0);
        let could_pass = travel.passes()
            && calculation.is_none_or(|it| it.passes())
            && simulations.iter().all(|it| is_close(it) || it.passes());
        let uncertain = could_pass && simulations.iter().any(is_close);
        Self {
            design,
            passes: shortfalls.is_empty(),
            verdict,
            uncertain,
            shortfalls,
            travel,
            calculation,
            simulations,
        }
    }

    /// Its worst figure at the required demand, divided by the limit.
    pub(super) fn strain(&self) -> f64 {
        let simulated = self.simulations.iter().map(|it| it.required.strain(&it.criterion));
        simulated.chain(self.calculation.map(|it| it.strain())).fold(self.travel.strain(), f64::max)
    }

    /// Every demand at which it was simulated.
    pub(super) fn measurements(&self) -> impl Iterator<Item = Measurement> {
        self.simulations.iter().flat_map(Simulated::measurements)
    }
}

#[cfg(test)]
mod tests {
    use hoistway_model::BuildingFile;

    use super::*;
    use crate::{Estimate, size::Grid};

    const SATURATED: f64 = f64::INFINITY;

    fn design(cars: &str, capacity: &str) -> Design {
        let grid = Grid {
            cars: vec![cars.parse().unwrap()],
            capacities: vec![capacity.parse().unwrap()],
            ..Grid::default()
        };
        grid.designs(&BuildingFile::open("office".as_ref()).unwrap()).unwrap().remove(0)
    }

    /// With these waits at 12, 13 and 14%, each good to a second, and journeys a minute longer.
    fn simulated(criterion: &str, waits_s: [f64; 3]) -> Simulated {
        let estimate = |mean: f64| mean.is_finite().then_some(Estimate { mean, margin: Some(1.0) });
        let [required, next, third] = waits_s.map(|wait_s| Measurement {
            percent: 12.0,
            runs: 3,
            wait_s: estimate(wait_s),
            journey_s: estimate(wait_s + 60.0),
            computing_s: 0.0,
        });
        Simulated { criterion: criterion.parse().unwrap(), required, further: Some([next, third]) }
    }

    fn judge(
        design: Design,
        calculation: Option<Calculated>,
        simulations: Vec<Simulated>,
    ) -> Assessment {
        let travel = Travel::of(&design, Some(30.0));
        Assessment::new(design, travel, calculation, simulations)
    }

    fn assess(waits_s: &[[f64; 3]]) -> Assessment {
        let simulations = waits_s.iter().map(|&waits_s| simulated("up:12%:35", waits_s));
        judge(design("6", "17"), None, simulations.collect())
    }

    #[test]
    fn the_worst_criterion_at_three_demands_gives_the_verdict() {
        for (waits_s, verdict) in [
            ([35.1, 10.0, 10.0], Verdict::Failing),
            ([SATURATED; 3], Verdict::Failing),
            ([35.0, 42.1, 50.0], Verdict::Marginal),
            ([20.0, SATURATED, SATURATED], Verdict::Marginal),
            ([20.0, 42.0, SATURATED], Verdict::Passing),
            ([20.0, 30.0, 35.1], Verdict::Passing),
            ([20.0, 30.0, 35.0], Verdict::Oversized),
        ] {
            let found = assess(&[[5.0; 3], waits_s]);
            assert_eq!(
                (found.verdict, found.passes),
                (verdict, verdict != Verdict::Failing),
                "{waits_s:?}"
            );
        }
    }

    #[test]
    fn a_design_is_uncertain_only_if_more_runs_could_change_whether_it_passes() {
        let is_uncertain = |waits_s: [f64; 2]| assess(&waits_s.map(|it| [it; 3])).uncertain;
        assert_eq!([[34.5, 5.0], [35.5, 5.0]].map(is_uncertain), [true; 2]);
        assert_eq!(
            [[33.0, 5.0], [37.0, 5.0], [35.5, 37.0], [34.5, SATURATED]].map(is_uncertain),
            [false; 4]
        );
    }

    #[test]
    fn a_long_journey_fails_a_design_whose_wait_is_short() {
        let found = judge(design("6", "17"), None, vec![simulated("up:12%:35:65", [9.0; 3])]);
        assert_eq!(
            found.shortfalls,
            ["In up traffic at 12% its mean journey is 69.0 ± 1.0 s, where the limit is 65 s."]
        );
    }

    #[test]
    fn a_slow_car_fails_however_short_its_waits_are() {
        let shortfalls = |speed_m_s| {
            let grid = Grid { speeds_m_s: vec![speed_m_s], ..Grid::default() };
            let office = BuildingFile::open("office".as_ref()).unwrap();
            let design = grid.designs(&office).unwrap().remove(0);
            judge(design, None, vec![simulated("up:12%:35", [5.0; 3])]).shortfalls.concat()
        };
        assert_eq!(
            [2.0, 1.6].map(shortfalls),
            [
                "",
                "Its travel takes 37.5 s at rated speed, where the limit is 30 s. That needs 2 m/s or more."
            ]
        );
    }

    #[test]
    fn the_calculation_binds_too_and_never_fails_a_car_for_being_large() {
        let verdict = |cars, capacity| {
            let calculation = Calculated::of(&design(cars, capacity), "12%:30".parse().unwrap());
            let simulations = vec![simulated("up:12%:35", [5.0; 3])];
            let found = judge(design(cars, capacity), calculation.unwrap(), simulations);
            (found.verdict, found.shortfalls.concat())
        };
        assert!(
            verdict("6", "10")
                .1
                .contains("above the entrance in five minutes, where 12% is needed")
        );
        assert!(verdict("5", "23").1.starts_with("By calculation its interval is"));
        assert_eq!(
            ["13", "17", "23"].map(|capacity| verdict("6", capacity).0),
            [Verdict::Passing; 3]
        );
        assert_eq!(verdict("8", "17").0, Verdict::Oversized);
    }
}
