//! Fire recall, each lock, and each car's being out of the group, is as an operator last set it.
//! After a crash it is as it was last acknowledged as stored, or as it was set since. Damage
//! to the store may turn it off only if every copy is hit, and then only once an alert is up.

use super::Moment;

/// Something that an operator turns on or off. On is the safer state.
#[derive(Clone)]
pub(super) struct Switch {
    /// Each value that the store may hold, with when it came about.
    stored: Vec<(Moment, bool)>,
    /// When every copy was last harmed, if no alert has been up since, and nothing later is stored.
    lost: Option<Moment>,
    /// What the running controller must show, once it can know.
    live: Option<bool>,
    /// Whether an operator has set it since the controller started.
    is_set: bool,
    /// Whether an older state may be merged in, which can only turn it on.
    may_revert: bool,
}

impl Default for Switch {
    fn default() -> Self {
        Self { stored: vec![(0, false)], lost: None, live: None, is_set: false, may_revert: false }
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
        self.lost.take_if(|lost| Some(*lost) < latest);
    }

    pub(super) fn kill(&mut self) {
        (self.live, self.is_set, self.may_revert) = (None, false, false);
    }

    /// `before` and `now` are two moments in a row.
    pub(super) fn harm(&mut self, before: Moment, now: Moment, hits_every_copy: bool) {
        self.stored.push((before, true));
        self.lost = hits_every_copy.then_some(before).or(self.lost);
        self.stored.extend(self.live.map(|is_on| (now, is_on)));
        self.may_revert = true;
    }

    /// An operator has been told that it may have been lost.
    pub(super) fn alert(&mut self) {
        self.stored.extend(self.lost.take().map(|at| (at, false)));
    }

    /// Whether every sound copy of it says on.
    pub(super) fn is_surely_on(&self) -> bool {
        self.lost.is_none() && self.stored.iter().all(|value| value.1)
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
    fn after_a_crash_it_may_be_off_only_if_every_copy_was_hit_and_an_alert_is_up() {
        for (hits_every_copy, is_alerted) in [(false, true), (true, false), (true, true)] {
            let mut switch = Switch::default();
            switch.set(true, 1);
            switch.stored(2);
            switch.harm(3, 4, hits_every_copy);
            switch.kill();
            if is_alerted {
                switch.alert();
            }
            assert_eq!(allowed(&switch, true), [hits_every_copy && is_alerted, true]);
        }
    }

    #[test]
    fn lost_writes_never_turn_it_off_or_undo_an_operator() {
        for is_on in [false, true] {
            let mut switch = Switch::default();
            switch.set(is_on, 1);
            switch.harm(2, 3, true);
            assert_eq!(allowed(&switch, true), [!is_on, is_on]);
        }
    }
}
