//! Random buildings and passengers, drawn to be awkward and not to be typical.

use std::sync::Arc;

use hoistway_model::{
    Building, BuildingError, CarBank, DoorTimes, HallCall, Imperfections, Keypads, Landing,
    LandingSet, Layout, Motion, Time,
};
use hoistway_passengers::{Habits, StuckButton, Trip};
use rand::{
    RngExt, SeedableRng,
    seq::{IteratorRandom, SliceRandom},
};
use rand_pcg::Pcg64;

/// A building and its passengers.
#[derive(Clone, Debug)]
pub(crate) struct Scenario {
    /// Up to 24 floors and six cars, of up to three kinds.
    pub(crate) building: Arc<Building>,
    /// Trips that some car can make, in order of time.
    pub(crate) trips: Vec<Trip>,
    /// For each car, how it could be less than ideal.
    pub(crate) imperfections: Vec<Imperfections>,
    /// Buttons that could stick, for up to ten minutes each.
    pub(crate) stuck_buttons: Vec<StuckButton>,
    /// How untidy people could be at keypads.
    pub(crate) habits: Habits,
}

impl Scenario {
    /// One with ideal cars, sound buttons and tidy people.
    pub(crate) fn tidy(building: Arc<Building>, trips: Vec<Trip>) -> Self {
        let imperfections = vec![Imperfections::default(); building.cars().len()];
        Self {
            building,
            trips,
            imperfections,
            stuck_buttons: Vec::new(),
            habits: Habits::default(),
        }
    }

    /// The same seed always gives the same scenario.
    pub(crate) fn random(seed: u64) -> Result<Self, BuildingError> {
        let rng = &mut Pcg64::seed_from_u64(seed);
        let layout = layout(rng);
        let kinds = rng.random_range(1..=3);
        let mut banks: Vec<_> = ('A'..).take(kinds).map(|name| bank(name, &layout, rng)).collect();

        // In one scenario of four, everything is ideal.
        let flaws = &mut Pcg64::seed_from_u64(seed.rotate_left(32) ^ 1);
        let chance = if seed % 4 == 3 { 0.0 } else { 0.5 };
        for CarBank { doors, .. } in &mut banks {
            doors.pre_open_s =
                if flaws.random_bool(chance) { seconds(doors.open_s, flaws) } else { 0.0 };
        }
        let building = Arc::new(Building::new(layout, &banks)?);
        let trips = trips(&building, rng);
        Ok(Self {
            imperfections: building.car_ids().map(|_| imperfections(chance, flaws)).collect(),
            stuck_buttons: (0..3)
                .filter_map(|_| stuck_button(&building, &trips, chance, flaws))
                .collect(),
            trips,
            building,
            habits: Habits::default(),
        })
    }

    /// The same with keypads: on every floor, on the entrances, or on floors at random.
    pub(crate) fn with_keypads(seed: u64) -> Result<Self, BuildingError> {
        let mut scenario = Self::random(seed)?;
        let (rng, building) =
            (&mut Pcg64::seed_from_u64(seed.rotate_left(32) ^ 2), &*scenario.building);
        let share = [1.0, 0.0, 0.5][rng.random_range(0..3)];
        let floors = building
            .landings()
            .filter(|&at| building.is_entrance(at) || rng.random_bool(share))
            .collect();
        let walk_s = if rng.random_bool(0.5) { seconds(20.0, rng) } else { 0.0 };
        scenario.building =
            Arc::new(building.clone().with_keypads(Keypads { landings: floors, walk_s })?);
        scenario.imperfections.iter_mut().for_each(|car| car.no_door_hold = rng.random_bool(0.4));
        let [companions, key_for_all, key_repeatedly, walk_away, tailgate, accessible] =
            [(); 6].map(|()| [0.0, 0.0, 10.0, 50.0][rng.random_range(0..4)]);
        let habits = Habits {
            companions,
            key_for_all,
            key_repeatedly,
            walk_away,
            tailgate,
            accessible,
            ..Habits::default()
        };
        Ok(Self { habits, ..scenario })
    }

    /// The same with buttons or with keypads, where some people have priority, and some cars can
    /// neither refuse locked floors nor be reserved.
    pub(crate) fn with_priority(seed: u64) -> Result<Self, BuildingError> {
        let rng = &mut Pcg64::seed_from_u64(seed.rotate_left(32) ^ 3);
        let mut scenario =
            if rng.random() { Self::random(seed)? } else { Self::with_keypads(seed)? };
        scenario.habits.priority = [5.0, 30.0, 90.0][rng.random_range(0..3)];
        for car in &mut scenario.imperfections {
            (car.no_locks, car.no_reservations) = (rng.random_bool(0.2), rng.random_bool(0.2));
        }
        Ok(scenario)
    }

