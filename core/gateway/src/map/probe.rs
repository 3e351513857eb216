//! One entry that is read by itself, so that an installer can prove a map.

use hoistway_model::{Direction, Doors, LandingSet};

use super::{
    Choice, Entry, Floors, Load, Map, Station,
    entry::Numbering,
    raw::{DOORS, TRUTHS, WAYS, Words},
};
use crate::modbus::{Image, Span};

/// An entry of a map.
#[derive(Clone, Copy, Debug)]
pub struct Probe<'a> {
    /// Whose it is.
    pub station: Station,
    kind: Kind<'a>,
}

#[derive(Clone, Copy, Debug)]
enum Kind<'a> {
    Floor(&'a Floors),
    Give(&'a Floors),
    Way(&'a Choice<Option<Direction>>),
    Doors(&'a Choice<Option<Doors>>),
    Flag(&'a Choice<bool>),
    Load(&'a Load),
    Row(&'a Entry),
    Heartbeat(&'a Entry),
}

/// In the order of their lines.
pub(super) fn all(map: &Map) -> Vec<Probe<'_>> {
    let mut probes = Vec::new();
    for (place, car) in map.cars.iter().enumerate() {
        let flags = [&car.in_service, &car.full, &car.fire, &car.inspection];
        let kinds = [Kind::Floor(&car.floor), Kind::Way(&car.moving), Kind::Doors(&car.doors)]
            .into_iter()
            .chain(car.lantern.iter().map(Kind::Way))
            .chain(car.car_calls.iter().map(Kind::Row))
            .chain(car.load.iter().map(Kind::Load))
            .chain(flags.into_iter().flatten().map(Kind::Flag))
            .chain(car.outputs().map(Kind::Give));
        probes.extend(kinds.map(|kind| Probe { station: Station::Car(place), kind }));
    }
    if let Some(landings) = &map.landings {
        let kinds =
            landings.inputs().map(Kind::Row).chain(landings.heartbeat.iter().map(Kind::Heartbeat));
        probes.extend(kinds.map(|kind| Probe { station: Station::Landings, kind }));
    }
    probes.sort_by_key(|probe| probe.entry().line);
    probes
}

impl<'a> Probe<'a> {
    pub(crate) fn entry(&self) -> &'a Entry {
        match self.kind {
            Kind::Floor(Floors { entry, .. })
            | Kind::Give(Floors { entry, .. })
            | Kind::Way(Choice { entry, .. })
            | Kind::Doors(Choice { entry, .. })
            | Kind::Flag(Choice { entry, .. })
            | Kind::Load(Load { entry, .. })
            | Kind::Row(entry)
            | Kind::Heartbeat(entry) => entry,
        }
    }

    /// Its key in the map.
    pub fn name(&self) -> &'static str {
        self.entry().name
    }

    /// Whether the gateway can do without reading it.
    pub fn is_only_written(&self) -> bool {
        matches!(self.kind, Kind::Give(_) | Kind::Heartbeat(_))
    }

    /// Whether it has a bit for each landing.
    pub fn is_row(&self) -> bool {
        self.entry().bits.is_none()
    }

    /// What to read, in a building with so many landings.
    pub fn span(&self, landings: usize) -> Span {
        self.entry().span(landings)
    }

    /// The labels that its values name, if it has such.
    pub fn labels(&self) -> Option<Vec<String>> {
        let (Kind::Floor(floors) | Kind::Give(floors)) = self.kind else { return None };
        let Numbering::Labels(values) = &floors.numbering else { return None };
        Some(values.iter().map(|value| value.1.clone()).collect())
    }

    /// What these values of its span are as a number or as bits, and what that means or why it is nonsense.
    pub fn describe(
        &self,
        values: Vec<u16>,
        labels: &[String],
    ) -> (String, Result<String, String>) {
        let (entry, image) = (self.entry(), Image::new(&[self.span(labels.len())], vec![values]));
        let named = |on: LandingSet| match Vec::from_iter(on.iter().map(|at| &*labels[at.index()]))
        {
            none if none.is_empty() => "none".to_owned(),
            some => some.join(", "),
        };
        let raw = match self.is_row() {
            true => (0..labels.len())
                .filter_map(|it| image.get(entry.bit(it)))
                .map(|it| it.to_string())
                .collect(),
            false => entry.number(&image).to_string(),
        };
        let meaning = match self.kind {
            Kind::Give(floors) if !self.is_row() && entry.number(&image) == floors.idle => {
                Ok(named(LandingSet::EMPTY))
            }
            Kind::Floor(floors) | Kind::Give(floors) => floors.read(&image, labels).map(named),
            Kind::Way(choice) => word(choice, WAYS, &image),
            Kind::Doors(choice) => word(choice, DOORS, &image),
            Kind::Flag(choice) => word(choice, TRUTHS, &image),
            Kind::Load(load) => load.read(&image).map(|percent| format!("{percent:.0}%")),
            Kind::Row(_) => Ok(named(entry.row(&image, labels.len()))),
            Kind::Heartbeat(_) => {
                Ok(if entry.number(&image) == 0 { "off" } else { "on" }.to_owned())
            }
        };
        (raw, meaning)
    }
}

fn word<T: Copy + PartialEq>(
    choice: &Choice<T>,
    words: Words<T>,
    image: &Image,
) -> Result<String, String> {
    let meaning = choice.read(image)?;
    Ok(words.iter().find(|word| word.1 == meaning).map_or("", |word| word.0).to_owned())
}
