//! A promised car comes, or the promise is changed for a cause that is true. A call that was
//! acknowledged as stored outlasts a crash with its car, and a retry of it makes no second one.

use std::collections::BTreeMap;

use hoistway_group::{Availability, Cause, Ending, Group, Output};
use hoistway_model::{CallId, CarId, CarState, DestinationCall, Doors, HallCall, Openings};
use hoistway_passengers::Ticket;

use super::Moment;
use crate::check::{ensure, shown};

#[derive(Default)]
pub(super) struct Promises {
    requests: BTreeMap<Ticket, Request>,
    /// When each car last stood open under each lantern, or with `None` that it still does.
    opened: Stays,
    /// The same until its doors had shut, by the states that have reached the controller so far.
    heard: Stays,
}

type Stays = BTreeMap<(CarId, HallCall), Option<Moment>>;

struct Request {
    id: CallId,
    call: DestinationCall,
    button: HallCall,
    keyed: Moment,
    /// Since when the running controller must know of it.
    in_memory: Option<Moment>,
    is_stored: bool,
    is_open: bool,
    /// Each car that it has had, the latest last.
    cars: Vec<Option<CarId>>,
    /// After a restart it may have any of them.
    is_restored: bool,
}

impl Promises {
    pub(super) fn see(
        &mut self,
        car: CarId,
        openings: &Openings,
        state: Option<&CarState>,
        now: Moment,
    ) {
        follow(&mut self.opened, car, openings, state.filter(|state| state.doors.admit()), now);
    }

    pub(super) fn deliver(
        &mut self,
        car: CarId,
        openings: &Openings,
        state: &CarState,
        now: Moment,
    ) {
        follow(
            &mut self.heard,
            car,
            openings,
            Some(state).filter(|it| it.doors != Doors::Closed),
            now,
        );
    }

    pub(super) fn accept(
        &mut self,
        ticket: Ticket,
        call: DestinationCall,
        button: HallCall,
        (id, is_open): (CallId, bool),
        now: Moment,
    ) -> Result<(), String> {
        // A write that was never acknowledged may have been made. What came of that call is unknown.
        match self.requests.get(&ticket) {
            Some(first) if first.id == id => return Ok(()),
            Some(first) if first.in_memory.is_some() => {
                return Err(format!("a retry of {:?} has made a second call", first.call));
            }
            _ => {}
        }
        let (in_memory, cars) = (Some(now), vec![None]);
        let request = Request {
            id,
            call,
            button,
            keyed: now,
            in_memory,
            is_stored: false,
            is_open,
            cars,
            is_restored: false,
        };
        self.requests.insert(ticket, request);
        Ok(())
    }

    pub(super) fn cancel(&mut self, id: CallId) {
        self.requests.values_mut().filter(|it| it.id == id).for_each(|it| it.is_open = false);
    }

    pub(super) fn stored(&mut self, asked: Moment) {
        for request in self.requests.values_mut() {
            request.is_stored |= request.in_memory.is_some_and(|since| since < asked);
        }
    }

    pub(super) fn kill(&mut self) {
        self.requests.retain(|_, request| request.is_stored);
        self.requests.values_mut().for_each(|it| (it.in_memory, it.is_restored) = (None, true));
    }

    pub(super) fn harm(&mut self, now: Moment) {
        self.requests.retain(|_, request| request.in_memory.is_some());
        self.requests.values_mut().for_each(|it| (it.in_memory, it.is_stored) = (Some(now), false));
    }

    pub(super) fn inform(&mut self, now: Moment) {
        self.requests.values_mut().for_each(|it| it.in_memory = it.in_memory.or(Some(now)));
    }

    /// Judges something that the group has just put out.
    pub(super) fn hear(&mut self, output: &Output, group: &Group) -> Result<(), String> {
        let (Output::Promised { id, .. } | Output::Ended(id, _)) = *output else { return Ok(()) };
        let Some((&ticket, request)) =
            self.requests.iter().find(|(_, it)| it.id == id && it.is_open)
        else {
            return Ok(());
        };
        let had = request.cars.last().copied().flatten().filter(|_| !request.is_restored);
        let is_true = match (output, had) {
            (Output::Ended(_, Ending::Answered), _) => self.has_had_its_car(request),
            (Output::Ended(_, ending), _) => {
                *ending == Ending::Recalled && group.is_in_fire_recall()
            }
            (_, None) => true,
            (Output::Promised { broken: Some(Cause::Unavailable), .. }, Some(car)) => {
                group.car(car).availability() != Availability::Available
            }
            (Output::Promised { broken: Some(Cause::LeftEarly), .. }, Some(car)) => {
                self.has_been_there(car, request)
            }
            // That is a forecast, which the run without faults checks.
            (Output::Promised { broken: Some(Cause::TooFull), .. }, Some(_)) => true,
            (_, Some(_)) => false,
        };
        let call = request.call;
        self.requests.entry(ticket).and_modify(|request| match *output {
            Output::Promised { car, .. } => {
                request.cars.push(car);
                request.is_restored = false;
            }
            _ => request.is_open = false,
        });
        if is_true { Ok(()) } else { Err(format!("{call:?} has no true cause for {output:?}")) }
    }

    /// Every open call is as its people were last told.
    pub(super) fn check(&mut self, group: &Group) -> Result<(), String> {
        if group.is_in_fire_recall() {
            self.requests.values_mut().for_each(|request| request.is_open = false);
            return ensure(
                group.promises().len() == 0,
                "a destination call is open in fire recall",
            );
        }
        for request in self.requests.values().filter(|it| it.is_open && it.in_memory.is_some()) {
            let is_kept = match group.promise(request.id).map(|open| open.car) {
                Some(car) if request.is_restored => request.cars.contains(&car),
                Some(car) => request.cars.last() == Some(&car),
                None => request.is_restored && self.has_had_its_car(request),
            };
            if !is_kept {
                return Err(format!(
                    "{:?} has been lost, or has another car and no cause",
                    request.call
                ));
            }
        }
        Ok(())
    }

    /// Whether the car has stood at the request's landing since it was made. If word of its leaving
    /// was still on its way then, the group could not know better.
    fn has_been_there(&self, car: CarId, request: &Request) -> bool {
        has_stood(&self.opened, car, request) || has_stood(&self.heard, car, request)
    }

    fn has_had_its_car(&self, request: &Request) -> bool {
        let since = if request.is_restored { 0 } else { request.cars.len() - 1 };
        request.cars[since..].iter().flatten().any(|&car| has_stood(&self.opened, car, request))
    }
}

/// Ends the car's stay, and begins one if it is `standing` under a lantern.
fn follow(
    stays: &mut Stays,
    car: CarId,
    openings: &Openings,
    standing: Option<&CarState>,
    now: Moment,
) {
    let of_car = stays.iter_mut().filter(|((id, _), _)| *id == car);
    of_car.for_each(|(_, until)| *until = until.or(Some(now)));
    stays.extend(standing.and_then(|it| shown(openings, it)).map(|call| ((car, call), None)));
}

fn has_stood(stays: &Stays, car: CarId, request: &Request) -> bool {
    stays
        .get(&(car, request.button))
        .is_some_and(|until| until.is_none_or(|at| at >= request.keyed))
}
