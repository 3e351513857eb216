//! The commands by which an operator changes a running group.

use clap::{Subcommand, ValueEnum};
use hoistway_dispatch::Switch;
use hoistway_proto::v1;
use hoistway_wire::encode;

use super::status::ignoring_locks;
use crate::{
    failure::Failure,
    output,
    remote::{Remote, RemoteFlags},
};

type Outcome = Result<(), Failure>;

#[derive(Subcommand)]
pub(crate) enum Act {
    /// Take a car out of the group, or put it back
    #[command(after_help = "Example:\n  hoistway service A out")]
    Service {
        /// The car's id
        car: String,
        /// Out of the group, a car gets no hall calls and still delivers its riders
        #[arg(value_name = "in|out", hide_possible_values = true)]
        place: Place,
        #[command(flatten)]
        remote: RemoteFlags,
    },
    /// Signal fire recall to a group, or lift it
    #[command(after_help = "Example:\n  hoistway fire-recall on")]
    FireRecall {
        /// While it is on, every call is cancelled and new ones are refused; it moves no car
        #[arg(value_name = "on|off")]
        active: Switch,
        #[command(flatten)]
        remote: RemoteFlags,
    },
    /// Lock a floor, or unlock it
    #[command(after_help = "Example:\n  hoistway lock 9 on")]
    Lock {
        /// The floor's label, such as 9 or -1
        floor: String,
        /// While it is on, only authorised trips go to the floor; people can still leave it
        #[arg(value_name = "on|off")]
        locked: Switch,
        #[command(flatten)]
        remote: RemoteFlags,
    },
    /// End someone's reservation, and give its car back to the group
    #[command(after_help = "Example:\n  hoistway release robot-7")]
    Release {
        /// The reservation's name, as status shows it
        session: String,
        #[command(flatten)]
        remote: RemoteFlags,
    },
    /// Take down a group's alerts, once you have dealt with them
    #[command(after_help = "Example:\n  hoistway clear-alerts --group office")]
    ClearAlerts {
        #[command(flatten)]
        remote: RemoteFlags,
    },
    /// Give a renamed group what was stored under its old name
    #[command(after_help = "Example:\n  hoistway carry-over office --group east-tower")]
    CarryOver {
        /// The name that the group had
        old_name: String,
        #[command(flatten)]
        remote: RemoteFlags,
    },
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub(crate) enum Place {
    In,
    Out,
}

impl Act {
    pub(super) async fn run(self) -> Outcome {
        match self {
            Self::Service { car, place, remote } => {
                service(Remote::find(remote).await?, car, place).await
            }
            Self::FireRecall { active, remote } => {
                fire_recall(Remote::find(remote).await?, active).await
            }
            Self::Lock { floor, locked, remote } => {
                lock(Remote::find(remote).await?, &floor, locked).await
            }
            Self::Release { session, remote } => {
                release(Remote::find(remote).await?, &session).await
            }
            Self::ClearAlerts { remote } => clear_alerts(Remote::find(remote).await?).await,
            Self::CarryOver { old_name, remote } => {
                carry_over(Remote::find(remote).await?, &old_name).await
            }
        }
    }
}

async fn service(remote: Remote, car: String, place: Place) -> Outcome {
    let in_group = place == Place::In;
    let change = format!("car {car} is {} the group", if in_group { "in" } else { "out of" });
    let request = v1::SetCarInGroupRequest { group: remote.name(), car, in_group: Some(in_group) };
    let reply = remote.groups().set_car_in_group(request).await?.into_inner();
    remote.confirm_act(&change, reply.durable)
}

async fn fire_recall(remote: Remote, active: Switch) -> Outcome {
    let request = v1::SetFireRecallRequest { group: remote.name(), active: Some(active.0) };
    let reply = remote.groups().set_fire_recall(request).await?.into_inner();
    remote.confirm_act(&format!("fire recall is {active}"), reply.durable)
}

async fn lock(remote: Remote, label: &str, Switch(is_locked): Switch) -> Outcome {
    let building = &remote.building;
    let landing = building.landing(label)?;
    if is_locked {
        building.check_lock(landing)?;
    }
    let (floor, locked) = (Some(encode::floor(landing)), Some(is_locked));
    let request = v1::SetLockRequest { group: remote.name(), floor, locked };
    let reply = remote.groups().set_lock(request).await?.into_inner();
    let (label, state) = (building.label(landing), if is_locked { "locked" } else { "unlocked" });
    let stored = remote.confirm_act(&format!("floor {label} is {state}"), reply.durable);
    // The reply names the cars that ignore any lock.
    let serves = |id: &String| {
        building.car_named(id).is_ok_and(|car| building.car(car).serves.contains(landing))
    };
    let ignoring = Vec::from_iter(reply.cars_ignoring_locks.into_iter().filter(serves));
    ignoring_locks(&ignoring)
        .filter(|_| is_locked)
        .map_or(stored, |breach| Err(Failure::Other(breach)))
}

async fn release(remote: Remote, session: &str) -> Outcome {
    let request = v1::ReleaseReservationRequest { group: remote.name(), session: session.into() };
    let reply = remote.reservations().release_reservation(request).await?.into_inner();
    if !reply.was_open {
        let open = match &remote.sessions[..] {
            [] => "none is".to_owned(),
            sessions => format!("these are: {sessions:?}"),
        };
        return Err(Failure::BadInput(format!("no reservation {session:?} is open; {open}")));
    }
    remote.confirm_act(&format!("the reservation {session:?} is released"), reply.durable)
}

async fn clear_alerts(remote: Remote) -> Outcome {
    let request = v1::ClearAlertsRequest { group: remote.name() };
    let reply = remote.groups().clear_alerts(request).await?.into_inner();
    for alert in &reply.cleared {
        output::print(format_args!("Cleared: {}", alert.message))?;
    }
    remote.confirm_act("no alert is up", reply.durable)
}

async fn carry_over(remote: Remote, old_name: &str) -> Outcome {
    let request = v1::CarryOverRequest { group: remote.name(), old_name: old_name.into() };
    let reply = remote.groups().carry_over(request).await?.into_inner();
    let held = if reply.held.is_empty() { "only what it had learnt" } else { &reply.held };
    remote.confirm_act(&format!("carried over from {old_name:?}, which held {held}"), reply.durable)
}
