//! Sends each change in a group to those who watch it, and drops those who do not keep up.
//!
//! A group's watchers share one queue, so a watcher that reads nothing holds no copy of it.

use std::sync::Arc;

use futures_util::{Stream, StreamExt, stream};
use hoistway_model::Time;
use hoistway_proto::v1::{self, watch_group_response::Update};
use hoistway_wire::changes;
use prost::Message;
use tokio::sync::{OwnedSemaphorePermit, Semaphore, broadcast};
use tokio_stream::wrappers::BroadcastStream;
use tonic::Status;

use super::GroupTask;

/// The most changes by which a watcher may fall behind.
const BACKLOG: usize = 1024;
/// The limit on a group's watchers, and that on the followers of its journal.
const MOST_STREAMS: usize = 512;
/// An expected arrival drifts all the time. A smaller drift than this is not news.
const ARRIVAL_STEP_S: f64 = 1.0;

type Item = Result<Update, Status>;
/// A `GroupChange` as it is on the wire, where it is several times smaller.
type EncodedChange = Arc<[u8]>;

/// What has ended in one step, and why.
#[derive(Default)]
pub(super) struct Endings {
    pub(super) calls: Vec<v1::EndedDestinationCall>,
    pub(super) reservations: Vec<v1::Reservation>,
}

/// Counts open streams. One that has fallen behind still has buffers, so it counts until it ends.
struct StreamLimit(Arc<Semaphore>);

impl Default for StreamLimit {
    fn default() -> Self {
        Self(Arc::new(Semaphore::new(MOST_STREAMS)))
    }
}

impl StreamLimit {
    fn admit(&self, whom: &str) -> Result<OwnedSemaphorePermit, Status> {
        self.0.clone().try_acquire_owned().map_err(|_| {
            Status::resource_exhausted(format!("past the limit of {MOST_STREAMS} {whom}"))
        })
    }
}

#[derive(Default)]
pub(super) struct Watchers {
    /// It is made for the first watcher, since many groups never have one.
    queue: Option<broadcast::Sender<EncodedChange>>,
    limit: StreamLimit,
    /// Apart, so that viewers cannot keep an operator from the journal.
    follower_limit: StreamLimit,
    /// What they have all been told.
    told: v1::Group,
    /// The step under way is a heartbeat or a plan. Unless it has an output, only time has passed.
    pub(super) is_routine_step: bool,
}

impl Watchers {
    /// Whether the step that is ending calls for a look at the group. That costs far more than a heartbeat.
    fn wants_look(&mut self, had_output: bool, now: Time) -> bool {
        let is_idle = std::mem::take(&mut self.is_routine_step) && !had_output;
        let since_s = now.0 - self.told.clock.unwrap_or_default().time_s;
        let is_watched = self.queue.as_ref().is_some_and(|queue| queue.receiver_count() > 0);
        is_watched && (!is_idle || since_s >= ARRIVAL_STEP_S)
    }

    fn add(&mut self, snapshot: v1::Group) -> impl Stream<Item = Item> + use<> {
        self.publish(snapshot, Endings::default());
        let queue = self.queue.get_or_insert_with(|| broadcast::Sender::new(BACKLOG));
        let changes = BroadcastStream::new(queue.subscribe()).map(|change| {
            let change = change.map_err(|_| {
                Status::resource_exhausted(format!("the watch fell {BACKLOG} updates behind"))
            })?;
            let change = v1::GroupChange::decode(&*change);
            change.map(Update::Change).map_err(|error| Status::internal(error.to_string()))
        });
        stream::iter([Ok(Update::Snapshot(self.told.clone()))]).chain(changes)
    }

    fn publish(&mut self, mut group: v1::Group, endings: Endings) {
        for call in &mut group.hall_calls {
            let told = self.told.hall_calls.iter().find(|told| told.id == call.id);
            keep_if_near(&mut call.arrival_time_s, told.and_then(|told| told.arrival_time_s));
        }
        let open = &self.told.destination_calls;
        for call in &mut group.destination_calls {
            let told = open.binary_search_by_key(&call.id, |told| told.id).ok();
            keep_if_near(
                &mut call.arrival_time_s,
                told.and_then(|place| open[place].arrival_time_s),
            );
        }
        if let Some(queue) = &self.queue
            && let Some(change) = changes::between(&self.told, &group, &endings.calls)
        {
            let change = v1::GroupChange { ended_reservations: endings.reservations, ..change };
            // This fails only if nobody is watching.
            let _ = queue.send(change.encode_to_vec().into());
        }
        self.told = group;
    }
}

