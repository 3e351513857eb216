use clap::Args;
use hoistway_dispatch::Settings;
use hoistway_loadgen::{Load, Target};
use tokio_util::sync::CancellationToken;

use crate::{
    failure::Failure,
    flags::{ControllerFlags, GroupFlag, HabitFlags, StuckButtonFlag, TrafficFlags},
    play,
    warnings::Warnings,
};

/// Play passengers against a running group, and report their waits
#[derive(Args)]
#[command(mut_arg("without_badges", |flag| flag.default_value("100").help("The people who have no badge for locked floors; below 100 it needs the role access")))]
#[command(group = TrafficFlags::required(), after_help = "\
Examples:
  hoistway loadgen --trace examples/office-lunch.csv
  hoistway loadgen --pattern morning --rate 120 --minutes 10 --json")]
pub(crate) struct Loadgen {
    #[command(flatten)]
    controller: ControllerFlags,
    #[command(flatten)]
    group: GroupFlag,
    /// Print the report as one JSON document
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    traffic: TrafficFlags,
    /// Seeds generated traffic
    #[arg(long, value_name = "N", default_value_t = Settings::default().seed)]
    seed: u64,
    #[command(flatten)]
    habits: HabitFlags,
    #[command(flatten)]
    stuck: StuckButtonFlag,
}

impl Loadgen {
    pub(super) async fn run(self, shutdown: CancellationToken) -> Result<(), Failure> {
        let controllers = self.controller.controllers()?;
        let search = Target::find(&controllers, &self.group.name);
        let found = shutdown.run_until_cancelled(search).await.ok_or_else(Failure::interrupted)?;
        let target = found.map_err(Failure::bad_input)?;
        let mut warnings = Warnings::default();
        let (trips, inputs) = self.traffic.trips(&target.building, self.seed)?;
        let habits = self.habits.habits(&target.building, &mut warnings);
        let load = Load {
            trips,
            habits,
            badges: target.building.landings().filter(|_| habits.without_badges < 100.0).collect(),
            seed: self.seed,
            stuck_buttons: self.stuck.buttons(&target.building)?,
        };
        let run = play::play(&target, load, shutdown).await;
        play::report(&run, &inputs, warnings, self.json)
    }
}
