//! An async runtime that keeps its work in order when it has too much.

use std::io;

use tokio::runtime::{Builder, Runtime};

/// The tasks that a busy thread runs before it looks at the sockets and timers again.
///
/// A thread queues 256 tasks. More go to a shared queue, which it seldom visits while it has tasks
/// of its own. At tokio's default of 61, new messages keep its own queue full, so that a heartbeat
/// in the shared one can wait for seconds. An idle thread looks at once, whatever this is.
const TASKS_BETWEEN_LOOKS: u32 = 2048;

/// One with a thread for each core.
pub fn runtime() -> io::Result<Runtime> {
    Builder::new_multi_thread().enable_all().event_interval(TASKS_BETWEEN_LOOKS).build()
}
