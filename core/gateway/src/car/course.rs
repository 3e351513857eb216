//! Follows a car from poll to poll, to tell what no signal says: where it can stop, which button it has
//! opened for, and which of its buttons it still has latched.

use hoistway_model::{
    CallRow, CarSpec, Direction, Doors, HallCall, Landing, LandingSet, Level, Time,
};

use super::signals::Signals;
use crate::map::CarMap;

/// A car that does nothing for this long has no call, whatever was pressed.
const IDLE_S: f64 = 3.0;
/// So many presses in a row are not missed by chance.
const MOST_PRESSES_IGNORED: u32 = 2;
/// A car call that was pressed shows among the car's own within this time.
const SHOWS_WITHIN_S: f64 = 1.0;

#[derive(Debug)]
pub(super) struct Course {
    has_lantern: bool,
    shows_car_calls: bool,
    /// Without this, doors that read as open may be closing on whoever has just called.
    shows_closing: bool,
    time_scale: f64,
    pub(super) signals: Option<Signals>,
    /// The hall buttons that have been pressed, and that the car is thought to have latched.
    latched: CallRow,
    /// The car calls that have been pressed, each with the time until which it counts unseen.
    pressed: Vec<(Landing, Time)>,
    /// Whether it has come to its floor in this flight, and has a reason to stop there.
    may_stop: bool,
    came: Option<Direction>,
    /// Without a lantern: the direction of the button that it has opened for at this stop.
    opened_for: Option<Direction>,
    /// When it last did something, or was given something to do.
    stirred_at: Time,
    /// How often it has been pressed since it last did something, and has stayed shut.
    presses_ignored: u32,
}

impl Course {
    pub(super) fn new(map: &CarMap, time_scale: f64) -> Self {
        Self {
            has_lantern: map.lantern.is_some(),
            shows_car_calls: map.car_calls.is_some(),
            shows_closing: map.doors.number_for(Some(Doors::Closing)).is_some(),
            time_scale,
            signals: None,
            latched: CallRow::default(),
            pressed: Vec::new(),
            may_stop: false,
            came: None,
            opened_for: None,
            stirred_at: Time(0.0),
            presses_ignored: 0,
        }
    }

    pub(super) fn note_hall_call(&mut self, call: HallCall, now: Time) {
        self.latched.insert(call);
        self.stirred_at = now;
    }

    pub(super) fn note_car_call(&mut self, landing: Landing, now: Time) {
        let until =
            if self.shows_car_calls { now + SHOWS_WITHIN_S / self.time_scale } else { Time::NEVER };
        self.pressed.push((landing, until));
        self.stirred_at = now;
    }

    /// The car may have dropped whatever it was given.
    pub(super) fn forget_presses(&mut self) {
        self.latched = CallRow::default();
        self.pressed.clear();
    }

    /// Takes in the next signals, and gives the button whose callers can now get in, if there is one.
    ///
    /// Wherever the car may have served a button unseen, that is no longer taken to be latched.
    pub(super) fn observe(&mut self, new: Signals, now: Time) -> Option<HallCall> {
        let (old, here) = (self.signals.unwrap_or(new), new.landing);
        if old.landing != here {
            let is_left = |at: Landing| {
                at != here && (old.landing.min(here)..=old.landing.max(here)).contains(&at)
            };
            self.latched = self.latched.iter().filter(|call| !is_left(call.landing)).collect();
            self.may_stop = (self.car_calls() | new.car_calls).contains(here)
                || self.latched_at(here).is_some();
        }
        self.may_stop &= new.moving.is_some();
        self.came = new.moving.or(self.came);
        if (old.landing, old.moving, old.doors) != (here, new.moving, new.doors) {
            (self.stirred_at, self.presses_ignored) = (now, 0);
        } else if new.is_idle() && self.still_for_s(now) > IDLE_S {
            let is_ignored = !self.latched.is_empty() && new.doors == Doors::Closed;
            self.presses_ignored = self.presses_ignored.saturating_add(is_ignored.into());
            self.forget_presses();
        }
        self.pressed.retain(|it| now < it.1 && !(it.0 == here && new.doors.admit()));
        self.opened_for = match new.doors.admit() {
            true => self.opened_for.filter(|_| old.landing == here).or(self.latched_at(here)),
            false => None,
        };
        self.signals = Some(new);
        self.open_for().filter(|&call| self.latched.remove(call) || self.shows_closing)
    }

    fn latched_at(&self, landing: Landing) -> Option<Direction> {
        Direction::BOTH.into_iter().find(|&way| self.latched.contains(HallCall::new(landing, way)))
    }

    /// The button that it stands open for.
    fn open_for(&self) -> Option<HallCall> {
        let signals = self.signals.filter(|it| it.doors.admit())?;
        let way = if self.has_lantern { signals.lantern } else { self.opened_for };
        Some(HallCall::new(signals.landing, way?))
    }

    /// Whether this button should be pressed now. With no lantern, an opening could not tell two buttons
    /// of one landing apart, so the car is given one at a time.
    pub(super) fn needs(&self, call: HallCall) -> bool {
        let other = HallCall::new(call.landing, call.direction.reverse());
        let has_other = self.latched.contains(other) || self.open_for() == Some(other);
        let is_open = self.shows_closing && self.open_for() == Some(call);
        !self.latched.contains(call) && !is_open && (self.has_lantern || !has_other)
    }

    /// The building time since it last did something, or was given something to do.
    pub(super) fn still_for_s(&self, now: Time) -> f64 {
        (now - self.stirred_at) * self.time_scale
    }

    pub(super) fn ignores_presses(&self) -> bool {
        self.presses_ignored > MOST_PRESSES_IGNORED
    }

    pub(super) fn can_tell_directions(&self) -> bool {
        self.has_lantern
    }

    pub(super) fn car_calls(&self) -> LandingSet {
        let pressed = self.pressed.iter().map(|it| it.0).collect();
        self.signals.map_or(pressed, |it| it.car_calls | pressed)
    }

    /// A floor's number may show before the car has stopped there, so that floor can still be its next.
    pub(super) fn next_level(&self, signals: Signals, spec: &CarSpec) -> Level {
        let level = spec.openings.level_for(signals.landing);
        let onward = signals.moving.filter(|_| !self.may_stop);
        onward.and_then(|way| spec.openings.levels().next(level, way)).unwrap_or(level)
    }

    /// What its lantern shows, or else would.
    pub(super) fn lantern(&self, signals: Signals, spec: &CarSpec) -> Option<Direction> {
        if self.has_lantern {
            return signals.lantern;
        }
        let leads_on = |&way: &Direction| {
            spec.openings.leads_to_any(HallCall::new(signals.landing, way), self.car_calls())
        };
        let first = self.came.unwrap_or(Direction::Up);
        signals.moving.or(self.opened_for).or([first, first.reverse()].into_iter().find(leads_on))
    }
}
