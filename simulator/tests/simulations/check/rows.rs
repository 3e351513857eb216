//! Whenever all is quiet, each lit call is in the row of exactly one car, which can answer it.

use std::collections::BTreeSet;

use hoistway_model::{HallCall, Time};
use hoistway_simulator::Event;

use super::{ensure, view::View};

#[derive(Default)]
pub(super) struct Rows {
    /// Pressed, and no car has stood open for it since.
    lit: BTreeSet<HallCall>,
}

impl Rows {
    pub(super) fn check(&mut self, view: &View, event: Event<'_>) -> Result<(), String> {
        match event {
            Event::Pressed(call) => drop(self.lit.insert(call)),
            Event::State(car, state) if state.doors.admit() => {
                self.lit.retain(|&call| Some(call) != view.car(car).shown(state));
            }
            Event::Settled if !view.has_delays => {
                let held = view.cars.iter().flat_map(|car| car.row());
                for call in held.chain(self.lit.iter().copied()) {
                    check_call(view, call).map_err(|what| {
                        let floor = view.building.label(call.landing);
                        format!("the {} call at floor {floor} {what}", call.direction)
                    })?;
                }
            }
            _ => {}
        }
        Ok(())
    }
}

fn check_call(view: &View, call: HallCall) -> Result<(), String> {
    let cars = view.building.car_ids();
    let mut holders = cars.filter(|&car| view.car(car).row().any(|held| held == call));
    let Some(holder) = holders.next() else {
        // It may have to wait until a car that it has held at its landing has left.
        return ensure(view.cars.iter().any(|car| car.is_held_by(call)), "is in no car's row");
    };
    ensure(
        holders.next().is_none() || view.may_have_several_cars(call, Time::NEVER),
        "is in two rows",
    )?;
    let able =
        view.building.car(holder).can_answer(call) && view.car(holder).state.takes_hall_calls();
    ensure(able, "is in the row of a car that cannot answer it")
}