    /// One of the other kinds, in which some cars keep their calls, or all do.
    pub(crate) fn with_kept_calls(seed: u64) -> Result<Self, BuildingError> {
        let rng = &mut Pcg64::seed_from_u64(seed.rotate_left(32) ^ 5);
        let kinds =
            [Self::random, Self::random, Self::with_keypads, Self::with_priority, Self::overloaded];
        let mut scenario = kinds[rng.random_range(0..kinds.len())](seed)?;
        let share = [0.5, 1.0][rng.random_range(0..2)];
        scenario.imperfections.iter_mut().for_each(|car| car.keeps_calls = rng.random_bool(share));
        Ok(scenario)
    }

    /// Zones, cars of unlike sizes, and more people than they can carry. Some cars are imperfect, and one
    /// building in three has keypads.
    pub(crate) fn overloaded(seed: u64) -> Result<Self, BuildingError> {
        let rng = &mut Pcg64::seed_from_u64(seed.rotate_left(32) ^ 4);
        let building = zoned(rng)?;
        let share = [0.0, 0.0, 0.0, 0.0, 0.5, 1.0][rng.random_range(0..6)];
        let landings = building.landings().filter(|_| rng.random_bool(share)).collect();
        let building = Arc::new(building.with_keypads(Keypads { landings, ..Keypads::default() })?);
        let trips = peak(&building, rng);
        Ok(Self {
            imperfections: building.car_ids().map(|_| imperfections(0.1, rng)).collect(),
            stuck_buttons: Vec::from_iter(stuck_button(&building, &trips, 0.2, rng)),
            habits: Habits { companions: [0.0, 50.0][rng.random_range(0..2)], ..Habits::default() },
            trips,
            building,
        })
    }
}

/// Low cars and high cars share the lowest floor, and perhaps one more. A small car may serve all floors.
fn zoned(rng: &mut Pcg64) -> Result<Building, BuildingError> {
    let top: u8 = rng.random_range(4..=9);
    let (last_low, overlap) = (rng.random_range(2..top), rng.random_range(0..=1));
    let zones = [(1..=last_low, 2), (last_low + 1 - overlap..=top, 2), (1..=top, 1)];
    let count = rng.random_range(2..=3);
    let bank = |(name, (floors, most_cars)): (char, (std::ops::RangeInclusive<u8>, u8))| CarBank {
        ids: (1..=rng.random_range(1..=most_cars))
            .map(|number| format!("{name}{number}"))
            .collect(),
        capacity: rng.random_range(2..=8),
        serves: floors.chain([0]).map(Landing).collect(),
        weighs: rng.random_bool(0.8),
        motion: Motion::Simple { floor_s: 1.0, overhead_s: 2.0, turn_s: 0.5 },
        doors: DoorTimes {
            open_s: 1.0,
            close_s: 1.5,
            dwell_s: 1.5,
            transfer_s: 0.5,
            pre_open_s: 0.0,
        },
    };
    let banks = Vec::from_iter(('A'..).zip(zones).take(count).map(bank));
    let labels = (0..=top).map(|floor| floor.to_string()).collect();
    Building::new(
        Layout {
            name: "zoned".to_owned(),
            labels,
            levels_m: Vec::new(),
            entrances: vec![Landing(0)],
        },
        &banks,
    )
}

/// A rush of people to the lowest floor, from it, or both ways. A few make other trips, until much later.
fn peak(building: &Building, rng: &mut Pcg64) -> Vec<Trip> {
    let down_share = [0.0, 0.5, 1.0][rng.random_range(0..3)];
    let (people, rush_s) = (rng.random_range(40..=120), rng.random_range(100.0..400.0));
    let busy = building.landings().skip(1).sample(rng, 3);
    let mut trips = Vec::new();
    for _ in 0..people {
        let (at, upstairs) =
            (Time(rng.random_range(0.0..rush_s)), busy[rng.random_range(0..busy.len())]);
        let (origin, destination) = if rng.random_bool(down_share) {
            (upstairs, Landing(0))
        } else {
            (Landing(0), upstairs)
        };
        trips.push(Trip { at, origin, destination });
    }
    for _ in 0..12 {
        let car = &building.cars()[rng.random_range(0..building.cars().len())];
        let mut ends = car.serves.iter().sample(rng, 2);
        ends.shuffle(rng);
        trips.push(Trip {
            at: Time(rng.random_range(0.0..500.0)),
            origin: ends[0],
            destination: ends[1],
        });
    }
    trips.sort_by(|a, b| a.at.0.total_cmp(&b.at.0));
    trips
}

