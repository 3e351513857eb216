//! Where a controller keeps its calls.

use std::{env, path::PathBuf};

use clap::Args;
use hoistway_controller::service::{Disk, Etcd, Storage};
use hoistway_wire::{Credentials, Servers};

use crate::failure::Failure;

const HEADING: &str = "Store";

#[derive(Args)]
#[command(about = None, long_about = None)]
pub(crate) struct DataDirFlag {
    /// The store's folder [default: hoistway in $XDG_STATE_HOME, or in ~/.local/state]
    #[arg(long, value_name = "DIR", help_heading = HEADING)]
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

#[derive(Args)]
#[command(about = None, long_about = None)]
pub(crate) struct StoreFlags {
    #[command(flatten)]
    folder: DataDirFlag,

    /// Keep calls in etcd, and be one of several controllers; --data-dir then keeps only history
    #[arg(long, value_name = "URLS", help_heading = HEADING)]
    etcd: Option<Servers>,

    /// Controllers with the same prefix elect one of their number
    #[arg(long, value_name = "KEY", default_value = "/hoistway", requires = "etcd", help_heading = HEADING)]
    etcd_prefix: String,

    /// The certificate of etcd's authority, to reach it over TLS
    #[arg(long, value_name = "FILE", requires_all = ["etcd", "etcd_cert", "etcd_key"], help_heading = HEADING)]
    etcd_ca: Option<PathBuf>,

    /// The certificate to show to etcd
    #[arg(long, value_name = "FILE", requires = "etcd_ca", help_heading = HEADING)]
    etcd_cert: Option<PathBuf>,

    /// The private key of that certificate
    #[arg(long, value_name = "FILE", requires = "etcd_ca", help_heading = HEADING)]
    etcd_key: Option<PathBuf>,
}

impl StoreFlags {
    pub(crate) fn open(self) -> Result<Storage, Failure> {
        let disk = || Disk::open(&self.folder.path()).map_err(Failure::bad_input);
        let Some(etcd) = &self.etcd else { return disk().map(Storage::Disk) };
        let credentials = match (&self.etcd_ca, &self.etcd_cert, &self.etcd_key) {
            (Some(ca), Some(cert), Some(key)) => {
                Some(Credentials::load(ca, cert, key).map_err(Failure::bad_input)?)
            }
            _ => None,
        };
        let members =
            etcd.clone().secured(credentials, "--etcd").and_then(|etcd| etcd.lazy_channels());
        let history = self.folder.data_dir.is_some().then(disk).transpose()?;
        Ok(Storage::Etcd(Etcd::new(
            members.map_err(Failure::bad_input)?,
            &self.etcd_prefix,
            history,
        )))
    }
}
