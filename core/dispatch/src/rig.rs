//! What the tests share: a building whose times are round numbers, and ways to set a scene in it.
//!
//! The floors are 0 to 10, and 0 is the entrance. A car holds 10 people. A flight takes 2 s for
//! each floor and 3 s more. A stop takes 7 s for the doors, of which the last 2 s are closing, and
//! 0.5 s for each person. Someone who goes up is as likely to choose one floor above as another.

use std::sync::Arc;

use hoistway_model::{
    Building, CallId, CallRow, CarBank, CarId, CarSpec, Direction, DoorTimes, HallCall, Keypads,
    Landing, LandingSet, Layout, Level, Motion,
};
use rand::{RngExt, SeedableRng, seq::IndexedRandom};
use rand_pcg::Pcg64Mcg;

use crate::{
    CarView, Dispatcher, Forecast, Headcount, Kind, LitCall, Manifest, Party, Phase, Settings,
    Snapshot,
    objective::{Cost, ExpectedCalls, Wait},
};

pub(crate) const A: CarId = CarId(0);
pub(crate) const B: CarId = CarId(1);
pub(crate) const C: CarId = CarId(2);

const TOP: u8 = 10;
pub(crate) const FLOOR_S: f64 = 2.0;
pub(crate) const LOST_S: f64 = 3.0;
pub(crate) const DOORS_S: f64 = 7.0;
pub(crate) const CLOSE_S: f64 = 2.0;
pub(crate) const TRANSFER_S: f64 = 0.5;
/// A stop at which one person gets in or out.
pub(crate) const STOP_S: f64 = DOORS_S + TRANSFER_S;

/// A flight from rest to rest.
pub(crate) fn flight_s(floors: impl Into<f64>) -> f64 {
    floors.into() * FLOOR_S + LOST_S
}

pub(crate) fn up(floor: u8) -> HallCall {
    HallCall::new(Landing(floor), Direction::Up)
}

pub(crate) fn down(floor: u8) -> HallCall {
    HallCall::new(Landing(floor), Direction::Down)
}

pub(crate) fn floors(floors: impl IntoIterator<Item = u8>) -> LandingSet {
    floors.into_iter().map(Landing).collect()
}

/// So many people, who have just keyed in.
pub(crate) fn party(from: u8, to: u8, people: u32) -> Party {
    let call = hoistway_model::DestinationCall::new(Landing(from), Landing(to));
    Party::new(&building(1), hoistway_model::DestinationCall { people, ..call })
}

/// The default settings, but for the dispatcher.
pub(crate) fn using(dispatcher: Kind) -> Settings {
    Settings { dispatcher, ..Settings::default() }
}

pub(crate) fn seeded(seed: u64) -> Pcg64Mcg {
    Pcg64Mcg::seed_from_u64(seed)
}

/// Equal but for rounding, even that of an `f32`.
#[track_caller]
pub(crate) fn assert_close(actual: f64, expected: f64) {
    assert_within(actual, expected, 1e-6 * expected.abs().max(1.0));
}

#[track_caller]
pub(crate) fn assert_within(actual: f64, expected: f64, tolerance: f64) {
    assert!((actual - expected).abs() <= tolerance, "{actual} is not {expected} ± {tolerance}");
}

/// The share of 2,000 seeded trials that come out true. Expect it within 0.03 of the chance.
pub(crate) fn frequency(mut trial: impl FnMut(&mut Pcg64Mcg) -> bool) -> f64 {
    let mut rng = seeded(1);
    (0..2000).filter(|_| trial(&mut rng)).count() as f64 / 2000.0
}

/// An empty car that stands at this floor with its doors shut.
pub(crate) fn car_at(floor: u8) -> CarView {
    CarView::idle_at(Level(floor))
}

impl CarView {
    /// With one rider for each of these floors, and heading for the first.
    pub(crate) fn bound_for<const N: usize>(self, car_calls: [u8; N]) -> Self {
        let heading = self.level.towards(Level(car_calls[0]));
        Self { heading, car_calls: floors(car_calls), riders: N as f64, ..self }
    }

    pub(crate) fn carrying(self, riders: u8) -> Self {
        Self { riders: riders.into(), ..self }
    }

    pub(crate) fn going(self, way: Direction) -> Self {
        Self { heading: Some(way), ..self }
    }

