//! What the user can settle, where a file leaves it open.

use std::{fmt, str::FromStr};

use strum::{Display, EnumIter, EnumString, IntoEnumIterator, IntoStaticStr};

use super::{DateOrder, TimeUnit};

/// How to read a passenger file. By default everything is guessed.
#[derive(Clone, Debug, Default)]
pub struct Choices {
    /// Which columns to read.
    pub columns: Columns,
    /// What the times mean. It overrides the file's own word.
    pub time_unit: Option<TimeUnit>,
    /// Whether each time counts from the row above.
    pub are_gaps: bool,
    /// Which comes first in dates that could be read both ways.
    pub date_order: Option<DateOrder>,
    /// What marks the decimals in times such as `1,234`: a point or a comma.
    pub decimal_mark: Option<char>,
    /// Whether to play trips that show a common mistake, and not refuse the file.
    pub is_as_written: bool,
    /// Which sheet of a workbook to read.
    pub sheet: Option<String>,
    /// Whether to leave out the rows that cannot be played, and not refuse the file.
    pub skip_bad_rows: bool,
}

/// One choice that settles a refusal.
#[derive(Clone, Debug, PartialEq)]
pub enum Remedy {
    /// A value for [`Choices::columns`].
    Columns(Columns),
    /// A value for [`Choices::time_unit`].
    TimeUnit(TimeUnit),
    /// [`Choices::are_gaps`].
    Gaps,
    /// A value for [`Choices::date_order`].
    DateOrder(DateOrder),
    /// A value for [`Choices::decimal_mark`].
    DecimalMark(char),
    /// [`Choices::is_as_written`].
    AsWritten,
    /// A value for [`Choices::sheet`].
    Sheet(String),
    /// [`Choices::skip_bad_rows`].
    SkipBadRows,
}

/// What a column is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Display, EnumIter, EnumString, IntoStaticStr)]
#[strum(serialize_all = "lowercase")]
pub(super) enum Role {
    #[strum(to_string = "time", serialize = "time_s")]
    Time,
    #[strum(to_string = "origin", serialize = "from")]
    Origin,
    #[strum(to_string = "destination", serialize = "to")]
    Destination,
    People,
    Date,
}

impl Role {
    pub(super) const REQUIRED: [Self; 3] = [Self::Time, Self::Origin, Self::Destination];
}

/// One column, as the user points to it.
#[derive(Clone, Debug, PartialEq, Display)]
pub(super) enum Column {
    #[strum(transparent)]
    Named(String),
    /// Counted from 1.
    #[strum(transparent)]
    Position(usize),
    /// The file has no such column, whatever its header says.
    #[strum(to_string = "none")]
    Absent,
}

/// The columns that the user has chosen, written `time=request_time,origin=Floor,destination=5`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Columns(Box<[Option<Column>; 5]>);

impl Columns {
    pub(super) fn get(&self, role: Role) -> Option<&Column> {
        self.0[role as usize].as_ref()
    }

    pub(super) fn with(mut self, role: Role, column: Column) -> Self {
        self.0[role as usize] = Some(column);
        self
    }
}

impl fmt::Display for Columns {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let item = |role: Role| Some(format!("{role}={}", self.get(role)?));
        f.write_str(&Vec::from_iter(Role::iter().filter_map(item)).join(","))
    }
}

impl FromStr for Columns {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let mut items: Vec<(Role, String)> = Vec::new();
        for part in text.split(',').filter(|part| !part.trim().is_empty()) {
            match (part.split_once('='), items.last_mut()) {
                (Some((role, column)), _) => {
                    let roles = "time, origin, destination, people or date";
                    let unknown = |_| format!("{:?} is not {roles}", role.trim());
                    let role = role.trim().to_lowercase().parse().map_err(unknown)?;
                    items.push((role, column.to_owned()));
                }
                // A header may have a comma in it.
                (None, Some((_, column))) => *column += &format!(",{part}"),
                (None, None) => return Err("write time=NAME,origin=NAME,destination=3".to_owned()),
            }
        }
        items.into_iter().try_fold(Self::default(), |columns, (role, text)| {
            let text = text.trim();
            let column = match text.parse() {
                _ if columns.get(role).is_some() => return Err(format!("{role} is given twice")),
                _ if text.is_empty() => return Err(format!("{role} needs a header or a position")),
                Ok(0) => return Err("positions count from 1".to_owned()),
                Ok(position) => Column::Position(position),
                Err(_) if text == "none" && !Role::REQUIRED.contains(&role) => Column::Absent,
                Err(_) => Column::Named(text.to_owned()),
            };
            Ok(columns.with(role, column))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_are_read_as_people_type_them() {
        let columns: Columns = "To = 5, time=Time, local ,people=none,".parse().unwrap();
        assert_eq!(columns.to_string(), "time=Time, local,destination=5,people=none");
    }

    #[test]
    fn a_wrong_choice_of_columns_says_why() {
        for (text, cause) in [
            ("1,2,3", "write time=NAME"),
            ("when=1", "\"when\" is not time"),
            ("time=0", "from 1"),
            ("time=", "needs a header"),
            ("from=1,origin=2", "origin is given twice"),
        ] {
            assert!(text.parse::<Columns>().unwrap_err().contains(cause), "{text}");
        }
    }
}
