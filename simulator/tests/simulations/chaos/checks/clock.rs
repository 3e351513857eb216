//! Whatever is done to the system's clock, a call keeps its age, and ids only grow.

use std::collections::BTreeMap;

use hoistway_group::Group;
use hoistway_model::{CallId, HallCall, Time};

use super::{Moment, name};

/// Far above what rounding does to a Unix time.
const TOLERANCE_S: f64 = 1e-3;

#[derive(Default)]
pub(super) struct Clock {
    /// When each button was pressed.
    presses: BTreeMap<HallCall, Vec<Time>>,
    /// When each destination call was keyed in, and the button for its way.
    keyed: Vec<(HallCall, Time)>,
    /// The ids of this run that are not yet known to be stored.
    recent_ids: Vec<(Moment, CallId)>,
    greatest_stored_id: Option<CallId>,
}

impl Clock {
    pub(super) fn accept(&mut self, call: HallCall, now: Time) {
        self.presses.entry(call).or_default().push(now);
    }

    pub(super) fn accept_keying(&mut self, call: HallCall, now: Time) {
        self.keyed.push((call, now));
    }

    /// A destination call that no longer fits the building may become a lit button, of the same age.
    pub(super) fn change_building(&mut self) {
        std::mem::take(&mut self.keyed).into_iter().for_each(|(call, at)| self.accept(call, at));
    }

    /// A controller that has not read the store cannot know which ids were used.
    pub(super) fn check_new_id(
        &mut self,
        id: CallId,
        is_informed: bool,
        now: Moment,
    ) -> Result<(), String> {
        self.recent_ids.push((now, id));
        match self.greatest_stored_id.filter(|&earlier| is_informed && id <= earlier) {
            Some(earlier) => Err(format!("the id {} was given out after {}", id.0, earlier.0)),
            None => Ok(()),
        }
    }

    pub(super) fn stored(&mut self, asked: Moment) {
        let stored =
            self.recent_ids.extract_if(.., |recent| recent.0 < asked).map(|recent| recent.1);
        self.greatest_stored_id = stored.max().max(self.greatest_stored_id);
    }

    pub(super) fn kill(&mut self) {
        self.recent_ids.clear();
    }

    pub(super) fn harm(&mut self) {
        self.greatest_stored_id = None;
    }

    /// Across a reboot, the time for which the host was down may be unknown, and left out.
    pub(super) fn check_ages(&self, group: &Group, reboots: bool, now: Time) -> Result<(), String> {
        for lit in group.hall_calls() {
            let age_s = (now - lit.lit_at).max(0.0);
            let mut presses = self.presses.get(&lit.call).into_iter().flatten();
            let is_true = presses.any(|&pressed| {
                let excess_s = age_s - (now - pressed);
                excess_s < TOLERANCE_S && (reboots || excess_s > -TOLERANCE_S)
            });
            if !is_true {
                return Err(format!("{} has a false age of {:.1} s", name(group, lit.call), age_s));
            }
        }
        Ok(())
    }
}
