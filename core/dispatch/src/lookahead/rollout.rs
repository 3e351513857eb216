//! Plays one plan through one future, giving each new call to the car that it costs least.

use hoistway_model::{Building, CallRow, CarId, CarSpec, HallCall, Landing, Level};

use super::future::{Caller, Future};
use crate::{CarView, Leg, Phase, Route, Snapshot, Stop, Turning, objective::waiting_cost};

/// What is charged for the next wait of someone whom a car leaves behind.
const NO_ROOM_PENALTY_S: f64 = 30.0;

struct PlayedCar<'a> {
    spec: &'a CarSpec,
    view: CarView,
    row: CallRow,
    riders: Vec<Landing>,
    /// The button whose people can step straight in, from when, and until when.
    open: Option<(HallCall, f64, f64)>,
}

/// The landings, and what the waiting at them has cost so far.
struct Landings {
    waiting: Vec<Caller>,
    cost: f64,
}

/// The cost of all the waiting, until everyone in `future` has boarded.
pub(super) fn play(
    building: &Building,
    snapshot: &Snapshot,
    plan: &[CarId],
    future: &Future,
) -> f64 {
    let matrix = snapshot.matrix(plan);
    let car = |id: CarId| {
        let (spec, view) = (building.car(id), snapshot.cars[id.index()]);
        let known = view.car_calls.iter().collect::<Vec<_>>().into_iter().cycle();
        let riders = known.take(view.riders.round() as usize).collect();
        let (row, view) =
            (matrix[id] | view.latched, CarView { latched: CallRow::default(), ..view });
        let mut car = PlayedCar { spec, view, row, riders, open: None };
        for &destination in &future.boarding[id.index()] {
            car.admit(destination);
        }
        car
    };
    let mut cars: Vec<PlayedCar> = building.car_ids().map(car).collect();
    cars.retain(|car| car.view.available);
    let mut landings = Landings { waiting: future.waiting.clone(), cost: 0.0 };

    for &caller in &future.arriving {
        cars.iter_mut().for_each(|car| car.advance(caller.at_s, &mut landings));
        if let Some(wait_s) = cars.iter_mut().find_map(|car| car.take_at_once(caller)) {
            landings.cost += waiting_cost(wait_s);
            continue;
        }
        landings.waiting.push(caller);
        if cars.iter().any(|car| car.row.contains(caller.call)) {
            continue;
        }
        let candidates = cars.iter_mut().filter(|car| car.spec.can_answer(caller.call));
        let rises = candidates.map(|car| (car.rise(caller), car));
        if let Some((_, car)) = rises.min_by(|a, b| a.0.total_cmp(&b.0)) {
            car.row.insert(caller.call);
        }
    }
    cars.iter_mut().for_each(|car| car.advance(f64::INFINITY, &mut landings));
    landings.cost
}

impl PlayedCar<'_> {
    fn route(&self, row: CallRow) -> Route<'_> {
        Route::new(self.spec, &self.view, row, Turning::AfterLastCall)
    }

    /// How much more waiting there would be if this car took the call.
    fn rise(&self, caller: Caller) -> f64 {
        let waits = |row| -> f64 {
            let pick_ups = self.route(row).filter(|stop| stop.picks_up);
            pick_ups.map(|stop| waiting_cost((stop.arrival_s - caller.at_s).max(0.0))).sum()
        };
        let mut row = self.row;
        row.insert(caller.call);
        let is_full = self.riders.len() >= self.spec.capacity as usize;
        waits(row) - waits(self.row) + if is_full { NO_ROOM_PENALTY_S } else { 0.0 }
    }

    /// Does all that the car is committed to by `now_s`.
    fn advance(&mut self, now_s: f64, landings: &mut Landings) {
        loop {
            match self.route(self.row).next_leg() {
                Some(Leg::Stop(stop)) if stop.arrival_s <= now_s => self.serve(stop, landings),
                Some(Leg::Flight { from, to, way, started_s, arrival_s }) if started_s <= now_s => {
                    let can_stop =
                        |&at: &Level| started_s + self.spec.flight(from, at).brake_s > now_s;
                    let next = self.spec.openings.levels().beyond(from, way).find(can_stop);
                    let next = next.filter(|next| !next.is_beyond(to, way));
                    (self.view.heading, self.view.came) = (Some(way), Some(way));
                    (self.view.level, self.view.phase) = match next {
                        Some(next) => (next, Phase::Flying { from, started_s }),
                        None => (to, Phase::Closed { ready_s: arrival_s }),
                    };
                    if next.is_some() {
                        return;
                    }
                }
                Some(_) => return,
                None => {
                    if matches!(self.view.phase, Phase::Closed { ready_s } if ready_s < now_s) {
                        let phase = Phase::Closed { ready_s: now_s };
                        self.view = CarView { phase, ..CarView::idle_at(self.view.level) };
                    }
                    return;
                }
            }
        }
    }

    fn serve(&mut self, stop: Stop, landings: &mut Landings) {
        self.view.car_calls.remove(stop.landing);
        let mut passing =
            self.riders.extract_if(.., |destination| *destination == stop.landing).count();
        let call = stop.lantern.map(|way| HallCall::new(stop.landing, way));
        if let Some(call) = stop.answers() {
            self.row.remove(call);
            for caller in landings.waiting.extract_if(.., |caller| caller.call == call) {
                let fits = self.admit(caller.destination);
                let wait_s = (stop.arrival_s - caller.at_s).max(0.0);
                landings.cost += waiting_cost(wait_s + if fits { 0.0 } else { NO_ROOM_PENALTY_S });
                passing += usize::from(fits);
            }
        }
        let allowed_for = usize::from(stop.picks_up) + usize::from(stop.sets_down);
        let doors = self.spec.doors;
        let ready_s =
            stop.departure_s + passing.saturating_sub(allowed_for) as f64 * doors.transfer_s;
        self.open = call.map(|call| (call, stop.arrival_s, ready_s - doors.close_s));
        (self.view.heading, self.view.phase) = (stop.lantern, Phase::Closed { ready_s });
    }

    /// Lets the caller step in if the doors are open for them, and gives their wait.
    fn take_at_once(&mut self, caller: Caller) -> Option<f64> {
        let (call, from_s, until_s) = self.open?;
        let boards =
            call == caller.call && caller.at_s <= until_s && self.admit(caller.destination);
        boards.then_some((from_s - caller.at_s).max(0.0))
    }

    /// Takes in a rider if there is room. One whose floor it does not serve is let go.
    fn admit(&mut self, destination: Landing) -> bool {
        let has_room = self.riders.len() < self.spec.capacity as usize;
        if has_room && self.spec.serves.contains(destination) {
            self.riders.push(destination);
            self.view.car_calls.insert(destination);
        }
        has_room
    }
}

#[cfg(test)]
mod tests;
