//! What goes wrong in a run, and when it is put right.

use hoistway_gateway::Station;
use hoistway_model::{Building, CarId, Condition, HallCall, Time};
use rand::{RngExt, seq::IteratorRandom};
use rand_pcg::Pcg64;
use strum::VariantArray;

/// A fault, or with `false` its end. Of two that overlap, the first end ends both.
#[derive(Clone, Copy, Debug)]
pub(super) enum Fault {
    /// The controller is killed, and starts again from what it had stored.
    ControllerDown(bool),
    /// The controller does nothing until this time. Its cars give it up, and it finds them gone.
    Freeze(Time),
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
    /// An operator cancels a call.
    Cancel(HallCall),
    Storage(StorageFault),
    /// The controller is killed, and started once on a building file that someone has changed.
    ChangedFile,
    /// The gateway is killed, and a new one starts.
    GatewayDown(bool),
    /// The gateway cannot follow the group or place calls, though its cars may have their streams.
    LandingsCutOff(bool),
    /// A device goes wrong so, or with `None` is sound again.
    Device(Station, Option<DeviceFault>),
}

#[derive(Clone, Copy, Debug, VariantArray)]
pub(super) enum DeviceFault {
    /// A poll takes up to two seconds.
    Slow,
    Silent,
    /// It answers with an exception.
    Refusing,
    /// Its inputs read as rubbish. Only a car's do, since any pattern of buttons makes sense.
    Nonsense,
}

