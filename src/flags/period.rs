//! Which part of the past.

use std::ops::Range;

use clap::Args;

use crate::{
    failure::Failure,
    typed_time::{Calendar, Covered},
};

/// A time that is less far ahead than this is now, by a watch that is a little fast.
const SLACK_S: f64 = 120.0;

#[derive(Args)]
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
        // Until nine o'clock is not until the end of that minute, unless that is all there is.
        let until_s = until.from_s
            + if until.length_s == 60.0 && until.from_s != from_s { 0.0 } else { until.length_s };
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

#[cfg(test)]
mod tests {
    use hoistway_journal::Zone;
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
        assert_eq!(period("09:00", "09:00").unwrap(), "27 09:00 to 27 09:01");
        assert!(period("1043497 weeks 100 days", "09:00").is_err());
        assert_eq!(period("17:00", "18:00").unwrap(), "26 17:00 to 26 18:00");
        assert_eq!(period("23:00", "01:00").unwrap(), "26 23:00 to 27 01:00");
        assert_eq!(period("yesterday", "yesterday").unwrap(), "26 00:00 to 27 00:00");
        assert!(period("today", "2025-10-20").unwrap_err().to_string().contains("is before"));
    }
}
