use std::path::PathBuf;

use clap::Args;
use hoistway_wire::{Credentials, Servers};

use crate::{failure::Failure, flags, output};

/// Exit with 0 if a controller is active, or an agent is up; it needs no certificate of its own
#[derive(Args)]
#[command(after_help = "Example:\n  hoistway health 127.0.0.1:7400")]
pub(crate) struct Health {
    /// The gRPC address to ask
    #[arg(default_value = "127.0.0.1:7400")]
    address: String,

    /// The address is an agent's, and not a controller's
    #[arg(long)]
    car_agent: bool,

    /// The certificate of the authority, if the listener has TLS
    #[arg(long, value_name = "FILE")]
    tls_ca: Option<PathBuf>,
}

impl Health {
    pub(super) async fn run(self) -> Result<(), Failure> {
        let credentials = self.tls_ca.as_deref().map(Credentials::anonymous).transpose();
        let servers = self.address.parse::<Servers>().map_err(Failure::bad_input)?;
        let servers = flags::secured(servers, credentials.map_err(Failure::bad_input)?)?;
        let reached = match self.car_agent {
            true => servers.connect_to_car(&self.address).await,
            false => servers.connect().await,
        };
        reached.map_err(Failure::other).and_then(|_| output::print("ok"))
    }
}
