//! The task that owns one group. It never awaits a peer or a disk, so neither can hold up the lifts.

mod answers;
mod events;
mod handle;
mod links;
mod pauses;
mod planner;
mod saving;
mod status;
pub(crate) mod view;
mod watchers;

use std::{panic::AssertUnwindSafe, pin::pin, sync::Arc, time::Duration};

use futures_util::FutureExt;
use hoistway_dispatch::{Decision, Kind, Snapshot};
use hoistway_group::{
    CommandKind, Driver, End, Group, GroupSetup, New, Output, Refusal, Reply, Request,
};
use hoistway_model::Time;
use hoistway_proto::v1;
use hoistway_store::Alert;
use hoistway_wire::Clock;
use tokio::{
    sync::{mpsc, watch},
    task::JoinError,
    time::{Instant, sleep},
};
use tokio_util::sync::CancellationToken;

use self::{
    answers::Answers,
    events::Events,
    handle::Job,
    links::Links,
    pauses::Pauses,
    planner::Planner,
    watchers::{Endings, Watchers},
};
pub(crate) use self::{
    handle::Handle,
    links::{Feed, LinkId},
    planner::Cores,
    status::{inactive, refused},
};
use super::{
    GroupConfig, journal::Journal, metrics::GroupMetrics, pulse::Pulse, store::StoreDriver,
};

/// Requests that may queue for a group before their senders have to wait.
const INBOX: usize = 256;
/// Keeps a group that fails again and again from taking a core from the others.
const RESTART_PAUSE: Duration = Duration::from_millis(200);

/// How often the age of the oldest call is brought up to date, when nothing else happens.
const AGE_PERIOD_WALL_S: f64 = 1.0;

/// What a group is given for one term.
#[derive(Clone)]
pub(crate) struct Context {
    pub(crate) setup: GroupSetup,
    pub(crate) clock: Clock,
    pub(crate) store: Arc<StoreDriver>,
    pub(crate) metrics: GroupMetrics,
    pub(crate) journal: Arc<Journal>,
    pub(crate) pulse: Arc<Pulse>,
    pub(crate) cores: Cores,
}

impl Context {
    /// The building time for which the controller has been held up, in all.
    fn lost_s(&self) -> f64 {
        self.pulse.lost(Instant::now()).as_secs_f64() * self.clock.time_scale()
    }

    fn planner(&self, GroupConfig { building, settings }: &GroupConfig) -> Planner {
        Planner::new(building.clone(), settings, self.cores.clone(), self.metrics.clone())
    }
}

/// A group, with all that ties it to the network, the clock and the store.
pub(crate) struct GroupTask {
    driver: Driver,
    pub(crate) answers: Answers,
    context: Context,
    dispatcher: Kind,
    planner: Planner,
    links: Links,
    watchers: Watchers,
    alerts: Vec<Alert>,
    events: Events,
    /// Whether a car has been sent an assignment since the task last gave way.
    has_assigned: bool,
    pauses: Pauses,
}

/// A group's task, which runs until `end`, and the way in to it. The task takes up each change to
/// `config`, and ends with the first id that it has not used.
///
/// A group that panics starts again from its stored state. Its cars rejoin; no other group notices.
pub(crate) fn start(
    mut config: watch::Receiver<GroupConfig>,
    mut context: Context,
    end: CancellationToken,
) -> (Handle, impl Future<Output = u64>) {
    let (sender, mut jobs) = mpsc::channel(INBOX);
    let building = config.borrow().building.clone();
    let handle = Handle { building, jobs: sender, store: context.store.clone() };
    let task = async move {
        while !end.is_cancelled() {
            let mut task = GroupTask::new(&config.borrow_and_update(), context.clone());
            let outcome =
                AssertUnwindSafe(task.run(&mut jobs, &mut config, &end)).catch_unwind().await;
            context.setup.first_id = task.group().unused_id();
            if let Ok(Ok(())) = outcome {
                task.driver.save_demand(&mut &*context.store, context.clock.now());
                break;
            }
            tracing::error!("the group failed, and starts again from its stored state");
            context.metrics.failures.inc();
            drop(task);
            tokio::time::sleep(RESTART_PAUSE).await;
        }
        context.setup.first_id
    };
    (handle, task)
}

impl GroupTask {
    fn new(config @ GroupConfig { building, settings }: &GroupConfig, context: Context) -> Self {
        let now = context.clock.now();
        context.metrics.cars.set(building.cars().len() as i64);
        Self {
            driver: Driver::new(building.clone(), settings, context.setup, now),
            answers: Answers::default(),
            dispatcher: settings.dispatcher,
            planner: context.planner(config),
            pauses: Pauses::new(context.lost_s(), now),
            context,
            links: Links::new(building),
            watchers: Watchers::default(),
            alerts: Vec::new(),
            events: Events::new(),
            has_assigned: false,
        }
    }

