//! One spell as the active controller: from taking up the store until giving it up.

use std::{
    collections::BTreeMap,
    sync::Arc,
    time::{Duration, SystemTime},
};

use hoistway_wire::{Act, BadField, Clock, Peer, decode};
use tokio::{
    sync::watch,
    task::JoinSet,
    time::{sleep, timeout},
};
use tokio_util::sync::CancellationToken;
use tonic::Status;
use tracing::Instrument;

use super::{
    Config,
    host::{self, Context, Handle},
    metrics::Metrics,
    store::{self, Backend, Epoch, Etcd, Fault, Records, Store, StoreError},
};
use crate::Tenure;

const RETRY: Duration = Duration::from_millis(100);
/// How long the end of a term waits for what is still unwritten. Nothing acknowledged is.
const LAST_WRITE: Duration = Duration::from_secs(1);
const MAX_NAME_BYTES: usize = 256;
/// The most group names that an error lists.
const NAMES_SHOWN: usize = 8;

/// The running groups, by name.
#[derive(Debug)]
pub(super) struct Groups(BTreeMap<String, Handle>);

/// What every listener of a controller shares. It outlasts any one term.
#[derive(Clone, Debug)]
pub(super) struct Seat {
    /// Absent while this controller is not the active one.
    pub(super) groups: watch::Sender<Option<Arc<Groups>>>,
    pub(super) store_fault: watch::Sender<Fault>,
    pub(super) metrics: Metrics,
}

impl Seat {
    pub(super) fn new(metrics: Metrics) -> Self {
        Self { groups: watch::Sender::default(), store_fault: watch::Sender::default(), metrics }
    }

    pub(super) fn groups(&self) -> Result<Arc<Groups>, Status> {
        self.groups.borrow().clone().ok_or_else(host::inactive)
    }

    /// The names of the groups that `peer` may watch, sorted.
    pub(super) fn names_seen_by(&self, peer: &Peer) -> Result<Vec<String>, Status> {
        let groups = self.groups()?;
        let names: Vec<String> = groups.seen_by(peer).map(str::to_owned).collect();
        if names.is_empty() {
            return Err(Status::permission_denied("this certificate may watch no group"));
        }
        Ok(names)
    }

    /// The group that a request's `field` names, if `peer` may `act` in it.
    pub(super) fn group(
        &self,
        peer: &Peer,
        act: Act<'_>,
        field: &str,
        name: &str,
    ) -> Result<Handle, Status> {
        let groups = self.groups()?;
        let name = match (decode::text(field, name, MAX_NAME_BYTES)?, groups.0.first_key_value()) {
            ("", Some((only, _))) if groups.0.len() == 1 => only,
            (name, _) => name,
        };
        if !name.is_empty() {
            peer.rights.check(act, name)?;
        }
        groups.0.get(name).cloned().ok_or_else(|| {
            let mut names: Vec<&str> = groups.seen_by(peer).take(NAMES_SHOWN + 1).collect();
            if let Some(last) = names.get_mut(NAMES_SHOWN) {
                *last = "and others";
            }
            let known = format!(
                "this controller has {}",
                if names.is_empty() { "several".to_owned() } else { names.join(", ") }
            );
            if name.is_empty() {
                BadField::new(field, format!("is required, since {known}")).into()
            } else {
                Status::not_found(format!("{field}: no group {name:?} ({known})"))
            }
        })
    }

    /// Stands by, and runs the groups whenever this controller holds the lease.
    pub(super) async fn contend(
        &self,
        config: &Config,
        etcd: &Etcd,
        shutdown: &CancellationToken,
    ) -> Result<(), StoreError> {
        let report = |fault| store::report(&self.store_fault, fault);
        while let Some(won) = shutdown.run_until_cancelled(etcd.campaign(report)).await {
            let (lease, records) = won?;
            tracing::info!("this controller is active");
            let end = shutdown.child_token();
            let renewing = async {
                if let Some(cause) = end.run_until_cancelled(lease.keep()).await {
                    tracing::warn!(cause, "this controller is no longer active");
                    end.cancel();
                }
            };
            tokio::join!(self.hold(config, (records, None), lease.clone(), end.clone()), renewing);
            lease.release().await;
        }
        Ok(())
    }

    /// Runs the groups from the stored `records` until `end`.
    pub(super) async fn hold<B: Backend>(
        &self,
        config: &Config,
        (records, fault): (Records, Fault),
        backend: B,
        end: CancellationToken,
    ) {
        for name in records.groups().filter(|name| !config.has_group(name)) {
            tracing::warn!(group = name, "the store has a group that is not run; it is kept");
        }
        // The clock alone would do, if it were never set back and a store were never lost.
        let unix = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
        let after_stored = records.get("").map_or(0, |Epoch(epoch)| epoch.saturating_add(1));
        let epoch = after_stored.max(unix.as_millis() as u64);
        let store = Arc::new(Store::new(records, self.store_fault.clone(), B::IS_SHARED));
        store.set_fault(fault);
        store.put("", &Epoch(epoch));

        let tenure = Tenure {
            epoch,
            first_id: epoch.wrapping_mul(1000),
            time_scale: config.time_scale,
            heartbeats: true,
            is_alone: !B::IS_SHARED,
        };
        let dispatching = async {
            // A successor must find this epoch, if any car is to have seen it.
            while B::IS_SHARED && !store.flush().await {
                if end.run_until_cancelled(sleep(RETRY)).await.is_none() {
                    return;
                }
            }
            self.dispatch(config, tenure, &store, &end).await;
            let _ = timeout(LAST_WRITE, store.flush()).await;
        };
        tokio::select! {
        () = dispatching => {}
        never = store.keep_writing(backend) => match never {}, }
    }

    async fn dispatch(
        &self,
        config: &Config,
        tenure: Tenure,
        store: &Arc<Store>,
        end: &CancellationToken,
    ) {
        let (clock, mut tasks) = (Clock::new(config.time_scale), JoinSet::new());
        let handles = config.groups.iter().map(|group| {
            let name = group.building.name().to_owned();
            let context = Context {
                tenure,
                clock,
                store: store.clone(),
                metrics: self.metrics.of_group(&name),
            };
            let (handle, task) = host::start(group.clone(), context, end.clone());
            tasks.spawn(task.instrument(tracing::info_span!("group", name)));
            (name, handle)
        });
        self.groups.send_replace(Some(Arc::new(Groups(handles.collect()))));
        end.cancelled().await;
        self.groups.send_replace(None);
        while tasks.join_next().await.is_some() {}
        self.metrics.forget_groups();
    }
}

impl Groups {
    /// The names of those that `peer` may watch, sorted.
    fn seen_by(&self, peer: &Peer) -> impl Iterator<Item = &str> {
        self.0.keys().map(String::as_str).filter(|name| peer.rights.check(Act::Watch, name).is_ok())
    }
}
