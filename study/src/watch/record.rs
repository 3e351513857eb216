//! What the journal of a watch holds, checked against the building.

use std::{
    collections::{BTreeMap, BTreeSet},
    ops::Range,
    sync::Arc,
};

use hoistway_journal::{Entry, Event, Kind, Stop, Timed, bearing_on_trips, tells_of_trips};
use hoistway_model::{Building, CallError, CarId, Landing, Level};
use hoistway_passengers::MAX_PASSENGERS;

use super::{WatchError, coverage::Coverage, margin::Lacks};

/// One group's journal over a period.
#[derive(Debug)]
pub struct Record {
    pub(super) building: Arc<Building>,
    /// In Unix time.
    pub(super) period: Range<f64>,
    /// Those that tell of trips, some of them from just outside the period.
    pub(super) entries: Vec<Entry>,
    pub(super) stops: Vec<SeenStop>,
    /// For each lighting of a button: when it ended in Unix time, and how long it had lasted.
    pub(super) lightings: Vec<(f64, f64)>,
    pub(super) coverage: Coverage,
}

/// A stop in the period.
#[derive(Clone, Debug)]
pub(super) struct SeenStop {
    pub(super) unix_s: f64,
    pub(super) car: CarId,
    pub(super) landing: Landing,
    pub(super) from: Option<Level>,
    pub(super) people_in: f64,
    pub(super) people_out: f64,
    /// Whether a floor was pressed in the car.
    pub(super) has_press: bool,
    /// Whether its landing's button for that way had lit since the last such stop.
    pub(super) was_called: bool,
    pub(super) is_weighed: bool,
    pub(super) timed: Timed,
}

impl Record {
    /// From all the entries that concern the group, in order. The period is in Unix time.
    pub fn read(
        journal: impl Iterator<Item = Entry>,
        building: Arc<Building>,
        period: Range<f64>,
    ) -> Result<Self, WatchError> {
        let (around, mut lit_s, mut people) = (bearing_on_trips(&period), BTreeMap::new(), 0.0);
        let (mut entries, mut stops, mut lightings) = (Vec::new(), Vec::new(), Vec::new());
        let (mut coverage, mut called) = (Coverage::new(&building), BTreeSet::new());
        for entry in journal {
            let (event, is_inside) = (&entry.event, period.contains(&entry.unix_s));
            coverage.see(&entry, is_inside, &building);
            if !around.contains(&entry.unix_s) {
                continue;
            }
            match (event.kind, event.call_id) {
                (Kind::Lit, Some(id)) => {
                    lit_s.insert(id, entry.building_s);
                    called.insert((event.floor.clone(), event.direction));
                }
                // Under watch, a call is cancelled when the lifts' own control puts its lamp out.
                (Kind::Answered | Kind::Cancelled, Some(id)) => {
                    let lasted_s = lit_s.remove(&id).map(|since_s| entry.building_s - since_s);
                    let counts = |&lasted_s: &f64| is_inside && lasted_s >= 0.0;
                    lightings.extend(lasted_s.filter(counts).map(|it| (entry.unix_s, it)));
                }
                _ => {}
            }
            if let Some(stop) = &event.stop {
                people += stop.people_in.ceil();
                let was_called = called.remove(&(event.floor.clone(), event.direction));
                if is_inside {
                    stops.extend(SeenStop::of(&entry, stop, was_called, &building)?);
                }
            }
            if tells_of_trips(&entry) {
                entries.push(entry);
            }
        }
        if people > MAX_PASSENGERS as f64 {
            return Err(WatchError::TooMany);
        }
        Ok(Self { building, period, entries, stops, lightings, coverage })
    }

    /// The period to read instead, if Hoistway watched for some of this one and was in charge for the rest.
    pub fn watch_within(&self) -> Option<Range<f64>> {
        self.coverage.longest_watch().filter(|_| self.coverage.has_dispatched)
    }

    /// Notes that some of the journal's lines or files could not be read.
    pub fn note_damage(&mut self) {
        self.coverage.is_damaged = true;
    }

    pub(super) fn lacks(&self) -> Lacks {
        let share = |lacks: fn(&SeenStop) -> bool| {
            self.stops.iter().filter(|stop| lacks(stop)).count() as f64
                / self.stops.len().max(1) as f64
        };
        Lacks {
            load: share(|stop| !stop.is_weighed),
            door_movement: share(SeenStop::lacks_door_movement),
        }
    }

    /// About how many people travelled.
    pub fn people(&self) -> u64 {
        self.stops.iter().map(|stop| stop.people_in).sum::<f64>() as u64
    }
}

impl SeenStop {
    /// Whether its doors were timed, and were only ever open or closed.
    pub(super) fn lacks_door_movement(&self) -> bool {
        self.timed.open_s.is_some() && self.timed.opening_s.or(self.timed.closing_s).is_none()
    }

    fn of(
        entry: &Entry,
        stop: &Stop,
        was_called: bool,
        building: &Building,
    ) -> Result<Option<Self>, CallError> {
        let Event { car: Some(id), floor: Some(floor), .. } = &entry.event else { return Ok(None) };
        let car = building.car_named(id)?;
        let served = |label: &String| match building.landing(label)? {
            landing if building.car(car).serves.contains(landing) => Ok(landing),
            _ => Err(CallError(format!(
                "car {id:?} goes to floor {label:?}, which it does not serve"
            ))),
        };
        stop.pressed.iter().chain(&stop.bound_for).try_for_each(|to| served(to).map(drop))?;
        let timed = stop.timed.as_deref().cloned().unwrap_or_default();
        let from = timed.from.as_deref().map(|label| building.landing(label)).transpose()?;
        Ok(Some(Self {
            unix_s: entry.unix_s,
            car,
            landing: served(floor)?,
            from: from.map(|landing| building.level_of(landing)),
            people_in: stop.people_in,
            people_out: stop.people_out,
            has_press: !stop.pressed.is_empty(),
            // With no direction to go by, it cannot be doubted.
            was_called: was_called || entry.event.direction.is_none(),
            is_weighed: building.car(car).weighs && !stop.is_unweighed,
            timed,
        }))
    }
}
