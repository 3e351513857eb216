//! What was read or generated. Every report begins with it, so that a misreading shows.

use std::fmt::{self, Display};

use hoistway_model::Building;
use hoistway_passengers::{FIVE_MINUTES_S, FileFacts, Traffic, Trip};
use hoistway_study::{Preface, traffic_lines};
use serde::Serialize;

use crate::{
    building_facts::{self, BuildingFacts, Lines, filled},
    failure::one_line,
    warnings::Warnings,
};

/// A result, after what it was made from.
#[derive(Serialize)]
pub(crate) struct Reported<'a, T> {
    pub(crate) inputs: &'a Inputs,
    pub(crate) warnings: &'a Warnings,
    #[serde(flatten)]
    pub(crate) result: T,
}

/// The warnings are not here, since they have gone to standard error.
impl<T: Display> Display for Reported<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}\n{}", self.inputs, self.result)
    }
}

#[derive(Serialize)]
pub(crate) struct Inputs {
    #[serde(flatten)]
    building: BuildingFacts,
    /// Over all the runs.
    people: usize,
    /// Of one run.
    span_s: f64,
    /// Nothing if everyone comes at once.
    rate_per_5_min: Option<f64>,
    rate_source: RateSource,
    rate_note: Option<String>,
    /// What generated traffic takes for granted.
    assumptions: Vec<&'static str>,
    file: Option<FileFacts>,
    #[serde(skip)]
    runs: usize,
    /// How the passengers were generated, for a page.
    #[serde(skip)]
    traffic: Lines,
}

/// Where the rate came from.
#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum RateSource {
    /// It is the mean of a passenger file.
    File,
    /// `--rate`.
    Rate,
    /// It is the mean of `--profile`.
    Profile,
    /// It is the default: the share of the population that is usual for the building's use.
    Population,
}

impl Inputs {
    /// Every run has the same trips.
    pub(crate) fn read(building: &Building, runs: &[Vec<Trip>], file: FileFacts) -> Self {
        let trips = runs.first().map_or(&[][..], Vec::as_slice);
        let span_s = trips.first().zip(trips.last()).map_or(0.0, |(a, b)| b.at - a.at);
        let people = trips.len() as f64;
        Self { file: Some(file), ..Self::new(building, runs, (people, span_s), RateSource::File) }
    }

    pub(crate) fn generated(
        building: &Building,
        runs: &[Vec<Trip>],
        traffic: &Traffic,
        source: RateSource,
    ) -> Self {
        let span_s = traffic.periods.iter().map(|period| 60.0 * period.minutes).sum();
        let is_guessed = source == RateSource::Population && traffic.population(building).is_none();
        Self {
            rate_note: is_guessed.then(|| guessed_population(building, traffic)),
            assumptions: traffic.assumptions(building),
            traffic: traffic_lines(building, traffic),
            building: BuildingFacts::new(building).with_population(traffic.population(building)),
            ..Self::new(building, runs, (traffic.expected_passengers(), span_s), source)
        }
    }

    /// The rate is that of so many people in so many seconds.
    fn new(
        building: &Building,
        runs: &[Vec<Trip>],
        (people, span_s): (f64, f64),
        rate_source: RateSource,
    ) -> Self {
        let rate = (span_s > 0.0).then(|| people * FIVE_MINUTES_S / span_s);
        Self {
            building: BuildingFacts::new(building),
            people: runs.iter().map(Vec::len).sum(),
            span_s,
            rate_per_5_min: rate,
            rate_source,
            rate_note: None,
            assumptions: Vec::new(),
            file: None,
            runs: runs.len(),
            traffic: Lines::new(),
        }
    }

    /// For a page, on which a caution stands beside the conclusion.
    pub(crate) fn preface(&self, warnings: &Warnings) -> Preface {
        let mut inputs = [self.lines(), self.traffic.clone()].concat();
        inputs.retain(|line| Some(&line.1) != self.rate_note.as_ref());
        Preface {
            inputs,
            warnings: warnings.all().iter().chain(&self.rate_note).cloned().collect(),
        }
    }

    /// For people: each line has a heading.
    pub(crate) fn lines(&self) -> Lines {
        let lines = [
            ("File", self.file.as_ref().map(describe)),
            ("Columns", self.file.as_ref().map(columns)),
            ("Ignored", self.file.as_ref().map(|file| file.ignored_columns.join(", "))),
            ("Notes", self.file.as_ref().map(|file| file.notes.join("; "))),
            ("People", Some(self.people_line())),
            ("Rate", self.rate_per_5_min.map(|rate| self.rate_line(rate))),
            ("", self.rate_note.clone()),
            ("Assumed", Some(self.assumptions.join("; "))),
        ];
        [self.building.lines(), filled(lines)].concat()
    }

