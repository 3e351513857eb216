//! A sizing in words, and as a table.

use super::{
    Assessment, Measurement, Simulated, Sizing, Verdict,
    measure::{COOL_DOWN_MINUTES, WARM_UP_MINUTES},
};
use crate::calculate::exceptions;

impl Sizing {
    /// The recommended design, or else the one that comes nearest to passing.
    pub(super) fn best(&self) -> &Assessment {
        let nearest = || self.designs.iter().rev().min_by(|a, b| a.strain().total_cmp(&b.strain()));
        self.designs.iter().find(|it| it.passes).or_else(nearest).unwrap_or(&self.designs[0])
    }

    /// A few paragraphs. The first is the answer.
    pub fn conclusion(&self) -> Vec<String> {
        let best = self.best();
        let mut paragraphs = if best.passes {
            let mut paragraphs = vec![format!("Recommended: {}.", best.design), self.margin(best)];
            paragraphs.extend(self.one_car_fewer(best));
            paragraphs.extend(self.held_back_by_calculation());
            paragraphs
        } else {
            vec![
                "No design that was tried meets the criteria.".to_owned(),
                format!("The nearest is {}. {}", best.design, best.shortfalls.join(" ")),
                "Try more, larger or faster cars, or keypads, or divide the building into zones."
                    .to_owned(),
            ]
        };
        let deciding = &self.designs[..self.recommended.map_or(self.designs.len(), |at| at + 1)];
        paragraphs.extend(deciding.iter().filter(|it| it.uncertain).map(|it| {
            let runs = self.method.most_runs();
            format!(
                "Even {runs} runs cannot tell for sure whether this design passes: {}.",
                it.design
            )
        }));
        paragraphs
    }

    fn margin(&self, best: &Assessment) -> String {
        let margin = match best.verdict {
            Verdict::Marginal => {
                let safer =
                    self.designs.iter().find(|it| it.passes && it.verdict != Verdict::Marginal);
                let safer = safer
                    .map(|it| format!(" The least design with room to spare is {}.", it.design));
                format!(
                    "It is marginal: with one point more demand, it would be far over a limit.{}",
                    safer.unwrap_or_default()
                )
            }
            Verdict::Oversized => {
                "It may be oversized: it would still pass with two points more demand.".to_owned()
            }
            _ => "It has some room for more demand.".to_owned(),
        };
        format!(
            "Of the designs that were tried and pass, it has the fewest and smallest cars. {margin}"
        )
    }

    fn one_car_fewer(&self, best: &Assessment) -> Option<String> {
        let is_it = |it: &&Assessment| {
            it.design.cars + 1 == best.design.cars && it.design.has_cars_like(&best.design)
        };
        match self.designs.iter().find(is_it) {
            Some(fewer) => {
                Some(format!("With one car fewer it fails. {}", fewer.shortfalls.join(" ")))
            }
            None => (best.design.cars > 1).then(|| "One car fewer was not tried.".to_owned()),
        }
    }

    /// The least design that is less than the recommended one, and fails only by calculation.
    fn held_back_by_calculation(&self) -> Option<String> {
        let mut less = self.designs.iter().take_while(|it| !it.passes);
        let found = less.find(|it| it.simulations.iter().all(Simulated::passes))?;
        Some(format!(
            "The calculation is the stricter test here. By simulation alone, {} would pass.",
            found.design
        ))
    }

    /// The criteria and the method, each line under a heading.
    pub fn lines(&self) -> Vec<(&'static str, String)> {
        let calculation = self.criteria.calculation.map(|limits| limits.to_string());
        let criteria = calculation
            .into_iter()
            .chain(self.criteria.simulations.iter().map(ToString::to_string));
        let headings = ["Criteria"].into_iter().chain(std::iter::repeat(""));
        let (method, most) = (&self.method, self.method.most_runs());
        let runs = format!(
            "{} to {most} of {} min at each demand, less the first {WARM_UP_MINUTES} and the last {COOL_DOWN_MINUTES}",
            method.runs, method.minutes
        );
        let dispatcher = format!("{}, from seed {}", method.settings.name(), method.settings.seed);
        headings.zip(criteria).chain([("Runs", runs), ("Dispatcher", dispatcher)]).collect()
    }

    /// A header, and then a row for each design, at the required demand.
    pub fn table(&self) -> Vec<Vec<String>> {
        let is_calculated = self.designs.iter().any(|it| it.calculation.is_some());
        let mut header =
            Vec::from(["Cars", "Capacity", "Speed, m/s", "Keypads"].map(str::to_owned));
        header.extend(
            ["Carries, %", "Interval, s"].map(str::to_owned).into_iter().filter(|_| is_calculated),
        );
        for criterion in &self.criteria.simulations {
            header.push(format!("Wait, {}, s", criterion.mix.name()));
            header.extend(
                criterion.journey_s.map(|_| format!("Journey, {}, s", criterion.mix.name())),
            );
        }
        header.push("Verdict".to_owned());
        let row = |Assessment { design, calculation, simulations, verdict, uncertain, .. }: &Assessment| {
            let or_dash = |cell: Option<String>| cell.unwrap_or_else(|| "-".to_owned());
            let speed = or_dash(design.speed_m_s.map(|it| it.to_string()));
            let mut row = vec![design.cars.to_string(), design.capacity.to_string(), speed, design.keypads.clone()];
            let calculated = [calculation.map(|it| it.percent_per_5_min), calculation.map(|it| it.at_demand.interval_s)];
            row.extend(calculated.iter().filter(|_| is_calculated).map(|it| or_dash(it.map(|it| format!("{it:.1}")))));
            for simulated in simulations {
                let Measurement { wait_s, journey_s, .. } = simulated.required;
                let figures = [wait_s].into_iter().chain(simulated.criterion.journey_s.map(|_| journey_s));
                row.extend(figures.map(|it| it.map_or_else(|| "saturated".to_owned(), |it| format!("{it:.1}"))));
            }
            row.push(format!("{verdict}{}", if *uncertain { ", uncertain" } else { "" }));
            row
        };
        [header].into_iter().chain(self.designs.iter().map(row)).collect()
    }

    /// Says which designs were judged without the calculation that the criteria ask for.
    pub fn note(&self) -> Option<String> {
        let mut reasons =
            Vec::from_iter(self.designs.iter().flat_map(|it| exceptions(&it.design.building)));
        reasons.sort_unstable();
        reasons.dedup();
        self.criteria.calculation.filter(|_| !reasons.is_empty()).map(|_| {
            format!("The calculation does not apply to a group with {}, so such a design is judged by simulation alone.", reasons.join(" or "))
        })
    }
}
