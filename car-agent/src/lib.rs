//! Simulated cars on the network: a driver of [`hoistway_model::Car`].
//!
//! Internal to Hoistway: this API may change in any release.

mod doorway;
mod driver;
mod passengers;

use std::collections::BTreeMap;

use hoistway_model::Imperfections;
use hoistway_proto::v1::Hello;
use hoistway_wire::{Listener, Servers, car_link, encode};
use tokio::{sync::mpsc, task::JoinSet};
use tokio_util::sync::CancellationToken;
use tracing::Instrument;

/// Which cars to run, and for whom.
#[derive(Clone, Debug, Default)]
pub struct Config {
    /// Where the controller may be.
    pub controllers: Servers,
    /// The cars' group. It may be empty if the controller has only one.
    pub group: String,
    /// The cars' ids.
    pub cars: Vec<String>,
    /// The URL at which the load generator reaches the listener, if not the listener's own.
    pub advertise: Option<String>,
    /// How the cars differ from ideal ones.
    pub imperfections: Imperfections,
}

/// Why an agent gave up. A controller that is absent or busy is never a reason.
#[derive(Debug, thiserror::Error)]
pub enum AgentError {
    /// The cars or the group are not ones that can be run.
    #[error("{0}")]
    BadInput(String),

    /// A car's task died.
    #[error("a car stopped unexpectedly: {0}")]
    Crashed(#[from] tokio::task::JoinError),
}

/// Runs the cars until `shutdown`, and serves their passengers on `listener`.
pub async fn run(
    config: Config,
    listener: Listener,
    shutdown: CancellationToken,
) -> Result<(), AgentError> {
    if config.cars.is_empty() {
        return Err(AgentError::BadInput("name at least one car".to_owned()));
    }
    if config.advertise.is_none() && listener.address().ip().is_unspecified() {
        tracing::warn!(
            "no URL to advertise: a load generator on another host will not find the cars"
        );
    }
    let hello = Hello {
        group: config.group,
        instance: format!("{:032x}", rand::random::<u128>()),
        passenger_url: config.advertise.unwrap_or_else(|| listener.url()),
        ..encode::hello(config.imperfections.abilities())
    };
    let (mut tasks, mut entrances) = (JoinSet::new(), BTreeMap::new());
    for car in config.cars {
        let (news, heard) = mpsc::channel(16);
        let (entrance, visits) = mpsc::channel(4);
        if entrances.insert(car.clone(), entrance).is_some() {
            return Err(AgentError::BadInput(format!("car {car:?} is named twice")));
        }
        let span = tracing::info_span!("car", id = car);
        let link =
            car_link::keep(config.controllers.dialer(), Hello { car, ..hello.clone() }, true, news);
        let drive = async move {
            tokio::select! {
                refusal = link => AgentError::BadInput(refusal),
                never = driver::drive(config.imperfections, heard, visits) => match never {},
            }
        };
        tasks.spawn(drive.instrument(span));
    }
    tokio::select! {
        () = listener.serve(passengers::routes(entrances), shutdown.clone()) => Ok(()),
        Some(ended) = tasks.join_next() => Err(ended?),
        // The cars leave the group at once, and their passengers' streams have nothing to finish.
        () = shutdown.cancelled() => Ok(()),
    }
}
