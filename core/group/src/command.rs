//! All that a panel, a robot or an operator can ask of a group, and the right that each needs.
//!
//! To clear alerts or to carry records over is to ask the store, so a [`Driver`](crate::Driver) does those.

use std::ops::RangeInclusive;

use hoistway_access::{Act, Denied, Rights};
use hoistway_model::{CallId, CarId, DestinationCall, HallCall, Landing};
use strum::EnumDiscriminants;

/// The leases that a client may ask for, in wall time.
pub const LEASES_WALL_S: RangeInclusive<f64> = 2.0..=60.0;
/// The lease of a client that asks for none.
pub const DEFAULT_LEASE_WALL_S: f64 = 10.0;

/// What is asked for.
#[derive(Clone, Debug, PartialEq, EnumDiscriminants)]
#[strum_discriminants(name(CommandKind), doc = "A [`Command`] without its details.")]
pub enum Command {
    /// Light a hall button. A press of a lit one makes no second call.
    Press {
        /// The button.
        call: HallCall,
        /// Whether it outweighs ordinary calls until a car has answered it.
        is_priority: bool,
    },
    /// Darken a hall button.
    Cancel(HallCall),
    /// Darken a hall button whose lamp the watched control has put out.
    SeeDarkLamp(HallCall),
    /// Have a car light one of its own buttons.
    PressInCar(CarId, Landing),
    /// Open a destination call. It is promised a car at once, if one is in service and has room.
    Key(DestinationCall),
    /// End a destination call. Only an operator may end someone else's.
    Withdraw(CallId),
    /// Put a car back, or with `false` take it out of the group. It then serves only its riders.
    SetInGroup(CarId, bool),
    /// Lock a landing, or with `false` unlock it.
    SetLock(Landing, bool),
    /// Start fire recall, which ends every call and every reservation, or with `false` lift it.
    SetFireRecall(bool),
    /// Open the reservation of this session. Asking for the same again renews it.
    Reserve(String, Booking),
    /// Start the session's lease afresh, and send its car to the landing if one is given.
    Renew(String, Option<Landing>),
    /// End the session's reservation. Only an operator may end someone else's.
    Release(String),
}

impl CommandKind {
    /// The right that any such command needs.
    pub fn right(self) -> Act<'static> {
        match self {
            Self::Press | Self::SeeDarkLamp | Self::PressInCar | Self::Key | Self::Withdraw => {
                Act::Place
            }
            Self::Reserve | Self::Renew | Self::Release => Act::Reserve,
            Self::Cancel | Self::SetInGroup | Self::SetLock | Self::SetFireRecall => Act::Operate,
        }
    }

    /// Whether it is a passenger's call. The journal never says who sent one.
    pub fn is_traffic(self) -> bool {
        matches!(self, Self::Press | Self::SeeDarkLamp | Self::PressInCar | Self::Key)
    }
}

/// What a client wants of a reserved car.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Booking {
    /// Where the car is wanted.
    pub landing: Landing,
    /// A landing that the car must serve too.
    pub destination: Option<Landing>,
    /// The only car that will do.
    pub car: Option<CarId>,
    /// Whether it goes before ordinary reservations, and before the car's promises.
    pub is_urgent: bool,
    /// How long it lasts after each renewal. It must be one of [`LEASES_WALL_S`].
    pub lease_wall_s: f64,
}

impl Booking {
    /// An ordinary reservation of any car, with the usual lease.
    pub fn at(landing: Landing) -> Self {
        let lease_wall_s = DEFAULT_LEASE_WALL_S;
        Self { landing, destination: None, car: None, is_urgent: false, lease_wall_s }
    }
}

/// Who asks.
#[derive(Clone, Copy, Debug)]
pub struct Sender<'a> {
    /// The name in their certificate, or nothing. Their calls and reservations belong to this name.
    pub name: &'a str,
    /// Their name and their address, as in `front-desk at 10.0.0.7`.
    pub who: &'a str,
    /// What they came through, such as `API`.
    pub via: &'a str,
    /// What they may do.
    pub rights: &'a Rights,
}

impl Sender<'_> {
    /// Whoever runs a simulation. They may do anything, and the journal does not name them.
    pub const TRUSTED: Sender<'static> =
        Sender { name: "", who: "", via: "", rights: &Rights::Everything };

    /// What the journal calls them.
    pub fn in_words(&self) -> String {
        format!("{}, through the {}", self.who, self.via)
    }

    pub(crate) fn is_operator(&self, group: &str) -> bool {
        self.rights.check(Act::Operate, group).is_ok()
    }
}

/// A command, and who sends it.
#[derive(Clone, Debug)]
pub struct Request<'a> {
    /// Who asks.
    pub sender: Sender<'a>,
    /// The same in each retry of one request, or nothing.
    pub id: &'a str,
    /// Whether the sender vouches for a trip to a locked landing, as a card reader does.
    pub is_authorised: bool,
    /// What they ask for.
    pub command: Command,
}

impl From<Command> for Request<'_> {
    /// From [`Sender::TRUSTED`].
    fn from(command: Command) -> Self {
        Self::new(Sender::TRUSTED, command)
    }
}

impl<'a> Request<'a> {
    /// One that has no id, and vouches for no trip.
    pub fn new(sender: Sender<'a>, command: Command) -> Self {
        Self { sender, id: "", is_authorised: false, command }
    }

    /// Someone who may authorise no trip is refused even where nothing is locked. So a wrong
    /// certificate shows before the first lock is set.
    pub(crate) fn check_rights(&self, group: &str) -> Result<(), Denied> {
        let has_priority = match self.command {
            Command::Press { is_priority, .. } => is_priority,
            Command::Key(call) => call.is_priority,
            Command::Reserve(_, booking) => booking.is_urgent,
            _ => false,
        };
        let needed = [
            Some(CommandKind::from(&self.command).right()),
            has_priority.then_some(Act::Prioritise),
            self.is_authorised.then_some(Act::Authorise(None)),
        ];
        needed.into_iter().flatten().try_for_each(|act| self.sender.rights.check(act, group))
    }

    /// Whom the journal names for all that comes of it. A panel's name could tell who a passenger is.
    pub(crate) fn asker(&self, group: &str) -> Option<String> {
        match CommandKind::from(&self.command) {
            kind if kind.is_traffic() || self.sender.who.is_empty() => None,
            CommandKind::Withdraw if !self.sender.is_operator(group) => {
                Some("its panel".to_owned())
            }
            _ => Some(self.sender.in_words()),
        }
    }
}

/// What has come of a command that was accepted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reply {
    /// The lighting that a press has started or joined, or the destination call that was keyed in.
    pub call: Option<CallId>,
    /// False if things were so already: the button was lit, or the call to be ended was not open.
    /// A retry of a press has the first reply, and a request for a car call is always a change.
    pub is_change: bool,
}

impl Reply {
    pub(crate) fn of_call(id: CallId, is_change: bool) -> Self {
        Self { call: Some(id), is_change }
    }

    pub(crate) fn changing(is_change: bool) -> Self {
        Self { call: None, is_change }
    }
}

#[cfg(test)]
mod tests;
