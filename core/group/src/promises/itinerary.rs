//! What lies ahead of one car: its riders, its promises and its buttons.

use hoistway_dispatch::{CarView, CountedStop, Headcount, Manifest, Phase, Snapshot, Turning};
use hoistway_model::{CallId, CallRow, HallCall, Landing, Time};

use super::{
    Promises,
    promise::{Pickup, Promise, Stage},
    riders::total,
};
use crate::{
    buttons::Buttons,
    cars::{Cars, Member},
    context::Context,
    traffic::Traffic,
};

/// What the dispatcher should see, with all that the keypads have told.
pub(crate) fn snapshot(
    promises: &Promises,
    buttons: &Buttons,
    cars: &mut Cars,
    traffic: &mut Traffic,
    cx: &Context,
) -> Snapshot {
    let mut snapshot = buttons.snapshot(cars, traffic, cx);
    for (car, view) in cars.iter().zip(&mut snapshot.cars).take(promises.riders.len()) {
        let itinerary = Itinerary { car, promises, buttons, cx, now: cx.now };
        let manifest = itinerary.manifest(promises.turnout.factor());
        itinerary.add_riders(view, &manifest.riders);
        snapshot.manifests.push(manifest);
    }
    snapshot
}

pub(crate) struct Itinerary<'a> {
    pub(crate) car: &'a Member,
    pub(crate) promises: &'a Promises,
    pub(crate) buttons: &'a Buttons,
    pub(crate) cx: &'a Context,
    pub(crate) now: Time,
}

