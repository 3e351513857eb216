use std::path::PathBuf;

use clap::Args;
use hoistway_study::{
    Estimate, Figure,
    compare::{Comparison, Contest, Row, plays},
};
use serde_json::{Map, Value, json};

use crate::{
    failure::Failure,
    flags::{StudyFlags, TrafficFlags},
    inputs::Reported,
    output, progress,
    warnings::Warnings,
};

const SAME_PASSENGERS: &str = "A file gives every run the same passengers, so the intervals cover \
                               only the chance in the searches.";

/// Play the same passengers under every dispatcher, and set them against the chosen one
#[derive(Args)]
#[command(group = TrafficFlags::required(), mut_arg("runs", |runs| runs.default_value("10")))]
#[command(after_help = "\
Example:
  hoistway compare --building office --pattern lunch --runs 20 --html lunch.html")]
pub(crate) struct Compare {
    /// Also write one web page, with a conclusion, the inputs and plots
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,

    /// Print the comparison as one JSON document
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    study: StudyFlags,
}

impl Compare {
    pub(super) fn run(self) -> Result<(), Failure> {
        let mut warnings = Warnings::default();
        let (study, settings, inputs) = self.study.study(true, &mut warnings)?;
        let page = self.html.map(|path| self.study.output(&path)).transpose()?;
        // A building file's parking is that of its own dispatcher.
        let others_park = self.study.dispatch.parking.map(bool::from);
        let contest = Contest { chosen: settings, others_park };
        let work = study.passengers() * plays(&study.building, &contest) as u64;
        let comparison = progress::simulating(work, |told| Comparison::run(&study, &contest, told));
        warnings.add(comparison.warnings());
        if let Some(page) = page {
            page.write_text(comparison.html(&study, &inputs.preface(&warnings)))?;
        }
        if self.json {
            let rows: Vec<Value> =
                comparison.rows.iter().map(|r| to_json(&comparison, r)).collect();
            let result = json!({"runs": study.runs.len(), "dispatchers": rows});
            output::print_json(&Reported { inputs: &inputs, warnings: &warnings, result })?;
        } else {
            let tables = comparison.tables().map(|(name, rows)| name + "\n" + &output::table(rows));
            let note = self.study.traffic.trace.is_some().then(|| SAME_PASSENGERS.to_owned());
            let parts: Vec<_> =
                tables.into_iter().chain(note).chain(comparison.warnings()).collect();
            let result = parts.join("\n\n");
            output::print(Reported { inputs: &inputs, warnings: &warnings, result })?;
        }
        match comparison.rows.iter().find(|row| row.trials.undelivered() > 0) {
            Some(row) => Err(Failure::undelivered(&row.trials.report(), &row.name)),
            None => Ok(()),
        }
    }
}

fn to_json(comparison: &Comparison, row: &Row) -> Value {
    let by_figure = |estimate: &dyn Fn(Figure) -> Estimate| -> Map<String, Value> {
        let value = |figure| match row.trials.samples(figure).is_empty() {
            true => json!({"mean": null, "margin": null}),
            false => json!(estimate(figure)),
        };
        Figure::ALL.into_iter().map(|figure| (figure.key.to_owned(), value(figure))).collect()
    };
    json!({
        "dispatcher": row.settings.dispatcher.to_string(),
        "objective": row.settings.objective.to_string(),
        "parking": row.settings.parks(),
        "keypads": row.building.has_keypads(),
        "saturated_runs": row.trials.saturated(),
        "report": row.trials.report(),
        "means": by_figure(&|figure| row.trials.estimate(figure)),
        "differences": by_figure(&|figure| comparison.excess(row, figure)),
    })
}
