//! Destination calls. Each is one party's request, and the car that it is told is a promise.
//!
//! A promise is always for the car's next stop at that landing in that direction. So people need
//! only look for their car's letter, and a car is never promised to more of them than fit.

mod allocation;
mod itinerary;
mod left_behind;
mod pickups;
mod promise;
mod riders;

use hoistway_dispatch::Allocator;
use hoistway_journal::{Event, Kind};
use hoistway_model::{CallError, CallId, CarId, CarSet, DestinationCall, Time};
use hoistway_store::{Cause, SavedPromise, SavedState};

pub use self::promise::Promise;
pub(crate) use self::{
    allocation::Allocation,
    itinerary::{Itinerary, snapshot},
    pickups::{Pickups, send_due_pickups},
};
use self::{
    left_behind::LeftBehind,
    promise::Stage,
    riders::{Riders, Turnout},
};
use crate::{
    Ending, Output, Refusal, ServedCall,
    buttons::Buttons,
    cars::Cars,
    context::{Change, Context, tenths},
};

/// The most destination calls that may be open in a group. It bounds the time of a decision.
pub const MAX_DESTINATION_CALLS: usize = 1000;
/// The most from one landing, so that a keypad that floods leaves room for the others.
pub const MAX_CALLS_FROM_A_LANDING: usize = 200;
/// A landing may have this many even when the group is at its limit, so that a flood which names
/// several landings shuts no other keypad.
const CALLS_KEPT_FOR_A_LANDING: usize = 4;

#[derive(Debug)]
pub(crate) struct Promises {
    /// Oldest first.
    open: Vec<Promise>,
    /// The calls that have just come to need a car, each with the one that it had.
    unplaced: Vec<(CallId, Option<CarId>)>,
    /// For each car. Only keypads tell who rides where, so a group without them has none.
    riders: Vec<Riders>,
    turnout: Turnout,
    left_behind: LeftBehind,
    pub(crate) allocator: Allocator,
    /// When a door hold next ends, a hall call falls due, or the wait for the cars is over.
    pub(crate) next_wake: Time,
}

impl Promises {
    pub(crate) fn new(cx: &Context) -> Self {
        let counted = if cx.building.has_keypads() { cx.building.cars().len() } else { 0 };
        Self {
            open: Vec::new(),
            unplaced: Vec::new(),
            riders: vec![Riders::new(); counted],
            turnout: Turnout::default(),
            left_behind: LeftBehind::default(),
            allocator: Allocator::new(cx.building.clone(), &cx.settings),
            next_wake: Time::NEVER,
        }
    }

