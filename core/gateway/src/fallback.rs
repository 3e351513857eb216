//! Serves the hall buttons while no controller does: each call goes to a nearby car.

use hoistway_model::{CallId, CarId, CarState, HallCall, Revision, Time};

use crate::car::Car;

/// A call that has had no answer for this long is given to another car as well.
const PATIENCE_S: f64 = 45.0;
/// A press this soon after a car has answered may be from someone to whom that car was of no use.
const LEFT_BEHIND_S: f64 = 20.0;
/// A car is handed one button only so often at a stop, or a stuck button would hold it and its riders.
const MOST_ANSWERS_AT_A_STOP: u32 = 2;

#[derive(Debug)]
pub(crate) struct Fallback {
    /// When each call was last seen to get a car.
    handed: Vec<(HallCall, Time)>,
    /// There is one for each button and each car that has answered it.
    answers: Vec<Answers>,
    time_scale: f64,
}

/// One car's answers to one button.
#[derive(Debug)]
struct Answers {
    call: HallCall,
    car: CarId,
    latest_at: Time,
    at_this_stop: u32,
}

/// Whether the car may be handed calls. Until it has had an assignment, it may be out of the group.
pub(crate) fn can_serve(car: &Car) -> bool {
    let told = car.assignment();
    car.is_in_service() && told.revision != Revision::default() && !told.out_of_group
}

impl Fallback {
    pub(crate) fn new(time_scale: f64) -> Self {
        Self { handed: Vec::new(), answers: Vec::new(), time_scale }
    }

    pub(crate) fn see_answer(&mut self, call: HallCall, car: CarId, now: Time) {
        self.handed.retain(|it| it.0 != call);
        let before = self.answers.extract_if(.., |it| (it.call, it.car) == (call, car)).next();
        let at_this_stop = before.map_or(1, |it| it.at_this_stop.saturating_add(1));
        self.answers.push(Answers { call, car, latest_at: now, at_this_stop });
    }

    /// Makes sure that each of these calls has a car, and that the cars are handed no others.
    pub(crate) fn serve(
        &mut self,
        calls: &[(Option<CallId>, HallCall)],
        cars: &mut [Car],
        now: Time,
    ) {
        let is_open = |call| calls.iter().any(|it| it.1 == call);
        self.handed.retain(|it| is_open(it.0));
        for car in &mut *cars {
            if car.is_done_here(now) {
                let its = self.answers.iter_mut().filter(|it| it.car == car.id);
                its.for_each(|it| it.at_this_stop = 0);
            }
            let is_able = can_serve(car);
            car.retain_handed(|call| is_able && is_open(call));
        }
        for &(id, call) in calls {
            let holds = |car: &Car| car.hall_calls().any(|held| held == call);
            let since = self.handed.iter().find(|it| it.0 == call).map(|it| it.1);
            let is_overdue = since.is_some_and(|since| now - since > PATIENCE_S / self.time_scale);
            let needs_car = is_overdue || !cars.iter().any(|car| can_serve(car) && holds(car));
            if since.is_none() || needs_car {
                self.handed.retain(|it| it.0 != call);
                self.handed.push((call, now));
            }
            let able = cars.iter_mut().filter(|car| {
                let is_free = !holds(car) && !self.has_held(call, car.id);
                needs_car && can_serve(car) && car.spec().can_answer(call) && is_free
            });
            let costs =
                able.map(|car| ((self.answered_at(call, car.id, now), arrival_s(car, call)), car));
            let best = costs.min_by(|(a, _), (b, _)| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
            best.into_iter().for_each(|(_, car)| car.hand(id, call));
        }
    }

    fn answers(&self, call: HallCall, car: CarId) -> Option<&Answers> {
        self.answers.iter().find(|it| (it.call, it.car) == (call, car))
    }

    fn has_held(&self, call: HallCall, car: CarId) -> bool {
        self.answers(call, car).is_some_and(|it| it.at_this_stop >= MOST_ANSWERS_AT_A_STOP)
    }

    /// When the car answered the button, if someone has just been left behind there. The cars then take turns.
    fn answered_at(&self, call: HallCall, car: CarId, now: Time) -> f64 {
        let is_recent = |it: &Answers| now - it.latest_at < LEFT_BEHIND_S / self.time_scale;
        let is_left_behind = self.answers.iter().any(|it| it.call == call && is_recent(it));
        let own = self.answers(call, car).filter(|_| is_left_behind);
        own.map_or(f64::NEG_INFINITY, |it| it.latest_at.0)
    }
}

/// A rough time for the car to come: to its farthest car call first, unless the button is on its way.
fn arrival_s(car: &Car, call: HallCall) -> f64 {
    let (spec, CarState { next_level, car_calls, full, moving, lantern, .. }) =
        (car.spec(), car.state());
    let level = spec.openings.level_for(call.landing);
    let way = moving.or(lantern);
    let is_on_its_way =
        way == Some(call.direction) && !next_level.is_beyond(level, call.direction) && !full;
    let turns_at = way
        .filter(|_| !is_on_its_way)
        .and_then(|way| spec.openings.levels_for(car_calls).last(way));
    let via = turns_at.unwrap_or(next_level);
    let stops = (car_calls.len() + car.hall_calls().count()) as f64;
    spec.flight(next_level, via).arrive_s
        + spec.flight(via, level).arrive_s
        + stops * spec.doors.cycle_s()
}
