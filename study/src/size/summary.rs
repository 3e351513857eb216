//! A sizing in words, and as a table.

use super::{
    Assessment, Simulated, Sizing, Verdict,
    measure::{COOL_DOWN_MINUTES, WARM_UP_MINUTES},
};
use crate::{Estimate, calculate::Exception, dispatcher_line};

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
            _ if best
                .simulations
                .iter()
                .all(|it| it.further.is_some_and(|more| more[0].strain(&it.criterion) <= 1.0)) =>
            {
                "In simulation it also meets the limits with one point more demand.".to_owned()
            }
            _ => {
                "It has little to spare: with one point more demand, it would be just over a limit."
                    .to_owned()
            }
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
        let found =
            less.find(|it| it.travel.passes() && it.simulations.iter().all(Simulated::passes))?;
        Some(format!(
            "The calculation is the stricter test here. By simulation alone, {} would pass.",
            found.design
        ))
    }

    /// The criteria and the method, each line under a heading.
    pub fn lines(&self) -> Vec<(&'static str, String)> {
        let calculation = self.criteria.calculation.map(|limits| limits.to_string());
        let criteria =
            calculation
                .into_iter()
                .chain(self.criteria.simulations.iter().map(ToString::to_string))
                .chain(self.criteria.travel_s.map(|limit_s| {
                    format!("the whole travel at rated speed: at most {limit_s} s")
                }));
        let headings = ["Criteria"].into_iter().chain(std::iter::repeat(""));
        let (method, most) = (&self.method, self.method.most_runs());
        let runs = format!(
            "{} to {most} of {} min at each demand, less the first {WARM_UP_MINUTES} and the last {COOL_DOWN_MINUTES}",
            method.runs, method.minutes
        );
        let with_keypads = self.designs.iter().find(|it| it.design.building.has_keypads());
        let walk = with_keypads.map(|it| {
            ("Walk", format!("{} s from a keypad to the cars", it.design.building.keypads().walk_s))
        });
        let assumed = self.assumptions.iter().map(|it| ("Assumed", (*it).to_owned()));
        headings
            .zip(criteria)
            .chain(assumed)
            .chain([("Runs", runs), dispatcher_line(&method.settings)])
            .chain(walk)
            .collect()
    }

    pub(super) fn is_calculated(&self) -> bool {
        self.designs.iter().any(|it| it.calculation.is_some())
    }

    /// A header, and then a row for each design, at the required demand.
    pub fn table(&self) -> Vec<Vec<String>> {
        let cells = |design| cells(design, self.is_calculated()).into_iter();
        let header = cells(&self.designs[0]).map(|cell| cell.0).collect();
        let rows = self.designs.iter().map(|design| cells(design).map(|cell| cell.1).collect());
        [header].into_iter().chain(rows).collect()
    }

    /// Says what the calculation could not judge, where the criteria asked for it.
    pub fn note(&self) -> Option<String> {
        let left_out = self.exceptions.iter().filter(|it| **it != Exception::Keypads);
        let left_out = Vec::from_iter(left_out.map(Exception::to_string));
        let ignored = (self.is_calculated() && !left_out.is_empty()).then(|| {
            let left_out = left_out.join(" and ");
            format!("The calculation leaves out {left_out}, and a design must pass it as if they were not there. The simulations include them.")
        });
        let uncalculated = self.designs.iter().find(|it| it.calculation.is_none());
        let alone = self.criteria.calculation.and(uncalculated).map(|it| {
            let which = match it.design.building.has_keypads() {
                true => "A design with keypads at the main entrance is",
                false => "Nobody goes up from an entrance, so each design is",
            };
            format!("{which} judged by simulation alone, since the calculation does not apply. That is often the more lenient test.")
        });
        ignored.into_iter().chain(alone).reduce(|a, b| format!("{a} {b}"))
    }
}

/// One design's row: each column's title, and its text.
fn cells(assessment: &Assessment, is_calculated: bool) -> Vec<(String, String)> {
    let Assessment { design, travel, calculation, simulations, verdict, uncertain, .. } =
        assessment;
    let cell =
        |title: &str, text: Option<String>| (title.to_owned(), text.unwrap_or("-".to_owned()));
    let mut cells = vec![
        cell("Cars", Some(design.cars.to_string())),
        cell("Load, kg", Some(format!("{:.0}", design.rated_load_kg))),
        cell("Capacity", Some(design.capacity.to_string())),
        cell("Speed, m/s", design.speed_m_s.map(|it| it.to_string())),
        cell("Keypads", Some(design.keypads.clone())),
        cell("Travel, s", Some(format!("{:.1}", travel.travel_s))),
    ];
    if is_calculated {
        cells
            .push(cell("Carries, %", calculation.map(|it| format!("{:.1}", it.percent_per_5_min))));
        let interval_s = calculation.map(|it| format!("{:.1}", it.at_demand.interval_s));
        cells.push(cell("Up-peak interval, s", interval_s));
    }
    for Simulated { criterion, required, .. } in simulations {
        let name = format!("{} {}%", criterion.mix.name(), criterion.percent);
        let wait = required.wait_s.map_or("saturated".to_owned(), |it| format!("{it:.1}"));
        let journey = required.journey_s.map(|Estimate { mean, .. }| format!("{mean:.0}"));
        cells.extend([
            cell(&format!("Wait, {name}, s"), Some(wait)),
            cell(&format!("Journey, {name}, s"), journey),
        ]);
    }
    let doubt = if *uncertain { ", uncertain" } else { "" };
    cells.push(cell("Verdict", Some(format!("{verdict}{doubt}"))));
    cells
}
