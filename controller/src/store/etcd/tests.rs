//! Upgrades against a real etcd, with a format 2 that only these tests have. They need the program
//! `etcd`, so `cargo test` ignores them and a stage of `.ci/run` runs them.

use std::process::Stdio;

use hoistway_store::{Batch, Formats, Part, Step, WriteError};
use tempfile::TempDir;
use tokio::{
    net::TcpSocket,
    process::{Child, Command},
    time::timeout,
};

use super::{super::Backend, *};

const ONE: Formats = Formats(&[]);
const TWO: Formats =
    Formats(&[Step { sql: "", up: |_, json| [b"[", &*json, b"]"].concat().into() }]);

struct Server {
    address: String,
    _parts: (Child, [TcpSocket; 2], TempDir),
}

impl Server {
    fn start() -> Self {
        let sockets = [(); 2].map(|()| {
            let socket = TcpSocket::new_v4().unwrap();
            socket.set_reuseaddr(true).unwrap();
            socket.bind(([127, 0, 0, 1], 0).into()).map(|()| socket).unwrap()
        });
        let [address, peer] =
            sockets.each_ref().map(|it| format!("http://{}", it.local_addr().unwrap()));
        let data = TempDir::new().unwrap();
        let mut etcd = Command::new("etcd");
        etcd.args(["--listen-client-urls", &address, "--advertise-client-urls", &address]);
        etcd.args(["--listen-peer-urls", &peer, "--data-dir"]).arg(data.path());
        let child = etcd.stderr(Stdio::null()).kill_on_drop(true).spawn().unwrap();
        Self { address, _parts: (child, sockets, data) }
    }

    fn controller(&self, prefix: &str, formats: Formats) -> Etcd {
        let client = Client::new(self.address.parse().unwrap()).unwrap();
        Etcd {
            keys: Keys { client, prefix: prefix.into(), formats },
            across_terms: Default::default(),
        }
    }
}

async fn win(etcd: &Etcd) -> Result<Lease, StoreError> {
    timeout(Duration::from_secs(90), etcd.campaign(Lineup::default, |_| {})).await.unwrap()
}

/// One term, in which it stores these states. Gives the states that it found.
async fn term(etcd: &Etcd, states: &[(&str, &str)]) -> Result<Vec<String>, WriteError> {
    let mut lease = win(etcd).await.unwrap();
    let found = lease.load(&[]).await.unwrap().records;
    let change =
        |&(group, json): &(&str, &str)| (Part::State.of(group), Some(json.as_bytes().into()));
    let written = lease
        .write(Batch { changes: states.iter().map(change).collect(), ..Batch::default() })
        .await;
    lease.release().await;
    written.map(|()| texts(&found))
}

fn texts(records: &Records) -> Vec<String> {
    records.0.values().map(|json| String::from_utf8_lossy(json).into_owned()).collect()
}

#[tokio::test]
#[ignore = "needs etcd"]
async fn a_set_is_converted_when_a_new_controller_leads_and_keeps_its_old_records() {
    let server = Server::start();
    let (old, new) = (server.controller("/a", ONE), server.controller("/a", TWO));
    term(&old, &[("east", "1"), ("west", "2")]).await.unwrap();
    assert_eq!(term(&new, &[("west", "[2,3]")]).await.unwrap(), ["[1]", "[2]"]);
    assert_eq!(term(&new, &[]).await.unwrap(), ["[1]", "[2,3]"]);
    assert!(win(&old).await.unwrap_err().to_string().contains("has format 2, which is newer"));
    let copy = new.keys.client.get("/a/format-1/state/west").await.unwrap().unwrap();
    assert_eq!(copy.value, b"2");
}

#[tokio::test]
#[ignore = "needs etcd"]
async fn an_upgrade_that_stops_after_any_transaction_is_finished_by_the_next_controller() {
    let server = Server::start();
    // One transaction begins it, one converts each of three groups, and one ends it.
    for made in 1..=5 {
        let prefix = format!("/{made}");
        let old = server.controller(&prefix, ONE);
        term(&old, &[("a", "1"), ("b", "2"), ("c", "3")]).await.unwrap();

        let new = server.controller(&prefix, TWO);
        let mut lease = win(&new).await.unwrap();
        for _ in 0..made {
            let plan = new.keys.read().await.unwrap().upgrade_plan(TWO);
            lease.commit(&plan[0]).await.unwrap();
        }
        lease.release().await;

        assert_eq!(texts(&new.records().await.unwrap()), ["[1]", "[2]", "[3]"], "{made}");
        assert_eq!(term(&new, &[]).await.unwrap(), ["[1]", "[2]", "[3]"], "{made}");
        let stored = new.keys.read().await.unwrap();
        assert_eq!((stored.format, stored.upgrading), (Some(2), None));
        assert_eq!(texts(&stored.records), ["[1]", "[2]", "[3]"]);
    }
}