fn imperfections(chance: f64, rng: &mut Pcg64) -> Imperfections {
    let noise_percent = [1.0, 3.0, 10.0][rng.random_range(0..3)];
    Imperfections {
        load_noise_percent: if rng.random_bool(chance) { noise_percent } else { 0.0 },
        coarse_position: rng.random_bool(chance),
        always_reopens: rng.random_bool(chance),
        ..Imperfections::default()
    }
}

/// As often as not, it is a button that someone needs.
fn stuck_button(
    building: &Building,
    trips: &[Trip],
    chance: f64,
    rng: &mut Pcg64,
) -> Option<StuckButton> {
    let trip = trips.iter().choose(rng)?;
    let needed = HallCall::new(trip.origin, building.direction(trip.origin, trip.destination)?);
    let call = if rng.random_bool(0.5) { needed } else { building.buttons().choose(rng)? };
    let from = Time(rng.random_range(0.0..=trip.at.0));
    let until = from + rng.random_range(0.0..600.0);
    rng.random_bool(chance).then_some(StuckButton { call, from, until })
}

fn layout(rng: &mut Pcg64) -> Layout {
    let floors =
        if rng.random_bool(0.3) { rng.random_range(2..=5) } else { rng.random_range(6..=24) };
    let basements = rng.random_range(0..floors.min(4));
    let mut entrances = vec![Landing(basements)];
    entrances.extend((0..floors).filter(|&f| f != basements && rng.random_bool(0.1)).map(Landing));
    let levels_m = (0..floors).scan(0.0, |level_m, _| {
        let gap_m = if rng.random_bool(0.1) { 30.0 } else { rng.random_range(2.5..5.0) };
        Some(std::mem::replace(level_m, *level_m + gap_m))
    });
    Layout {
        name: "random".to_owned(),
        labels: (0..floors).map(|f| (i16::from(f) - i16::from(basements)).to_string()).collect(),
        levels_m: levels_m.collect(),
        entrances,
    }
}

fn bank(name: char, layout: &Layout, rng: &mut Pcg64) -> CarBank {
    let mut floors: Vec<_> = (0..layout.labels.len() as u8).map(Landing).collect();
    if rng.random_bool(0.5) {
        floors.shuffle(rng);
        floors.truncate(rng.random_range(2..=floors.len()));
        floors.push(layout.entrances[0]);
    }
    let motion = if rng.random_bool(0.5) {
        Motion::JerkLimited {
            speed_m_s: rng.random_range(0.4..8.0),
            acceleration_m_s2: rng.random_range(0.5..1.5),
            jerk_m_s3: rng.random_range(0.6..2.0),
            start_delay_s: seconds(1.0, rng),
        }
    } else {
        let floor_s = rng.random_range(1..=4).into();
        Motion::Simple { floor_s, overhead_s: seconds(4.0, rng), turn_s: seconds(2.0, rng) }
    };
    let longest_s = if rng.random_bool(0.15) { 0.0 } else { 4.0 };
    let [open_s, close_s, dwell_s, transfer_s] = [longest_s; 4].map(|most_s| seconds(most_s, rng));
    CarBank {
        ids: (1..=rng.random_range(1..=2)).map(|number| format!("{name}{number}")).collect(),
        capacity: if rng.random_bool(0.4) {
            rng.random_range(1..=2)
        } else {
            rng.random_range(3..=20)
        },
        serves: floors.into_iter().collect::<LandingSet>(),
        weighs: rng.random_bool(0.8),
        motion,
        doors: DoorTimes { open_s, close_s, dwell_s, transfer_s, pre_open_s: 0.0 },
    }
}

/// Round times, zero among them, make events coincide.
fn seconds(most_s: f64, rng: &mut Pcg64) -> f64 {
    most_s * f64::from(rng.random_range(0..=4)) / 4.0
}

fn trips(building: &Building, rng: &mut Pcg64) -> Vec<Trip> {
    let longest_gap_s = [1.0, 8.0, 40.0][rng.random_range(0..3)];
    let entrance_share = rng.random_range(0.0..0.9);
    let mut at = Time(0.0);
    let trip = |_| {
        let car = &building.cars()[rng.random_range(0..building.cars().len())];
        let mut ends: Vec<_> = car.serves.iter().collect();
        ends.shuffle(rng);
        if rng.random_bool(entrance_share) {
            ends.sort_by_key(|&floor| !car.openings.faces(car.home, floor));
            ends[..2].shuffle(rng);
        }
        at = at + seconds(longest_gap_s, rng);
        Trip { at, origin: ends[0], destination: ends[1] }
    };
    (0..60).map(trip).collect()
}
