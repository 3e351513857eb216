//! A map: which address of which device holds each signal of a group.

mod device;
mod entry;
mod file;
mod probe;
mod raw;
mod rules;

use std::fmt::Display;

use hoistway_model::{Abilities, Building, Direction, Doors, Limitations, text};

pub(crate) use self::entry::{Choice, Entry, Floors, Load};
pub use self::{
    device::{Bus, Device, Parity},
    probe::Probe,
};

const LEAST_SCALED_POLL_WALL_S: f64 = 0.02;

/// What is wrong with a map, and where.
#[derive(Debug, PartialEq, thiserror::Error)]
#[error("{0}")]
pub struct MapError(String);

impl MapError {
    fn at(source: &str, line: usize, cause: impl Display) -> Self {
        Self(format!("{source}, line {line}: {cause}"))
    }
}

/// The signals of one group's cars and landings.
#[derive(Clone, Debug, PartialEq)]
pub struct Map {
    source: String,
    /// The group's name. It may be empty if the controller has only one.
    pub group: String,
    /// From one poll of a device to the next, in building time.
    poll_s: f64,
    /// How long a device may take to answer a request, in wall time.
    pub timeout_s: f64,
    /// How long a button is held down, in building time.
    pub(crate) press_s: f64,
    /// The cars. A group may have others.
    pub cars: Vec<CarMap>,
    /// The hall buttons, unless something else serves those.
    pub landings: Option<LandingMap>,
}

/// A part of a map that is polled by itself, and fails by itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Station {
    /// The car at this place in [`Map::cars`].
    Car(usize),
    /// The hall buttons.
    Landings,
}

/// The signals of one car.
#[derive(Clone, Debug, PartialEq)]
pub struct CarMap {
    /// Its id in the building file.
    pub id: String,
    /// Where its signals are.
    pub device: Device,
    line: usize,
    pub(crate) floor: Floors,
    pub(crate) moving: Choice<Option<Direction>>,
    /// A value may say that the car itself does not know.
    pub(crate) doors: Choice<Option<Doors>>,
    pub(crate) lantern: Option<Choice<Option<Direction>>>,
    pub(crate) car_calls: Option<Entry>,
    pub(crate) in_service: Option<Choice<bool>>,
    pub(crate) load: Option<Load>,
    pub(crate) full: Option<Choice<bool>>,
    pub(crate) fire: Option<Choice<bool>>,
    pub(crate) inspection: Option<Choice<bool>>,
    /// By direction.
    pub(crate) give_hall_call: [Option<Floors>; 2],
    pub(crate) give_car_call: Option<Floors>,
}

/// The signals of the hall buttons. The rows are by direction.
#[derive(Clone, Debug, PartialEq)]
pub struct LandingMap {
    /// Where they are.
    pub device: Device,
    line: usize,
    pub(crate) buttons: [Entry; 2],
    /// Those that cannot be written are only read, while they are watched.
    pub(crate) lamps: [Option<Entry>; 2],
    pub(crate) heartbeat: Option<Entry>,
}

impl Map {
    /// The most that a map's file may hold.
    pub const MAX_BYTES: usize = 1 << 20;

    /// Reads a file's bytes, and checks all that needs no building. `source` names it in errors.
    pub fn parse(source: &str, bytes: &[u8]) -> Result<Self, MapError> {
        if bytes.len() > Self::MAX_BYTES {
            return Err(MapError(format!("{source}: larger than the limit of 1 MiB for a map")));
        }
        let text = text::decode(bytes).map_err(|error| MapError(format!("{source}: {error}")))?;
        let map = file::parse(source, &text)?;
        rules::check_alone(&map).map(|()| map)
    }

    /// Checks that it fits this building.
    pub fn check(&self, building: &Building) -> Result<(), MapError> {
        rules::check_in(self, building)
    }

    /// Checks that it has the outputs with which to work its cars.
    pub fn check_outputs(&self) -> Result<(), MapError> {
        rules::check_outputs(self)
    }

    /// From one poll of a device to the next. A simulated device is polled no faster than it can answer.
    pub fn poll_wall_s(&self, time_scale: f64) -> f64 {
        (self.poll_s / time_scale).max(self.poll_s.min(LEAST_SCALED_POLL_WALL_S))
    }

    /// Each station, with its device.
    pub fn stations(&self) -> impl Iterator<Item = (Station, &Device)> {
        let cars =
            self.cars.iter().enumerate().map(|(place, car)| (Station::Car(place), &car.device));
        cars.chain(self.landings.iter().map(|it| (Station::Landings, &it.device)))
    }

    /// The device of a station, if the map has that.
    pub fn device(&self, station: Station) -> Option<&Device> {
        self.stations().find(|it| it.0 == station).map(|it| it.1)
    }

    /// What people call a station.
    pub fn name(&self, station: Station) -> String {
        match station {
            Station::Car(place) => format!("car {}", self.cars[place].id),
            Station::Landings => "landings".to_owned(),
        }
    }

    /// Every entry, to be read alone.
    pub fn probes(&self) -> Vec<Probe<'_>> {
        probe::all(self)
    }
}

impl CarMap {
    /// What the gateway says of it in its hello.
    pub fn abilities(&self, only_watched: bool) -> Abilities {
        let limitations = Limitations {
            takes_no_car_calls: self.give_car_call.is_none(),
            hides_car_calls: self.hides_car_calls(),
            only_watched,
            ..Limitations::BUTTONS
        };
        Abilities { suspends_fallback: true, limitations, ..Abilities::default() }
    }

    /// Whether it has no entry for the buttons that are lit inside the car.
    pub fn hides_car_calls(&self) -> bool {
        self.car_calls.is_none()
    }

    pub(crate) fn inputs(&self) -> impl Iterator<Item = &Entry> {
        let flags = [&self.in_service, &self.full, &self.fire, &self.inspection];
        [&self.floor.entry, &self.moving.entry, &self.doors.entry]
            .into_iter()
            .chain(self.lantern.iter().map(|it| &it.entry))
            .chain(&self.car_calls)
            .chain(self.load.iter().map(|it| &it.entry))
            .chain(flags.into_iter().flatten().map(|it| &it.entry))
    }

    pub(crate) fn outputs(&self) -> impl Iterator<Item = &Floors> {
        self.give_hall_call.iter().chain([&self.give_car_call]).flatten()
    }
}

impl LandingMap {
    pub(crate) fn inputs(&self) -> impl Iterator<Item = &Entry> {
        self.buttons.iter().chain(self.lamps.iter().flatten())
    }

    pub(crate) fn driven_lamps(&self) -> impl Iterator<Item = (Direction, &Entry)> {
        let lamps = |way: Direction| Some((way, self.lamps[way.index()].as_ref()?));
        Direction::BOTH.into_iter().filter_map(lamps).filter(|it| it.1.table.is_writable())
    }
}

#[cfg(test)]
mod tests;
