//! One cell of a workbook, as a text file would have it.

use calamine::{Data, ExcelDateTime};
use jiff::SignedDuration;

use crate::file::clock;

/// A clock that runs past midnight shows a day of the spreadsheet's first year, which is no date.
const FIRST_YEAR_DAYS: f64 = 366.0;

/// It has no line end and no delimiter, and is quoted if it must be.
pub(super) fn text(data: &Data) -> String {
    match data {
        Data::DateTime(moment) => date_and_time(moment),
        // A date alone is its midnight.
        Data::DateTimeIso(iso) if !iso.contains(':') => format!("{}T00:00:00", on_one_line(iso)),
        Data::DurationIso(iso) => match iso.parse::<SignedDuration>() {
            Ok(duration) => clock::written(duration.as_secs_f64()),
            Err(_) => quoted(iso),
        },
        other => quoted(&other.to_string()),
    }
}

pub(super) fn on_one_line(text: &str) -> String {
    text.replace(char::is_control, " ")
}

fn quoted(text: &str) -> String {
    let text = on_one_line(text);
    if text.contains('"') { format!("\"{}\"", text.replace('"', "\"\"")) } else { text }
}

fn date_and_time(moment: &ExcelDateTime) -> String {
    if moment.is_duration() || moment.as_f64() < FIRST_YEAR_DAYS {
        return clock::written(moment.as_f64() * 86_400.0);
    }
    let (year, month, day, hours, minutes, seconds, ms) = moment.to_ymd_hms_milli();
    format!("{year}-{month:02}-{day:02} {hours:02}:{minutes:02}:{seconds:02}.{ms:03}")
}
