//! Sends a second car to a button whose own car does not serve every floor.
//!
//! Someone who waits for the high car keeps the button lit. A newcomer for a low floor sees the lamp,
//! and does not press. So a low car is sent now and then, with a call of its own that lights no lamp.

use hoistway_dispatch::Route;
use hoistway_model::{CallRow, CarId, CarSet, HallCall};

use super::{
    Buttons,
    wait::{Line, Offer, Wait},
};
use crate::{cars::Cars, context::Context};

/// The buttons, with all that a second car is chosen by.
pub(super) struct Offers<'a> {
    pub(super) buttons: &'a Buttons,
    pub(super) cars: &'a Cars,
    pub(super) cx: &'a Context,
}

impl Offers<'_> {
    /// Whether the button's offer is still needed, and its car can still make it.
    pub(super) fn stands(&self, wait: &Wait, offer: Offer) -> bool {
        let car = &self.cars[offer.car];
        let is_stopping = car.is_stopping_for(wait.call);
        let is_needed = |line: &Line| line.cars == offer.line && self.lacks_car(wait, line);
        self.cx.mode.moves_cars()
            && self.cars.available.contains(offer.car)
            && (self.coming(wait.call) & offer.line).is_empty()
            && (is_stopping || car.may_take(wait.call) && wait.lines().any(is_needed))
    }

    /// The line that has been due for longest, and the car that would reach it first.
    pub(super) fn choose(&self, wait: &Wait) -> Option<(CarSet, CarId)> {
        let lit = self.buttons.calls.get(wait.call)?;
        if !wait.has_outlasted_a_car || lit.holder.is_none() {
            return None;
        }
        let free = self.cars.such_that(|car| car.may_take(wait.call)) & self.cars.available;
        let lines =
            wait.lines().filter(|it| !(it.cars & free).is_empty() && self.lacks_car(wait, it));
        let line = lines.min_by(|a, b| a.due_at().0.total_cmp(&b.due_at().0))?;
        let able = (line.cars & free).prefer(|car| !self.cars[car].state().full);
        let times = able.iter().map(|car| (car, self.arrival_s(car, wait.call)));
        Some((line.cars, times.min_by(|a, b| a.1.total_cmp(&b.1))?.0))
    }

    fn lacks_car(&self, wait: &Wait, line: &Line) -> bool {
        let open = self.cars.such_that(|car| car.is_available() && car.is_open_for(wait.call));
        line.due_at() <= self.cx.now
            && (line.cars & open).is_empty()
            && (line.cars & self.coming(wait.call)).is_empty()
    }

    /// The holder of the call, and the cars that are sent to its crowd.
    fn coming(&self, call: HallCall) -> CarSet {
        let Buttons { calls, crowds, .. } = self.buttons;
        let holder = calls.get(call).and_then(|lit| lit.holder);
        self.cars
            .available
            .iter()
            .filter(|&car| crowds.is_sent_to(car, call))
            .chain(holder)
            .collect()
    }

    fn arrival_s(&self, car: CarId, call: HallCall) -> f64 {
        let row: CallRow = self.buttons.row(car).iter().chain([call]).collect();
        let (car, turning) = (&self.cars[car], self.cx.settings.turning());
        let mut route = Route::new(car.spec(), &self.buttons.view(car, self.cx.now), row, turning);
        route.find(|stop| stop.answers() == Some(call)).map_or(f64::INFINITY, |stop| stop.arrival_s)
    }
}

#[cfg(test)]
mod tests {
    use hoistway_model::HallCall;

    use crate::{Output, buttons::wait::OFFER_EVERY_S, rig::*};

    const CALL: HallCall = up(0);

    /// Only the low and the high car run. The low one has left in this state, and the high one has
    /// had the call for so long since.
    fn held_by_high(closing: hoistway_model::CarState, for_s: f64) -> Rig {
        let mut rig = Rig::new();
        [A, B].into_iter().for_each(|car| _ = rig.tell(SetInGroup(car, false)));
        rig.press(CALL);
        rig.stop(LOW, CALL, closing);
        rig.report(LOW, idle(0));
        rig.press(CALL);
        rig.jump(for_s);
        rig.give(CALL, HIGH);
        rig
    }

    #[test]
    fn a_low_car_is_sent_now_and_then_while_the_high_one_keeps_the_call() {
        assert_eq!(held_by_high(closing_on(CALL), OFFER_EVERY_S - MOMENT_S).held_by(LOW), []);
        let mut rig = held_by_high(closing_on(CALL), OFFER_EVERY_S);
        let (id, call) = rig.group.assignment(LOW).hall_calls[0];
        rig.report(LOW, open_for(call).answering(id));
        rig.report(LOW, closing_on(call));
        rig.give(CALL, HIGH);
        assert_eq!((call, rig.held_by(LOW), rig.held_by(HIGH)), (CALL, vec![], vec![CALL]));
    }

    #[test]
    fn the_wait_for_the_second_car_is_counted() {
        let mut rig = held_by_high(closing_on(CALL), OFFER_EVERY_S);
        rig.catch_up();
        rig.report(LOW, open_for(CALL).answering(rig.group.assignment(LOW).hall_calls[0].0));
        let [Output::Served(served)] = rig.events()[..] else { panic!("it is not served once") };
        assert_eq!((served.car, served.answered_at - served.since), (LOW, OFFER_EVERY_S));
    }

    #[test]
    fn those_whom_a_full_car_has_left_are_sent_another_at_once() {
        assert_eq!(held_by_high(closing_on(CALL).full(), 0.0).held_by(LOW), [CALL]);
    }

    #[test]
    fn a_first_press_brings_one_car_however_long_that_takes() {
        let mut rig = Rig::new();
        rig.press(CALL);
        rig.jump(2.0 * OFFER_EVERY_S);
        rig.give(CALL, HIGH);
        assert_eq!([A, B, LOW].map(|car| rig.held_by(car)), [[]; 3]);
    }

    #[test]
    fn the_second_car_is_let_go_when_the_wait_ends() {
        let mut rig = held_by_high(closing_on(CALL), OFFER_EVERY_S);
        rig.stop(HIGH, CALL, closing_on(CALL).bound_for([7]));
        rig.wait(5.0);
        assert_eq!(rig.held_by(LOW), []);
    }
}
