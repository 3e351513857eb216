//! Buildings, calls, motion and the car state machine. No sockets and no clock.
//!
//! Internal to Hoistway: this API may change in any release.

mod assignment;
mod building;
mod car;
mod destination;
mod landing;
mod level;
mod matrix;
mod motion;
mod set;
mod state;
pub mod text;
mod time;
mod work;

pub use assignment::{Assignment, CallId, Order, Revision};
pub use building::{
    BUILT_IN, Building, BuildingError, BuildingFile, ByButton, ByLanding, CallError, CarBank,
    CarSize, CarSpec, DoorTimes, EnergySettings, KeypadChoice, Keypads, LEAST_KILOGRAMS, Label,
    Layout, MAX_CARS, MAX_FLOORS, MAX_NAME_CHARS, Occupancy, Openings, Use, people_a_trip,
};
pub use car::{Car, Condition, DoorEvent, Imperfections, Passage, Sensors, Step};
pub use destination::DestinationCall;
pub use landing::{CarId, Direction, HallCall, Landing};
pub use level::Level;
pub use matrix::{CallMatrix, CallRow};
pub use motion::{Flight, Motion};
pub use set::{CarSet, LandingSet, LevelSet, Set};
pub use state::{Abilities, CarState, Doors, Fault, Limitations, Mode};
pub use time::Time;
pub use work::Work;
