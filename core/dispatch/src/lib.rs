//! Decides which car answers which hall call. No sockets and no clock.
//!
//! A [`Snapshot`] of what the controller can see goes into a [`Dispatcher`], and a [`Decision`]
//! comes out. Internal to Hoistway: this API may change in any release.

mod allocator;
mod car_view;
mod demand;
mod dispatcher;
mod heuristic;
mod lookahead;
mod manifest;
mod objective;
mod parking;
mod party;
#[cfg(test)]
mod rig;
mod route;
mod search;
mod searched;
mod settings;
mod shortlist;
mod snapshot;

pub use allocator::{Allocator, Choice};
pub use car_view::{CarView, Phase};
pub use demand::{Demand, Forecast, Learnt, Pattern};
pub use dispatcher::Dispatcher;
pub use manifest::{CountedStop, Manifest};
pub use parking::parking_call;
pub use party::{Headcount, Party};
pub use route::{Leg, Route, Stop, Turning};
pub use search::MAX_EXACT_CALLS;
pub use settings::{Kind, Objective, Overrides, Settings, SettingsError, Switch};
pub use snapshot::{Decision, LitCall, Snapshot};
