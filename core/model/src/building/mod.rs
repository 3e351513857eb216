//! A building and its cars: checked once, then trusted everywhere.

mod by_button;
mod car_spec;
mod doubts;
mod energy;
mod entrance;
mod file;
mod heights;
mod keypads;
mod labels;
mod locks;
mod occupancy;
mod openings;
mod ratings;
mod refit;
mod storeys;

pub use by_button::ByButton;
pub use car_spec::{CarBank, CarSpec, DoorTimes};
pub use doubts::units::LEAST_KILOGRAMS;
pub use energy::EnergySettings;
pub use file::{BUILT_IN, BuildingFile};
pub use keypads::{KeypadChoice, Keypads};
pub use labels::Label;
pub use occupancy::{ByLanding, Occupancy, Use};
pub use openings::Openings;
pub use ratings::{CarSize, people_a_trip};

use crate::{CarId, CarSet, Direction, HallCall, Landing, LandingSet, Level};

/// The most floors in a building.
pub const MAX_FLOORS: usize = 255;
/// The most cars in a group.
pub const MAX_CARS: usize = 16;
/// The most characters in a name, a label or an id.
pub const MAX_NAME_CHARS: usize = 64;

/// Why a building cannot be used, in one line that names the key.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct BuildingError(pub String);

/// Why a call or a trip makes no sense in this building.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct CallError(pub String);

/// The floors of a building.
#[derive(Clone, Debug, PartialEq)]
pub struct Layout {
    /// The name of the building's lift group.
    pub name: String,
    /// Floor labels, bottom to top.
    pub labels: Vec<String>,
    /// The height of each floor above the lowest; empty if unknown.
    pub levels_m: Vec<f64>,
    /// Where people enter the building, the main entrance first.
    pub entrances: Vec<Landing>,
}

/// One lift group's floors and cars.
#[derive(Clone, Debug, PartialEq)]
pub struct Building {
    layout: Layout,
    cars: Vec<CarSpec>,
    answering: ByButton<CarSet>,
    served: LandingSet,
    keypads: Keypads,
    locked_at_first: LandingSet,
    occupancy: Occupancy,
    people_on_entrance_floor: f64,
    /// For each car.
    rated_loads_kg: Vec<f64>,
    energy: EnergySettings,
}

impl Building {
    /// Checks the description, and works out each car's flight times.
    pub fn new(layout: Layout, banks: &[CarBank]) -> Result<Self, BuildingError> {
        layout.check()?;
        let ids: Vec<String> = banks.iter().flat_map(|bank| bank.ids.clone()).collect();
        if !(1..=MAX_CARS).contains(&ids.len()) {
            let count = ids.len();
            return Err(BuildingError(format!("cars: a group has 1 to {MAX_CARS}, not {count}")));
        }
        check_names("cars.ids", &ids)?;
        let mut cars = Vec::new();
        for bank in banks {
            cars.extend(bank.build(&layout)?);
        }
        let served = cars.iter().fold(LandingSet::EMPTY, |all, car| all | car.serves);
        let mut building = Self {
            rated_loads_kg: cars.iter().map(|car| ratings::rated_load_kg(car.capacity)).collect(),
            layout,
            cars,
            served,
            answering: ByButton::default(),
            keypads: Keypads::default(),
            locked_at_first: LandingSet::EMPTY,
            occupancy: Occupancy::default(),
            people_on_entrance_floor: 0.0,
            energy: EnergySettings::default(),
        };
        let able =
            |call| building.car_ids().filter(|&car| building.car(car).can_answer(call)).collect();
        building.answering = ByButton::from_fn(&building, able);
        Ok(building)
    }

    /// The group's name.
    pub fn name(&self) -> &str {
        &self.layout.name
    }

    /// The floors, as they were described.
    pub fn layout(&self) -> &Layout {
        &self.layout
    }

    /// Whether the two differ at most in what only reports use: their people and their energy.
    pub fn runs_like(&self, other: &Self) -> bool {
        let Self { occupancy, people_on_entrance_floor, rated_loads_kg, energy, .. } =
            other.clone();
        Self { occupancy, people_on_entrance_floor, rated_loads_kg, energy, ..self.clone() }
            == *other
    }

