//! A promised car stands open for its party once they can have walked to it. Until then they
//! keep it, unless a cause is given.

use std::collections::BTreeMap;

use hoistway_group::Ending;
use hoistway_model::{CallId, CarId, DestinationCall, Doors, Time};
use hoistway_simulator::Event;

use super::{ensure, view::View};

#[derive(Default)]
pub(super) struct Promises(BTreeMap<CallId, Promise>);

struct Promise {
    call: DestinationCall,
    car: Option<CarId>,
    ready_at: Time,
    /// Whether its car has stood open at the landing, and whether the party was there by then.
    has_opened: bool,
    has_come: bool,
    /// When that car then went on their way.
    missed_at: Option<Time>,
}

impl Promises {
    /// Judges an event against the view from just before it.
    pub(super) fn check(&mut self, view: &View, event: Event<'_>, now: Time) -> Result<(), String> {
        let made = |call: DestinationCall, car| Promise {
            call,
            car,
            ready_at: now + view.building.walk_s(call.is_accessible),
            has_opened: false,
            has_come: false,
            missed_at: None,
        };
        ensure(
            self.0.values().all(|it| it.missed_at.is_none_or(|at| at >= now)),
            "a promised car has come and gone, and its party was not told",
        )?;
        match event {
            Event::Keyed(id, call, car) => {
                self.0.insert(id, made(call, car));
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
                *promise = made(promise.call, car);
            }
            Event::State(car, new) => {
                let state = &view.car(car).state;
                let open_for = view.car(car).shown(state).filter(|_| state.doors.admit());
                let leaving = new.moving.filter(|_| new.doors == Doors::Closed);
                for promise in self.0.values_mut().filter(|it| it.car == Some(car)) {
                    let button = promise.call.hall_call(&view.building);
                    let is_open = open_for == Some(button);
                    promise.has_come |= is_open && promise.ready_at <= now;
                    promise.has_opened |= is_open;
                    if let Some(way) = leaving
                        && std::mem::take(&mut promise.has_opened)
                        && way == button.direction
                    {
                        promise.missed_at.get_or_insert(now);
                    }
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
