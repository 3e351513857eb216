//! Why a button is lit, and why it has the car that it has.

use hoistway_journal::{Event, Kind};
use hoistway_model::CarId;

use crate::{
    Lit,
    buttons::Buttons,
    cars::{Callers, Cars, why_unavailable},
    context::Context,
    promises::{Itinerary, Promises},
};

/// A call that the journal meets later than this was lit before the group started.
const JUST_NOW_S: f64 = 1.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Holder {
    Car(CarId),
    /// The call waits for the next plan.
    Undecided,
    /// No plan can give it a car.
    Nobody,
}

/// The parts of the group that the reasons are read from.
pub(crate) struct Reasons<'a> {
    pub(crate) cars: &'a Cars,
    pub(crate) buttons: &'a Buttons,
    pub(crate) promises: &'a Promises,
    pub(crate) cx: &'a Context,
}

impl Reasons<'_> {
    pub(super) fn lighting(&self, lit: &Lit) -> Event {
        // After a car with room, people count as waiting since it closed, and as having declined it.
        let Callers { since, declined } = lit.callers;
        let follows_full_car = since != lit.lit_at && declined.is_empty()
            || lit.lit_at - since > self.buttons.calls.press_again_within_s();
        let age_s = self.cx.now - lit.lit_at;
        let reason = if lit.id.0 < self.cx.setup.first_id && age_s > JUST_NOW_S {
            Some(format!("it comes from the store, and has been lit for {age_s:.0} s"))
        } else {
            follows_full_car.then(|| "a full car has just left people behind".to_owned())
        };
        let (priority, cars) = (lit.is_priority, self.cars.doings(lit.call));
        Event { reason, follows_full_car, priority, cars, ..lit.event(Kind::Lit, self.cx) }
    }

    pub(super) fn holder(&self, lit: &Lit) -> Holder {
        match lit.holder {
            Some(car) => Holder::Car(car),
            None if self.buttons.candidates(lit, self.cars, self.cx).is_empty() => Holder::Nobody,
            None => Holder::Undecided,
        }
    }

    pub(super) fn change_of_holder(
        &self,
        lit: &Lit,
        before: Holder,
        after: Holder,
    ) -> Option<Event> {
        let lost = |car: CarId| {
            let why = why_unavailable(&self.cars[car]).unwrap_or_else(|| "lost it".to_owned());
            format!("car {} {why}", self.cx.name(car))
        };
        let (kind, reason) = match (before, after) {
            _ if before == after => return None,
            (Holder::Car(from), Holder::Car(to)) => (Kind::Moved, self.why_moved(lit, from, to)),
            (_, Holder::Car(car)) => (Kind::Assigned, self.itinerary(car).expected(lit.call)),
            (Holder::Car(car), Holder::Undecided) => (Kind::WithoutCar, lost(car)),
            (Holder::Car(car), Holder::Nobody) => {
                (Kind::WithoutCar, format!("{}, and {}", lost(car), self.why_no_car(lit)))
            }
            (_, Holder::Nobody) => (Kind::WithoutCar, self.why_no_car(lit).to_owned()),
            (_, Holder::Undecided) => return None,
        };
        let car = lit.holder.map(|car| self.cx.name(car));
        Some(Event { car, ..lit.event(kind, self.cx) }.because(reason))
    }

    fn why_no_car(&self, lit: &Lit) -> &'static str {
        if self.buttons.stuck.is_resting(lit.call) {
            "the button is stuck, so cars come to it less often"
        } else if (self.cx.building.answering(lit.call) & self.cars.available).is_empty() {
            "no car that could answer it is available"
        } else {
            "a car that this button has held for long must leave first"
        }
    }

    fn why_moved(&self, &Lit { call, .. }: &Lit, from: CarId, to: CarId) -> String {
        let (old, new) = (&self.cars[from], &self.cars[to]);
        let (from_id, to_id) = (&old.spec().id, &new.spec().id);
        if let Some(why) = why_unavailable(old) {
            format!("car {from_id} {why}")
        } else if old.state().full && old.faces(call.landing) {
            format!("car {from_id} is full as it comes to the floor")
        } else if old.repeats.bars(call, self.cx.now) {
            format!("this button has held car {from_id} for long, and must let it go")
        } else if new.is_loading(call) || new.is_arriving(call) {
            format!("car {to_id} is stopping there, before car {from_id}")
        } else {
            let [was_s, is_s] =
                [from, to].map(|car| self.itinerary(car).arrival_s(call).unwrap_or_default());
            let gain =
                if is_s < was_s { "" } else { ", but the dispatcher finds this better overall" };
            format!("it should come in {is_s:.0} s, against {was_s:.0} s for car {from_id}{gain}")
        }
    }

    fn itinerary(&self, car: CarId) -> Itinerary<'_> {
        let Self { cars, buttons, promises, cx } = *self;
        Itinerary { car: &cars[car], promises, buttons, cx, now: cx.now }
    }
}
