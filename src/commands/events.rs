use std::{
    collections::VecDeque,
    io::{self, BufWriter, Write},
};

use clap::Args;
use hoistway_journal::{Entry, Kind, Zone};

use crate::{
    failure::{Failure, one_line},
    flags::{DataDirFlag, PeriodFlags},
    journal::Journal,
    output,
};

/// List what has happened, from the journal of a controller or a simulation
#[derive(Args)]
#[command(after_help = "\
Examples:
  hoistway events --since 09:00 --until 09:05
  hoistway events --notable --since yesterday --json")]
pub(crate) struct Events {
    #[command(flatten)]
    period: PeriodFlags,

    /// Only this group's events, and those of the whole controller
    #[arg(long, value_name = "NAME")]
    group: Option<String>,

    /// Only the events of this car
    #[arg(long, value_name = "ID")]
    car: Option<String>,

    /// Only the calls and stops at this floor
    #[arg(long, value_name = "FLOOR")]
    floor: Option<String>,

    /// Only events of these kinds, such as taken_out,put_back
    #[arg(long, value_name = "KIND", value_delimiter = ',')]
    kind: Vec<Kind>,

    /// Leave out ordinary calls and stops
    #[arg(long)]
    notable: bool,

    /// Only the latest so many
    #[arg(long, value_name = "N")]
    last: Option<usize>,

    /// Print them as one JSON document
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    data_dir: DataDirFlag,
}

impl Events {
    pub(super) fn run(self) -> Result<(), Failure> {
        let journal = Journal::open(&self.data_dir)?;
        let period = self.period.period(&journal.calendar)?;
        self.group.as_deref().map(|name| journal.group(Some(name))).transpose()?;
        // Whoever wants only the latest events does not miss the oldest.
        let has_start = period.start.is_finite() || self.last.is_none() && period.end.is_infinite();
        journal.check_reaches(if has_start { period.start } else { period.end });
        let zone = &journal.calendar.zone;
        journal.scan(|reader| {
            let mut entries =
                reader.filter(|entry| period.contains(&entry.unix_s) && self.wants(entry));
            output::write(|out| match self.last {
                Some(count) => self.list(&mut latest(entries, count), zone, out),
                None => self.list(&mut entries, zone, out),
            })
        })?
    }

    fn wants(&self, entry: &Entry) -> bool {
        let event = &entry.event;
        let fits = |wanted: &Option<String>, own: &Option<String>| {
            wanted.as_ref().is_none_or(|wanted| {
                own.as_ref().is_some_and(|own| own.eq_ignore_ascii_case(wanted))
            })
        };
        self.group.as_ref().is_none_or(|group| entry.concerns(group))
            && fits(&self.car, &event.car)
            && fits(&self.floor, &event.floor)
            && (self.kind.is_empty() || self.kind.contains(&event.kind))
            && !(self.notable && event.kind.is_routine())
    }

    /// One at a time, since a journal may be larger than is wise to hold.
    fn list(
        &self,
        entries: &mut dyn Iterator<Item = Entry>,
        zone: &Zone,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let (mut out, mut is_empty) = (BufWriter::new(out), true);
        if self.json {
            write!(out, "{{\"events\": [")?;
        }
        for entry in entries {
            if self.json {
                write!(out, "{}\n  ", if is_empty { "" } else { "," })?;
                serde_json::to_writer(&mut out, &entry.listed(zone))?;
            } else {
                let group = entry.group.as_deref().map_or("-".to_owned(), one_line);
                writeln!(out, "{}  {group}  {}", zone.full(entry.unix_s), entry.event)?;
            }
            is_empty = false;
        }
        if self.json {
            writeln!(out, "\n]}}")?;
        } else if is_empty {
            tracing::info!(car = self.car, floor = self.floor, "the journal has no such event");
        }
        out.flush()
    }
}

fn latest(entries: impl Iterator<Item = Entry>, count: usize) -> impl Iterator<Item = Entry> {
    let mut kept = VecDeque::new();
    for entry in entries {
        kept.push_back(entry);
        kept.drain(..kept.len().saturating_sub(count));
    }
    kept.into_iter()
}
