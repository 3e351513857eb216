use std::{ffi::OsString, net::SocketAddr, path::PathBuf};

use clap::{Args, FromArgMatches};
use hoistway_controller::{
    Config, GroupConfig, HISTORY_ROWS, JournalSettings, ServiceError, Sockets, Upkeep,
};
use hoistway_model::BuildingFile;
use hoistway_wire::{Listener, REQUESTS_PER_CERTIFICATE, Security};
use tokio_util::sync::CancellationToken;

use crate::{
    failure::Failure,
    flags::{
        self, JournalSizeFlag, KeypadFlags, ListenerFlags, LiveDispatchFlags, StoreFlags, TlsFlags,
    },
    logging::LogLevel,
    output, reload,
    warnings::Warnings,
};

/// Take calls and assign them to cars
#[derive(Args)]
#[command(after_help = "\
Examples:
  hoistway controller --building office
  hoistway controller --building east.toml west.toml --dispatcher ga --log-format json

SIGHUP reloads the building files, the dispatch settings and the log level.")]
pub(crate) struct Controller {
    /// A building file, or office, flats or hotel; each is one group
    #[arg(long, value_name = "B", required = true, num_args = 1..)]
    building: Vec<PathBuf>,
    #[command(flatten)]
    keypads: KeypadFlags,
    /// Where to serve gRPC; port 0 takes a free one
    #[arg(long, value_name = "ADDR", default_value = "127.0.0.1:7400", value_parser = flags::address)]
    listen: SocketAddr,
    /// Where to serve the dashboard, /metrics and the probes
    #[arg(long, value_name = "ADDR", default_value = "127.0.0.1:7401", value_parser = flags::address)]
    http: SocketAddr,

    /// A name by which that address is reached without TLS, besides localhost and IP addresses
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    http_host: Vec<String>,

    /// Building seconds in each wall second; real cars need 1
    #[arg(long, value_name = "N", default_value_t = 1.0, value_parser = flags::time_scale)]
    time_scale: f64,

    /// Ask no car for anything, and only record what the lifts do under their own control
    #[arg(long)]
    watch_only: bool,

    /// Only say whether these settings, and the files that they name, would be accepted
    #[arg(long)]
    check: bool,

    #[command(flatten)]
    store: StoreFlags,

    #[command(flatten)]
    journal_size: JournalSizeFlag,

    /// The most served calls that the history keeps; its oldest make way
    #[arg(long, value_name = "N", default_value_t = HISTORY_ROWS, help_heading = "Store")]
    #[arg(value_parser = clap::value_parser!(u32).range(1..))]
    history_rows: u32,

    #[command(flatten)]
    tls: TlsFlags,

    #[command(flatten)]
    listener: ListenerFlags,

    /// The requests a second that one certificate may make, over all its connections
    #[arg(long, value_name = "N", default_value_t = REQUESTS_PER_CERTIFICATE, help_heading = "Access")]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    requests_per_certificate: u32,

    #[command(flatten)]
    dispatch: LiveDispatchFlags,
}

impl Controller {
    /// Reads the building files.
    fn config(&self) -> Result<Config, Failure> {
        let (mut groups, warnings) = (Vec::new(), &mut Warnings::default());
        for name in &self.building {
            let file = self.keypads.fit(BuildingFile::open(name)?)?;
            let settings = self.dispatch.settings(&file, warnings)?;
            groups.push(GroupConfig { building: file.building, settings });
        }
        let config = Config::new(groups, self.time_scale).map_err(Failure::bad_input)?;
        Ok(config.watching(self.watch_only))
    }

    pub(super) async fn run(
        self,
        argv: &[OsString],
        level: LogLevel,
        shutdown: CancellationToken,
    ) -> Result<(), Failure> {
        if self.check {
            return self.check().await;
        }
        let configure = |flags: &_| Self::from_arg_matches(flags)?.config();
        let reloads =
            Some(reload::on_sighup(argv.to_vec(), level, configure).map_err(Failure::other)?);
        let config = self.config()?;
        let most_bytes = self.journal_size.bytes();
        let journal =
            self.store.own_folder().map(|data_dir| JournalSettings { data_dir, most_bytes });
        let security = self.listener.security(&self.tls, &self.store.folder.path())?;
        let grpc = Listener::bind(self.listen, security.clone()).await?;
        let storage = self.store.open(&config, self.history_rows).await?;
        let http = bind_http(self.http, security).await?;
        let [grpc, http] = [grpc, http.taking_plain_probes()]
            .map(|it| it.limiting_certificates(self.requests_per_certificate));
        hoistway_controller::run(
            config,
            Sockets { grpc, http, http_hosts: self.http_host },
            storage,
            Upkeep { journal, reloads },
            shutdown,
        )
        .await
        .map_err(|error| match error {
            ServiceError::Store(refusal) => Failure::bad_input(refusal),
            error => Failure::other(error),
        })
    }

    /// It leaves the ports and the store to the controller that may be running.
    async fn check(&self) -> Result<(), Failure> {
        let config = self.config()?;
        let security = self.listener.check(&self.tls, &self.store.folder.path())?;
        let [listen, http] = [self.listen, self.http].map(|it| SocketAddr::new(it.ip(), 0));
        Listener::bind(listen, security.clone()).await?;
        self.store.check(&config).await?;
        bind_http(http, security).await?;
        output::print("The settings are accepted.")
    }
}

async fn bind_http(address: SocketAddr, security: Security) -> Result<Listener, Failure> {
    let bound = Listener::bind(address, security).await;
    bound.map_err(|error| Failure::BadInput(format!("--http: {}", Failure::from(error))))
}
