//! Destination calls. Each is one party's request, and the car that it is told is a promise.
//!
//! A promise is always for the car's next stop at that landing in that direction. So people need
//! only look for their car's letter, and a car is never promised to more of them than fit.

mod changes;
mod pickups;
mod receipts;
mod riders;
mod saved;
#[cfg(test)]
mod tests;
mod words;

use hoistway_journal::Kind;
use hoistway_model::{CallId, CarId, DestinationCall, HallCall, Time};
pub use hoistway_store::Cause;
use hoistway_store::Receipt;

use self::receipts::Receipts;
pub(super) use self::riders::{Riders, Turnouts, total};
use super::{Group, Output, Placed, Refusal, ServedCall};

/// The most destination calls that may be open in a group. It bounds the time of a decision.
pub const MAX_DESTINATION_CALLS: usize = 1000;
/// The most from one landing, so that a keypad that floods leaves room for the others.
pub const MAX_CALLS_FROM_A_LANDING: usize = 200;
/// A landing may have this many even when the group is at its limit, so that a flood which names
/// several landings shuts no other keypad.
const CALLS_KEPT_FOR_A_LANDING: usize = 4;
/// On a network, the reply takes about this long to reach the party, in wall time.
const REPLY_WALL_S: f64 = 0.05;

/// Who places a destination call.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sender<'a> {
    /// The name in their certificate, or nothing.
    pub name: &'a str,
    /// The same in each retry of one request, or nothing.
    pub request_id: &'a str,
    /// Whether they vouch for a trip to a locked floor, and may.
    pub is_authorised: bool,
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

/// An open destination call.
#[derive(Clone, Debug)]
pub(super) struct Promise {
    receipt: Receipt,
    pub(super) call: DestinationCall,
    /// The hall call that a car answers to pick them up.
    pub(super) button: HallCall,
    sender: String,
    pub(super) placed_at: Time,
    /// When the party will have reached the cars.
    ready_at: Time,
    pub(super) car: Option<CarId>,
    stage: Stage,
    /// Why it last lost a car.
    pub(super) cause: Option<Cause>,
    /// Whether its car has stood open at the landing, to go its way, since it was promised.
    has_seen_car: bool,
    /// Set while it comes from the store, and what its car did meanwhile is not known.
    stored: Option<Stored>,
}

/// Where a party was when its call was stored.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Stored {
    Walking,
    AtTheCars,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Stage {
    /// No car has been told of it.
    Untold,
    /// Its car has been sent this hall call.
    Sent(Pickup),
    /// Its car opened for it at this time, and is still open.
    Boarding(Time),
}

/// Pickups are in the order of their sending. Ids alone are not, if the store was read late.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
struct Pickup {
    sent_at: Time,
    id: CallId,
}

#[derive(Debug)]
pub(super) struct Promises {
    /// Oldest first.
    open: Vec<Promise>,
    ended: Receipts,
    /// Until then, a car that has not been heard from since the start keeps its stored promises.
    pub(super) awaits_cars_until: Time,
    /// When a door hold next ends, a hall call falls due, or the wait for the cars is over.
    pub(super) next_wake: Time,
}

impl Promise {
    pub(super) fn id(&self) -> CallId {
        CallId(self.receipt.id)
    }

    pub(super) fn is_boarding(&self) -> bool {
        matches!(self.stage, Stage::Boarding(_))
    }
}

impl Promises {
    pub(super) fn new(now: Time) -> Self {
        Self {
            open: Vec::new(),
            ended: Receipts::default(),
            awaits_cars_until: now,
            next_wake: Time::NEVER,
        }
    }

    pub(super) fn iter(&self) -> impl ExactSizeIterator<Item = &Promise> + Clone {
        self.open.iter()
    }

    pub(super) fn is_empty(&self) -> bool {
        self.open.is_empty()
    }

    pub(super) fn of_car(&self, car: CarId) -> impl Iterator<Item = &Promise> + Clone {
        self.iter().filter(move |promise| promise.car == Some(car))
    }

    fn place_of(&self, id: CallId) -> Option<usize> {
        self.iter().position(|promise| promise.id() == id)
    }
}

