//! Clock times, with or without a date and a zone.

use super::{
    date::{self, Days},
    number::{is_digits, whole},
};

/// A time on the clock.
pub struct Stamp {
    /// From midnight, in UTC if it has a zone.
    pub at_s: f64,
    /// Its date, if it has one.
    pub date: Option<Days>,
    /// Whether it has a zone.
    pub has_zone: bool,
    /// It is written as `0:30`, which could as well be minutes and seconds.
    pub(super) is_short: bool,
}

impl Stamp {
    /// Reads a clock time in any form that a passenger file may have it.
    pub fn parse(text: &str) -> Option<Self> {
        parse(text, None)
    }
}

/// Before noon, or after.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Half {
    Am,
    Pm,
}

impl Half {
    /// Reads `AM` or `p.m.`.
    pub(super) fn parse(text: &str) -> Option<Self> {
        match text.to_ascii_lowercase().replace(['.', ' '], "").as_str() {
            "am" => Some(Self::Am),
            "pm" => Some(Self::Pm),
            _ => None,
        }
    }

    fn hours(self, on_the_clock: i64) -> Option<i64> {
        let hours = on_the_clock % 12 + if self == Self::Pm { 12 } else { 0 };
        (1..=12).contains(&on_the_clock).then_some(hours)
    }
}

/// Reads `[date] h:mm[:ss[.f]] [am|pm] [zone]`. A `half` from another column fills in for none.
pub(super) fn parse(text: &str, half: Option<Half>) -> Option<Stamp> {
    if is_period(text) {
        return None;
    }
    let text = text.to_ascii_lowercase();
    let text = if text.contains(':') { text } else { with_colons(&text, half.is_some())? };
    let is_clock = |c: char| c.is_ascii_digit() || matches!(c, ':' | '.' | ',');
    let before = text[..text.find(':')?].trim_end_matches(|c: char| c.is_ascii_digit());
    let rest = &text[before.len()..];
    let (clock, suffix) = rest.split_at(rest.find(|c| !is_clock(c)).unwrap_or(rest.len()));
    let (hours, minutes, seconds) = match clock.split(':').collect::<Vec<_>>()[..] {
        [hours, minutes] => (whole(hours)?, minutes, None),
        [hours, minutes, seconds] => (whole(hours)?, minutes, Some(seconds)),
        _ => return None,
    };
    let suffix = suffix.trim().replace('.', "");
    let own_half = ["am", "pm"].into_iter().find(|half| suffix.starts_with(half));
    let zone = suffix[own_half.map_or(0, str::len)..].trim();
    let own_half = own_half.and_then(Half::parse);
    let hours = match own_half {
        Some(half) => half.hours(hours)?,
        None if hours >= 24 && seconds.is_none() => return None,
        None => half.and_then(|half| half.hours(hours)).unwrap_or(hours),
    };
    let minutes = whole(minutes).filter(|&minutes| minutes < 60)?;
    let minutes = 60 * hours + minutes - offset_minutes(zone)?;
    Some(Stamp {
        at_s: 60.0 * minutes as f64 + second(seconds.unwrap_or("0"))?,
        date: if before.is_empty() { None } else { Some(date::parse(date::without_hour(before))?) },
        has_zone: !zone.is_empty(),
        is_short: seconds.is_none() && hours == 0 && own_half.or(half).is_none(),
    })
}

/// Whether it ends as `08:00-08:05` does. After a date, an end that could be a zone is one.
pub(super) fn is_period(text: &str) -> bool {
    let minutes = |clock: &str| {
        let (hours, minutes) = clock.trim().split_once(':')?;
        Some(60 * whole(hours)? + whole(minutes)?)
    };
    let check = || {
        let (start, end) = text.rsplit_once(['-', '–'])?;
        let (date, start) = start.trim().rsplit_once([' ', 'T']).unwrap_or(("", start));
        let (end, start) = (minutes(end)?, minutes(start)?);
        let is_zone = !date.is_empty() && end % 30 == 0 && end <= 12 * 60;
        Some(end > start && !is_zone)
    };
    check().unwrap_or(false)
}

/// Reads `m:ss[.f]`.
pub(super) fn parse_minutes(text: &str) -> Option<Stamp> {
    let (minutes, seconds) = text.split_once(':')?;
    let at_s = 60.0 * whole(minutes)? as f64 + second(seconds)?;
    Some(Stamp { at_s, date: None, has_zone: false, is_short: false })
}

fn second(text: &str) -> Option<f64> {
    text.replace(',', ".").parse().ok().filter(|second| (0.0..61.0).contains(second))
}

/// Rewrites `20250331T083000`, `31.03.2025 08.30.00`, `8h30`, `8.30 am` and `8 am`.
fn with_colons(text: &str, has_half: bool) -> Option<String> {
    let packed = text.replacen(['t', ' ', '_'], "", 1);
    if let Some((digits, rest)) = packed.split_at_checked(14).filter(|parts| is_digits(parts.0)) {
        let (date, hours, minutes) = (&digits[..8], &digits[8..10], &digits[10..12]);
        return Some(format!("{date} {hours}:{minutes}:{}{rest}", &digits[12..]));
    }
    let end = text.trim_end_matches(|c: char| !c.is_ascii_digit()).len();
    let (text, suffix) = text.split_at(end);
    let (date, clock) = text.split_at(text.rfind(' ').map_or(0, |space| space + 1));
    let has_half = has_half || Half::parse(suffix).is_some();
    let parts: Vec<&str> = clock.split(['.', 'h']).collect();
    let is_clock = whole(parts[0]).is_some_and(|hours| hours < 24)
        && parts[1..].iter().all(|part| part.len() == 2)
        && (has_half || parts.len() == 3 || parts.len() == 2 && !is_number(date, clock));
    let minutes = if parts.len() == 1 { ":00" } else { "" };
    is_clock.then(|| format!("{date}{}{minutes}{suffix}", parts.join(":")))
}

/// Alone, `8.30` is a number. After a date it is not, and neither is `8h30`.
fn is_number(date: &str, clock: &str) -> bool {
    date.is_empty() && !clock.contains('h')
}

fn offset_minutes(zone: &str) -> Option<i64> {
    let offset = ["z", "utc", "gmt"].iter().find_map(|utc| zone.strip_prefix(utc)).unwrap_or(zone);
    if offset.is_empty() {
        return Some(0);
    }
    let digits = offset.strip_prefix(['+', '-'])?.replace(':', "");
    let hhmm = whole(&digits)? * if digits.len() <= 2 { 100 } else { 1 };
    let minutes = (hhmm < 2400 && hhmm % 100 < 60).then_some(hhmm / 100 * 60 + hhmm % 100)?;
    Some(if offset.starts_with('-') { -minutes } else { minutes })
}
