//! Between a group and the store: what has been read, and the alerts.

use hoistway_group::{Sender, StoreAccess};
use hoistway_model::Time;
use hoistway_proto::v1;
use hoistway_store::Store;
use tonic::Status;

use super::{GroupTask, refused, view};
use crate::store::StoreDriver;

impl StoreAccess for &StoreDriver {
    fn with<T>(&mut self, call: impl FnOnce(&mut Store, f64) -> T) -> T {
        StoreDriver::with(self, call)
    }
}

impl GroupTask {
    /// Starts the group from all that the store knows of it.
    pub(super) fn restore(&mut self, now: Time) {
        let misfits = self.driver.restore(&mut &*self.context.store, now);
        self.report_restored(misfits);
    }

    /// Takes up whatever the store has read since the group started.
    pub(super) fn take_found(&mut self, now: Time) {
        let found = self.driver.take_found(&mut &*self.context.store, now);
        if found.is_some() {
            tracing::info!("what was stored has been merged in");
        }
        self.report_restored(found.unwrap_or_default());
    }

    fn report_restored(&mut self, misfits: Vec<String>) {
        for what in misfits {
            tracing::warn!(what, "this was stored, and no longer fits the building");
        }
        self.note_alerts();
        self.warn_of_open_floors();
    }

    /// Whoever reads the building file would take these floors to be locked.
    pub(super) fn warn_of_open_floors(&self) {
        let building = self.group().building();
        let open = building.locked_at_first() - self.group().locked_landings();
        if !open.is_empty() {
            let floors = building.some_labels_in_short(open);
            tracing::warn!(floors, "an operator has unlocked floors that the building file locks");
        }
    }

    /// Logs each alert that is new.
    fn note_alerts(&mut self) {
        let alerts = self
            .context
            .store
            .with(|store, _| store.alerts(self.group().building().name()).to_vec());
        for alert in alerts.iter().filter(|alert| !self.alerts.contains(alert)) {
            tracing::error!(alert = alert.message, "an operator is needed");
        }
        self.context.metrics.alerts.set(alerts.len() as i64);
        self.alerts = alerts;
    }

    /// Takes the group's alerts down, and hands them back.
    pub(crate) fn clear_alerts(
        &mut self,
        sender: Sender<'_>,
        now: Time,
    ) -> Result<Vec<v1::Alert>, Status> {
        let cleared = self.driver.clear_alerts(sender, &mut &*self.context.store);
        self.note_alerts();
        self.tell_journal(now);
        Ok(cleared.map_err(|why| refused("group", why))?.iter().map(view::alert).collect())
    }

    /// Merges in what was stored for a group that is no longer run, and says what that held.
    pub(crate) fn carry_over(
        &mut self,
        sender: Sender<'_>,
        from: &str,
        now: Time,
    ) -> Result<String, Status> {
        let store = &mut &*self.context.store;
        let carried = self.driver.carry_over(sender, from, store, &store.now(), now);
        let (held, misfits) = carried.map_err(|why| refused("old_name", why))?;
        self.report_restored(misfits);
        self.tell_journal(now);
        Ok(held)
    }
}
