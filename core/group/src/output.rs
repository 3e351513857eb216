//! What a group puts out for its driver.

use std::fmt;

use hoistway_model::{Assignment, CallId, CarId, HallCall, Time};
use hoistway_store::Cause;

/// For how long an ordinary reservation may keep the last car for some trip from everyone else.
pub const LAST_CAR_S: f64 = 180.0;

/// Something for the driver to act on.
#[derive(Clone, Debug, PartialEq)]
pub enum Output {
    /// Send this car its new assignment.
    Assign(CarId, Assignment),
    /// A command has made this. A retry makes nothing.
    New(New),
    /// A car came for a button call or a destination call.
    Served(ServedCall),
    /// A call was moved from one car to another.
    Reassigned(HallCall),
    /// A destination call has been given a car, or has lost the one that it had, or both.
    Promised {
        /// The call.
        id: CallId,
        /// Its car now.
        car: Option<CarId>,
        /// Why it has lost one, if it just has.
        broken: Option<Cause>,
    },
    /// A destination call has ended.
    Ended(CallId, Ending),
    /// The reservation of this session has ended.
    ReservationEnded(String, End),
    /// A car has been found stuck, or with `false` has recovered.
    Stuck(CarId, bool),
    /// A hall button has been found to press itself, or with `false` has recovered.
    StuckButton(HallCall, bool),
}

/// What a command can make.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum New {
    /// A lit button.
    HallCall,
    /// An open destination call.
    DestinationCall,
    /// Priority, for a call of either kind.
    Priority,
    /// An open reservation.
    Reservation,
}

/// A hall call that a car has answered.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ServedCall {
    /// The lighting, or the call of a second car that was sent to the button.
    pub id: CallId,
    /// The button.
    pub call: HallCall,
    /// The car that opened for it.
    pub car: CarId,
    /// Since when its people may have waited. That is before the lighting, if a car had left them behind.
    pub since: Time,
    /// When the answer arrived.
    pub answered_at: Time,
}

/// How a destination call has ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// Its car has opened for it, and has closed again.
    Answered,
    /// Its sender or an operator has withdrawn it.
    Cancelled,
    /// Fire recall has put it out.
    Recalled,
}

/// Why a reservation has ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    /// Its client has released it.
    Released,
    /// An operator has.
    Revoked,
    /// It was not renewed in time.
    Expired,
    /// The group is in fire recall.
    Recalled,
    /// Its car has failed, or has gone into a mode of its own.
    CarUnavailable,
    /// It has had the last car for some trip for [`LAST_CAR_S`].
    LastCar,
}

impl fmt::Display for End {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Released => f.write_str("it was released"),
            Self::Revoked => f.write_str("an operator released it"),
            Self::Expired => f.write_str("it was not renewed in time"),
            Self::Recalled => f.write_str("the group is in fire recall"),
            Self::CarUnavailable => f.write_str("no car can go on with it"),
            Self::LastCar => write!(f, "it had the last car for some trip for {LAST_CAR_S} s"),
        }
    }
}
