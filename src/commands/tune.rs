use std::{fs, path::PathBuf};

use clap::Args;
use hoistway_study::tune::{self, PARAMETERS};

use crate::{failure::Failure, flags::StudyFlags, output, progress, warnings::Warnings};

/// Sweep the six parameters of ga and sa, plot them, and print a [dispatch] table
#[derive(Args)]
#[command(mut_arg("runs", |runs| runs.default_value("6")))]
#[command(mut_arg("building", |building| building.required(false).default_value("office")))]
#[command(mut_arg("dispatcher", |dispatcher| dispatcher.help("Sweep only ga, or only sa [default: both]")))]
#[command(after_help = "\
Example:
  hoistway tune --building office --pattern lunch --out sweeps")]
pub(crate) struct Tune {
    /// The folder for sweeps.csv and a plot of each parameter
    #[arg(long, value_name = "DIR", default_value = "sweeps")]
    out: PathBuf,

    #[command(flatten)]
    study: StudyFlags,
}

impl Tune {
    pub(super) fn run(self) -> Result<(), Failure> {
        let only = self.study.dispatch.dispatcher;
        let (study, settings, inputs) =
            self.study.study(only.is_none(), &mut Warnings::default())?;
        if study.passengers() == 0 {
            return Err(Failure::bad_input("nobody travels, so there are no waits to tune by"));
        }
        let parameters = Vec::from_iter(
            PARAMETERS.into_iter().filter(|each| only.is_none_or(|only| only == each.dispatcher)),
        );
        if parameters.is_empty() {
            return Err(Failure::bad_input(
                "--dispatcher: only ga and sa have parameters to sweep",
            ));
        }
        fs::create_dir_all(&self.out).map_err(output::unwritable(&self.out))?;
        let table = self.study.output(&self.out.join("sweeps.csv"))?;

        let values: usize = parameters.iter().map(|each| each.values(&settings).len()).sum();
        let sweeps = progress::simulating(study.passengers() * values as u64, |told| {
            Vec::from_iter(
                parameters.iter().map(|parameter| parameter.sweep(&study, &settings, told)),
            )
        });
        table.write(|out| out.write_all(tune::csv(&sweeps).as_bytes()))?;
        for sweep in &sweeps {
            let plot = self.study.output(&self.out.join(format!("{}.svg", sweep.parameter.key)))?;
            plot.write_text(sweep.svg())?;
        }
        tracing::info!(folder = %self.out.display(), "wrote sweeps.csv and a plot of each parameter");
        // As comments, so that all of it can be added to a building file.
        let inputs =
            String::from_iter(inputs.to_string().lines().map(|line| format!("# {line}\n")));
        output::print(inputs + tune::dispatch_table(&sweeps, settings.objective).trim_end())
    }
}
