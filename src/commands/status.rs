use std::{
    fmt,
    io::{self, IsTerminal},
    time::Duration,
};

use clap::Args;
use hoistway_controller::summary::{Button, Group};
use hoistway_proto::v1::{self, group_service_client::GroupServiceClient};
use hoistway_wire::Servers;
use serde::Serialize;
use tokio_util::sync::CancellationToken;

use crate::{
    failure::{Failure, one_line},
    flags::{ControllerFlags, GroupFlag},
    output,
};

const WATCH_PERIOD: Duration = Duration::from_millis(500);
/// Moves the cursor to the top left, and clears what lies after it.
const CLEAR_SCREEN: &str = "\x1b[H\x1b[J";

/// Show each group's cars and open calls
#[derive(Args)]
#[command(
    after_help = "Examples:\n  hoistway status --watch\n  hoistway status --controller 127.0.0.1:7400 --json"
)]
#[command(mut_arg("name", |group| group.help("Show only this group")))]
pub(crate) struct Status {
    #[command(flatten)]
    controller: ControllerFlags,

    #[command(flatten)]
    group: GroupFlag,

    /// Print one JSON document
    #[arg(long)]
    json: bool,

    /// Show it again whenever it changes, until Ctrl-C
    #[arg(long, conflicts_with = "json")]
    watch: bool,
}

impl Status {
    pub(super) async fn run(self, shutdown: CancellationToken) -> Result<(), Failure> {
        let controllers = self.controller.controllers()?;
        let first = shutdown.run_until_cancelled(self.fetch(&controllers)).await;
        let first = first.ok_or_else(Failure::interrupted)??;
        match self.watch {
            true => shutdown
                .run_until_cancelled(self.watch(&controllers, first))
                .await
                .unwrap_or(Ok(())),
            false => output::show(&first, self.json),
        }
    }

    async fn fetch(&self, controllers: &Servers) -> Result<Groups, Failure> {
        let mut client =
            GroupServiceClient::new(controllers.connect().await.map_err(Failure::bad_input)?);
        let names = match self.group.name.as_str() {
            "" => client.list_groups(v1::ListGroupsRequest {}).await?.into_inner().names,
            name => vec![name.to_owned()],
        };
        let mut groups = Vec::new();
        for group in names {
            let found = client.get_group(v1::GetGroupRequest { group }).await?.into_inner();
            groups.extend(found.group.map(Group::from));
        }
        Ok(Groups { groups })
    }

    /// Ends only when nobody reads the output any more.
    async fn watch(&self, controllers: &Servers, first: Groups) -> Result<(), Failure> {
        let clear = if io::stdout().is_terminal() { CLEAR_SCREEN } else { "" };
        let (mut shown, mut latest) = (String::new(), first.to_string());
        loop {
            if latest != shown && !output::is_read(format_args!("{clear}{latest}")) {
                return Ok(());
            }
            tokio::time::sleep(WATCH_PERIOD).await;
            let absent = |failure: Failure| format!("Waiting for the controller: {failure}\n");
            let next =
                self.fetch(controllers).await.map_or_else(absent, |groups| groups.to_string());
            shown = std::mem::replace(&mut latest, next);
        }
    }
}

#[derive(Serialize)]
struct Groups {
    groups: Vec<Group>,
}

impl fmt::Display for Groups {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for group in &self.groups {
            let recall = if group.fire_recall { ", FIRE RECALL" } else { "" };
            let traffic = group.traffic.as_deref().unwrap_or("unknown").replace('_', "-");
            let work = match group.watch_only {
                true => "only watching".to_owned(),
                false => format!("dispatcher {}", group.dispatcher),
            };
            writeln!(f, "{} ({work}, {traffic} traffic{recall})\n", group.name)?;
            for (car, trouble) in
                group.cars.iter().filter_map(|it| Some((it, it.trouble.as_ref()?)))
            {
                writeln!(f, " Car {}: {}\n", car.id, one_line(trouble))?;
            }
            if let Some(fault) = &group.store_fault {
                writeln!(f, " Calls are not being stored: {fault}\n")?;
            }
            for alert in &group.alerts {
                writeln!(f, " ALERT: {}\n", alert.message)?;
            }
            for Button { floor, direction } in &group.stuck_buttons {
                let direction = direction.as_deref().unwrap_or("hall");
                writeln!(f, " STUCK: the {direction} button at floor {floor} presses itself.\n")?;
            }
            if !group.locked_floors.is_empty() {
                let suspended = if group.fire_recall { " (suspended by fire recall)" } else { "" };
                writeln!(f, " Locked floors: {}{suspended}.", group.locked_floors.join(", "))?;
                let ignoring = ignoring_locks(&group.cars_ignoring_locks);
                writeln!(f, "{}", ignoring.map(|it| format!(" {it}\n")).unwrap_or_default())?;
            }
            writeln!(f, "{}\n\n{}\n", cars(group), hall_calls(group))?;
            if !group.keypads.is_empty() {
                writeln!(f, "{}\n", destination_calls(group))?;
            }
            if !group.reservations.is_empty() {
                writeln!(f, "{}\n", reservations(group))?;
            }
        }
        Ok(())
    }
}