impl Group {
    /// Opens a destination call, and promises it a car if one is in service and has room. A retry
    /// gives the id of the first call again, whether or not that is still open.
    pub fn key_in(
        &mut self,
        call: DestinationCall,
        sender: Sender<'_>,
        now: Time,
    ) -> Result<Placed, Refusal> {
        self.building.check_destination_call(call)?;
        let mut receipt = receipts::receipt(&self.building, call, sender);
        let mut known =
            self.promises.iter().map(|it| &it.receipt).chain(self.promises.ended.iter());
        if let Some(first) =
            receipt.request.and_then(|_| known.find(|it| it.request == receipt.request))
        {
            let placed = Placed { id: CallId(first.id), already_lit: true };
            return if first.asked == receipt.asked { Ok(placed) } else { Err(Refusal::ReusedId) };
        }
        drop(known);
        self.check_open()?;
        self.check_unlocked(call.destination, sender.is_authorised)?;
        self.check_limits(call)?;
        receipt.id = self.calls.new_id().0;
        self.priority_share.count_call();
        if call.is_priority {
            self.priority_share.count_priority();
        }
        self.open_promise(self.new_promise(receipt, call, sender.name, now), None);
        self.promise_changed(now);
        if let Some(new) = self.promises.open.last().filter(|new| new.car.is_none()).cloned() {
            self.note(|group| group.without_car(&new, None));
        }
        Ok(Placed { id: CallId(receipt.id), already_lit: false })
    }

    /// Cancels a destination call, and says whether it was open. With `only_of`, it must be one
    /// that was placed under that name.
    pub fn withdraw(
        &mut self,
        id: CallId,
        only_of: Option<&str>,
        now: Time,
    ) -> Result<bool, Refusal> {
        let Some(place) = self.promises.place_of(id) else {
            // It may be in a store that has yet to be read.
            if self.acts.is_store_unread && self.acts.withdrawn.len() < MAX_DESTINATION_CALLS {
                self.acts.withdrawn.insert((id.0, only_of.map(str::to_owned)));
                self.save_due = true;
            }
            return Ok(false);
        };
        if only_of.is_some_and(|name| name != self.promises.open[place].sender) {
            return Err(Refusal::NotTheSender);
        }
        self.end_promise(place, Ending::Cancelled, now);
        self.promise_changed(now);
        Ok(true)
    }

    /// The open destination calls, oldest first, and the car of each.
    pub fn promises(&self) -> impl ExactSizeIterator<Item = (CallId, Option<CarId>)> {
        self.promises.iter().map(|promise| (promise.id(), promise.car))
    }

    pub(super) fn recall_promises(&mut self, now: Time) {
        while !self.promises.is_empty() {
            self.end_promise(0, Ending::Recalled, now);
        }
    }

    fn check_limits(&self, call: DestinationCall) -> Result<(), Refusal> {
        let from_here = self.promises.iter().filter(|it| it.call.origin == call.origin).count();
        if from_here >= MAX_CALLS_FROM_A_LANDING {
            let place =
                format!("destination calls from floor {:?}", self.building.label(call.origin));
            Err(Refusal::TooMany(MAX_CALLS_FROM_A_LANDING, place))
        } else if self.promises.open.len() >= MAX_DESTINATION_CALLS
            && from_here >= CALLS_KEPT_FOR_A_LANDING
        {
            Err(Refusal::TooMany(MAX_DESTINATION_CALLS, "destination calls in a group".to_owned()))
        } else {
            Ok(())
        }
    }

    fn new_promise(
        &self,
        receipt: Receipt,
        call: DestinationCall,
        sender: &str,
        placed_at: Time,
    ) -> Promise {
        Promise {
            button: call.hall_call(&self.building),
            receipt,
            call,
            sender: sender.to_owned(),
            placed_at,
            ready_at: self.ready_at(call, placed_at),
            car: None,
            stage: Stage::Untold,
            cause: None,
            has_seen_car: false,
            stored: None,
        }
    }

    /// When a party that is told its car at `told` will have walked to it.
    fn ready_at(&self, call: DestinationCall, told: Time) -> Time {
        let reply_s =
            if self.setup.heartbeats { REPLY_WALL_S * self.setup.time_scale } else { 0.0 };
        told + (reply_s + self.building.walk_s(call.is_accessible))
    }

    fn open_promise(&mut self, promise: Promise, reason: Option<&str>) {
        self.note(|group| group.keying(&promise, reason));
        self.promises.open.push(promise);
    }

    fn end_promise(&mut self, place: usize, ending: Ending, now: Time) {
        let promise = self.promises.open.remove(place);
        let (id, call, mut waited_until) = (promise.id(), promise.button, now);
        if let (Ending::Answered, Some(car), Stage::Boarding(opened)) =
            (ending, promise.car, promise.stage)
        {
            waited_until = opened.max(promise.placed_at);
            self.members[car.index()].riders.admit(promise.call);
            let served =
                ServedCall { id, call, car, lit_at: promise.placed_at, answered_at: waited_until };
            self.outputs.push_back(Output::Served(served));
        }
        let kind = match ending {
            Ending::Answered => Kind::Answered,
            Ending::Cancelled => Kind::Cancelled,
            Ending::Recalled => Kind::Recalled,
        };
        self.note(|group| group.end_of(&promise, kind, waited_until));
        self.outputs.push_back(Output::Ended(id, ending));
        self.promises.ended.keep(promise.receipt);
        self.save_due = true;
    }
}
