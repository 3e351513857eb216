//! A process that a benchmark has started, and what Linux says of it.

use std::{
    fs,
    path::Path,
    process::{Child, Command},
};

use anyhow::{Context, Result, ensure};

/// Linux counts processor time in hundredths of a second.
const TICKS_PER_S: f64 = 100.0;

/// It is killed when this is dropped.
pub(crate) struct Process(pub(crate) Child);

impl Process {
    /// A line of its memory account: `VmRSS` for now, or `VmHWM` for the most so far.
    pub(crate) fn memory_mb(&self, line: &str) -> Result<f64> {
        let status = fs::read_to_string(format!("/proc/{}/status", self.0.id()))?;
        let kilobytes =
            status.lines().find_map(|text| text.strip_prefix(line)?.split_whitespace().nth(1));
        Ok(kilobytes.context("no such line")?.parse::<f64>()? * 1024.0 / 1e6)
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// The processor time that the process with this id has used.
pub(crate) fn processor_s(id: u32) -> Result<f64> {
    let stat = fs::read_to_string(format!("/proc/{id}/stat"))?;
    let ticks = stat.split_whitespace().skip(13).take(2).map(str::parse::<f64>);
    Ok(ticks.sum::<Result<f64, _>>()? / TICKS_PER_S)
}

/// The text of `/metrics` at this URL. Under TLS, it asks as the viewer whose files are in `certs`.
pub(crate) fn metrics(url: &str, certs: Option<&Path>) -> Result<String> {
    let mut curl = Command::new("curl");
    curl.args(["--fail", "--silent", "--show-error", &format!("{url}/metrics")]);
    if let Some(certs) = certs {
        curl.current_dir(certs);
        curl.args(["--cacert", "ca.pem", "--cert", "viewer.pem", "--key", "viewer.key"]);
    }
    let got = curl.output().context("cannot run curl")?;
    ensure!(got.status.success(), "{}", String::from_utf8_lossy(&got.stderr));
    Ok(String::from_utf8(got.stdout)?)
}
