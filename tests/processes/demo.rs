//! `demo` runs a whole group and leaves nothing behind.
//!
//! Its agents share its standard error, so `finish` returns only once they have all gone.

use std::fs;

use nix::sys::signal::Signal;
use tempfile::TempDir;

use crate::harness::{Process, hoistway};

fn running_demo() -> Process {
    let mut command = hoistway("demo --time-scale 1 --log-format json --log-level info");
    let demo = Process::start(command.env("TMPDIR", env!("CARGO_TARGET_TMPDIR")));
    demo.logged("playing passengers");
    demo
}

#[test]
fn it_delivers_everyone_and_leaves_no_file() {
    let scratch = TempDir::new().unwrap();
    let mut command = hoistway("demo --minutes 2 --time-scale 40 --json");
    // An agent that inherited these could not start.
    command.env("HOISTWAY_GROUP", "elsewhere").env("HOISTWAY_LISTEN", "nonsense");
    command.env("TMPDIR", scratch.path()).current_dir(&scratch);
    let report = Process::start(&mut command).finish().json();
    assert!(report["passengers"].as_u64().unwrap() > 20, "{report}");
    assert_eq!(report["delivered"], report["passengers"]);
    assert_eq!(fs::read_dir(&scratch).unwrap().count(), 0);
}

#[test]
fn ctrl_c_ends_every_process_and_counts_as_an_unfinished_run() {
    let demo = running_demo();
    demo.press_ctrl_c();
    let finished = demo.finish();
    assert_eq!(finished.code, Some(1), "{finished:#?}");
    assert!(finished.stderr.lines().last().unwrap().starts_with("error: "), "{finished:#?}");
}

#[test]
fn the_agents_end_even_when_the_demo_is_killed() {
    let demo = running_demo();
    demo.signal(Signal::SIGKILL);
    assert_eq!(demo.finish().code, None);
}
