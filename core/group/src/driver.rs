//! A group and its store: what a live controller and the fault simulation do alike.

use std::sync::Arc;

use hoistway_access::Act;
use hoistway_dispatch::Settings;
use hoistway_journal::{Event, Kind};
use hoistway_model::{Building, Time};
use hoistway_store::{Alert, Now, Restored, Served, Store};

use crate::{Group, GroupSetup, Output, Refusal, Reply, Request, Sender, ServedCall};

/// Demand changes slowly, and losing a minute of it does no harm.
const DEMAND_PERIOD_S: f64 = 60.0;

/// The way to a store. Many groups may share one, so it is reached only when there is work for it.
pub trait StoreAccess {
    /// Calls with the store, and the time on its steady clock.
    fn with<T>(&mut self, call: impl FnOnce(&mut Store, f64) -> T) -> T;
}

impl StoreAccess for (&mut Store, f64) {
    fn with<T>(&mut self, call: impl FnOnce(&mut Store, f64) -> T) -> T {
        call(self.0, self.1)
    }
}

/// Keeps a group's store up to date. Its caller starts it with [`Self::restore`], and then repeats:
///
/// 1. It gives it one input: a request with [`Self::handle`], what the store has read with
///    [`Self::take_found`], or any other input straight to the group.
/// 2. It calls [`Self::finish_step`], and acts on each output.
/// 3. It records what [`Group::take_events`] gives.
/// 4. If [`Group::poll_snapshot`] gives a snapshot, it has a dispatcher decide. The decision is an
///    input of its own, and others may come first.
///
/// A reply waits until the store has written. Nothing else does.
#[derive(Debug)]
pub struct Driver {
    /// It keeps a journal.
    pub group: Group,
    outputs: Vec<Output>,
    demand_saved: Time,
}

impl Driver {
    /// With a group that has no calls, and no car connected.
    pub fn new(building: Arc<Building>, settings: &Settings, setup: GroupSetup, now: Time) -> Self {
        let mut group = Group::new(building, settings, setup, now);
        group.keep_journal();
        Self { group, outputs: Vec::new(), demand_saved: now }
    }

    /// Starts the group from all that the store knows of it. Says what no longer fits the building.
    pub fn restore(&mut self, store: &mut impl StoreAccess, now: Time) -> Vec<String> {
        let restored = store.with(|store, _| store.restore(self.name()));
        restored.map(|restored| self.take_up(restored, store, now)).unwrap_or_default()
    }

    /// The same for what the store has read since the group started, if it has read anything.
    pub fn take_found(&mut self, store: &mut impl StoreAccess, now: Time) -> Option<Vec<String>> {
        self.save(store, now);
        let found = store.with(|store, _| store.take_found(self.name()))?;
        Some(self.take_up(found, store, now))
    }

    /// [`Group::handle`]. The store has the change before the caller has the reply.
    pub fn handle(
        &mut self,
        request: Request<'_>,
        store: &mut impl StoreAccess,
        now: Time,
    ) -> Result<Reply, Refusal> {
        self.group.handle(request, now).inspect(|_| self.save(store, now))
    }

    /// Takes the group's alerts down, and hands them back.
    pub fn clear_alerts(
        &mut self,
        sender: Sender<'_>,
        store: &mut impl StoreAccess,
    ) -> Result<Vec<Alert>, Refusal> {
        sender.rights.check(Act::Operate, self.name())?;
        let cleared = store.with(|store, _| store.clear_alerts(self.name()));
        let messages = Vec::from_iter(cleared.iter().map(|alert| alert.message.as_str()));
        let event = Event::new(Kind::AlertsCleared).because(messages.join(" "));
        self.group.cx.note(|_| event.changing(!cleared.is_empty()).asked_by(sender.in_words()));
        Ok(cleared)
    }

    /// Merges in what the store holds for a group that is no longer run. Says what that was, and what of
    /// it does not fit. It takes from another group, so it needs an operator of them all.
    pub fn carry_over(
        &mut self,
        sender: Sender<'_>,
        from: &str,
        store: &mut impl StoreAccess,
        clocks: &Now,
        now: Time,
    ) -> Result<(String, Vec<String>), Refusal> {
        sender.rights.check_everywhere(Act::Operate)?;
        let held = store.with(|store, _| store.carry_over(from, self.name(), clocks))?;
        let holdings = if held.is_empty() { "only what it had learnt" } else { &held };
        let earlier = self.group.event_count();
        self.group
            .cx
            .note(|_| Event::new(Kind::CarriedOver).because(format!("{from:?} held {holdings}")));
        let misfits = self.take_found(store, now).unwrap_or_default();
        self.group.attribute(earlier, &sender.in_words());
        Ok((held, misfits))
    }

    /// Hands the store whatever has changed, and gives all that the group has put out.
    pub fn finish_step(&mut self, store: &mut impl StoreAccess, now: Time) -> Vec<Output> {
        self.save(store, now);
        std::mem::take(&mut self.outputs)
    }

    /// Hands the store what the group has learnt. This is done every minute, and is due as it stops.
    pub fn save_demand(&mut self, store: &mut impl StoreAccess, now: Time) {
        let demand = self.group.save_demand();
        store.with(|store, now_s| store.put_demand(self.name(), demand, now_s));
        self.demand_saved = now;
    }

    /// The history and the state go in together. If a write came between them, a crash could leave a
    /// call both answered and open.
    fn save(&mut self, store: &mut impl StoreAccess, now: Time) {
        let mut history = Vec::new();
        while let Some(output) = self.group.poll_output() {
            if let Output::Served(served) = output {
                history.push(self.for_history(served));
            }
            self.outputs.push(output);
        }
        let state = self.group.poll_save(now);
        if history.is_empty() && state.is_none() {
            return;
        }
        store.with(|store, now_s| {
            history.into_iter().for_each(|call| store.add_history(call, now_s));
            if let Some(state) = state {
                store.put_state(self.name(), state, now_s);
            }
        });
        if now - self.demand_saved >= DEMAND_PERIOD_S {
            self.save_demand(store, now);
        }
    }

    /// Saving at once raises the alert for whatever does not fit.
    fn take_up(
        &mut self,
        restored: Restored,
        store: &mut impl StoreAccess,
        now: Time,
    ) -> Vec<String> {
        let has_demand = restored.demand.is_some();
        let misfits = self.group.restore(restored, now);
        self.save(store, now);
        if has_demand {
            self.save_demand(store, now);
        }
        misfits
    }

    fn for_history(&self, ServedCall { call, car, since, answered_at, .. }: ServedCall) -> Served {
        let building = self.group.building();
        Served {
            group: self.name().to_owned(),
            floor: building.label(call.landing).to_owned(),
            direction: call.direction.to_string(),
            car: building.car(car).id.clone(),
            lit_at_s: self.group.cx.setup.wall_s(since),
            answered_after_s: answered_at - since,
        }
    }

    fn name(&self) -> &str {
        self.group.building().name()
    }
}
