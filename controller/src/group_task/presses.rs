//! Places calls, once for each request id.

use std::{
    collections::{HashMap, VecDeque},
    sync::Arc,
};

use hoistway_group::{Placed, Refusal};
use hoistway_model::{CarId, Floor, HallCall, Time};
use tonic::Status;

use super::{GroupTask, locks::Authority, refused};

pub(crate) const MAX_ID_BYTES: usize = 128;
/// How many request ids a group remembers.
const REMEMBERED: usize = 4096;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Press {
    /// With whether it is a priority call.
    Hall(HallCall, bool, Placed),
    Car(CarId, Floor),
}

/// The latest accepted presses that had a request id.
#[derive(Default)]
pub(super) struct Presses {
    by_id: HashMap<Arc<str>, Press>,
    oldest_first: VecDeque<Arc<str>>,
}

impl Presses {
    fn remember(&mut self, request_id: &str, press: Press) {
        if request_id.is_empty() {
            return;
        }
        if self.oldest_first.len() == REMEMBERED
            && let Some(oldest) = self.oldest_first.pop_front()
        {
            self.by_id.remove(&oldest);
        }
        let request_id: Arc<str> = request_id.into();
        self.by_id.insert(request_id.clone(), press);
        self.oldest_first.push_back(request_id);
    }
}

impl GroupTask {
    pub(crate) fn place_hall_call(
        &mut self,
        call: HallCall,
        is_priority: bool,
        request_id: &str,
        now: Time,
    ) -> Result<Placed, Status> {
        match self.presses.by_id.get(request_id) {
            Some(&Press::Hall(first, was_priority, placed))
                if (first, was_priority) == (call, is_priority) =>
            {
                return Ok(placed);
            }
            Some(_) => return Err(reused()),
            None => {}
        }
        let placed =
            self.group.press(call, is_priority, now).map_err(|refusal| refused("call", refusal))?;
        self.presses.remember(request_id, Press::Hall(call, is_priority, placed));
        self.context.metrics.priority_calls.inc_by(is_priority.into());
        if !placed.already_lit {
            self.context.metrics.hall_calls.inc();
            // A running search knows nothing of this call, which has no car until the next one.
            self.planner.interrupt();
        }
        Ok(placed)
    }

    pub(crate) fn place_car_call(
        &mut self,
        car: CarId,
        floor: Floor,
        authority: &Authority,
        request_id: &str,
        now: Time,
    ) -> Result<(), Status> {
        let press = Press::Car(car, floor);
        if let Some(&first) = self.presses.by_id.get(request_id) {
            return if first == press { Ok(()) } else { Err(reused()) };
        }
        let requested = self.group.request_car_call(car, floor, authority.covers(floor), now);
        requested.map_err(|refusal| authority.refused("floor", refusal))?;
        self.presses.remember(request_id, press);
        Ok(())
    }
}

fn reused() -> Status {
    refused("request_id", Refusal::ReusedId)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_latest_request_ids_are_kept() {
        let mut presses = Presses::default();
        for id in 0..=REMEMBERED {
            presses.remember(&id.to_string(), Press::Car(CarId(0), Floor(1)));
        }
        assert_eq!(presses.by_id.len(), REMEMBERED);
        assert!(!presses.by_id.contains_key("0") && presses.by_id.contains_key("1"));
    }
}
