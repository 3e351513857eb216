//! Why a button is lit, and why it has the car that it has.

use hoistway_journal::{CarNote, Event, Kind};
use hoistway_model::{CarId, LandingSet};

use crate::{
    Lit,
    buttons::{Buttons, Departure, Left, Wait},
    cars::{Cars, why_kept, why_unavailable},
    context::{Context, tenths},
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
        let wait = self.buttons.calls.wait(lit.call).filter(|wait| wait.open_car.is_none());
        let since = wait.and_then(|wait| self.buttons.waiting_since(wait));
        // They were there before the car began to close.
        let last = wait
            .and_then(|wait| wait.last)
            .filter(|last| since.is_some_and(|it| it < last.at) || last.left == Left::Full);
        let age_s = self.cx.now - lit.lit_at;
        let reason = if lit.id.0 < self.cx.setup.first_id && age_s > JUST_NOW_S {
            Some(format!("it comes from the store, and has been lit for {age_s:.0} s"))
        } else {
            last.map(|last| self.why_pressed_again(last))
        };
        let mut cars = self.cars.doings(lit.call);
        for (car, CarNote(_, doing)) in self.cx.building.car_ids().zip(&mut cars) {
            doing.extend(
                self.why_passed_over(lit, car).map(|why| format!("; passed over, since it {why}")),
            );
        }
        Event {
            reason,
            follows_full_car: last.is_some_and(|last| last.left == Left::Full),
            waited_s: last.and(since).map(|since| tenths(self.cx.now - since)),
            priority: lit.is_priority,
            cars,
            ..lit.event(Kind::Lit, self.cx)
        }
    }

    fn why_pressed_again(&self, Departure { car, left, .. }: Departure) -> String {
        match left {
            Left::Full => "a full car has just left people behind".to_owned(),
            Left::Used => format!("someone has just let car {} go", self.cx.name(car)),
            Left::Unused => format!("nobody has got into car {}", self.cx.name(car)),
        }
    }

    /// The floors that the caller seems to want, in words.
    fn wanted(&self, lit: &Lit) -> Option<(LandingSet, String)> {
        let wanted = self.buttons.calls.wait(lit.call).and_then(Wait::seems_to_want)?;
        let floors = self.cx.building.some_labels_in_short(wanted);
        Some((wanted, format!("the caller seems to want ({floors})")))
    }

    /// Nothing unless the car could answer the call, but is of no use to the caller.
    fn why_passed_over(&self, lit: &Lit, car: CarId) -> Option<String> {
        let ((wanted, words), spec) = (self.wanted(lit)?, self.cars[car].spec());
        (spec.can_answer(lit.call) && (wanted & spec.serves).is_empty())
            .then(|| format!("serves no floor that {words}"))
    }

    pub(super) fn holder(&self, lit: &Lit) -> Holder {
        match lit.holder {
            Some(car) => Holder::Car(car),
            None if self.cars.are_only_watched() => Holder::Undecided,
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
            let why = self.why_lost(lit, car).unwrap_or_else(|| "lost it".to_owned());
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
            (_, Holder::Nobody) => (Kind::WithoutCar, self.why_no_car(lit)),
            (_, Holder::Undecided) => return None,
        };
        let car = lit.holder.map(|car| self.cx.name(car));
        Some(Event { car, ..lit.event(kind, self.cx) }.because(reason))
    }

    /// Why the car cannot have the call, if it cannot.
    fn why_lost(&self, lit: &Lit, id: CarId) -> Option<String> {
        let car = &self.cars[id];
        let keep = car.kept.filter(|_| !car.may_take(lit.call));
        why_unavailable(car)
            .or_else(|| keep.map(|keep| why_kept(car, keep)))
            .or_else(|| self.why_passed_over(lit, id))
    }

    fn why_no_car(&self, lit: &Lit) -> String {
        let available = self.cx.building.answering(lit.call) & self.cars.available;
        let useful = Vec::from_iter(
            available.iter().filter(|&car| self.why_passed_over(lit, car).is_none()),
        );
        match self.wanted(lit) {
            _ if self.buttons.stuck.is_resting(lit.call) => {
                "the button is stuck, so cars come to it less often".to_owned()
            }
            _ if available.is_empty() => "no car that could answer it is available".to_owned(),
            Some((_, words)) if useful.is_empty() => {
                format!("no available car serves a floor that {words}")
            }
            _ if useful.iter().all(|&car| !self.cars[car].may_take(lit.call)) => {
                "its cars are kept for those who have waited longest".to_owned()
            }
            _ => "a car that this button has held for long must leave first".to_owned(),
        }
    }

    fn why_moved(&self, lit @ &Lit { call, .. }: &Lit, from: CarId, to: CarId) -> String {
        let (old, new) = (&self.cars[from], &self.cars[to]);
        let (from_id, to_id) = (&old.spec().id, &new.spec().id);
        if let Some(why) = self.why_lost(lit, from) {
            format!("car {from_id} {why}")
        } else if new.is_ready_for(call) {
            format!("car {to_id} keeps room for it, since it is overdue")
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