    async fn run(
        &mut self,
        jobs: &mut mpsc::Receiver<Job>,
        config: &mut watch::Receiver<GroupConfig>,
        end: &CancellationToken,
    ) -> Result<(), JoinError> {
        let Context { clock, ref store, .. } = self.context;
        let (mut found, mut fault) = (store.found(), store.fault());
        // These last from one heartbeat to the next, since each takes a lock to set up and to drop.
        let (mut ended, mut alarm) = (pin!(end.cancelled()), pin!(sleep(Duration::ZERO)));
        self.perform(Self::restore);
        loop {
            // The cars' streams get their turn before the journal is told.
            if std::mem::take(&mut self.has_assigned) {
                tokio::task::yield_now().await;
            }
            self.catch_up_journal();
            let aged = if self.group().oldest_call_s(clock.now()).is_some() {
                clock.now() + AGE_PERIOD_WALL_S * clock.time_scale()
            } else {
                Time::NEVER
            };
            let due = clock.deadline(self.group().next_wake().min(aged));
            alarm.as_mut().reset(due + Duration::from_micros(1));
            tokio::select! {
                () = &mut ended => return Ok(()),
                Some(job) = jobs.recv() => self.perform(job),
                Ok(()) = found.changed() => self.perform(Self::take_found),
                Ok(()) = fault.changed() => self.perform(|_, _| {}),
                Ok(()) = config.changed() => {
                    let config = config.borrow_and_update().clone();
                    self.perform(|task, now| task.retune(config, now));
                }
                plan = self.planner.finished() => self.apply(plan?),
                () = &mut alarm => self.update_gauges(clock.now()),
            }
            // What is already queued goes first: it may be a heartbeat, and one plan can cover it.
            for _ in 0..jobs.len() {
                let Ok(job) = jobs.try_recv() else { break };
                self.perform(job);
            }
            if self.group().next_wake() <= clock.now() {
                self.perform(Self::advance);
            }
            while let Some(plan) =
                self.planner.plan(|| self.driver.group.poll_snapshot(clock.now()))
            {
                self.apply(plan);
            }
        }
    }

    /// Makes one change, and tells the cars, the watchers and the store what came of it.
    fn perform(&mut self, job: impl FnOnce(&mut Self, Time)) {
        self.catch_up_journal();
        let now = self.context.clock.now();
        self.driver.group.allow_for_pause(self.pauses.take(self.context.lost_s(), now), now);
        job(self, now);
        let outputs = self.driver.finish_step(&mut &*self.context.store, now);
        let (mut endings, had_output) = (Endings::default(), !outputs.is_empty());
        outputs.into_iter().for_each(|output| self.act_on(output, &mut endings, now));
        self.tell_watchers(endings, had_output, now);
        self.events.untold_step = Some(now);
        self.update_gauges(now);
    }

    fn act_on(&mut self, output: Output, endings: &mut Endings, now: Time) {
        let (metrics, building) = (&self.context.metrics, self.driver.group.building());
        match output {
            Output::Assign(car, assignment) => {
                self.links.assign(car, assignment);
                self.has_assigned = true;
            }
            Output::New(New::HallCall) => {
                metrics.hall_calls.inc();
                // A running search knows nothing of this call, which has no car until the next one.
                self.planner.interrupt();
            }
            Output::New(New::DestinationCall) => metrics.destination_calls.inc(),
            Output::New(New::Priority) => metrics.priority_calls.inc(),
            Output::New(New::Reservation) => metrics.reservations.inc(),
            Output::Served(served) => {
                let after_s = served.answered_at - served.since;
                metrics.time_to_answer.observe(after_s);
                self.answers.add(after_s, now);
            }
            Output::Reassigned(_) => metrics.reassignments.inc(),
            Output::Promised { broken, .. } => {
                metrics.promises_changed.inc_by(broken.is_some().into())
            }
            Output::Ended(id, ending) => endings.calls.push(view::ended_call(id, ending)),
            Output::ReservationEnded(session, end) => {
                metrics.reservations_cut_short.inc_by((end != End::Released).into());
                endings.reservations.push(view::ended_reservation(session, Some(end)));
            }
            Output::Stuck(car, true) => tracing::warn!(car = building.car(car).id, "car is stuck"),
            Output::Stuck(car, false) => {
                tracing::info!(car = building.car(car).id, "car has recovered")
            }
            Output::StuckButton(call, is_stuck) => {
                let (floor, direction) = (building.label(call.landing), call.direction);
                if is_stuck {
                    tracing::warn!(floor, %direction, "hall button is stuck");
                } else {
                    tracing::info!(floor, %direction, "hall button has recovered");
                }
            }
        }
    }

