//! How many cars, how large and how fast: designs that are tried on the same passengers.

mod criteria;
mod designs;
mod measure;
mod page;
mod summary;
mod travel;
mod verdict;

use std::collections::BTreeSet;

use hoistway_model::BuildingFile;
use rayon::prelude::*;
use serde::Serialize;

use self::{criteria::SPARE_POINTS, verdict::MARGINAL_SLACK};
pub use self::{
    criteria::{Criteria, Criterion, UpPeakLimits, seconds},
    designs::{Design, Grid, MAX_DESIGNS, Span},
    measure::{Measurement, Method},
    travel::Travel,
    verdict::{Assessment, Calculated, Simulated, Verdict},
};
use crate::{Progress, Refusal, calculate::Exception};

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
    /// What some design has that the calculation leaves out.
    pub exceptions: Vec<Exception>,
    /// What the simulations take for granted.
    pub assumptions: Vec<&'static str>,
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
        file: &BuildingFile,
        grid: &Grid,
        criteria: Criteria,
        method: Method,
    ) -> Result<Self, Refusal> {
        let building = &file.building;
        if building.population().is_none() {
            let line = r#"population = { "1..9" = 60 }"#;
            return Err(Refusal(format!(
                "sizing needs the people on each floor: under [building], add a line such as {line}"
            )));
        }
        let designs = grid.designs(file)?;
        for criterion in &criteria.simulations {
            let name = criterion.mix.name();
            method
                .check(building, criterion)
                .map_err(|why| Refusal(format!("{name} traffic: {why}")))?;
        }
        Ok(Self { designs, criteria, method })
    }

    /// What was probably not meant.
    pub fn doubts(&self) -> Vec<String> {
        let minutes = self.method.minutes;
        let short = (minutes < Method::USUAL_MINUTES).then(|| format!("runs of {minutes} min may hide a queue that grows slowly, and so pass too small a group"));
        short.into_iter().chain(self.designs.last().and_then(Design::doubt)).collect()
    }

    /// What will be tried.
    pub fn designs(&self) -> &[Design] {
        &self.designs
    }

    /// Tries every design, on all the cores. `progress` counts designs.
    pub fn answer(self, progress: Progress<'_>) -> Result<Sizing, Refusal> {
        let assess = |design| self.assess(design).inspect(|_| progress(1));
        let designs: Vec<_> =
            self.designs.par_iter().with_max_len(1).map(assess).collect::<Result<_, _>>()?;
        let measurements = || designs.iter().flat_map(Assessment::measurements);
        Ok(Sizing {
            exceptions: self.exceptions(),
            assumptions: self.assumptions(),
            criteria: self.criteria,
            method: self.method,
            recommended: designs.iter().position(|design| design.passes),
            runs: measurements().map(|it| it.runs).sum(),
            computing_s: measurements().map(|it| it.computing_s).sum(),
            designs,
        })
    }

    fn exceptions(&self) -> Vec<Exception> {
        let calculated = self.designs.iter().filter(|_| self.criteria.calculation.is_some());
        let found = calculated.flat_map(|design| Exception::all_of(&design.building));
        BTreeSet::from_iter(found).into_iter().collect()
    }

    /// They depend on the floors and the people, which every design shares.
    fn assumptions(&self) -> Vec<&'static str> {
        let building = &self.designs[0].building;
        let traffic = |it: &Criterion| self.method.traffic(building, it, it.percent);
        let found =
            self.criteria.simulations.iter().flat_map(|it| traffic(it).assumptions(building));
        BTreeSet::from_iter(found).into_iter().collect()
    }

    /// Goes by this design alone, whichever others are tried.
    fn assess(&self, design: &Design) -> Result<Assessment, Refusal> {
        let measure = |criterion: &Criterion, more, slack| {
            self.method.measure(&design.building, criterion, criterion.percent + more, Some(slack))
        };
        let calculate = |limits| Calculated::of(design, limits);
        let calculation = self.criteria.calculation.map_or(Ok(None), calculate)?;
        let simulate = |&criterion: &Criterion| -> Result<_, Refusal> {
            Ok(Simulated { criterion, required: measure(&criterion, 0.0, 1.0)?, further: None })
        };
        let go_further =
            |Simulated { criterion, further, .. }: &mut Simulated| -> Result<_, Refusal> {
                let next = || measure(criterion, 1.0, MARGINAL_SLACK);
                let (next, third) = rayon::join(next, || measure(criterion, SPARE_POINTS, 1.0));
                *further = Some([next?, third?]);
                Ok(())
            };
        let mut simulations: Vec<_> =
            self.criteria.simulations.par_iter().map(simulate).collect::<Result<_, _>>()?;
        let travel = Travel::of(design, self.criteria.travel_s);
        let judge = |simulations| Assessment::new(design.clone(), travel, calculation, simulations);
        if judge(simulations.clone()).passes {
            simulations.par_iter_mut().try_for_each(go_further)?;
        }
        Ok(judge(simulations))
    }
}