    pub(crate) fn ready_in(self, ready_s: f64) -> Self {
        Self { phase: Phase::Closed { ready_s }, ..self }
    }

    /// With doors that will be shut after `ready_s`, and so many people still to step in.
    pub(crate) fn open_for(self, ready_s: f64, boarding: u8) -> Self {
        Self { phase: Phase::Open { ready_s, boarding: boarding.into() }, ..self }
    }

    /// In a flight that began `ago_s` ago. Its floor is the next at which it can stop.
    pub(crate) fn flying_from(self, from: u8, ago_s: f64) -> Self {
        let phase = Phase::Flying { from: Level(from), started_s: -ago_s };
        Self { phase, heading: Level(from).towards(self.level), ..self }
    }

    pub(crate) fn sent_to(self, floor: u8) -> Self {
        Self { run_to: Some(Level(floor)), ..self }
    }

    pub(crate) fn full(self) -> Self {
        Self { full: true, ..self }
    }

    pub(crate) fn out_of_service(self) -> Self {
        Self { available: false, ..self }
    }
}

/// The building, with so many cars.
pub(crate) fn building(cars: usize) -> Arc<Building> {
    build(&banks(cars))
}

fn banks(cars: usize) -> Vec<CarBank> {
    let bank = |car: usize| CarBank {
        ids: vec![car.to_string()],
        capacity: 10,
        serves: floors(0..=TOP),
        weighs: true,
        motion: Motion::Simple { floor_s: FLOOR_S, overhead_s: LOST_S, turn_s: 0.0 },
        doors: DoorTimes {
            open_s: 2.0,
            dwell_s: 3.0,
            close_s: CLOSE_S,
            transfer_s: TRANSFER_S,
            pre_open_s: 0.0,
        },
    };
    (0..cars).map(bank).collect()
}

fn build(banks: &[CarBank]) -> Arc<Building> {
    let labels = (0..=TOP).map(|floor| floor.to_string()).collect();
    let layout =
        Layout { name: "rig".into(), labels, levels_m: vec![], entrances: vec![Landing(0)] };
    Arc::new(Building::new(layout, banks).unwrap())
}

/// A building and a snapshot of it.
pub(crate) struct Scene {
    pub(crate) building: Arc<Building>,
    pub(crate) snapshot: Snapshot,
    banks: Vec<CarBank>,
}

/// Setting the scene: first the cars, then the calls and the demand.
impl Scene {
    /// These cars, which are `A`, `B` and so on. No call is lit, and nobody is expected.
    pub(crate) fn new(cars: impl Into<Vec<CarView>>) -> Self {
        let cars = cars.into();
        Self { banks: banks(cars.len()), ..Self::in_building(building(cars.len()), cars) }
    }

    /// The same, in some other building.
    pub(crate) fn in_building(building: Arc<Building>, cars: impl Into<Vec<CarView>>) -> Self {
        let forecast = Arc::new(Forecast::unlearnt(&building));
        let snapshot = Snapshot {
            calls: Vec::new(),
            cars: cars.into(),
            manifests: Vec::new(),
            forecast,
            priority_share: 0.0,
        };
        Self { building, snapshot, banks: Vec::new() }
    }

    /// Three cars with a rider each, and so many new calls, all at random floors.
    pub(crate) fn random(seed: u64, calls: usize) -> Self {
        let mut rng = seeded(seed);
        let mut floor = || rng.random_range(0..=TOP);
        let scene = Self::new([(); 3].map(|()| car_at(floor()).bound_for([floor()])));
        let buttons: Vec<_> = (0..TOP).flat_map(|floor| [up(floor), down(floor + 1)]).collect();
        scene.lit(buttons.sample(&mut rng, calls).copied())
    }

    /// Makes one car differ from the rest.
    pub(crate) fn refit(mut self, car: CarId, change: impl FnOnce(&mut CarBank)) -> Self {
        change(&mut self.banks[car.index()]);
        self.building = build(&self.banks);
        self.demand([])
    }

    pub(crate) fn serving(self, car: CarId, serves: impl IntoIterator<Item = u8>) -> Self {
        self.refit(car, |bank| bank.serves = floors(serves))
    }

