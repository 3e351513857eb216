//! How fast one office with keypads fills an etcd that is never compacted.

use std::{thread, time::Duration};

use anyhow::{Context, Result, anyhow, ensure};
use tokio::runtime::Runtime;

use crate::{
    controller::{Setup, build_dir},
    remote::Remote,
};

/// By then the group has as many receipts as it ever keeps. It runs in real time, since changes are
/// gathered into one write by the wall clock.
const WARM_UP: Duration = Duration::from_secs(15 * 60);
const MEASURED: Duration = Duration::from_secs(5 * 60);

pub(crate) fn print(runtime: &Runtime) -> Result<()> {
    let setup = Setup { has_keypads: true, has_etcd: true, ..Setup::ONE_OFFICE };
    let controller = setup.start(&build_dir()?)?;
    let etcd = controller.etcd.as_ref().context("no etcd")?;
    let remote =
        runtime.block_on(Remote::join(&controller, &controller.reached_as("panel")?, 0))?;
    let run = thread::spawn(|| remote.play((WARM_UP + MEASURED).as_secs_f64() / 60.0));
    let [before, after] = [WARM_UP, MEASURED].map(|spell| {
        thread::sleep(spell);
        etcd.size_bytes()
    });
    let played = run.join().map_err(|_| anyhow!("the group's thread panicked"))??;
    ensure!(played.undelivered == 0, "{} people were not delivered", played.undelivered);
    let rate = (after? - before?) / 1e3 / MEASURED.as_secs_f64();
    println!("\n## etcd\n\nOne office with keypads at lunch adds {rate:.1} KB a second.");
    Ok(())
}
