//! The controller on the network: one task for each group, a store behind them, and the gRPC API
//! in front.

mod api;
mod config;
mod host;
mod store;
mod term;

use hoistway_wire::Listener;
use tokio_util::sync::CancellationToken;

use self::term::Seat;
pub use self::{
    config::{Config, ConfigError, GroupConfig, MAX_GROUPS},
    store::{Disk, Served, StoreError, read_history},
};

/// Why a controller could not run.
#[derive(Debug, thiserror::Error)]
pub enum ServiceError {
    /// The descriptors built into the program cannot be read.
    #[error("cannot serve reflection: {0}")]
    Reflection(#[from] tonic_reflection::server::Error),
}

/// Runs the groups and serves their API until `shutdown`.
pub async fn run(
    config: Config,
    listener: Listener,
    mut disk: Disk,
    shutdown: CancellationToken,
) -> Result<(), ServiceError> {
    let seat = Seat::default();
    let routes = api::routes(&seat)?;
    let stored = (std::mem::take(&mut disk.records), disk.fault.take());
    let serving = async {
        tracing::info!(address = %listener.address(), groups = config.groups.len(), "controller listening");
        listener.serve(routes, shutdown.clone()).await;
    };
    tokio::join!(biased; seat.hold(&config, stored, disk, shutdown.clone()), serving);
    Ok(())
}
