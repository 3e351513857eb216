//! A simulation as a page.

use std::io;

use hoistway_dispatch::Settings;
use hoistway_model::Time;
use hoistway_passengers::{FIVE_MINUTES_S, Report, Summary, Trip};
use rayon::prelude::*;

use crate::{
    Estimate, Figure, Study, Trials,
    page::{
        Page, Preface,
        charts::{self, Periods},
        figures, terms,
    },
    plot::{Chart, Series},
};

const HOUR_S: f64 = 3600.0;
/// The demands that are tried, as percentages of the real one.
const DEMANDS_PERCENT: [u32; 6] = [60, 80, 100, 120, 140, 160];
/// The most runs whose busiest hour is played again.
const RUNS_AT_EACH_DEMAND: usize = 5;
/// Fewer people would say little about demand.
const FEWEST_PEOPLE: usize = 20;

/// The busiest hour, at another demand.
struct Variant {
    percent: u32,
    people_per_5_min: f64,
    /// Absent if the group was saturated.
    wait_s: Option<Estimate>,
}

impl Trials {
    /// The page. `study` and `settings` are those that gave these trials.
    pub fn html(
        &self,
        study: &Study,
        settings: &Settings,
        preface: &Preface,
    ) -> io::Result<String> {
        let (report, variants) = (self.report(), variants(study, settings));
        let mut page = Page::open(
            "Lift traffic simulated",
            &study.building,
            &self.conclusion(&report, &variants),
            preface,
        );
        page.heading("Figures");
        let name = if self.0.len() == 1 {
            "whole run".to_owned()
        } else {
            format!("all {} runs", self.0.len())
        };
        figures::write(&mut page, &study.building, &[(name, report)]);
        page.heading("Plots");
        let periods = Periods::of(self);
        let waits = periods.waits(self);
        let line = |name, of: fn(&Summary) -> f64| {
            Series::line(name, waits.iter().map(|it| (it.0, of(&it.1))))
        };
        let lines = vec![line("Mean wait", |it| it.mean), line("95% wait within", |it| it.p95)];
        let how = format!("The waits of those who came in each {} minutes.", periods.minutes);
        page.chart("Waits through the day", &how, &periods.chart(lines))?;
        page.chart(
            "How long people waited",
            charts::HOW_TO_READ_SPREAD,
            &charts::spread([("", self)]),
        )?;
        page.chart(
            "Where the cars were",
            charts::HOW_TO_READ_PATHS,
            &charts::paths(study, settings),
        )?;
        let measured = variants.iter().map_while(|it| Some((it.people_per_5_min, it.wait_s?)));
        if measured.clone().next().is_some() {
            let series = vec![Series::measured(measured)];
            let chart = Chart::new("People in five minutes", "Mean wait, s", series);
            let how = "The people of the busiest hour, played again closer together and further apart, from 60% of the demand to 160%, with no faults or robots. The line ends where the group is saturated.";
            page.chart("Waits against demand", how, &Chart { from_zero: true, ..chart })?;
        }
        Ok(page.close(&[terms::COMMON, terms::OPERATION]))
    }

    fn conclusion(&self, report: &Report, variants: &[Variant]) -> Vec<String> {
        let Some(wait_s) = report.wait_s else {
            return vec!["Nobody boarded, so there are no waits to report.".to_owned()];
        };
        let state = match report.undelivered() {
            0 if self.saturated() > 0 => "The lifts cannot keep up with this traffic.".to_owned(),
            0 if self.0.iter().any(|it| it.overload.is_some()) => {
                "The lifts fall behind for a while, and recover.".to_owned()
            }
            0 if self.turned_away() > 0 => "The lifts keep up with the others.".to_owned(),
            0 if variants.iter().any(|it| it.percent <= 120 && it.wait_s.is_none()) => {
                "The lifts keep up with this traffic, but only just.".to_owned()
            }
            0 => "The lifts keep up with this traffic.".to_owned(),
            left => format!("Of {} people, {left} never reached their floor.", report.passengers),
        };
        let (came, left) = (report.passengers + self.turned_away(), self.turned_away());
        let turned_away = (left > 0).then(|| {
            format!(
                "Of {came} people, {left} were turned away from locked floors, and are left out. "
            )
        });
        let mut paragraphs = vec![
            format!(
                "{}{state} The mean wait is {:.1} s.",
                turned_away.unwrap_or_default(),
                wait_s.mean
            ),
            format!(
                "One person in twenty waits longer than {:.0} s, and the longest wait is {:.0} s.",
                wait_s.p95, wait_s.max
            ),
        ];
        paragraphs[1].extend(
            report.journey_s.map(|it| format!(" The mean journey takes {:.0} s.", it.mean)),
        );
        let more = variants.iter().filter(|it| it.percent > 100 && self.saturated() == 0);
        let furthest = more.clone().find(|it| it.wait_s.is_none()).or(more.clone().next_back());
        paragraphs.extend(furthest.map(|Variant { percent, wait_s, .. }| {
            let outcome = wait_s.map_or("the group would be saturated".to_owned(), |it| {
                format!("its mean wait would be {:.0} s", it.mean)
            });
            format!("With {}% more people in the busiest hour, {outcome}.", percent - 100)
        }));
        paragraphs.extend((self.0.len() == 1).then(|| {
            "This is one run. The busier the lifts are, the more another run may differ from it.".to_owned()
        }));
        paragraphs
    }
}

