//! Leaves out of a search the cars that are too far from a call to be worth trying.

use std::borrow::Cow;

use hoistway_model::{Building, CarId, CarSet};

use crate::{LitCall, Snapshot, Turning, heuristic::alone_s};

/// A car that would come this much later than the holder may still be better for the calls to come.
const LEEWAY_S: f64 = 5.0;
/// And so much later again for each other caller of the holder, whom the stop would no longer delay.
const LEEWAY_FOR_A_CALLER_S: f64 = 10.0;

/// The snapshot with fewer candidates. A new call or a priority call can upset any part of a plan,
/// so then all are kept.
pub(crate) fn narrow<'a>(building: &Building, snapshot: &'a Snapshot) -> Cow<'a, Snapshot> {
    if snapshot.calls.iter().any(|lit| lit.is_priority || lit.settled().is_none()) {
        return Cow::Borrowed(snapshot);
    }
    let mut narrowed = snapshot.clone();
    for lit in narrowed.calls.iter_mut().filter(|lit| lit.candidates.len() > 1) {
        if let Some(holder) = lit.holder.filter(|car| !snapshot.cars[car.index()].full) {
            lit.candidates = rivals(building, snapshot, lit, holder);
        }
    }
    Cow::Owned(narrowed)
}

/// The holder, and the cars that could come nearly as soon if they had no other button call.
fn rivals(building: &Building, snapshot: &Snapshot, lit: &LitCall, holder: CarId) -> CarSet {
    let (manifest, row) = (snapshot.manifest(holder), snapshot.row(holder));
    let (spec, view) = (building.car(holder), &snapshot.cars[holder.index()]);
    let mut route = manifest.route(spec, view, row, Turning::AfterLastCall);
    let stop = route.find(|stop| stop.answers() == Some(lit.call));
    let others = row.len() - 1 + manifest.promised.len();
    let latest_s = stop.map_or(f64::INFINITY, |stop| stop.arrival_s)
        + LEEWAY_S
        + LEEWAY_FOR_A_CALLER_S * others as f64;
    let is_rival =
        |&car: &CarId| car == holder || alone_s(building, snapshot, car, lit.call) < latest_s;
    lit.candidates.iter().filter(is_rival).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{CarView, rig::*};

    /// `A` holds a call one floor away. `B` is two floors from it, and `C` nine.
    fn scene(holder: CarView) -> Scene {
        Scene::new([holder, car_at(3), car_at(10)]).lit([up(1)]).held_by(A)
    }

    fn first_shortlist(scene: Scene) -> Vec<CarId> {
        narrow(&scene.building, &scene.snapshot).calls[0].candidates.iter().collect()
    }

    #[test]
    fn a_far_car_is_not_tried() {
        assert_eq!(first_shortlist(scene(car_at(0))), [A, B]);
    }

    #[test]
    fn it_is_tried_where_the_call_delays_many_others() {
        let busy = scene(car_at(0)).lit([up(2)]).held_by(A).lit([up(4)]).held_by(A);
        assert_eq!(first_shortlist(busy), [A, B, C]);
    }

    #[test]
    fn every_car_is_tried_if_the_holder_is_full_or_any_call_is_new_or_has_priority() {
        for scene in [
            scene(CarView { full: true, ..car_at(0) }),
            scene(car_at(0)).lit([down(9)]),
            scene(car_at(0)).lit([down(9)]).held_by(C).with_priority(),
        ] {
            assert_eq!(first_shortlist(scene), [A, B, C]);
        }
    }
}
