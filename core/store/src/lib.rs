//! What a controller stores, and the state machine that loads, merges and writes it. No disk and
//! no clock: [`Store`] says how a driver supplies both.
//!
//! Internal to Hoistway: this API may change in any release.

mod alert;
mod checksum;
mod clock;
mod contents;
mod epoch;
mod format;
mod history;
mod key;
mod memory;
mod merge;
mod own_folder;
mod parts;
mod records;
mod saved;
mod schedule;
mod store;
mod survey;

pub use alert::{Alert, AlertKind};
pub use checksum::Bytes;
pub use clock::{Boot, CLOCK_IS_SET_FROM_S, Now, WallTime};
pub use contents::{CannotCarry, Notice, Restored};
pub use format::{FORMATS, Formats, Step};
pub use history::{History, Served};
pub use key::{Key, Part};
pub use memory::Memory;
pub use merge::{Acts, LiveState};
pub use own_folder::OwnFolder;
pub use records::{Change, Loaded, Records};
pub use saved::{
    Cause, Progress, Receipt, SavedCall, SavedCar, SavedDemand, SavedLock, SavedPromise,
    SavedReservation, SavedState,
};
pub use schedule::Ticket;
pub use store::{Batch, Event, Request, Setup, Store, Unreadable, WriteError};
pub use survey::{GroupSurvey, Survey};
