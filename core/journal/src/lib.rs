//! The journal: what happened in a group, and why.
//!
//! The group and its driver make [`Event`]s. The driver dates each as an [`Entry`], and a [`Writer`]
//! keeps those in files. From what a [`Reader`] gives back, [`Story`] tells of one call, and
//! [`estimate_trips`] of who travelled.
//!
//! Internal to Hoistway: this API may change in any release.

mod entry;
mod event;
mod files;
mod limit;
mod local;
mod story;
mod timed;
mod trips;

pub use entry::{Entry, Listed};
pub use event::{CarNote, Event, Kind, Stop};
pub use files::{FOLDER, Reader, Writer};
pub use limit::Limit;
pub use local::Zone;
pub use story::{Query, Story, Wanted};
pub use timed::Timed;
pub use trips::{
    EstimatedTrip, bearing_on_trips, draw_trips, estimate_trips, long_queue, tells_of_trips,
};
