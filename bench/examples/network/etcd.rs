//! An etcd of one member, on loopback.

use std::{
    net::{SocketAddr, TcpListener},
    path::Path,
    process::{Command, Stdio},
};

use anyhow::{Context, Result};

use crate::process::{Process, metrics};

pub(crate) struct Etcd {
    pub(crate) process: Process,
    pub(crate) address: SocketAddr,
}

impl Etcd {
    /// The size of its database, by which its quota goes.
    pub(crate) fn size_bytes(&self) -> Result<f64> {
        let metrics = metrics(&format!("http://{}", self.address), None)?;
        let mut lines = metrics.lines();
        let size = lines.find_map(|it| it.strip_prefix("etcd_mvcc_db_total_size_in_bytes "));
        Ok(size.context("etcd does not say its size")?.parse()?)
    }
}

/// Starts it with its data in `folder`. A controller waits for it to be ready.
pub(crate) fn start(folder: &Path) -> Result<Etcd> {
    let [address, peer] = [TcpListener::bind("127.0.0.1:0")?, TcpListener::bind("127.0.0.1:0")?]
        .map(|socket| socket.local_addr());
    let address = address?;
    let [clients, peers] = [address, peer?].map(|address| format!("http://{address}"));
    let mut command = Command::new("etcd");
    command.arg("--data-dir").arg(folder).stderr(Stdio::null());
    command.args(["--listen-client-urls", &clients, "--advertise-client-urls", &clients]);
    command.args(["--listen-peer-urls", &peers]);
    Ok(Etcd { process: Process(command.spawn().context("cannot start etcd")?), address })
}
