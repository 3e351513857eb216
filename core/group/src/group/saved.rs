//! A group as the store keeps it, and back.

use hoistway_model::{Building, CallError, CallId, HallCall, Landing, Time};
use hoistway_store::{LiveState, Restored, SavedCall, SavedCar, SavedDemand, SavedState};

use super::{
    Group,
    calls::{Callers, Lit},
    track::Track,
};

/// What the store held that the building no longer fits.
#[derive(Debug, Default)]
pub(super) struct Misfits {
    /// Cars that were out of the group. They are kept, and are out again if they come back.
    cars_out: Vec<SavedCar>,
    /// All that the store has yet to raise an alert for, in words.
    untold: Vec<String>,
}

impl Misfits {
    /// Keeps the cars that are out and that the building lacks. Tells of those that are news.
    fn keep_cars(&mut self, saved: &[SavedCar], building: &Building) -> Vec<String> {
        let gone = saved.iter().filter(|car| !car.in_group && building.car_named(&car.id).is_err());
        let kept = |car: &SavedCar| SavedCar {
            id: car.id.clone(),
            is_unmatched: true,
            ..SavedCar::default()
        };
        self.cars_out = gone.clone().map(kept).collect();
        let why = "the building no longer has it, and it stays out if it comes back";
        let news = gone.filter(|car| !car.is_unmatched);
        news.map(|car| format!("car {:?}, which was out of the group: {why}", car.id)).collect()
    }
}

impl Group {
    /// The state to store, if it has changed since this was last called.
    pub fn poll_save(&mut self, now: Time) -> Option<LiveState> {
        std::mem::take(&mut self.save_due).then(|| LiveState {
            misfits: std::mem::take(&mut self.misfits.untold),
            ..self.save(now)
        })
    }

    fn save(&self, now: Time) -> LiveState {
        let label = |floor| self.building.label(floor).to_owned();
        let call = |lit: &Lit| SavedCall {
            id: lit.id.0,
            floor: label(lit.call.landing),
            direction: lit.call.direction,
            lit_at_s: self.setup.wall_s(lit.lit_at),
            waiting_since_s: self.setup.wall_s(lit.callers.since),
            pressed_again_at_s: lit.pressed_again.map(|at| self.setup.wall_s(at)),
            declined_floors: lit.callers.declined.iter().map(label).collect(),
            priority: lit.is_priority,
        };
        let cars = self.building.cars().iter().zip(&self.members).map(|(spec, member)| SavedCar {
            id: spec.id.clone(),
            in_group: member.in_group,
            floor: self.building.level_label(member.track.state.level()).to_owned(),
            car_calls: member.track.state.car_calls.iter().map(label).collect(),
            requested_car_calls: member
                .requests
                .iter()
                .map(|&(id, to)| (id.0, label(to)))
                .collect(),
            is_unmatched: false,
            has_reported: member.has_ever_reported,
        });
        let (destination_calls, receipts) = self.save_promises(now);
        let saved = SavedState {
            destination_calls,
            receipts,
            locks: self.locks.save(&self.building),
            reservations: self.save_reservations(),
            fire_recall: self.fire_recall,
            hall_calls: self.calls.iter().map(call).collect(),
            cars: cars.chain(self.misfits.cars_out.iter().cloned()).collect(),
            saved_at: None,
        };
        LiveState {
            saved,
            acts: self.acts.clone(),
            next_id: self.calls.next_id(),
            misfits: Vec::new(),
        }
    }

    /// The learnt demand, to store.
    pub fn save_demand(&self) -> SavedDemand {
        let (floors, as_of) = self.demand.learnt();
        let labels = self.building.layout().labels.iter().cloned();
        SavedDemand {
            as_of_s: self.setup.wall_s(as_of),
            floors: labels.zip(floors.iter().copied()).collect(),
            saved_at: None,
        }
    }

