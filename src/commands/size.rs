use std::{fmt, path::PathBuf};

use clap::Args;
use hoistway_model::{BuildingFile, KeypadChoice, Use};
use hoistway_study::{
    Preface, Refusal,
    size::{Brief, Criteria, Criterion, Grid, Method, Sizing, Span, UpPeakLimits, seconds},
};
use serde::Serialize;

use crate::{
    building_facts::{self, BuildingFacts, Lines},
    failure::Failure,
    flags::{DispatchFlags, WalkFlag, unused_lookahead},
    output::{self, OutputFile},
    progress,
    warnings::Warnings,
};

/// Find how many cars a building needs, how large and how fast
#[derive(Args)]
#[command(after_help = "\
Example:
  hoistway size --building office --cars 4..8 --rated-load 1000,1275,1600 --html office.html")]
pub(crate) struct Size {
    /// A building file with a population, or office, flats or hotel
    #[arg(long, value_name = "B")]
    building: PathBuf,

    /// Also write one web page, with a conclusion, the inputs and plots
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,

    /// Print the result as one JSON document
    #[arg(long)]
    json: bool,

    /// The numbers of cars, such as 4..8 [default: from two fewer than the file has to two more]
    #[arg(long, value_name = "LIST", value_delimiter = ',', help_heading = "Designs")]
    cars: Vec<Span>,

    /// The rated loads in kg, such as 1000,1275,1600 [default: as in the file]
    #[arg(long, value_name = "LIST", value_delimiter = ',', help_heading = "Designs")]
    #[arg(value_parser = kilograms)]
    rated_load: Vec<f64>,

    /// Sizes by the most people who really board, which is fewer than a car's plate says
    #[arg(long, value_name = "LIST", value_delimiter = ',', help_heading = "Designs")]
    capacity: Vec<Span>,

    /// The rated speeds in m/s, such as 1.6,2.5 [default: as in the file]
    #[arg(long, value_name = "LIST", value_delimiter = ',', help_heading = "Designs")]
    #[arg(value_parser = speed)]
    speed: Vec<f64>,

    /// Any of none, entrances and all [default: as in the file]
    #[arg(long, value_name = "LIST", value_delimiter = ',', help_heading = "Designs")]
    keypads: Vec<KeypadChoice>,

    #[command(flatten)]
    walk: WalkFlag,

    #[command(flatten)]
    criteria: CriteriaFlags,

    #[command(flatten)]
    dispatch: DispatchFlags,
}

#[derive(Args)]
#[command(next_help_heading = "Criteria")]
struct CriteriaFlags {
    /// Traffic to simulate and its longest mean wait, such as morning:12%:35; a fourth part limits
    /// the mean journey. Give it once for each [default: by building.use]
    #[arg(long, value_name = "PATTERN:SHARE:WAIT_S")]
    criterion: Vec<Criterion>,

    /// The up-peak to carry and its longest interval, such as 12%:30, or off to judge by simulation
    /// alone [default: by building.use]
    #[arg(long, value_name = "SHARE:INTERVAL_S")]
    #[arg(value_parser = |text: &str| Limit::read(text, str::parse::<UpPeakLimits>))]
    calculation: Option<Limit<UpPeakLimits>>,

    /// The longest that the whole travel may take at rated speed, or off [default: by building.use]
    #[arg(long, value_name = "N", value_parser = |text: &str| Limit::read(text, seconds))]
    travel_s: Option<Limit<f64>>,

    /// Simulate by the stricter limits of the British Council for Offices, for morning and lunch
    #[arg(long)]
    bco: bool,

    /// The runs at each demand; up to eight times as many are made near a limit
    #[arg(long, value_name = "N", default_value_t = 3)]
    #[arg(value_parser = clap::value_parser!(u32).range(2..=100))]
    runs: u32,

    /// The length of a run; its first 15 minutes and its last 5 are left out of the figures
    #[arg(long, value_name = "N", default_value_t = Method::USUAL_MINUTES)]
    #[arg(value_parser = clap::value_parser!(u32).range(30..=600))]
    minutes: u32,
}

/// A limit, or `off`.
#[derive(Clone, Copy)]
struct Limit<T>(Option<T>);

