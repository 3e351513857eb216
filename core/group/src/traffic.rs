//! What the group has learnt of its traffic: where people come, and how many have priority.

use std::sync::Arc;

use hoistway_dispatch::{Demand, Forecast};
use hoistway_model::{Building, Time};
use hoistway_store::SavedDemand;

use crate::{New, Output, context::Context};

/// Demand changes slowly, so a forecast is used for this long.
pub(crate) const FORECAST_S: f64 = 10.0;
/// The share of priority calls is judged over about this many calls.
const PRIORITY_MEMORY: f64 = 200.0;

#[derive(Debug)]
pub(crate) struct Traffic {
    pub(crate) demand: Demand,
    pub(crate) forecast: Arc<Forecast>,
    forecast_at: Time,
    /// The fraction of the latest calls that have had priority.
    pub(crate) priority_share: f64,
}

impl Traffic {
    pub(crate) fn new(building: &Arc<Building>, now: Time) -> Self {
        Self {
            demand: Demand::new(building.clone(), now),
            forecast: Arc::new(Forecast::unlearnt(building)),
            forecast_at: now,
            priority_share: 0.0,
        }
    }

    /// Counts a new call as an ordinary one.
    pub(crate) fn count_call(&mut self, kind: New, cx: &mut Context) {
        self.priority_share -= self.priority_share / PRIORITY_MEMORY;
        cx.put_out(Output::New(kind));
    }

    /// One of the calls that were counted has priority.
    pub(crate) fn count_priority(&mut self, cx: &mut Context) {
        self.priority_share += 1.0 / PRIORITY_MEMORY;
        cx.put_out(Output::New(New::Priority));
    }

    /// Makes a new forecast, if the last one is old.
    pub(crate) fn refresh(&mut self, now: Time) {
        if now - self.forecast_at >= FORECAST_S {
            self.update_forecast(now);
        }
    }

    pub(crate) fn update_forecast(&mut self, now: Time) {
        self.demand.advance(now);
        (self.forecast, self.forecast_at) = (Arc::new(self.demand.forecast()), now);
    }

    pub(crate) fn save(&self, cx: &Context) -> SavedDemand {
        let (learnt, as_of) = self.demand.learnt();
        let labels = cx.building.landings().map(|landing| cx.label(landing));
        let floors = labels.zip(learnt.iter().copied()).collect();
        SavedDemand { as_of_s: cx.setup.wall_s(as_of), floors, saved_at: None }
    }

    pub(crate) fn restore(&mut self, saved: &SavedDemand, cx: &Context) {
        let learnt = cx.building.landings().map(|landing| {
            let found = saved.floors.iter().find(|it| it.0 == cx.building.label(landing));
            found.map(|it| it.1).unwrap_or_default()
        });
        self.demand.add_stored(learnt, cx.setup.time_at(saved.as_of_s, cx.now), cx.now);
        self.update_forecast(cx.now);
    }
}
