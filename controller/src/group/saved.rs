//! A group as the store keeps it, and back.

use hoistway_model::{CallError, CallId, Floor, FloorSet, HallCall, Time};
use hoistway_store::{SavedCall, SavedCar, SavedDemand, SavedState};

use super::{
    Group,
    calls::{History, Lit},
    track::Track,
};

impl Group {
    /// The state to store, if it has changed since this was last called.
    pub fn poll_save(&mut self) -> Option<SavedState> {
        std::mem::take(&mut self.save_due).then(|| self.save())
    }

    fn save(&self) -> SavedState {
        let label = |floor| self.building.label(floor).to_owned();
        let call = |lit: &Lit| SavedCall {
            id: lit.id.0,
            floor: label(lit.call.floor),
            direction: lit.call.direction,
            lit_at_s: self.tenure.unix_s(lit.lit_at),
            waiting_since_s: self.tenure.unix_s(lit.history.since),
            pressed_again_at_s: lit.pressed_again.map(|at| self.tenure.unix_s(at)),
            declined_floors: lit.history.declined.iter().map(label).collect(),
        };
        let cars = self.building.cars().iter().zip(&self.members).map(|(spec, member)| SavedCar {
            id: spec.id.clone(),
            in_group: member.in_group,
            has_reported: false,
            floor: label(member.track.state.floor()),
            car_calls: member.track.state.car_calls.iter().map(label).collect(),
            requested_car_calls: member
                .requests
                .iter()
                .map(|&(id, to)| (id.0, label(to)))
                .collect(),
        });
        SavedState {
            fire_recall: self.fire_recall,
            hall_calls: self.calls.iter().map(call).collect(),
            cars: cars.collect(),
            saved_at: None,
        }
    }

    /// Takes up a stored state in a new group. Says what no longer applies, and why.
    pub fn restore(&mut self, saved: &SavedState, now: Time) -> Vec<String> {
        let mut dropped = Vec::new();
        self.fire_recall = saved.fire_recall;
        for call in &saved.hall_calls {
            if let Err(why) = self.restore_call(call, now) {
                dropped.push(format!("the {} call at {:?}: {why}", call.direction, call.floor));
            }
        }
        for car in &saved.cars {
            self.restore_car(car, now, &mut dropped);
        }
        self.save_due = true;
        self.revise(now);
        dropped
    }

    fn restore_call(&mut self, saved: &SavedCall, now: Time) -> Result<(), CallError> {
        let call = HallCall::new(self.building.floor(&saved.floor)?, saved.direction);
        self.building.check_call(call)?;
        let time = |unix_s| self.tenure.time_at(unix_s, now);
        let declined = saved.declined_floors.iter().filter_map(|at| self.building.floor(at).ok());
        let history = History { since: time(saved.waiting_since_s), declined: declined.collect() };
        let lit = Lit::new(CallId(saved.id), call, time(saved.lit_at_s), history);
        self.calls.restore(Lit { pressed_again: saved.pressed_again_at_s.map(time), ..lit });
        Ok(())
    }

    fn restore_car(&mut self, saved: &SavedCar, now: Time, dropped: &mut Vec<String>) {
        let Ok(id) = self.building.car_named(&saved.id) else {
            return dropped.push(format!("car {:?}: the building no longer has it", saved.id));
        };
        let spec = self.building.car(id);
        let mut served = |label: &String| -> Option<Floor> {
            let floor = self.building.floor(label).ok().filter(|&at| spec.serves.contains(at));
            let car = &spec.id;
            dropped.extend(floor.is_none().then(|| {
                format!("the car call to {label:?}: car {car:?} no longer serves that floor")
            }));
            floor
        };
        let member = &mut self.members[id.index()];
        member.in_group = saved.in_group;
        member.track = Track::new(self.building.floor(&saved.floor).unwrap_or(spec.home), now);
        member.track.state.car_calls =
            FloorSet::from_iter(saved.car_calls.iter().filter_map(&mut served));
        let requests = saved.requested_car_calls.iter();
        member.requests =
            requests.filter_map(|(id, to)| Some((CallId(*id), served(to)?))).collect();
        member.requests.iter().for_each(|request| self.calls.reserve(request.0));
    }

    /// The learnt demand, to store.
    pub fn save_demand(&self) -> SavedDemand {
        let (floors, as_of) = self.demand.learnt();
        let labels = self.building.layout().labels.iter().cloned();
        SavedDemand {
            as_of_s: self.tenure.unix_s(as_of),
            floors: labels.zip(floors.iter().copied()).collect(),
            saved_at: None,
        }
    }

    /// Takes up stored demand in a new group. It fades for the time that has passed.
    pub fn restore_demand(&mut self, saved: &SavedDemand, now: Time) {
        let learnt =
            |label: &String| saved.floors.iter().find(|floor| floor.0 == *label).map(|f| f.1);
        let floors =
            self.building.layout().labels.iter().map(|label| learnt(label).unwrap_or_default());
        self.demand.restore(floors, self.tenure.time_at(saved.as_of_s, now));
        self.update_forecast(now);
    }
}
