//! One spell as the active controller: from taking up the store until giving it up.

use std::{
    collections::BTreeMap,
    sync::{Arc, OnceLock},
    time::Duration,
};

use hoistway_group::GroupSetup;
use hoistway_journal::{Event, Kind};
use hoistway_model::{Building, text};
use hoistway_store::{Loaded, Unreadable};
use hoistway_wire::{Act, BadField, Clock, Peer, decode};
use tokio::{
    sync::watch,
    time::{sleep, timeout},
};
use tokio_util::sync::CancellationToken;
use tonic::Status;

use super::{
    Config,
    group_task::{self, Cores, Handle},
    journal::{Journal, refusals},
    metrics::Metrics,
    pulse::Pulse,
    running::Running,
    store::{self, Backend, Etcd, Fault, Lease, StoreDriver, StoreError},
};

/// The pause after winning the lease, and then failing to read or write the store.
const RETRY: Duration = Duration::from_millis(500);
/// How long the end of a term waits for what is still unwritten. Nothing acknowledged is.
const LAST_WRITE: Duration = Duration::from_secs(1);
pub(crate) const MAX_NAME_BYTES: usize = 256;

/// The running groups, by name.
#[derive(Debug)]
pub(crate) struct Groups(pub(crate) BTreeMap<String, Handle>);

/// What every listener of a controller shares. It outlasts any one term.
#[derive(Clone, Debug)]
pub(crate) struct SharedState {
    /// Absent while this controller is not the active one.
    pub(crate) groups: watch::Sender<Option<Arc<Groups>>>,
    pub(crate) store_fault: watch::Sender<Fault>,
    pub(crate) metrics: Metrics,
    pub(crate) journal: Arc<Journal>,
    pub(crate) pulse: Arc<Pulse>,
    pub(crate) cores: Cores,
    /// The first group that was run alone. Cars and panels that name no group have learnt its floors.
    pub(crate) first_alone: Arc<OnceLock<Arc<Building>>>,
}

impl SharedState {
    pub(crate) fn new(metrics: Metrics, journal: Arc<Journal>) -> Self {
        let pulse = Arc::<Pulse>::default();
        Self {
            groups: watch::Sender::default(),
            store_fault: watch::Sender::default(),
            metrics,
            journal,
            cores: Cores::new(pulse.clone()),
            pulse,
            first_alone: Arc::default(),
        }
    }

    pub(crate) fn groups(&self) -> Result<Arc<Groups>, Status> {
        self.groups.borrow().clone().ok_or_else(group_task::inactive)
    }

    /// The names of the groups that `peer` may watch, sorted.
    pub(crate) fn names_seen_by(&self, peer: &Peer) -> Result<Vec<String>, Status> {
        let groups = self.groups()?;
        let names: Vec<String> = groups.seen_by(peer).map(str::to_owned).collect();
        if names.is_empty() {
            return Err(Status::permission_denied(
                "this certificate may watch no group; use a viewer's or an operator's, and not that of a controller or a car",
            ));
        }
        Ok(names)
    }

    /// The group that a request's `field` names, if `peer` may `act` in it.
    pub(crate) fn group(
        &self,
        peer: &Peer,
        act: Act<'_>,
        field: &str,
        name: &str,
    ) -> Result<Handle, Status> {
        let groups = self.groups()?;
        let name = match decode::text(field, name, MAX_NAME_BYTES)? {
            "" => self.unnamed(&groups, act).unwrap_or_default(),
            name => name,
        };
        if groups.0.contains_key(name) {
            refusals::note_group(name);
        }
        if !name.is_empty() {
            peer.rights.check(act, name)?;
        }
        groups.0.get(name).cloned().ok_or_else(|| {
            let names = text::some_of(groups.seen_by(peer));
            let known = format!(
                "this controller has {}",
                if names.is_empty() { "several" } else { &names }
            );
            if name.is_empty() {
                BadField::new(field, format!("is required, since {known}")).into()
            } else {
                Status::not_found(format!("{field}: no group {name:?} ({known})"))
            }
        })
    }

    /// The group of a request that names none. A reload must neither cut off the cars and panels
    /// of a group that was alone, nor turn them over to one with other floors.
    fn unnamed<'a>(&self, groups: &'a Groups, act: Act<'_>) -> Option<&'a str> {
        let first = self.first_alone.get()?;
        let only = groups.0.first_key_value().filter(|(_, group)| {
            groups.0.len() == 1
                && (act == Act::Watch || first.first_difference(&group.building).is_none())
        });
        groups.0.get_key_value(first.name()).or(only).map(|(name, _)| name.as_str())
    }

