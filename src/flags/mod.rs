//! The groups of flags that several commands share.

mod dispatch;
mod imperfections;
mod incidents;
mod journal;
mod keypads;
mod map;
mod period;
mod rate;
mod robots;
mod store;
mod study;
mod tls;
mod traffic;
mod values;

use std::{
    env,
    net::{SocketAddr, ToSocketAddrs},
    path::PathBuf,
};

use clap::Args;
use hoistway_wire::{Credentials, Servers, check_time_scale};

pub(crate) use self::{
    dispatch::{DispatchFlags, LiveDispatchFlags, unused_lookahead, with_default},
    imperfections::ImperfectionFlags,
    incidents::{IncidentFlags, StuckButtonFlag},
    journal::JournalSizeFlag,
    keypads::{HabitFlags, KeypadFlags, WalkFlag},
    map::MapFlag,
    period::{PeriodFlags, latest},
    robots::RobotFlags,
    store::{DataDirFlag, StoreFlags},
    study::StudyFlags,
    tls::{ListenerFlags, TlsFlags, secured},
    traffic::TrafficFlags,
};
use crate::failure::Failure;

/// Where the controller is.
#[derive(Args)]
pub(crate) struct ControllerFlags {
    /// The controller's address; several, separated by commas, are searched for the active one
    #[arg(long = "controller", value_name = "URLS", default_value = "127.0.0.1:7400")]
    addresses: Servers,

    #[command(flatten)]
    pub(crate) tls: TlsFlags,
}

impl ControllerFlags {
    pub(crate) fn controllers(&self) -> Result<Servers, Failure> {
        self.called_with(self.tls.credentials()?)
    }

    /// For a process that has loaded its credentials already.
    pub(crate) fn called_with(&self, credentials: Option<Credentials>) -> Result<Servers, Failure> {
        secured(self.addresses.clone(), credentials)
    }
}

/// Which of its groups.
#[derive(Args)]
pub(crate) struct GroupFlag {
    /// The group's name; not needed if the controller has only one
    #[arg(long = "group", value_name = "NAME", default_value = "", hide_default_value = true)]
    pub(crate) name: String,
}

/// Where a process keeps what must outlast it, unless it is given a folder.
pub(crate) fn state_folder() -> PathBuf {
    let given = env::var_os("XDG_STATE_HOME").map(PathBuf::from).filter(|path| path.is_absolute());
    let state = given.or_else(|| Some(env::home_dir()?.join(".local/state")));
    state.unwrap_or_default().join("hoistway")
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
