//! The building file: TOML in, a checked [`Building`] out.

use std::{collections::BTreeMap, fs::File, io::Read, path::Path, sync::Arc};

use serde::{
    Deserialize,
    de::{DeserializeOwned, IgnoredAny},
};

use super::{
    Building, BuildingError, CarBank, CarSize, DoorTimes, EnergySettings, KeypadChoice, Keypads,
    Label, Layout, MAX_FLOORS, Occupancy, Use, check_names,
    doubts::{AsWritten, names, units},
    entrance,
    heights::Heights,
    ratings,
};
use crate::{Landing, LandingSet, Motion, text};

const MAX_BYTES: usize = 1 << 20;

/// The buildings that need no file, by name.
pub const BUILT_IN: [(&str, &str); 3] = [
    ("office", include_str!("../../../../examples/buildings/office.toml")),
    ("flats", include_str!("../../../../examples/buildings/flats.toml")),
    ("hotel", include_str!("../../../../examples/buildings/hotel.toml")),
];

/// A building, with the rest of its file for those who read `[dispatch]` and `[snapshot]`.
#[derive(Debug)]
pub struct BuildingFile {
    /// The checked building.
    pub building: Arc<Building>,
    /// The size of its first car. If the file gives that in people alone, the load is a standard one.
    pub car_size: CarSize,
    source: String,
    text: String,
}

impl BuildingFile {
    /// Reads a built-in building by name, or else a file.
    pub fn open(name: &Path) -> Result<Self, BuildingError> {
        let source = name.display().to_string();
        if let Some((_, text)) = BUILT_IN.iter().find(|(built_in, _)| *built_in == source) {
            return Self::parse(&source, text.as_bytes());
        }
        let mut bytes = Vec::new();
        let read = File::open(name)
            .and_then(|file| file.take(MAX_BYTES as u64 + 1).read_to_end(&mut bytes));
        read.map_err(|error| {
            let names = BUILT_IN.map(|(name, _)| name).join(", ");
            BuildingError(format!("{source}: {error}; a building is a file, or one of {names}"))
        })?;
        Self::parse(&source, &bytes)
    }

    /// Reads a file's bytes. `source` names it in errors.
    pub fn parse(source: &str, bytes: &[u8]) -> Result<Self, BuildingError> {
        let fail = |cause: &dyn ToString| BuildingError(format!("{source}: {}", cause.to_string()));
        if bytes.len() > MAX_BYTES {
            return Err(fail(&"larger than the limit of 1 MiB for a building file"));
        }
        let text = text::decode(bytes).map_err(|error| fail(&error))?;
        let document: Document = from_toml(source, &text)?;
        let given_kg = document.cars.first().and_then(|table| table.rated_load_kg);
        let building = document.build().map_err(|error| fail(&error))?;
        let standard = CarSize::holding(building.cars()[0].capacity);
        let car_size =
            CarSize { rated_load_kg: given_kg.unwrap_or(standard.rated_load_kg), ..standard };
        Ok(Self { building: Arc::new(building), car_size, source: source.to_owned(), text })
    }

    /// The file's name, for messages.
    pub fn source(&self) -> &str {
        &self.source
    }

    /// Reads the whole file as `T`, which picks out the tables that it wants.
    pub fn read<T: DeserializeOwned>(&self) -> Result<T, BuildingError> {
        from_toml(&self.source, &self.text)
    }
}

fn from_toml<T: DeserializeOwned>(source: &str, text: &str) -> Result<T, BuildingError> {
    let of_floors = "expected a table of floors, such as { \"1..9\" = 60 }";
    text::parse_toml(source, text, hint)
        .map_err(|cause| BuildingError(cause.replace("expected a map", of_floors)))
}

