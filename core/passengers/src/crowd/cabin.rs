//! One car as its passengers see it.

use hoistway_model::{Direction, HallCall, Landing, Time};

use super::queue::Person;

#[derive(Clone, Copy, Debug)]
pub(super) struct OpenDoors {
    pub(super) landing: Landing,
    pub(super) lantern: Option<Direction>,
    pub(super) evacuate: bool,
    pub(super) since: Time,
    pub(super) trust: Trust,
}

/// What people make of doors that stand open.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Trust {
    /// Riders wait for them to close, but not beyond this time.
    Until(Time),
    /// Everyone steps out, and nobody steps in. The car may still answer the button, so those on
    /// the landing press it again at this time.
    Lost { press_at: Time },
}

impl OpenDoors {
    /// The button that goes dark for this car.
    pub(super) fn shown(self) -> Option<HallCall> {
        self.lantern.filter(|_| !self.evacuate).map(|way| HallCall::new(self.landing, way))
    }

    /// The button whose people step in.
    pub(super) fn call(self) -> Option<HallCall> {
        self.shown().filter(|_| !self.is_abandoned())
    }

    pub(super) fn is_abandoned(self) -> bool {
        matches!(self.trust, Trust::Lost { .. })
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Cabin {
    pub(super) riders: Vec<Person>,
    pub(super) open: Option<OpenDoors>,
}

impl Cabin {
    /// When its riders give up on it, or those who did press again.
    #[inline]
    pub(super) fn next_wake(&self) -> Time {
        match self.open.map(|open| open.trust) {
            Some(Trust::Until(until)) if !self.riders.is_empty() => until,
            Some(Trust::Lost { press_at }) => press_at,
            _ => Time::NEVER,
        }
    }

    /// Someone is about to pass, which may keep the doors open for `passage_s`.
    ///
    /// That much is added to the riders' patience, and no more. So a trickle of newcomers does not
    /// keep the first of them in the car for ever.
    pub(super) fn allow_passage(&mut self, passage_s: f64, patience_s: f64, now: Time) {
        if let Some(OpenDoors { trust: Trust::Until(until), .. }) = &mut self.open {
            let afresh = now + (passage_s + patience_s);
            *until = if self.riders.is_empty() { afresh } else { afresh.min(*until + passage_s) };
        }
    }
}
