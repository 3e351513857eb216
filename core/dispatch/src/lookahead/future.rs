//! One guess at who is waiting now and who will come, drawn from the learnt demand alone.

use hoistway_model::{Building, HallCall, Landing};
use rand::{Rng, RngExt};

use crate::{Forecast, Phase, Snapshot};

/// For how long new people arrive.
const ARRIVALS_FOR_S: f64 = 45.0;
/// Bounds the work of one play-through, however heavy the traffic.
const MOST_PEOPLE_IN_A_STREAM: usize = 40;

/// Someone who is imagined to wait at a landing.
#[derive(Clone, Copy, Debug)]
pub(super) struct Caller {
    pub(super) call: HallCall,
    pub(super) destination: Landing,
    /// When they came; negative for those who are there already.
    pub(super) at_s: f64,
}

#[derive(Debug)]
pub(super) struct Future {
    /// The people at the lit buttons.
    pub(super) waiting: Vec<Caller>,
    /// The people to come, in order.
    pub(super) arriving: Vec<Caller>,
    /// For each car, the floors of those who are still to step through its open doors.
    pub(super) boarding: Vec<Vec<Landing>>,
}

impl Future {
    pub(super) fn draw(building: &Building, snapshot: &Snapshot, rng: &mut impl Rng) -> Self {
        let forecast = &*snapshot.forecast;
        let mut waiting = Vec::new();
        for lit in &snapshot.calls {
            let joined = arrivals(forecast.rate_per_s(lit.call), lit.age_s, rng);
            for after_s in [0.0].into_iter().chain(joined) {
                waiting.extend(caller(building, forecast, lit.call, after_s - lit.age_s, rng));
            }
        }

        let mut arriving = Vec::new();
        for at_s in arrivals(forecast.total_rate_per_s(), ARRIVALS_FOR_S, rng) {
            let rates = building.buttons().map(|call| (call, forecast.rate_per_s(call)));
            let call = pick(rates, forecast.total_rate_per_s(), rng);
            arriving.extend(call.and_then(|call| caller(building, forecast, call, at_s, rng)));
        }
        let boarding = snapshot.cars.iter().zip(building.cars()).map(|(car, spec)| {
            match (car.phase, car.heading) {
                (Phase::Open { boarding, .. }, Some(way)) => (0..boarding.round() as usize)
                    .map(|_| HallCall::new(spec.openings.front(car.level), way))
                    .filter_map(|call| caller(building, forecast, call, 0.0, rng))
                    .map(|caller| caller.destination)
                    .collect(),
                _ => Vec::new(),
            }
        });
        Self { waiting, arriving, boarding: boarding.collect() }
    }
}

/// The times of a Poisson process.
fn arrivals(rate_per_s: f64, span_s: f64, rng: &mut impl Rng) -> Vec<f64> {
    let mut at_s = 0.0;
    let times = std::iter::repeat_with(|| {
        at_s -= (1.0 - rng.random::<f64>()).ln() / rate_per_s;
        at_s
    });
    times.take_while(|&at_s| at_s < span_s).take(MOST_PEOPLE_IN_A_STREAM).collect()
}

fn caller(
    building: &Building,
    forecast: &Forecast,
    call: HallCall,
    at_s: f64,
    rng: &mut impl Rng,
) -> Option<Caller> {
    let destination = forecast.destination(building, call, rng.random())?;
    Some(Caller { call, destination, at_s })
}

fn pick<T>(
    mut weighted: impl Iterator<Item = (T, f64)>,
    total: f64,
    rng: &mut impl Rng,
) -> Option<T> {
    let mut rest = rng.random::<f64>() * total;
    weighted.find_map(|(item, weight)| {
        rest -= weight;
        (rest < 0.0).then_some(item)
    })
}

#[cfg(test)]
mod tests {
    use hoistway_model::Direction::Up;

    use super::*;
    use crate::rig::*;

    fn futures(scene: &Scene) -> Vec<Future> {
        let mut rng = seeded(1);
        (0..200).map(|_| Future::draw(&scene.building, &scene.snapshot, &mut rng)).collect()
    }

    /// How many callers there are at this button, on average.
    fn mean_at(call: HallCall, futures: &[Future], callers: fn(&Future) -> &[Caller]) -> f64 {
        let all = futures.iter().flat_map(callers).filter(|caller| caller.call == call);
        all.count() as f64 / futures.len() as f64
    }

    #[test]
    fn with_no_demand_there_is_only_the_first_caller_at_each_lit_button() {
        let future = &futures(&Scene::new([car_at(0)]).lit([up(9)]).aged(12.0))[0];
        let waiting: Vec<_> =
            future.waiting.iter().map(|c| (c.call, c.destination, c.at_s)).collect();
        assert_eq!(waiting, [(up(9), Landing(10), -12.0)]);
        assert!(future.arriving.is_empty());
    }

    #[test]
    fn others_have_joined_the_first_caller_since_the_button_was_lit() {
        let futures =
            futures(&Scene::new([car_at(0)]).lit([up(3)]).aged(20.0).demand([(up(3), 0.1)]));
        assert_within(mean_at(up(3), &futures, |it| &it.waiting), 1.0 + 2.0, 0.3);
        assert!(futures.iter().flat_map(|it| &it.waiting).all(|c| (-20.0..0.0).contains(&c.at_s)));
    }

    #[test]
    fn people_come_to_each_button_at_its_rate_for_45_s() {
        let futures = futures(&Scene::new([car_at(0)]).demand([(up(0), 0.1), (down(6), 0.02)]));
        assert_within(mean_at(up(0), &futures, |it| &it.arriving), 4.5, 0.45);
        assert_within(mean_at(down(6), &futures, |it| &it.arriving), 0.9, 0.2);
        assert!(futures.iter().all(|it| it.arriving.is_sorted_by_key(|caller| caller.at_s)));
    }

    #[test]
    fn those_who_are_stepping_into_a_car_get_floors_ahead_of_it() {
        let scene = Scene::new([car_at(9).going(Up).open_for(4.0, 2), car_at(0)]);
        assert_eq!(futures(&scene)[0].boarding, [vec![Landing(10); 2], vec![]]);
    }

    #[test]
    fn the_heaviest_traffic_brings_a_bounded_number_of_people() {
        assert_eq!(arrivals(1000.0, 45.0, &mut seeded(1)).len(), MOST_PEOPLE_IN_A_STREAM);
    }
}
