//! Why a group says no.

use hoistway_access::Denied;
use hoistway_model::{CallError, Mode};
use hoistway_store::CannotCarry;

/// Why the group will not do as it was asked. Nothing has changed.
#[derive(Debug, thiserror::Error)]
pub enum Refusal {
    /// The request makes no sense in this building.
    #[error(transparent)]
    Invalid(#[from] CallError),
    /// The sender lacks the right.
    #[error(transparent)]
    Denied(#[from] Denied),
    /// What the store holds for another group cannot be taken over.
    #[error(transparent)]
    CannotCarry(#[from] CannotCarry),
    /// Nobody may be left waiting at a lit button in a fire.
    #[error("the group is in fire recall, and takes no calls until that is lifted")]
    FireRecall,
    /// The trip goes to the floor with this label, and is not authorised.
    #[error("floor {0:?} is locked, and the trip is not authorised")]
    Locked(String),
    /// Another instance holds the car, and is still heard from.
    #[error("car {0:?} is held by another instance that is still sending heartbeats")]
    Claimed(String),
    /// A request id came before with another call.
    #[error("was already used for a different call")]
    ReusedId,
    /// So many of these are open.
    #[error("past the limit of {0} open {1}; try again in a few seconds")]
    TooMany(usize, String),
    /// Someone else placed the destination call.
    #[error("only the certificate that placed a destination call, or an operator, may cancel it")]
    NotTheSender,
    /// Someone else made the reservation.
    #[error("the reservation was made under another certificate")]
    NotTheHolder,
    /// A reservation of that name is open, and is not the same.
    #[error(
        "another reservation is open under this session; renew or release that one, or use another name"
    )]
    SessionInUse,
    /// No car that would do can be reserved.
    #[error("{0} in its hello that it can be reserved")]
    NoAbleCar(String),
    /// The car with this id has come for the holder of a reservation.
    #[error("car {0:?} is reserved, and goes only where its holder sends it")]
    Reserved(String),
    /// The car with this id is in a mode that allows no calls.
    #[error("car {0:?} is in {mode} mode, and takes no calls", mode = mode_in_words(*.1))]
    InMode(String, Mode),
    /// No car that it needs can do it, for the reason given.
    #[error("{0}")]
    Limited(String),
    /// Only a control that is being watched puts lamps out by itself.
    #[error("the group works its cars, so only an operator may put a call out")]
    NotWatching,
    /// An operator has taken out the car with this id, and it shows no sign of a rider.
    #[error("car {0:?} is out of the group, and nobody is known to be in it")]
    OutOfGroup(String),
}

/// As a sentence has it.
pub(crate) fn mode_in_words(mode: Mode) -> String {
    mode.to_string().replace('_', " ")
}
