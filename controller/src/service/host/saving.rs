//! Between a group and the store.

use hoistway_model::Time;

use super::Host;
use crate::{ServedCall, service::store::Served};

/// Demand changes slowly, and losing a minute of it does no harm.
const DEMAND_PERIOD_S: f64 = 60.0;

impl Host {
    pub(super) fn restore(&mut self, now: Time) {
        let (store, building) = (&self.context.store, self.group.building().clone());
        if let Some(demand) = store.get(building.name()) {
            self.group.restore_demand(&demand, now);
        }
        if let Some(state) = store.get(building.name()) {
            for what in self.group.restore(&state, now) {
                tracing::warn!(what, "dropped from the store, since the building has changed");
            }
        }
    }

    /// Hands the store whatever has changed.
    pub(super) fn save(&mut self, now: Time) {
        if let Some(state) = self.group.poll_save() {
            self.context.store.put(self.group.building().name(), &state);
            if now - self.demand_saved >= DEMAND_PERIOD_S {
                self.save_demand(now);
            }
        }
    }

    pub(super) fn save_demand(&mut self, now: Time) {
        self.context.store.put(self.group.building().name(), &self.group.save_demand());
        self.demand_saved = now;
    }

    pub(super) fn record(&self, ServedCall { call, car, lit_at, answered_at, .. }: ServedCall) {
        let building = self.group.building();
        self.context.store.add_history(Served {
            group: building.name().to_owned(),
            floor: building.label(call.floor).to_owned(),
            direction: call.direction.to_string(),
            car: building.car(car).id.clone(),
            lit_unix_s: self.context.tenure.unix_s(lit_at),
            answered_after_s: answered_at - lit_at,
        });
    }
}
