//! What the journal says of a car. Each of these follows "it" or "car A".

use hoistway_model::{Doors, HallCall, Mode};

use super::{availability::Availability, keep::Keep, member::Member};
use crate::refusal::mode_in_words;

/// Nothing if the car is available.
pub(crate) fn why_unavailable(car: &Member) -> Option<String> {
    let state = car.state();
    Some(match car.availability() {
        Availability::Available => return None,
        Availability::Disconnected => "is not connected".to_owned(),
        Availability::OutOfGroup => "is out of the group".to_owned(),
        Availability::Watched => "is only watched".to_owned(),
        Availability::Reserved => "is reserved".to_owned(),
        Availability::Faulted | Availability::NotAccepting
            if let Some(trouble) = &state.trouble =>
        {
            format!("takes no hall calls: {trouble}")
        }
        Availability::Faulted => {
            let parts = Vec::from_iter(state.faults.iter().map(ToString::to_string));
            format!("reports a fault ({})", parts.join(", "))
        }
        Availability::NotAccepting if state.mode == Mode::Normal => {
            "takes no hall calls".to_owned()
        }
        Availability::NotAccepting => format!("is in {} mode", mode_in_words(state.mode)),
        Availability::Stuck => {
            let symptom = car.watchdog.symptom().unwrap_or_default();
            format!("is stuck at {}: {symptom}", car.level_label())
        }
    })
}

pub(crate) fn why_kept(car: &Member, Keep { call, .. }: Keep) -> String {
    let floor = car.building.label(call.landing);
    format!("is kept for those who have waited long to go {} from {floor}", call.direction)
}

/// Why the car cannot come to this button, or else what it is doing.
pub(super) fn doing(car: &Member, call: HallCall) -> String {
    if !car.spec().can_answer(call) {
        return format!("does not go {} from {}", call.direction, car.building.label(call.landing));
    }
    if let Some(why) = why_unavailable(car).filter(|_| !car.is_running_watched()) {
        return why;
    }
    let (state, floor) = (car.state(), car.level_label());
    let mut text = match (state.travelling(), state.lantern) {
        (Some(way), _) => format!("is going {way}, at {floor}"),
        (None, _) if state.doors == Doors::Closed => format!("stands at {floor}"),
        (None, Some(way)) => format!("is open at {floor}, to go {way}"),
        (None, None) => format!("is open at {floor}"),
    };
    match car.people() {
        _ if state.full => text += ", full",
        0 => {}
        people => text += &format!(", with {people} aboard"),
    }
    let counts = [(state.car_calls.len(), "car call"), (car.hall_calls().len(), "hall call")];
    for (count, what) in counts.into_iter().filter(|&(count, _)| count > 0) {
        text += &format!(", {count} {what}{}", if count > 1 { "s" } else { "" });
    }
    text.extend(car.kept.map(|keep| format!(", and {}", why_kept(car, keep))));
    text
}
