//! What the group makes of its cars' stops: answered calls, demand, and who is left behind.

use hoistway_model::{CarId, FloorSet, HallCall, Time};

use super::{Group, Output, calls::Callers, member::Member, visit::Visit};

impl Group {
    /// An answer counts whoever holds the call now: the car opened, and the people have boarded.
    pub(super) fn darken_answered(&mut self, car: CarId, now: Time) -> bool {
        let Member { track, repeats, .. } = &mut self.members[car.index()];
        let mut any = false;
        for index in 0..track.state.answered.len() {
            let Some(lit) = self.calls.answer(track.state.answered[index]) else { continue };
            track.answer(lit.call, lit.callers, &self.forecast.0, now);
            repeats.answer(lit.call, now);
            self.outputs.extend(lit.served(car, now).map(Output::Served));
            any = true;
        }
        any
    }

    /// Counts a finished stop as demand, and notes what it says of anyone still on the landing.
    pub(super) fn learn_from(&mut self, car: CarId, visit: Visit, now: Time) {
        if let Some(way) = visit.came {
            self.demand.alight(HallCall::new(visit.floor, way), visit.alighted);
        }
        let Some(way) = visit.lantern else { return };
        let call = HallCall::new(visit.floor, way);
        self.demand.board(call, visit.boarded);

        let before = visit.answered.unwrap_or(Callers { since: now, declined: FloorSet::EMPTY });
        let callers = if self.members[car.index()].track.state.full {
            left_by_full_car(before, now)
        } else {
            Callers { since: now, declined: self.floors_declined(car, call, before.declined) }
        };
        self.calls.depart(call, callers, visit.opened, now);
    }

    /// The car had room, so anyone who stayed needs a floor that it does not serve. Its floors join
    /// those declined `before`. If that leaves no floor to try, the earlier ones are forgotten.
    fn floors_declined(&self, car: CarId, call: HallCall, before: FloorSet) -> FloorSet {
        let serves = self.building.car(car).serves;
        let mut answering = self.building.cars().iter().filter(|spec| spec.can_answer(call));
        let untried = answering
            .any(|spec| (spec.serves - serves - before).next(call.floor, call.direction).is_some());
        if untried { serves | before } else { serves }
    }
}

/// Those in front got in, so whoever is left is taken to have waited for half of the time.
fn left_by_full_car(before: Callers, now: Time) -> Callers {
    Callers { since: now + (before.since - now) / 2.0, ..before }
}

#[cfg(test)]
mod tests;
