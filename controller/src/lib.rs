//! The controller on the network: one task for each group, a store behind them, and gRPC and HTTP
//! in front.
//!
//! Internal to Hoistway: this API may change in any release.

mod api;
mod config;
mod group_task;
mod journal;
mod metrics;
mod pulse;
mod reload;
mod running;
mod shared;
mod store;
pub mod summary;
mod term;
mod web;

use futures_util::future::{BoxFuture, OptionFuture, join};
use hoistway_wire::Listener;
use tokio::{
    sync::{mpsc, watch},
    task::JoinSet,
};
use tokio_util::sync::CancellationToken;

pub use self::{
    config::{Config, GroupConfig},
    journal::JournalSettings,
    reload::Reload,
    store::{
        Coverage, Disk, Etcd, EtcdSettings, HISTORY_ROWS, HistoryReader, StoreError, StoreFile,
    },
};
use self::{
    journal::{Journal, refusals::Via},
    metrics::Metrics,
    shared::SharedState,
    web::Hosts,
};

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

/// What a controller can do without.
#[derive(Debug, Default)]
pub struct Upkeep {
    /// Without this, events reach only the log, the dashboard and those who follow them.
    pub journal: Option<JournalSettings>,
    /// Where requests to reload come from.
    pub reloads: Option<mpsc::Receiver<Reload>>,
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
    /// The system has no thread to spare.
    #[error("cannot start the journal: {0}")]
    Journal(#[from] std::io::Error),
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
///
/// The box has the work compiled in this crate, at its level of optimisation, and not in the caller's.
pub fn run(
    config: Config,
    sockets: Sockets,
    storage: Storage,
    upkeep: Upkeep,
    shutdown: CancellationToken,
) -> BoxFuture<'static, Result<(), ServiceError>> {
    Box::pin(serve(config, sockets, storage, upkeep, shutdown))
}

async fn serve(
    config: Config,
    Sockets { grpc, http, http_hosts }: Sockets,
    storage: Storage,
    Upkeep { journal, reloads }: Upkeep,
    shutdown: CancellationToken,
) -> Result<(), ServiceError> {
    let metrics = Metrics::new()?;
    let journal = Journal::start(journal, config.time_scale, &metrics)?;
    let (shared, config) = (SharedState::new(metrics, journal.clone()), watch::Sender::new(config));
    for (listener, via) in [(&grpc, Via::Api), (&http, Via::Dashboard)] {
        let journal = journal.clone();
        listener.tell_of_refusals(move |who, cause| journal.refused(None, &via.of(who), cause));
    }
    let routes = api::routes(&shared)?;
    let (pulse, held_up_s) = (shared.pulse.clone(), shared.metrics.held_up_s.clone());
    let mut beating = JoinSet::new();
    beating.spawn(async move { pulse.keep_beating(held_up_s).await });
    let hosts = if http.has_tls() { Hosts::Any } else { Hosts::Named(http_hosts.into()) };

    let serving = async {
        let (address, dashboard) = (grpc.address(), http.url());
        tracing::info!(%address, dashboard, groups = config.borrow().groups.len(), "controller listening");
        let router =
            web::router(shared.clone(), hosts, grpc.credentials().cloned(), address.port());
        tokio::join!(
            grpc.serve(routes, shutdown.clone()),
            http.serve_http(router, shutdown.clone())
        );
        Ok(())
    };
    let (disk, etcd) = match storage {
        Storage::Disk(disk) => (Some(disk), None),
        Storage::Etcd(etcd) => (None, Some(etcd)),
    };
    let dispatching = async {
        if let Some(disk) = disk {
            shared.hold(&config, disk.first_read(), disk, &shutdown).await;
        } else if let Some(etcd) = &etcd {
            shared.contend(&config, etcd, &shutdown).await?;
        }
        Ok(())
    };
    let tending = async {
        let reloading = OptionFuture::from(
            reloads.map(|it| reload::serve(it, &config, etcd.as_ref(), &journal)),
        );
        shutdown.run_until_cancelled(join(reloading, journal.keep_counting())).await;
        Ok(())
    };
    // In this order, so that a lone controller has its groups before it takes a request.
    let outcome = tokio::try_join!(biased; dispatching, serving, tending).map(drop);
    journal.close().await;
    outcome
}