impl Study {
    /// What makes it differ from ideal cars and tidy people, as a line of a page's inputs.
    pub fn departures_from_ideal(&self) -> Option<(&'static str, String)> {
        let found = [
            (!self.incidents.is_empty(), "faults, fire recall or locks at set times"),
            (!self.stuck_buttons.is_empty(), "stuck buttons"),
            (self.imperfections != Default::default(), "imperfect cars"),
            (
                self.habits != Default::default(),
                "people's habits, priority calls or missing badges",
            ),
            (self.robots.per_hour > 0.0 || !self.robots.trips.is_empty(), "reserved cars"),
        ];
        let names = Vec::from_iter(found.iter().filter(|it| it.0).map(|it| it.1));
        (!names.is_empty()).then(|| ("Also simulated", names.join("; ")))
    }
}

/// There are none if too few people come, or all at once.
fn variants(study: &Study, settings: &Settings) -> Vec<Variant> {
    let hours =
        study.runs.iter().take(RUNS_AT_EACH_DEMAND).map(|trips| charts::busiest(trips, HOUR_S));
    let hours = Vec::from_iter(hours.filter(|trips| trips.len() >= FEWEST_PEOPLE));
    let span_s: f64 = hours.iter().map(|trips| trips[trips.len() - 1].at - trips[0].at).sum();
    let people: usize = hours.iter().map(|trips| trips.len()).sum();
    let play = |&percent: &u32| {
        let factor = f64::from(percent) / 100.0;
        let squeezed = |trips: &&[Trip]| {
            // A run of an hour keeps its start, and so gives its own figures again at 100%.
            let start = Some(trips[0].at).filter(|at| at.0 > HOUR_S / 60.0).unwrap_or(Time(0.0));
            trips.iter().map(|it| Trip { at: Time((it.at - start) / factor), ..*it }).collect()
        };
        let people_per_5_min = FIVE_MINUTES_S * factor * people as f64 / span_s;
        let plain = Study::new(study.building.clone(), hours.iter().map(squeezed).collect());
        let played = Study { habits: study.habits, imperfections: study.imperfections, ..plain };
        let trials = played.ended_by_queues(people_per_5_min, 0.0).play_once(settings, &|_| {});
        let keeps_up = trials.0.iter().all(|it| it.run.stall.is_none() && !it.saturated);
        Variant {
            percent,
            people_per_5_min,
            wait_s: keeps_up.then(|| trials.estimate(Figure::WAIT)),
        }
    };
    if span_s < 60.0 { Vec::new() } else { DEMANDS_PERCENT.par_iter().map(play).collect() }
}

#[cfg(test)]
mod tests {
    use hoistway_model::BuildingFile;
    use hoistway_passengers::{Pattern, Traffic};

    use super::*;

    fn conclusion(rate: f64) -> String {
        let flats = BuildingFile::open("flats".as_ref()).unwrap().building;
        let trips = Traffic::steady(Pattern::Up.mix(), rate, 60.0).generate(&flats, 1).unwrap();
        let (study, settings) = (Study::new(flats, vec![trips]), Settings::default());
        let trials = study.play(&settings, &|_| {});
        trials.conclusion(&trials.report(), &variants(&study, &settings)).join(" ")
    }

    #[test]
    fn the_conclusion_says_whether_the_lifts_keep_up_and_how_much_more_they_would_take() {
        for (rate, opens, ends) in [
            (0.001, "Nobody boarded", "no waits to report."),
            (
                10.0,
                "The lifts keep up",
                "With 60% more people in the busiest hour, its mean wait would be",
            ),
            (
                35.0,
                "The lifts keep up",
                "more people in the busiest hour, the group would be saturated.",
            ),
            (80.0, "The lifts cannot keep up", "The mean journey takes"),
        ] {
            let text = conclusion(rate);
            assert!(text.starts_with(opens) && text.contains(ends), "{rate}: {text}");
        }
    }
}
