use std::{path::PathBuf, time::Duration};

use clap::Args;
use hoistway_gateway::Map;
use hoistway_modbus::{
    Config,
    check::{ASSUMED_FLOORS, Checker, Reading, find_building},
};
use hoistway_model::{Building, BuildingFile};
use tokio::signal::unix::{SignalKind, signal};
use tokio_util::sync::CancellationToken;

use crate::{
    failure::{Failure, one_line},
    flags::{ControllerFlags, MapFlag},
    output,
};

const FOLLOW_PERIOD: Duration = Duration::from_millis(100);

/// Connect real cars and hall buttons to a controller, over Modbus
#[derive(Args)]
#[command(after_help = "\
Examples:
  hoistway gateway --map map.toml --check --building site.toml
  hoistway gateway --map map.toml --watch-only
  hoistway gateway --map map.toml --controller 127.0.0.1:7400")]
pub(crate) struct Gateway {
    #[command(flatten)]
    map: MapFlag,
    #[command(flatten)]
    controller: ControllerFlags,

    /// Send no write request to any device, whatever the controller does
    #[arg(long)]
    watch_only: bool,

    /// The devices are simulated, so accept a time scale other than 1
    #[arg(long)]
    simulated: bool,

    /// Only print what each entry of the map reads, and write nothing
    #[arg(long)]
    check: bool,

    /// With --check: go on, and print each entry that changes, until Ctrl-C
    #[arg(long, requires = "check")]
    follow: bool,

    /// With --check: the building file [default: the controller's, if one answers]
    #[arg(long, value_name = "B", requires = "check")]
    building: Option<PathBuf>,
}

impl Gateway {
    pub(super) async fn run(self, shutdown: CancellationToken) -> Result<(), Failure> {
        let map = self.map.open()?;
        if self.check {
            return shutdown.run_until_cancelled(self.check(&map)).await.unwrap_or(Ok(()));
        }
        // There is nothing to reload, and the signal's own action would leave the outputs on.
        let _ignored = signal(SignalKind::hangup()).map_err(Failure::other)?;
        let (controllers, is_watching, is_simulated) =
            (self.controller.controllers()?, self.watch_only, self.simulated);
        let config = Config { map, controllers, is_watching, is_simulated };
        hoistway_modbus::run(config, shutdown).await.map_err(Failure::bad_input)
    }

    async fn check(&self, map: &Map) -> Result<(), Failure> {
        let building = match &self.building {
            Some(name) => Some(Building::clone(&BuildingFile::open(name)?.building)),
            None => find_building(&self.controller.controllers()?, map).await,
        };
        match &building {
            Some(building) => map.check(building).map_err(Failure::bad_input)?,
            None => tracing::warn!(
                "no --building and no controller, so floors count from #0, rows end after {ASSUMED_FLOORS} bits, and outputs may yet overlap"
            ),
        }
        let checker = Checker::new(map, building.as_ref());
        let readings = checker.read().await;
        output::print(output::titled_table(
            ["Of", "Entry", "Address", "Reads", "Means"],
            readings.iter().map(cells),
        ))?;
        if self.follow {
            follow(&checker, readings).await;
            return Ok(());
        }
        match readings.iter().filter(|reading| reading.meaning.is_err()).count() {
            0 => Ok(()),
            failed => Err(Failure::Other(format!(
                "{failed} of {} entries cannot be read, or read nonsense",
                readings.len()
            ))),
        }
    }
}

/// Prints each entry that changes, for as long as anyone reads.
async fn follow(checker: &Checker<'_>, mut readings: Vec<Reading>) {
    loop {
        tokio::time::sleep(FOLLOW_PERIOD).await;
        let before = std::mem::replace(&mut readings, checker.read().await);
        for reading in readings.iter().filter(|reading| !before.contains(reading)) {
            let [station, entry, _, raw, meaning] = cells(reading);
            if !output::is_read(format_args!(" {station}: {entry} reads {raw}: {meaning}\n")) {
                return;
            }
        }
    }
}

fn cells(Reading { station, entry, place, raw, meaning }: &Reading) -> [String; 5] {
    let meaning = meaning.clone().unwrap_or_else(|cause| format!("FAILED: {cause}"));
    [station, *entry, place, raw, &meaning].map(one_line)
}
