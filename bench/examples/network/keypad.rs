//! From keying in a floor to the reply that names the car, with the store in memory.

use std::{
    collections::VecDeque,
    path::Path,
    time::{Duration, Instant},
};

use anyhow::Result;
use hoistway_group::MAX_DESTINATION_CALLS;
use hoistway_model::{BuildingFile, CarState, DestinationCall, Landing, Level};
use hoistway_proto::v1::{self, call_service_client::CallServiceClient};
use hoistway_wire::encode;
use tokio::time::sleep;

use crate::{controller::Setup, link, percentiles_ms};

const CALLS: usize = 1000;
/// Keeps the rate under the controller's limit.
const PAUSE: Duration = Duration::from_millis(4);
/// The cars stand still, and must not be found stuck for that.
const TIME_SCALE: f64 = 0.05;

pub(crate) async fn print() -> Result<()> {
    println!("\n## One destination call, in ms: median / 99th percentile\n");
    println!("| open calls | to the reply |\n|---|---|");
    for open in [30, MAX_DESTINATION_CALLS] {
        let [median, p99] = percentiles_ms(measure(open).await?);
        println!("| {open} | {median:.2} / {p99:.2} |");
    }
    Ok(())
}

/// After each call the oldest is cancelled, so that there are always so many.
async fn measure(open: usize) -> Result<Vec<Duration>> {
    let setup = Setup { has_keypads: true, time_scale: TIME_SCALE, ..Setup::ONE_OFFICE };
    let controller = setup.start(Path::new("/dev/shm"))?;
    let address = controller.reached_as("panel")?;
    let (building, mut cars) = (BuildingFile::open("office".as_ref())?.building, Vec::new());
    for car in building.car_ids() {
        let link = link::join(&address, (0, building.clone()), car, drop).await?;
        link.states.send(CarState::idle_at(Level(3 * car.0))).await?;
        cars.push(link);
    }
    let mut calls = CallServiceClient::new(address.connect().await?);
    let (floors, mut ids, mut times) = (building.landing_count(), VecDeque::new(), Vec::new());
    for number in 0..open + CALLS {
        let origin = 7 * number % floors;
        let [origin, destination] =
            [origin, (origin + 1 + number % (floors - 1)) % floors].map(|at| Landing(at as u8));
        let call = Some(encode::destination_call(DestinationCall::new(origin, destination)));
        sleep(PAUSE).await;
        let started = Instant::now();
        let request = v1::PlaceDestinationCallRequest {
            call,
            request_id: number.to_string(),
            ..Default::default()
        };
        ids.push_back(calls.place_destination_call(request).await?.into_inner().id);
        if ids.len() == open
            && let Some(id) = ids.pop_front()
        {
            times.push(started.elapsed());
            calls
                .cancel_destination_call(v1::CancelDestinationCallRequest {
                    id,
                    ..Default::default()
                })
                .await?;
        }
    }
    Ok(times)
}
