use clap::Args;
use hoistway_model::Condition;
use hoistway_proto::sim::v1::{
    SetConditionRequest, passenger_service_client::PassengerServiceClient,
};
use hoistway_wire::encode;

use crate::{
    failure::Failure,
    output,
    remote::{Remote, RemoteFlags},
};

/// Give a running simulated car a defect or a mode
#[derive(Args)]
#[command(after_help = "Examples:\n  hoistway fault A blocked-doors\n  hoistway fault A normal")]
pub(crate) struct Fault {
    /// The car's id
    car: String,

    /// blocked-doors, stall, deaf, inspection, fire-recall, or normal to end any of them
    condition: Condition,

    #[command(flatten)]
    remote: RemoteFlags,
}

impl Fault {
    pub(super) async fn run(self) -> Result<(), Failure> {
        let remote = Remote::find(self.remote).await?;
        let status = remote.cars.get(remote.building.car_named(&self.car)?.index());
        let status = status.filter(|car| car.connected && !car.passenger_url.is_empty());
        let absent = || Failure::BadInput(format!("no simulated agent runs car {:?}", self.car));
        let url = &status.ok_or_else(absent)?.passenger_url;
        let channel = remote.controllers.connect_to_car(url).await.map_err(Failure::other)?;

        let condition = encode::condition(self.condition).into();
        let request = SetConditionRequest { car: self.car.clone(), condition };
        PassengerServiceClient::new(channel).set_condition(request).await?;
        output::print(format_args!(
            "{}: car {} is set to {}",
            remote.name(),
            self.car,
            self.condition
        ))
    }
}
