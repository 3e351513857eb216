//! An etcd of one member, on loopback.

use std::{
    net::TcpListener,
    path::Path,
    process::{Command, Stdio},
};

use anyhow::{Context, Result};

use crate::process::Process;

/// Starts it with its data in `folder`, and gives its URL. A controller waits for it to be ready.
pub(crate) fn start(folder: &Path) -> Result<(Process, String)> {
    let [clients, peers] = [TcpListener::bind("127.0.0.1:0")?, TcpListener::bind("127.0.0.1:0")?]
        .map(|socket| socket.local_addr().map(|address| format!("http://{address}")));
    let (clients, peers) = (clients?, peers?);
    let mut command = Command::new("etcd");
    command.arg("--data-dir").arg(folder).stderr(Stdio::null());
    command.args(["--listen-client-urls", &clients, "--advertise-client-urls", &clients]);
    command.args(["--listen-peer-urls", &peers]);
    Ok((Process(command.spawn().context("cannot start etcd")?), clients))
}
