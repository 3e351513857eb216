//! READING: what a passenger file leaves open.

use clap::Args;
use hoistway_passengers::{Choices, Columns, Remedy, TimeUnit};

#[derive(Args)]
#[command(next_help_heading = "Reading --trace", about = None, long_about = None)]
pub(crate) struct ReadingFlags {
    /// Which columns to read, by header or by position from 1, such as time=Pressed,origin=2;
    /// also destination=, people= and date=
    #[arg(long, value_name = "WHAT=COLUMN,...")]
    columns: Option<Columns>,

    /// What the times mean: ms, s, min, h, day, hh.mm, hhmm, hhmmss, hh:mm or mm:ss
    /// [default: as the header says, or else s]
    #[arg(long, value_name = "UNIT")]
    time_unit: Option<TimeUnit>,

    /// Which sheet of a workbook [default: the only one that holds passengers]
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,

    /// Count and name the rows that cannot be played, and play the rest
    #[arg(long)]
    skip_bad_rows: bool,
}

impl ReadingFlags {
    pub(crate) fn choices(&self) -> Choices {
        Choices {
            columns: self.columns.clone().unwrap_or_default(),
            time_unit: self.time_unit,
            sheet: self.sheet.clone(),
            skip_bad_rows: self.skip_bad_rows,
        }
    }

    /// The flags that make a child process choose the same sheet.
    pub(crate) fn for_child(&self) -> impl Iterator<Item = String> {
        let columns = self.columns.clone().map(Remedy::Columns);
        let others = [self.time_unit.map(Remedy::TimeUnit), self.sheet.clone().map(Remedy::Sheet)];
        let chosen = [columns].into_iter().chain(others).flatten();
        chosen.map(|choice| flag_for(&choice).join("="))
    }
}

/// The flag that makes this choice, and its value if it has one.
pub(crate) fn flag_for(remedy: &Remedy) -> Vec<String> {
    match remedy {
        Remedy::Columns(columns) => vec!["--columns".to_owned(), columns.to_string()],
        Remedy::TimeUnit(unit) => vec!["--time-unit".to_owned(), unit.to_string()],
        Remedy::Sheet(name) => vec!["--sheet".to_owned(), name.clone()],
        Remedy::SkipBadRows => vec!["--skip-bad-rows".to_owned()],
    }
}
