//! Writes the journal on a thread of its own. What a full or hung disk cannot take is dropped, and
//! counted.

use std::{
    io,
    sync::{Arc, mpsc},
    thread,
    time::Duration,
};

use hoistway_journal::{Entry, Event, Kind, Writer};
use hoistway_wire::Clock;
use prometheus::IntCounter;
use tokio::{sync::oneshot, time::timeout};

use super::unix_s;

/// The most entries that wait for the disk.
const QUEUE: usize = 16_384;
/// The pause between writes, in which the next batch gathers.
const PAUSE: Duration = Duration::from_millis(20);
const LAST_WRITE: Duration = Duration::from_secs(1);

enum Message {
    Entry(Arc<Entry>),
    /// It is dropped once all before it has been dealt with.
    Flush(oneshot::Sender<()>),
}

#[derive(Debug)]
pub(super) struct Keeper {
    queue: mpsc::SyncSender<Message>,
    dropped: IntCounter,
}

impl Keeper {
    pub(super) fn start(writer: Writer, clock: Clock, dropped: IntCounter) -> io::Result<Self> {
        let (queue, messages) = mpsc::sync_channel(QUEUE);
        let writing =
            Writing { writer, clock, dropped: dropped.clone(), admitted: 0, is_failing: false };
        thread::Builder::new().name("journal".into()).spawn(move || writing.run(&messages))?;
        Ok(Self { queue, dropped })
    }

    pub(super) fn offer(&self, entry: Arc<Entry>) {
        if self.queue.try_send(Message::Entry(entry)).is_err() {
            if self.dropped.get() == 0 {
                tracing::error!("the journal's disk does not keep up, so events are being dropped");
            }
            self.dropped.inc();
        }
    }

    pub(super) async fn flush(&self) {
        let (flush, done) = oneshot::channel();
        drop(self.queue.try_send(Message::Flush(flush)));
        let _ = timeout(LAST_WRITE, done).await;
    }
}

struct Writing {
    writer: Writer,
    clock: Clock,
    dropped: IntCounter,
    /// How many of the dropped the journal itself has been told of.
    admitted: u64,
    is_failing: bool,
}

impl Writing {
    fn run(mut self, messages: &mpsc::Receiver<Message>) {
        while let Ok(first) = messages.recv() {
            let (mut batch, mut flushes) = (Vec::new(), Vec::new());
            for message in [first].into_iter().chain(messages.try_iter().take(QUEUE)) {
                match message {
                    Message::Entry(entry) => batch.push(entry),
                    Message::Flush(flush) => flushes.push(flush),
                }
            }
            let outcome = self.write(&batch);
            match (std::mem::replace(&mut self.is_failing, outcome.is_err()), outcome) {
                (false, Err(error)) => {
                    tracing::error!(%error, "the journal cannot be written, so events are being dropped")
                }
                (true, Ok(())) => tracing::info!("the journal is being written again"),
                _ => {}
            }
            drop(flushes);
            thread::sleep(PAUSE);
        }
    }

    fn write(&mut self, batch: &[Arc<Entry>]) -> io::Result<()> {
        self.writer.write(batch).map_err(|(lost, error)| {
            self.dropped.inc_by(lost as u64);
            error
        })?;
        let dropped = self.dropped.get();
        if dropped > self.admitted {
            let reason = format!("the disk could not take {} of them", dropped - self.admitted);
            let entry = Entry::new(
                unix_s(),
                self.clock.now().0,
                None,
                Event::new(Kind::Dropped).because(reason),
            );
            self.writer.write(&[entry]).map_err(|(_, error)| error)?;
            self.admitted = dropped;
        }
        // A sync for every batch would slow the store's own, for which replies wait.
        let is_act = |entry: &Arc<Entry>| {
            entry.event.by.is_some() && ![Kind::Joined, Kind::Refused].contains(&entry.event.kind)
        };
        if batch.iter().any(is_act) { self.writer.sync() } else { Ok(()) }
    }
}

#[cfg(test)]
mod tests {
    use std::{fs, process::Command};

    use hoistway_journal::Reader;

    use super::*;

    fn keeper(folder: &tempfile::TempDir) -> Keeper {
        let dropped = IntCounter::new("dropped", "Dropped.").unwrap();
        Keeper::start(Writer::new(folder.path(), 1 << 30), Clock::new(1.0), dropped).unwrap()
    }

    fn offer(keeper: &Keeper, count: usize) {
        let entry = Arc::new(Entry::new(1.0, 1.0, None, Event::new(Kind::Started)));
        (0..count).for_each(|_| keeper.offer(entry.clone()));
    }

    async fn written(keeper: &Keeper) {
        let (flush, done) = oneshot::channel();
        keeper.queue.send(Message::Flush(flush)).unwrap();
        done.await.unwrap_err();
    }

    #[test]
    fn a_disk_that_hangs_holds_up_nobody_and_what_does_not_fit_is_counted() {
        let folder = tempfile::tempdir().unwrap();
        fs::create_dir(folder.path().join("journal")).unwrap();
        // Opening a pipe that nobody reads never returns.
        let pipe = folder.path().join("journal/00000001.v1.jsonl");
        assert!(Command::new("mkfifo").arg(pipe).status().unwrap().success());
        let keeper = keeper(&folder);
        offer(&keeper, 3 * QUEUE);
        assert!((QUEUE - 1..=2 * QUEUE).contains(&(keeper.dropped.get() as usize)));
    }

    #[tokio::test]
    async fn once_the_disk_is_back_the_journal_says_how_many_it_lacks() {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("journal"), "in the way").unwrap();
        let keeper = keeper(&folder);
        offer(&keeper, 7);
        written(&keeper).await;
        fs::remove_file(folder.path().join("journal")).unwrap();
        offer(&keeper, 1);
        written(&keeper).await;
        let told: Vec<String> =
            Reader::open(folder.path()).unwrap().map(|it| it.event.to_string()).collect();
        assert_eq!(told[1..], ["events are missing here: the disk could not take 7 of them"]);
        assert_eq!(keeper.dropped.get(), 7);
    }
}
