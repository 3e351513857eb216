//! What the group makes of its cars' reports.

mod course;
pub(crate) mod load;
pub(crate) mod repeats;
pub(crate) mod track;
pub(crate) mod visit;
pub(crate) mod watchdog;
