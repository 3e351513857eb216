//! Where a controller keeps its calls.

use std::path::PathBuf;

use clap::Args;
use hoistway_controller::{Config, Disk, Etcd, EtcdSettings, Storage, StoreError, StoreFile};
use hoistway_store::OwnFolder;
use hoistway_wire::{CrlFile, Servers, TlsFiles};

use super::tls;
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
    pub(crate) fn file(&self) -> StoreFile {
        StoreFile::in_folder(&self.path())
    }

    pub(crate) fn path(&self) -> PathBuf {
        self.data_dir.clone().unwrap_or_else(super::state_folder)
    }
}

#[derive(Args)]
#[command(about = None, long_about = None)]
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
        let Some(settings) = self.etcd_settings()? else {
            return Ok(Storage::Disk(disk().await?));
        };
        let folder = match self.folder.data_dir {
            Some(_) => Some(disk().await?),
            // It ran alone in the default folder. If another of the set holds that, it takes the state.
            None if self.peek().is_ok_and(|it| it.holds_any_of(&config.names())) => {
                disk().await.ok()
            }
            None => None,
        };
        Etcd::new(settings, folder).map(Storage::Etcd).map_err(Failure::bad_input)
    }

    /// Refuses what a controller would find in the store at its start, and changes nothing.
    pub(crate) async fn check(&self, config: &Config) -> Result<(), Failure> {
        let folder = match self.peek() {
            Err(refusal @ StoreError::Refusal(_)) if self.own_folder().is_some() => {
                return Err(refusal.into());
            }
            peeked => peeked.unwrap_or_default(),
        };
        match self.etcd()? {
            Some(etcd) => Ok(etcd.check(config, folder).await?),
            None => Ok(()),
        }
    }

    fn peek(&self) -> Result<OwnFolder, StoreError> {
        self.folder.file().peek().map(|loaded| OwnFolder::new(Ok(loaded)))
    }

    /// The data folder, unless the store is in etcd and none was named.
    pub(crate) fn own_folder(&self) -> Option<PathBuf> {
        (self.etcd.is_none() || self.folder.data_dir.is_some()).then(|| self.folder.path())
    }

    /// The set in etcd, if the store is there, for a command that only reads it.
    pub(crate) fn etcd(&self) -> Result<Option<Etcd>, Failure> {
        let etcd = self.etcd_settings()?.map(|settings| Etcd::new(settings, None));
        etcd.transpose().map_err(Failure::bad_input)
    }

    fn etcd_settings(&self) -> Result<Option<EtcdSettings>, Failure> {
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
        Ok(Some(EtcdSettings { members, prefix: self.etcd_prefix.clone() }))
    }
}
