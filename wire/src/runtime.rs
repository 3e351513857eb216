//! An async runtime that keeps its work in order when it has too much.

use std::io;

use tokio::runtime::{Builder, Runtime};

use crate::listener::MOST_CONNECTIONS;

/// The tasks that a busy thread runs before it looks at the sockets and timers again.
///
/// A thread queues 256 tasks. More go to a shared queue, which it seldom visits while it has tasks
/// of its own. At tokio's default of 61, new messages keep its own queue full, so that a heartbeat
/// in the shared one can wait for seconds. An idle thread looks at once, whatever this is.
const TASKS_BETWEEN_LOOKS: u32 = 2048;
/// A look takes in every socket that is ready. At tokio's default of 1,024, the others would wait for
/// later looks, while the timers that judge their silence would not.
const SOCKETS_IN_A_LOOK: usize = 2 * MOST_CONNECTIONS;

/// One with a thread for each core.
pub fn runtime() -> io::Result<Runtime> {
    Builder::new_multi_thread()
        .enable_all()
        .event_interval(TASKS_BETWEEN_LOOKS)
        .max_io_events_per_tick(SOCKETS_IN_A_LOOK)
        .build()
}
