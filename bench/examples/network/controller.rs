//! The controller under test, as a process of its own.

use std::{
    env, fs,
    io::{BufRead, BufReader},
    path::{Path, PathBuf},
    process::{Child, Command, Stdio},
    thread,
};

use anyhow::{Context, Result};
use hoistway_model::BUILT_IN;
use hoistway_wire::Servers;
use tempfile::TempDir;

/// Linux counts processor time in hundredths of a second.
const TICKS_PER_S: f64 = 100.0;

/// The folder that holds `hoistway`. This program is in `examples` within it.
pub(crate) fn build_dir() -> Result<PathBuf> {
    let program = env::current_exe()?;
    Ok(program.ancestors().nth(2).context("run this from the build folder")?.to_owned())
}

pub(crate) struct Controller {
    child: Child,
    pub(crate) address: Servers,
    _folder: TempDir,
}

impl Controller {
    /// Runs so many offices, named by number, with the store in a new folder within `parent`.
    pub(crate) fn start(groups: usize, time_scale: f64, parent: &Path) -> Result<Self> {
        Self::start_with(&[], groups, time_scale, parent)
    }

    /// The same, with more flags.
    pub(crate) fn start_with(
        flags: &[&str],
        groups: usize,
        time_scale: f64,
        parent: &Path,
    ) -> Result<Self> {
        let folder = tempfile::tempdir_in(parent)?;
        let mut command = Command::new(build_dir()?.join("hoistway"));
        command.args([
            "controller",
            "--listen=127.0.0.1:0",
            "--http=127.0.0.1:0",
            "--log-format=json",
        ]);
        command.arg(format!("--time-scale={time_scale}")).arg("--data-dir").arg(folder.path());
        command.args(flags);
        for group in 0..groups {
            let file = folder.path().join(format!("{group}.toml"));
            fs::write(&file, BUILT_IN[0].1.replace("\"office\"", &format!("\"{group}\"")))?;
            command.arg("--building").arg(file);
        }
        let mut child = command.stderr(Stdio::piped()).spawn().context("cannot start hoistway")?;
        let mut log =
            BufReader::new(child.stderr.take().context("no log")?).lines().map_while(Result::ok);
        let address = log.find_map(|line| {
            serde_json::from_str::<serde_json::Value>(&line).ok()?["address"].as_str()?.parse().ok()
        });
        thread::spawn(move || log.for_each(drop));
        Ok(Self {
            child,
            address: address.context("the controller did not start")?,
            _folder: folder,
        })
    }

    /// A line of its memory account: `VmRSS` for now, or `VmHWM` for the most so far.
    pub(crate) fn memory_mb(&self, line: &str) -> Result<f64> {
        let status = fs::read_to_string(format!("/proc/{}/status", self.child.id()))?;
        let kilobytes =
            status.lines().find_map(|text| text.strip_prefix(line)?.split_whitespace().nth(1));
        Ok(kilobytes.context("no such line")?.parse::<f64>()? * 1024.0 / 1e6)
    }

    pub(crate) fn processor_s(&self) -> Result<f64> {
        let stat = fs::read_to_string(format!("/proc/{}/stat", self.child.id()))?;
        let ticks = stat.split_whitespace().skip(13).take(2).map(str::parse::<f64>);
        Ok(ticks.sum::<Result<f64, _>>()? / TICKS_PER_S)
    }
}

impl Drop for Controller {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
