//! Times a car's flights and doors by its reports, so that the building file can be checked.

use hoistway_model::{CarState, Doors, Level, Mode, Time};

/// A car that has stood for longer than this before it opens did not fly there to open.
const LONGEST_HALT_S: f64 = 3.0;

/// How long each step took, from when the doors last began to close until they do so again. A step
/// that the car did not make, or does not report, is left out.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Lap {
    /// The doors' closing, at the stop before.
    pub(crate) closing_s: Option<f64>,
    /// From then until it moved, if it had a car call to leave for.
    pub(crate) start_s: Option<f64>,
    /// Where its flight began, and how long it took until the doors began to open.
    pub(crate) flight: Option<(Level, f64)>,
    /// Whether that flight reversed the one before, with no rest between.
    pub(crate) has_turned: bool,
    /// For how long it still moved as they opened.
    pub(crate) levelling_s: Option<f64>,
    pub(crate) opening_s: Option<f64>,
    pub(crate) open_s: Option<f64>,
}

#[derive(Debug, Default)]
pub(super) struct Stopwatch {
    /// That of the stop that is still to come.
    next: Lap,
    /// That of the stop that the car is at.
    current: Lap,
    /// When the doors shut, if the car had a car call then.
    shut_at: Option<Time>,
    departed: Option<(Level, Time)>,
    halted_at: Option<Time>,
    levelling_since: Option<Time>,
}

impl Stopwatch {
    /// Takes in the next state. The doors of `old` had been as they were for `doors_s`.
    pub(super) fn observe(&mut self, (old, new): (&CarState, &CarState), doors_s: f64, now: Time) {
        if old.travelling().is_some() && new.travelling().is_none() {
            self.halted_at = Some(now);
        }
        if new.doors.admit() && !old.doors.admit() {
            self.open(new, now);
        }
        if let Some(since) = self.levelling_since.take_if(|_| new.moving.is_none()) {
            self.current.levelling_s = Some(now - since);
        }
        match (old.doors, new.doors) {
            (Doors::Opening, Doors::Open) => self.current.opening_s = Some(doors_s),
            (Doors::Open, Doors::Closing | Doors::Closed) => self.current.open_s = Some(doors_s),
            (Doors::Closing, Doors::Closed) => self.next.closing_s = Some(doors_s),
            _ => {}
        }
        if new.doors == Doors::Closed && old.doors != Doors::Closed {
            self.shut_at = (!new.car_calls.is_empty()).then_some(now);
            self.levelling_since = None;
        }
    }

    /// Notes that a flight begins with this state. In any mode but the normal one it may be slower.
    pub(super) fn depart(&mut self, state: &CarState, has_turned: bool, now: Time) {
        self.next.start_s = self.shut_at.take().map(|shut_at| now - shut_at);
        self.next.has_turned = has_turned;
        self.departed = (state.mode == Mode::Normal).then(|| (state.level(), now));
        self.halted_at = None;
    }

    /// The lap of the stop that has just ended.
    pub(super) fn take_lap(&mut self) -> Lap {
        std::mem::take(&mut self.current)
    }

    fn open(&mut self, state: &CarState, now: Time) {
        let has_just_come = self.halted_at.is_some_and(|at| now - at <= LONGEST_HALT_S);
        let departed = self.departed.take().filter(|it| has_just_come && it.0 != state.next_level);
        let flight = departed.map(|(from, at)| (from, now - at));
        let next = std::mem::take(&mut self.next);
        self.current = Lap { flight, has_turned: next.has_turned && flight.is_some(), ..next };
        self.levelling_since = flight.and(state.moving).map(|_| now);
        self.shut_at = None;
    }
}

#[cfg(test)]
mod tests {
    use hoistway_dispatch::Forecast;
    use hoistway_model::{Direction::Up, Landing, LandingSet};

    use super::*;
    use crate::{cars::Track, rig::*};

    /// The lap of the last stop of a car that reports these: the time, its level, whether it moves
    /// up, and its doors. It always has a car call.
    fn last_lap(reports: &[(f64, u8, bool, Doors)]) -> Lap {
        let (spec, forecast) = (spec(A), Forecast::unlearnt(&building()));
        let (mut track, mut lap) = (Track::new(Level(0), Time(0.0)), None);
        for &(at_s, level, moves, doors) in reports {
            let (moving, car_calls) = (moves.then_some(Up), LandingSet::only(Landing(9)));
            let state = CarState { moving, doors, car_calls, ..idle(level) };
            track.update(&spec, &forecast, state, Time(at_s));
            lap = track.finish_visit(&spec, Time(at_s)).map(|visit| visit.lap).or(lap);
        }
        lap.unwrap()
    }

    #[test]
    fn each_step_from_one_closing_to_the_next_is_timed() {
        let lap = last_lap(&[
            (0.0, 1, false, Doors::Open),
            (4.0, 1, false, Doors::Closing),
            (7.0, 1, false, Doors::Closed),
            (7.5, 1, true, Doors::Closed),
            (15.5, 4, true, Doors::Opening),
            (16.5, 4, false, Doors::Opening),
            (17.5, 4, false, Doors::Open),
            (22.5, 4, false, Doors::Closing),
        ]);
        let expected = Lap {
            closing_s: Some(3.0),
            start_s: Some(0.5),
            flight: Some((Level(1), 8.0)),
            has_turned: false,
            levelling_s: Some(1.0),
            opening_s: Some(2.0),
            open_s: Some(5.0),
        };
        assert_eq!(lap, expected);
    }

    #[test]
    fn doors_that_are_only_open_or_closed_give_one_time_though_the_car_leaves_at_once() {
        let lap = last_lap(&[
            (0.0, 1, true, Doors::Closed),
            (8.0, 4, false, Doors::Open),
            (17.0, 4, true, Doors::Closed),
        ]);
        assert_eq!(lap, Lap { flight: Some((Level(1), 8.0)), open_s: Some(9.0), ..Lap::default() });
    }

    #[test]
    fn a_car_that_parked_before_it_opened_has_no_flight() {
        let lap = last_lap(&[
            (0.0, 1, true, Doors::Closed),
            (8.0, 4, false, Doors::Closed),
            (60.0, 4, false, Doors::Open),
            (69.0, 4, false, Doors::Closed),
        ]);
        assert_eq!(lap.flight, None);
    }
}
