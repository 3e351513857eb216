//! The checker of the one promise: an acknowledged call stays lit until a car has opened for it.
//!
//! It goes by what the cars really did, and not by what the controller has heard.

use std::collections::BTreeMap;

use hoistway_controller::Group;
use hoistway_model::{CarId, CarState, HallCall};

use crate::check::shown;

/// Orders presses and door openings, several of which can share one instant.
pub(super) type Moment = u64;

#[derive(Default)]
pub(super) struct Promises {
    moment: Moment,
    /// The latest acknowledged press of each button.
    acknowledged: BTreeMap<HallCall, Moment>,
    /// When a car last stood open for each.
    served: BTreeMap<HallCall, Moment>,
    open: BTreeMap<CarId, HallCall>,
}

impl Promises {
    /// Notes that someone is pressing a button now.
    pub(super) fn press(&mut self) -> Moment {
        self.moment += 1;
        self.served.extend(self.open.values().map(|&call| (call, self.moment)));
        self.moment
    }

    pub(super) fn acknowledge(&mut self, call: HallCall, pressed: Moment) {
        let latest = self.acknowledged.entry(call).or_default();
        *latest = pressed.max(*latest);
    }

    /// Notes what a car is doing, or with `None` that it has died.
    pub(super) fn see(&mut self, car: CarId, state: Option<&CarState>) {
        self.open.remove(&car);
        if let Some(call) = state.filter(|state| state.doors.admit()).and_then(shown) {
            self.open.insert(car, call);
            self.served.insert(call, self.moment);
        }
    }

    /// Cancelled is not lost.
    pub(super) fn cancel_all(&mut self) {
        self.acknowledged.clear();
    }

    pub(super) fn check(&mut self, group: &Group, in_fire_recall: bool) -> Result<(), String> {
        self.acknowledged
            .retain(|call, pressed| self.served.get(call).is_none_or(|served| served < pressed));
        let name = |call: HallCall| {
            format!("the {} call at floor {}", call.direction, group.building().label(call.floor))
        };
        if in_fire_recall && let Some(call) = group.lit_calls().next() {
            return Err(format!("{} is lit in fire recall", name(call)));
        }
        match self.acknowledged.keys().find(|&&call| group.lit_calls().all(|lit| lit != call)) {
            Some(&call) => {
                Err(format!("{} was acknowledged, and is dark before any car came", name(call)))
            }
            None => Ok(()),
        }
    }
}