    /// Stands by, and runs the groups whenever this controller holds the lease.
    pub(crate) async fn contend(
        &self,
        config: &watch::Sender<Config>,
        etcd: &Etcd,
        shutdown: &CancellationToken,
    ) -> Result<(), StoreError> {
        let report = |fault: Option<&str>| store::report(&self.store_fault, fault);
        self.store_fault.send_replace(Some(store::UNREACHED.to_owned()));
        let (lineup, mut reloads) = (|| config.borrow().lineup(), config.subscribe());
        while let Some(lease) = shutdown.run_until_cancelled(etcd.campaign(lineup, report)).await {
            let (lease, end) = (lease?, shutdown.child_token());
            let renewing = async {
                if let Some(cause) = end.run_until_cancelled(lease.keep()).await {
                    tracing::warn!(cause, "this controller is no longer active");
                    end.cancel();
                }
            };
            let publishing = end.run_until_cancelled(async {
                while reloads.changed().await.is_ok() {
                    lease.publish(&lineup()).await;
                }
            });
            let (outcome, ..) =
                tokio::join!(self.lead(config, lease.clone(), &end), renewing, publishing);
            lease.release().await;
            match outcome {
                Err(StoreError::Fault(cause)) => {
                    report(Some(&cause));
                    shutdown.run_until_cancelled(sleep(RETRY)).await;
                }
                outcome => outcome?,
            }
        }
        Ok(())
    }

    /// Reads the store under a lease that has just been won, and runs the groups until `end`.
    async fn lead(
        &self,
        config: &watch::Sender<Config>,
        mut lease: Lease,
        end: &CancellationToken,
    ) -> Result<(), StoreError> {
        let _ends_the_term = end.drop_guard_ref();
        let names = config.borrow().names();
        if let Some(loaded) = end.run_until_cancelled(lease.load(&names)).await {
            let loaded = loaded?;
            tracing::info!("this controller is active");
            self.hold(config, Ok(loaded), lease, end).await;
        }
        Ok(())
    }

    /// Runs the groups until `end`, from what a first attempt to read the store gave.
    pub(crate) async fn hold<B: Backend>(
        &self,
        config: &watch::Sender<Config>,
        first_read: Result<Loaded, Unreadable>,
        backend: B,
        end: &CancellationToken,
    ) {
        let (names, time_scale) = (config.borrow().names(), config.borrow().time_scale);
        let clock = Clock::new(time_scale);
        let store = StoreDriver::new::<B>(names, first_read, clock, self.store_fault.clone());
        let store = Arc::new(store);
        let setup = store.with(|store, _| GroupSetup {
            epoch: store.epoch(),
            first_id: store.first_id(),
            time_scale,
            heartbeats: true,
            is_alone: !B::IS_SHARED,
        });
        let dispatching = async {
            // A successor must find this epoch, if any car is to have seen it.
            while B::IS_SHARED && end.run_until_cancelled(store.flush()).await != Some(true) {
                if end.run_until_cancelled(sleep(RETRY)).await.is_none() {
                    return;
                }
            }
            self.dispatch(config, (setup, clock), &store, end).await;
            let _ = timeout(LAST_WRITE, store.flush()).await;
        };
        tokio::select! {
            () = dispatching => store.close("this controller is no longer active"),
            never = store.keep_writing(backend) => match never {},
        }
    }

    async fn dispatch(
        &self,
        config: &watch::Sender<Config>,
        (setup, clock): (GroupSetup, Clock),
        store: &Arc<StoreDriver>,
        end: &CancellationToken,
    ) {
        self.journal.record_own(Event::new(Kind::Started));
        let (mut running, mut config) =
            (Running::new(self, store, setup, clock), config.subscribe());
        loop {
            let wanted = config.borrow_and_update().clone();
            running.follow(&wanted, end).await;
            if !matches!(end.run_until_cancelled(config.changed()).await, Some(Ok(()))) {
                break;
            }
        }
        running.stop_all().await;
        self.journal.record_own(Event::new(Kind::Stopped));
    }
}

impl Groups {
    /// The names of those that `peer` may watch, sorted.
    fn seen_by(&self, peer: &Peer) -> impl Iterator<Item = &str> {
        self.0.keys().map(String::as_str).filter(|name| peer.rights.check(Act::Watch, name).is_ok())
    }
}
