//! Chooses the car that a party at a keypad is promised.
//!
//! The party is told at once and the promise stands, so there is nothing to search: each car is
//! priced with and without them.

use std::sync::Arc;

use hoistway_model::{Building, CarId, CarSet};

use crate::{
    Forecast, Kind, Manifest, Party, Settings, Snapshot,
    objective::{ExpectedCalls, Quote, Wait},
};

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
    pub fn choose(
        &mut self,
        snapshot: &Snapshot,
        party: Party,
        candidates: CarSet,
    ) -> Option<CarId> {
        let offers =
            candidates.iter().filter_map(|car| Some((car, self.with_party(snapshot, car, party)?)));
        let offers: Vec<(CarId, Manifest)> = offers.collect();
        let costs = match self.settings.dispatcher {
            _ if offers.len() < 2 => return offers.first().map(|offer| offer.0),
            Kind::Nearest | Kind::Collective | Kind::Sweep => {
                self.arrivals_s(snapshot, party, &offers)
            }
            Kind::Eta | Kind::Ga | Kind::Sa | Kind::Exact => self.rises(snapshot, &offers),
        };
        offers.iter().zip(costs).min_by(|a, b| a.1.total_cmp(&b.1)).map(|(offer, _)| offer.0)
    }

    /// The car's manifest with the party added, unless that would leave someone behind.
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
        (fits && !self.would_be_gone(snapshot, car, party, &after)).then_some(after)
    }

    /// Whether the car cannot be held, and will have stopped at the landing for others and left
    /// again before the party has walked to it.
    fn would_be_gone(
        &self,
        snapshot: &Snapshot,
        car: CarId,
        party: Party,
        after: &Manifest,
    ) -> bool {
        if after.holds_doors || party.ready_s == 0.0 {
            return false;
        }
        let (spec, view) = (self.building.car(car), &snapshot.cars[car.index()]);
        let others = snapshot.manifest(car).promised.iter().filter(|it| it.call == party.call);
        let is_leaving = view.floor == party.call.floor && !view.car_calls.is_empty();
        let Some(others_ready_s) =
            others.map(|it| it.ready_s).reduce(f64::max).or(is_leaving.then_some(0.0))
        else {
            return false;
        };
        let mut stops = after.stops(spec, view, snapshot.row(car), self.settings.turning());
        stops.find(|stop| stop.answers == Some(party.call)).is_some_and(|stop| {
            let open_at_s = others_ready_s.max(stop.arrival_s + spec.doors.open_s);
            open_at_s + spec.doors.transfer_s + spec.doors.dwell_s < party.ready_s
        })
    }

    /// When each car would open for the party.
    fn arrivals_s(
        &self,
        snapshot: &Snapshot,
        party: Party,
        offers: &[(CarId, Manifest)],
    ) -> Vec<f64> {
        let arrival_s = |(car, manifest): &(CarId, Manifest)| {
            let (spec, view) = (self.building.car(*car), &snapshot.cars[car.index()]);
            let mut stops = manifest.stops(spec, view, snapshot.row(*car), self.settings.turning());
            stops
                .find(|stop| stop.answers == Some(party.call))
                .map_or(f64::INFINITY, |stop| stop.arrival_s)
        };
        offers.iter().map(arrival_s).collect()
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