    /// Puts a keypad on every landing. Each car has one rider for each car call, and holds its doors.
    pub(crate) fn with_keypads(mut self) -> Self {
        let keypads = Keypads { landings: floors(0..=TOP), walk_s: 0.0 };
        self.building = Building::clone(&self.building).with_keypads(keypads).unwrap().into();
        let manifest = |car: &CarView| Manifest {
            riders: car
                .car_calls
                .iter()
                .map(|at| (at, Headcount::of(car.riders / car.car_calls.len() as f64)))
                .collect(),
            promised: Vec::new(),
            holds_doors: true,
        };
        self.snapshot.manifests = self.snapshot.cars.iter().map(manifest).collect();
        self
    }

    pub(crate) fn promising(
        mut self,
        car: CarId,
        parties: impl IntoIterator<Item = Party>,
    ) -> Self {
        self.snapshot.manifests[car.index()].promised.extend(parties);
        self
    }

    /// Lights new calls, each open to any car that can answer it.
    pub(crate) fn lit(mut self, calls: impl IntoIterator<Item = HallCall>) -> Self {
        for call in calls {
            let (id, candidates) = (CallId(call.index() as u64), self.building.answering(call));
            self.snapshot.calls.push(LitCall::new(id, call, candidates));
        }
        self
    }

    /// Gives the latest call an age.
    pub(crate) fn aged(self, age_s: f64) -> Self {
        self.with_latest_call(|lit| lit.age_s = age_s)
    }

    /// Makes the latest call a priority call.
    pub(crate) fn with_priority(self) -> Self {
        self.with_latest_call(|lit| lit.is_priority = true)
    }

    /// Gives the latest call a holder.
    pub(crate) fn held_by(self, car: CarId) -> Self {
        self.with_latest_call(|lit| lit.holder = Some(car))
    }

    /// Limits the candidates of the latest call.
    pub(crate) fn only_for(self, cars: impl IntoIterator<Item = CarId>) -> Self {
        self.with_latest_call(|lit| lit.candidates = cars.into_iter().collect())
    }

    /// Expects so many people a second at these buttons, and nobody elsewhere.
    pub(crate) fn demand(mut self, rates: impl IntoIterator<Item = (HallCall, f64)>) -> Self {
        self.snapshot.forecast = Arc::new(Forecast::with_rates(&self.building, rates));
        self
    }

    fn with_latest_call(mut self, change: impl FnOnce(&mut LitCall)) -> Self {
        change(self.snapshot.calls.last_mut().unwrap());
        self
    }
}

/// Reading the scene.
impl Scene {
    /// Car `A`, and the row in which it holds every call.
    pub(crate) fn first_car(&self) -> (&CarSpec, &CarView, CallRow) {
        let row = self.snapshot.calls.iter().map(|lit| lit.call).collect();
        (self.building.car(A), &self.snapshot.cars[0], row)
    }

    pub(crate) fn expected_calls(&self) -> ExpectedCalls {
        ExpectedCalls::new(&self.building, &self.snapshot.forecast).unwrap()
    }

    /// The objective `wait`, without expected calls.
    pub(crate) fn wait(&self) -> Wait<'_> {
        Wait::new(&self.building, &self.snapshot, None, &Settings::default())
    }

    pub(crate) fn objective(&self) -> Cost<'_> {
        Cost::Wait(self.wait())
    }

    pub(crate) fn dispatcher(&self, settings: Settings) -> Dispatcher {
        Dispatcher::new(self.building.clone(), &settings)
    }

    /// The car that a new dispatcher gives each call to.
    pub(crate) fn plan(&self, settings: Settings) -> Vec<CarId> {
        self.dispatcher(settings).decide(&self.snapshot, &|| false).holders
    }

    /// What a plan costs with the default settings.
    pub(crate) fn cost(&self, plan: &[CarId]) -> f64 {
        self.dispatcher(Settings::default()).cost(&self.snapshot, plan)
    }

    /// Every way to give each call to one of its candidates.
    pub(crate) fn every_plan(&self) -> Vec<Vec<CarId>> {
        self.snapshot.calls.iter().fold(vec![Vec::new()], |plans, lit| {
            let with = |car| plans.iter().map(move |plan| [&plan[..], &[car]].concat());
            lit.candidates.iter().flat_map(with).collect()
        })
    }

    /// Whether a plan gives every call to one of its candidates.
    pub(crate) fn allows(&self, plan: &[CarId]) -> bool {
        let calls = &self.snapshot.calls;
        plan.len() == calls.len()
            && calls.iter().zip(plan).all(|(lit, &car)| lit.candidates.contains(car))
    }
}
