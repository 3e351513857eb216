//! Places calls, once for each request id of each sender.

use std::{
    collections::{HashMap, VecDeque},
    sync::Arc,
};

use hoistway_group::{Placed, Refusal};
use hoistway_model::{CarId, HallCall, Landing, Time};
use hoistway_wire::{Peer, decode};
use tonic::Status;

use super::{GroupTask, Handle, locks::Authority, refused};

pub(crate) const MAX_ID_BYTES: usize = 128;
/// How many request ids a group remembers.
const REMEMBERED: usize = 4096;

/// What tells a retry from a new press. Senders do not know each other's ids, so each has its own.
#[derive(Debug, PartialEq, Eq, Hash)]
struct RequestId {
    /// Its name and its address, since panels may share a certificate, or have none. A retry from
    /// another address then presses again, which is better than a press that is lost.
    sender: String,
    id: String,
}

impl RequestId {
    /// That of a request, if it has one.
    fn of(peer: &Peer, id: String) -> Result<Option<Self>, Status> {
        decode::text("request_id", &id, MAX_ID_BYTES)?;
        Ok((!id.is_empty()).then(|| Self { sender: peer.who(), id }))
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Press {
    /// With whether it is a priority call.
    Hall(HallCall, bool, Placed),
    Car(CarId, Landing),
}

/// The latest accepted presses that had a request id.
#[derive(Default)]
pub(super) struct Presses {
    by_id: HashMap<Arc<RequestId>, Press>,
    oldest_first: VecDeque<Arc<RequestId>>,
}

impl Presses {
    fn find(&self, request_id: Option<&RequestId>) -> Option<Press> {
        self.by_id.get(request_id?).copied()
    }

    fn remember(&mut self, request_id: Option<RequestId>, press: Press) {
        let Some(request_id) = request_id.map(Arc::new) else { return };
        if self.oldest_first.len() == REMEMBERED
            && let Some(oldest) = self.oldest_first.pop_front()
        {
            self.by_id.remove(&oldest);
        }
        self.by_id.insert(request_id.clone(), press);
        self.oldest_first.push_back(request_id);
    }
}

impl Handle {
    /// Presses a hall button, and says whether that is stored.
    pub(crate) async fn press_hall_button(
        &self,
        peer: &Peer,
        call: HallCall,
        is_priority: bool,
        request_id: String,
    ) -> Result<(Placed, bool), Status> {
        let request_id = RequestId::of(peer, request_id)?;
        self.commit(move |task, now| task.place_hall_call(call, is_priority, request_id, now)).await
    }

    /// Presses a floor's button in a car, and says whether that is stored.
    pub(crate) async fn press_car_button(
        &self,
        peer: &Peer,
        car: CarId,
        floor: Landing,
        is_authorised: bool,
        request_id: String,
    ) -> Result<bool, Status> {
        let request_id = RequestId::of(peer, request_id)?;
        let authority = self.authority(peer, is_authorised)?;
        let placing = self
            .commit(move |task, now| task.place_car_call(car, floor, &authority, request_id, now));
        Ok(placing.await?.1)
    }
}

impl GroupTask {
    fn place_hall_call(
        &mut self,
        call: HallCall,
        is_priority: bool,
        request_id: Option<RequestId>,
        now: Time,
    ) -> Result<Placed, Status> {
        match self.presses.find(request_id.as_ref()) {
            Some(Press::Hall(first, was_priority, placed))
                if (first, was_priority) == (call, is_priority) =>
            {
                return Ok(placed);
            }
            Some(_) => return Err(reused()),
            None => {}
        }
        let gains_priority = is_priority && !self.has_priority(call, now);
        let placed =
            self.group.press(call, is_priority, now).map_err(|refusal| refused("call", refusal))?;
        self.presses.remember(request_id, Press::Hall(call, is_priority, placed));
        self.context.metrics.priority_calls.inc_by(gains_priority.into());
        if !placed.already_lit {
            self.context.metrics.hall_calls.inc();
            // A running search knows nothing of this call, which has no car until the next one.
            self.planner.interrupt();
        }
        Ok(placed)
    }

    fn has_priority(&self, call: HallCall, now: Time) -> bool {
        self.group.status(now).hall_calls.iter().any(|lit| lit.call == call && lit.is_priority)
    }

    fn place_car_call(
        &mut self,
        car: CarId,
        floor: Landing,
        authority: &Authority,
        request_id: Option<RequestId>,
        now: Time,
    ) -> Result<(), Status> {
        let press = Press::Car(car, floor);
        if let Some(first) = self.presses.find(request_id.as_ref()) {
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

    fn id(sender: &str, number: usize) -> Option<RequestId> {
        Some(RequestId { sender: sender.to_owned(), id: number.to_string() })
    }

    #[test]
    fn only_the_latest_request_ids_are_kept() {
        let mut presses = Presses::default();
        for number in 0..=REMEMBERED {
            presses.remember(id("lobby", number), Press::Car(CarId(0), Landing(1)));
        }
        assert_eq!(presses.by_id.len(), REMEMBERED);
        assert!(presses.find(id("lobby", 0).as_ref()).is_none());
        assert!(presses.find(id("lobby", 1).as_ref()).is_some());
    }
}