    pub(crate) fn group(&self) -> &Group {
        &self.driver.group
    }

    /// Carries out a command. All but a passenger's call is in the journal before it is answered.
    pub(crate) fn handle(&mut self, request: Request<'_>, now: Time) -> Result<Reply, Refusal> {
        let is_traffic = CommandKind::from(&request.command).is_traffic();
        let reply = self.driver.handle(request, &mut &*self.context.store, now)?;
        if !is_traffic {
            self.tell_journal(now);
        }
        Ok(reply)
    }

    /// The whole group.
    pub(crate) fn describe(&self, now: Time) -> v1::Group {
        let mut group = view::group(self.group(), now);
        for (id, car) in self.group().building().car_ids().zip(&mut group.cars) {
            car.passenger_url = self.links.passenger_url(id).to_owned();
        }
        v1::Group {
            clock: Some(v1::Clock { time_s: now.0, time_scale: self.context.setup.time_scale }),
            dispatcher: self.dispatcher.to_string(),
            epoch: self.context.setup.epoch,
            watch_only: self.context.setup.is_watching,
            store_fault: self.context.store.fault().borrow().clone(),
            alerts: self.alerts.iter().map(view::alert).collect(),
            ..group
        }
    }

    fn apply(&mut self, (snapshot, decision): (Snapshot, Decision)) {
        self.watchers.is_routine_step = true;
        self.perform(|task, now| task.driver.group.apply(&snapshot, &decision, now));
    }

    /// Any search that is running is given up, since its times are no longer the cars'.
    fn retune(&mut self, config: GroupConfig, now: Time) {
        self.planner = self.context.planner(&config);
        self.dispatcher = config.settings.dispatcher;
        self.driver.group.retune(config.building, &config.settings, now);
        self.warn_of_open_floors();
    }

    fn update_gauges(&self, now: Time) {
        let (metrics, group) = (&self.context.metrics, self.group());
        metrics.oldest_call.set(group.oldest_call_s(now).unwrap_or_default() as i64);
        metrics.oldest_reservation.set(group.oldest_reservation_s(now).unwrap_or_default() as i64);
        metrics.hall_calls_lit.set(group.hall_calls().count() as i64);
        metrics.destination_calls_open.set(group.promises().len() as i64);
        metrics.stuck_buttons.set(group.stuck_buttons().count() as i64);
        metrics.cars_in_service.set(group.cars_in_service() as i64);
        metrics.fire_recall.set(group.is_in_fire_recall().into());
        let [with_car, waiting] = group.count_reservations();
        metrics.cars_reserved.set(with_car as i64);
        metrics.reservations_waiting.set(waiting as i64);
        metrics.locked_floors.set(group.locked_landings().len() as i64);
        metrics.cars_ignoring_locks.set(group.cars_ignoring_locks().len() as i64);
    }
}

#[cfg(test)]
mod tests {
    use hoistway_group::Command;
    use hoistway_model::{BuildingFile, Direction, HallCall, Landing};

    use super::*;
    use crate::Disk;

    #[tokio::test]
    async fn a_group_that_panics_starts_again_with_its_calls() {
        let building = BuildingFile::open("office".as_ref()).unwrap().building;
        let setup = GroupSetup {
            epoch: 1,
            first_id: 1,
            time_scale: 1.0,
            heartbeats: true,
            is_alone: true,
            is_watching: false,
        };
        let (clock, groups) = (Clock::new(1.0), vec!["office".to_owned()]);
        let read = Ok(Default::default());
        let store = Arc::new(StoreDriver::new::<Disk>(groups, read, clock, Default::default()));
        let metrics = crate::Metrics::new().unwrap();
        let journal = Journal::start(None, 1.0, &metrics).unwrap();
        let (metrics, pulse) = (metrics.of_group("office"), Arc::<Pulse>::default());
        let cores = Cores::new(pulse.clone());
        let context = Context { setup, clock, store, metrics, journal, pulse, cores };
        let (_, config) = watch::channel(GroupConfig { building, settings: Default::default() });
        let (group, task) = start(config, context, CancellationToken::new());
        tokio::spawn(task);
        let press = |floor| {
            group.ask(move |task, now| {
                let call = HallCall::new(Landing(floor), Direction::Up);
                task.handle(Command::Press { call, is_priority: false }.into(), now).unwrap()
            })
        };

        let first = press(3).await.unwrap();
        assert!(group.ask(|_, _| panic!("a planted bug")).await.is_err());
        assert_eq!(press(3).await.unwrap(), Reply { is_change: false, ..first });
        assert!(press(4).await.unwrap().call > first.call);
    }
}
