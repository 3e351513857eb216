//! Whether the journal saw the whole period, and whether Hoistway only watched.

use std::ops::Range;

use hoistway_journal::{Entry, Kind};
use hoistway_model::Building;

/// A car's availability while it is in service under Hoistway, and under the lifts' own control.
const DISPATCHED: &str = "available";
const WATCHED: &str = "watched";

#[derive(Debug)]
pub(super) struct Coverage {
    /// Whether Hoistway gave calls to cars in the period.
    pub(super) has_dispatched: bool,
    /// Each run of stops that cars made while they were only watched: its time, and how many they are.
    watches: Vec<(Range<f64>, usize)>,
    /// Whether the latest of those goes on.
    is_watching: bool,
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
            watches: Vec::new(),
            is_watching: false,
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
            Kind::Dropped if event.marks_a_gap() => {
                _ = self.dropped_at_s.get_or_insert(entry.unix_s)
            }
            Kind::Started => self.restarts_s.extend(self.latest_s.map(|it| [it, entry.unix_s])),
            Kind::Stop => {
                for (state, missed) in self.states.iter().zip(&mut self.stops_missed) {
                    *missed +=
                        usize::from(!matches!(state.as_deref(), Some(DISPATCHED | WATCHED) | None));
                }
                self.see_stop(entry.unix_s);
            }
            _ => {}
        }
        if event.kind == Kind::Stop || self.latest_s.is_some() {
            self.latest_s = Some(entry.unix_s);
        }
    }

    fn see_stop(&mut self, unix_s: f64) {
        let is_any = |state| self.states.iter().any(|it| it.as_deref() == Some(state));
        if is_any(DISPATCHED) {
            (self.has_dispatched, self.is_watching) = (true, false);
        } else if is_any(WATCHED) {
            if !std::mem::replace(&mut self.is_watching, true) {
                self.watches.push((unix_s..unix_s, 0));
            }
            if let Some((period, stops)) = self.watches.last_mut() {
                (period.end, *stops) = (unix_s.next_up(), *stops + 1);
            }
        }
    }

    pub(super) fn longest_watch(&self) -> Option<Range<f64>> {
        self.watches.iter().max_by_key(|watch| watch.1).map(|watch| watch.0.clone())
    }
}