#[derive(Serialize)]
struct Answer {
    inputs: BuildingFacts,
    warnings: Warnings,
    #[serde(skip)]
    used_as: Use,
    #[serde(flatten)]
    sizing: Sizing,
}

impl Size {
    pub(super) fn run(self) -> Result<(), Failure> {
        let mut warnings = Warnings::default();
        let file = self.walk.fit(BuildingFile::open(&self.building)?)?;
        let (building, settings) = (&file.building, self.dispatch.study_settings(&file)?);
        let grid = Grid {
            cars: self.cars,
            rated_loads_kg: self.rated_load,
            capacities: self.capacity,
            speeds_m_s: self.speed,
            keypads: self.keypads,
        };
        let used_as = building.occupancy().used_as;
        let method = Method { minutes: self.criteria.minutes, runs: self.criteria.runs, settings };
        let criteria = self.criteria.criteria(used_as).map_err(Failure::bad_input)?;
        let brief = Brief::new(&file, &grid, criteria, method).map_err(Failure::bad_input)?;
        let page = self.html.map(|path| OutputFile::beside(&path, [&self.building])).transpose()?;
        warnings.add(self.dispatch.doubts(&settings, false));
        warnings
            .add(brief.designs().iter().find_map(|it| unused_lookahead(&settings, &it.building)));
        warnings.add(brief.doubts());
        let first = &building.cars()[0].id;
        warnings.add(
            (!building.has_like_cars())
                .then(|| format!("the cars differ; every design has cars like {first:?}")),
        );
        let bar =
            progress::bar(brief.designs().len() as u64, "{pos} of {len} designs, {elapsed} so far");
        bar.enable_steady_tick(std::time::Duration::from_secs(1));
        let sizing = brief.answer(&|more| bar.inc(more)).map_err(Failure::bad_input)?;
        let answer = Answer { inputs: BuildingFacts::new(building), warnings, used_as, sizing };
        if let Some(page) = page {
            let preface =
                Preface { inputs: answer.lines(), warnings: answer.warnings.all().to_vec() };
            page.write_text(answer.sizing.html(&preface))?;
        }
        drop(bar);
        output::show(&answer, self.json)
    }
}

impl CriteriaFlags {
    fn criteria(self, used_as: Use) -> Result<Criteria, Refusal> {
        let usual = Criteria::of(used_as);
        if self.bco && self.criterion.is_empty() && used_as != Use::Office {
            return Err(Refusal(format!(
                "--bco is for an office's morning and lunch, but building.use is {used_as}"
            )));
        }
        let mut given = self.criterion;
        given.extend(Criterion::bco().into_iter().filter(|_| self.bco));
        Ok(Criteria {
            travel_s: self.travel_s.map_or(usual.travel_s, |given| given.0),
            calculation: self.calculation.map_or(usual.calculation, |given| given.0),
            simulations: if given.is_empty() { usual.simulations } else { given },
        })
    }
}

impl<T> Limit<T> {
    fn read(text: &str, parse: fn(&str) -> Result<T, Refusal>) -> Result<Self, Refusal> {
        (!text.trim().eq_ignore_ascii_case("off")).then(|| parse(text)).transpose().map(Self)
    }
}

impl Answer {
    fn lines(&self) -> Lines {
        [
            self.inputs.lines_without_lifts(),
            vec![("Use", self.used_as.to_string())],
            self.sizing.lines(),
        ]
        .concat()
    }
}

impl fmt::Display for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sizing = &self.sizing;
        writeln!(f, "{}\n{}", building_facts::text(&self.lines()), output::table(sizing.table()))?;
        sizing
            .note()
            .into_iter()
            .chain(sizing.conclusion())
            .try_for_each(|text| writeln!(f, "\n{text}"))
    }
}

fn kilograms(text: &str) -> Result<f64, &'static str> {
    let number = text.trim().trim_end_matches("kg").trim_end().parse();
    number.map_err(|_| "list each load in kilograms, as in 1000,1275,1600")
}

fn speed(text: &str) -> Result<f64, &'static str> {
    text.trim().parse().map_err(|_| "list each speed in m/s, with a decimal point, as in 1.6,2.5")
}
