//! The reasons that the journal gives.

use hoistway_model::{CarId, Doors, Fault, HallCall, Mode, Time};

use crate::group::{
    Availability, Group,
    calls::{Callers, Lit},
    load::whole_people,
};

/// A call that the journal meets later than this was lit before the group started.
const JUST_NOW_S: f64 = 1.0;

impl Group {
    /// Follows "it" or "car A". Nothing if the car is available.
    pub(in crate::group) fn why_unavailable(&self, car: CarId) -> Option<String> {
        let member = &self.members[car.index()];
        let state = &member.track.state;
        Some(match member.availability() {
            Availability::Available => return None,
            Availability::Disconnected => "is not connected".to_owned(),
            Availability::OutOfGroup => "is out of the group".to_owned(),
            Availability::Reserved => "is reserved".to_owned(),
            Availability::Faulted => {
                let parts: Vec<&str> = state.faults.iter().copied().map(faulty_part).collect();
                format!("reports a fault ({})", parts.join(", "))
            }
            Availability::NotAccepting if state.mode == Mode::Normal => {
                "takes no hall calls".to_owned()
            }
            Availability::NotAccepting => format!("is in {} mode", mode_in_words(state.mode)),
            Availability::Stuck => {
                let symptom = member.watchdog.symptom().unwrap_or_default();
                format!("is stuck at {}: {symptom}", self.building.level_label(state.level()))
            }
        })
    }

    /// Why the car cannot come to this button, or else what it is doing.
    pub(super) fn doing(&self, car: CarId, call: HallCall) -> String {
        let (spec, member) = (self.building.car(car), &self.members[car.index()]);
        let state = &member.track.state;
        if !spec.can_answer(call) {
            return format!(
                "does not go {} from {}",
                call.direction,
                self.building.label(call.landing)
            );
        }
        if let Some(why) = self.why_unavailable(car) {
            return why;
        }
        let floor = self.building.level_label(state.level());
        let mut text = match (state.travelling(), state.lantern) {
            (Some(way), _) => format!("is going {way}, at {floor}"),
            (None, Some(way)) if state.doors != Doors::Closed => {
                format!("is open at {floor}, to go {way}")
            }
            (None, None) if state.doors != Doors::Closed => format!("is open at {floor}"),
            (None, _) => format!("stands at {floor}"),
        };
        match whole_people(spec, member.track.load.people()) {
            _ if state.full => text += ", full",
            0 => {}
            people => text += &format!(", with {people} aboard"),
        }
        let counts = [
            (state.car_calls.len(), "car call"),
            (member.assignment.hall_calls.len(), "hall call"),
        ];
        for (count, what) in counts.into_iter().filter(|&(count, _)| count > 0) {
            text += &format!(", {count} {what}{}", if count > 1 { "s" } else { "" });
        }
        text
    }

    /// After a car with room, people count as waiting since it closed, and as having declined it.
    pub(super) fn follows_full_car(&self, lit: &Lit) -> bool {
        let Callers { since, declined } = lit.callers;
        since != lit.lit_at && declined.is_empty()
            || lit.lit_at - since > self.calls.press_again_within_s()
    }

    pub(super) fn why_lit(&self, lit: &Lit, now: Time) -> Option<String> {
        if lit.id.0 < self.setup.first_id && now - lit.lit_at > JUST_NOW_S {
            Some(format!("it comes from the store, and has been lit for {:.0} s", now - lit.lit_at))
        } else {
            self.follows_full_car(lit).then(|| "a full car has just left people behind".to_owned())
        }
    }

    pub(super) fn why_no_car(&self, lit: &Lit) -> &'static str {
        if self.stuck_buttons.is_resting(lit.call) {
            "the button is stuck, so cars come to it less often"
        } else if (self.building.answering(lit.call) & self.available).is_empty() {
            "no car that could answer it is available"
        } else {
            "a car that this button has held for long must leave first"
        }
    }

    pub(super) fn why_moved(&self, lit: &Lit, from: CarId, to: CarId, now: Time) -> String {
        let (old, new) = (&self.members[from.index()], &self.members[to.index()]);
        let (from_id, to_id) = (self.id(from), self.id(to));
        if let Some(why) = self.why_unavailable(from) {
            format!("car {from_id} {why}")
        } else if old.track.state.full
            && old.openings.faces(old.track.state.next_level, lit.call.landing)
        {
            format!("car {from_id} is full as it comes to the floor")
        } else if old.repeats.bars(lit.call, now) {
            format!("this button has held car {from_id} for long, and must let it go")
        } else if new.is_loading(lit.call) || new.is_arriving(lit.call) {
            format!("car {to_id} is stopping there, before car {from_id}")
        } else {
            let [was_s, is_s] =
                [from, to].map(|car| self.arrival_s(car, lit.call, now).unwrap_or_default());
            let gain =
                if is_s < was_s { "" } else { ", but the dispatcher finds this better overall" };
            format!("it should come in {is_s:.0} s, against {was_s:.0} s for car {from_id}{gain}")
        }
    }

    /// Follows "it".
    pub(in crate::group) fn expected(&self, car: CarId, call: HallCall, now: Time) -> String {
        match self.arrival_s(car, call, now) {
            Some(arrival_s) if arrival_s >= 0.5 => format!("should come in {arrival_s:.0} s"),
            _ => "is there already".to_owned(),
        }
    }

    /// When the car would open for the call, if it had that as well as the calls that it holds.
    fn arrival_s(&self, car: CarId, call: HallCall, now: Time) -> Option<f64> {
        self.arrivals_s(car, Some(call), now).into_iter().find(|it| it.0 == call).map(|it| it.1)
    }
}

/// As `status` names it.
pub(super) fn availability(availability: Availability) -> &'static str {
    match availability {
        Availability::Available => "available",
        Availability::Disconnected => "disconnected",
        Availability::OutOfGroup => "out_of_group",
        Availability::Faulted => "faulted",
        Availability::NotAccepting => "not_accepting",
        Availability::Stuck => "stuck",
        Availability::Reserved => "reserved",
    }
}

/// As `status` names it.
pub(super) fn mode(mode: Mode) -> &'static str {
    match mode {
        Mode::Normal => "normal",
        Mode::Attendant => "attendant",
        Mode::Independent => "independent",
        Mode::Inspection => "inspection",
        Mode::FireRecall => "fire_recall",
        Mode::Firefighter => "firefighter",
        Mode::EmergencyPower => "emergency_power",
        Mode::Earthquake => "earthquake",
        Mode::OutOfService => "out_of_service",
    }
}

/// As a sentence has it.
pub(in crate::group) fn mode_in_words(of_car: Mode) -> String {
    mode(of_car).replace('_', " ")
}

fn faulty_part(fault: Fault) -> &'static str {
    match fault {
        Fault::Doors => "doors",
        Fault::Drive => "drive",
        Fault::Position => "position",
        Fault::Other => "other",
    }
}
