//! Starts controllers and agents on free loopback ports, and waits on conditions.

mod process;

use std::{
    fs,
    net::SocketAddr,
    thread,
    time::{Duration, Instant},
};

use serde_json::Value;
use tempfile::TempDir;
use tokio::net::TcpSocket;

pub(crate) use self::process::{Finished, Process, hoistway, run};

/// Long enough for a busy machine: only a failing test waits this long.
const PATIENCE: Duration = Duration::from_secs(90);

/// Floor 3 has no car, and no one car joins -1 to 5.
pub(crate) const ANNEX: &str = r#"
[building]
name = "annex"
floors = ["-1", "G", "1..5"]
floor_height_m = 3.5
entrances = ["G"]

[[cars]]
ids = ["A"]
capacity = 4
serves = ["-1", "G", "1", "2"]
motion = { speed_m_s = 1.6, acceleration_m_s2 = 1.0, jerk_m_s3 = 1.2 }
doors = { open_s = 2.0, close_s = 3.0, dwell_s = 2.0, transfer_s = 1.2 }

[[cars]]
ids = ["B"]
capacity = 8
serves = ["G", "1", "2", "4", "5"]
motion = { floor_s = 2.0 }
doors = { open_s = 2.0, close_s = 3.0, dwell_s = 2.0, transfer_s = 1.2 }
"#;

#[track_caller]
pub(crate) fn wait_for<T>(what: &str, mut probe: impl FnMut() -> Option<T>) -> T {
    let started = Instant::now();
    loop {
        if let Some(found) = probe() {
            return found;
        }
        assert!(started.elapsed() < PATIENCE, "gave up waiting for {what}");
        thread::sleep(Duration::from_millis(20));
    }
}

/// Files that last as long as this does.
pub(crate) struct Files(TempDir);

impl Files {
    pub(crate) fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub(crate) fn path(&self, name: &str) -> String {
        self.0.path().join(name).display().to_string()
    }

    /// Returns the path.
    pub(crate) fn write(&self, name: &str, text: &str) -> String {
        fs::write(self.path(name), text).unwrap();
        self.path(name)
    }
}

/// A port that refuses connections and that no other test is given, but a controller may bind.
pub(crate) fn reserve_port() -> (TcpSocket, SocketAddr) {
    let socket = TcpSocket::new_v4().unwrap();
    socket.set_reuseaddr(true).unwrap();
    socket.bind(([127, 0, 0, 1], 0).into()).unwrap();
    let address = socket.local_addr().unwrap();
    (socket, address)
}

pub(crate) fn agent(controller: SocketAddr, car: &str) -> Process {
    let line = format!("car-agent --controller {controller} --car {car} --log-format json");
    Process::start(&mut hoistway(&line))
}

pub(crate) struct Controller {
    pub(crate) process: Process,
    pub(crate) address: SocketAddr,
}

impl Controller {
    /// Listens on a free port, unless `flags` has `--listen`.
    pub(crate) fn start(flags: &str) -> Self {
        let mut command = hoistway(&format!("controller --log-format json {flags}"));
        command.env("HOISTWAY_LISTEN", "127.0.0.1:0").env("HOISTWAY_HTTP", "127.0.0.1:0");
        let process = Process::start(&mut command);
        let address =
            process.logged("controller listening")["address"].as_str().unwrap().parse().unwrap();
        Self { process, address }
    }

    /// Runs a client command against this controller.
    pub(crate) fn run(&self, line: &str) -> Finished {
        run(&format!("{line} --controller {}", self.address))
    }

    /// The first group's status.
    pub(crate) fn status(&self) -> Value {
        self.run("status --json").json()["groups"][0].take()
    }

    /// Starts a process for each car, and waits until all have joined.
    pub(crate) fn start_agents(&self) -> Vec<Process> {
        let status = self.status();
        let ids = status["cars"].as_array().unwrap().iter().map(|car| car["id"].as_str().unwrap());
        let agents = ids.map(|id| agent(self.address, id)).collect();
        wait_for("every car to join", || {
            let status = self.status();
            status["cars"].as_array()?.iter().all(|car| car["connected"] == true).then_some(())
        });
        agents
    }
}
