//! Destination calls as the store keeps them, and back.

use hoistway_model::{CallError, CallId, DestinationCall, Time};
use hoistway_store::{Progress, Receipt, SavedPromise};

use super::{Pickup, Promise, Stage, Stored, receipts::Receipts};
use crate::group::Group;

/// How long cars get to join a controller that has started, in wall time.
const REJOIN_WALL_S: f64 = 3.0;

impl Group {
    /// The open calls and the receipts.
    pub(in crate::group) fn save_promises(&self, now: Time) -> (Vec<SavedPromise>, Vec<Receipt>) {
        let open = self.promises.iter().map(|promise| self.saved_promise(promise, now));
        (open.collect(), self.promises.ended.iter().copied().collect())
    }

    fn saved_promise(&self, promise: &Promise, now: Time) -> SavedPromise {
        let DestinationCall { origin, destination, people, is_accessible, is_priority } =
            promise.call;
        let (pickup, opened) = match promise.stage {
            Stage::Untold => (None, None),
            Stage::Sent(pickup) => (Some(pickup), None),
            Stage::Boarding(opened) => (None, Some(opened)),
        };
        SavedPromise {
            receipt: promise.receipt,
            origin: self.building.label(origin).to_owned(),
            destination: self.building.label(destination).to_owned(),
            people,
            accessible: is_accessible,
            priority: is_priority,
            sender: promise.sender.clone(),
            placed_at_s: self.setup.wall_s(promise.placed_at),
            car: promise.car.map(|car| self.id(car).to_owned()),
            pickup_id: pickup.map(|pickup| pickup.id.0),
            progress: Progress {
                ready_s: Some(promise.ready_at - promise.placed_at),
                is_walking: promise.ready_at > now || promise.stored == Some(Stored::Walking),
                sent_s: pickup.map(|pickup| pickup.sent_at - promise.placed_at),
                opened_s: opened.map(|opened| opened - promise.placed_at),
                cause: promise.cause,
            },
        }
    }

    /// Adds the calls that are not open already. Says which no longer apply, and why.
    pub(in crate::group) fn restore_promises(
        &mut self,
        saved: &[SavedPromise],
        receipts: &[Receipt],
        now: Time,
    ) -> Vec<String> {
        self.promises.awaits_cars_until = now + REJOIN_WALL_S * self.setup.time_scale;
        self.promises.ended = Receipts::default();
        for receipt in receipts {
            if self.promises.place_of(CallId(receipt.id)).is_none() {
                self.promises.ended.keep(*receipt);
            }
        }
        let mut dropped = Vec::new();
        for call in saved {
            if self.promises.place_of(CallId(call.receipt.id)).is_none()
                && let Err(why) = self.restore_promise(call, now)
            {
                let SavedPromise { origin, destination, .. } = call;
                dropped.push(format!(
                    "the destination call from {origin:?} to {destination:?}: {why}"
                ));
            }
        }
        self.promises.open.sort_by(|a, b| a.placed_at.0.total_cmp(&b.placed_at.0));
        if self.fire_recall {
            self.recall_promises(now);
        }
        dropped
    }

    fn restore_promise(&mut self, saved: &SavedPromise, now: Time) -> Result<(), CallError> {
        let (origin, destination) =
            (self.building.landing(&saved.origin)?, self.building.landing(&saved.destination)?);
        let call = DestinationCall {
            origin,
            destination,
            people: saved.people,
            is_accessible: saved.accessible,
            is_priority: saved.priority,
        };
        self.building.check_trip(origin, destination)?;
        let placed_at = self.setup.time_at(saved.placed_at_s, now);
        if let Err(CallError(why)) = self.building.check_destination_call(call) {
            self.calls.light_since(call.hall_call(&self.building), placed_at);
            return Err(CallError(format!("{why}; its hall button is lit instead")));
        }
        let mut promise = self.new_promise(saved.receipt, call, &saved.sender, placed_at);
        let car = saved.car.as_ref().and_then(|id| self.building.car_named(id).ok());
        promise.car = self.cars_that_make(call).find(|&it| Some(it) == car);
        let Progress { ready_s, is_walking, sent_s, opened_s, cause } = saved.progress;
        // The clocks or the time scale may have changed, and no step can be later than it would be now.
        let after = |after_s: f64| now.min(placed_at + after_s);
        promise.ready_at = ready_s
            .map_or(promise.ready_at, |ready_s| self.ready_at(call, now).min(placed_at + ready_s));
        promise.cause = cause;
        if promise.car.is_some() {
            promise.stored = Some(if is_walking { Stored::Walking } else { Stored::AtTheCars });
            if let Some(id) = saved.pickup_id.map(CallId) {
                promise.stage = Stage::Sent(Pickup { sent_at: after(sent_s.unwrap_or(0.0)), id });
                self.calls.reserve(id);
            } else if let Some(opened_s) = opened_s {
                promise.stage = Stage::Boarding(after(opened_s));
            }
        }
        self.calls.reserve(promise.id());
        self.open_promise(promise, Some("it comes from the store"));
        Ok(())
    }
}
