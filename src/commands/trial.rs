use std::{
    ops::Range,
    path::{Path, PathBuf},
    sync::Arc,
};

use clap::Args;
use hoistway_dispatch::Settings;
use hoistway_model::{Building, BuildingFile};
use hoistway_study::{
    Preface, dispatcher_line,
    watch::{Findings, PLAYS_OF_A_RUN, Record, USUAL_RUNS},
};
use serde::Serialize;

use crate::{
    building_facts::{self, BuildingFacts, Lines},
    failure::Failure,
    flags::{DataDirFlag, DispatchFlags, PeriodFlags, unused_lookahead},
    journal::Journal,
    output::{self, OutputFile},
    progress,
    warnings::Warnings,
};

/// Say from the journal of a watch how long people wait now, and how long they would with Hoistway
#[derive(Args)]
#[command(after_help = "\
Example:
  hoistway trial --building tower.toml --since yesterday --html trial.html")]
pub(crate) struct Trial {
    /// The building file that the controller ran with, or office, flats or hotel
    #[arg(long, value_name = "B")]
    building: PathBuf,

    /// The group's name in the journal; not needed if that is the building's, or the only one
    #[arg(long, value_name = "NAME")]
    group: Option<String>,

    #[command(flatten)]
    period: PeriodFlags,

    /// How often to estimate who travelled and replay them, each time with the next seed
    #[arg(long, value_name = "N", default_value_t = USUAL_RUNS)]
    #[arg(value_parser = clap::value_parser!(u32).range(2..=1000))]
    runs: u32,

    /// Also write one web page, with the answer, the waits by the hour and the cars' times
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,

    /// Print the findings as one JSON document
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    data_dir: DataDirFlag,

    #[command(flatten)]
    dispatch: DispatchFlags,
}

#[derive(Serialize)]
struct Document<'a> {
    inputs: BuildingFacts,
    warnings: &'a Warnings,
    #[serde(flatten)]
    findings: &'a Findings,
}

impl Trial {
    pub(super) fn run(self) -> Result<(), Failure> {
        let mut warnings = Warnings::default();
        let file = BuildingFile::open(&self.building)?;
        let (building, settings) = (&file.building, self.dispatch.study_settings(&file)?);
        warnings.add(self.dispatch.doubts(&settings, false));
        warnings.add(unused_lookahead(&settings, building));
        let journal = Journal::open(&self.data_dir)?;
        let period = self.period.period(&journal.calendar)?;
        let mut record = read(&journal, self.group.as_deref(), building, period)?;
        if let Some(watch) = record.watch_within() {
            warnings.add(["the time in which Hoistway was in charge is left out"]);
            record = read(&journal, self.group.as_deref(), building, watch)?;
        }
        let page = self.html.map(|path| OutputFile::beside(&path, [&self.building])).transpose()?;
        let findings = find(&journal, &record, &settings, self.runs)?;
        warnings.add(&findings.cautions);

        let facts = BuildingFacts::new(building);
        let inputs: Lines =
            [facts.lines(), findings.input_lines(), vec![dispatcher_line(&settings)]].concat();
        if let Some(page) = page {
            let preface = Preface { inputs: inputs.clone(), warnings: warnings.all().to_vec() };
            page.write_text(findings.html(&preface))?;
        }
        if self.json {
            output::print_json(&Document {
                inputs: facts,
                warnings: &warnings,
                findings: &findings,
            })
        } else {
            output::print(format!("{}\n{}", building_facts::text(&inputs), text(&findings)))
        }
    }
}

/// Prints the findings for the whole journal of a data folder, and logs what to beware of.
pub(super) fn print_summary(
    data_dir: &Path,
    building: &Arc<Building>,
    settings: &Settings,
) -> Result<(), Failure> {
    let journal = Journal::in_folder(data_dir.to_owned())?;
    let record = read(&journal, None, building, f64::NEG_INFINITY..f64::INFINITY)?;
    let findings = find(&journal, &record, settings, USUAL_RUNS)?;
    Warnings::default().add(&findings.cautions);
    output::print(format!("\n{}", text(&findings)))
}

fn read(
    journal: &Journal,
    group: Option<&str>,
    building: &Arc<Building>,
    period: Range<f64>,
) -> Result<Record, Failure> {
    let own = group.is_none().then(|| journal.group(Some(building.name())).ok()).flatten();
    let group = own.map_or_else(|| journal.group(group), Ok)?;
    journal.check_reaches(period.start);
    let record = journal.scan(|reader| {
        let entries = reader.by_ref().filter(|entry| entry.concerns(&group));
        let mut record = Record::read(entries, building.clone(), period);
        if reader.damaged_lines > 0 || reader.missing_files > 0 {
            record.iter_mut().for_each(Record::note_damage);
        }
        record
    })?;
    record.map_err(Failure::bad_input)
}

fn find(
    journal: &Journal,
    record: &Record,
    settings: &Settings,
    runs: u32,
) -> Result<Findings, Failure> {
    let (work, zone) = (record.people() * PLAYS_OF_A_RUN * u64::from(runs), &journal.calendar.zone);
    progress::simulating(work, |told| Findings::of(record, settings, runs, zone, told))
        .map_err(Failure::bad_input)
}

fn text(findings: &Findings) -> String {
    let mut parts = vec![
        findings.conclusion().join("\n"),
        output::table(findings.waits_table()),
        output::table(findings.hours_table()),
    ];
    for times in &findings.times {
        parts.push(times.verdict());
        if !times.differences.is_empty() {
            parts.extend([output::table(times.table()), times.lines()]);
        }
    }
    parts.join("\n\n")
}
