//! The task that owns one group. It never awaits a peer, so no peer can hold up the lifts.

mod links;
mod planner;
mod presses;
mod view;
mod watchers;

use std::sync::Arc;

use hoistway_dispatch::Kind;
use hoistway_model::{Building, Time};
use hoistway_wire::{BadField, Clock};
use tokio::{
    sync::{mpsc, oneshot},
    task::JoinError,
};
use tokio_util::sync::CancellationToken;
use tonic::Status;

pub(super) use self::links::{Feed, LinkId};
use self::{links::Links, planner::Planner, presses::Presses, watchers::Watchers};
use super::GroupConfig;
use crate::{Group, Output, Refusal, Tenure};

/// Requests that may queue for a group before their senders have to wait.
const INBOX: usize = 256;

type Job = Box<dyn FnOnce(&mut Host, Time) + Send>;

/// The way in to a group's task.
#[derive(Clone, Debug)]
pub(super) struct Handle {
    pub(super) building: Arc<Building>,
    jobs: mpsc::Sender<Job>,
}

impl Handle {
    /// Runs `job` in the group's task, in its turn, and gives it the building time.
    pub(super) async fn ask<T: Send + 'static>(
        &self,
        job: impl FnOnce(&mut Host, Time) -> T + Send + 'static,
    ) -> Result<T, Status> {
        let (reply, answer) = oneshot::channel();
        self.tell(|host, now| drop(reply.send(job(host, now)))).await?;
        answer.await.map_err(|_| stopping())
    }

    /// Queues `job`, without waiting for it to run.
    pub(super) async fn tell(
        &self,
        job: impl FnOnce(&mut Host, Time) + Send + 'static,
    ) -> Result<(), Status> {
        self.jobs.send(Box::new(job)).await.map_err(|_| stopping())
    }
}

/// A group, with all that ties it to the network and the clock.
pub(super) struct Host {
    pub(super) group: Group,
    clock: Clock,
    epoch: u64,
    dispatcher: Kind,
    jobs: mpsc::Receiver<Job>,
    planner: Planner,
    links: Links,
    presses: Presses,
    watchers: Watchers,
}

impl Host {
    pub(super) fn new(config: GroupConfig, tenure: Tenure, clock: Clock) -> (Self, Handle) {
        let GroupConfig { building, settings } = config;
        let (sender, jobs) = mpsc::channel(INBOX);
        let host = Self {
            group: Group::new(building.clone(), &settings, tenure, clock.now()),
            clock,
            epoch: tenure.epoch,
            dispatcher: settings.dispatcher,
            jobs,
            planner: Planner::new(building.clone(), &settings),
            links: Links::new(&building),
            presses: Presses::default(),
            watchers: Watchers::default(),
        };
        (host, Handle { building, jobs: sender })
    }

    pub(super) async fn run(mut self, shutdown: CancellationToken) -> Result<(), JoinError> {
        loop {
            tokio::select! {
                () = shutdown.cancelled() => return Ok(()),
                Some(job) = self.jobs.recv() => self.perform(job),
                planned = self.planner.finished() => {
                    let (snapshot, decision) = planned?;
                    self.perform(|host, now| host.group.apply(&snapshot, &decision, now));
                }
                () = self.clock.sleep_until(self.group.next_wake()) => {}
            }
            // What is already queued goes first: it may be a heartbeat, and one plan can cover it.
            for _ in 0..self.jobs.len() {
                let Ok(job) = self.jobs.try_recv() else { break };
                self.perform(job);
            }
            if self.group.next_wake() <= self.clock.now() {
                self.perform(Self::advance);
            }
            self.planner.start_if_idle(|| self.group.poll_snapshot(self.clock.now()));
        }
    }

    /// Makes one change, and tells the cars and watchers what came of it.
    fn perform(&mut self, job: impl FnOnce(&mut Self, Time)) {
        let now = self.clock.now();
        job(self, now);
        while let Some(output) = self.group.poll_output() {
            match output {
                Output::Assign(car, assignment) => self.links.assign(car, assignment),
                Output::Served(served) => tracing::debug!(?served, "call answered"),
                Output::Reassigned(call) => tracing::debug!(?call, "call moved to another car"),
            }
        }
        self.tell_watchers(now);
    }
}

/// How every request and stream ends once the group's task has.
pub(super) fn stopping() -> Status {
    Status::unavailable("the controller is stopping")
}

/// The status for a refusal. `field` is blamed if the request made no sense.
pub(super) fn refused(field: &str, refusal: Refusal) -> Status {
    match refusal {
        Refusal::Invalid(error) => BadField::new(field, error).into(),
        Refusal::FireRecall => Status::failed_precondition(refusal.to_string()),
        Refusal::Claimed(_) => Status::already_exists(refusal.to_string()),
    }
}
