//! The way in to a group's task.

use std::sync::Arc;

use futures_util::{Stream, StreamExt, stream};
use hoistway_model::{Building, Time};
use hoistway_proto::v1::watch_group_response::Update;
use hoistway_wire::{Act, Peer, decode};
use tokio::sync::{mpsc, oneshot};
use tonic::Status;

use super::{GroupTask, inactive};
use crate::store::StoreDriver;

pub(super) type Job = Box<dyn FnOnce(&mut GroupTask, Time) + Send>;

#[derive(Clone, Debug)]
pub(crate) struct Handle {
    pub(crate) building: Arc<Building>,
    pub(super) jobs: mpsc::Sender<Job>,
    pub(super) store: Arc<StoreDriver>,
}

impl Handle {
    /// Queues `job` for the group's task, which gives it the building time.
    pub(crate) async fn tell(
        &self,
        job: impl FnOnce(&mut GroupTask, Time) + Send + 'static,
    ) -> Result<(), Status> {
        self.jobs.send(Box::new(job)).await.map_err(|_| inactive())
    }

    /// Runs `job` in its turn, and hands back its result.
    pub(crate) async fn ask<T: Send + 'static>(
        &self,
        job: impl FnOnce(&mut GroupTask, Time) -> T + Send + 'static,
    ) -> Result<T, Status> {
        let (reply, answer) = oneshot::channel();
        self.tell(|task, now| drop(reply.send(job(task, now)))).await?;
        answer.await.map_err(|_| inactive())
    }

    /// Makes a change, waits for the store, and says whether the change would survive a restart.
    /// The cars hear of it at once.
    pub(crate) async fn commit<T: Send + 'static>(
        &self,
        change: impl FnOnce(&mut GroupTask, Time) -> Result<T, Status> + Send + 'static,
    ) -> Result<(T, bool), Status> {
        let outcome = self.ask(|task, now| change(task, now).inspect(|_| task.save(now))).await??;
        Ok((outcome, self.store.confirm().await?))
    }

    /// The same for an operator's act. All that comes of it is recorded as asked for `by` them.
    pub(crate) async fn act<T: Send + 'static>(
        &self,
        by: String,
        change: impl FnOnce(&mut GroupTask, Time) -> Result<T, Status> + Send + 'static,
    ) -> Result<(T, bool), Status> {
        self.commit(move |task, now| {
            change(task, now).inspect(|_| task.tell_journal(Some(&by), now))
        })
        .await
    }

    /// Takes a car out of the group or puts it back, and says whether that is stored.
    pub(crate) async fn set_in_group(
        &self,
        by: String,
        car: &str,
        in_group: bool,
    ) -> Result<bool, Status> {
        let id = decode::car("car", car, &self.building)?;
        let set = self.act(by, move |task, now| {
            task.group.set_in_group(id, in_group, now);
            Ok(())
        });
        Ok(set.await?.1)
    }

    /// Refuses a priority call that its sender may not place.
    pub(crate) fn check_priority(&self, peer: &Peer, is_priority: bool) -> Result<(), Status> {
        if is_priority {
            peer.rights
                .check(Act::Prioritise, self.building.name())
                .map_err(hoistway_wire::denied)?;
        }
        Ok(())
    }

    /// Waits until the group is no longer run.
    pub(crate) async fn ended(&self) {
        self.jobs.closed().await;
    }

    /// A snapshot, then each change, and at last why there are no more.
    pub(crate) async fn watch(
        &self,
        peer: &Peer,
    ) -> Result<impl Stream<Item = Result<Update, Status>> + use<>, Status> {
        let of_connection = peer.open_stream()?;
        let (updates, of_group) = self.ask(GroupTask::watch).await??;
        Ok(updates.chain(stream::once(async move {
            drop((of_connection, of_group));
            Err(inactive())
        })))
    }
}
