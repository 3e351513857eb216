use std::ops::Range;

use clap::Args;
use hoistway_controller::{Coverage, HistoryReader};
use hoistway_journal::{Zone, bearing_on_trips, estimate_trips, long_queue};
use hoistway_passengers::{inert_cell, io_error, write_rows};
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

/// Write the served hall calls to standard output as CSV, or else who travelled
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
        let around = bearing_on_trips(&period);
        let mut first_gap_s = None;
        let mut trips = journal.scan(|reader| {
            let entries =
                reader.filter(|entry| entry.concerns(&group) && around.contains(&entry.unix_s));
            estimate_trips(entries.inspect(|entry| {
                if entry.event.marks_a_gap() && period.contains(&entry.unix_s) {
                    first_gap_s.get_or_insert(entry.unix_s);
                }
            }))
        })?;
        if let Some(at_s) = first_gap_s {
            let at = journal.calendar.zone.full(at_s);
            tracing::warn!(
                "the journal has dropped events, first before {at}, so trips may be missing"
            );
        }
        trips.retain(|trip| period.contains(&trip.left_unix_s));
        let (Some(first), Some(last)) = (trips.first(), trips.last()) else {
            return Err(Failure::BadInput(format!(
                "the journal shows nobody travelling in {group} then"
            )));
        };
        let [from, until] = [first, last].map(|trip| journal.calendar.zone.full(trip.left_unix_s));
        tracing::info!(group, people = trips.len(), from, until, "estimated who travelled");
        if let Some(queue) = long_queue(&trips) {
            tracing::warn!(
                "{queue}. Its people came sooner than the file says, so a replay will wait less than they did"
            );
        }
        let rows = trips.iter().map(|trip| {
            (((trip.at_s - first.at_s) * 10.0).round() / 10.0, [&*trip.origin, &trip.destination])
        });
        output::write(|out| write_rows(out, rows))
    }

    fn write_calls(self) -> Result<(), Failure> {
        let calendar = Calendar::local();
        let period = self.period.period(&calendar)?;
        let history = HistoryReader::open(self.data_dir.file()).map_err(Failure::bad_input)?;
        for lack in lacks(&history.coverage().map_err(Failure::bad_input)?, &period, &calendar.zone)
        {
            tracing::warn!("{lack}");
        }
        let mut fault = None;
        output::write(|out| {
            let mut table = csv::Writer::from_writer(out);
            table.write_record(HEADER).map_err(io_error)?;
            let written = history.each(&period, |call| {
                let is_wanted = self.group.as_ref().is_none_or(|name| *name == call.group);
                if is_wanted { table.write_record(cells(&call)).map_err(io_error) } else { Ok(()) }
            });
            written.map_err(|error| fault = Some(error)).unwrap_or(Ok(()))?;
            table.flush()
        })?;
        fault.map_or(Ok(()), |fault| Err(Failure::bad_input(fault)))
    }
}

fn cells(call: &Served) -> impl Iterator<Item = String> {
    let lit_at = Timestamp::from_millisecond((call.lit_at_s * 1e3) as i64);
    let lit_at = lit_at.map(|at| format!("{at:.3}")).unwrap_or_default();
    let names = [&call.group, &call.floor, &call.direction, &call.car];
    let names = names.map(|name| inert_cell(name).into_owned());
    names.into_iter().chain([lit_at, format!("{:.3}", call.answered_after_s)])
}

/// Each part of the period whose calls the history does not have, in words.
fn lacks(coverage: &Coverage, period: &Range<f64>, zone: &Zone) -> Vec<String> {
    let start = match coverage.begins_s {
        Some(begins_s) if period.start >= begins_s => None,
        Some(begins_s) if coverage.is_trimmed => Some(format!(
            "the history begins only at {}, since older calls have made way; a controller keeps more with --history-rows",
            zone.full(begins_s)
        )),
        _ if period.start.is_infinite() => None,
        Some(begins_s) => Some(format!("the history begins only at {}", zone.full(begins_s))),
        None => Some("the history has no call yet".to_owned()),
    };
    let gaps = coverage.gaps_s.iter().filter(|gap| gap[0] < period.end && period.start <= gap[1]);
    let gaps = gaps.map(|gap| {
        let [first, last] = gap.map(|at_s| zone.full(at_s));
        format!("the history lacks the calls from {first} to {last}, which could not be stored")
    });
    let of_a_set = "this controller is one of a set, and has only the calls that were served while it was active";
    start.into_iter().chain(gaps).chain(coverage.is_of_a_set.then(|| of_a_set.to_owned())).collect()
}

#[cfg(test)]
mod tests {
    use jiff::tz::TimeZone;

    use super::*;

    #[test]
    fn a_period_is_said_to_be_uncovered_only_where_it_is() {
        for (is_trimmed, period, count) in [
            (false, f64::NEG_INFINITY..200.0, 0),
            (true, f64::NEG_INFINITY..200.0, 1),
            (false, 50.0..200.0, 1),
            (true, 100.0..200.0, 0),
            (true, 100.0..350.0, 1),
            (true, 50.0..f64::INFINITY, 2),
            (true, 450.0..f64::INFINITY, 0),
        ] {
            let coverage = Coverage {
                begins_s: Some(100.0),
                is_trimmed,
                gaps_s: vec![[300.0, 400.0]],
                is_of_a_set: false,
            };
            assert_eq!(lacks(&coverage, &period, &Zone(TimeZone::UTC)).len(), count, "{period:?}");
        }
    }
}
