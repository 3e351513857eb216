//! What a time means, and the words in which files say so.

use std::{fmt, str::FromStr};

use hoistway_model::text::lists;

use super::cell::words;

/// What a bare number in the time column means, or which way `12:34` is meant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TimeUnit {
    /// Milliseconds.
    Millisecond,
    /// Seconds.
    Second,
    /// Minutes.
    Minute,
    /// Hours.
    Hour,
    /// Days, as a spreadsheet counts them: 0.375 is nine o'clock.
    Day,
    /// `8.30` is half past eight.
    HhDotMm,
    /// `830` is half past eight.
    Hhmm,
    /// `83000` is half past eight.
    Hhmmss,
    /// `0:30` is half past midnight.
    HhColonMm,
    /// `0:30` is thirty seconds.
    MmColonSs,
}

/// Each unit's name, and the other words for it.
const NAMES: [(TimeUnit, &str, &str); 10] = [
    (TimeUnit::Millisecond, "ms", "msec msecs millis millisecond milliseconds"),
    (TimeUnit::Second, "s", "sec secs second seconds sek sekunden secondes segundos"),
    (TimeUnit::Minute, "min", "m mins minute minutes minuten minutos minuti"),
    (TimeUnit::Hour, "h", "hr hrs hour hours stunden heures horas"),
    (TimeUnit::Day, "day", "d days"),
    (TimeUnit::HhDotMm, "hh.mm", "h.mm hh,mm h,mm"),
    (TimeUnit::Hhmm, "hhmm", "hmm"),
    (TimeUnit::Hhmmss, "hhmmss", "hmmss"),
    (TimeUnit::HhColonMm, "hh:mm", "h:mm h:m h:min hr:min hours:minutes"),
    (TimeUnit::MmColonSs, "mm:ss", "m:ss m:s min:s min:sec minutes:seconds"),
];

impl TimeUnit {
    /// The unit that a word in lower case stands for.
    pub(super) fn named(word: &str) -> Option<Self> {
        let found = NAMES.iter().find(|(_, name, others)| *name == word || lists(others, word));
        found.map(|unit| unit.0)
    }

    /// The unit that a header or a row of units gives, as in `Time (min)` or `[hh.mm]`.
    pub(super) fn mentioned_in(text: &str) -> Option<Self> {
        let lowercase = text.to_lowercase();
        let patterns = lowercase.split(|c: char| !c.is_alphabetic() && !":.,".contains(c));
        let mut patterns = patterns.map(|p| p.trim_matches([':', '.', ',']));
        match patterns.find(|pattern| pattern.contains([':', '.', ',']) && is_format(pattern)) {
            Some(format) => Self::named(format.trim_end_matches(".f").trim_end_matches(".sss")),
            None => Self::leading(text)
                .or_else(|| Self::leading(bracketed(text)?))
                .or_else(|| Self::trailing(text)),
        }
    }

    /// As in `Minutes since 8:00`, or `in s`. Before other words, a day is a date.
    fn leading(text: &str) -> Option<Self> {
        let words = words(text);
        match &words[usize::from(words.first()? == "in")..] {
            [word] if word == "hh" => Some(Self::Hour),
            [word] if word == "mm" => Some(Self::Minute),
            [word, ..] if word != "day" => Self::named(word),
            _ => None,
        }
    }

    /// As in `time_ms` or `Time in minutes`, but not `Time of day` or `Time in peak hour`.
    fn trailing(text: &str) -> Option<Self> {
        let words = words(text);
        let [.., before, last] = &words[..] else { return None };
        let is_phrase = words.iter().any(|word| lists("in of into past per", word));
        let is_unit = before == "in" || !is_phrase && bracketed(text).is_none();
        let is_singular = lists("day hour minute second", last);
        Self::named(last).filter(|_| is_unit || !is_singular && bracketed(text).is_none())
    }

