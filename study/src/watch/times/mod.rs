//! Where the building file's times differ from what the cars did.

mod doors;
mod drive;
mod fit;

use hoistway_model::{Building, BuildingError, CarId, CarSpec, DoorTimes, Motion};
use serde::Serialize;

pub(super) use self::doors::open_for_one_s;
use super::record::SeenStop;

/// With fewer timed stops than this, the file's times stand.
pub(super) const LEAST_STOPS: usize = 20;

/// The times of some cars that the file has alike, and that behaved alike.
#[derive(Clone, Debug, Serialize)]
pub struct CarTimes {
    /// Their ids.
    pub cars: Vec<String>,
    /// How many of their stops were timed.
    pub timed_stops: usize,
    /// Each number of the file that those stops show to be wrong.
    pub differences: Vec<Difference>,
    /// The line for the file: `motion = { ... }`.
    pub motion: String,
    /// The same for `doors`.
    pub doors: String,
    #[serde(skip)]
    times: Times,
}

/// A number of the building file that is wrong.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Difference {
    /// Such as `doors.open_s`.
    pub key: String,
    /// What the file has.
    pub file: f64,
    /// What the cars did.
    pub measured: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Times {
    motion: Motion,
    doors: DoorTimes,
}

impl Times {
    fn of(car: &CarSpec) -> Self {
        Self { motion: car.motion, doors: car.doors }
    }

    /// These, with what the stops of some cars show to be wrong put right.
    fn corrected(self, cars: &[CarId], stops: &[SeenStop], building: &Building) -> Self {
        let stops = Vec::from_iter(timed(cars, stops));
        if stops.len() < LEAST_STOPS {
            return self;
        }
        let doors = doors::corrected(self.doors, &stops, building);
        Self { motion: drive::corrected(self.motion, doors.pre_open_s, &stops, building), doors }
    }

    /// The keys of `motion` and of `doors`, with their values.
    fn tables(self) -> [(&'static str, Vec<(&'static str, f64)>); 2] {
        let motion = match self.motion {
            Motion::JerkLimited { speed_m_s, acceleration_m_s2, jerk_m_s3, start_delay_s } => vec![
                ("speed_m_s", speed_m_s),
                ("acceleration_m_s2", acceleration_m_s2),
                ("jerk_m_s3", jerk_m_s3),
                ("start_delay_s", start_delay_s),
            ],
            Motion::Simple { floor_s, overhead_s, turn_s } => {
                vec![("floor_s", floor_s), ("overhead_s", overhead_s), ("turn_s", turn_s)]
            }
        };
        let DoorTimes { open_s, close_s, dwell_s, transfer_s, pre_open_s } = self.doors;
        let doors = vec![
            ("open_s", open_s),
            ("close_s", close_s),
            ("dwell_s", dwell_s),
            ("transfer_s", transfer_s),
            ("pre_open_s", pre_open_s),
        ];
        [("motion", motion), ("doors", doors)]
    }

    fn lines(self) -> [String; 2] {
        self.tables().map(|(table, values)| {
            let needed = values.iter().filter(|&&it| it != ("pre_open_s", 0.0));
            let pairs = Vec::from_iter(needed.map(|(key, value)| format!("{key} = {value:?}")));
            format!("{table} = {{ {} }}", pairs.join(", "))
        })
    }

    fn differences(self, from_file: Self) -> Vec<Difference> {
        let [measured, file] = [self, from_file].map(|times| {
            times.tables().into_iter().flat_map(|(table, values)| {
                values.into_iter().map(move |(key, value)| (format!("{table}.{key}"), value))
            })
        });
        let all = measured.zip(file).map(|((key, measured), (_, file))| Difference {
            key,
            file,
            measured,
        });
        all.filter(|it| it.measured != it.file).collect()
    }
}

/// The times of every car. Those of one bank are given together, except where they differ.
pub(super) fn measure(building: &Building, stops: &[SeenStop]) -> Vec<CarTimes> {
    let (mut left, mut sets) = (Vec::from_iter(building.car_ids()), Vec::new());
    while let Some(&first) = left.first() {
        let bank = Vec::from_iter(
            left.iter().copied().filter(|&it| building.car(it).is_like(building.car(first))),
        );
        let cars = alike(&bank, stops, building);
        left.retain(|car| !cars.contains(car));
        sets.push(cars);
    }
    sets.sort_by_key(|cars| cars[0].index());
    let describe = |cars: Vec<CarId>| {
        let times = Times::of(building.car(cars[0])).corrected(&cars, stops, building);
        let [motion, doors] = times.lines();
        CarTimes {
            cars: cars.iter().map(|&car| building.car(car).id.clone()).collect(),
            timed_stops: timed(&cars, stops).count(),
            differences: times.differences(Times::of(building.car(cars[0]))),
            motion,
            doors,
            times,
        }
    };
    sets.into_iter().map(describe).collect()
}

/// One or more cars of a bank that behaved alike: as it did on the whole, or else as its first car did.
fn alike(bank: &[CarId], stops: &[SeenStop], building: &Building) -> Vec<CarId> {
    let like = |cars: &[CarId]| {
        let times = Times::of(building.car(bank[0])).corrected(cars, stops, building);
        let fits =
            |car: &CarId| cars == [*car] || times.corrected(&[*car], stops, building) == times;
        Vec::from_iter(bank.iter().copied().filter(fits))
    };
    Some(like(bank)).filter(|cars| !cars.is_empty()).unwrap_or_else(|| like(&bank[..1]))
}

/// The building with these times, in which a car that gave no load cannot weigh.
pub(super) fn as_measured(
    building: &Building,
    measured: &[CarTimes],
    stops: &[SeenStop],
) -> Result<Building, BuildingError> {
    building.with_each_car(|car, bank| {
        if let Some(own) = measured.iter().find(|it| it.cars.contains(&building.car(car).id)) {
            (bank.motion, bank.doors) = (own.times.motion, own.times.doors);
        }
        let own = stops.iter().filter(|stop| stop.car == car);
        bank.weighs &= 2 * own.clone().filter(|stop| stop.is_weighed).count() >= own.count();
    })
}

fn timed<'a>(cars: &[CarId], stops: &'a [SeenStop]) -> impl Iterator<Item = &'a SeenStop> {
    stops.iter().filter(|stop| cars.contains(&stop.car) && stop.timed.open_s.is_some())
}
