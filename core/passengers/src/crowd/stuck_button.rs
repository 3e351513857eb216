//! A hall button that presses itself.

use hoistway_model::{HallCall, Time};

/// How often a panel finds the contact closed, and sends a press.
const PRESS_EVERY_S: f64 = 0.5;

/// A button whose contact stays closed for a time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct StuckButton {
    /// The button.
    pub call: HallCall,
    /// When it next presses itself.
    pub from: Time,
    /// When it comes free.
    pub until: Time,
}

impl StuckButton {
    #[inline]
    pub(super) fn next_press(&self) -> Time {
        if self.from < self.until { self.from } else { Time::NEVER }
    }

    /// The button, if a press is due. However late this is called, there is only one.
    pub(super) fn poll_press(&mut self, now: Time) -> Option<HallCall> {
        (self.next_press() <= now).then(|| {
            self.from = now + PRESS_EVERY_S;
            self.call
        })
    }
}
