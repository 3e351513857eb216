//! Serves `CarService`, and hands over each stream as it is opened.

use std::time::Duration;

use hoistway_proto::v1::{
    JoinRequest, JoinResponse,
    car_service_server::{CarService, CarServiceServer},
    join_request::Message,
};
use hoistway_wire::{Listener, MAX_REQUEST_BYTES, Peer, describe};
use tokio::{sync::mpsc, time::timeout};
use tokio_stream::wrappers::ReceiverStream;
use tonic::{Request, Response, Status, Streaming, codegen::BoxStream, service::Routes};

/// Both ends of a stream on which nothing has been said yet.
pub(crate) struct Stream {
    pub(crate) peer: Peer,
    pub(crate) inbound: Streaming<JoinRequest>,
    pub(crate) outbound: mpsc::Sender<Result<JoinResponse, Status>>,
}

impl Stream {
    /// The next thing that the car says.
    pub(crate) async fn next(&mut self) -> Result<Message, String> {
        let request = self.inbound.message().await.map_err(|status| describe(&status))?;
        request.ok_or("it closed its stream")?.message.ok_or("it sent an empty message".to_owned())
    }

    /// Ends it as a controller that stops does.
    pub(crate) fn hang_up(&self) {
        let _ = self.outbound.try_send(Err(Status::unavailable("a test of reconnecting")));
    }
}

struct Lobby(mpsc::Sender<Stream>);

/// The streams that cars open, and why others did not get so far.
pub(crate) struct Arrivals {
    streams: mpsc::Receiver<Stream>,
    refusals: Box<dyn Fn() -> Vec<String> + Send + Sync>,
}

impl Arrivals {
    pub(crate) async fn next(&mut self, limit: Duration) -> Result<Stream, String> {
        let stream = timeout(limit, self.streams.recv()).await.ok().flatten();
        let refusals = (self.refusals)();
        stream.ok_or_else(|| {
            let told = refusals.iter().map(|why| format!("; a TLS connection failed, as {why}"));
            format!("it opened no stream within {limit:?}{}", told.collect::<String>())
        })
    }
}

pub(crate) fn routes(listener: &Listener) -> (Routes, Arrivals) {
    let (lobby, streams) = mpsc::channel(1);
    let service = CarServiceServer::new(Lobby(lobby)).max_decoding_message_size(MAX_REQUEST_BYTES);
    (Routes::new(service), Arrivals { streams, refusals: Box::new(listener.refusals()) })
}

#[tonic::async_trait]
impl CarService for Lobby {
    async fn join(
        &self,
        request: Request<Streaming<JoinRequest>>,
    ) -> Result<Response<BoxStream<JoinResponse>>, Status> {
        let (outbound, responses) = mpsc::channel(64);
        let stream = Stream { peer: Peer::of(&request)?, inbound: request.into_inner(), outbound };
        self.0.try_send(stream).map_err(|_| Status::unavailable("one car is checked at a time"))?;
        Ok(Response::new(Box::pin(ReceiverStream::new(responses))))
    }
}
