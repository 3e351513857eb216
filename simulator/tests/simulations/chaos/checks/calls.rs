//! An accepted call stays lit until a car has opened for it. One that was acknowledged as stored
//! does so across a crash.
//!
//! This goes by what the cars really did, and not by what the controller has heard.

use std::collections::BTreeMap;

use hoistway_group::Group;
use hoistway_model::{CarId, CarState, HallCall, Openings};

use super::{Moment, name};
use crate::check::shown;

#[derive(Default)]
pub(super) struct Calls {
    promises: Vec<Promise>,
    /// When a car last stood open for each button.
    served: BTreeMap<HallCall, Moment>,
    open: BTreeMap<CarId, HallCall>,
}

struct Promise {
    call: HallCall,
    pressed: Moment,
    /// Since when the running controller must know of it.
    in_memory: Option<Moment>,
    is_stored: bool,
}

impl Calls {
    /// Notes that someone is pressing a button now.
    pub(super) fn press(&mut self, now: Moment) {
        self.served.extend(self.open.values().map(|&call| (call, now)));
    }

    pub(super) fn accept(&mut self, call: HallCall, pressed: Moment, now: Moment) {
        self.promises.push(Promise { call, pressed, in_memory: Some(now), is_stored: false });
    }

    /// Notes what a car is doing, or with `None` that it has died.
    pub(super) fn see(
        &mut self,
        car: CarId,
        openings: &Openings,
        state: Option<&CarState>,
        now: Moment,
    ) {
        self.open.remove(&car);
        if let Some(call) =
            state.filter(|state| state.doors.admit()).and_then(|it| shown(openings, it))
        {
            self.open.insert(car, call);
            self.served.insert(call, now);
        }
    }

    /// Cancelled is not lost.
    pub(super) fn cancel(&mut self, call: HallCall) {
        self.promises.retain(|promise| promise.call != call);
    }

    pub(super) fn stored(&mut self, asked: Moment) {
        for promise in &mut self.promises {
            promise.is_stored |= promise.in_memory.is_some_and(|since| since < asked);
        }
    }

    pub(super) fn kill(&mut self) {
        self.promises.retain(|promise| promise.is_stored);
        self.promises.iter_mut().for_each(|promise| promise.in_memory = None);
    }

    pub(super) fn harm(&mut self, now: Moment) {
        self.promises.retain(|promise| promise.in_memory.is_some());
        for promise in &mut self.promises {
            (promise.in_memory, promise.is_stored) = (Some(now), false);
        }
    }

    pub(super) fn inform(&mut self, now: Moment) {
        self.promises
            .iter_mut()
            .for_each(|promise| promise.in_memory = promise.in_memory.or(Some(now)));
    }

    pub(super) fn check(&mut self, group: &Group) -> Result<(), String> {
        if group.is_in_fire_recall() {
            self.promises.clear();
            let lit = group.hall_calls().next().map(|lit| lit.call);
            return lit.map_or(Ok(()), |call| {
                Err(format!("{} is lit in fire recall", name(group, call)))
            });
        }
        let served = |call| self.served.get(&call);
        self.promises.retain(|promise| served(promise.call).is_none_or(|&at| at < promise.pressed));
        let mut known = self.promises.iter().filter(|promise| promise.in_memory.is_some());
        match known.find(|promise| !group.is_lit(promise.call)) {
            Some(lost) => Err(format!(
                "{} was accepted, and is dark before any car came",
                name(group, lost.call)
            )),
            None => Ok(()),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use hoistway_group::Lockstep;
    use hoistway_model::{BuildingFile, Direction, Landing};

    use super::*;

    #[test]
    fn a_dark_button_is_a_lost_call_unless_a_crash_came_before_the_write() {
        let building = BuildingFile::open("office".as_ref()).unwrap().building;
        let group = Lockstep::new(Arc::clone(&building), &Default::default()).group;
        for (asked, is_lost) in [(1, false), (3, true)] {
            let mut calls = Calls::default();
            calls.accept(HallCall::new(Landing(3), Direction::Up), 1, 2);
            assert!(calls.check(&group).is_err());
            calls.stored(asked);
            calls.kill();
            assert_eq!(calls.check(&group), Ok(()));
            calls.inform(4);
            assert_eq!(calls.check(&group).is_err(), is_lost);
        }
    }
}