    /// The seconds in a bare number. A time of day counts from midnight.
    pub(super) fn seconds(self, value: f64) -> Option<f64> {
        let clock = |hhmmss: f64| {
            let hhmm = (hhmmss / 100.0).floor();
            let (hours, minutes) = ((hhmm / 100.0).floor(), hhmm % 100.0);
            let seconds = hhmmss - 100.0 * hhmm;
            let is_time = (0.0..=240_000.0).contains(&hhmmss) && minutes < 60.0 && seconds < 60.0;
            is_time.then_some(3600.0 * hours + 60.0 * minutes + seconds)
        };
        let whole = |value: f64| Some(value.round()).filter(|whole| (whole - value).abs() < 1e-6);
        match self {
            // Dividing gives 860 ms as exactly 0.86 s, which multiplying by 0.001 need not.
            Self::Millisecond => Some(value / 1e3),
            Self::Second | Self::HhColonMm | Self::MmColonSs => Some(value),
            Self::Minute => Some(value * 60.0),
            Self::Hour => Some(value * 3600.0),
            // Spreadsheets keep a time to the millisecond, and print a day to nine decimals or so.
            Self::Day => Some((value * 86_400e3).round() / 1e3),
            Self::HhDotMm => clock(100.0 * whole(100.0 * value)?),
            Self::Hhmm => clock(100.0 * whole(value)?),
            Self::Hhmmss => clock(value),
        }
    }

    /// Whether a bare number in this unit is a time on the clock.
    pub(super) fn is_time_of_day(self) -> bool {
        matches!(self, Self::HhDotMm | Self::Hhmm | Self::Hhmmss)
    }

    /// Whether it says anything about a bare number.
    pub(super) fn is_for_numbers(self) -> bool {
        !matches!(self, Self::HhColonMm | Self::MmColonSs)
    }
}

/// What stands in the first brackets.
pub(super) fn bracketed(text: &str) -> Option<&str> {
    text.split_once(['(', '['])?.1.split([')', ']']).next().map(str::trim)
}

/// Whether the text is a pattern for clock times, such as `hh:mm:ss` or `min:sec`.
fn is_format(text: &str) -> bool {
    let is_part = |part| lists("hh mm ss sss f", part) || TimeUnit::named(part).is_some();
    text.split([':', '.', ',']).all(is_part)
}

impl fmt::Display for TimeUnit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(NAMES.iter().find(|unit| unit.0 == *self).map_or("", |unit| unit.1))
    }
}

impl FromStr for TimeUnit {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        Self::named(&text.trim().to_lowercase())
            .ok_or_else(|| format!("the units are {}", NAMES.map(|unit| unit.1).join(", ")))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_header_gives_its_unit() {
        for (header, unit) in [
            ("time_s", "s"),
            ("timeMs", "ms"),
            ("Time [min.]", "min"),
            ("Minutes since 8:00", "min"),
            ("Time of day (h)", "h"),
            ("Time (days)", "day"),
            ("Time (HH.MM)", "hh.mm"),
            ("time_hhmmss", "hhmmss"),
            ("Time (mm:ss)", "mm:ss"),
            ("Time (h:mm)", "hh:mm"),
            ("Time (h:mm:ss)", ""),
            ("Time of day in seconds", "s"),
            ("Seconds into day", "s"),
            ("Time (p.m.)", ""),
            ("Time in peak hour", ""),
            ("Time of day", ""),
            ("Day and time", ""),
            ("Time", ""),
        ] {
            let found = TimeUnit::mentioned_in(header).map(|unit| unit.to_string());
            assert_eq!(found.unwrap_or_default(), unit, "{header}");
        }
    }

    #[test]
    fn a_time_of_day_has_no_minute_past_59() {
        assert_eq!(TimeUnit::HhDotMm.seconds(8.3), Some(30_600.0));
        assert_eq!(TimeUnit::Hhmmss.seconds(85_950.5), Some(32_390.5));
        assert_eq!(TimeUnit::HhDotMm.seconds(8.75), None);
        assert_eq!(TimeUnit::HhDotMm.seconds(8.125), None);
        assert_eq!(TimeUnit::Hhmm.seconds(2500.0), None);
        assert_eq!(TimeUnit::Hhmmss.seconds(85_960.0), None);
    }
}
