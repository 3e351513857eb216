//! Clock times and date-times, in whole microseconds so that their differences are exact.

use jiff::civil::Date;

pub(super) const SECOND_US: i64 = 1_000_000;
pub(super) const HOUR_US: i64 = 3600 * SECOND_US;
const DAY_US: i64 = 24 * HOUR_US;
const MONTHS: [&str; 12] =
    ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];

/// One cell's moment.
pub(super) struct Stamp {
    /// With the day before the month, and after it. `None` where that gives no date.
    pub(super) readings_us: [Option<i64>; 2],
    pub(super) has_date: bool,
    pub(super) has_zone: bool,
    /// It is written as `0:30`, which could as well be minutes and seconds.
    pub(super) is_short: bool,
}

/// Reads `[date] h:mm[:ss[.f]] [am|pm] [zone]`. A `date` from another column fills in for none.
pub(super) fn parse(text: &str, date: Option<&str>) -> Option<Stamp> {
    let text = text.to_ascii_lowercase();
    let is_clock = |c: char| c.is_ascii_digit() || matches!(c, ':' | '.' | ',');
    let before = text[..text.find(':')?].trim_end_matches(|c: char| c.is_ascii_digit());
    let rest = &text[before.len()..];
    let (clock, suffix) = rest.split_at(rest.find(|c| !is_clock(c)).unwrap_or(rest.len()));
    let (hours, minutes, seconds) = match clock.split(':').collect::<Vec<_>>()[..] {
        [hours, minutes] => (hours, minutes, None),
        [hours, minutes, seconds] => (hours, minutes, Some(seconds)),
        _ => return None,
    };
    let suffix = suffix.trim().replace('.', "");
    let half = ["am", "pm"].iter().position(|half| suffix.starts_with(half));
    let zone = if half.is_some() { suffix[2..].trim() } else { &suffix };
    let hours = match (whole(hours)?, half) {
        (hours @ 1..=12, Some(half)) => hours % 12 + 12 * half as i64,
        (hours, None) if hours < 24 || seconds.is_some() => hours,
        _ => return None,
    };
    let minutes = whole(minutes).filter(|&minutes| minutes < 60)?;
    let second: f64 =
        seconds.unwrap_or("0").replace(',', ".").parse().ok().filter(|&s| s < 61.0)?;
    let time_us = (hours * 60 + minutes - offset_minutes(zone)?) * 60 * SECOND_US
        + (second * 1e6).round() as i64;

    let own_date = before.trim_end_matches(|c: char| c.is_whitespace() || "t,_".contains(c));
    let date =
        if before.is_empty() { date.filter(|date| !date.is_empty()) } else { Some(own_date) };
    let days = date.map_or(Some([Some(0); 2]), days)?;
    Some(Stamp {
        readings_us: days.map(|day| Some(day? * DAY_US + time_us)),
        has_date: date.is_some(),
        has_zone: !zone.is_empty(),
        is_short: seconds.is_none() && hours == 0 && half.is_none() && date.is_none(),
    })
}

/// At most four digits, so that no sum of them overflows.
fn whole(text: &str) -> Option<i64> {
    let is_plain = text.len() <= 4 && text.bytes().all(|byte| byte.is_ascii_digit());
    text.parse().ok().filter(|_| is_plain)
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

/// Days since the start of year 0, with the day first and with the month first.
fn days(date: &str) -> Option<[Option<i64>; 2]> {
    let date = date.to_ascii_lowercase();
    let parts = date.split(['-', '/', '.', ',', ' ']).filter(|part| !part.is_empty());
    let [a, b, c] = parts.collect::<Vec<_>>()[..] else { return None };
    let named = |month: &str| MONTHS.iter().position(|name| month.starts_with(name));
    let count = |year: &str, month: &str, day: &str| {
        let year = whole(year)? + if year.len() <= 2 { 2000 } else { 0 };
        let month = named(month).map(|index| index as i64 + 1).or(whole(month))?;
        let date = Date::new(year as i16, month.try_into().ok()?, whole(day)?.try_into().ok()?);
        Some(date.ok()?.duration_since(Date::ZERO).as_hours() / 24)
    };
    let readings = if a.len() == 4 && whole(a).is_some() {
        [count(a, b, c); 2]
    } else if named(a).is_some() {
        [count(c, a, b); 2]
    } else if named(b).is_some() || date.contains('.') {
        [count(c, b, a); 2]
    } else {
        [count(c, b, a), count(c, a, b)]
    };
    readings.iter().any(Option::is_some).then_some(readings)
}
