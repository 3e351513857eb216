use clap::Args;
use hoistway_passengers::inert_cell;
use hoistway_store::Served;
use jiff::Timestamp;

use crate::{failure::Failure, flags::DataDirFlag, output};

const HEADER: [&str; 6] = ["group", "floor", "direction", "car", "lit_at", "answered_after_s"];

/// Write the latest served hall calls to standard output, as CSV
#[derive(Args)]
#[command(after_help = "Example:\n  hoistway history --group office > calls.csv")]
pub(crate) struct History {
    #[command(flatten)]
    data_dir: DataDirFlag,

    /// Only this group's calls
    #[arg(long, value_name = "NAME")]
    group: Option<String>,
}

impl History {
    pub(super) fn run(self) -> Result<(), Failure> {
        let calls = self.data_dir.file().history().map_err(Failure::bad_input)?;
        let wanted = |call: &&Served| self.group.as_ref().is_none_or(|name| *name == call.group);
        let mut table = csv::Writer::from_writer(Vec::new());
        table.write_record(HEADER).map_err(Failure::other)?;
        for call in calls.iter().filter(wanted) {
            let lit_at = Timestamp::from_millisecond((call.lit_at_s * 1e3) as i64);
            let lit_at = lit_at.map(|at| format!("{at:.3}")).unwrap_or_default();
            let names = [&call.group, &call.floor, &call.direction, &call.car];
            let names = names.map(|name| inert_cell(name).into_owned());
            let cells = names.into_iter().chain([lit_at, format!("{:.3}", call.answered_after_s)]);
            table.write_record(cells).map_err(Failure::other)?;
        }
        let table = table.into_inner().map_err(Failure::other)?;
        output::write(|out| out.write_all(&table))
    }
}