    /// Takes up what the store has for it, at start or later. Says what no longer fits the
    /// building, and why. The next state that it hands the store has that raised as an alert.
    pub fn restore(&mut self, restored: Restored, now: Time) -> Vec<String> {
        let LiveState { saved, acts, next_id, .. } = restored.state;
        (self.fire_recall, self.acts) = (saved.fire_recall, acts);
        self.calls.skip_ids_below(next_id);

        let (mut lit, mut dropped) =
            (Vec::new(), self.locks.restore(&saved.locks, &self.acts, &self.building));
        dropped.extend(self.misfits.keep_cars(&saved.cars, &self.building));
        for call in &saved.hall_calls {
            match self.restored_call(call, now) {
                Ok(call) => lit.push(call),
                Err(why) => {
                    dropped.push(format!("the {} call at {:?}: {why}", call.direction, call.floor))
                }
            }
        }
        self.calls.restore(lit);
        dropped.extend(self.restore_promises(&saved.destination_calls, &saved.receipts, now));
        for car in &saved.cars {
            self.restore_car(car, now, &mut dropped);
        }
        dropped.extend(self.restore_reservations(&saved.reservations, now));
        // A car that has come for a reservation has nobody in it whom a stored request could be for.
        for car in self.building.car_ids() {
            if self.is_taken_over(car) {
                self.members[car.index()].requests.clear();
            }
        }
        if let Some(demand) = &restored.demand {
            self.restore_demand(demand, now);
        }
        self.misfits.untold.extend_from_slice(&dropped);
        self.promise_changed(now);
        dropped
    }

    fn restored_call(&self, saved: &SavedCall, now: Time) -> Result<Lit, CallError> {
        let call = HallCall::new(self.building.landing(&saved.floor)?, saved.direction);
        self.building.check_call(call)?;
        let time = |wall_s| self.setup.time_at(wall_s, now);
        let declined = saved.declined_floors.iter().filter_map(|at| self.building.landing(at).ok());
        let callers = Callers { since: time(saved.waiting_since_s), declined: declined.collect() };
        let lit = Lit::new(CallId(saved.id), call, time(saved.lit_at_s), callers);
        Ok(Lit {
            pressed_again: saved.pressed_again_at_s.map(time),
            is_priority: saved.priority,
            ..lit
        })
    }

    fn restore_car(&mut self, saved: &SavedCar, now: Time, dropped: &mut Vec<String>) {
        let Ok(id) = self.building.car_named(&saved.id) else { return };
        let spec = self.building.car(id);
        let mut served = |label: &String| -> Option<Landing> {
            let floor = self.building.landing(label).ok().filter(|&at| spec.serves.contains(at));
            let car = &spec.id;
            dropped.extend(floor.is_none().then(|| {
                format!("the car call to {label:?}: car {car:?} no longer serves that floor")
            }));
            floor
        };
        let member = &mut self.members[id.index()];
        member.in_group = saved.in_group;
        if !member.has_ever_reported {
            member.track = Track::new(
                self.building
                    .landing(&saved.floor)
                    .map_or(spec.home, |at| self.building.level_of(at)),
                now,
            );
            member.track.state.car_calls = saved.car_calls.iter().filter_map(&mut served).collect();
        }
        let requests = saved.requested_car_calls.iter();
        member.requests =
            requests.filter_map(|(id, to)| Some((CallId(*id), served(to)?))).collect();
        member.requests.iter().for_each(|request| self.calls.reserve(request.0));
    }

    fn restore_demand(&mut self, saved: &SavedDemand, now: Time) {
        let learnt =
            |label: &String| saved.floors.iter().find(|floor| floor.0 == *label).map(|f| f.1);
        let floors =
            self.building.layout().labels.iter().map(|label| learnt(label).unwrap_or_default());
        self.demand.add_stored(floors, self.setup.time_at(saved.as_of_s, now), now);
        self.update_forecast(now);
    }
}

#[cfg(test)]
mod tests;
