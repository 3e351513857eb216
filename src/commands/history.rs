use clap::Args;
use hoistway_journal::estimate_trips;
use hoistway_passengers::{inert_cell, write_rows};
use hoistway_store::Served;
use jiff::Timestamp;

use crate::{
    failure::Failure,
    flags::{DataDirFlag, PeriodFlags},
    journal::Journal,
    output,
    typed_time::Calendar,
};

const HEADER: [&str; 6] = ["group", "floor", "direction", "car", "lit_at", "answered_after_s"];

/// A stop this long before or after a period can still say where someone in it went.
const LONGEST_TRIP_S: f64 = 3600.0;

/// An ordinary peak fills a few cars in a row, but not all of them for this long.
const LONG_QUEUE_S: f64 = 300.0;

/// Write the latest served hall calls to standard output as CSV, or else who travelled
#[derive(Args)]
#[command(after_help = "\
Examples:
  hoistway history --group office > calls.csv
  hoistway history --trips --since yesterday --until yesterday > yesterday.csv")]
pub(crate) struct History {
    #[command(flatten)]
    data_dir: DataDirFlag,

    /// Only this group's calls
    #[arg(long, value_name = "NAME")]
    group: Option<String>,

    #[command(flatten)]
    period: PeriodFlags,

    /// Estimate from the journal who travelled, and write a passenger file
    #[arg(long)]
    trips: bool,
}

impl History {
    pub(super) fn run(self) -> Result<(), Failure> {
        if self.trips { self.write_trips() } else { self.write_calls() }
    }

    fn write_trips(self) -> Result<(), Failure> {
        let journal = Journal::open(&self.data_dir)?;
        let period = self.period.period(&journal.calendar)?;
        let group = journal.group(self.group.as_deref())?;
        journal.check_reaches(period.start);
        let around = period.start - LONGEST_TRIP_S..period.end + LONGEST_TRIP_S;
        let mut trips = journal.scan(|reader| {
            estimate_trips(
                reader.filter(|entry| entry.concerns(&group) && around.contains(&entry.unix_s)),
            )
        })?;
        trips.retain(|trip| period.contains(&trip.left_unix_s));
        let (Some(first), Some(last)) = (trips.first(), trips.last()) else {
            return Err(Failure::BadInput(format!(
                "the journal shows nobody travelling in {group} then"
            )));
        };
        let [from, until] = [first, last].map(|trip| journal.calendar.zone.full(trip.left_unix_s));
        tracing::info!(group, people = trips.len(), from, until, "estimated who travelled");
        let queued = trips.iter().filter(|trip| trip.queue_s > LONG_QUEUE_S);
        if let Some(worst) = queued.max_by(|a, b| a.queue_s.total_cmp(&b.queue_s)) {
            tracing::warn!(
                "every car left {} full for {:.0} minutes. Its people came sooner than the file says, so a replay will wait less than they did",
                worst.origin,
                worst.queue_s / 60.0
            );
        }
        let rows = trips.iter().map(|trip| {
            (((trip.at_s - first.at_s) * 10.0).round() / 10.0, [&*trip.origin, &trip.destination])
        });
        output::write(|out| write_rows(out, rows))
    }

    fn write_calls(self) -> Result<(), Failure> {
        let period = self.period.period(&Calendar::local())?;
        let calls = self.data_dir.file().history().map_err(Failure::bad_input)?;
        let wanted = |call: &&Served| {
            period.contains(&call.lit_at_s)
                && self.group.as_ref().is_none_or(|name| *name == call.group)
        };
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
