//! Fire recall, each lock, and each car's being out of the group, is as an operator last set it.
//! After a crash it is as it was last acknowledged as stored, or as it was set since.

use super::Moment;

/// Something that an operator turns on or off. On is the safer state.
#[derive(Clone)]
pub(super) struct Switch {
    /// Each value that the store may hold, with when it came about.
    stored: Vec<(Moment, bool)>,
    /// What the running controller must show, once it can know.
    live: Option<bool>,
    /// Whether an operator has set it since the controller started.
    is_set: bool,
    /// Whether an older state may be merged in, which can only turn it on.
    may_revert: bool,
}

impl Default for Switch {
    fn default() -> Self {
        Self { stored: vec![(0, false)], live: None, is_set: false, may_revert: false }
    }
}

impl Switch {
    pub(super) fn set(&mut self, is_on: bool, now: Moment) {
        self.stored.push((now, is_on));
        (self.live, self.is_set) = (Some(is_on), true);
    }

    pub(super) fn stored(&mut self, asked: Moment) {
        let latest = self.stored.iter().map(|value| value.0).filter(|&at| at < asked).max();
        self.stored.retain(|value| Some(value.0) >= latest);
    }

    pub(super) fn kill(&mut self) {
        (self.live, self.is_set, self.may_revert) = (None, false, false);
    }

    /// `before` and `now` are two moments in a row.
    pub(super) fn harm(&mut self, before: Moment, now: Moment) {
        self.stored.extend([(before, false), (before, true)]);
        self.stored.extend(self.live.map(|is_on| (now, is_on)));
        self.may_revert = true;
    }

    /// Says whether the controller may show this.
    pub(super) fn allows(&mut self, is_on: bool, is_informed: bool, now: Moment) -> bool {
        let is_allowed = match self.live {
            Some(live) if live == is_on => return true,
            Some(_) => is_on && self.may_revert && !self.is_set,
            None if !is_informed => return true,
            None => self.stored.iter().any(|value| value.1 == is_on),
        };
        self.stored.push((now, is_on));
        self.live = Some(is_on);
        is_allowed
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Which of off and on may be shown.
    fn allowed(switch: &Switch, is_informed: bool) -> [bool; 2] {
        [false, true].map(|is_on| switch.clone().allows(is_on, is_informed, 99))
    }

    #[test]
    fn only_a_stored_setting_must_outlast_a_crash_and_only_once_the_store_is_read() {
        for (asked, after_crash) in [(1, [true, true]), (3, [false, true])] {
            let mut switch = Switch::default();
            switch.set(true, 2);
            assert_eq!(allowed(&switch, false), [false, true]);
            switch.stored(asked);
            switch.kill();
            assert_eq!(
                [allowed(&switch, false), allowed(&switch, true)],
                [[true, true], after_crash]
            );
        }
    }

    #[test]
    fn lost_writes_never_turn_it_off_or_undo_an_operator() {
        for is_on in [false, true] {
            let mut switch = Switch::default();
            switch.set(is_on, 1);
            switch.harm(2, 3);
            assert_eq!(allowed(&switch, true), [!is_on, is_on]);
        }
    }
}
