//! What one poll says of a car.

use hoistway_model::{Direction, Doors, Landing, LandingSet, Mode};

use crate::{
    map::{CarMap, Choice},
    modbus::Image,
};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Signals {
    /// Where it is, or was last level.
    pub(super) landing: Landing,
    /// The way that it goes between landings.
    pub(super) moving: Option<Direction>,
    pub(super) doors: Doors,
    pub(super) lantern: Option<Direction>,
    pub(super) car_calls: LandingSet,
    pub(super) load_percent: Option<f64>,
    pub(super) full: bool,
    pub(super) mode: Mode,
}

impl Signals {
    /// Where a signal says nothing for a moment, the one `before` stands. An error says what is nonsense.
    pub(super) fn read(
        map: &CarMap,
        image: &Image,
        labels: &[String],
        before: Option<Self>,
    ) -> Result<Self, String> {
        let flag = |flag: &Option<Choice<bool>>| flag.as_ref().map(|it| it.read(image)).transpose();
        let doors = map.doors.read(image)?.or(before.map(|it| it.doors));
        let doors = doors.ok_or("the car does not know what its doors are doing")?;
        let way = map.moving.read(image)?;
        // Doors may open before the car is level, and so before its floor has caught up. So they count
        // only once it stands, or they are wide open.
        let stood_open = before.is_some_and(|it| it.doors != Doors::Closed);
        let doors = match (doors, way) {
            (Doors::Opening, Some(_)) if stood_open => Doors::Closing,
            (Doors::Opening, Some(_)) => Doors::Closed,
            _ => doors,
        };
        let mode = match () {
            () if flag(&map.inspection)? == Some(true) => Mode::Inspection,
            () if flag(&map.fire)? == Some(true) => Mode::FireRecall,
            () if flag(&map.in_service)? == Some(false) => Mode::OutOfService,
            () => Mode::Normal,
        };
        Ok(Self {
            landing: landing(map.floor.read(image, labels)?, doors, before.map(|it| it.landing))?,
            // On some cars the direction stays on through a stop.
            moving: way.filter(|_| doors == Doors::Closed),
            doors,
            lantern: map.lantern.as_ref().map_or(Ok(None), |it| it.read(image))?,
            car_calls: map
                .car_calls
                .as_ref()
                .map_or(LandingSet::EMPTY, |it| it.row(image, labels.len())),
            load_percent: map.load.as_ref().map(|it| it.read(image)).transpose()?,
            full: flag(&map.full)?.unwrap_or_default(),
            mode,
        })
    }

    /// Whether it stands with nothing to show that it has work.
    pub(super) fn is_idle(&self) -> bool {
        self.moving.is_none() && (self.doors == Doors::Closed || self.car_calls.is_empty())
    }
}

/// Between two floors, a row of bits may have neither on, or both.
fn landing(named: LandingSet, doors: Doors, before: Option<Landing>) -> Result<Landing, String> {
    let is_shut = doors == Doors::Closed;
    match (Vec::from_iter(named.iter().take(3)).as_slice(), before) {
        (&[only], _) => Ok(only),
        ([], Some(before)) if is_shut => Ok(before),
        (&[low, high], Some(before)) if is_shut && low.0 + 1 == high.0 => {
            Ok(before.clamp(low, high))
        }
        ([], _) => Err("floor has no bit on".to_owned()),
        _ => Err("floor has several bits on".to_owned()),
    }
}
