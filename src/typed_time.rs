//! A time as someone types it: `09:00`, `yesterday 5 pm`, `2025-03-31` or `10 min ago`.

use std::time::UNIX_EPOCH;

use hoistway_journal::Zone;
use hoistway_passengers::{DateOrder, Stamp, WrittenDate};
use jiff::{
    SignedDuration, Span, SpanRelativeTo,
    civil::{Date, DateTime},
    tz::TimeZone,
};

const FORMS: &str = "write 09:00, yesterday 5 pm, 2025-03-31 09:00:30 or 10 min ago";
/// A larger number is a Unix time.
const LONGEST_RUN_S: f64 = 3.2e8;

/// What a typed time covers, in Unix time. A date covers its day, and `09:00` its minute.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Covered {
    pub(crate) from_s: f64,
    pub(crate) length_s: f64,
    /// It has no date, so it could as well be that time on another day.
    pub(crate) is_of_any_day: bool,
}

/// What a typed time is taken against.
pub(crate) struct Calendar {
    pub(crate) zone: Zone,
    pub(crate) now_s: f64,
    /// When a simulation starts, for its journal. That day is then today.
    pub(crate) run_starts_s: Option<f64>,
}

impl Calendar {
    /// The local one, as it is now.
    pub(crate) fn local() -> Self {
        let now_s = UNIX_EPOCH.elapsed().unwrap_or_default().as_secs_f64();
        Self { zone: Zone::local(), now_s, run_starts_s: None }
    }

    /// A time with no date is of today.
    pub(crate) fn read(&self, text: &str) -> Result<Covered, String> {
        let text = text.trim().to_lowercase().replace("midnight", "0:00").replace("noon", "12:00");
        let instant = |from_s| Covered { from_s, length_s: 0.0, is_of_any_day: false };
        if text == "now" {
            return Ok(instant(self.now_s));
        }
        match (text.parse::<f64>(), self.run_starts_s) {
            (Ok(unix_s), _) if (LONGEST_RUN_S..1e11).contains(&unix_s) => {
                return Ok(instant(unix_s));
            }
            (Ok(at_s), Some(start_s)) if (0.0..LONGEST_RUN_S).contains(&at_s) => {
                return Ok(instant(start_s + at_s));
            }
            _ => {}
        }
        let ago = ago_s(&text)
            .filter(|&ago_s| ago_s <= self.now_s)
            .map(|ago_s| Ok(instant(self.now_s - ago_s)));
        let read = ago.or_else(|| self.on_calendar(&text));
        read.unwrap_or_else(|| Err(format!("{text:?} is not a time; {FORMS}")))
    }

    /// The same time, a day earlier or later.
    pub(crate) fn shift(&self, time: Covered, days: i64) -> Covered {
        let shifted =
            Span::new().try_days(days).and_then(|days| self.zone.at(time.from_s).checked_add(days));
        Covered { from_s: shifted.map_or(time.from_s, |at| seconds(at.timestamp())), ..time }
    }

    fn on_calendar(&self, text: &str) -> Option<Result<Covered, String>> {
        let today = self.zone.at(self.run_starts_s.unwrap_or(self.now_s)).date();
        let (named_day, text) = match (text.split_once("today"), text.split_once("yesterday")) {
            (Some((a, b)), _) => (Some(today), format!("{a}{b}")),
            (_, Some((a, b))) => (today.yesterday().ok(), format!("{a}{b}")),
            _ => (None, text.to_owned()),
        };
        let text = text.trim().trim_start_matches("at ");
        // Our own output ends in the zone's short name.
        let (text, zone_name) = match text.rsplit_once(' ') {
            Some((rest, name))
                if name.len() > 2 && Stamp::parse(text).is_none() && rest.contains(':') =>
            {
                (rest, Some(name))
            }
            _ => (text, None),
        };
        let stamp = Stamp::parse(text);
        let written = stamp.as_ref().map_or_else(|| WrittenDate::parse(text), |stamp| stamp.date);
        let date = match written.map(|written| date_of(written, today)) {
            Some(Err(cause)) => return Some(Err(cause.to_owned())),
            Some(Ok(date)) => Some(date),
            None => named_day.filter(|_| stamp.is_some() || text.is_empty()),
        };
        let Some(stamp) = stamp else {
            let [from_s, until_s] =
                [date?, date?.tomorrow().ok()?].map(|day| self.unix_s(day.into(), None));
            return Some(Ok(Covered {
                from_s: from_s?,
                length_s: until_s? - from_s?,
                is_of_any_day: false,
            }));
        };
        let since_midnight = SignedDuration::try_from_secs_f64(stamp.at_s).ok()?;
        let time = DateTime::from(date.unwrap_or(today)).checked_add(since_midnight).ok()?;
        let from_s = match stamp.has_zone {
            true => seconds(TimeZone::UTC.to_timestamp(time).ok()?),
            false => self.unix_s(time, zone_name)?,
        };
        let length_s = if stamp.at_s.fract() != 0.0 {
            0.001
        } else if stamp.has_seconds {
            1.0
        } else {
            60.0
        };
        Some(Ok(Covered { from_s, length_s, is_of_any_day: date.is_none() }))
    }

