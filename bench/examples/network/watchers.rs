//! The controller's memory while clients open streams and read nothing from them.

use std::{any::Any, thread, time::Duration};

use anyhow::{Result, anyhow, ensure};
use hoistway_proto::v1::{
    FollowJournalRequest, WatchGroupRequest, group_service_client::GroupServiceClient,
    journal_service_client::JournalServiceClient,
};
use tokio::runtime::{Builder, Runtime};
use tonic::transport::Channel;
use tonic_health::pb::{HealthCheckRequest, health_client::HealthClient};

use crate::{
    controller::{Setup, build_dir},
    remote::Remote,
};

/// With the next two, 1,000 streams, within the limits of a group and of a connection.
const GROUPS: usize = 2;
const CONNECTIONS_PER_GROUP: usize = 5;
const STREAMS_PER_CONNECTION: usize = 100;
const TIME_SCALE: f64 = 30.0;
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
    println!("| stream | client | before | 15 s | 30 s | 45 s | 60 s | most |");
    println!("{}|", "|---".repeat(8));
    for (method, client) in [
        (Method::WatchGroup, Client::Stalled),
        (Method::WatchGroup, Client::Frozen),
        (Method::FollowJournal, Client::Stalled),
        (Method::FollowJournal, Client::Frozen),
        (Method::Health, Client::Stalled),
    ] {
        let memory_mb = measure(runtime, method, client)?;
        let cells: Vec<_> = memory_mb.iter().map(|mb| format!("{mb:.0}")).collect();
        println!("| {method:?} | {client:?} | {} |", cells.join(" | "));
    }
    Ok(())
}

/// The offices have lunch traffic meanwhile, and everyone must be delivered.
fn measure(runtime: &Runtime, method: Method, client: Client) -> Result<Vec<f64>> {
    let setup = Setup { groups: GROUPS, time_scale: TIME_SCALE, ..Setup::ONE_OFFICE };
    let controller = setup.start(&build_dir()?)?;
    let mut memory_mb = vec![controller.process.memory_mb("VmRSS")?];

    // This one runs only within `block_on`, so its connections freeze once they are open.
    let frozen = Builder::new_current_thread().enable_all().build()?;
    let (clients, window_bytes) = match client {
        Client::Stalled => (runtime, USUAL_WINDOW_BYTES),
        Client::Frozen => (&frozen, WIDEST_WINDOW_BYTES),
    };
    let _streams = clients.block_on(open_all(&controller.address, method, window_bytes))?;

    let minutes = (SAMPLES * SAMPLE_PERIOD).as_secs_f64() * TIME_SCALE / 60.0;
    let (panels, mut runs) = (controller.reached_as("panel")?, Vec::new());
    for group in 0..GROUPS {
        let remote = runtime.block_on(Remote::join(&controller, &panels, group))?;
        runs.push(thread::spawn(move || remote.play(minutes)));
    }
    for _ in 0..SAMPLES {
        thread::sleep(SAMPLE_PERIOD);
        memory_mb.push(controller.process.memory_mb("VmRSS")?);
    }
    for run in runs {
        let played = run.join().map_err(|_| anyhow!("a group's thread panicked"))??;
        ensure!(played.undelivered == 0, "{} people were not delivered", played.undelivered);
    }
    memory_mb.push(controller.process.memory_mb("VmHWM")?);
    Ok(memory_mb)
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
