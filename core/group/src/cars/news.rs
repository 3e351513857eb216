//! What it means that a car has gone from one state to the next.

use hoistway_model::{CarSpec, CarState, HallCall};

/// Whether the car should resume differently after a restart: it has other car calls, or has halted.
pub(super) fn is_worth_saving(old: &CarState, new: &CarState) -> bool {
    old.car_calls != new.car_calls || old.travelling().is_some() && new.travelling().is_none()
}

/// Whether a plan could come out differently now. Passing a floor is as it was foreseen.
pub(super) fn is_news(old: &CarState, new: &CarState) -> bool {
    let gist = |it: &CarState| {
        (it.travelling(), it.braking, it.lantern, it.doors.admit(), it.full, it.car_calls)
    };
    gist(old) != gist(new)
        || old.next_level != new.next_level && (new.braking || new.moving.is_none())
}

/// Whether the car has just gone by this button, with no room to stop for it.
pub(crate) fn has_passed_full(
    spec: &CarSpec,
    old: &CarState,
    new: &CarState,
    call: HallCall,
) -> bool {
    new.full && has_passed(spec, old, new, call) && spec.can_answer(call)
}

/// Whether the car has just gone by this button, in its direction.
pub(super) fn has_passed(spec: &CarSpec, old: &CarState, new: &CarState, call: HallCall) -> bool {
    let is_past = |state: &CarState| {
        state.next_level.is_beyond(spec.openings.level_for(call.landing), call.direction)
    };
    is_past(new) && !is_past(old)
}
