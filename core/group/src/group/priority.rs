//! Priority calls at buttons, and how common priority is.

use hoistway_model::{HallCall, Time};

use super::{Group, Placed, Refusal};

/// The share of priority calls is judged over about this many calls.
const MEMORY: f64 = 200.0;

/// The fraction of the latest calls that have had priority.
#[derive(Debug, Default)]
pub(super) struct PriorityShare(pub(super) f64);

impl PriorityShare {
    /// Counts a new call as an ordinary one.
    pub(super) fn count_call(&mut self) {
        self.0 -= self.0 / MEMORY;
    }

    /// One of the calls that were counted has priority.
    pub(super) fn count_priority(&mut self) {
        self.0 += 1.0 / MEMORY;
    }
}

impl Group {
    /// [`Self::place`], with priority or without. A priority call outweighs ordinary ones until a
    /// car has answered it.
    pub fn press(
        &mut self,
        call: HallCall,
        is_priority: bool,
        now: Time,
    ) -> Result<Placed, Refusal> {
        let placed = self.place(call, now)?;
        if is_priority && self.calls.prioritise(call) {
            self.priority_share.count_priority();
            self.plan_due = true;
        }
        Ok(placed)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rig::*;

    #[test]
    fn priority_is_added_to_a_lit_call_outlasts_a_restart_and_ends_with_the_answer() {
        let mut rig = Rig::new();
        let id = rig.give(up(3), A);
        rig.catch_up();
        let placed = rig.group.press(up(3), true, rig.now).unwrap();
        assert_eq!(placed, Placed { id, already_lit: true });
        assert!(rig.group.poll_snapshot(rig.now).unwrap().calls[0].is_priority);
        rig.press(up(3));
        assert!(rig.restarted().lit(up(3)).is_priority);

        rig.stop(A, up(3), open_for(up(3)));
        rig.stop(A, up(3), closing_on(up(3)));
        rig.press(up(3));
        assert!(!rig.lit(up(3)).is_priority);
    }

    #[test]
    fn the_dispatcher_is_told_what_share_of_the_calls_have_priority() {
        let mut rig = Rig::new();
        for number in 0..2000 {
            for _repeat in 0..2 {
                rig.group.press(up(3), number % 10 == 0, rig.now).unwrap();
            }
            rig.group.cancel(up(3), rig.now).unwrap();
        }
        assert!((rig.snapshot().priority_share - 0.1).abs() < 0.01);
    }
}
