//! Serves `CarService`, and hands over each stream as it is opened.

use hoistway_proto::current::v1::{
    JoinRequest, JoinResponse,
    car_service_server::{CarService, CarServiceServer},
};
use hoistway_wire::{MAX_REQUEST_BYTES, Peer};
use tokio::sync::mpsc;
use tokio_stream::wrappers::ReceiverStream;
use tonic::{Request, Response, Status, Streaming, codegen::BoxStream, service::Routes};

/// Both ends of a stream on which nothing has been said yet.
pub(crate) struct Stream {
    pub(crate) peer: Peer,
    pub(crate) inbound: Streaming<JoinRequest>,
    pub(crate) outbound: mpsc::Sender<Result<JoinResponse, Status>>,
}

struct Lobby(mpsc::Sender<Stream>);

pub(crate) fn routes() -> (Routes, mpsc::Receiver<Stream>) {
    let (lobby, arrivals) = mpsc::channel(1);
    let service = CarServiceServer::new(Lobby(lobby)).max_decoding_message_size(MAX_REQUEST_BYTES);
    (Routes::new(service), arrivals)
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
