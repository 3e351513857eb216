//! Why a request to a group has failed, as gRPC says it.

use hoistway_group::Refusal;
use hoistway_store::CannotCarry;
use hoistway_wire::{BadField, denied};
use tonic::Status;

/// How every request and stream ends while no task runs its group.
pub(crate) fn inactive() -> Status {
    Status::unavailable(
        "this controller is on standby, is stopping, or no longer runs the group; try another, or try again",
    )
}

/// The status for a refusal. `field` is blamed if the request made no sense.
pub(crate) fn refused(field: &str, refusal: Refusal) -> Status {
    match refusal {
        Refusal::Invalid(error) => BadField::new(field, error).into(),
        Refusal::Denied(why) => denied(why),
        Refusal::CannotCarry(why @ CannotCarry::Unread) => Status::unavailable(why.to_string()),
        Refusal::CannotCarry(why @ CannotCarry::Running(_)) => BadField::new(field, why).into(),
        Refusal::CannotCarry(why) => Status::not_found(format!("{field}: {why}")),
        Refusal::FireRecall
        | Refusal::NoAbleCar(_)
        | Refusal::Reserved(_)
        | Refusal::InMode(..)
        | Refusal::Limited(_)
        | Refusal::NotWatching
        | Refusal::OutOfGroup(_) => Status::failed_precondition(refusal.to_string()),
        Refusal::ReusedId => BadField::new("request_id", refusal).into(),
        Refusal::TooMany(..) => Status::resource_exhausted(refusal.to_string()),
        Refusal::NotTheSender | Refusal::NotTheHolder | Refusal::Locked(_) => {
            Status::permission_denied(refusal.to_string())
        }
        Refusal::Claimed(_) | Refusal::SessionInUse => Status::already_exists(refusal.to_string()),
    }
}
