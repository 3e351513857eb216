//! What a controller's listeners and terms share, and how a request finds its group there.

use std::{
    collections::BTreeMap,
    sync::{Arc, OnceLock},
};

use hoistway_model::{Building, text};
use hoistway_wire::{Act, BadField, Peer, decode, denied};
use tokio::sync::watch;
use tonic::Status;

use crate::{
    group_task::{self, Cores, Handle},
    journal::{Journal, refusals},
    metrics::Metrics,
    pulse::Pulse,
    store::Fault,
};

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
            peer.rights.check(act, name).map_err(denied)?;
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
}

impl Groups {
    /// The names of those that `peer` may watch, sorted.
    fn seen_by(&self, peer: &Peer) -> impl Iterator<Item = &str> {
        self.0.keys().map(String::as_str).filter(|name| peer.rights.check(Act::Watch, name).is_ok())
    }
}
