//! The controller under test, as a process of its own.

use std::{
    env, fs,
    io::{BufRead, BufReader},
    path::{Path, PathBuf},
    process::{Command, Stdio},
    thread,
};

use anyhow::{Context, Result, ensure};
use hoistway_model::BUILT_IN;
use hoistway_wire::{Credentials, CrlFile, Servers, TlsFiles};
use serde_json::Value;
use tempfile::TempDir;

use crate::{
    etcd::{self, Etcd},
    process::{Process, metrics},
};

/// The folder that holds `hoistway`. This program is in `examples` within it.
pub(crate) fn build_dir() -> Result<PathBuf> {
    let program = env::current_exe()?;
    Ok(program.ancestors().nth(2).context("run this from the build folder")?.to_owned())
}

/// So many offices, named by number. The journal is always on.
#[derive(Clone, Copy)]
pub(crate) struct Setup {
    pub(crate) groups: usize,
    pub(crate) time_scale: f64,
    pub(crate) has_keypads: bool,
    pub(crate) has_tls: bool,
    pub(crate) has_etcd: bool,
}

pub(crate) struct Controller {
    pub(crate) process: Process,
    pub(crate) setup: Setup,
    pub(crate) etcd: Option<Etcd>,
    /// The host and port of its API.
    pub(crate) address: String,
    http: String,
    folder: TempDir,
}

impl Setup {
    pub(crate) const ONE_OFFICE: Self =
        Self { groups: 1, time_scale: 1.0, has_keypads: false, has_tls: false, has_etcd: false };

    /// Runs it, with its files in a new folder within `parent`, and waits until it is active.
    pub(crate) fn start(self, parent: &Path) -> Result<Controller> {
        let folder = tempfile::tempdir_in(parent)?;
        let mut buildings = Vec::new();
        for group in 0..self.groups {
            let file = format!("{group}.toml");
            let office = BUILT_IN[0].1.replace("\"office\"", &format!("\"{group}\""));
            fs::write(folder.path().join(&file), office)?;
            buildings.push(file);
        }
        let mut command = hoistway(folder.path(), "controller", &buildings)?;
        command.args(["--listen=127.0.0.1:0", "--http=127.0.0.1:0", "--log-format=json"]);
        command.args(["--data-dir=.", &format!("--time-scale={}", self.time_scale)]);
        command.args(self.has_keypads.then_some("--keypads=all"));
        if self.has_tls {
            let certs = hoistway(folder.path(), "certs", &buildings)?.arg("--out=.").output()?;
            ensure!(certs.status.success(), "{}", String::from_utf8_lossy(&certs.stderr));
            command.args(["--tls-ca=ca.pem", "--tls-cert=controller.pem"]);
            command.arg("--tls-key=controller.key");
        }
        let etcd = self.has_etcd.then(|| etcd::start(&folder.path().join("etcd"))).transpose()?;
        command.args(etcd.as_ref().map(|etcd| format!("--etcd={}", etcd.address)));

        let child = command.stderr(Stdio::piped()).spawn().context("cannot start hoistway")?;
        let mut process = Process(child);
        let lines = BufReader::new(process.0.stderr.take().context("no log")?).lines();
        let mut log = lines.map_while(Result::ok).flat_map(|it| serde_json::from_str::<Value>(&it));
        let mut logged = |message| log.find(|line| line["message"] == message).context(message);
        let listening = logged("controller listening")?;
        if self.has_etcd {
            logged("this controller is active")?;
        }
        thread::spawn(move || {
            log.filter(|line| line["level"] != "INFO").for_each(|line| eprintln!("{line}"))
        });
        let field = |name| listening[name].as_str().context(name);
        Ok(Controller {
            address: field("address")?.to_owned(),
            http: field("dashboard")?.to_owned(),
            etcd,
            setup: self,
            process,
            folder,
        })
    }
}

impl Controller {
    /// Its address, with this holder's certificate if it has TLS.
    pub(crate) fn reached_as(&self, holder: &str) -> Result<Servers> {
        let file = |name: &str| self.folder.path().join(name);
        let files = TlsFiles {
            ca: file("ca.pem"),
            certificate: file(&format!("{holder}.pem")),
            key: file(&format!("{holder}.key")),
            crl: CrlFile::None,
        };
        let credentials = self.setup.has_tls.then(|| Credentials::load(&files)).transpose()?;
        Ok(self.address.parse::<Servers>()?.secured(credentials)?)
    }

    /// The text of `/metrics`.
    pub(crate) fn metrics(&self) -> Result<String> {
        metrics(&self.http, self.setup.has_tls.then(|| self.folder.path()))
    }
}

fn hoistway(folder: &Path, subcommand: &str, buildings: &[String]) -> Result<Command> {
    let mut command = Command::new(build_dir()?.join("hoistway"));
    command.current_dir(folder).args([subcommand, "--building"]).args(buildings);
    Ok(command)
}