    /// What was assumed, or left out of a passenger file, for a command that prints no report.
    pub(crate) fn notes(&self) -> Vec<String> {
        let Some(file) = &self.file else {
            let assumed = self.assumptions.iter().copied().map(str::to_owned);
            return self.rate_note.iter().cloned().chain(assumed).collect();
        };
        let columns = (!file.ignored_columns.is_empty())
            .then(|| format!("columns ignored: {}", file.ignored_columns.join(", ")));
        let lines = columns.iter().chain(&file.notes);
        lines.map(|line| one_line(&format!("{}: {line}", file.name))).collect()
    }

    fn people_line(&self) -> String {
        let (people, runs, span) = (self.people, self.runs, duration(self.span_s));
        let how = if self.file.is_some() { "read" } else { "generated" };
        match (runs, &self.file) {
            (1, _) => format!("{people}, {how}, over {span}"),
            (_, Some(_)) => format!("{}, read, over {span}, in each of {runs} runs", people / runs),
            (_, None) => format!("{people}, generated, in {runs} runs of {span}"),
        }
    }

    fn rate_line(&self, rate: f64) -> String {
        let source = match self.rate_source {
            RateSource::File => "the mean of the file",
            RateSource::Rate => "from --rate",
            RateSource::Profile => "the mean of --profile",
            RateSource::Population => "by default the usual peak",
        };
        let steps = if rate < 1.0 { 1e6 } else { 10.0 };
        let share = self
            .building
            .population
            .filter(|&all| all > 0.0)
            .map(|all| format!(" ({:.1}% of the population)", 100.0 * rate / all));
        format!(
            "{} people in five minutes, {source}{}",
            (rate * steps).round() / steps,
            share.unwrap_or_default()
        )
    }
}

impl Display for Inputs {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&building_facts::text(&self.lines()))
    }
}

fn guessed_population(building: &Building, traffic: &Traffic) -> String {
    let used_as = building.occupancy().used_as;
    format!(
        "The population is not given, so it is assumed to be {}, at {} on a floor, of whom {}% come \
         in five minutes. Give building.population, or --rate.",
        traffic.likely_population(building),
        used_as.people_on_a_floor(),
        used_as.peak_percent()
    )
}

fn describe(file: &FileFacts) -> String {
    let FileFacts { name, rows, skipped_rows, .. } = file;
    let sheet = file.sheet.as_ref().map(|sheet| format!(", sheet {sheet:?}")).unwrap_or_default();
    let skipped = (*skipped_rows > 0).then(|| format!(", of which {skipped_rows} skipped"));
    let rows = if *rows == 1 { "1 row".to_owned() } else { format!("{rows} rows") };
    format!("{name}{sheet}: {rows}{}", skipped.unwrap_or_default())
}

fn columns(file: &FileFacts) -> String {
    let read = &file.columns;
    let others = [("people", &read.people), ("date", &read.date), ("AM or PM", &read.am_pm)];
    let other = |(role, name): (_, &Option<String>)| Some(format!(", {role} {:?}", name.as_ref()?));
    format!(
        "time {:?} ({}), origin {:?}, destination {:?}{}",
        read.time,
        file.time_unit,
        read.origin,
        read.destination,
        String::from_iter(others.into_iter().filter_map(other))
    )
}

/// In the two largest units that it has, as in `1 h 5 min`.
fn duration(span_s: f64) -> String {
    if span_s < 60.0 {
        return format!("{} s", (span_s * 100.0).round() / 100.0);
    }
    let s = span_s.round() as u64;
    let parts = [(s / 86_400, "d"), (s / 3600 % 24, "h"), (s / 60 % 60, "min"), (s % 60, "s")];
    let largest = parts.into_iter().skip_while(|part| part.0 == 0).take(2);
    let named = largest.filter(|part| part.0 > 0).map(|(count, unit)| format!("{count} {unit}"));
    Vec::from_iter(named).join(" ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_span_is_told_in_its_two_largest_units() {
        let told = [0.0417, 59.0, 3600.0, 3599.7, 3910.0, 172_810.0].map(duration);
        assert_eq!(told, ["0.04 s", "59 s", "1 h", "1 h", "1 h 5 min", "2 d"]);
    }
}
