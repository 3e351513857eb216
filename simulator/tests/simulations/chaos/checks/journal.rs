//! The journal tells the truth: whoever has read it knows which calls are lit, which car has each,
//! and how many cars are in service.

use std::collections::BTreeSet;

use hoistway_group::{Group, ServedCall};
use hoistway_journal::{Event, Kind};

use crate::check::ensure;

/// What a reader of one run's events would believe.
#[derive(Default)]
pub(super) struct Journal {
    /// The event that last spoke of each call that has not ended.
    calls: Vec<Event>,
    available: BTreeSet<String>,
    /// The answer of a second car has no id.
    last_answered: Vec<Option<u64>>,
}

impl Journal {
    pub(super) fn read(&mut self, events: Vec<Event>, group: &Group) -> Result<(), String> {
        self.last_answered.clear();
        events.into_iter().try_for_each(|event| self.take_in(event))?;
        if !group.is_in_fire_recall() && self.available.len() != group.cars_in_service() {
            return Err(format!(
                "the journal has {:?} in service, and the group others",
                self.available
            ));
        }
        let keyed = self.calls.iter().filter(|told| told.destination.is_some()).count();
        let differ = "the journal and the group differ on the open destination calls";
        ensure(keyed == group.promises().len(), differ)?;
        let building = group.building();
        let is_true = |told: &&Event| {
            if told.destination.is_some() {
                let open = group.promises().find(|open| Some(open.id().0) == told.call_id);
                return open.is_some_and(|open| {
                    open.car.map(|car| &building.car(car).id) == told.car.as_ref()
                });
            }
            // A car that keeps its calls is told of one only late, and may still have one that has moved.
            let holds = |&car: &_| match group.car(car).abilities() {
                Some(it) if it.limitations.keeps_hall_calls => group
                    .hall_calls()
                    .any(|lit| (Some(lit.id.0), lit.holder) == (told.call_id, Some(car))),
                _ => group.assignment(car).hall_calls.iter().any(|it| Some(it.0.0) == told.call_id),
            };
            let holder = building.car_ids().find(holds).map(|car| &building.car(car).id);
            let mut lit = group
                .hall_calls()
                .map(|lit| (building.label(lit.call.landing), lit.call.direction));
            holder == told.car.as_ref()
                && lit.any(|(floor, way)| {
                    (Some(floor), Some(way)) == (told.floor.as_deref(), told.direction)
                })
        };
        match self.calls.iter().find(|told| !is_true(told)) {
            Some(told) => {
                Err(format!("the journal's last word on a call is no longer true: {told}"))
            }
            None => Ok(()),
        }
    }

    /// A call that the history gets, the journal must have too.
    pub(super) fn check_answer(&self, served: &ServedCall) -> Result<(), String> {
        let is_told = self.last_answered.iter().any(|id| id.is_none_or(|id| id == served.id.0));
        is_told
            .then_some(())
            .ok_or_else(|| format!("the journal lacks the answer to {:?}", served.call))
    }

    fn take_in(&mut self, event: Event) -> Result<(), String> {
        if let (Kind::Availability, Some(car)) = (event.kind, &event.car) {
            self.available.remove(car);
            self.available
                .extend((event.state.as_deref() == Some("available")).then(|| car.clone()));
        }
        self.last_answered.extend((event.kind == Kind::Answered).then_some(event.call_id));
        let Some(id) = event.call_id else { return Ok(()) };
        let was_lit = self.calls.extract_if(.., |told| told.call_id == Some(id)).count() > 0;
        if was_lit == event.kind.starts_a_call() {
            return Err(format!("the journal lights a call twice, or not at all: {event}"));
        }
        self.calls.extend((!event.kind.ends_a_call()).then_some(event));
        Ok(())
    }
}
