//! Sends each change in a group to those who watch it, and drops those who do not keep up.

use hoistway_model::Time;
use hoistway_proto::v1::{self, watch_group_response::Update};
use hoistway_wire::changes;
use tokio::sync::mpsc;
use tonic::Status;

use super::GroupTask;

/// The most updates that wait for one watcher.
const BACKLOG: usize = 1024;
const MOST_WATCHERS: usize = 512;
/// An expected arrival drifts all the time. A smaller drift than this is not news.
const ARRIVAL_STEP_S: f64 = 1.0;

type Item = Result<Update, Status>;

/// What has ended in one step, and why.
#[derive(Default)]
pub(super) struct Endings {
    pub(super) calls: Vec<v1::EndedDestinationCall>,
    pub(super) reservations: Vec<v1::Reservation>,
}

#[derive(Default)]
pub(super) struct Watchers {
    queues: Vec<mpsc::Sender<Item>>,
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
        !self.queues.is_empty() && (!is_idle || since_s >= ARRIVAL_STEP_S)
    }

    fn add(&mut self, snapshot: v1::Group) -> mpsc::Receiver<Item> {
        self.publish(snapshot, Endings::default());
        let (queue, updates) = mpsc::channel(BACKLOG + 1);
        if offer(&queue, Update::Snapshot(self.told.clone())) {
            self.queues.push(queue);
        }
        updates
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
        self.queues.retain(|queue| !queue.is_closed());
        if let Some(change) = changes::between(&self.told, &group, &endings.calls) {
            let change = v1::GroupChange { ended_reservations: endings.reservations, ..change };
            self.queues.retain(|queue| offer(queue, Update::Change(change.clone())));
        }
        self.told = group;
    }
}

fn keep_if_near(arrival_s: &mut Option<f64>, told_s: Option<f64>) {
    if arrival_s.zip(told_s).is_some_and(|(at_s, told_s)| (at_s - told_s).abs() < ARRIVAL_STEP_S) {
        *arrival_s = told_s;
    }
}

/// Queues the update, and says whether to keep the watcher. The last place is for telling it why not.
fn offer(queue: &mpsc::Sender<Item>, update: Update) -> bool {
    let has_room = queue.capacity() > 1;
    let too_slow =
        || Status::resource_exhausted(format!("the watch fell {BACKLOG} updates behind"));
    queue.try_send(has_room.then_some(update).ok_or_else(too_slow)).is_ok() && has_room
}

impl GroupTask {
    /// A snapshot, and then each change.
    pub(crate) fn watch(&mut self, now: Time) -> Result<mpsc::Receiver<Item>, Status> {
        self.watchers.queues.retain(|queue| !queue.is_closed());
        if self.watchers.queues.len() >= MOST_WATCHERS {
            return Err(Status::resource_exhausted(format!(
                "past the limit of {MOST_WATCHERS} watchers of a group"
            )));
        }
        Ok(self.watchers.add(self.describe(now)))
    }

    pub(super) fn tell_watchers(&mut self, endings: Endings, had_output: bool, now: Time) {
        if self.watchers.wants_look(had_output, now) {
            self.watchers.publish(self.view(now), endings);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::iter;

    use super::*;

    #[test]
    fn a_watcher_that_never_reads_is_dropped_and_told_why_while_another_goes_on() {
        let mut watchers = Watchers::default();
        let mut slow = watchers.add(v1::Group::default());
        let mut quick = watchers.add(v1::Group::default());
        for step in 0..2 * BACKLOG {
            watchers.publish(
                v1::Group { fire_recall: step % 2 == 0, ..Default::default() },
                Endings::default(),
            );
            quick.try_recv().unwrap().unwrap();
        }
        assert_eq!(watchers.queues.len(), 1);
        let backlog: Vec<Item> = iter::from_fn(|| slow.try_recv().ok()).collect();
        assert_eq!(backlog.len(), BACKLOG + 1);
        assert_eq!(backlog[BACKLOG].as_ref().unwrap_err().code(), tonic::Code::ResourceExhausted);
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
        let updates = watchers.add(arriving(10.0));
        watchers.publish(arriving(10.6), Endings::default());
        assert_eq!(updates.len(), 1);
        watchers.publish(arriving(11.2), Endings::default());
        assert_eq!(updates.len(), 2);
    }
}