impl Itinerary<'_> {
    /// The hall calls that the car is to answer for its promises. One that it holds as a button call
    /// too is left out until that has been answered, since a car expects one call for a button.
    pub(crate) fn pickups(&self) -> Vec<(CallId, HallCall)> {
        let mut latest: Vec<(Pickup, HallCall)> = Vec::new();
        for (pickup, call) in self.promised().filter_map(Promise::pickup) {
            match latest.iter_mut().find(|known| known.1 == call) {
                Some(known) if known.0 < pickup => known.0 = pickup,
                Some(_) => {}
                None => latest.push((pickup, call)),
            }
        }
        let alone = latest.into_iter().filter(|it| !self.buttons.row(self.car.id).contains(it.1));
        alone.map(|(pickup, call)| (pickup.id, call)).collect()
    }

    /// Where the car is to wait for those who are still walking.
    pub(crate) fn door_holds(&self) -> CallRow {
        let has_filled = self.car.state().full && self.car.state().doors.admit();
        let can_wait = self.car.link.abilities.holds_doors && !has_filled;
        let walking = self.promised().filter(|it| can_wait && it.ready_at > self.now);
        walking.map(|promise| promise.button).collect()
    }

    /// The landing of a call that the car cannot be sent yet. It can run there meanwhile.
    pub(crate) fn awaited_at(&self) -> Option<Landing> {
        self.promised().find(|it| it.stage == Stage::Untold).map(|it| it.call.origin)
    }

    /// Its known people. Each party that is still to board is multiplied by `turnout`.
    pub(crate) fn manifest(&self, turnout: f64) -> Manifest {
        let Some(riders) = self.riders() else { return Manifest::default() };
        let waiting = self.promised().filter(|promise| !promise.is_boarding());
        let promised =
            waiting.map(|promise| promise.party(turnout, &self.cx.building, self.now)).collect();
        Manifest { riders, promised, holds_doors: self.car.link.abilities.holds_doors }
    }

    /// The car as the dispatcher sees it.
    pub(crate) fn view(&self) -> CarView {
        let mut view = self.buttons.view(self.car, self.now);
        if let Some(riders) = self.riders() {
            self.add_riders(&mut view, &riders);
        }
        view
    }

    /// Its stops, if it keeps to this manifest and has the hall calls of `row`.
    pub(super) fn stops<'a>(
        &'a self,
        manifest: &'a Manifest,
        row: CallRow,
    ) -> impl Iterator<Item = CountedStop> + 'a {
        manifest.stops(self.car.spec(), &self.view(), row, self.cx.settings.turning())
    }

    /// When it should open for each of its hall calls, and for one more.
    pub(crate) fn arrivals_s(&self, also: Option<HallCall>) -> Vec<(HallCall, f64)> {
        let manifest = self.manifest(1.0);
        let stops = self.stops(&manifest, self.car.hall_calls() | also.into_iter().collect());
        stops.filter_map(|stop| Some((stop.answers?, stop.arrival_s))).collect()
    }

    /// When it would open for the call, if it had that as well as the calls that it holds.
    pub(crate) fn arrival_s(&self, call: HallCall) -> Option<f64> {
        self.arrivals_s(Some(call)).into_iter().find(|it| it.0 == call).map(|it| it.1)
    }

    /// The same if it had the buttons of `row` in place of its own.
    pub(crate) fn arrival_with_s(&self, call: HallCall, mut row: CallRow) -> f64 {
        row.insert(call);
        let manifest = self.manifest(1.0);
        let stop = self.stops(&manifest, row).find(|stop| stop.answers == Some(call));
        stop.map_or(f64::INFINITY, |stop| stop.arrival_s)
    }

    /// [`Self::arrival_s`] for the journal, as the reason why the car is given the call.
    pub(crate) fn expected(&self, call: HallCall) -> String {
        match self.arrival_s(call) {
            Some(arrival_s) if arrival_s >= 0.5 => format!("it should come in {arrival_s:.0} s"),
            _ => "it is there already".to_owned(),
        }
    }

    /// When it could reach this landing with nobody in it, if it took no more calls.
    pub(crate) fn comes_empty_in_s(&self, landing: Landing, keeps_promises: bool) -> f64 {
        let (spec, view) = (self.car.spec(), self.view());
        let keeps_promises = keeps_promises && !self.promises.is_empty();
        let manifest = if keeps_promises { self.manifest(1.0) } else { Manifest::default() };
        let last_stop =
            manifest.route(spec, &view, CallRow::default(), Turning::AfterLastCall).last();
        let (standing_s, boarding) = match view.phase {
            Phase::Closed { ready_s } => (ready_s, 0.0),
            Phase::Open { ready_s, boarding } => (ready_s, boarding),
            Phase::Flying { from, started_s } => {
                (started_s + spec.flight(from, view.level).arrive_s, 0.0)
            }
        };
        let (from, free_s) =
            last_stop.map_or((view.level, standing_s), |it| (it.level, it.departure_s));
        // Whoever is about to board is taken to add a stop of their own.
        let stop_s = spec.doors.cycle_s() + spec.cruise_s().1;
        let people_s = view.riders * spec.doors.transfer_s + boarding * stop_s;
        free_s + people_s + spec.flight_to(from, landing).arrive_s
    }

    fn promised(&self) -> impl Iterator<Item = &Promise> {
        self.promises.of_car(self.car.id)
    }

    fn boarding(&self) -> impl Iterator<Item = &Promise> {
        self.promised().filter(|promise| promise.is_boarding())
    }

    /// Those aboard and those who are boarding, if they are counted.
    fn riders(&self) -> Option<Vec<(Landing, Headcount)>> {
        let riders = self.promises.riders.get(self.car.id.index())?;
        Some(riders.with(self.boarding().map(|it| it.call), self.car))
    }

    /// Puts these riders in place of those that the car's reports suggest, and holds its doors for
    /// the parties that are still walking.
    fn add_riders(&self, view: &mut CarView, riders: &[(Landing, Headcount)]) {
        if let Phase::Open { ready_s, boarding } = &mut view.phase {
            let promised: f64 = self.boarding().map(|it| f64::from(it.call.people)).sum();
            let held_s = self.boarding().map(|it| it.ready_at - self.now).fold(0.0, f64::max);
            let doors = self.car.spec().doors;
            *boarding = (*boarding - promised).max(0.0);
            if held_s > 0.0 {
                *ready_s = ready_s.max(held_s + doors.transfer_s + doors.dwell_s + doors.close_s);
            }
        }
        (view.car_calls, view.riders) = (self.car.bound_for(), total(riders));
    }
}