fn keep_if_near(arrival_s: &mut Option<f64>, told_s: Option<f64>) {
    if arrival_s.zip(told_s).is_some_and(|(at_s, told_s)| (at_s - told_s).abs() < ARRIVAL_STEP_S) {
        *arrival_s = told_s;
    }
}

impl GroupTask {
    /// A snapshot, and then each change. The watcher counts for as long as the permit is kept.
    pub(super) fn watch(
        &mut self,
        now: Time,
    ) -> Result<(impl Stream<Item = Item> + use<>, OwnedSemaphorePermit), Status> {
        let permit = self.watchers.limit.admit("watchers of a group")?;
        Ok((self.watchers.add(self.describe(now)), permit))
    }

    /// Counts a follower of the group's journal, for as long as the permit is kept.
    pub(crate) fn admit_follower(&self) -> Result<OwnedSemaphorePermit, Status> {
        self.watchers.follower_limit.admit("followers of a group's journal")
    }

    pub(super) fn tell_watchers(&mut self, endings: Endings, had_output: bool, now: Time) {
        if self.watchers.wants_look(had_output, now) {
            self.watchers.publish(self.describe(now), endings);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::iter;

    use futures_util::FutureExt;

    use super::*;

    /// All that a watcher can read without waiting.
    fn read(updates: &mut (impl Stream<Item = Item> + Unpin)) -> Vec<Item> {
        iter::from_fn(|| updates.next().now_or_never().flatten()).collect()
    }

    fn toggle_recall(watchers: &mut Watchers) {
        let group = v1::Group { fire_recall: !watchers.told.fire_recall, ..Default::default() };
        watchers.publish(group, Endings::default());
    }

    #[test]
    fn a_watcher_that_never_reads_is_dropped_and_told_why_while_another_goes_on() {
        let mut watchers = Watchers::default();
        let [mut slow, mut quick] = [(); 2].map(|()| watchers.add(v1::Group::default()));
        assert!(matches!(read(&mut quick)[..], [Ok(Update::Snapshot(_))]));
        for _ in 0..2 * BACKLOG {
            toggle_recall(&mut watchers);
            assert!(matches!(read(&mut quick)[..], [Ok(Update::Change(_))]));
        }
        let told = read(&mut slow);
        assert_eq!(told[1].as_ref().unwrap_err().code(), tonic::Code::ResourceExhausted);
    }

    #[test]
    fn watchers_that_never_read_hold_one_backlog_between_them_until_they_leave() {
        let mut watchers = Watchers::default();
        let slow: Vec<_> = (0..10).map(|_| watchers.add(v1::Group::default())).collect();
        (0..3 * BACKLOG).for_each(|_| toggle_recall(&mut watchers));
        let queue = watchers.queue.unwrap();
        assert_eq!(queue.len(), BACKLOG);
        drop(slow);
        assert_eq!(queue.len(), 0);
    }

    #[test]
    fn a_routine_step_with_no_output_gets_a_look_only_once_an_arrival_could_have_drifted() {
        let mut watchers = Watchers::default();
        let _updates = watchers.add(v1::Group::default());
        let mut step = |is_routine, had_output, now| {
            watchers.is_routine_step = is_routine;
            watchers.wants_look(had_output, Time(now))
        };
        assert!(!step(true, false, 0.9));
        assert!(step(true, false, 1.0) && step(true, true, 0.1) && step(false, false, 0.1));
    }

    #[test]
    fn an_expected_arrival_is_sent_again_only_once_it_has_drifted() {
        let arriving = |at_s| {
            let call = Some(v1::HallCall::default());
            let lit = v1::LitCall { call, arrival_time_s: Some(at_s), ..Default::default() };
            v1::Group { hall_calls: vec![lit], ..Default::default() }
        };
        let mut watchers = Watchers::default();
        let mut updates = watchers.add(arriving(10.0));
        watchers.publish(arriving(10.6), Endings::default());
        assert!(matches!(read(&mut updates)[..], [Ok(Update::Snapshot(_))]));
        watchers.publish(arriving(11.2), Endings::default());
        assert!(matches!(read(&mut updates)[..], [Ok(Update::Change(_))]));
    }
}
