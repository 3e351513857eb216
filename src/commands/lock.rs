use clap::Args;
use hoistway_dispatch::Switch;
use hoistway_proto::v1::SetLockRequest;
use hoistway_wire::encode;

use super::status::ignoring_locks;
use crate::{
    failure::Failure,
    remote::{Remote, RemoteFlags},
};

/// Lock a floor, or unlock it
#[derive(Args)]
#[command(after_help = "Example:\n  hoistway lock 9 on")]
pub(crate) struct Lock {
    /// The floor's label, such as 9 or -1
    floor: String,

    /// While it is on, only authorised trips go to the floor; people can still leave it
    #[arg(value_name = "on|off")]
    locked: Switch,

    #[command(flatten)]
    remote: RemoteFlags,
}

impl Lock {
    pub(super) async fn run(self) -> Result<(), Failure> {
        let remote = Remote::find(self.remote).await?;
        let (floor, Switch(is_locked)) = (remote.building.landing(&self.floor)?, self.locked);
        if is_locked {
            remote.building.check_lock(floor)?;
        }
        let request = SetLockRequest {
            group: remote.name(),
            floor: Some(encode::floor(floor)),
            locked: Some(is_locked),
        };
        let reply = remote.groups().set_lock(request).await?.into_inner();
        let state = if is_locked { "locked" } else { "unlocked" };
        let label = remote.building.label(floor);
        let stored = remote.confirm_act(&format!("floor {label} is {state}"), reply.durable);
        // The reply names the cars that ignore any lock.
        let serves = |id: &String| {
            remote
                .building
                .car_named(id)
                .is_ok_and(|car| remote.building.car(car).serves.contains(floor))
        };
        let ignoring = Vec::from_iter(reply.cars_ignoring_locks.into_iter().filter(serves));
        match ignoring_locks(&ignoring).filter(|_| is_locked) {
            Some(breach) => Err(Failure::Other(breach)),
            None => stored,
        }
    }
}
