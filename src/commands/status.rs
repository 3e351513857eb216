use std::fmt;

use clap::Args;

use hoistway_proto::v1::{self, group_service_client::GroupServiceClient};
use serde::Serialize;

use crate::{
    failure::Failure,
    flags::{ControllerFlags, GroupFlag},
    output,
};

/// Show each group's cars and lit hall calls
#[derive(Args)]
#[command(after_help = "Example:\n  hoistway status --controller 127.0.0.1:7400 --json")]
#[command(mut_arg("name", |group| group.help("Show only this group")))]
pub(crate) struct Status {
    #[command(flatten)]
    controller: ControllerFlags,
    #[command(flatten)]
    group: GroupFlag,
    /// Print one JSON document
    #[arg(long)]
    json: bool,
}

impl Status {
    pub(super) async fn run(self) -> Result<(), Failure> {
        let mut client = GroupServiceClient::new(self.controller.connect().await?);
        let names = match self.group.name.as_str() {
            "" => client.list_groups(v1::ListGroupsRequest {}).await?.into_inner().names,
            _ => vec![self.group.name],
        };
        let mut groups = Vec::new();
        for group in names {
            let found = client.get_group(v1::GetGroupRequest { group }).await?.into_inner();
            groups.extend(found.group.map(Group::new));
        }
        output::show(&Groups { groups }, self.json)
    }
}

#[derive(Serialize)]
struct Groups {
    groups: Vec<Group>,
}

#[derive(Serialize)]
struct Group {
    name: String,
    dispatcher: String,
    traffic: Option<String>,
    fire_recall: bool,
    store_fault: Option<String>,
    hall_calls: Vec<HallCall>,
    cars: Vec<Car>,
}

#[derive(Serialize)]
struct HallCall {
    floor: String,
    direction: Option<String>,
    car: Option<String>,
    age_s: f64,
}

/// What a car has never reported is `None`.
#[derive(Serialize)]
struct Car {
    id: String,
    connected: bool,
    availability: Option<String>,
    mode: Option<String>,
    floor: Option<String>,
    moving: Option<String>,
    lantern: Option<String>,
    doors: Option<String>,
    load_percent: Option<f64>,
    car_calls: Vec<String>,
}

impl Group {
    fn new(group: v1::Group) -> Self {
        let traffic = word(group.traffic().as_str_name().trim_start_matches("TRAFFIC_"));
        let building = group.building.unwrap_or_default();
        let now_s = group.clock.unwrap_or_default().time_s;
        let label = |floor: u32| match building.floors.get(floor as usize) {
            Some(floor) => floor.label.clone(),
            None => format!("#{floor}"),
        };
        let hall_calls = group.hall_calls.into_iter().filter_map(|lit| {
            let v1::hall_call::Kind::Direction(direction) = lit.call?.kind?;
            Some(HallCall {
                floor: label(lit.call?.floor),
                direction: word(v1::Direction::try_from(direction).ok()?.as_str_name()),
                car: lit.car,
                age_s: ((now_s - lit.lit_time_s).max(0.0) * 1e3).round() / 1e3,
            })
        });
        let cars = group.cars.into_iter().map(|car| {
            let availability = word(car.availability().as_str_name());
            let floor = car.state.as_ref().map(|state| label(state.position_floors.round() as u32));
            let state = car.state.unwrap_or_default();
            Car {
                id: car.id,
                connected: car.connected,
                availability,
                mode: word(state.mode().as_str_name()),
                floor,
                moving: word(state.moving().as_str_name()),
                lantern: word(state.lantern().as_str_name()),
                doors: word(state.doors().as_str_name()),
                load_percent: state.load_percent,
                car_calls: state.car_calls.into_iter().map(label).collect(),
            }
        });
        Self {
            hall_calls: hall_calls.collect(),
            cars: cars.collect(),
            name: building.name,
            dispatcher: group.dispatcher,
            traffic,
            fire_recall: group.fire_recall,
            store_fault: group.store_fault,
        }
    }
}

/// `MODE_FIRE_RECALL` is `fire_recall`, and an unspecified value is nothing.
fn word(constant: &str) -> Option<String> {
    let (_, word) = constant.split_once('_')?;
    (word != "UNSPECIFIED").then(|| word.to_lowercase())
}

impl fmt::Display for Groups {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.groups.iter().try_for_each(|group| writeln!(f, "{group}\n"))
    }
}

impl fmt::Display for Group {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let recall = if self.fire_recall { ", FIRE RECALL" } else { "" };
        let traffic = self.traffic.as_deref().unwrap_or("unknown").replace('_', "-");
        writeln!(f, "{} (dispatcher {}, {traffic} traffic{recall})\n", self.name, self.dispatcher)?;
        if let Some(fault) = &self.store_fault {
            writeln!(f, " Calls are not being stored: {fault}\n")?;
        }
        let header = ["Car", "State", "Floor", "Moving", "Lantern", "Doors", "Load", "Car calls"];
        let cars = self.cars.iter().map(|car| {
            [
                Some(car.id.clone()),
                car.availability.as_ref().map(|state| state.replace('_', " ")),
                car.floor.clone(),
                car.moving.clone(),
                car.lantern.clone(),
                car.doors.clone(),
                car.load_percent.map(|load| format!("{load:.0}%")),
                (!car.car_calls.is_empty()).then(|| car.car_calls.join(", ")),
            ]
        });
        writeln!(f, "{}\n", table(header, cars))?;
        if self.hall_calls.is_empty() {
            return f.write_str(" No hall calls.");
        }
        let calls = self.hall_calls.iter().map(|call| {
            let age = format!("{:.0} s", call.age_s);
            [Some(call.floor.clone()), call.direction.clone(), call.car.clone(), Some(age)]
        });
        f.write_str(&table(["Hall call", "Direction", "Car", "Lit for"], calls))
    }
}

fn table<const N: usize>(
    header: [&str; N],
    rows: impl Iterator<Item = [Option<String>; N]>,
) -> String {
    let rows = rows.map(|row| row.map(|cell| cell.unwrap_or_else(|| "-".to_owned())));
    output::table([header.map(str::to_owned)].into_iter().chain(rows))
}