/// A warning about these cars, if there are any.
pub(super) fn ignoring_locks(cars: &[String]) -> Option<String> {
    let (which, its) = if cars.len() > 1 { ("Cars", "their") } else { ("Car", "its") };
    (!cars.is_empty()).then(|| {
        let ids = cars.join(", ");
        format!("{which} {ids} cannot refuse {its} own buttons, so anyone inside can reach a locked floor.")
    })
}

fn cars(group: &Group) -> String {
    let rows = group.cars.iter().map(|car| {
        let reasons = car.mode.iter().filter(|mode| *mode != "normal").chain(&car.faults);
        let state: Vec<_> =
            car.availability.iter().chain(reasons).map(|word| word.replace('_', " ")).collect();
        [
            Some(car.id.clone()),
            Some(state.join(", ")),
            Some(car.floor.clone()),
            car.moving.clone(),
            car.lantern.clone(),
            car.doors.clone(),
            car.load_percent.map(|load| format!("{load:.0}%")),
            (!car.car_calls.is_empty()).then(|| car.car_calls.join(", ")),
        ]
    });
    table(["Car", "State", "Floor", "Moving", "Lantern", "Doors", "Load", "Car calls"], rows)
}

fn hall_calls(group: &Group) -> String {
    if group.hall_calls.is_empty() {
        return " No hall calls.".to_owned();
    }
    let rows = group.hall_calls.iter().map(|call| {
        [
            Some(format!("{}{}", call.floor, priority(call.priority))),
            call.direction.clone(),
            call.car.clone(),
            Some(seconds(call.age_s)),
            call.arrival_s.map(seconds),
        ]
    });
    table(["Hall call", "Direction", "Car", "Waited", "Arrives in"], rows)
}

fn destination_calls(group: &Group) -> String {
    if group.destination_calls.is_empty() {
        return " No destination calls.".to_owned();
    }
    let rows = group.destination_calls.iter().map(|call| {
        [
            Some(format!("{} to {}{}", call.origin, call.destination, priority(call.priority))),
            Some(format!("{}{}", call.people, if call.accessible { ", accessible" } else { "" })),
            call.car.clone(),
            Some(seconds(call.age_s)),
            if call.boarding { Some("boarding".to_owned()) } else { call.arrival_s.map(seconds) },
            call.change_cause.as_ref().map(|cause| cause.replace('_', " ")),
        ]
    });
    table(["Destination call", "People", "Car", "Open for", "Arrives in", "Why changed"], rows)
}

fn reservations(group: &Group) -> String {
    let rows = group.reservations.iter().map(|it| {
        [
            Some(format!("{}{}", one_line(&it.session), if it.urgent { ", urgent" } else { "" })),
            it.state.clone(),
            Some(it.floor.clone()),
            it.car.clone(),
            Some(seconds(it.age_s)),
            it.must_end_in_s.map(seconds),
        ]
    });
    table(["Reservation", "State", "Floor", "Car", "Open for", "Must end in"], rows)
}

fn priority(has_it: bool) -> &'static str {
    if has_it { ", priority" } else { "" }
}

fn seconds(seconds: f64) -> String {
    format!("{seconds:.0} s")
}

fn table<const N: usize>(
    header: [&str; N],
    rows: impl Iterator<Item = [Option<String>; N]>,
) -> String {
    output::titled_table(
        header,
        rows.map(|row| row.map(|cell| cell.unwrap_or_else(|| "-".to_owned()))),
    )
}
