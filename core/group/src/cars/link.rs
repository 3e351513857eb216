//! Which program speaks for a car, and whether it is heard from.

use std::ops::Range;

use hoistway_model::{Abilities, Limitations, Time};

use crate::{GroupSetup, SILENCE_S};

#[derive(Debug, Default)]
pub(crate) struct Link {
    /// The program that speaks for the car, or last did.
    instance: String,
    /// What it has said that it can do, and is allowed to.
    pub(crate) abilities: Abilities,
    /// When it was last heard from, while it is connected.
    heard: Option<Time>,
    /// Until its first state, what we know of the car is from before it connected.
    is_reporting: bool,
    has_ever_reported: bool,
    /// The controller itself was away from the start of this. Until its end, the car keeps its promises
    /// and its reservation although it is not heard from.
    pub(crate) absence: Range<Time>,
}

impl Link {
    /// Takes in what the car says that it can do, and says whether that is a change. Nothing is asked of
    /// one that is watched, so it has no abilities but that of holding back.
    pub(crate) fn set_abilities(&mut self, claimed: Abilities, setup: &GroupSetup) -> bool {
        let only_watched = claimed.limitations.only_watched || setup.is_watching;
        let abilities = Abilities {
            holds_doors: claimed.holds_doors && !only_watched,
            refuses_locked_floors: claimed.refuses_locked_floors && !only_watched,
            can_be_reserved: claimed.can_be_reserved && !only_watched,
            suspends_fallback: claimed.suspends_fallback,
            limitations: Limitations { only_watched, ..claimed.limitations },
        };
        std::mem::replace(&mut self.abilities, abilities) != abilities
    }

    /// Lets `instance` speak, and says whether it is another than the last. Nothing if the last is
    /// still connected.
    pub(super) fn connect(&mut self, instance: &str, now: Time) -> Option<bool> {
        let is_new = self.instance != instance;
        if is_new && self.is_connected() {
            return None;
        }
        (self.instance, self.heard) = (instance.to_owned(), Some(now));
        Some(is_new)
    }

    /// Says whether it was connected.
    pub(crate) fn disconnect(&mut self) -> bool {
        self.is_reporting = false;
        self.heard.take().is_some()
    }

    pub(super) fn hear(&mut self, now: Time) {
        (self.heard, self.is_reporting, self.has_ever_reported) = (Some(now), true, true);
    }

    /// Gives it so much longer to be heard from.
    pub(super) fn postpone(&mut self, by_s: f64) {
        self.heard = self.heard.map(|heard| heard + by_s);
    }

    /// When it will have been silent for too long.
    pub(super) fn silent_at(&self, setup: &GroupSetup) -> Time {
        let heard = self.heard.filter(|_| setup.heartbeats);
        heard.map_or(Time::NEVER, |heard| heard + SILENCE_S * setup.time_scale)
    }

    pub(crate) fn is_connected(&self) -> bool {
        self.heard.is_some()
    }

    pub(super) fn is_awaited(&self, now: Time) -> bool {
        !self.is_reporting && now < self.absence.end
    }

    pub(super) fn is_reporting(&self) -> bool {
        self.is_reporting
    }

    /// Whether it has said what it can do, since the controller started.
    pub(crate) fn has_joined(&self) -> bool {
        !self.instance.is_empty()
    }

    /// Whether what we know of the car comes from the car itself, and not from the store.
    pub(crate) fn has_ever_reported(&self) -> bool {
        self.has_ever_reported
    }
}
