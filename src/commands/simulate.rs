use std::{fmt, path::PathBuf};

use clap::Args;
use hoistway_passengers::Report;
use hoistway_study::{Estimate, Figure, RobotReport, dispatcher_line};
use serde::Serialize;

use crate::{
    failure::Failure,
    flags::{
        ImperfectionFlags, IncidentFlags, JournalSizeFlag, RobotFlags, StuckButtonFlag, StudyFlags,
        TrafficFlags,
    },
    inputs::Reported,
    output, progress,
    simulated_journal::SimulatedJournal,
    warnings::Warnings,
};

/// Play passengers through a building in virtual time, and report their waits
#[derive(Args)]
#[command(group = TrafficFlags::required(), after_help = "\
Examples:
  hoistway simulate --building office --pattern lunch
  hoistway simulate --building tower.toml --trace monday.csv --passengers waits.csv --json")]
pub(crate) struct Simulate {
    /// Write a CSV file with one row for each passenger
    #[arg(long, value_name = "FILE")]
    passengers: Option<PathBuf>,

    /// Also write one web page, with a conclusion, the inputs and plots
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,

    /// Keep a journal in this folder, for events, explain and history --trips
    #[arg(long, value_name = "DIR")]
    journal: Option<PathBuf>,

    /// Print the report as one JSON document
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    study: StudyFlags,

    #[command(flatten)]
    incidents: IncidentFlags,

    #[command(flatten)]
    stuck: StuckButtonFlag,

    #[command(flatten)]
    robots: RobotFlags,

    #[command(flatten)]
    cars: ImperfectionFlags,

    #[command(flatten)]
    journal_size: JournalSizeFlag,
}

impl Simulate {
    pub(super) fn run(self) -> Result<(), Failure> {
        let mut warnings = Warnings::default();
        let (mut study, settings, inputs) = self.study.study(false, &mut warnings)?;
        study.incidents = self.incidents.incidents(&study.building)?;
        study.stuck_buttons = self.stuck.buttons(&study.building)?;
        study.robots = self.robots.robots(&study.building)?;
        study.imperfections = self.cars.imperfections();
        let rows = self.passengers.map(|path| self.study.output(&path)).transpose()?;
        let page = self.html.map(|path| self.study.output(&path)).transpose()?;
        let page = page.map(|file| (file, study.clone()));
        let (building, passengers) = (study.building.clone(), study.passengers());
        if self.journal.is_some() && study.runs.len() > 1 {
            return Err(Failure::bad_input(
                "--journal is for one run; leave out --runs, and choose the run by --seed",
            ));
        }
        let create = |folder: PathBuf| SimulatedJournal::create(&folder, self.journal_size.bytes());
        let mut journal = self.journal.map(create).transpose()?;
        let trials = progress::simulating(passengers, |told| match &mut journal {
            Some(journal) => {
                let sink = &mut |event, now| journal.add(building.name(), event, now);
                study.play_with_journal(sink, &settings, told)
            }
            None => study.play_once(&settings, told),
        });
        if let Some(rows) = rows {
            rows.write(|out| trials.write_passengers(out, &building))?;
        }
        let pooled = Pooled {
            report: trials.report(),
            runs: trials.0.len(),
            saturated_runs: trials.saturated(),
            turned_away: trials.turned_away(),
            robots: trials.robots(),
            wait_s: trials.estimate(Figure::WAIT),
            explain: journal.as_ref().and_then(|it| it.worst_wait(trials.outcomes(), &building)),
        };
        warnings.add(trials.warnings("the group"));
        if let Some((file, study)) = page {
            let mut preface = inputs.preface(&warnings);
            preface.inputs.push(dispatcher_line(&settings.in_force(&building)));
            preface.inputs.extend(study.departures_from_ideal());
            file.write_text(trials.html(&study, &settings, &preface))?;
        }
        output::show(
            &Reported { inputs: &inputs, warnings: &warnings, result: &pooled },
            self.json,
        )?;
        journal.map(SimulatedJournal::finish).transpose()?;
        let stall = trials.0.iter().find_map(|trial| trial.run.stall);
        stall.map_or(Ok(()), |why| Err(Failure::undelivered(&pooled.report, why)))
    }
}

#[derive(Serialize)]
struct Pooled {
    #[serde(flatten)]
    report: Report,
    runs: usize,
    saturated_runs: usize,
    turned_away: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    robots: Option<RobotReport>,
    #[serde(skip)]
    wait_s: Estimate,
    /// The command that explains the longest wait.
    #[serde(skip)]
    explain: Option<String>,
}

impl fmt::Display for Pooled {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { report, runs, saturated_runs, wait_s, explain, robots, turned_away } = self;
        writeln!(f, "{report}")?;
        if *runs > 1 && wait_s.margin.is_some() {
            writeln!(f, "Over {runs} runs the mean wait is {wait_s:.2} s, at 95% confidence.")?;
        }
        if *turned_away > 0 {
            writeln!(f, "Turned away from locked floors, and left out above: {turned_away}.")?;
        }
        if let Some(robots) = robots {
            writeln!(f, "{robots}")?;
        }
        if let Some(command) = explain {
            writeln!(f, "\nTo see why the longest wait was so long:\n    {command}")?;
        }
        if *saturated_runs > 0 {
            let share = if *runs > 1 {
                format!(" in {saturated_runs} of {runs} runs")
            } else {
                String::new()
            };
            writeln!(
                f,
                "\nThe group is saturated{share}: the queues were still \
                 growing when the last\nperson came, so a longer run would show longer waits."
            )?;
        }
        Ok(())
    }
}
