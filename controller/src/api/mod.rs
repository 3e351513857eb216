//! The gRPC services. They check each request and its sender, and pass it to its group's task.

mod calls;
mod cars;
mod cosimulation;
mod groups;
mod health;
mod journal;
pub(crate) mod requests;
mod reservations;

use axum::middleware::from_fn_with_state;
use hoistway_proto::v1::{
    call_service_server::{self, CallServiceServer},
    car_service_server::{self, CarServiceServer},
    cosimulation_service_server::{self, CosimulationServiceServer},
    group_service_server::{self, GroupServiceServer},
    journal_service_server::{self, JournalServiceServer},
    reservation_service_server::{self, ReservationServiceServer},
};
use hoistway_wire::{MAX_REQUEST_BYTES, Peer};
use tonic::{
    Request, Response, Status,
    service::{Routes, interceptor::InterceptedService},
};
use tonic_health::pb::health_server::{self, HealthServer};
use tonic_reflection::server::{Builder, Error};

use self::cosimulation::Cosimulations;
use super::{
    journal::refusals::{self, Via},
    shared::SharedState,
};

const SERVICES: [&str; 7] = [
    call_service_server::SERVICE_NAME,
    car_service_server::SERVICE_NAME,
    cosimulation_service_server::SERVICE_NAME,
    group_service_server::SERVICE_NAME,
    journal_service_server::SERVICE_NAME,
    reservation_service_server::SERVICE_NAME,
    health_server::SERVICE_NAME,
];

type Reply<T> = Result<Response<T>, Status>;

/// Our services, with health and both versions of reflection.
pub(crate) fn routes(shared: &SharedState) -> Result<Routes, Error> {
    // Named one by one, since the descriptors also hold the service of simulated cars.
    let reflection = || {
        (SERVICES.into_iter().fold(Builder::configure(), Builder::with_service_name))
            .register_encoded_file_descriptor_set(hoistway_proto::DESCRIPTORS)
            .register_encoded_file_descriptor_set(tonic_health::pb::FILE_DESCRIPTOR_SET)
    };
    let known = |request: Request<()>| Peer::of(&request).map(|_| request);
    let limit = MAX_REQUEST_BYTES;
    let routes = Routes::new(HealthServer::new(shared.clone()).max_decoding_message_size(limit))
        .add_service(InterceptedService::new(
            reflection().build_v1()?.max_decoding_message_size(limit),
            known,
        ))
        .add_service(InterceptedService::new(
            reflection().build_v1alpha()?.max_decoding_message_size(limit),
            known,
        ))
        .add_service(CallServiceServer::new(shared.clone()).max_decoding_message_size(limit))
        .add_service(CarServiceServer::new(shared.clone()).max_decoding_message_size(limit))
        .add_service(
            CosimulationServiceServer::new(Cosimulations::default())
                .max_decoding_message_size(limit),
        )
        .add_service(GroupServiceServer::new(shared.clone()).max_decoding_message_size(limit))
        .add_service(ReservationServiceServer::new(shared.clone()).max_decoding_message_size(limit))
        .add_service(JournalServiceServer::new(shared.clone()).max_decoding_message_size(limit));
    let refusals = from_fn_with_state((shared.journal.clone(), Via::Api), refusals::record);
    Ok(routes.into_axum_router().layer(refusals).into())
}
