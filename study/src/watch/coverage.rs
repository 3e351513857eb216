//! Whether the journal saw the whole period, and whether Hoistway only watched.

use hoistway_journal::{Entry, Kind};
use hoistway_model::Building;

/// A car's availability while it is in service under Hoistway, and under the lifts' own control.
const DISPATCHED: &str = "available";
const WATCHED: &str = "watched";

#[derive(Debug)]
pub(super) struct Coverage {
    /// Whether Hoistway gave calls to cars in the period.
    pub(super) has_dispatched: bool,
    /// When events were first dropped in the period, in Unix time.
    pub(super) dropped_at_s: Option<f64>,
    /// Each time that a controller started in the midst of it: the event before that, and the start.
    pub(super) restarts_s: Vec<[f64; 2]>,
    pub(super) is_damaged: bool,
    /// For each car, how many of the group's stops were made while it was out of service or of touch.
    pub(super) stops_missed: Vec<usize>,
    /// The availability of each car, once the journal has given it.
    states: Vec<Option<String>>,
    /// The latest entry of the period, once that has had a stop.
    latest_s: Option<f64>,
}

impl Coverage {
    pub(super) fn new(building: &Building) -> Self {
        let cars = building.cars().len();
        Self {
            has_dispatched: false,
            dropped_at_s: None,
            restarts_s: Vec::new(),
            is_damaged: false,
            stops_missed: vec![0; cars],
            states: vec![None; cars],
            latest_s: None,
        }
    }

    /// Takes in every entry, since one from before the period may give a car's availability.
    pub(super) fn see(&mut self, entry: &Entry, is_in_period: bool, building: &Building) {
        let event = &entry.event;
        if event.kind == Kind::Availability
            && let Some(Ok(car)) = event.car.as_deref().map(|id| building.car_named(id))
        {
            self.states[car.index()].clone_from(&event.state);
        }
        if !is_in_period {
            return;
        }
        match event.kind {
            Kind::Assigned => self.has_dispatched = true,
            Kind::Dropped => _ = self.dropped_at_s.get_or_insert(entry.unix_s),
            Kind::Started => self.restarts_s.extend(self.latest_s.map(|it| [it, entry.unix_s])),
            Kind::Stop => {
                for (state, missed) in self.states.iter().zip(&mut self.stops_missed) {
                    match state.as_deref() {
                        Some(DISPATCHED) => self.has_dispatched = true,
                        Some(WATCHED) | None => {}
                        Some(_) => *missed += 1,
                    }
                }
            }
            _ => {}
        }
        if event.kind == Kind::Stop || self.latest_s.is_some() {
            self.latest_s = Some(entry.unix_s);
        }
    }
}
