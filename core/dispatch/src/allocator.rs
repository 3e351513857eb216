//! Chooses the car that a party at a keypad is promised.
//!
//! The party is told at once and the promise stands, so there is nothing to search: each car is
//! priced with and without them.

use std::sync::Arc;

use hoistway_model::{Building, CarId, CarSet, LandingSet};

use crate::{
    Forecast, Kind, Manifest, Party, Settings, Snapshot,
    objective::{ExpectedCalls, Quote, Wait},
};

/// Once cars fill up, each is promised to the first who come, whatever their floors. Round trips then
/// grow, and the group carries less just when it must carry most. So a car that has so many floors
/// from a landing gets no more while it is so far away, and the party waits to be told another.
const ENOUGH_FLOORS: usize = 3;
/// The same for the landings at which it picks people up, on its way in one direction.
const ENOUGH_PICKUPS: usize = 2;
const FAR_AWAY_S: f64 = 40.0;

/// What a party is told.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Choice {
    /// This car.
    Car(CarId),
    /// Nothing yet, since a better car should soon have room. Others may go first.
    Later,
    /// No car can take them.
    NoRoom,
}

/// Allocates for one group. The same snapshot and party give the same car.
#[derive(Debug)]
pub struct Allocator {
    building: Arc<Building>,
    settings: Settings,
    /// The latest forecast, and the calls that it leads one to expect.
    expected: Option<(Arc<Forecast>, Option<ExpectedCalls>)>,
}

impl Allocator {
    /// An allocator for this building.
    pub fn new(building: Arc<Building>, settings: &Settings) -> Self {
        Self { building, settings: *settings, expected: None }
    }

    /// The best of `candidates` that has room for the party on every leg of their trip.
    pub fn choose(&mut self, snapshot: &Snapshot, party: Party, candidates: CarSet) -> Choice {
        let offers =
            candidates.iter().filter_map(|car| Some((car, self.with_party(snapshot, car, party)?)));
        let mut offers: Vec<(CarId, Manifest)> = offers.collect();
        let is_any_full = offers.len() < candidates.len();
        offers.retain(|offer| !self.would_be_gone(snapshot, party, offer));
        let is_by_arrival =
            matches!(self.settings.dispatcher, Kind::Nearest | Kind::Collective | Kind::Sweep);
        let costs = match offers.len() {
            0 | 1 => vec![0.0],
            _ if is_by_arrival => {
                offers.iter().map(|offer| self.arrival_s(snapshot, party, offer)).collect()
            }
            _ => self.rises(snapshot, &offers),
        };
        match offers.iter().zip(costs).min_by(|a, b| a.1.total_cmp(&b.1)) {
            None => Choice::NoRoom,
            Some((offer, _))
                if is_any_full && !is_by_arrival && self.would_scatter(snapshot, party, offer) =>
            {
                Choice::Later
            }
            Some((offer, _)) => Choice::Car(offer.0),
        }
    }

    /// The car's manifest with the party added, unless that would leave someone without room.
    fn with_party(&self, snapshot: &Snapshot, car: CarId, party: Party) -> Option<Manifest> {
        let (spec, before) = (self.building.car(car), snapshot.manifest(car));
        let promised = before.promised.iter().copied().chain([party]).collect();
        let after = Manifest { promised, riders: before.riders.clone(), ..*before };
        let excess = |manifest: &Manifest| -> f64 {
            let (view, turning) = (&snapshot.cars[car.index()], self.settings.turning());
            manifest.stops(spec, view, snapshot.row(car), turning).map(|stop| stop.excess).sum()
        };
        let fits = after.surely_fits(spec)
            || before.has_room_among_promised(spec, &party) && excess(&after) <= excess(before);
        fits.then_some(after)
    }

    /// Whether the party would add a floor to a car that has enough, and is still far away.
    fn would_scatter(&self, snapshot: &Snapshot, party: Party, offer: &(CarId, Manifest)) -> bool {
        let promised = snapshot.manifest(offer.0).promised.iter();
        let going = promised.filter(|it| it.call.direction == party.call.direction);
        let origins: LandingSet = going.clone().map(|it| it.call.landing).collect();
        let destinations: LandingSet =
            going.filter(|it| it.call == party.call).map(|it| it.destination).collect();
        let adds_to =
            |floors: LandingSet, floor, enough| floors.len() >= enough && !floors.contains(floor);
        (adds_to(destinations, party.destination, ENOUGH_FLOORS)
            || adds_to(origins, party.call.landing, ENOUGH_PICKUPS))
            && self.arrival_s(snapshot, party, offer) > FAR_AWAY_S
    }

    /// Whether the car cannot be held, and will have stopped at the landing for others and left
    /// again before the party has walked to it.
    fn would_be_gone(&self, snapshot: &Snapshot, party: Party, offer: &(CarId, Manifest)) -> bool {
        let &(car, ref after) = offer;
        if after.holds_doors || party.ready_s == 0.0 {
            return false;
        }
        let (spec, view) = (self.building.car(car), &snapshot.cars[car.index()]);
        let others = snapshot.manifest(car).promised.iter().filter(|it| it.call == party.call);
        let is_leaving =
            spec.openings.faces(view.level, party.call.landing) && !view.car_calls.is_empty();
        let Some(others_ready_s) =
            others.map(|it| it.ready_s).reduce(f64::max).or(is_leaving.then_some(0.0))
        else {
            return false;
        };
        let open_at_s =
            others_ready_s.max(self.arrival_s(snapshot, party, offer) + spec.doors.open_s);
        open_at_s + spec.doors.transfer_s + spec.doors.dwell_s < party.ready_s
    }

    /// When the car would open for the party.
    fn arrival_s(
        &self,
        snapshot: &Snapshot,
        party: Party,
        (car, manifest): &(CarId, Manifest),
    ) -> f64 {
        let (spec, view) = (self.building.car(*car), &snapshot.cars[car.index()]);
        let mut stops = manifest.stops(spec, view, snapshot.row(*car), self.settings.turning());
        stops
            .find(|stop| stop.answers == Some(party.call))
            .map_or(f64::INFINITY, |stop| stop.arrival_s)
    }

    /// What each offer would add to the cost of the known people, plus the cost of those to come.
    fn rises(&mut self, snapshot: &Snapshot, offers: &[(CarId, Manifest)]) -> Vec<f64> {
        let Self { building, settings, expected } = self;
        expected.take_if(|known| !Arc::ptr_eq(&known.0, &snapshot.forecast));
        let (_, expected) = expected.get_or_insert_with(|| {
            (snapshot.forecast.clone(), ExpectedCalls::new(building, &snapshot.forecast))
        });
        let expected = expected.as_ref().filter(|_| settings.dispatcher != Kind::Eta);
        let wait = Wait::new(building, snapshot, expected, settings);
        let quotes: Vec<Quote> =
            building.car_ids().map(|car| wait.quote(car, snapshot.row(car))).collect();
        let rise = |(car, manifest): &(CarId, Manifest)| {
            let quote = wait.quote_with(*car, snapshot.row(*car), manifest);
            let bids = building
                .car_ids()
                .map(|id| if id == *car { &quote.bids } else { &quotes[id.index()].bids });
            let to_come = expected.map_or(0.0, |it| wait.weights.expected * it.cost(bids));
            quote.cost - quotes[car.index()].cost + to_come
        };
        offers.iter().map(rise).collect()
    }
}

#[cfg(test)]
mod tests;
