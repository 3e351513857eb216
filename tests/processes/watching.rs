//! A watch keeps up with all that `GetGroup` shows.

use hoistway_proto::v1::{
    self, group_service_client::GroupServiceClient, watch_group_response::Update,
};
use hoistway_wire::changes;
use nix::sys::signal::Signal::SIGHUP;
use rusqlite::Connection;
use tokio::{runtime::Runtime, time::timeout};
use tonic::Streaming;

use crate::harness::{Controller, Files, PATIENCE};

/// A client's copy of the group.
struct Watcher {
    group: v1::Group,
    updates: Streaming<v1::WatchGroupResponse>,
    runtime: Runtime,
}

impl Watcher {
    fn of(controller: &Controller) -> Self {
        let runtime = Runtime::new().unwrap();
        let (first, updates) = runtime.block_on(async {
            let mut client = GroupServiceClient::connect(format!("http://{}", controller.address))
                .await
                .unwrap();
            let mut updates =
                client.watch_group(v1::WatchGroupRequest::default()).await.unwrap().into_inner();
            (updates.message().await.unwrap().unwrap().update, updates)
        });
        let Some(Update::Snapshot(group)) = first else { panic!("a watch starts with a snapshot") };
        Self { group, updates, runtime }
    }

    fn until(&mut self, what: &str, test: impl Fn(&v1::Group) -> bool) {
        let following = async {
            while !test(&self.group) {
                match self.updates.message().await.unwrap().unwrap().update {
                    Some(Update::Change(change)) => changes::apply(&mut self.group, &change),
                    other => panic!("expected a change, not {other:?}"),
                }
            }
        };
        self.runtime.block_on(async { timeout(PATIENCE, following).await }).expect(what);
    }
}

#[test]
fn a_watch_follows_the_stores_fault_and_the_alerts() {
    let files = Files::new();
    files.controller("--building office").stores("call 7 down");
    let backup = Connection::open(files.store()).unwrap();
    backup.execute("UPDATE records SET json = '{' WHERE key = 'state/office'", []).unwrap();
    backup.execute_batch("PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE").unwrap();
    let controller = files.controller("--building office");
    let mut watcher = Watcher::of(&controller);
    assert!(watcher.group.store_fault.is_some() && watcher.group.alerts.is_empty());

    drop(backup);
    watcher.until("the store's recovery", |group| group.store_fault.is_none());
    watcher.until("the alert", |group| group.alerts.len() == 1);
    controller.stores("clear-alerts");
    watcher.until("no alert", |group| group.alerts.is_empty());
}

#[test]
fn a_watch_follows_a_stuck_button() {
    let controller = Controller::start("--building flats --time-scale 40");
    let _agents = controller.start_agents();
    let mut watcher = Watcher::of(&controller);
    let panel = controller.stick_button("5:down");
    watcher.until("the stuck button", |group| group.stuck_buttons.len() == 1);
    drop(panel);
    watcher.until("its recovery", |group| group.stuck_buttons.is_empty());
}

#[test]
fn a_watch_follows_a_reload_of_the_dispatcher_and_the_cars_times() {
    let (files, office) = (Files::new(), include_str!("../../examples/buildings/office.toml"));
    let controller =
        Controller::start(&format!("--building {}", files.write("office.toml", office)));
    let mut watcher = Watcher::of(&controller);
    let before = watcher.group.building.clone();
    let slower = office.replace("dwell_s = 2.0", "dwell_s = 4.0");
    files.write("office.toml", &format!("{slower}\n[dispatch]\ndispatcher = 'ga'\n"));
    controller.process.signal(SIGHUP);
    watcher.until("the new settings", |group| group.dispatcher == "ga" && group.building != before);
}
