//! The memory of one office through a day.

use std::{thread, time::Duration};

use anyhow::{Result, anyhow, ensure};
use tokio::runtime::Runtime;

use crate::{
    controller::{Setup, build_dir},
    remote::Remote,
};

const TIME_SCALE: f64 = 400.0;

pub(crate) fn print(runtime: &Runtime) -> Result<()> {
    let controller = Setup { time_scale: TIME_SCALE, ..Setup::ONE_OFFICE }.start(&build_dir()?)?;
    let remote =
        runtime.block_on(Remote::join(&controller, &controller.reached_as("panel")?, 0))?;
    let run = thread::spawn(|| remote.play(24.0 * 60.0));
    let mut cells = String::new();
    for _ in 0..6 {
        thread::sleep(Duration::from_secs_f64(4.0 * 3600.0 / TIME_SCALE));
        cells += &format!(" {:.1} |", controller.process.memory_mb("VmRSS")?);
    }
    let played = run.join().map_err(|_| anyhow!("the group's thread panicked"))??;
    ensure!(played.undelivered == 0, "{} people were not delivered", played.undelivered);
    println!("\n## One office through a day of lunch traffic\n");
    println!(
        "| hours | 4 | 8 | 12 | 16 | 20 | 24 |\n|---|---|---|---|---|---|---|\n| memory, MB |{cells}"
    );
    Ok(())
}
