//! Many simulated runs, and what they add up to: statistics, comparisons, tuning and plots.
//!
//! Internal to Hoistway: this API may change in any release.

pub mod calculate;
pub mod compare;
mod estimate;
mod figure;
mod page;
pub mod plot;
mod refusal;
mod robots;
mod rows;
mod simulation_page;
pub mod size;
pub mod solve;
mod study;
pub mod tune;
pub mod watch;

pub use estimate::Estimate;
pub use figure::Figure;
pub use page::{Preface, dispatcher_line, traffic_lines};
pub use refusal::Refusal;
pub use robots::{RobotReport, Robots};
pub use study::{Progress, Study, Trial, Trials};