    pub(crate) fn iter(&self) -> std::slice::Iter<'_, Promise> {
        self.open.iter()
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.open.is_empty()
    }

    pub(crate) fn of_car(&self, car: CarId) -> impl Iterator<Item = &Promise> + Clone {
        self.iter().filter(move |promise| promise.car == Some(car))
    }

    /// The cars that have any.
    pub(crate) fn cars(&self) -> CarSet {
        self.iter().filter_map(|promise| promise.car).collect()
    }

    fn place_of(&self, id: CallId) -> Option<usize> {
        self.iter().position(|promise| promise.id() == id)
    }

    /// Refuses a call that is one too many.
    pub(crate) fn check_room(&self, call: DestinationCall, cx: &Context) -> Result<(), Refusal> {
        let from_here = self.iter().filter(|it| it.call.origin == call.origin).count();
        if from_here >= MAX_CALLS_FROM_A_LANDING {
            let place = format!("destination calls from floor {:?}", cx.label(call.origin));
            Err(Refusal::TooMany(MAX_CALLS_FROM_A_LANDING, place))
        } else if self.open.len() >= MAX_DESTINATION_CALLS && from_here >= CALLS_KEPT_FOR_A_LANDING
        {
            Err(Refusal::TooMany(MAX_DESTINATION_CALLS, "destination calls in a group".to_owned()))
        } else {
            Ok(())
        }
    }

    /// Opens a call that has just been keyed in.
    pub(crate) fn add(&mut self, mut promise: Promise, cars: &Cars, cx: &mut Context) {
        promise.placed_at = self.left_behind.waiting_since(promise.call, cx.now);
        self.unplaced.push((promise.id(), None));
        let reason = (promise.placed_at < cx.now).then_some("a full car has just left them behind");
        self.open(promise, reason, cars, cx);
    }

    fn open(&mut self, promise: Promise, reason: Option<&str>, cars: &Cars, cx: &mut Context) {
        cx.note(|cx| Event {
            cars: cars.doings(promise.button),
            priority: promise.call.is_priority,
            reason: reason.map(str::to_owned),
            ..promise.event(Kind::Keyed, cx)
        });
        cx.retries.remember_open(promise.receipt);
        let place = self.open.partition_point(|other| other.placed_at <= promise.placed_at);
        self.open.insert(place, promise);
    }

    /// Cancels a call, and says whether it was open. With `only_of`, it must be one that was placed
    /// under that name.
    pub(crate) fn withdraw(
        &mut self,
        id: CallId,
        only_of: Option<&str>,
        cx: &mut Context,
    ) -> Result<bool, Refusal> {
        let Some(place) = self.place_of(id) else { return Ok(false) };
        if only_of.is_some_and(|name| name != self.open[place].sender) {
            return Err(Refusal::NotTheSender);
        }
        self.end(place, Ending::Cancelled, cx);
        Ok(true)
    }

    pub(crate) fn recall(&mut self, cx: &mut Context) {
        while !self.is_empty() {
            self.end(0, Ending::Recalled, cx);
        }
    }

    /// Takes its car from a call. An [`Allocation`] must follow, to tell of that and to find another.
    fn take_back(&mut self, place: usize, cause: Cause) {
        let promise = &mut self.open[place];
        (promise.stage, promise.cause, promise.stored) = (Stage::Untold, Some(cause), None);
        self.unplaced.push((promise.id(), promise.car.take()));
    }

    /// Whether any call has lost its car since the last [`Allocation`].
    pub(crate) fn has_unplaced(&self) -> bool {
        !self.unplaced.is_empty()
    }

    fn end(&mut self, place: usize, ending: Ending, cx: &mut Context) {
        let promise = self.open.remove(place);
        let (id, since, mut answered_at) = (promise.id(), promise.placed_at, cx.now);
        if let (Ending::Answered, Some(car), Stage::Boarding(opened)) =
            (ending, promise.car, promise.stage)
        {
            answered_at = opened.max(since);
            self.riders[car.index()].admit(promise.call);
            let call = promise.button;
            cx.put_out(Output::Served(ServedCall { id, call, car, since, answered_at }));
        }
        let kind = match ending {
            Ending::Answered => Kind::Answered,
            Ending::Cancelled => Kind::Cancelled,
            Ending::Recalled => Kind::Recalled,
        };
        cx.note(|cx| Event {
            waited_s: Some(tenths(answered_at - since)),
            ..promise.event(kind, cx)
        });
        cx.put_out(Output::Ended(id, ending));
        cx.retries.remember_ended(promise.receipt);
        // Two runs may each have opened a call for one request. A retry is then for the one that is left.
        let twin = self.iter().find(|it| it.receipt.is_same_request(&promise.receipt));
        if let Some(twin) = twin {
            cx.retries.remember_open(twin.receipt);
        }
        cx.changed(Change::Record);
    }

    pub(crate) fn save(&self, cx: &Context) -> Vec<SavedPromise> {
        self.iter().map(|promise| promise.save(cx)).collect()
    }

    /// Adds the stored calls that are not open already. Says which no longer apply, and why.
    pub(crate) fn restore(
        &mut self,
        saved: &SavedState,
        buttons: &mut Buttons,
        cars: &Cars,
        cx: &mut Context,
    ) -> Vec<String> {
        let ended = saved.receipts.iter().filter(|it| self.place_of(CallId(it.id)).is_none());
        cx.retries.restore(ended.copied());
        let mut dropped = Vec::new();
        for saved @ SavedPromise { origin, destination, .. } in &saved.destination_calls {
            if self.place_of(CallId(saved.receipt.id)).is_none()
                && let Err(why) = self.restore_one(saved, buttons, cars, cx)
            {
                dropped.push(format!(
                    "the destination call from {origin:?} to {destination:?}: {why}"
                ));
            }
        }
        dropped
    }

    fn restore_one(
        &mut self,
        saved: &SavedPromise,
        buttons: &mut Buttons,
        cars: &Cars,
        cx: &mut Context,
    ) -> Result<(), CallError> {
        let promise = Promise::restore(saved, cx)?;
        if let Err(CallError(why)) = cx.building.check_destination_call(promise.call) {
            buttons.calls.light_since(promise.button, promise.placed_at, cx);
            return Err(CallError(format!("{why}; its hall button is lit instead")));
        }
        let ids = promise.pickup().map(|it| it.0.id).into_iter().chain([promise.id()]);
        ids.for_each(|id| cx.ids.reserve(id));
        self.open(promise, Some("it comes from the store"), cars, cx);
        Ok(())
    }
}

#[cfg(test)]
mod tests;
