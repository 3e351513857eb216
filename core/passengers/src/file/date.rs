//! Dates, in any order that their digits allow.

use jiff::civil::Date;

use super::number::{self, whole};

const MONTHS: [&str; 12] =
    ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];
const WEEKDAYS: [&str; 7] = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"];

/// Days since the start of year 0: with the day before the month, and after it. `None` where that
/// gives no date.
pub type Days = [Option<i32>; 2];

/// Reads `2025-03-31`, `31/03/25`, `Mon 31st March 2025`, `31-Mar` or `20250331`.
pub fn parse(date: &str) -> Option<Days> {
    let date = date.to_ascii_lowercase();
    let is_weekday = |part: &str| WEEKDAYS.iter().any(|day| part.starts_with(day));
    let parts = date.split(['-', '/', '.', ',', ' ']).filter(|p| !p.is_empty() && !is_weekday(p));
    let readings = match parts.collect::<Vec<_>>()[..] {
        [all] if all.len() == 8 && all.is_ascii() => [days(&all[..4], &all[4..6], &all[6..]); 2],
        [count, "day" | "days"] => [whole(count).map(|count| count as i32); 2],
        // With no year, any leap year will do.
        [day, month] | [month, day] if named(month).is_some() => [days("2000", month, day); 2],
        [a, b, c] if a.len() == 4 && whole(a).is_some() => [days(a, b, c); 2],
        [a, b, c] if named(a).is_some() => [days(c, a, b); 2],
        [a, b, c] if named(b).is_some() || date.contains('.') => [days(c, b, a); 2],
        [a, b, c] => [days(c, b, a), days(c, a, b)],
        _ => return None,
    };
    readings.iter().any(Option::is_some).then_some(readings)
}

/// Reads a cell of a date column, which may also have a time of day after the date, or be a
/// count of days such as a spreadsheet's.
pub(super) fn parse_cell(cell: &str) -> Option<Days> {
    let before_time = cell.split_once(':').map(|(before, _)| without_hour(before));
    parse(before_time.unwrap_or(cell)).or_else(|| {
        let (count, _) = number::parse(cell)?;
        (count.fract() == 0.0 && (0.0..1e5).contains(&count)).then_some([Some(count as i32); 2])
    })
}

/// The date in `2025-03-31T08`.
pub(super) fn without_hour(text: &str) -> &str {
    let text = text.trim_end_matches(|c: char| c.is_ascii_digit());
    text.trim_end_matches(|c: char| c.is_whitespace() || "Tt,_".contains(c))
}

/// Whether it is a day that programs write before a time that has none.
pub(super) fn is_placeholder(date: Days) -> bool {
    let placeholders = ["1899-12-30", "1899-12-31", "1900-01-01", "1904-01-01", "1970-01-01"];
    date[0] <= days("1970", "1", "1") && placeholders.map(parse).contains(&Some(date))
}

fn named(month: &str) -> Option<i64> {
    MONTHS.iter().zip(1..).find(|(name, _)| month.starts_with(*name)).map(|found| found.1)
}

fn days(year: &str, month: &str, day: &str) -> Option<i32> {
    let year = whole(year)? + if year.len() <= 2 { 2000 } else { 0 };
    let month = named(month).or(whole(month))?;
    let day = ["st", "nd", "rd", "th"].iter().find_map(|end| day.strip_suffix(end)).unwrap_or(day);
    let date = Date::new(year as i16, month.try_into().ok()?, whole(day)?.try_into().ok()?);
    Some((date.ok()?.duration_since(Date::ZERO).as_hours() / 24) as i32)
}
