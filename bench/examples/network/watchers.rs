//! The controller's memory while clients open streams and read nothing from them.

use std::{any::Any, path::Path, time::Duration};

use anyhow::Result;
use futures_util::future::try_join_all;
use hoistway_proto::v1::{
    FollowJournalRequest, SetCarInGroupRequest, WatchGroupRequest,
    group_service_client::GroupServiceClient, journal_service_client::JournalServiceClient,
};
use tokio::{
    runtime::{Builder, Runtime},
    time::{Instant, interval},
};
use tonic::transport::Channel;
use tonic_health::pb::{HealthCheckRequest, health_client::HealthClient};

use crate::controller::Setup;

/// With the next two, 1,000 streams, within the limits of a group and of a connection.
const GROUPS: usize = 2;
const CONNECTIONS_PER_GROUP: usize = 5;
const STREAMS_PER_CONNECTION: usize = 100;
/// Between two changes in a group. An office at lunch has far fewer.
const CHANGE_PERIOD: Duration = Duration::from_millis(10);
const SAMPLES: u32 = 4;
const SAMPLE_PERIOD: Duration = Duration::from_secs(15);
/// What HTTP/2 lets a server send unasked, by default and at most.
const USUAL_WINDOW_BYTES: u32 = 65_535;
const WIDEST_WINDOW_BYTES: u32 = (1 << 31) - 1;

#[derive(Clone, Copy, Debug)]
enum Method {
    WatchGroup,
    FollowJournal,
    Health,
}

#[derive(Clone, Copy, Debug)]
enum Client {
    /// It answers pings, and takes no message from its streams.
    Stalled,
    /// It has asked for all that there is, and then stops reading its socket.
    Frozen,
}

pub(crate) fn print(runtime: &Runtime) -> Result<()> {
    println!("\n## 1,000 streams that nobody reads: the controller's memory, in MB\n");
    println!(
        "| stream | client | before | 15 s | 30 s | 45 s | 60 s | most | changes in a group |"
    );
    println!("{}|", "|---".repeat(9));
    for (method, client) in [
        (Method::WatchGroup, Client::Stalled),
        (Method::WatchGroup, Client::Frozen),
        (Method::FollowJournal, Client::Stalled),
        (Method::FollowJournal, Client::Frozen),
        (Method::Health, Client::Stalled),
    ] {
        let (memory_mb, changes) = measure(runtime, method, client)?;
        let cells: Vec<_> = memory_mb.iter().map(|mb| format!("{mb:.0}")).collect();
        println!("| {method:?} | {client:?} | {} | {changes} |", cells.join(" | "));
    }
    Ok(())
}

/// The memory at each sample, and how often a group has changed by the last.
fn measure(runtime: &Runtime, method: Method, client: Client) -> Result<(Vec<f64>, usize)> {
    let controller = Setup { groups: GROUPS, ..Setup::ONE_OFFICE }.start(Path::new("/dev/shm"))?;
    let mut memory_mb = vec![controller.process.memory_mb("VmRSS")?];

    // This one runs only within `block_on`, so its connections freeze once they are open.
    let frozen = Builder::new_current_thread().enable_all().build()?;
    let (clients, window_bytes) = match client {
        Client::Stalled => (runtime, USUAL_WINDOW_BYTES),
        Client::Frozen => (&frozen, WIDEST_WINDOW_BYTES),
    };
    let _streams = clients.block_on(open_all(&controller.address, method, window_bytes))?;

    let operator = runtime.block_on(controller.reached_as("operator")?.connect())?;
    let mut changes = 0;
    for _ in 0..SAMPLES {
        runtime.block_on(keep_changing(&operator, &mut changes))?;
        memory_mb.push(controller.process.memory_mb("VmRSS")?);
    }
    memory_mb.push(controller.process.memory_mb("VmHWM")?);
    Ok((memory_mb, changes))
}

/// Takes a car of each group out and puts it back, until the next sample. Each time, that is one
/// update for a watcher and one event for a follower.
async fn keep_changing(operator: &Channel, changes: &mut usize) -> Result<()> {
    let (end, mut ticks) = (Instant::now() + SAMPLE_PERIOD, interval(CHANGE_PERIOD));
    while Instant::now() < end {
        ticks.tick().await;
        let in_group = Some(*changes % 2 == 1);
        let set = async |group: usize| {
            let request =
                SetCarInGroupRequest { group: group.to_string(), car: "A".into(), in_group };
            GroupServiceClient::new(operator.clone()).set_car_in_group(request).await
        };
        try_join_all((0..GROUPS).map(set)).await?;
        *changes += 1;
    }
    Ok(())
}

/// The streams stay open for as long as the result is kept.
async fn open_all(address: &str, method: Method, window_bytes: u32) -> Result<Vec<Box<dyn Any>>> {
    let endpoint = Channel::from_shared(format!("http://{address}"))?
        .initial_stream_window_size(window_bytes)
        .initial_connection_window_size(WIDEST_WINDOW_BYTES);
    let mut streams = Vec::new();
    for connection in 0..GROUPS * CONNECTIONS_PER_GROUP {
        let channel = endpoint.connect().await?;
        for _ in 0..STREAMS_PER_CONNECTION {
            streams.push(open(channel.clone(), method, (connection % GROUPS).to_string()).await?);
        }
    }
    Ok(streams)
}

async fn open(channel: Channel, method: Method, group: String) -> Result<Box<dyn Any>> {
    Ok(match method {
        Method::WatchGroup => Box::new(
            GroupServiceClient::new(channel).watch_group(WatchGroupRequest { group }).await?,
        ),
        Method::FollowJournal => {
            let request = FollowJournalRequest { group };
            Box::new(JournalServiceClient::new(channel).follow_journal(request).await?)
        }
        Method::Health => {
            // Anyone may ask, and the name may be as long as a request.
            let request = HealthCheckRequest { service: "x".repeat(60_000) };
            Box::new(HealthClient::new(channel).watch(request).await?)
        }
    })
}
