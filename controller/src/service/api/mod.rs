//! The gRPC services. They check each request, and pass it to its group's task.

mod calls;
mod cars;
mod groups;

use std::{collections::BTreeMap, sync::Arc};

use hoistway_proto::v1::{
    call_service_server::{self, CallServiceServer},
    car_service_server::{self, CarServiceServer},
    group_service_server::{self, GroupServiceServer},
};
use hoistway_wire::{BadField, MAX_REQUEST_BYTES, decode};
use tonic::{Response, Status, service::Routes};
use tonic_health::{ServingStatus, pb::health_server};
use tonic_reflection::server::{Builder, Error};

use super::host::Handle;

const SERVICES: [&str; 4] = [
    call_service_server::SERVICE_NAME,
    car_service_server::SERVICE_NAME,
    group_service_server::SERVICE_NAME,
    health_server::SERVICE_NAME,
];
/// The longest request id or instance id.
const MAX_ID_BYTES: usize = 128;
const MAX_NAME_BYTES: usize = 256;
/// The most group names that an error lists.
const NAMES_SHOWN: usize = 8;

type Reply<T> = Result<Response<T>, Status>;

/// The groups, by name.
#[derive(Clone)]
pub(super) struct Api(pub(super) Arc<BTreeMap<String, Handle>>);

impl Api {
    /// Our three services, with health and both versions of reflection.
    pub(super) async fn routes(self) -> Result<Routes, Error> {
        let (reporter, health) = tonic_health::server::health_reporter();
        for name in SERVICES {
            reporter.set_service_status(name, ServingStatus::Serving).await;
        }
        // Named one by one, since the descriptors also hold the service of simulated cars.
        let reflection = || {
            (SERVICES.into_iter().fold(Builder::configure(), Builder::with_service_name))
                .register_encoded_file_descriptor_set(hoistway_proto::DESCRIPTORS)
                .register_encoded_file_descriptor_set(tonic_health::pb::FILE_DESCRIPTOR_SET)
        };
        let limit = MAX_REQUEST_BYTES;
        Ok(Routes::new(health.max_decoding_message_size(limit))
            .add_service(reflection().build_v1()?.max_decoding_message_size(limit))
            .add_service(reflection().build_v1alpha()?.max_decoding_message_size(limit))
            .add_service(CallServiceServer::new(self.clone()).max_decoding_message_size(limit))
            .add_service(CarServiceServer::new(self.clone()).max_decoding_message_size(limit))
            .add_service(GroupServiceServer::new(self).max_decoding_message_size(limit)))
    }

    /// The group that a request's `field` names. No name means the only one.
    fn group(&self, field: &str, name: &str) -> Result<&Handle, Status> {
        let found = match decode::text(field, name, MAX_NAME_BYTES)? {
            "" if self.0.len() == 1 => self.0.values().next(),
            name => self.0.get(name),
        };
        found.ok_or_else(|| {
            let names: Vec<&str> = self.0.keys().take(NAMES_SHOWN).map(String::as_str).collect();
            let more = if self.0.len() > NAMES_SHOWN { " and others" } else { "" };
            let known = format!("this controller has {}{more}", names.join(", "));
            if name.is_empty() {
                BadField::new(field, format!("is required, since {known}")).into()
            } else {
                Status::not_found(format!("{field}: no group {name:?} ({known})"))
            }
        })
    }
}
