//! The controller on the network: one task for each group, and the gRPC API in front of them.

mod api;
mod config;
mod host;

use std::{sync::Arc, time::SystemTime};

use hoistway_wire::{Clock, ListenError, Listener};
use tokio::task::{JoinError, JoinSet};
use tokio_util::sync::CancellationToken;
use tracing::Instrument;

pub use self::config::{Config, ConfigError, GroupConfig, MAX_GROUPS};
use self::{api::Api, host::Host};
use crate::Tenure;

/// Why a controller stopped without being asked to.
#[derive(Debug, thiserror::Error)]
pub enum ServiceError {
    /// The socket failed.
    #[error(transparent)]
    Listen(#[from] ListenError),
    /// The descriptors built into the program cannot be read.
    #[error("cannot serve reflection: {0}")]
    Reflection(#[from] tonic_reflection::server::Error),
    /// A group's task or its search panicked.
    #[error("a group stopped: {0}")]
    Group(#[from] JoinError),
}

/// Runs the groups and serves their API until `shutdown`.
///
/// If a group fails, the whole controller stops: its cars then know that nobody is dispatching.
pub async fn run(
    config: Config,
    listener: Listener,
    shutdown: CancellationToken,
) -> Result<(), ServiceError> {
    let clock = Clock::new(config.time_scale);
    let unix = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
    let tenure = Tenure {
        epoch: unix.as_millis() as u64,
        first_call_id: unix.as_micros() as u64,
        time_scale: config.time_scale,
        heartbeats: true,
    };

    let mut tasks = JoinSet::new();
    let handles = config.groups.into_iter().map(|group| {
        let name = group.building.name().to_owned();
        let span = tracing::info_span!("group", name);
        let (host, handle) = Host::new(group, tenure, clock);
        tasks.spawn(host.run(shutdown.clone()).instrument(span));
        (name, handle)
    });
    let routes = Api(Arc::new(handles.collect())).routes().await?;
    tracing::info!(address = %listener.address(), groups = tasks.len(), "controller listening");

    let serving = async { Ok(listener.serve(routes, shutdown).await?) };
    let dispatching = async {
        while let Some(ended) = tasks.join_next().await {
            ended??;
        }
        Ok(())
    };
    tokio::try_join!(serving, dispatching).map(|_| ())
}
