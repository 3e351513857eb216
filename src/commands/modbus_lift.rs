use std::path::PathBuf;

use clap::Args;
use hoistway_dispatch::Settings;
use hoistway_modbus::lift::Lift;
use hoistway_model::BuildingFile;

use crate::{
    failure::Failure,
    flags::{self, MapFlag, TrafficFlags},
    play,
    warnings::Warnings,
};

/// Run a simulated lift group that speaks Modbus TCP, to try a gateway on
#[derive(Args)]
#[command(after_help = "\
It has a control of its own, which serves the hall buttons whenever no gateway does. With no traffic it
stands empty until Ctrl-C. Otherwise it ends when everyone has arrived, and reports their waits.

Example:
  hoistway modbus-lift --building examples/modbus/site.toml --map examples/modbus/map.toml --pattern lunch")]
pub(crate) struct ModbusLift {
    /// A building file, or office, flats or hotel
    #[arg(long, value_name = "B")]
    building: PathBuf,
    #[command(flatten)]
    map: MapFlag,
    /// Building seconds in each wall second; give the controller the same
    #[arg(long, value_name = "N", default_value_t = 1.0, value_parser = flags::time_scale)]
    time_scale: f64,
    /// Print the report as one JSON document
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    traffic: TrafficFlags,
    /// Seeds generated traffic
    #[arg(long, value_name = "N", default_value_t = Settings::default().seed)]
    seed: u64,
}

impl ModbusLift {
    pub(super) async fn run(self) -> Result<(), Failure> {
        let building = BuildingFile::open(&self.building)?.building;
        let traffic = self.traffic.is_given().then(|| self.traffic.trips(&building, self.seed));
        let (trips, inputs) = traffic.transpose()?.unzip();
        let lift = Lift::open(self.map.open()?, &building).await.map_err(Failure::bad_input)?;
        tracing::info!(passengers = trips.as_ref().map_or(0, Vec::len), "the devices answer");
        let run = play::play_on(&lift, trips, self.time_scale).await?;
        inputs.map_or(Ok(()), |inputs| play::report(&run, &inputs, Warnings::default(), self.json))
    }
}
