//! How the objective `wait` weighs its terms, which depends on whether the group has keypads.
//!
//! With buttons, nobody can be steered to a car, so the objective shortens waits. With keypads it
//! shortens whole journeys. Dear riding puts those with the same floor in the same car, which
//! shortens each round trip, and so raises what the group can carry. That matters most under a
//! heavy load, so the weights follow the load.

use hoistway_model::{Building, CarSpec, Direction};

use crate::{
    Manifest, Snapshot,
    objective::terms::{PRIORITY, RIDING},
};

/// The group counts as crowded when each car has so many people aboard or promised.
const CROWDED_PEOPLE: f64 = 10.0;
/// It counts as pressed when so many people come for each car, while one flies the height of its shaft.
const PRESSED_PEOPLE: f64 = 3.0;
/// Past twice either, the weights rise no further.
const MOST_LOAD: f64 = 2.0;
/// Priority raises the weight of the calls to come by at most this factor. With more, ordinary calls
/// would wait while cars were kept free.
const MOST_READINESS: f64 = 4.0;

/// Costs are in seconds of one person's waiting.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Weights {
    /// What a second in the car costs, as a multiple of [`RIDING`].
    pub(crate) riding: f64,
    /// What the expected calls cost, as a multiple of what they do with buttons.
    pub(crate) expected: f64,
    /// The cost of each second until a car has finished its route, and of the square of that time.
    pub(crate) busy: [f64; 2],
    /// The cost of each second that it would then take to reach the expected calls.
    pub(crate) away: f64,
}

impl Weights {
    const BUTTONS: Self = Self { riding: 1.0, expected: 1.0, busy: [0.0; 2], away: 0.0 };

    /// Where some of the calls to come will have priority, it pays to keep cars ready for them.
    pub(crate) fn of(building: &Building, snapshot: &Snapshot) -> Self {
        let weights = Self::for_load(building, snapshot);
        let readiness = MOST_READINESS.min(1.0 + PRIORITY * snapshot.priority_share);
        Self { expected: readiness * weights.expected, ..weights }
    }

    fn for_load(building: &Building, snapshot: &Snapshot) -> Self {
        if !building.has_keypads() {
            return Self::BUTTONS;
        }
        let cars = snapshot.cars.iter().filter(|car| car.available).count().max(1) as f64;
        let known: f64 = snapshot.manifests.iter().map(Manifest::people).sum();
        let shaft_s =
            building.cars().iter().map(shaft_s).sum::<f64>() / building.cars().len() as f64;
        let coming = snapshot.forecast.total_rate_per_s() * shaft_s;
        Self::with_keypads(known / cars / CROWDED_PEOPLE, coming / cars / PRESSED_PEOPLE)
    }

    /// These numbers come from a search over the cases of `docs/figures.md`.
    fn with_keypads(crowding: f64, pressure: f64) -> Self {
        let (crowding, pressure) = (crowding.min(MOST_LOAD), pressure.min(MOST_LOAD));
        Self {
            riding: (1.0 + 0.3 * crowding + 0.6 * pressure * pressure) / RIDING,
            expected: 0.4 / (1.0 + 2.5 * pressure),
            busy: [0.8 + 0.5 * pressure, 0.016],
            away: 2.2 + 1.4 * pressure,
        }
    }
}

/// The flight from a car's home floor to the farther end of its shaft.
fn shaft_s(spec: &CarSpec) -> f64 {
    let ends = Direction::BOTH.into_iter().filter_map(|way| spec.openings.levels().last(way));
    ends.map(|end| spec.flight(spec.home, end).arrive_s).fold(0.0, f64::max)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rig::*;

    #[test]
    fn buttons_keep_their_weights_however_heavy_the_traffic() {
        let scene = Scene::new([car_at(0)]).demand([(up(0), 1.0)]);
        assert_eq!(Weights::of(&scene.building, &scene.snapshot), Weights::BUTTONS);
    }

    #[test]
    fn the_calls_to_come_weigh_more_where_some_have_priority_up_to_a_limit() {
        let expected = |share| {
            let mut scene = Scene::new([car_at(0)]);
            scene.snapshot.priority_share = share;
            Weights::of(&scene.building, &scene.snapshot).expected
        };
        assert_eq!([0.02, 1.0].map(expected), [2.0, MOST_READINESS]);
    }

    #[test]
    fn with_keypads_riding_costs_as_much_as_waiting_and_more_under_load_up_to_a_limit() {
        let riding = |rate_per_s| {
            let scene = Scene::new([car_at(0)]).with_keypads().demand([(up(0), rate_per_s)]);
            RIDING * Weights::of(&scene.building, &scene.snapshot).riding
        };
        assert_close(riding(0.0), 1.0);
        assert_close(riding(PRESSED_PEOPLE / flight_s(10)), 1.6);
        assert_eq!(riding(5.0), riding(50.0));
    }
}
