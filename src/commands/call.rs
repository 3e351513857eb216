use clap::{ArgGroup, Args};
use hoistway_model::{DestinationCall, Direction, HallCall};
use hoistway_proto::v1::{PlaceDestinationCallRequest, PlaceHallCallRequest};
use hoistway_wire::encode;
use serde_json::json;

use crate::{
    failure::Failure,
    output,
    remote::{Remote, RemoteFlags},
};

/// Press a hall button, or key in a floor at a keypad
#[derive(Args)]
#[command(group = ArgGroup::new("wanted").args(["direction", "to"]).required(true))]
#[command(override_usage = "hoistway call [OPTIONS] <FLOOR> <up|down|--to <FLOOR>>")]
#[command(after_help = "Examples:\n  hoistway call 7 down\n  hoistway call G --to 12 --people 3")]
pub(crate) struct Call {
    /// The floor's label, such as G, 7 or -1
    floor: String,

    /// Which button
    #[arg(value_name = "up|down", value_parser = button)]
    direction: Option<Direction>,

    /// Key in this floor, and be told which car to take
    #[arg(long, value_name = "FLOOR", allow_negative_numbers = true)]
    to: Option<String>,

    /// The size of the party
    #[arg(long, value_name = "N", default_value_t = 1, conflicts_with = "direction")]
    people: u32,

    /// The party needs more room, and more time to walk
    #[arg(long, conflicts_with = "direction")]
    accessible: bool,

    /// The call outweighs ordinary ones, and still shares its car
    #[arg(long)]
    priority: bool,

    /// The party may go to its floor even if that is locked
    #[arg(long, conflicts_with = "direction")]
    authorised: bool,

    /// Print the answer as one JSON document
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    remote: RemoteFlags,
}

impl Call {
    pub(super) async fn run(self) -> Result<(), Failure> {
        let remote = Remote::find(self.remote).await?;
        let origin = remote.building.landing(&self.floor)?;
        if let Some(direction) = self.direction {
            return press(&remote, HallCall::new(origin, direction), self.priority, self.json)
                .await;
        }
        let destination = remote.building.landing(&self.to.unwrap_or_default())?;
        let call = DestinationCall {
            origin,
            destination,
            people: self.people,
            is_accessible: self.accessible,
            is_priority: self.priority,
        };
        key_in(&remote, call, self.authorised, self.json).await
    }
}

fn button(text: &str) -> Result<Direction, String> {
    text.parse().map_err(|why| format!("{why}; to key in a floor, give --to {text}"))
}

async fn press(remote: &Remote, call: HallCall, priority: bool, json: bool) -> Result<(), Failure> {
    remote.building.check_call(call)?;
    let request = PlaceHallCallRequest {
        group: remote.name(),
        call: Some(encode::hall_call(call)),
        request_id: String::new(),
        priority,
    };
    let placed = remote.calls().place_hall_call(request).await?.into_inner();
    if json {
        let id = placed.id.to_string();
        return output::print_json(
            &json!({"id": id, "already_lit": placed.already_lit, "durable": placed.durable}),
        );
    }
    let state = match (placed.already_lit, priority) {
        (_, true) => "is lit, with priority",
        (true, _) => "was already lit",
        _ => "is lit",
    };
    let floor = remote.building.label(call.landing);
    remote.confirm(&format!("{} at floor {floor} {state}", call.direction), placed.durable)
}

async fn key_in(
    remote: &Remote,
    call: DestinationCall,
    authorised: bool,
    json: bool,
) -> Result<(), Failure> {
    remote.building.check_destination_call(call)?;
    let request = PlaceDestinationCallRequest {
        group: remote.name(),
        call: Some(encode::destination_call(call)),
        request_id: String::new(),
        authorised,
    };
    let placed = remote.calls().place_destination_call(request).await?.into_inner();
    let arrival_s = placed.arrival_s.map(|arrival_s| (10.0 * arrival_s).round() / 10.0);
    if json {
        let id = placed.id.to_string();
        return output::print_json(
            &json!({"id": id, "car": placed.car, "arrival_s": arrival_s, "durable": placed.durable}),
        );
    }
    let [from, to] = [call.origin, call.destination].map(|floor| remote.building.label(floor));
    let told = match (placed.car, arrival_s) {
        (Some(car), Some(in_s @ 0.5..)) => {
            format!("take car {car} from {from} to {to}; it should come in {in_s:.0} s")
        }
        (Some(car), _) => format!("take car {car} from {from} to {to}; it is there"),
        (None, _) => {
            format!(
                "{from} to {to} is keyed in, and gets a car as soon as one is in service and has room"
            )
        }
    };
    remote.confirm(&told, placed.durable)
}
