//! Clock times, with or without a date and a zone. Files and flags share them.

use jiff::{
    SignedDuration,
    civil::Time,
    fmt::strtime::{self, Meridiem},
};

use super::{WrittenDate, number::is_digits};

/// No time is longer, so longer text is not searched for one.
const MAX_BYTES: usize = 100;

/// A time on the clock.
pub struct Stamp {
    /// From midnight, in UTC if it has a zone.
    pub at_s: f64,
    /// Whether its seconds are written.
    pub has_seconds: bool,
    /// Its date, if it has one.
    pub date: Option<WrittenDate>,
    /// Whether it has a zone.
    pub has_zone: bool,
}

impl Stamp {
    /// Reads `[date] time [am|pm] [zone]`.
    pub fn parse(text: &str) -> Option<Self> {
        if text.len() > MAX_BYTES || is_period(text) {
            return None;
        }
        let text = text.to_ascii_lowercase();
        let packed = text.split_at_checked(8).filter(|_| text.get(..14).is_some_and(is_digits));
        let gaps = text.match_indices([' ', 't', '_', ',', '-']);
        let apart = gaps.map(|(at, _)| (&text[..at], &text[at + 1..]));
        Self::after_date(&text, false).or_else(|| {
            packed.into_iter().chain(apart).find_map(|(date, time)| {
                let stamp = Self::after_date(time, true)?;
                Some(Self { date: Some(WrittenDate::parse(date)?), ..stamp })
            })
        })
    }

    fn after_date(text: &str, has_date: bool) -> Option<Self> {
        let suffix = text.trim_start_matches(|c: char| c.is_ascii_digit() || ":.,h".contains(c));
        let clock = for_jiff(&text[..text.len() - suffix.len()]);
        let suffix = suffix.trim().replace('.', "");
        let half = suffix.get(..2).and_then(half_of_day);
        let zone = suffix[half.map_or(0, |_| 2)..].trim();
        let digits = Vec::from_iter(clock.split([':', '.', 'h']).map(str::len));
        let format = match (clock.chars().find(|c| !c.is_ascii_digit()), &digits[..]) {
            (Some(':'), [_, _]) => "%H:%M",
            (Some(':'), _) => "%H:%M:%S%.f",
            (Some('h'), [_, 2]) => "%Hh%M",
            (Some('.'), [1 | 2, 2]) => "%H.%M",
            (Some('.'), [1 | 2, 2, 2, ..]) => "%H.%M.%S%.f",
            (_, [6, ..]) if has_date => "%H%M%S%.f",
            _ => half.map(|_| "%H")?,
        };
        let since_midnight = match (strtime::parse(format, &clock), half) {
            (Ok(mut time), _) if half.is_none() || matches!(time.hour(), Some(1..=12)) => {
                time.set_meridiem(half);
                time.to_time().ok()?.duration_since(Time::midnight())
            }
            (Err(_), None) if is_stopwatch(&clock) => clock.parse::<SignedDuration>().ok()?,
            _ => return None,
        };
        Some(Self {
            at_s: since_midnight.as_secs_f64() - offset_s(zone)?,
            has_seconds: format.contains("%S"),
            date: None,
            has_zone: !zone.is_empty(),
        })
    }
}

/// With a point for a comma, and at most the nine decimals that jiff reads.
fn for_jiff(clock: &str) -> String {
    let clock = clock.replace(',', ".");
    let end = clock.rfind('.').map_or(clock.len(), |point| point + 10);
    let is_excess = clock.get(end..).is_some_and(is_digits);
    if is_excess { clock[..end].to_owned() } else { clock }
}

/// Reads `AM` or `p.m.`.
pub(super) fn half_of_day(text: &str) -> Option<Meridiem> {
    strtime::parse("%p", text.replace(['.', ' '], "")).ok()?.meridiem()
}

/// Whether it ends as `08:00-08:05` does. After a date, an end that could be a zone is one.
pub(super) fn is_period(text: &str) -> bool {
    let check = || {
        let (start, end) = text.rsplit_once(['-', '–'])?;
        let (date, start) = start.trim().rsplit_once([' ', 'T']).unwrap_or(("", start));
        let (end, start) = (in_sixties(end.trim())?, in_sixties(start.trim())?);
        let is_zone = !date.is_empty() && end % 30.0 == 0.0 && end <= 12.0 * 60.0;
        Some(end > start && !is_zone)
    };
    check().unwrap_or(false)
}

/// The seconds in `m:ss[.f]`, or the minutes in `h:mm`.
pub(super) fn in_sixties(text: &str) -> Option<f64> {
    let (sixties, rest) = text.split_once(':')?;
    let rest = Time::strptime("%H:%M:%S%.f", format!("0:0:{}", for_jiff(rest))).ok()?;
    let rest = rest.duration_since(Time::midnight()).as_secs_f64();
    Some(60.0 * f64::from(sixties.parse::<u16>().ok()?) + rest)
}

/// Seconds as `hh:mm:ss`, with milliseconds if there are any.
pub(super) fn written(at_s: f64) -> String {
    let ms = (at_s.abs() * 1e3).round() as u64;
    let (sign, s) = (if at_s < 0.0 { "-" } else { "" }, ms / 1000);
    let text = format!("{sign}{:02}:{:02}:{:02}.{:03}", s / 3600, s / 60 % 60, s % 60, ms % 1000);
    text.trim_end_matches(".000").to_owned()
}

/// Whether it is `h:mm:ss`, with hours that may run on past 24.
fn is_stopwatch(clock: &str) -> bool {
    clock.split_once(':').and_then(|(_, rest)| in_sixties(rest)).is_some_and(|at_s| at_s < 3600.0)
}

/// Reads `z`, `+01:00` or `gmt-5`. No zone is no offset.
fn offset_s(zone: &str) -> Option<f64> {
    let offset = ["z", "utc", "gmt"].iter().find_map(|utc| zone.strip_prefix(utc)).unwrap_or(zone);
    let Some((sign, digits)) = offset.split_at_checked(1) else {
        return offset.is_empty().then_some(0.0);
    };
    let digits = digits.replace(':', "");
    let hhmm = if digits.len() <= 2 { format!("{digits:0>2}00") } else { format!("{digits:0>4}") };
    Some(strtime::parse("%z", format!("{sign}{hhmm}")).ok()?.offset()?.seconds().into())
}

impl WrittenDate {
    /// Reads a cell of a date column, which may also have a time of day, or count the days. A day
    /// of the week counts from Monday.
    pub(super) fn parse_cell(cell: &str) -> Option<Self> {
        Self::parse_day(cell).or_else(|| Stamp::parse(cell)?.date)
    }
}
