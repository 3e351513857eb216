//! Passengers: generated or read from a file, played against cars, and measured.
//!
//! Internal to Hoistway: this API may change in any release.

mod crowd;
mod file;
mod meter;
mod operation;
mod overload;
mod report;
mod traffic;
mod trip;

pub use crowd::{Action, Answer, Crowd, Habits, StuckButton, Ticket};
pub use file::{
    Choices, Columns, DateOrder, FileError, FileFacts, MAX_FILE_BYTES, PassengerFile, ReadColumns,
    Remedy, Stamp, TOO_LARGE, TimeUnit, WrittenDate, inert_cell, io_error, workbook, write_rows,
    write_trips,
};
pub use meter::Meter;
pub use operation::{Energy, Operation, Queue};
pub use overload::Overload;
pub use report::{Report, Summary, turned_away};
pub use traffic::{FIVE_MINUTES_S, Mix, Pattern, Period, Traffic, TrafficError, homes};
pub use trip::{MAX_PASSENGERS, Outcome, Trip};
