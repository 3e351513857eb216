//! A sizing as a page.

use std::io;

use rayon::prelude::*;

use super::{Assessment, Measurement, Sizing};
use crate::{
    Estimate, Refusal,
    page::{
        Page, Preface,
        charts::{self, Periods},
        figures, terms,
    },
    plot::{Chart, Series},
};

/// The demands that a curve shows, in points from the required one.
const POINTS: [f64; 6] = [-4.0, -2.0, 0.0, 1.0, 2.0, 4.0];
/// A curve ends where the wait is so many times the limit, which would flatten the rest.
const HIGHEST_SHOWN: f64 = 3.0;

impl Sizing {
    /// The page. It makes further runs of the best design and its neighbours.
    pub fn html(&self, preface: &Preface) -> io::Result<String> {
        let best = self.best();
        let mut page =
            Page::open("Lifts sized", &best.design.building, &self.conclusion(), preface);
        page.heading("Designs");
        page.paragraph("Every design carried the same passengers, and has the doors and acceleration given above. The figures are for the required demand. The method is after that of ISO 8100-32 and CIBSE Guide D, and is no certificate of compliance.");
        self.note().inspect(|note| page.paragraph(note));
        page.table(&self.table(), self.recommended);
        let mut heading = Some("Waits against demand");
        for (place, criterion) in self.criteria.simulations.iter().enumerate() {
            let how = format!(
                "The {} design, and the same with a car fewer or more, if those were tried. At {}%, a line must be below the dashed limit of {} s. A line ends where the group is saturated, or far over the limit.",
                self.what_best_is(),
                criterion.percent,
                criterion.wait_s
            );
            let chart = self.against_demand(place).map_err(io::Error::other)?;
            if chart.series.iter().any(|series| !series.points.is_empty()) {
                heading.take().inspect(|heading| page.heading(heading));
                page.chart(&format!("In {} traffic", criterion.mix.name()), &how, &chart)?;
            }
        }
        self.write_best(&mut page)?;
        let calculation = if self.is_calculated() { terms::CALCULATION } else { &[] };
        Ok(page.close(&[calculation, terms::SIZING, terms::COMMON, terms::OPERATION]))
    }

    fn what_best_is(&self) -> &'static str {
        if self.recommended.is_some() { "recommended" } else { "nearest" }
    }

    /// For the criterion at this place.
    fn against_demand(&self, place: usize) -> Result<Chart, Refusal> {
        let (best, criterion) = (&self.best().design, &self.criteria.simulations[place]);
        let is_near = |it: &&Assessment| {
            it.design.has_cars_like(best) && it.design.cars.abs_diff(best.cars) <= 1
        };
        let curve = |Assessment { design, simulations, .. }: &Assessment| {
            let measure = |percent| {
                let known = simulations[place].measurements().find(|it| it.percent == percent);
                known.map_or_else(
                    || self.method.measure(&design.building, criterion, percent, None),
                    Ok,
                )
            };
            let percents =
                POINTS.par_iter().map(|more| criterion.percent + more).filter(|&it| it > 0.0);
            let measured: Vec<Measurement> = percents.map(measure).collect::<Result<_, _>>()?;
            let is_shown = |wait_s: &Estimate| wait_s.mean < HIGHEST_SHOWN * criterion.wait_s;
            let points =
                measured.iter().map_while(|it| Some((it.percent, it.wait_s.filter(is_shown)?)));
            Ok(Series { name: design.count(), ..Series::measured(points) })
        };
        let series =
            self.designs.iter().filter(is_near).map(curve).collect::<Result<_, Refusal>>()?;
        let chart = Chart::new("Demand, % of the population", "Mean wait, s", series);
        Ok(Chart { limit: Some(criterion.wait_s), from_zero: true, ..chart })
    }

    /// The first run of the best design, under each criterion that does not saturate it.
    fn write_best(&self, page: &mut Page) -> io::Result<()> {
        let (best, settings) = (self.best(), &self.method.settings);
        let mut played = Vec::new();
        for simulated in best.simulations.iter().filter(|it| it.required.wait_s.is_some()) {
            let criterion = &simulated.criterion;
            let study = self
                .method
                .study(&best.design.building, criterion, criterion.percent, 0..1)
                .map_err(io::Error::other)?;
            played.push((criterion.mix.name(), study.play(settings, &|_| {}), study));
        }
        let Some((_, first, _)) = played.first() else { return Ok(()) };
        page.heading(&format!("The {} design at work", self.what_best_is()));
        page.paragraph(&format!(
            "These figures are from the whole of one run of {} minutes, at the required demand.",
            self.method.minutes
        ));
        figures::write(
            page,
            &best.design.building,
            &Vec::from_iter(played.iter().map(|it| (it.0.clone(), it.1.report()))),
        );
        let periods = Periods::of(first);
        let means = periods.means(played.iter().map(|(name, trials, _)| (name.as_str(), trials)));
        let how = format!(
            "The mean wait of those who came in each {} minutes. The demand is steady, so the ups and downs are chance.",
            periods.minutes
        );
        page.chart("Waits through the day's peaks", &how, &means)?;
        for (name, _, study) in &played {
            let title = format!("Where the cars were, in {name} traffic");
            page.chart(&title, charts::HOW_TO_READ_PATHS, &charts::paths(study, settings))?;
        }
        Ok(())
    }
}
