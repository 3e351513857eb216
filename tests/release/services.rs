//! Every service of the release, implemented, served and called.

use hoistway_proto::{sim::v1::*, v1::*};
use tokio_stream::{Once, once};
use tonic::{
    Request, Response, Status, Streaming,
    transport::{Channel, Server, server::TcpIncoming},
};

type Reply<T> = Result<Response<T>, Status>;

/// Refuses each request with the name of the method that it reached.
struct Names;

macro_rules! implement {
    ($service:path {
        $(type $stream:ident = $item:ty;)?
        $(fn $method:ident($request:ty) -> $reply:ty;)+
    }) => {
        #[tonic::async_trait]
        impl $service for Names {
            $(type $stream = Once<Result<$item, Status>>;)?
            $(async fn $method(&self, _: Request<$request>) -> Reply<$reply> {
                Err(Status::aborted(stringify!($method)))
            })+
        }
    };
}

implement!(call_service_server::CallService {
    fn place_hall_call(PlaceHallCallRequest) -> PlaceHallCallResponse;
    fn cancel_hall_call(CancelHallCallRequest) -> CancelHallCallResponse;
    fn place_car_call(PlaceCarCallRequest) -> PlaceCarCallResponse;
});

implement!(car_service_server::CarService {
    type JoinStream = JoinResponse;
    fn join(Streaming<JoinRequest>) -> Self::JoinStream;
});

implement!(cosimulation_service_server::CosimulationService {
    type CosimulateStream = CosimulateResponse;
    fn cosimulate(Streaming<CosimulateRequest>) -> Self::CosimulateStream;
});

implement!(group_service_server::GroupService {
    type WatchGroupStream = WatchGroupResponse;
    fn list_groups(ListGroupsRequest) -> ListGroupsResponse;
    fn get_group(GetGroupRequest) -> GetGroupResponse;
    fn watch_group(WatchGroupRequest) -> Self::WatchGroupStream;
    fn set_car_in_group(SetCarInGroupRequest) -> SetCarInGroupResponse;
    fn set_fire_recall(SetFireRecallRequest) -> SetFireRecallResponse;
});

implement!(passenger_service_server::PassengerService {
    type RideStream = RideResponse;
    fn ride(Streaming<RideRequest>) -> Self::RideStream;
    fn set_condition(SetConditionRequest) -> SetConditionResponse;
});

async fn serve() -> Channel {
    let incoming = TcpIncoming::bind(([127, 0, 0, 1], 0).into()).unwrap();
    let url = format!("http://{}", incoming.local_addr().unwrap());
    let server = Server::builder()
        .add_service(call_service_server::CallServiceServer::new(Names))
        .add_service(car_service_server::CarServiceServer::new(Names))
        .add_service(cosimulation_service_server::CosimulationServiceServer::new(Names))
        .add_service(group_service_server::GroupServiceServer::new(Names))
        .add_service(passenger_service_server::PassengerServiceServer::new(Names));
    tokio::spawn(server.serve_with_incoming(incoming));
    Channel::from_shared(url).unwrap().connect().await.unwrap()
}

macro_rules! reaches {
    ($client:ident.$method:ident($request:expr) -> $reply:ty) => {
        let reply: Reply<$reply> = $client.$method($request).await;
        assert_eq!(reply.unwrap_err().message(), stringify!($method));
    };
}

#[tokio::test]
async fn each_client_reaches_an_impl_that_needs_no_further_method() {
    let channel = serve().await;

    let mut calls = call_service_client::CallServiceClient::new(channel.clone());
    reaches!(calls.place_hall_call(PlaceHallCallRequest::default()) -> PlaceHallCallResponse);
    reaches!(calls.cancel_hall_call(CancelHallCallRequest::default()) -> CancelHallCallResponse);
    reaches!(calls.place_car_call(PlaceCarCallRequest::default()) -> PlaceCarCallResponse);

    let mut cars = car_service_client::CarServiceClient::new(channel.clone());
    reaches!(cars.join(once(JoinRequest::default())) -> Streaming<JoinResponse>);

    let mut steps = cosimulation_service_client::CosimulationServiceClient::new(channel.clone());
    reaches!(steps.cosimulate(once(CosimulateRequest::default())) -> Streaming<CosimulateResponse>);

    let mut groups = group_service_client::GroupServiceClient::new(channel.clone());
    reaches!(groups.list_groups(ListGroupsRequest::default()) -> ListGroupsResponse);
    reaches!(groups.get_group(GetGroupRequest::default()) -> GetGroupResponse);
    reaches!(groups.watch_group(WatchGroupRequest::default()) -> Streaming<WatchGroupResponse>);
    reaches!(groups.set_car_in_group(SetCarInGroupRequest::default()) -> SetCarInGroupResponse);
    reaches!(groups.set_fire_recall(SetFireRecallRequest::default()) -> SetFireRecallResponse);

    let mut people = passenger_service_client::PassengerServiceClient::new(channel);
    reaches!(people.ride(once(RideRequest::default())) -> Streaming<RideResponse>);
    reaches!(people.set_condition(SetConditionRequest::default()) -> SetConditionResponse);
}
