//! `JournalService`: following what happens.

use futures_util::StreamExt;
use hoistway_journal::Entry;
use hoistway_proto::v1::{self, journal_service_server::JournalService};
use hoistway_wire::{Act, Peer};
use tokio_stream::wrappers::BroadcastStream;
use tonic::{Request, Response, Status, codegen::BoxStream};

use super::{Reply, SharedState};
use crate::{group_task::inactive, journal::BACKLOG};

#[tonic::async_trait]
impl JournalService for SharedState {
    async fn follow_journal(
        &self,
        request: Request<v1::FollowJournalRequest>,
    ) -> Reply<BoxStream<v1::FollowJournalResponse>> {
        let peer = Peer::of(&request)?;
        let group = self.group(&peer, Act::Operate, "group", &request.get_ref().group)?;
        let (name, of_connection) = (group.building.name().to_owned(), peer.open_stream()?);
        let of_group = group.ask(|task, _| task.admit_follower()).await??;
        let sees_all = peer.rights.check_everywhere(Act::Operate).is_ok();
        let events = BroadcastStream::new(self.journal.follow())
            .take_until(async move { group.ended().await })
            .filter_map(move |entry| {
                std::future::ready(match entry {
                    Ok(entry) if entry.concerns(&name) && (sees_all || entry.group.is_some()) => {
                        Some(Ok(v1::FollowJournalResponse { event: Some(encode(&entry)) }))
                    }
                    Ok(_) => None,
                    Err(_) => Some(Err(Status::resource_exhausted(format!(
                        "the stream fell {BACKLOG} events behind"
                    )))),
                })
            });
        let ending = futures_util::stream::once(async move {
            drop((of_connection, of_group));
            Err(inactive())
        });
        Ok(Response::new(events.chain(ending).boxed()))
    }
}

fn encode(entry: &Entry) -> v1::JournalEvent {
    let event = entry.event.clone();
    v1::JournalEvent {
        unix_time_s: entry.unix_s,
        time_s: entry.building_s,
        group: entry.group.clone(),
        kind: event.kind.to_string(),
        car: event.car,
        floor: event.floor,
        direction: event.direction.map(|way| way.to_string()),
        destination: event.destination,
        people: event.people,
        session: event.session,
        priority: event.priority,
        by: event.by,
        reason: event.reason,
        call_id: event.call_id,
        state: event.state,
        waited_s: event.waited_s,
        people_in: event.stop.as_ref().map(|stop| stop.people_in),
        people_out: event.stop.as_ref().map(|stop| stop.people_out),
    }
}
