//! A promised car stands open for its party once they can have walked to it. Until then they
//! keep it, unless a cause is given.

use std::collections::BTreeMap;

use hoistway_group::Ending;
use hoistway_model::{CallId, CarId, DestinationCall, Time};

use super::{
    ensure,
    view::{View, shown},
};
use crate::Event;

#[derive(Default)]
pub(super) struct Promises(BTreeMap<CallId, Promise>);

struct Promise {
    call: DestinationCall,
    car: Option<CarId>,
    ready_at: Time,
    has_come: bool,
}

impl Promises {
    /// Judges an event against the view from just before it.
    pub(super) fn check(
        &mut self,
        view: &View,
        event: Event<'_>,
        now: Time,
    ) -> Result<(), &'static str> {
        let ready_at = |call: DestinationCall| now + view.building.walk_s(call.is_accessible);
        match event {
            Event::Keyed(id, call, car) => {
                self.0.insert(id, Promise { call, car, ready_at: ready_at(call), has_come: false });
            }
            Event::Promised(id, car, cause) => {
                // The reply has told of the first car already.
                let Some(promise) =
                    self.0.get_mut(&id).filter(|it| it.car != car || cause.is_some())
                else {
                    return Ok(());
                };
                ensure(
                    promise.car.is_none() || cause.is_some(),
                    "a promise was changed for no cause",
                )?;
                (promise.car, promise.ready_at, promise.has_come) =
                    (car, ready_at(promise.call), false);
            }
            Event::State(car, _) => {
                let state = &view.car(car).state;
                for promise in
                    self.0.values_mut().filter(|it| it.car == Some(car) && it.ready_at <= now)
                {
                    promise.has_come |=
                        state.doors.admit() && shown(state) == Some(promise.call.hall_call());
                }
            }
            Event::Ended(id, ending) => {
                let Some(promise) = self.0.remove(&id).filter(|_| ending == Ending::Answered)
                else {
                    return Ok(());
                };
                ensure(
                    promise.has_come,
                    "a destination call ended before its car had come for it",
                )?;
            }
            _ => {}
        }
        Ok(())
    }
}
