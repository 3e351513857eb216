//! The way in to a group's task.

use std::sync::Arc;

use futures_util::{Stream, StreamExt, stream};
use hoistway_model::{Building, Time};
use hoistway_proto::v1::watch_group_response::Update;
use hoistway_wire::Peer;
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

    /// Runs a job that hands the store a change, and waits for the store. Says whether the change
    /// would survive a restart.
    pub(crate) async fn commit<T: Send + 'static>(
        &self,
        change: impl FnOnce(&mut GroupTask, Time) -> Result<T, Status> + Send + 'static,
    ) -> Result<(T, bool), Status> {
        Ok((self.ask(change).await??, self.store.confirm().await?))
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
