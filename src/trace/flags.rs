//! READING: what a passenger file leaves open.

use clap::{
    Args,
    builder::{PossibleValuesParser, TypedValueParser},
};
use hoistway_passengers::{Choices, Columns, DateOrder, Remedy, TimeUnit};

/// The two values of a flag, each with its name.
type Values<T> = [(&'static str, T); 2];

const DATE_ORDERS: Values<DateOrder> =
    [("dmy", DateOrder::DayFirst), ("mdy", DateOrder::MonthFirst)];
const DECIMAL_MARKS: Values<char> = [("point", '.'), ("comma", ',')];

#[derive(Args)]
#[command(next_help_heading = "Reading --trace")]
pub(crate) struct ReadingFlags {
    /// Which columns to read, by header or by position from 1, such as time=Pressed,origin=2;
    /// also destination=, people= and date=
    #[arg(long, value_name = "WHAT=COLUMN,...")]
    columns: Option<Columns>,

    /// What the times mean: ms, s, min, h, day, hh.mm, hhmm, hhmmss, hh:mm or mm:ss
    /// [default: as the header says, or else s]
    #[arg(long, value_name = "UNIT")]
    time_unit: Option<TimeUnit>,

    /// Each time is the gap since the row above
    #[arg(long)]
    gaps: bool,

    /// Whether the day or the month comes first in dates such as 1/4/25
    #[arg(long, value_name = "ORDER", value_parser = one_of(DATE_ORDERS))]
    date_order: Option<DateOrder>,

    /// What marks the decimals in times such as 1,234
    #[arg(long, value_name = "MARK", value_parser = one_of(DECIMAL_MARKS))]
    decimal_mark: Option<char>,

    /// Play a file that was refused because its times or floors look like a mistake
    #[arg(long)]
    as_written: bool,

    /// Which sheet of a workbook [default: the only one that holds passengers]
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,

    /// Count and name the rows that cannot be played, and play the rest
    #[arg(long)]
    skip_bad_rows: bool,
}

impl ReadingFlags {
    pub(crate) fn choices(&self) -> Choices {
        Choices {
            columns: self.columns.clone().unwrap_or_default(),
            time_unit: self.time_unit,
            are_gaps: self.gaps,
            date_order: self.date_order,
            decimal_mark: self.decimal_mark,
            is_as_written: self.as_written,
            sheet: self.sheet.clone(),
            skip_bad_rows: self.skip_bad_rows,
        }
    }

    /// The flags that make a child process choose the same sheet.
    pub(crate) fn for_child(&self) -> impl Iterator<Item = String> {
        let columns = self.columns.clone().map(Remedy::Columns);
        let others = [self.time_unit.map(Remedy::TimeUnit), self.sheet.clone().map(Remedy::Sheet)];
        let chosen = [columns].into_iter().chain(others).flatten();
        chosen.map(|choice| flag_for(&choice).join("="))
    }
}

/// The flag that makes this choice, and its value if it has one.
pub(super) fn flag_for(remedy: &Remedy) -> Vec<String> {
    let (flag, value) = match remedy {
        Remedy::Columns(columns) => ("--columns", Some(columns.to_string())),
        Remedy::TimeUnit(unit) => ("--time-unit", Some(unit.to_string())),
        Remedy::Gaps => ("--gaps", None),
        Remedy::DateOrder(order) => ("--date-order", name_of(order, DATE_ORDERS)),
        Remedy::DecimalMark(mark) => ("--decimal-mark", name_of(mark, DECIMAL_MARKS)),
        Remedy::AsWritten => ("--as-written", None),
        Remedy::Sheet(name) => ("--sheet", Some(name.clone())),
        Remedy::SkipBadRows => ("--skip-bad-rows", None),
    };
    [flag.to_owned()].into_iter().chain(value).collect()
}

fn one_of<T: Copy + Send + Sync + 'static>(values: Values<T>) -> impl TypedValueParser<Value = T> {
    let [first, second] = values;
    PossibleValuesParser::new([first.0, second.0])
        .map(move |name| if name == first.0 { first.1 } else { second.1 })
}

fn name_of<T: PartialEq>(value: &T, values: Values<T>) -> Option<String> {
    values.iter().find(|named| named.1 == *value).map(|named| named.0.to_owned())
}
