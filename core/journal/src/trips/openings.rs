//! When a stop began, and since when people had waited for it.

use std::collections::BTreeMap;

use hoistway_model::Direction;

use crate::{Event, Kind, Stop};

/// Many lifts put a button's lamp out as the car begins to slow down, up to so long before it opens.
const LONGEST_SLOWING_S: f64 = 10.0;

#[derive(Default)]
pub(super) struct Openings {
    /// When each car first answered a call at its present stop.
    answered_s: BTreeMap<String, f64>,
    /// The buttons whose lamps went out with no car open: when each was lit, and when it went out.
    put_out_s: BTreeMap<(String, Option<Direction>), [f64; 2]>,
}

impl Openings {
    pub(super) fn see(&mut self, event: &Event, now_s: f64) {
        match (event.kind, &event.car, &event.floor) {
            (Kind::Answered, Some(car), _) => {
                self.answered_s.entry(car.clone()).or_insert(now_s);
            }
            (Kind::Cancelled, _, Some(floor)) if event.destination.is_none() => {
                let lit_s = now_s - event.waited_s.unwrap_or(0.0).max(0.0);
                self.put_out_s.insert((floor.clone(), event.direction), [lit_s, now_s]);
            }
            _ => {}
        }
    }

    /// When the doors began to open for a stop that ends now. If the button's lamp went out just
    /// before that, the stop's people are taken to have come since it was lit.
    pub(super) fn opened_s(
        &mut self,
        car: &str,
        (floor, lantern): &(String, Option<Direction>),
        stop: &mut Stop,
        now_s: f64,
    ) -> f64 {
        let timed_s = stop.timed.as_ref().and_then(|timed| Some(now_s - timed.stop_s()?));
        let answered_s = self.answered_s.remove(car);
        let opened_s = timed_s.or(answered_s).unwrap_or(now_s - stop.came_before_s[0]);
        let is_for_it = |(at, way): &(String, Option<Direction>), [_, out_s]: &mut [f64; 2]| {
            at == floor
                && (lantern.is_none() || way == lantern)
                && *out_s >= opened_s - LONGEST_SLOWING_S
        };
        if let Some((_, [lit_s, _])) = self.put_out_s.extract_if(.., is_for_it).next() {
            stop.came_before_s[0] = stop.came_before_s[0].max(now_s - lit_s);
        }
        opened_s
    }
}
