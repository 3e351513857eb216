//! Where a controller keeps its calls.

use std::path::PathBuf;

use clap::Args;
use hoistway_controller::{Config, Disk, Etcd, EtcdSettings, Storage, StoreFile};
use hoistway_store::OwnFolder;
use hoistway_wire::{CrlFile, Servers, TlsFiles};

use super::tls;
use crate::failure::Failure;

const HEADING: &str = "Store";

#[derive(Args)]
pub(crate) struct DataDirFlag {
    /// The store's folder [default: hoistway in $XDG_STATE_HOME, or in ~/.local/state]
    #[arg(long, value_name = "DIR", help_heading = HEADING)]
    data_dir: Option<PathBuf>,
}

impl DataDirFlag {
    pub(crate) fn file(&self) -> StoreFile {
        StoreFile::in_folder(&self.path())
    }

    pub(crate) fn path(&self) -> PathBuf {
        self.data_dir.clone().unwrap_or_else(super::state_folder)
    }
}

#[derive(Args)]
pub(crate) struct StoreFlags {
    #[command(flatten)]
    pub(crate) folder: DataDirFlag,

    /// Keep calls in etcd, and be one of several controllers; --data-dir then keeps only history and the journal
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
    /// The store, for a controller.
    pub(crate) async fn open(
        &self,
        config: &Config,
        history_rows: u32,
    ) -> Result<Storage, Failure> {
        let disk = async || Disk::open(&self.folder.path(), history_rows).await;
        let Some(etcd) = self.etcd()? else { return Ok(Storage::Disk(disk().await?)) };
        if self.folder.data_dir.is_some() {
            return Ok(Storage::Etcd(etcd.with_disk(disk().await?)));
        }
        let found = self.left_in_default_folder(config);
        // The lone controller may still hold the folder, or another of the set may have taken it.
        let disk = if found.has_lone_groups() { disk().await.ok() } else { None };
        Ok(Storage::Etcd(match disk {
            Some(disk) => etcd.with_disk(disk),
            None => etcd.knowing(found),
        }))
    }

    /// Refuses what a controller would refuse in the store at its start, and a lock that it would
    /// leave out of force. It changes nothing.
    pub(crate) async fn check(&self, config: &Config) -> Result<(), Failure> {
        let folder = match self.own_folder() {
            Some(path) => Disk::check(&path)?,
            None => self.left_in_default_folder(config),
        };
        config
            .check_stored_locks(|group| folder.locked_floors(group))
            .map_err(Failure::BadInput)?;
        match self.etcd()? {
            Some(etcd) => Ok(etcd.knowing(folder).check(config).await?),
            None => Ok(()),
        }
    }

    /// A controller that gains `--etcd` may have run alone there.
    fn left_in_default_folder(&self, config: &Config) -> OwnFolder {
        self.folder.file().peek().unwrap_or_default().if_it_has_any_of(&config.names())
    }

    /// The data folder, unless the store is in etcd and none was named.
    pub(crate) fn own_folder(&self) -> Option<PathBuf> {
        (self.etcd.is_none() || self.folder.data_dir.is_some()).then(|| self.folder.path())
    }

    /// The set in etcd, if the store is there.
    pub(crate) fn etcd(&self) -> Result<Option<Etcd>, Failure> {
        let Some(members) = self.etcd.clone() else { return Ok(None) };
        let credentials =
            match (self.etcd_ca.clone(), self.etcd_cert.clone(), self.etcd_key.clone()) {
                (Some(ca), Some(certificate), Some(key)) => {
                    Some(tls::load(&TlsFiles { ca, certificate, key, crl: CrlFile::BesideCa })?)
                }
                _ => None,
            };
        let members =
            members.secured(credentials).map_err(|error| tls::needs_flags(error, "--etcd"))?;
        let settings = EtcdSettings { members, prefix: self.etcd_prefix.clone() };
        Etcd::new(settings).map(Some).map_err(Failure::bad_input)
    }
}