    /// When the clocks go back an hour comes twice, and the zone's name tells which is meant.
    fn unix_s(&self, time: DateTime, zone_name: Option<&str>) -> Option<f64> {
        let readings = self.zone.0.to_ambiguous_timestamp(time);
        let is_named = |at_s: &f64| {
            zone_name.is_none_or(|name| {
                self.zone.full(*at_s).to_lowercase().ends_with(&format!(" {name}"))
            })
        };
        [readings.compatible(), readings.later()].into_iter().flatten().map(seconds).find(is_named)
    }
}

fn seconds(time: jiff::Timestamp) -> f64 {
    time.as_millisecond() as f64 / 1e3
}

/// A date with no year is of this year, or of the last if that is nearer.
fn date_of(written: WrittenDate, today: Date) -> Result<Date, &'static str> {
    match [DateOrder::DayFirst, DateOrder::MonthFirst].map(|order| written.near(today, order)) {
        [Some(a), Some(b)] if a != b && !written.has_dots() => {
            Err("that date could have the day or the month first; write it as 2025-03-31")
        }
        [Some(date), _] if !written.has_year() && date.year() > today.year() => {
            Ok(date.saturating_sub(Span::new().years(1)))
        }
        [a, b] => a.or(b).ok_or("that date needs its year"),
    }
}

/// Reads `10 min ago`, `2h` or `-1 day`.
fn ago_s(text: &str) -> Option<f64> {
    let span: Span = text.parse().ok().filter(|_| !text.contains(':'))?;
    Some(span.to_duration(SpanRelativeTo::days_are_24_hours()).ok()?.as_secs_f64().abs())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// At noon on Monday 27 October 2025, the day after the clocks went back.
    fn calendar() -> Calendar {
        let zone = Zone(TimeZone::posix("CET-1CEST,M3.5.0,M10.5.0/3").unwrap());
        Calendar { zone, now_s: 1_761_562_800.0, run_starts_s: None }
    }

    #[test]
    fn times_are_read_as_people_type_them() {
        let calendar = calendar();
        for (typed, from, length_s) in [
            ("09:00", "27 09:00:00 CET", 60.0),
            ("9.30", "27 09:30:00 CET", 60.0),
            ("noon", "27 12:00:00 CET", 60.0),
            ("9am", "27 09:00:00 CET", 60.0),
            ("9:00:30 PM", "27 21:00:30 CET", 1.0),
            ("Yesterday at 5 pm", "26 17:00:00 CET", 60.0),
            ("17:00 yesterday", "26 17:00:00 CET", 60.0),
            ("today", "27 00:00:00 CET", 86_400.0),
            ("yesterday", "26 00:00:00 CEST", 90_000.0),
            ("25 October", "25 00:00:00 CEST", 86_400.0),
            ("25 Oct 09:00", "25 09:00:00 CEST", 60.0),
            ("Oct 25th, 9 am", "25 09:00:00 CEST", 60.0),
            ("25/10/2025 09:00", "25 09:00:00 CEST", 60.0),
            ("1.10.2025 09:00", "01 09:00:00 CEST", 60.0),
            ("2025-10-26 02:30:00 CEST", "26 02:30:00 CEST", 1.0),
            ("2025-10-26 02:30:00 CET", "26 02:30:00 CET", 1.0),
            ("2025-10-27T08:00:00Z", "27 09:00:00 CET", 1.0),
            ("2025-10-27T09:00:02.250+01:00", "27 09:00:02 CET", 0.001),
            ("10 min ago", "27 11:50:00 CET", 0.0),
            ("2h", "27 10:00:00 CET", 0.0),
            ("-1 day", "26 12:00:00 CET", 0.0),
            ("1761562800", "27 12:00:00 CET", 0.0),
            ("now", "27 12:00:00 CET", 0.0),
        ] {
            let read = calendar.read(typed).unwrap_or_else(|error| panic!("{typed}: {error}"));
            let expected = (format!("2025-10-{from}"), length_s);
            assert_eq!((calendar.zone.full(read.from_s), read.length_s), expected, "{typed}");
        }
    }

    #[test]
    fn a_date_with_no_year_is_not_of_the_next() {
        let date = |typed, today| date_of(WrittenDate::parse(typed).unwrap(), today).unwrap();
        assert_eq!(date("31 Dec", Date::constant(2026, 1, 2)), Date::constant(2025, 12, 31));
        assert_eq!(date("1 Jan", Date::constant(2025, 10, 27)), Date::constant(2025, 1, 1));
    }

    #[test]
    fn what_is_no_time_or_could_be_two_says_why() {
        for (typed, cause) in [
            ("noonish", "is not a time"),
            ("900", "is not a time"),
            ("25:61", "is not a time"),
            ("09:00 PST", "is not a time"),
            ("today-ish", "is not a time"),
            ("1/2/2025", "the day or the month first"),
        ] {
            assert!(calendar().read(typed).unwrap_err().contains(cause), "{typed}");
        }
    }

    #[test]
    fn a_simulation_has_its_own_day_and_counts_seconds_from_its_start() {
        let calendar = Calendar { run_starts_s: Some(1_761_343_200.0), ..calendar() };
        let from = |typed| calendar.zone.full(calendar.read(typed).unwrap().from_s);
        assert_eq!([from("00:12:30"), from("750")], ["2025-10-25 00:12:30 CEST"; 2]);
    }
}
