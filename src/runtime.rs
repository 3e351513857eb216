//! The async runtime of the networked commands, and the signals that stop them.

use std::{
    io,
    pin::{Pin, pin},
    process,
    time::Duration,
};

use nix::sys::resource::{Resource::RLIMIT_NOFILE, getrlimit, setrlimit};
use tokio::signal::unix::{SignalKind, signal};
use tokio_util::sync::CancellationToken;

use crate::failure::Failure;

/// How long a command may take to stop once it has been told to.
const GRACE: Duration = Duration::from_secs(10);

/// Runs a command, giving it a token that SIGTERM or Ctrl-C cancels.
pub(crate) fn run(
    command: impl AsyncFnOnce(CancellationToken) -> Result<(), Failure>,
) -> Result<(), Failure> {
    let shutdown = CancellationToken::new();
    block_on(pin!(command(shutdown.clone())), shutdown)
}

/// It is not generic, so that the runtime is compiled once, and not for each command.
fn block_on(
    command: Pin<&mut dyn Future<Output = Result<(), Failure>>>,
    shutdown: CancellationToken,
) -> Result<(), Failure> {
    let cannot_start = |error| Failure::Other(format!("cannot start the runtime: {error}"));
    // Each car is a connection, and the usual soft limit of 1,024 would stop at 170 groups.
    let _ = getrlimit(RLIMIT_NOFILE).and_then(|(_, most)| setrlimit(RLIMIT_NOFILE, most, most));
    let runtime = hoistway_wire::runtime().map_err(cannot_start)?;
    let outcome = runtime.block_on(async {
        watch_signals(shutdown).map_err(cannot_start)?;
        command.await
    });
    // Dropping the runtime would wait for blocking tasks, such as a name lookup that hangs.
    runtime.shutdown_background();
    outcome
}

/// Runs a command that has nothing to put away, and drops it at a signal.
pub(crate) fn run_briefly(
    command: impl Future<Output = Result<(), Failure>>,
) -> Result<(), Failure> {
    run(async |shutdown| {
        let outcome = shutdown.run_until_cancelled(command).await;
        outcome.unwrap_or_else(|| Err(Failure::interrupted()))
    })
}

fn watch_signals(shutdown: CancellationToken) -> io::Result<()> {
    let mut terminate = signal(SignalKind::terminate())?;
    let mut interrupt = signal(SignalKind::interrupt())?;
    tokio::spawn(async move {
        tokio::select! {
            _ = terminate.recv() => {}
            _ = interrupt.recv() => {}
        }
        shutdown.cancel();
        tokio::time::sleep(GRACE).await;
        tracing::error!("still running {} s after the signal to stop", GRACE.as_secs());
        process::exit(1);
    });
    Ok(())
}
