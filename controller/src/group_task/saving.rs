//! Between a group and the store.

use hoistway_group::ServedCall;
use hoistway_journal::{Event, Kind};
use hoistway_model::Time;
use hoistway_proto::v1;
use hoistway_store::{CannotCarry, Restored, Served, Store};
use hoistway_wire::BadField;
use tonic::Status;

use super::{GroupTask, view};

/// Demand changes slowly, and losing a minute of it does no harm.
const DEMAND_PERIOD_S: f64 = 60.0;

impl GroupTask {
    /// Starts the group from all that the store knows of it.
    pub(super) fn restore(&mut self, now: Time) {
        let restored = self.with_store(|store, name, _| store.restore(name));
        self.take_up(restored, now);
    }

    /// Takes up whatever the store has read since the group started.
    pub(super) fn take_found(&mut self, now: Time) {
        self.save(now);
        let found = self.with_store(|store, name, _| store.take_found(name));
        if found.is_some() {
            tracing::info!("what was stored has been merged in");
        }
        self.take_up(found, now);
    }

    fn take_up(&mut self, restored: Option<Restored>, now: Time) {
        if let Some(restored) = restored {
            let has_demand = restored.demand.is_some();
            for what in self.group.restore(restored, now) {
                tracing::warn!(what, "this was stored, and no longer fits the building");
            }
            // That raises the alert for it.
            self.save(now);
            if has_demand {
                self.save_demand(now);
            }
        }
        self.note_alerts();
        self.warn_of_open_floors();
    }

    /// Whoever reads the building file would take these floors to be locked.
    pub(super) fn warn_of_open_floors(&self) {
        let building = self.group.building();
        let open = building.locked_at_first() - self.group.locked_floors();
        if !open.is_empty() {
            let floors = building.some_labels_in_short(open);
            tracing::warn!(floors, "an operator has unlocked floors that the building file locks");
        }
    }

    /// Logs each alert that is new.
    fn note_alerts(&mut self) {
        let alerts = self.with_store(|store, name, _| store.alerts(name).to_vec());
        for alert in alerts.iter().filter(|alert| !self.alerts.contains(alert)) {
            tracing::error!(alert = alert.message, "an operator is needed");
        }
        self.context.metrics.alerts.set(alerts.len() as i64);
        self.alerts = alerts;
    }

    /// Takes the group's alerts down, and hands them back.
    pub(crate) fn clear_alerts(&mut self) -> Vec<v1::Alert> {
        let cleared = self.with_store(|store, name, _| store.clear_alerts(name));
        let messages: Vec<&str> = cleared.iter().map(|alert| alert.message.as_str()).collect();
        let event = Event::new(Kind::AlertsCleared).because(messages.join(" "));
        self.events.push(event.changing(!cleared.is_empty()));
        self.note_alerts();
        cleared.iter().map(view::alert).collect()
    }

    /// Merges in what was stored for a group that is no longer run, and says what that held.
    pub(crate) fn carry_over(&mut self, from: &str, now: Time) -> Result<String, Status> {
        let clocks = self.context.store.now();
        let carried = self.with_store(|store, name, _| store.carry_over(from, name, &clocks));
        let held = carried.map_err(|why| match why {
            CannotCarry::Unread => Status::unavailable(why.to_string()),
            CannotCarry::Running(_) => BadField::new("old_name", why).into(),
            CannotCarry::Unknown(..) => Status::not_found(format!("old_name: {why}")),
        })?;
        let holdings = if held.is_empty() { "only what it had learnt" } else { &held };
        self.events
            .push(Event::new(Kind::CarriedOver).because(format!("{from:?} held {holdings}")));
        self.take_found(now);
        Ok(held)
    }

    /// Hands the store whatever has changed, all at once. If a write came between, a crash could
    /// leave a call both answered in the history and open in the state.
    pub(super) fn save(&mut self, now: Time) {
        let (served, state) = (std::mem::take(&mut self.served), self.group.poll_save(now));
        if served.is_empty() && state.is_none() {
            return;
        }
        self.with_store(|store, name, now_s| {
            served.into_iter().for_each(|call| store.add_history(call, now_s));
            if let Some(state) = state {
                store.put_state(name, state, now_s);
            }
        });
        if now - self.demand_saved >= DEMAND_PERIOD_S {
            self.save_demand(now);
        }
    }

    pub(super) fn save_demand(&mut self, now: Time) {
        let demand = self.group.save_demand();
        self.with_store(|store, name, now_s| store.put_demand(name, demand, now_s));
        self.demand_saved = now;
    }

    /// Keeps a call for the history, until the next save.
    pub(super) fn record(&mut self, ServedCall { call, car, lit_at, answered_at, .. }: ServedCall) {
        let building = self.group.building();
        self.served.push(Served {
            group: building.name().to_owned(),
            floor: building.label(call.landing).to_owned(),
            direction: call.direction.to_string(),
            car: building.car(car).id.clone(),
            lit_at_s: self.context.setup.wall_s(lit_at),
            answered_after_s: answered_at - lit_at,
        });
    }

    /// Calls the store with the group's name and the steady time.
    fn with_store<T>(&self, call: impl FnOnce(&mut Store, &str, f64) -> T) -> T {
        self.context.store.with(|store, now_s| call(store, self.group.building().name(), now_s))
    }
}