    /// The key in which `other` has other floors or cars, if any. Times, heights, locks and people
    /// may differ.
    pub fn first_difference(&self, other: &Self) -> Option<&'static str> {
        let differ = |differs: fn(&CarSpec, &CarSpec) -> bool| {
            self.cars.iter().zip(&other.cars).any(|(a, b)| differs(a, b))
        };
        let keys = [
            ("building.floors", self.layout.labels != other.layout.labels),
            ("building.entrances", self.layout.entrances != other.layout.entrances),
            ("building.keypads", self.keypads.landings != other.keypads.landings),
            ("cars.ids", self.cars.len() != other.cars.len() || differ(|a, b| a.id != b.id)),
            ("cars.serves", differ(|a, b| a.serves != b.serves)),
            ("cars.capacity", differ(|a, b| a.capacity != b.capacity)),
            ("cars.weighs", differ(|a, b| a.weighs != b.weighs)),
        ];
        keys.into_iter().find_map(|(key, differs)| differs.then_some(key))
    }

    /// Every level, bottom to top.
    pub fn levels(&self) -> impl DoubleEndedIterator<Item = Level> + ExactSizeIterator + use<> {
        (0..self.layout.labels.len() as u8).map(Level)
    }

    /// How many landings there are.
    #[inline]
    pub fn landing_count(&self) -> usize {
        self.layout.labels.len()
    }

    /// Every landing, in order.
    pub fn landings(&self) -> impl DoubleEndedIterator<Item = Landing> + Clone + use<> {
        (0..self.landing_count() as u8).map(Landing)
    }

    /// Both buttons of every floor, in the order of [`HallCall::index`].
    pub fn buttons(&self) -> impl Iterator<Item = HallCall> + Clone + use<> {
        self.landings().flat_map(|landing| Direction::BOTH.map(|way| HallCall::new(landing, way)))
    }

    /// The cars that could answer this call.
    #[inline]
    pub fn answering(&self, call: HallCall) -> CarSet {
        self.answering[call]
    }

    /// The height of a level above the lowest, if it gives its heights.
    #[inline]
    pub fn height_m(&self, level: Level) -> Option<f64> {
        self.layout.levels_m.get(level.index()).copied()
    }

    /// From the lowest level to the highest, if it gives its heights.
    pub fn travel_m(&self) -> Option<f64> {
        Some(self.layout.levels_m.last()? - self.layout.levels_m.first()?)
    }

    /// From each level to the next, if it gives its heights.
    pub fn floor_heights_m(&self) -> impl Iterator<Item = (Level, f64)> {
        self.levels().zip(self.layout.gaps_m())
    }

    /// The first of its entrances.
    #[inline]
    pub fn main_entrance(&self) -> Landing {
        self.layout.entrances[0]
    }

    /// Those whom its file puts on the main entrance floor. They need no lift, and are no part of
    /// its population.
    pub fn people_on_entrance_floor(&self) -> f64 {
        self.people_on_entrance_floor
    }

    /// Whether people enter the building at this floor.
    pub fn is_entrance(&self, landing: Landing) -> bool {
        self.layout.entrances.contains(&landing)
    }

    /// What the floor is called.
    pub fn label(&self, landing: Landing) -> &str {
        &self.layout.labels[landing.index()]
    }

    /// All the labels in few words: `G, 1 to 15`.
    pub fn labels_in_short(&self) -> String {
        labels::summarise(&self.layout.labels)
    }

    /// The labels of these floors, in the same way.
    pub fn some_labels_in_short(&self, floors: LandingSet) -> String {
        labels::summarise(&Vec::from_iter(floors.iter().map(|at| self.label(at).to_owned())))
    }

    /// How many people the cars hold together.
    pub fn capacity(&self) -> u32 {
        self.cars.iter().map(|car| car.capacity).sum()
    }

    /// The floor with this label. `g` finds `G`, and `7.0` finds `7`.
    pub fn landing(&self, label: &str) -> Result<Landing, CallError> {
        self.layout.floor(label)
    }

    /// The floor with this index, which may have come from anywhere.
    pub fn landing_at(&self, index: u32) -> Result<Landing, CallError> {
        self.landings().nth(index as usize).ok_or_else(|| {
            let (name, top) = (self.name(), self.landing_count() - 1);
            CallError(format!("no floor with index {index} in {name} (they run from 0 to {top})"))
        })
    }

    /// Every car, in the order of [`Self::car_ids`].
    #[inline]
    pub fn cars(&self) -> &[CarSpec] {
        &self.cars
    }

    /// Every car's number.
    #[inline]
    pub fn car_ids(&self) -> impl Iterator<Item = CarId> + Clone + use<> {
        (0..self.cars.len() as u8).map(CarId)
    }

    /// One car.
    #[inline]
    pub fn car(&self, car: CarId) -> &CarSpec {
        &self.cars[car.index()]
    }

    /// The car with this id.
    pub fn car_named(&self, id: &str) -> Result<CarId, CallError> {
        self.car_ids().find(|&car| self.car(car).id == id).ok_or_else(|| {
            let ids: Vec<&str> = self.cars.iter().map(|car| car.id.as_str()).collect();
            CallError(format!("no car {id:?} in {} (its cars are {})", self.name(), ids.join(", ")))
        })
    }

    /// The floors that at least one car serves.
    pub fn served(&self) -> LandingSet {
        self.served
    }

    /// Checks that some car could answer this call.
    pub fn check_call(&self, call: HallCall) -> Result<(), CallError> {
        if !self.answering(call).is_empty() {
            return Ok(());
        }
        let (name, label) = (self.name(), self.label(call.landing));
        let level = self.level_of(call.landing);
        Err(CallError(match call.direction {
            _ if !self.served().contains(call.landing) => {
                format!("no car of {name} serves floor {label:?}")
            }
            Direction::Up if level.index() + 1 == self.levels().len() => {
                format!("cannot go up from {label:?}, the top floor of {name}")
            }
            Direction::Down if level == Level(0) => {
                format!("cannot go down from {label:?}, the lowest floor of {name}")
            }
            way => format!("no car of {name} goes {way} from floor {label:?}"),
        }))
    }

    /// The cars that serve both floors.
    pub fn connecting(&self, origin: Landing, destination: Landing) -> CarSet {
        let serves = |car: &CarId| {
            [origin, destination].iter().all(|&at| self.car(*car).serves.contains(at))
        };
        self.car_ids().filter(serves).collect()
    }

    /// Whether one car can take someone from `origin` to `destination`.
    pub fn connects(&self, origin: Landing, destination: Landing) -> bool {
        origin != destination && !self.connecting(origin, destination).is_empty()
    }

    /// Checks that one car can make this trip.
    pub fn check_trip(&self, origin: Landing, destination: Landing) -> Result<(), CallError> {
        if self.connects(origin, destination) {
            return Ok(());
        }
        let (from, to) = (self.label(origin), self.label(destination));
        Err(CallError(if origin == destination {
            format!("the trip starts and ends at floor {from:?}")
        } else {
            format!("no one car of {} serves both floor {from:?} and floor {to:?}", self.name())
        }))
    }
}

