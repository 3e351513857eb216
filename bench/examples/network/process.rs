//! A process that a benchmark has started, and what Linux says of it.

use std::{
    fs,
    io::{self, Write},
    net::{TcpStream, ToSocketAddrs},
    process::Child,
};

use anyhow::{Context, Result};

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

/// The text of `/metrics` at this address.
pub(crate) fn metrics(address: impl ToSocketAddrs) -> Result<String> {
    let mut stream = TcpStream::connect(address)?;
    stream.write_all(b"GET /metrics HTTP/1.0\r\nHost: localhost\r\n\r\n")?;
    Ok(io::read_to_string(stream)?)
}
