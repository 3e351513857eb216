//! The groups of flags that several commands share.

mod dispatch;
mod incidents;
mod study;
mod tls;
mod traffic;

use std::{
    env,
    net::{SocketAddr, ToSocketAddrs},
    path::PathBuf,
};

use clap::Args;
use hoistway_wire::{Controllers, check_time_scale};
use tonic::transport::Channel;

pub(crate) use self::{
    dispatch::DispatchFlags,
    incidents::IncidentFlags,
    study::StudyFlags,
    tls::{InsecureFlag, TlsFlags},
    traffic::TrafficFlags,
};
use crate::failure::Failure;

/// Where the controller is.
#[derive(Args)]
pub(crate) struct ControllerFlags {
    /// The controller's address; several, separated by commas, are searched for the active one
    #[arg(long = "controller", value_name = "URLS", default_value = "127.0.0.1:7400")]
    addresses: Controllers,

    #[command(flatten)]
    pub(crate) tls: TlsFlags,
}

impl ControllerFlags {
    pub(crate) fn controllers(&self) -> Result<Controllers, Failure> {
        self.addresses.clone().secured(self.tls.credentials()?).map_err(Failure::bad_input)
    }

    pub(crate) async fn connect(&self) -> Result<Channel, Failure> {
        self.controllers()?.connect().await.map_err(Failure::bad_input)
    }
}

/// Which of its groups.
#[derive(Args)]
pub(crate) struct GroupFlag {
    /// The group's name; not needed if the controller has only one
    #[arg(long = "group", value_name = "NAME", default_value = "", hide_default_value = true)]
    pub(crate) name: String,
}

/// Where a controller keeps its store.
#[derive(Args)]
pub(crate) struct DataDirFlag {
    /// The store's folder [default: hoistway in $XDG_STATE_HOME, or in ~/.local/state]
    #[arg(long, value_name = "DIR")]
    data_dir: Option<PathBuf>,
}

impl DataDirFlag {
    pub(crate) fn path(&self) -> PathBuf {
        let given =
            env::var_os("XDG_STATE_HOME").map(PathBuf::from).filter(|path| path.is_absolute());
        let state = given.or_else(|| Some(env::home_dir()?.join(".local/state")));
        self.data_dir.clone().unwrap_or_else(|| state.unwrap_or_default().join("hoistway"))
    }
}

/// Reads `--time-scale`.
pub(crate) fn time_scale(text: &str) -> Result<f64, String> {
    check_time_scale(text.parse().map_err(|_| "a time scale is a number, such as 20")?)
}

/// Reads an address to listen on.
pub(crate) fn address(text: &str) -> Result<SocketAddr, &'static str> {
    let found = text.to_socket_addrs().ok().and_then(|all| all.min_by_key(SocketAddr::is_ipv6));
    found.ok_or("an address is a host and a port, such as 127.0.0.1:7400")
}
