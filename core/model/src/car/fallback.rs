//! A car without a controller. It cannot know who is waiting, so it stops landing by landing.

use super::Car;
use crate::{Direction, Revision, Time};

impl Car {
    /// Says whether the car has a controller. Without one, it finishes the work that it holds. It
    /// then runs its fallback service, unless [`Self::why_no_fallback`] gives a reason.
    pub fn set_controlled(&mut self, controlled: bool, now: Time) {
        self.change(now, |car| {
            car.is_controlled = controlled;
            car.assignment.run_to = car.assignment.run_to.filter(|_| controlled);
        });
    }

    /// Why it would run no fallback service if it lost its controller, going by its assignment.
    pub fn why_no_fallback(&self) -> Option<&'static str> {
        if self.assignment.revision == Revision::default() {
            // Before its program started, it may have been told of a recall, or of locks.
            Some("the car has had no assignment since it started")
        } else if self.assignment.fire_recall {
            Some("the group is in fire recall")
        } else {
            self.assignment.out_of_group.then_some("the car is out of the group")
        }
    }

    #[inline]
    pub(super) fn runs_fallback(&self) -> bool {
        !self.is_controlled && self.obeys() && self.why_no_fallback().is_none()
    }

    /// A car call at the next open landing, and so on to the end of the shaft and back.
    pub(super) fn call_at_next_landing(&mut self) {
        let way = self.heading.or(self.came).unwrap_or(Direction::Up);
        let open = self.openings().levels_for(self.open_landings());
        if let Some(next) = open.next(self.level, way).or(open.next(self.level, way.reverse())) {
            self.car_calls.insert(self.openings().front(next));
        }
    }

    /// The way that its fallback service goes on from here, if it runs one.
    #[inline]
    pub(super) fn fallback_lantern(&self) -> Option<Direction> {
        let way = self.came.filter(|_| self.runs_fallback())?;
        let goes_on =
            self.openings().levels_for(self.open_landings()).next(self.level, way).is_some();
        Some(if goes_on { way } else { way.reverse() })
    }
}
