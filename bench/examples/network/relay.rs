//! Passes connections on to a server, and can stop reading what the server sends.

use std::{io, net::SocketAddr};

use tokio::{
    io::copy,
    net::{TcpListener, TcpStream},
    sync::watch,
    task::JoinSet,
};

/// Its connections end when it is dropped.
pub(crate) struct Relay {
    pub(crate) address: SocketAddr,
    stop: watch::Sender<()>,
    _accepting: JoinSet<()>,
}

impl Relay {
    pub(crate) async fn to(server: &str) -> io::Result<Self> {
        let (listener, server) = (TcpListener::bind("127.0.0.1:0").await?, server.to_owned());
        let (address, (stop, stopped)) = (listener.local_addr()?, watch::channel(()));
        let mut accepting = JoinSet::new();
        accepting.spawn(async move {
            let mut connections = JoinSet::new();
            while let Ok((client, _)) = listener.accept().await {
                connections.spawn(pass_on(client, server.clone(), stopped.clone()));
            }
        });
        Ok(Self { address, stop, _accepting: accepting })
    }

    pub(crate) fn stop_reading_server(&self) {
        self.stop.send_replace(());
    }
}

async fn pass_on(
    mut client: TcpStream,
    server: String,
    mut stopped: watch::Receiver<()>,
) -> io::Result<()> {
    let mut server = TcpStream::connect(server).await?;
    client.set_nodelay(true)?;
    server.set_nodelay(true)?;
    let ((mut from_client, mut to_client), (mut from_server, mut to_server)) =
        (client.split(), server.split());
    let replies = async {
        tokio::select! {
            ended = copy(&mut from_server, &mut to_client) => ended,
            _ = stopped.changed() => Ok(0),
        }
    };
    tokio::try_join!(copy(&mut from_client, &mut to_server), replies).map(drop)
}