impl Layout {
    fn check(&self) -> Result<(), BuildingError> {
        let fail = |message: &str| Err(BuildingError(message.to_owned()));
        let floors = self.labels.len();
        if !(2..=MAX_FLOORS).contains(&floors) {
            return fail(&format!(
                "building.floors: a building has 2 to {MAX_FLOORS}, not {floors}"
            ));
        }
        check_names("building.name", std::slice::from_ref(&self.name))?;
        check_names("building.floors", &self.labels)?;
        if !self.levels_m.is_empty() && self.levels_m.len() != floors {
            let gaps = floors - 1;
            return fail(&format!(
                "building.floor_height_m: give one number, or {gaps}, one for each gap"
            ));
        }
        for gap_m in self.gaps_m() {
            check_range("building.floor_height_m", gap_m, 0.01, 1000.0)?;
        }
        if self.entrances.is_empty() || self.entrances.iter().any(|at| at.index() >= floors) {
            return fail("building.entrances: name at least one of the building's floors");
        }
        if self.entrances.iter().copied().collect::<LandingSet>().len() < self.entrances.len() {
            return fail("building.entrances: a floor is listed twice");
        }
        Ok(())
    }

    fn gaps_m(&self) -> impl Iterator<Item = f64> {
        self.levels_m.windows(2).map(|pair| without_rounding_error(pair[1] - pair[0]))
    }

    /// Here a run means every floor between its ends, so `"G..14"` works in a building with no 13.
    fn floors(&self, key: &str, labels: &[Label]) -> Result<Vec<Landing>, BuildingError> {
        let find = |label| self.floor(label).map_err(|e| BuildingError(format!("{key}: {e}")));
        let mut floors = Vec::new();
        for label in labels {
            let (first, last) = label.run().unwrap_or((&label.0, &label.0));
            let (first, last) = (find(first)?, find(last)?);
            if first > last {
                return Err(BuildingError(format!("{key}: the run {:?} goes down", label.0)));
            }
            floors.extend((first.0..=last.0).map(Landing));
        }
        Ok(floors)
    }

    fn floor(&self, label: &str) -> Result<Landing, CallError> {
        labels::find(&self.labels, label).ok_or_else(|| {
            let (name, floors) = (&self.name, labels::summarise(&self.labels));
            let shown: String = label.chars().take(MAX_NAME_CHARS).collect();
            CallError(format!("no floor {shown:?} in {name} (its floors are {floors})"))
        })
    }
}

fn check_names(key: &str, names: &[String]) -> Result<(), BuildingError> {
    for (index, name) in names.iter().enumerate() {
        if !(1..=MAX_NAME_CHARS).contains(&name.chars().count()) || name.contains(char::is_control)
        {
            let rule = format!("1 to {MAX_NAME_CHARS} printable characters");
            return Err(BuildingError(format!("{key}: {name:?} must be {rule}")));
        }
        if names[..index].contains(name) {
            return Err(BuildingError(format!("{key}: {name:?} is listed twice")));
        }
    }
    Ok(())
}

/// A sum or a difference of decimals, as it would be on paper: 4.01 - 4 is 0.01, and no less.
fn without_rounding_error(value: f64) -> f64 {
    (value * 1e9).round() / 1e9
}

fn check_range(key: &str, value: f64, least: f64, most: f64) -> Result<(), BuildingError> {
    if (least..=most).contains(&value) {
        return Ok(());
    }
    Err(BuildingError(format!("{key} must be from {least} to {most}, not {value}")))
}
