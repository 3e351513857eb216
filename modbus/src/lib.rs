//! The gateway on the network, as a driver of [`hoistway_gateway::Gateway`], and a simulated lift that
//! speaks Modbus.
//!
//! Internal to Hoistway: this API may change in any release.

pub mod check;
mod driver;
pub mod lift;
mod line;
mod links;
mod panel;

use hoistway_gateway::Map;
use hoistway_wire::Servers;
use tokio_util::sync::CancellationToken;

/// What a gateway is to do.
#[derive(Clone, Debug)]
pub struct Config {
    /// Its devices.
    pub map: Map,
    /// Where the controller may be.
    pub controllers: Servers,
    /// Whether it never writes, whatever the controller does.
    pub is_watching: bool,
    /// Whether the devices are simulated, and so may run at any time scale.
    pub is_simulated: bool,
}

/// Why a gateway or a simulated lift cannot go on as it is set up. A peer that is absent is never a reason.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct SetupError(String);

impl From<hoistway_gateway::MapError> for SetupError {
    fn from(error: hoistway_gateway::MapError) -> Self {
        Self(error.to_string())
    }
}

/// Runs a gateway until `shutdown`. However it ends, it first turns off its outputs.
pub async fn run(config: Config, shutdown: CancellationToken) -> Result<(), SetupError> {
    if !config.is_watching {
        config.map.check_outputs()?;
    }
    driver::run(config, shutdown).await
}
