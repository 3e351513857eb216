use std::{io, net::SocketAddr, thread};

use clap::Args;
use hoistway_car_agent::{AgentError, Config};
use hoistway_wire::Listener;
use tokio_util::sync::CancellationToken;

use crate::{
    failure::Failure,
    flags::{self, ControllerFlags, GroupFlag, ImperfectionFlags, ListenerFlags},
};

/// Run simulated cars, which join a controller and rejoin it by themselves
#[derive(Args)]
#[command(after_help = "Example:\n  hoistway car-agent --car A B --controller 127.0.0.1:7400")]
pub(crate) struct CarAgent {
    /// The cars to run, by their ids in the building file
    #[arg(long, value_name = "ID", required = true, num_args = 1..)]
    car: Vec<String>,
    #[command(flatten)]
    controller: ControllerFlags,
    #[command(flatten)]
    group: GroupFlag,
    /// Where simulated passengers board; port 0 takes a free one
    #[arg(long, value_name = "ADDR", default_value = "127.0.0.1:0", value_parser = flags::address)]
    listen: SocketAddr,
    /// Where the load generator reaches this agent, if not at the --listen address
    #[arg(long, value_name = "URL")]
    advertise: Option<String>,
    #[command(flatten)]
    listener: ListenerFlags,
    #[command(flatten)]
    cars: ImperfectionFlags,

    /// Exit when standard input closes, as it does however a parent process ends
    #[arg(long, hide = true)]
    exit_with_stdin: bool,
}

impl CarAgent {
    pub(super) async fn run(self, shutdown: CancellationToken) -> Result<(), Failure> {
        if self.exit_with_stdin {
            let shutdown = shutdown.clone();
            thread::spawn(move || {
                let _ = io::copy(&mut io::stdin(), &mut io::sink());
                shutdown.cancel();
            });
        }
        let security = self.listener.security(&self.controller.tls, &flags::state_folder())?;
        let listener = Listener::bind(self.listen, security).await?;
        let credentials = listener.credentials().cloned();
        let config = Config {
            controllers: self.controller.called_with(credentials)?,
            group: self.group.name,
            cars: self.car,
            advertise: self.advertise,
            imperfections: self.cars.imperfections(),
        };
        hoistway_car_agent::run(config, listener, shutdown).await.map_err(|error| match error {
            AgentError::BadInput(cause) => Failure::BadInput(cause),
            error => Failure::other(error),
        })
    }
}
