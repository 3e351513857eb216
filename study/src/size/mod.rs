//! How many cars, how large and how fast: designs that are tried on the same passengers.

mod criteria;
mod designs;
mod measure;
mod page;
mod summary;
mod verdict;

use hoistway_model::Building;
use rayon::prelude::*;
use serde::Serialize;

use self::verdict::{MARGINAL_SLACK, SPARE_POINTS};
pub use self::{
    criteria::{Criteria, Criterion, UpPeakLimits},
    designs::{Design, Grid, MAX_DESIGNS, Span},
    measure::{Measurement, Method},
    verdict::{Assessment, Calculated, Simulated, Verdict},
};
use crate::{Progress, Refusal};

/// A question that has been checked, and is ready to be answered.
#[derive(Clone, Debug)]
pub struct Brief {
    designs: Vec<Design>,
    criteria: Criteria,
    method: Method,
}

/// The answer.
#[derive(Clone, Debug, Serialize)]
pub struct Sizing {
    /// What the designs had to meet.
    pub criteria: Criteria,
    /// How they were simulated.
    pub method: Method,
    /// From the least to the most. There is at least one.
    pub designs: Vec<Assessment>,
    /// The first that passes.
    pub recommended: Option<usize>,
    /// How many runs were made.
    pub runs: usize,
    /// Their wall time, added up. Nothing else here depends on the machine.
    pub computing_s: f64,
}

impl Brief {
    /// Finds whatever would stop the work, before it starts.
    pub fn new(
        building: &Building,
        grid: &Grid,
        criteria: Criteria,
        method: Method,
    ) -> Result<Self, Refusal> {
        if building.population().is_none() {
            return Err(Refusal("sizing needs the people on each floor: under [building], add a line such as population = { \"1..9\" = 60 }".to_owned()));
        }
        let designs = grid.designs(building)?;
        for criterion in &criteria.simulations {
            let traffic = method.traffic(building, criterion, criterion.percent + SPARE_POINTS);
            let fail = |why| Refusal(format!("{} traffic: {why}", criterion.mix.name()));
            traffic.generate(building, 0).map_err(|error| fail(error.0))?;
            if traffic.redirected_share(building) > 0.0 {
                return Err(fail(
                    "the cars do not serve every floor that has people, and every entrance"
                        .to_owned(),
                ));
            }
        }
        Ok(Self { designs, criteria, method })
    }

    /// How many designs there are.
    pub fn designs(&self) -> usize {
        self.designs.len()
    }

    /// Tries every design, on all the cores. `progress` counts designs.
    pub fn answer(self, progress: Progress<'_>) -> Result<Sizing, Refusal> {
        let assess = |design| self.assess(design).inspect(|_| progress(1));
        let designs: Vec<_> =
            self.designs.par_iter().with_max_len(1).map(assess).collect::<Result<_, _>>()?;
        let measurements = || designs.iter().flat_map(Assessment::measurements);
        Ok(Sizing {
            criteria: self.criteria,
            method: self.method,
            recommended: designs.iter().position(|design| design.passes),
            runs: measurements().map(|it| it.runs).sum(),
            computing_s: measurements().map(|it| it.computing_s).sum(),
            designs,
        })
    }

    fn assess(&self, design: &Design) -> Result<Assessment, Refusal> {
        let measure = |criterion: &Criterion, more, slack| {
            self.method.measure(&design.building, criterion, criterion.percent + more, Some(slack))
        };
        let calculation =
            self.criteria.calculation.map_or(Ok(None), |limits| Calculated::of(design, limits))?;
        let simulate = |&criterion: &Criterion| {
            Ok(Simulated { criterion, required: measure(&criterion, 0.0, 1.0)?, further: None })
        };
        let simulations =
            self.criteria.simulations.par_iter().map(simulate).collect::<Result<_, Refusal>>()?;
        let mut first = Assessment::new(design.clone(), calculation, simulations);
        if first.passes {
            first.simulations.par_iter_mut().try_for_each(
                |Simulated { criterion, further, .. }| {
                    let (next, third) = rayon::join(
                        || measure(criterion, 1.0, MARGINAL_SLACK),
                        || measure(criterion, SPARE_POINTS, 1.0),
                    );
                    *further = Some([next?, third?]);
                    Ok::<_, Refusal>(())
                },
            )?;
        }
        Ok(Assessment::new(first.design, calculation, first.simulations))
    }
}
