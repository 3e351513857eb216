//! The controller's memory while clients open streams and read nothing from them.

use std::{any::Any, net::SocketAddr, path::Path, time::Duration};

use anyhow::Result;
use futures_util::future::try_join_all;
use hoistway_proto::v1::{
    FollowJournalRequest, SetCarInGroupRequest, WatchGroupRequest,
    group_service_client::GroupServiceClient, journal_service_client::JournalServiceClient,
};
use tokio::{
    runtime::Runtime,
    task::JoinSet,
    time::{interval, sleep, timeout},
};
use tonic::transport::Channel;
use tonic_health::pb::{HealthCheckRequest, health_client::HealthClient};

use crate::{controller::Setup, relay::Relay};

/// With the next two, 1,000 streams, within the limits of a group and of a connection.
const GROUPS: usize = 2;
const CONNECTIONS_PER_GROUP: usize = 5;
const STREAMS_PER_CONNECTION: usize = 100;
/// Between two changes in a group. An office at lunch has far fewer.
const CHANGE_PERIOD: Duration = Duration::from_millis(10);
/// Counted in changes, so that a slow host does the same work. They take a minute on a fast one.
const SAMPLES: usize = 4;
const CHANGES_PER_SAMPLE: usize = 1500;
/// Within the time after which the controller pings a silent client.
const ASKING_PERIOD: Duration = Duration::from_secs(5);
/// What a client lets HTTP/2 send ahead of its reading. With a narrow window, nearly all of a stream
/// has to wait at the controller.
const NARROW_WINDOW_BYTES: u32 = 1024;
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
    /// It has asked for all that there is, and stops reading its socket. It goes on sending
    /// requests, so the controller does not take it for dead.
    Deaf,
}

pub(crate) fn print(runtime: &Runtime) -> Result<()> {
    println!("\n## 1,000 streams that nobody reads: the controller's memory, in MB\n");
    println!("| stream | client | before | after 1,500 changes | 3,000 | 4,500 | 6,000 | most |");
    println!("{}|", "|---".repeat(8));
    for (method, client) in [
        (Method::WatchGroup, Client::Stalled),
        (Method::WatchGroup, Client::Deaf),
        (Method::FollowJournal, Client::Stalled),
        (Method::FollowJournal, Client::Deaf),
        (Method::Health, Client::Stalled),
    ] {
        let memory_mb = runtime.block_on(measure(method, client))?;
        let cells: Vec<_> = memory_mb.iter().map(|mb| format!("{mb:.0}")).collect();
        println!("| {method:?} | {client:?} | {} |", cells.join(" | "));
    }
    Ok(())
}

async fn measure(method: Method, client: Client) -> Result<Vec<f64>> {
    let controller = Setup { groups: GROUPS, ..Setup::ONE_OFFICE }.start(Path::new("/dev/shm"))?;
    let mut memory_mb = vec![controller.process.memory_mb("VmRSS")?];
    let relay = Relay::to(&controller.address).await?;
    let (channels, _streams) = open_all(relay.address, method, client).await?;
    let mut chatter = JoinSet::new();
    if let Client::Deaf = client {
        relay.stop_reading_server();
        chatter.extend(channels.into_iter().map(keep_asking));
    }
    let operator = controller.reached_as("operator")?.connect().await?;
    for _ in 0..SAMPLES {
        change_groups(&operator).await?;
        memory_mb.push(controller.process.memory_mb("VmRSS")?);
    }
    memory_mb.push(controller.process.memory_mb("VmHWM")?);
    Ok(memory_mb)
}

/// Takes a car of each group out and puts it back, until the next sample. Each time, that is one
/// update for a watcher and one event for a follower.
async fn change_groups(operator: &Channel) -> Result<()> {
    let mut ticks = interval(CHANGE_PERIOD);
    for change in 0..CHANGES_PER_SAMPLE {
        ticks.tick().await;
        let in_group = Some(change % 2 == 1);
        let set = async |group: usize| {
            let request =
                SetCarInGroupRequest { group: group.to_string(), car: "A".into(), in_group };
            GroupServiceClient::new(operator.clone()).set_car_in_group(request).await
        };
        try_join_all((0..GROUPS).map(set)).await?;
    }
    Ok(())
}

async fn keep_asking(channel: Channel) {
    let mut health = HealthClient::new(channel);
    loop {
        if timeout(ASKING_PERIOD, health.check(HealthCheckRequest::default())).await.is_ok() {
            sleep(ASKING_PERIOD).await;
        }
    }
}

/// The connections, and their streams, which stay open for as long as they are kept.
async fn open_all(
    address: SocketAddr,
    method: Method,
    client: Client,
) -> Result<(Vec<Channel>, Vec<Box<dyn Any>>)> {
    let window_bytes = match client {
        Client::Stalled => NARROW_WINDOW_BYTES,
        Client::Deaf => WIDEST_WINDOW_BYTES,
    };
    let endpoint = Channel::from_shared(format!("http://{address}"))?
        .initial_stream_window_size(window_bytes)
        .initial_connection_window_size(WIDEST_WINDOW_BYTES);
    let (mut channels, mut streams) = (Vec::new(), Vec::new());
    for connection in 0..GROUPS * CONNECTIONS_PER_GROUP {
        let channel = endpoint.connect().await?;
        for _ in 0..STREAMS_PER_CONNECTION {
            streams.push(open(channel.clone(), method, (connection % GROUPS).to_string()).await?);
        }
        channels.push(channel);
    }
    Ok((channels, streams))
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
