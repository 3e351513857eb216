//! One destination call, and how far it has come.

use hoistway_dispatch::Party;
use hoistway_journal::{Event, Kind};
use hoistway_model::{Building, CallError, CallId, CarId, CarSet, DestinationCall, HallCall, Time};
use hoistway_store::{Cause, Progress, Receipt, SavedPromise};

use super::riders::scaled;
use crate::context::Context;

/// On a network, the reply takes about this long to reach the party, in wall time.
const REPLY_WALL_S: f64 = 0.05;

/// An open destination call.
#[derive(Clone, Debug)]
pub struct Promise {
    /// What was keyed in.
    pub call: DestinationCall,
    /// The hall call that a car answers to pick them up.
    pub button: HallCall,
    /// When it was keyed in. For a party that a full car has just left behind, that is the first time.
    pub placed_at: Time,
    /// The car that is promised.
    pub car: Option<CarId>,
    /// Why it last lost a car, if it has.
    pub cause: Option<Cause>,
    pub(super) receipt: Receipt,
    pub(super) sender: String,
    /// When the party will have reached the cars.
    pub(super) ready_at: Time,
    pub(super) stage: Stage,
    /// Whether its car has stood open at the landing, to go its way, since it was promised.
    pub(super) has_seen_car: bool,
    /// Set after a restart or a freeze, until it is known what its car did meanwhile.
    pub(super) stored: Option<Stored>,
}

/// Where a party was when the controller last knew of its car.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Stored {
    Walking,
    AtTheCars,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Stage {
    /// No car has been told of it.
    Untold,
    /// Its car has been sent this hall call.
    Sent(Pickup),
    /// Its car opened for it at this time, and is still open.
    Boarding(Time),
}

/// Pickups are in the order of their sending. Ids alone are not, if the store was read late.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(super) struct Pickup {
    pub(super) sent_at: Time,
    pub(super) id: CallId,
}

impl Promise {
    pub(crate) fn new(
        receipt: Receipt,
        call: DestinationCall,
        sender: &str,
        cx: &Context,
        placed_at: Time,
    ) -> Self {
        Self {
            call,
            button: call.hall_call(&cx.building),
            placed_at,
            car: None,
            cause: None,
            receipt,
            sender: sender.to_owned(),
            ready_at: ready_at(call, cx, placed_at),
            stage: Stage::Untold,
            has_seen_car: false,
            stored: None,
        }
    }

    /// Names it.
    pub fn id(&self) -> CallId {
        CallId(self.receipt.id)
    }

    /// Whether its car stands open for it.
    pub fn is_boarding(&self) -> bool {
        matches!(self.stage, Stage::Boarding(_))
    }

    /// Notes that its car has not been heard from since this time.
    pub(super) fn lose_sight(&mut self, since: Time) {
        self.stored.get_or_insert(if self.ready_at > since {
            Stored::Walking
        } else {
            Stored::AtTheCars
        });
    }

    /// The hall call that its car has been sent for it, and has yet to answer.
    pub(super) fn pickup(&self) -> Option<(Pickup, HallCall)> {
        let Stage::Sent(pickup) = self.stage else { return None };
        Some((pickup, self.button))
    }

    /// The cars that serve both of its landings, and are large enough.
    pub(crate) fn cars_that_suit(&self, building: &Building) -> CarSet {
        let cars = building.connecting(self.call.origin, self.call.destination).iter();
        cars.filter(|&car| building.car(car).capacity >= self.call.people).collect()
    }

    /// Its people as the dispatcher sees them, multiplied by `turnout`.
    pub(super) fn party(&self, turnout: f64, building: &Building, now: Time) -> Party {
        let party = Party::new(building, self.call);
        Party {
            count: scaled(party.count, turnout),
            age_s: (now - self.placed_at).max(0.0),
            ready_s: (self.ready_at - now).max(0.0),
            ..party
        }
    }

    /// It leaves out who sent the call, and whether it is accessible, since either could tell who the
    /// passenger is.
    pub(super) fn event(&self, kind: Kind, cx: &Context) -> Event {
        Event {
            call_id: Some(self.id().0),
            car: self.car.map(|car| cx.name(car)),
            destination: Some(cx.label(self.call.destination)),
            people: Some(self.call.people),
            ..cx.at_button(kind, self.button)
        }
    }

    pub(super) fn save(&self, cx: &Context) -> SavedPromise {
        let (pickup, opened) = match self.stage {
            Stage::Untold => (None, None),
            Stage::Sent(pickup) => (Some(pickup), None),
            Stage::Boarding(opened) => (None, Some(opened)),
        };
        SavedPromise {
            receipt: self.receipt,
            origin: cx.label(self.call.origin),
            destination: cx.label(self.call.destination),
            people: self.call.people,
            accessible: self.call.is_accessible,
            priority: self.call.is_priority,
            sender: self.sender.clone(),
            placed_at_s: cx.setup.wall_s(self.placed_at),
            car: self.car.map(|car| cx.name(car)),
            pickup_id: pickup.map(|pickup| pickup.id.0),
            progress: Progress {
                ready_s: Some(self.ready_at - self.placed_at),
                is_walking: self.ready_at > cx.now || self.stored == Some(Stored::Walking),
                sent_s: pickup.map(|pickup| pickup.sent_at - self.placed_at),
                opened_s: opened.map(|opened| opened - self.placed_at),
                cause: self.cause,
            },
        }
    }

    /// A stored call, if some car still makes its trip. It keeps its car if that still suits it.
    pub(super) fn restore(saved: &SavedPromise, cx: &Context) -> Result<Self, CallError> {
        let call = DestinationCall {
            origin: cx.building.landing(&saved.origin)?,
            destination: cx.building.landing(&saved.destination)?,
            people: saved.people,
            is_accessible: saved.accessible,
            is_priority: saved.priority,
        };
        cx.building.check_trip(call.origin, call.destination)?;
        let placed_at = cx.setup.time_at(saved.placed_at_s, cx.now);
        let mut promise = Self::new(saved.receipt, call, &saved.sender, cx, placed_at);
        let car = saved.car.as_ref().and_then(|id| cx.building.car_named(id).ok());
        promise.car = car.filter(|&car| promise.cars_that_suit(&cx.building).contains(car));
        let Progress { ready_s, is_walking, sent_s, opened_s, cause } = saved.progress;
        // The clocks or the time scale may have changed, and no step can be later than it would be cx.now.
        let after = |after_s: f64| cx.now.min(placed_at + after_s);
        let stored_ready_at =
            ready_s.map(|ready_s| ready_at(call, cx, cx.now).min(placed_at + ready_s));
        (promise.ready_at, promise.cause) = (stored_ready_at.unwrap_or(promise.ready_at), cause);
        if promise.car.is_some() {
            promise.stored = Some(if is_walking { Stored::Walking } else { Stored::AtTheCars });
            if let Some(id) = saved.pickup_id.map(CallId) {
                // Whatever the clocks say, its answer must not count for a party that this run has met.
                let sent_at = after(sent_s.unwrap_or(0.0)).min(cx.started);
                promise.stage = Stage::Sent(Pickup { sent_at, id });
            } else if let Some(opened_s) = opened_s {
                promise.stage = Stage::Boarding(after(opened_s));
            }
        }
        Ok(promise)
    }
}

/// When a party that is told its car at `told` will have walked to it.
pub(super) fn ready_at(call: DestinationCall, cx: &Context, told: Time) -> Time {
    let reply_s = if cx.setup.heartbeats { REPLY_WALL_S * cx.setup.time_scale } else { 0.0 };
    told + (reply_s + cx.building.walk_s(call.is_accessible))
}
