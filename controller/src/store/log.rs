//! What the log says of the store.

use hoistway_store::Notice;
use tokio::sync::watch;

use super::Fault;

/// The fault with which a controller on etcd starts. It is for the probes, and is not logged.
pub(crate) const UNREACHED: &str = "etcd has not been reached yet";

/// Publishes the store's health, and logs when that changes.
pub(crate) fn report(health: &watch::Sender<Fault>, fault: Option<&str>) {
    if health.borrow().as_deref() == fault {
        return;
    }
    let before = health.send_replace(fault.map(str::to_owned));
    match fault {
        Some(cause) => tracing::error!(cause, "calls are not being stored"),
        None if before.as_deref() == Some(UNREACHED) => {}
        None => tracing::info!("calls are being stored again"),
    }
}

pub(super) fn notice(notice: Notice) {
    match notice {
        Notice::SetAside { key, copy, cause } => {
            tracing::error!(%key, %copy, cause, "a record is damaged, and is kept under damaged/");
        }
        Notice::WritesLost(cause) => tracing::error!(cause, "the store has lost writes"),
        Notice::LeftBehind { group, holds } => {
            let holds = if holds.is_empty() { "only what it has learnt" } else { &holds };
            tracing::warn!(group, holds, "the store has a group that is not run; it is kept");
        }
        Notice::ClockSet(step_s) => tracing::warn!(step_s, "the system's clock has been set"),
    }
}
