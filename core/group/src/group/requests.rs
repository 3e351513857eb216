//! Car calls that are asked for from outside the car, and the cars that may be sent them.

use hoistway_model::{CallError, CarId, Floor, Time};

use super::{Group, Refusal, member::Member};

impl Group {
    /// Asks a car to light one of its own buttons. That of a locked floor must be authorised.
    pub fn request_car_call(
        &mut self,
        car: CarId,
        floor: Floor,
        is_authorised: bool,
        now: Time,
    ) -> Result<(), Refusal> {
        let spec = self.building.car(car);
        if !spec.serves.contains(floor) {
            let (id, label) = (&spec.id, self.building.label(floor));
            return Err(CallError(format!("car {id:?} does not serve floor {label:?}")).into());
        }
        self.check_open()?;
        self.check_unlocked(floor, is_authorised)?;
        self.check_takes_requests(car)?;
        // A new id each time: the car may already have served an earlier request for this floor.
        let requests = &mut self.members[car.index()].requests;
        requests.retain(|request| request.1 != floor);
        requests.push((self.calls.new_id(), floor));
        self.promise_changed(now);
        Ok(())
    }

    fn check_takes_requests(&self, car: CarId) -> Result<(), Refusal> {
        let (member, id) = (&self.members[car.index()], || self.building.car(car).id.clone());
        match member.track.state.mode {
            mode if !mode.allows_car_calls() => Err(Refusal::InMode(id(), mode)),
            _ if self.is_taken_over(car) => Err(Refusal::Reserved(id())),
            _ => Ok(()),
        }
    }
}

impl Member {
    /// Ends its requests if its mode allows none, and says whether it had any. If they were only
    /// kept back, the car would set off as a mechanic switched it to normal.
    pub(super) fn end_barred_requests(&mut self) -> bool {
        !self.track.state.mode.allows_car_calls() && !std::mem::take(&mut self.requests).is_empty()
    }
}

#[cfg(test)]
mod tests;
