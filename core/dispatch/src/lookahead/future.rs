//! One guess at who is waiting now and who will come, drawn from the learnt demand alone.

use hoistway_model::{Building, Floor, HallCall};
use rand::{Rng, RngExt};

use crate::{Forecast, Phase, Snapshot};

/// For how long new people arrive.
const HORIZON_S: f64 = 45.0;
/// Bounds the work of one play-through, however heavy the traffic.
const MOST_PEOPLE_IN_A_STREAM: usize = 40;

/// Someone who is imagined to wait at a landing.
#[derive(Clone, Copy, Debug)]
pub(super) struct Caller {
    pub(super) call: HallCall,
    pub(super) destination: Floor,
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
    pub(super) boarding: Vec<Vec<Floor>>,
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
        for at_s in arrivals(forecast.total_rate_per_s(), HORIZON_S, rng) {
            let rates = building.buttons().map(|call| (call, forecast.rate_per_s(call)));
            let call = pick(rates, forecast.total_rate_per_s(), rng);
            arriving.extend(call.and_then(|call| caller(building, forecast, call, at_s, rng)));
        }
        let boarding = snapshot.cars.iter().map(|car| match (car.phase, car.heading) {
            (Phase::Open { boarding, .. }, Some(way)) => (0..boarding.round() as usize)
                .filter_map(|_| caller(building, forecast, HallCall::new(car.floor, way), 0.0, rng))
                .map(|caller| caller.destination)
                .collect(),
            _ => Vec::new(),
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
