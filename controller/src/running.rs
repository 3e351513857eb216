//! The tasks of one term's groups, which follow the configuration as it is reloaded.

use std::{
    collections::{BTreeMap, BTreeSet},
    sync::Arc,
};

use hoistway_group::GroupSetup;
use hoistway_journal::{Event, Kind};
use hoistway_wire::Clock;
use tokio::{sync::watch, task::JoinHandle};
use tokio_util::sync::{CancellationToken, DropGuard};
use tracing::Instrument;

use crate::{
    Config, GroupConfig,
    group_task::{self, Context, Handle},
    shared::{Groups, SharedState},
    store::StoreDriver,
};

pub(crate) struct Running<'a> {
    shared: &'a SharedState,
    store: &'a Arc<StoreDriver>,
    /// Its first id rises past those of each group that is stopped, in case that comes back.
    setup: GroupSetup,
    clock: Clock,
    groups: BTreeMap<String, RunningGroup>,
}

struct RunningGroup {
    handle: Handle,
    config: watch::Sender<GroupConfig>,
    end: DropGuard,
    task: JoinHandle<u64>,
}

impl<'a> Running<'a> {
    pub(crate) fn new(
        shared: &'a SharedState,
        store: &'a Arc<StoreDriver>,
        setup: GroupSetup,
        clock: Clock,
    ) -> Self {
        Self { shared, store, setup, clock, groups: BTreeMap::new() }
    }

    /// Runs the groups of `config`, through each reload, until `end`.
    pub(crate) async fn run(
        mut self,
        mut config: watch::Receiver<Config>,
        end: &CancellationToken,
    ) {
        self.shared.journal.record_own(Event::new(Kind::Started));
        loop {
            let wanted = config.borrow_and_update().clone();
            self.follow(&wanted, end).await;
            if !matches!(end.run_until_cancelled(config.changed()).await, Some(Ok(()))) {
                break;
            }
        }
        self.shared.groups.send_replace(None);
        let all = std::mem::take(&mut self.groups);
        self.stop(all).await;
        self.shared.journal.record_own(Event::new(Kind::Stopped));
    }

    /// Stops, starts and retunes groups until they are those of `config`. None outlasts `end`.
    async fn follow(&mut self, config: &Config, end: &CancellationToken) {
        let wanted: BTreeMap<&str, &GroupConfig> =
            config.groups.iter().map(|it| (it.building.name(), it)).collect();
        // Two reloads in quick succession can take a group away, and put another in its place.
        let goes = |name: &String, group: &mut RunningGroup| {
            wanted
                .get(name.as_str())
                .is_none_or(|it| it.building.first_difference(&group.handle.building).is_some())
        };
        let is_reload = !self.groups.is_empty();
        let gone: BTreeMap<_, _> = self.groups.extract_if(.., goes).collect();
        gone.keys()
            .for_each(|name| self.record(name, Kind::Stopped, "a reload has removed the group"));
        self.stop(gone).await;

        let (names, now) = (BTreeSet::from_iter(config.names()), self.store.now());
        self.store.with(|store, _| store.set_groups(&names, &now));
        for (name, config) in wanted {
            match self.groups.get(name) {
                Some(group) if *group.config.borrow() == *config => {}
                Some(group) => drop(group.config.send_replace(config.clone())),
                None => {
                    if is_reload {
                        self.record(name, Kind::Started, "a reload has added the group");
                    }
                    self.start(config, end.child_token());
                }
            }
        }
        if let [only] = &config.groups[..] {
            self.shared.first_alone.get_or_init(|| only.building.clone());
        }
        let handles = self.groups.iter().map(|(name, group)| (name.clone(), group.handle.clone()));
        self.shared.groups.send_replace(Some(Arc::new(Groups(handles.collect()))));
    }

    fn record(&self, group: &str, kind: Kind, reason: &str) {
        self.shared.journal.record(group, Event::new(kind).because(reason), self.clock.now());
    }

    fn start(&mut self, config: &GroupConfig, end: CancellationToken) {
        let name = config.building.name().to_owned();
        let context = Context {
            setup: self.setup,
            clock: self.clock,
            store: self.store.clone(),
            metrics: self.shared.metrics.of_group(&name),
            journal: self.shared.journal.clone(),
            pulse: self.shared.pulse.clone(),
            cores: self.shared.cores.clone(),
        };
        let config = watch::Sender::new(config.clone());
        let (handle, task) = group_task::start(config.subscribe(), context, end.clone());
        // At this level the name is in the log whatever level that has, now or after a reload.
        let task = tokio::spawn(task.instrument(tracing::error_span!("group", name)));
        self.groups.insert(name, RunningGroup { handle, config, end: end.drop_guard(), task });
    }

    /// Each has put its last state in the store by the time that this returns.
    async fn stop(&mut self, groups: BTreeMap<String, RunningGroup>) {
        for (name, RunningGroup { end, task, .. }) in groups {
            drop(end);
            self.setup.first_id = self.setup.first_id.max(task.await.unwrap_or_default());
            self.shared.metrics.forget_group(&name);
        }
    }
}