/// What was probably meant by a line that could not be read.
fn hint(line: &str) -> Option<&'static str> {
    let parts = Vec::from_iter(line.split('=').map(str::trim));
    let has_comma = |value: &&str| {
        let rest = value.trim_start_matches(char::is_numeric);
        rest.len() < value.len()
            && rest.strip_prefix(',').is_some_and(|it| it.starts_with(char::is_numeric))
    };
    let is_bare_run =
        |key: &&str| key.rsplit(['{', ',', '"', '\'']).next().is_some_and(|it| it.contains(".."));
    if parts[1..].iter().any(has_comma) {
        Some("; write a decimal point, as in 3.5")
    } else if parts.iter().any(is_bare_run) {
        Some("; put a run of floors in quotes, as in \"1..9\"")
    } else {
        None
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Document {
    building: BuildingTable,
    cars: Vec<CarsTable>,
    #[serde(default)]
    energy: EnergySettings,
    #[serde(rename = "dispatch")]
    _dispatch: Option<IgnoredAny>,
    #[serde(rename = "snapshot")]
    _snapshot: Option<IgnoredAny>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct BuildingTable {
    name: Label,
    floors: Vec<Label>,
    floor_height_m: Option<Heights>,
    entrances: Option<Vec<Label>>,
    keypads: Option<KeypadChoice>,
    walk_s: Option<f64>,
    #[serde(default)]
    locked: Vec<Label>,
    #[serde(default, rename = "use")]
    used_as: Use,
    population: Option<Numbers>,
    entrance_share: Option<Numbers>,
    amenity_share: Option<Numbers>,
    #[serde(default)]
    as_written: AsWritten,
}

/// By a floor's label, or by a run of floors.
type Numbers = BTreeMap<String, f64>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct CarsTable {
    ids: Vec<Label>,
    capacity: Option<u32>,
    rated_load_kg: Option<f64>,
    serves: Option<Vec<Label>>,
    weighs: Option<bool>,
    motion: MotionTable,
    doors: DoorTimes,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct MotionTable {
    speed_m_s: Option<f64>,
    acceleration_m_s2: Option<f64>,
    jerk_m_s3: Option<f64>,
    start_delay_s: Option<f64>,
    floor_s: Option<f64>,
    overhead_s: Option<f64>,
    turn_s: Option<f64>,
}

impl Document {
    fn build(self) -> Result<Building, BuildingError> {
        let Self { building: table, cars, energy, .. } = self;
        let layout = table.layout()?;
        let loads_kg = Vec::from_iter(cars.iter().map(|cars| cars.rated_load_kg));
        let banks: Result<Vec<_>, _> = cars.into_iter().map(|cars| cars.bank(&layout)).collect();
        let banks = banks?;
        let of_cars = banks.iter().zip(&loads_kg).flat_map(|(bank, &kg)| vec![kg; bank.ids.len()]);
        let building =
            Building::new(layout, &banks)?.with_locks(&table.locked, table.entrances.is_some())?;
        let building = table.populate(building)?.with_rated_loads(of_cars)?.with_energy(energy)?;
        table.settle_doubts(&building, &banks, &loads_kg)?;
        let floors = table.keypads.map(|choice| choice.floors(&building, "building.keypads"));
        let floors = floors.transpose()?.unwrap_or_default();
        let walk_s = table.walk_s.unwrap_or(Keypads::default().walk_s);
        building.with_keypads(Keypads { landings: floors, walk_s })
    }
}

impl BuildingTable {
    fn layout(&self) -> Result<Layout, BuildingError> {
        let labels = self.labels()?;
        let levels_m = self.floor_height_m.as_ref().map(|it| it.levels_m(labels.len()));
        let (name, entrances) = (self.name.0.clone(), vec![Landing(0)]);
        let mut layout = Layout { name, labels, levels_m: levels_m.unwrap_or_default(), entrances };
        layout.check()?;
        layout.entrances = match &self.entrances {
            Some(entrances) => layout.floors("building.entrances", entrances)?,
            None => vec![entrance::choose(&layout.labels)?],
        };
        Ok(layout)
    }

    /// Doubts about them are settled first, since a slip here makes other keys seem wrong.
    fn labels(&self) -> Result<Vec<String>, BuildingError> {
        let fail = |cause: String| BuildingError(format!("building.floors: {cause}"));
        let mut labels = Vec::new();
        for label in &self.floors {
            labels.extend(label.floor_labels().map_err(fail)?);
            if labels.len() > MAX_FLOORS {
                return Err(fail(format!("more than the limit of {MAX_FLOORS} floors")));
            }
        }
        check_names("building.floors", &labels)?;
        self.as_written.settle(names::of_floors(&labels))?;
        Ok(labels)
    }

    fn populate(&self, building: Building) -> Result<Building, BuildingError> {
        let by_floor = |key, table: &Option<Numbers>| building.by_floor(key, table.as_ref());
        let occupancy = Occupancy {
            used_as: self.used_as,
            population: by_floor("building.population", &self.population)?,
            entrance_share: by_floor("building.entrance_share", &self.entrance_share)?,
            amenity_share: by_floor("building.amenity_share", &self.amenity_share)?,
        };
        let at_entrance = occupancy.population.iter().find(|it| it.0 == building.main_entrance());
        let people_on_entrance_floor = at_entrance.map_or(0.0, |it| it.1);
        Building { people_on_entrance_floor, ..building }.with_occupancy(occupancy)
    }

    /// `loads_kg` has each bank's rated load, if the file gives it.
    fn settle_doubts(
        &self,
        building: &Building,
        banks: &[CarBank],
        loads_kg: &[Option<f64>],
    ) -> Result<(), BuildingError> {
        let mut doubts = names::of_cars(banks);
        doubts.extend(banks.iter().zip(loads_kg).flat_map(|(bank, &kg)| units::of_cars(bank, kg)));
        doubts.extend(self.population.iter().flat_map(|it| units::of_population(building, it)));
        doubts.extend(units::of_building(building));
        self.as_written.settle(doubts)
    }
}

impl CarsTable {
    fn bank(self, layout: &Layout) -> Result<CarBank, BuildingError> {
        let serves: LandingSet = match &self.serves {
            Some(labels) => layout.floors("cars.serves", labels)?.into_iter().collect(),
            None => (0..layout.labels.len() as u8).map(Landing).collect(),
        };
        let by_load = self.rated_load_kg.map(|kg| ratings::capacity(kg).min(1000));
        let missing =
            "cars: missing key `capacity`, in people; `rated_load_kg` may stand in for it";
        let capacity =
            self.capacity.or(by_load).ok_or_else(|| BuildingError(missing.to_owned()))?;
        let ids: Result<Vec<_>, _> = self.ids.iter().map(Label::car_ids).collect();
        Ok(CarBank {
            ids: ids.map_err(|cause| BuildingError(format!("cars.ids: {cause}")))?.concat(),
            capacity,
            serves,
            weighs: self.weighs.unwrap_or(true),
            motion: self.motion.motion()?,
            doors: self.doors,
        })
    }
}

impl MotionTable {
    fn motion(self) -> Result<Motion, BuildingError> {
        let jerk_limited =
            (self.speed_m_s, self.acceleration_m_s2, self.jerk_m_s3, self.start_delay_s);
        match (jerk_limited, (self.floor_s, self.overhead_s, self.turn_s)) {
            (
                (Some(speed_m_s), Some(acceleration_m_s2), Some(jerk_m_s3), delay),
                (None, None, None),
            ) => {
                let start_delay_s = delay.unwrap_or_default();
                Ok(Motion::JerkLimited { speed_m_s, acceleration_m_s2, jerk_m_s3, start_delay_s })
            }
            ((None, None, None, None), (Some(floor_s), overhead, turn)) => Ok(Motion::Simple {
                floor_s,
                overhead_s: overhead.unwrap_or_default(),
                turn_s: turn.unwrap_or_default(),
            }),
            _ => Err(BuildingError(
                "cars.motion: give speed_m_s, acceleration_m_s2, jerk_m_s3 and optionally \
                 start_delay_s; or else floor_s and optionally overhead_s and turn_s"
                    .to_owned(),
            )),
        }
    }
}
