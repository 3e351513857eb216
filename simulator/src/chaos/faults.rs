//! What goes wrong in a run, and when it is put right.

use hoistway_model::{Building, CarId, Condition, Time};
use rand::RngExt;
use rand_pcg::Pcg64;

/// A fault, or with `false` its end. Of two that overlap, the first end ends both.
#[derive(Clone, Copy, Debug)]
pub(super) enum Fault {
    /// The controller is killed, and starts again from what it had stored.
    ControllerDown(bool),
    /// A car's agent is killed, and a new one starts.
    AgentDown(CarId, bool),
    /// Nothing gets through, and neither end is told.
    Partition(CarId, bool),
    /// A car's stream breaks, and both ends are told.
    Disconnect(CarId),
    Condition(CarId, Condition),
    TakenOut(CarId, bool),
    /// The group and every car are told of a fire.
    Fire(bool),
}

/// Up to 30 faults, all of them over by `heals`.
pub(super) fn draw(building: &Building, heals: Time, rng: &mut Pcg64) -> Vec<(Time, Fault)> {
    let mut faults = Vec::new();
    for _ in 0..rng.random_range(1..=30) {
        let car = CarId(rng.random_range(0..building.cars().len() as u8));
        let condition = Condition::ALL[rng.random_range(1..Condition::ALL.len())];
        let (start, end) = match rng.random_range(0..20) {
            0..=4 => (Fault::ControllerDown(true), Fault::ControllerDown(false)),
            5..=7 => (Fault::AgentDown(car, true), Fault::AgentDown(car, false)),
            8..=10 => (Fault::Partition(car, true), Fault::Partition(car, false)),
            11..=12 => (Fault::Disconnect(car), Fault::Disconnect(car)),
            13..=17 => (Fault::Condition(car, condition), Fault::Condition(car, Condition::Normal)),
            18 => (Fault::TakenOut(car, true), Fault::TakenOut(car, false)),
            _ => (Fault::Fire(true), Fault::Fire(false)),
        };
        let longest_s = [1.0, 10.0, 100.0][rng.random_range(0..3)];
        let at = Time(rng.random_range(0.0..heals.0));
        faults.extend([(at, start), (heals.min(at + rng.random_range(0.0..longest_s)), end)]);
    }
    faults
}