impl Fault {
    /// Whether something goes wrong with it, and is not put right.
    pub(super) fn is_a_start(self) -> bool {
        !matches!(
            self,
            Self::ControllerDown(false)
                | Self::AgentDown(_, false)
                | Self::Partition(_, false)
                | Self::Condition(_, Condition::Normal)
                | Self::TakenOut(_, false)
                | Self::Fire(false)
                | Self::GatewayDown(false)
                | Self::LandingsCutOff(false)
                | Self::Device(_, None)
                | Self::Storage(_)
        )
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) enum StorageFault {
    /// Reads and writes fail.
    Unreadable(bool),
    /// Writes fail. Some are made all the same.
    Unwritable(bool),
    /// Reads and writes take seconds.
    Slow(bool),
    /// The store goes back to how it was some writes ago.
    LoseWrites,
    /// The group's state becomes nonsense.
    DamageRecord,
    /// One bit of any record flips, and nothing shows that until it is read.
    FlipBit,
    /// The system's clock is set.
    SetClock,
}

/// Up to 30 faults of cars, network and controller, and up to 12 of storage. All are over by
/// `heals`. A store that is shared, as etcd is, loses nothing.
pub(super) fn draw(
    building: &Building,
    is_shared: bool,
    heals: Time,
    rng: &mut Pcg64,
) -> Vec<(Time, Fault)> {
    let mut faults = Vec::new();
    for _ in 0..rng.random_range(1..=30) {
        let ((start, end), (at, until)) = (of_group(building, rng), span(heals, rng));
        faults.extend([(at, start), (until, end)]);
    }
    for _ in 0..rng.random_range(0..=12) {
        let ((start, end), (at, until)) = (of_storage(is_shared, rng), span(heals, rng));
        faults.push((at, Fault::Storage(start)));
        faults.extend(end.map(|end| (until, Fault::Storage(end))));
        // A store in trouble matters most to a controller that starts on it.
        if rng.random_bool(0.5) {
            let killed = Time(rng.random_range(at.0..=until.0));
            let started = Time(rng.random_range(killed.0..=until.0));
            faults.extend(
                [(killed, true), (started, false)].map(|(at, is)| (at, Fault::ControllerDown(is))),
            );
            // And so does what an operator does while it cannot be read.
            if rng.random_bool(0.5) {
                let ((start, end), at) =
                    (of_operator(building, rng), Time(rng.random_range(started.0..=until.0)));
                faults.extend([(at, start), (heals.min(at + rng.random_range(0.0..30.0)), end)]);
            }
        }
    }
    faults
}

/// Up to 8 times, a few bits flip or the building file changes. Each is followed by a start, and
/// most come while an operator's act is in force.
pub(super) fn draw_damage(building: &Building, heals: Time, rng: &mut Pcg64) -> Vec<(Time, Fault)> {
    let mut faults = Vec::new();
    for _ in 0..rng.random_range(1..=8) {
        let ((start, end), (at, until)) = (of_operator(building, rng), span(heals, rng));
        let mut times = [(); 3].map(|()| Time(rng.random_range(at.0..=until.0)));
        times.sort_by(|a, b| a.0.total_cmp(&b.0));
        let [harmed, killed, started] = times;
        let harm = if rng.random_bool(0.6) {
            Fault::Storage(StorageFault::FlipBit)
        } else {
            Fault::ChangedFile
        };
        faults.push((at, start));
        faults.extend((0..rng.random_range(1..=4)).map(|_| (harmed, harm)));
        faults.extend([
            (killed, Fault::ControllerDown(true)),
            (started, Fault::ControllerDown(false)),
            (until, end),
        ]);
    }
    faults
}

/// Up to 16 faults of the gateway and its devices.
pub(super) fn draw_site(stations: &[Station], heals: Time, rng: &mut Pcg64) -> Vec<(Time, Fault)> {
    let mut faults = Vec::new();
    for _ in 0..rng.random_range(1..=16) {
        let station = stations[rng.random_range(0..stations.len())];
        let kinds = DeviceFault::VARIANTS.len() - usize::from(station == Station::Landings);
        let kind = DeviceFault::VARIANTS[rng.random_range(0..kinds)];
        let (start, end) = match rng.random_range(0..6) {
            0 => (Fault::GatewayDown(true), Fault::GatewayDown(false)),
            1 => (Fault::LandingsCutOff(true), Fault::LandingsCutOff(false)),
            _ => (Fault::Device(station, Some(kind)), Fault::Device(station, None)),
        };
        let (at, until) = span(heals, rng);
        faults.extend([(at, start), (until, end)]);
    }
    faults
}

pub(super) fn span(heals: Time, rng: &mut Pcg64) -> (Time, Time) {
    let longest_s = [1.0, 10.0, 100.0][rng.random_range(0..3)];
    let at = Time(rng.random_range(0.0..heals.0));
    (at, heals.min(at + rng.random_range(0.0..longest_s)))
}

fn any_car(building: &Building, rng: &mut Pcg64) -> CarId {
    CarId(rng.random_range(0..building.cars().len() as u8))
}

fn of_group(building: &Building, rng: &mut Pcg64) -> (Fault, Fault) {
    let car = any_car(building, rng);
    let condition = Condition::VARIANTS[rng.random_range(1..Condition::VARIANTS.len())];
    match rng.random_range(0..22) {
        0..=4 => (Fault::ControllerDown(true), Fault::ControllerDown(false)),
        5..=7 => (Fault::AgentDown(car, true), Fault::AgentDown(car, false)),
        8..=10 => (Fault::Partition(car, true), Fault::Partition(car, false)),
        11..=12 => (Fault::Disconnect(car), Fault::Disconnect(car)),
        13..=17 => (Fault::Condition(car, condition), Fault::Condition(car, Condition::Normal)),
        _ => of_operator(building, rng),
    }
}

fn of_operator(building: &Building, rng: &mut Pcg64) -> (Fault, Fault) {
    let car = any_car(building, rng);
    match (rng.random_range(0..5), building.buttons().choose(rng)) {
        (0, Some(call)) => (Fault::Cancel(call), Fault::Cancel(call)),
        (0..=2, _) => (Fault::TakenOut(car, true), Fault::TakenOut(car, false)),
        _ => (Fault::Fire(true), Fault::Fire(false)),
    }
}

fn of_storage(is_shared: bool, rng: &mut Pcg64) -> (StorageFault, Option<StorageFault>) {
    use StorageFault::*;
    match rng.random_range(0..if is_shared { 12 } else { 14 }) {
        0..=3 => (Unreadable(true), Some(Unreadable(false))),
        4..=6 => (Unwritable(true), Some(Unwritable(false))),
        7..=8 => (Slow(true), Some(Slow(false))),
        9..=11 => (SetClock, None),
        12 => (LoseWrites, None),
        _ => (DamageRecord, None),
    }
}
