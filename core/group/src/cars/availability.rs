//! Why a car is or is not given hall calls.

/// Whether a car is given hall calls, or else why not. It is displayed as `status` names it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display)]
#[strum(serialize_all = "snake_case")]
pub enum Availability {
    /// It is given hall calls.
    Available,
    /// Nothing is heard from it.
    Disconnected,
    /// An operator has taken it out of the group.
    OutOfGroup,
    /// It reports a fault.
    Faulted,
    /// It says that it takes no hall calls, or is in a mode that allows none.
    NotAccepting,
    /// It is in service under another control.
    Watched,
    /// It had work, and was overdue with it.
    Stuck,
    /// One client has it to itself.
    Reserved,
}
