//! The controller on the network: one task for each group, a store behind them, and gRPC and HTTP
//! in front.
//!
//! Internal to Hoistway: this API may change in any release.

mod api;
mod config;
mod group_task;
mod metrics;
mod store;
pub mod summary;
mod term;
mod web;

use hoistway_wire::Listener;
use tokio_util::sync::CancellationToken;

pub use self::{
    config::{Config, ConfigError, GroupConfig},
    store::{Disk, Etcd, EtcdSettings, StoreError, StoreFile},
};
use self::{metrics::Metrics, term::SharedState, web::Hosts};

/// Where a controller is reached.
pub struct Sockets {
    /// For the API.
    pub grpc: Listener,
    /// For the dashboard, metrics and probes.
    pub http: Listener,
    /// Names by which `http` may be asked for, besides addresses and `localhost`.
    pub http_hosts: Vec<String>,
}

/// Where a controller keeps its calls.
#[derive(Debug)]
pub enum Storage {
    /// It is the only controller.
    Disk(Disk),
    /// It is one of several, and active only while it holds the lease.
    Etcd(Etcd),
}

/// Why a controller could not run.
#[derive(Debug, thiserror::Error)]
pub enum ServiceError {
    /// The descriptors built into the program cannot be read.
    #[error("cannot serve reflection: {0}")]
    Reflection(#[from] tonic_reflection::server::Error),
    /// The metrics built into the program are at fault.
    #[error("cannot keep metrics: {0}")]
    Metrics(#[from] prometheus::Error),
    /// The store must not be used.
    #[error(transparent)]
    Store(#[from] StoreError),
}

impl Sockets {
    /// This listener for the API, and a free loopback port for HTTP.
    pub async fn beside(grpc: Listener) -> Result<Self, hoistway_wire::ListenError> {
        Ok(Self { grpc, http: Listener::loopback().await?, http_hosts: Vec::new() })
    }
}

/// Runs the groups and serves them until `shutdown`.
pub async fn run(
    config: Config,
    Sockets { grpc, http, http_hosts }: Sockets,
    storage: Storage,
    shutdown: CancellationToken,
) -> Result<(), ServiceError> {
    let shared = SharedState::new(Metrics::new()?);
    let routes = api::routes(&shared)?;
    let hosts = if http.has_tls() { Hosts::Any } else { Hosts::Named(http_hosts.into()) };

    let serving = async {
        let (address, dashboard) = (grpc.address(), http.url());
        tracing::info!(%address, dashboard, groups = config.groups.len(), "controller listening");
        let router =
            web::router(shared.clone(), hosts, grpc.credentials().cloned(), address.port());
        tokio::join!(
            grpc.serve(routes, shutdown.clone()),
            http.serve_http(router, shutdown.clone())
        );
        Ok(())
    };
    let dispatching = async {
        match storage {
            Storage::Disk(disk) => {
                shared.hold(&config, disk.first_read(), disk, &shutdown).await;
                Ok(())
            }
            Storage::Etcd(etcd) => Ok(shared.contend(&config, &etcd, &shutdown).await?),
        }
    };
    // In this order, so that a lone controller has its groups before it takes a request.
    tokio::try_join!(biased; dispatching, serving).map(drop)
}
