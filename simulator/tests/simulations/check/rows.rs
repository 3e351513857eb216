//! Whenever all is quiet, each lit call is in the row of one car that can answer it. A second car may
//! have it if that goes somewhere else, and none need while a car is kept for someone who is overdue.

use std::collections::{BTreeMap, BTreeSet};

use hoistway_group::OVERDUE_S;
use hoistway_model::{CallId, CarId, HallCall, Time};
use hoistway_simulator::Event;

use super::{ensure, view::View};

/// A press this soon after the doors began to close carries on a wait.
const PRESS_AGAIN_WITHIN_S: f64 = 3.0;

#[derive(Default)]
pub(super) struct Rows {
    /// Pressed, and no car has stood open for it since.
    lit: BTreeSet<HallCall>,
    /// When the latest wait at each button began, and when it ends unless the button is pressed again.
    waits: BTreeMap<HallCall, [Time; 2]>,
    keyed: BTreeMap<CallId, Time>,
}

impl Rows {
    pub(super) fn check(&mut self, view: &View, event: Event<'_>, now: Time) -> Result<(), String> {
        match event {
            Event::Pressed(call) => {
                self.lit.insert(call);
                let goes_on = self.waits.get(&call).filter(|wait| now <= wait[1]);
                self.waits.insert(call, [goes_on.map_or(now, |wait| wait[0]), Time::NEVER]);
            }
            Event::State(id, state) => {
                let car = view.car(id);
                if state.doors.admit() {
                    self.lit.retain(|&call| Some(call) != car.shown(state));
                } else if let Some(call) = car.shown(&car.state).filter(|_| car.state.doors.admit())
                {
                    let is_open = |other: CarId| {
                        let other = view.car(other);
                        other.state.doors.admit() && other.shown(&other.state) == Some(call)
                    };
                    let goes_on = self.lit.contains(&call)
                        || view.building.car_ids().any(|other| other != id && is_open(other));
                    let ends = if goes_on { Time::NEVER } else { now + PRESS_AGAIN_WITHIN_S };
                    self.waits.entry(call).or_insert([now; 2])[1] = ends;
                }
            }
            Event::Keyed(id, ..) => _ = self.keyed.insert(id, now),
            Event::Ended(id, _) => _ = self.keyed.remove(&id),
            Event::Settled if !view.has_delays => {
                let held = view.cars.iter().flat_map(|car| car.row());
                for call in held.chain(self.lit.clone()) {
                    self.waits.entry(call).or_insert([now; 2])[1] = Time::NEVER;
                    self.check_call(view, call, now).map_err(|what| {
                        let floor = view.building.label(call.landing);
                        format!("the {} call at floor {floor} {what}", call.direction)
                    })?;
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn check_call(&self, view: &View, call: HallCall, now: Time) -> Result<(), String> {
        let cars = view.building.car_ids();
        let holders = Vec::from_iter(cars.filter(|&car| view.car(car).row().any(|it| it == call)));
        let is_able = |&car: &CarId| {
            view.building.car(car).can_answer(call) && view.car(car).state.takes_hall_calls()
        };
        ensure(holders.iter().all(is_able), "is in the row of a car that cannot answer it")?;
        let goes_elsewhere = |ours: CarId, theirs: CarId| {
            let [ours, theirs] = [ours, theirs].map(|car| view.building.car(car));
            ours.openings.leads_to_any(call, ours.serves - theirs.serves)
        };
        match holders[..] {
            // It may have to wait until a car that it has held at its landing has left.
            [] => ensure(
                view.cars.iter().any(|car| car.is_held_by(call)) || self.is_anyone_overdue(now),
                "is in no car's row",
            ),
            [_] => Ok(()),
            [one, other] if goes_elsewhere(one, other) || goes_elsewhere(other, one) => Ok(()),
            _ => ensure(view.may_have_several_cars(call, Time::NEVER), "is in two rows"),
        }
    }

    fn is_anyone_overdue(&self, now: Time) -> bool {
        let at_buttons = self.waits.values().filter(|wait| now <= wait[1]).map(|wait| &wait[0]);
        at_buttons.chain(self.keyed.values()).any(|&since| since + OVERDUE_S <= now)
    }
}
