//! Times as people read them.

use jiff::{Timestamp, ZonedDateTime, tz::TimeZone};

/// The time zone in which times are shown.
#[derive(Clone, Debug)]
pub struct Zone(pub TimeZone);

impl Zone {
    /// That of `TZ` or of the system, or else UTC.
    pub fn local() -> Self {
        Self(TimeZone::try_system().unwrap_or(TimeZone::UTC))
    }

    /// A time that no calendar has is taken as 1970.
    pub fn at(&self, unix_s: f64) -> ZonedDateTime {
        let time = Timestamp::from_millisecond((unix_s * 1e3).round() as i64).unwrap_or_default();
        time.to_zoned_datetime(self.0.clone())
    }

    /// `09:00:02`.
    pub fn clock(&self, unix_s: f64) -> String {
        self.at(unix_s).strftime("%H:%M:%S").to_string()
    }

    /// `2025-03-31 09:00:02 CEST`.
    pub fn full(&self, unix_s: f64) -> String {
        self.at(unix_s).strftime("%Y-%m-%d %H:%M:%S %Z").to_string()
    }

    /// `2025-03-31T09:00:02.250+02:00`.
    pub fn rfc_3339(&self, unix_s: f64) -> String {
        self.at(unix_s).strftime("%Y-%m-%dT%H:%M:%S%.3f%:z").to_string()
    }

    /// When the day of this time began.
    pub fn midnight_before(&self, unix_s: f64) -> f64 {
        self.at(unix_s).start_of_day().map_or(unix_s, |start| start.timestamp().as_second() as f64)
    }
}
