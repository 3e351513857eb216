//! What a gateway costs while it works eight cars through lunch, in real time.

use std::{
    fs,
    net::TcpListener,
    path::Path,
    process::{Command, Stdio},
    thread::sleep,
    time::Duration,
};

use anyhow::{Context, Result, ensure};
use hoistway_model::BUILT_IN;

use crate::{
    controller::build_dir,
    process::{Process, processor_s},
};

const MAP: &str = include_str!("../../../examples/modbus/map.toml");
const CARS: [&str; 8] = ["A", "B", "C", "D", "E", "F", "G", "H"];
const MEASURED: Duration = Duration::from_secs(120);

pub(crate) fn print() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let (devices, controller) = (free_address()?, free_address()?);
    let office = BUILT_IN[0].1.replace("\"F\"", "\"F\", \"G\", \"H\"");
    fs::write(folder.path().join("office.toml"), office)?;
    fs::write(folder.path().join("map.toml"), map()?.replace("127.0.0.1:5020", &devices))?;

    let start = |line: &str| start(folder.path(), line);
    let _lift = start("modbus-lift --building office.toml --map map.toml --pattern lunch")?;
    let _controller = start(&format!(
        "controller --building office.toml --data-dir data --listen {controller} --http 127.0.0.1:0"
    ))?;
    let mut gateway = start(&format!("gateway --map map.toml --controller {controller}"))?;
    sleep(MEASURED);
    ensure!(gateway.0.try_wait()?.is_none(), "the gateway has exited");

    let percent = 100.0 * processor_s(gateway.0.id())? / MEASURED.as_secs_f64();
    println!("\n## A gateway for eight cars, each read every 100 ms\n");
    println!("| of a core, % | most memory, MB |\n|---|---|");
    println!("| {percent:.1} | {:.0} |", gateway.memory_mb("VmHWM")?);
    Ok(())
}

/// The example's first car eight times, each as a unit of its own, and its landings.
fn map() -> Result<String> {
    let car = MAP.split("[[cars]]").nth(1).context("the example has no car")?;
    let (_, landings) = MAP.split_once("[landings]").context("the example has no landings")?;
    let cars = CARS.iter().zip(1..).map(|(id, unit)| {
        let own = car.replace("\"A\"", &format!("{id:?}")).replace("/1\"", &format!("/{unit}\""));
        format!("[[cars]]{own}")
    });
    Ok(cars.chain([format!("[landings]{landings}")]).collect())
}

fn free_address() -> Result<String> {
    Ok(TcpListener::bind("127.0.0.1:0")?.local_addr()?.to_string())
}

/// Only its warnings are shown.
fn start(folder: &Path, line: &str) -> Result<Process> {
    let mut command = Command::new(build_dir()?.join("hoistway"));
    command.current_dir(folder).args(line.split(' ')).arg("--log-level=warn").stdout(Stdio::null());
    Ok(Process(command.spawn().context("cannot start hoistway")?))
}
