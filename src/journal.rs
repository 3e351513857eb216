//! The journal of a data folder, for the commands that read it.

use std::{collections::BTreeSet, io, ops::Range, path::PathBuf, time::UNIX_EPOCH};

use clap::Args;
use hoistway_journal::{Reader, Zone};

use crate::{
    failure::Failure,
    flags::DataDirFlag,
    typed_time::{Calendar, Covered},
};

/// A time that is less far ahead than this is now, by a watch that is a little fast.
const SLACK_S: f64 = 120.0;
const NAMES_SHOWN: usize = 8;

/// Which part of the past.
#[derive(Args)]
#[command(about = None, long_about = None)]
pub(crate) struct PeriodFlags {
    /// Only from this time on, such as 09:00, yesterday, 2025-03-31 or "10 min ago"
    #[arg(long, value_name = "TIME", allow_hyphen_values = true)]
    since: Option<String>,

    /// Only up to this time; a date means the end of that day
    #[arg(long, value_name = "TIME", allow_hyphen_values = true)]
    until: Option<String>,
}

impl PeriodFlags {
    /// In Unix time. With no date, `--until` is the first such time after `--since`.
    pub(crate) fn period(&self, calendar: &Calendar) -> Result<Range<f64>, Failure> {
        let since =
            self.since.as_ref().map(|text| latest(calendar, "--since", text)).transpose()?;
        let from_s = since.map_or(f64::NEG_INFINITY, |since| since.from_s);
        let Some(text) = &self.until else { return Ok(from_s..f64::INFINITY) };
        let mut until = read(calendar, "--until", text)?;
        if until.is_of_any_day && since.is_some() {
            until = calendar.shift(until, ((from_s - until.from_s) / 86_400.0).ceil() as i64);
        }
        // Until nine o'clock is not until the end of that minute.
        let until_s = until.from_s + if until.length_s == 60.0 { 0.0 } else { until.length_s };
        if until_s < from_s {
            let [since, until] = [from_s, until_s].map(|at_s| calendar.zone.full(at_s));
            return Err(Failure::BadInput(format!("--until, {until}, is before --since, {since}")));
        }
        Ok(from_s..until_s)
    }
}

/// Reads a flag's time. With no date, it is the latest such time that has come.
pub(crate) fn latest(calendar: &Calendar, flag: &str, text: &str) -> Result<Covered, Failure> {
    let time = read(calendar, flag, text)?;
    let is_ahead = calendar.run_starts_s.is_none() && time.from_s > calendar.now_s + SLACK_S;
    Ok(if time.is_of_any_day && is_ahead { calendar.shift(time, -1) } else { time })
}

fn read(calendar: &Calendar, flag: &str, text: &str) -> Result<Covered, Failure> {
    calendar.read(text).map_err(|cause| Failure::BadInput(format!("{flag}: {cause}")))
}

/// The local calendar, as it is now.
pub(crate) fn calendar() -> Calendar {
    let now_s = UNIX_EPOCH.elapsed().unwrap_or_default().as_secs_f64();
    Calendar { zone: Zone::local(), now_s, run_starts_s: None }
}

pub(crate) struct Journal {
    data_dir: PathBuf,
    pub(crate) calendar: Calendar,
}

impl Journal {
    pub(crate) fn open(data_dir: &DataDirFlag) -> Result<Self, Failure> {
        let mut journal = Self { data_dir: data_dir.path(), calendar: calendar() };
        journal.calendar.run_starts_s =
            journal.reader()?.next().and_then(|first| first.run_starts_s());
        Ok(journal)
    }

    /// Goes through the entries once, and then reports any that could not be read.
    pub(crate) fn scan<T>(&self, read: impl FnOnce(&mut Reader) -> T) -> Result<T, Failure> {
        let mut reader = self.reader()?;
        let outcome = read(&mut reader);
        if reader.damaged_lines > 0 {
            tracing::warn!(
                lines = reader.damaged_lines,
                "damaged lines of the journal are left out"
            );
        }
        reader.error.map_or(Ok(outcome), |error| Err(self.unreadable(&error)))
    }

    /// The group that the user named, or else the only one in the journal.
    pub(crate) fn group(&self, named: Option<&str>) -> Result<String, Failure> {
        let mut groups = BTreeSet::new();
        for group in self.reader()?.filter_map(|entry| entry.group) {
            if Some(group.as_str()) == named {
                return Ok(group);
            }
            groups.insert(group);
        }
        let names = Vec::from_iter(groups.iter().take(NAMES_SHOWN).map(String::as_str)).join(", ");
        Err(Failure::BadInput(match (named, groups.pop_first()) {
            (None, Some(only)) if groups.is_empty() => return Ok(only),
            (_, None) => "the journal has no event of any group yet".to_owned(),
            (None, _) => format!("give --group, since the journal has several: {names}"),
            (Some(name), _) => format!("no group {name:?} in the journal (it has {names})"),
        }))
    }

    pub(crate) fn reader(&self) -> Result<Reader, Failure> {
        Reader::open(&self.data_dir).map_err(|error| self.unreadable(&error))
    }

    fn unreadable(&self, error: &io::Error) -> Failure {
        let folder = self.data_dir.display();
        Failure::BadInput(match error.kind() {
            io::ErrorKind::NotFound => {
                format!("there is no journal in {folder}; give the controller's --data-dir")
            }
            _ => format!("cannot read the journal in {folder}: {error}"),
        })
    }
}

#[cfg(test)]
mod tests {
    use jiff::tz::TimeZone;

    use super::*;

    #[test]
    fn times_with_no_date_make_the_latest_period_that_has_begun() {
        // It is noon on 27 October 2025.
        let calendar =
            Calendar { zone: Zone(TimeZone::UTC), now_s: 1_761_566_400.0, run_starts_s: None };
        let period = |since: &str, until: &str| {
            let flags = PeriodFlags { since: Some(since.into()), until: Some(until.into()) };
            let day_and_time = |at_s| calendar.zone.full(at_s)[8..16].to_owned();
            flags.period(&calendar).map(|it| [it.start, it.end].map(day_and_time).join(" to "))
        };
        assert_eq!(period("09:00", "13:00").unwrap(), "27 09:00 to 27 13:00");
        assert_eq!(period("17:00", "18:00").unwrap(), "26 17:00 to 26 18:00");
        assert_eq!(period("23:00", "01:00").unwrap(), "26 23:00 to 27 01:00");
        assert_eq!(period("yesterday", "yesterday").unwrap(), "26 00:00 to 27 00:00");
        assert!(period("today", "2025-10-20").unwrap_err().to_string().contains("is before"));
    }
}
