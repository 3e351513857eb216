//! Starts controllers and agents on free loopback ports, and waits on conditions.

pub(crate) mod http;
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
use tonic::transport::{Certificate, Channel, ClientTlsConfig, Identity};
use tonic_health::pb::{
    HealthCheckRequest, health_check_response::ServingStatus, health_client::HealthClient,
};

pub(crate) use self::process::{Finished, Process, hoistway, run};

/// Long enough for a busy machine: only a failing test waits this long.
pub(crate) const PATIENCE: Duration = Duration::from_secs(90);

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
pub(crate) fn wait_for<T>(what: &str, probe: impl FnMut() -> Option<T>) -> T {
    wait_at_most(PATIENCE, what, probe)
}

#[track_caller]
fn wait_at_most<T>(patience: Duration, what: &str, mut probe: impl FnMut() -> Option<T>) -> T {
    let started = Instant::now();
    loop {
        if let Some(found) = probe() {
            return found;
        }
        assert!(started.elapsed() < patience, "gave up waiting for {what}");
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

    /// A controller whose data folder is `data` among these files.
    pub(crate) fn controller(&self, flags: &str) -> Controller {
        Controller::start(&format!("--data-dir {} {flags}", self.path("data")))
    }

    /// The SQLite file of such a controller.
    pub(crate) fn store(&self) -> String {
        self.path("data/hoistway.db")
    }

    /// Returns the path.
    pub(crate) fn write(&self, name: &str, text: &str) -> String {
        fs::write(self.path(name), text).unwrap();
        self.path(name)
    }
}

/// An authority, with certificates for the office and the hotel.
pub(crate) struct Certs(Files);

impl Certs {
    pub(crate) fn new() -> Self {
        let files = Files::new();
        run(&format!("certs --building office hotel --out {}", files.path(""))).succeeded();
        Self(files)
    }

    pub(crate) fn path(&self, name: &str) -> String {
        self.0.path(name)
    }

    /// Runs `certs` on this folder.
    pub(crate) fn run(&self, flags: &str) -> Finished {
        run(&format!("certs --out {} {flags}", self.path("")))
    }

    /// What one host is given: the authority's certificate, and the pairs of these holders.
    pub(crate) fn copy(&self, holders: &[&str]) -> Self {
        let copy = Self(Files::new());
        copy.take(self, "ca.pem");
        for holder in holders {
            ["key", "pem"].iter().for_each(|ending| copy.take(self, &format!("{holder}.{ending}")));
        }
        copy
    }

    /// Copies a file from another folder.
    pub(crate) fn take(&self, from: &Self, name: &str) {
        self.0.write(name, &from.read(name));
    }

    pub(crate) fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub(crate) fn flags(&self, holder: &str) -> String {
        let (ca, holder) = (self.path("ca.pem"), self.path(holder));
        format!("--tls-ca {ca} --tls-cert {holder}.pem --tls-key {holder}.key")
    }
}

/// What the standard health service says of `service`.
#[tokio::main(flavor = "current_thread")]
pub(crate) async fn health(controller: &Controller, service: &str) -> ServingStatus {
    let endpoint = Channel::from_shared(format!("http://{}", controller.address)).unwrap();
    let request = HealthCheckRequest { service: service.to_owned() };
    HealthClient::new(endpoint.connect_lazy()).check(request).await.unwrap().get_ref().status()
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
    pub(crate) http: SocketAddr,
    /// Its `--tls-ca`.
    ca: Option<String>,
    data: TempDir,
}

impl Controller {
    /// Takes free ports and an empty store, unless `flags` says otherwise.
    pub(crate) fn start(flags: &str) -> Self {
        let mut command = hoistway(&format!("controller --log-format json {flags}"));
        command.env("HOISTWAY_LISTEN", "127.0.0.1:0").env("HOISTWAY_HTTP", "127.0.0.1:0");
        let data = TempDir::new().unwrap();
        let process = Process::start(command.env("XDG_STATE_HOME", data.path()));
        let line = process.logged("controller listening");
        let [address, http] = ["address", "dashboard"]
            .map(|key| line[key].as_str().unwrap().rsplit('/').next().unwrap().parse().unwrap());
        let ca = flags.split_whitespace().skip_while(|&word| word != "--tls-ca").nth(1);
        Self { process, address, http, ca: ca.map(str::to_owned), data }
    }

    /// A channel that trusts the authority of `certs`, and shows the holder's certificate.
    pub(crate) fn channel(&self, certs: &Certs, holder: Option<(&Certs, &str)>) -> Channel {
        let mut tls =
            ClientTlsConfig::new().ca_certificate(Certificate::from_pem(certs.read("ca.pem")));
        if let Some((certs, name)) = holder {
            let [certificate, key] =
                ["pem", "key"].map(|kind| certs.read(&format!("{name}.{kind}")));
            tls = tls.identity(Identity::from_pem(certificate, key));
        }
        let endpoint = Channel::from_shared(format!("https://{}", self.address)).unwrap();
        endpoint.tls_config(tls).unwrap().connect_lazy()
    }

    /// Runs a client command against this controller.
    pub(crate) fn run(&self, line: &str) -> Finished {
        run(&format!("{line} --controller {}", self.address))
    }

    /// Runs a client command that changes something, and checks that the change is stored.
    #[track_caller]
    pub(crate) fn stores(&self, line: &str) {
        let said = self.run(line).succeeded();
        assert!(!said.contains("not stored"), "{said}");
    }

    /// The events of its journal that these flags choose, once `is_there` holds of them.
    pub(crate) fn events(&self, flags: &str, is_there: impl Fn(&[Value]) -> bool) -> Vec<Value> {
        wait_for("events in the journal", || {
            let listed = self.read(&format!("events --json {flags}"));
            let events = serde_json::from_str::<Value>(&listed.stdout).ok()?["events"].take();
            events.as_array().cloned().filter(|events| is_there(events))
        })
    }

    /// Runs a command that reads its data folder, unless its flags have named another.
    pub(crate) fn read(&self, line: &str) -> Finished {
        Process::start(hoistway(line).env("XDG_STATE_HOME", self.data.path())).finish()
    }

    /// Under TLS, it asks as the viewer.
    pub(crate) fn metrics(&self) -> String {
        let tls = self.ca.as_ref().map(|ca| http::tls(ca, Some("viewer")));
        http::request(self.http, tls, "GET /metrics", &["Host: localhost"], "").1
    }

    /// The first group's lit buttons, as in `7 down`.
    pub(crate) fn lit(&self) -> Vec<String> {
        let calls = self.status()["hall_calls"].take();
        let name =
            |call: &Value| format!("{} {}", call["floor"], call["direction"]).replace('"', "");
        calls.as_array().unwrap().iter().map(name).collect()
    }

    /// Sends one plain HTTP request, and gives the status code and the whole response.
    pub(crate) fn http(&self, line: &str, headers: &[&str], body: &str) -> (u16, String) {
        http::request(self.http, None, line, headers, body)
    }

    /// The first group's status.
    pub(crate) fn status(&self) -> Value {
        self.run("status --json").json()["groups"][0].take()
    }

    /// Starts a panel whose button, such as `5:down`, sticks. Waits until the group has noticed.
    pub(crate) fn stick_button(&self, button: &str) -> Process {
        let flags = format!("--pattern up --rate 0.1 --minutes 600 --stuck-button {button}:0..");
        let panel = Process::start(&mut hoistway(&format!(
            "loadgen --controller {} {flags}",
            self.address
        )));
        wait_for("a stuck button", || self.status()["stuck_buttons"].get(0).map(drop));
        panel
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
