//! Finds hall buttons that press themselves, and rations the cars that are sent to them.
//!
//! How often a button is pressed says nothing, since people jab at buttons too. What gives a stuck
//! one away is that empty cars keep opening for it and nobody gets in, and that it never stays dark.

use hoistway_model::{HallCall, Time};

use crate::GroupSetup;

/// A button is stuck once so many more cars have left it empty than have taken someone from it.
const EMPTY_STOPS: u32 = 5;
/// And once that has gone on for longer than anyone would hold a car for a friend.
const LEAST_SUSPECT_S: f64 = 90.0;
/// A button that stays dark for this long is in order.
const DARK_S: f64 = 15.0;
/// The same in wall time, which matters where building time runs fast and panels do not.
const DARK_WALL_S: f64 = 1.0;
/// So is one from which so many cars in a row have taken people, at a landing too busy to stay dark.
const USED_STOPS: u32 = 10;
/// The longest that a stuck button goes without a car being sent.
const LONGEST_REST_S: f64 = 60.0;

/// What became of a car that opened for a button.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Stop {
    /// It stayed empty, and no other car goes anywhere that the caller could have wanted.
    Empty,
    /// Someone got in, and there was room for more.
    Used,
    /// It left full, so people may be waiting still.
    Filled,
}

#[derive(Debug)]
struct Suspect {
    call: HallCall,
    since: Time,
    empty_stops: u32,
    is_stuck: bool,
    /// How many stops in a row have been used since it was found stuck.
    used_stops: u32,
    /// When it will have stayed dark for long enough, if it is dark then.
    cleared_at: Time,
    /// While this is set, the button is given to no car.
    rests_until: Option<Time>,
}

#[derive(Debug)]
pub(crate) struct StuckButtons {
    /// In the order of their buttons.
    suspects: Vec<Suspect>,
    dark_s: f64,
}

impl StuckButtons {
    pub(super) fn new(setup: GroupSetup) -> Self {
        Self { suspects: Vec::new(), dark_s: DARK_S.max(DARK_WALL_S * setup.time_scale) }
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = HallCall> {
        self.suspects.iter().filter(|suspect| suspect.is_stuck).map(|suspect| suspect.call)
    }

    pub(crate) fn contains(&self, call: HallCall) -> bool {
        self.iter().any(|stuck| stuck == call)
    }

    pub(crate) fn is_resting(&self, call: HallCall) -> bool {
        self.suspects.iter().any(|suspect| suspect.call == call && suspect.rests_until.is_some())
    }

    /// A car has answered the button. If it is stuck, it rests until the next person is expected.
    pub(super) fn answer(&mut self, call: HallCall, people_per_s: f64, now: Time) {
        let Some(suspect) = self.suspects.iter_mut().find(|it| it.call == call) else { return };
        suspect.cleared_at = now + self.dark_s;
        if suspect.is_stuck {
            suspect.rests_until = Some(now + LONGEST_REST_S.min(1.0 / people_per_s));
        }
    }

    /// A car that answered the button is closing. Says whether it is stuck, if that has changed.
    pub(super) fn depart(&mut self, call: HallCall, stop: Stop, now: Time) -> Option<bool> {
        let place = match self.suspects.binary_search_by_key(&call, |suspect| suspect.call) {
            Ok(place) => place,
            Err(_) if stop != Stop::Empty => return None,
            Err(place) => {
                self.suspects.insert(place, Suspect::new(call, now, now + self.dark_s));
                place
            }
        };
        let suspect = &mut self.suspects[place];
        let was_stuck = suspect.is_stuck;
        suspect.count(stop, now);
        let is_stuck = suspect.is_stuck;
        if suspect.empty_stops == 0 {
            self.suspects.remove(place);
        }
        (is_stuck != was_stuck).then_some(is_stuck)
    }

    pub(super) fn next_wake(&self) -> Time {
        let wake = |it: &Suspect| it.cleared_at.min(it.rests_until.unwrap_or(Time::NEVER));
        self.suspects.iter().map(wake).fold(Time::NEVER, Time::min)
    }

    /// A button that is to be given to a car again, if there is one.
    pub(super) fn poll_rested(&mut self, now: Time) -> Option<HallCall> {
        let mut suspects = self.suspects.iter_mut();
        suspects.find_map(|it| it.rests_until.take_if(|until| *until <= now).map(|_| it.call))
    }

    /// Forgets the buttons that have stayed dark, and gives those of them that were stuck.
    pub(super) fn clear_dark(
        &mut self,
        is_lit: impl Fn(HallCall) -> bool,
        now: Time,
    ) -> Vec<HallCall> {
        for suspect in self.suspects.iter_mut().filter(|it| it.cleared_at <= now && is_lit(it.call))
        {
            suspect.cleared_at = now + self.dark_s;
        }
        let cleared = self.suspects.extract_if(.., |suspect| suspect.cleared_at <= now);
        cleared.filter(|suspect| suspect.is_stuck).map(|suspect| suspect.call).collect()
    }
}

impl Suspect {
    fn new(call: HallCall, since: Time, cleared_at: Time) -> Self {
        Self {
            call,
            since,
            empty_stops: 0,
            is_stuck: false,
            used_stops: 0,
            cleared_at,
            rests_until: None,
        }
    }

    /// With no empty stop left against it, it is no suspect any more.
    fn count(&mut self, stop: Stop, now: Time) {
        match (stop, self.is_stuck) {
            (Stop::Empty, false) => {
                self.empty_stops += 1;
                self.is_stuck =
                    self.empty_stops >= EMPTY_STOPS && now - self.since >= LEAST_SUSPECT_S;
            }
            (Stop::Used | Stop::Filled, false) => self.empty_stops -= 1,
            (Stop::Empty, true) => self.used_stops = 0,
            (Stop::Used | Stop::Filled, true) => {
                self.used_stops += 1;
                if self.used_stops >= USED_STOPS {
                    (self.is_stuck, self.empty_stops) = (false, 0);
                } else if stop == Stop::Filled {
                    self.rests_until = Some(now);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests;
