use std::{net::SocketAddr, path::PathBuf, time::Duration};

use clap::Args;
use hoistway_car_check::{Subject, Verdict};
use hoistway_model::BuildingFile;
use hoistway_wire::Listener;
use serde_json::json;

use crate::{
    failure::Failure,
    flags::{self, ListenerFlags, TlsFlags},
    output,
};

/// Play the controller to a car of yours, and test each of its duties; the car will move
#[derive(Args)]
#[command(after_help = "Example:\n  hoistway check-car --building office --car A")]
pub(crate) struct CheckCar {
    /// A building file, or office, flats or hotel
    #[arg(long, value_name = "B", default_value = "office")]
    building: PathBuf,

    /// The car's id [default: whichever car joins]
    #[arg(long, value_name = "ID")]
    car: Option<String>,

    /// Where the car connects
    #[arg(long, value_name = "ADDR", default_value = "127.0.0.1:7400", value_parser = flags::address)]
    listen: SocketAddr,

    /// Building seconds in each wall second; a real car needs 1
    #[arg(long, value_name = "N", default_value_t = 1.0, value_parser = flags::time_scale)]
    time_scale: f64,

    /// How long to wait for the car to connect
    #[arg(long, value_name = "SECONDS", default_value_t = 60)]
    wait_s: u32,

    /// Print the verdicts as one JSON document
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    tls: TlsFlags,

    #[command(flatten)]
    listener: ListenerFlags,
}

impl CheckCar {
    pub(super) async fn run(self) -> Result<(), Failure> {
        let building = BuildingFile::open(&self.building)?.building;
        let car = self.car.map(|id| building.car_named(&id)).transpose()?;
        let security = self.listener.security(&self.tls, &flags::state_folder())?;
        let listener = Listener::bind(self.listen, security).await?;
        tracing::info!(address = %listener.address(), "waiting for the car");

        let patience = Duration::from_secs(self.wait_s.into());
        let subject = Subject { building, car, time_scale: self.time_scale, patience };
        let (mut verdicts, mut printed) = (Vec::new(), Ok(()));
        let tell = |verdict: Verdict| {
            if !self.json && printed.is_ok() {
                let mark = if verdict.passed { "pass" } else { "FAIL" };
                printed =
                    output::print(format_args!("{mark}  {:<14} {}", verdict.duty, verdict.reason));
            }
            verdicts.push(verdict);
        };
        let warnings = hoistway_car_check::run(subject, listener, tell).await;

        let failed: Vec<_> =
            verdicts.iter().filter(|each| !each.passed).map(|each| each.duty).collect();
        if self.json {
            let passed = failed.is_empty();
            printed = output::print_json(
                &json!({"passed": passed, "duties": verdicts, "warnings": warnings}),
            );
        } else {
            for warning in &warnings {
                printed = printed.and_then(|()| output::print(format_args!("warn  {warning}")));
            }
        }
        if failed.is_empty() {
            printed
        } else {
            Err(Failure::Other(format!("the car failed: {}", failed.join(", "))))
        }
    }
}
