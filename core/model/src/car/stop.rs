//! A car at a landing: doors open, people go through one at a time, the doors dwell and close.

use super::{Car, DoorEvent, Passage, Phase, Run, Step};
use crate::{Condition, Doors, HallCall, Mode, Time};

/// A stop is timed from when the doorway came free, so that a slow answer costs no building time.
/// Past this much delay the car would visibly jump ahead, and the rest is lost instead.
const MOST_CATCH_UP_S: f64 = 2.0;
/// Keeps time moving when doors that take no time reopen for someone who cannot board.
const LEAST_REOPEN_S: f64 = 1.0;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Stage {
    Opening,
    Free {
        since: Time,
    },
    Transfer,
    Dwelling,
    /// The dwell is over, and the doors are blocked or are held on request.
    Held,
    Closing,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Stop {
    stage: Stage,
    pub(super) until: Time,
    /// The end of the flight, while doors that open early overlap it.
    pub(super) levelling: Option<Run>,
    /// Riders are still to leave, so the car is not full whatever it weighs.
    pub(super) unloading: bool,
    /// The car is reserved, and shows no lantern.
    pub(super) is_dark: bool,
    dwell_ends: Option<Time>,
    answered: bool,
    boarded: bool,
}

impl Car {
    /// Says who goes through the doorway, in answer to [`DoorEvent::Free`].
    ///
    /// An answer that comes after the car stopped waiting still counts for load and car calls.
    pub fn pass(&mut self, passage: Passage, now: Time) {
        self.changed |= self.aboard != passage.aboard;
        self.aboard = passage.aboard;
        if let Step::Boards(landing) = passage.step {
            self.press_button(landing);
        }
        let Phase::Stopped(mut stop @ Stop { stage: Stage::Free { since }, .. }) = self.phase
        else {
            return self.change(now, |_| {});
        };
        self.now = since.max(now + -MOST_CATCH_UP_S);
        let doors = self.spec().doors;
        stop.unloading &= passage.step == Step::Leaves;
        if passage.step != Step::Nobody {
            stop.boarded |= passage.step != Step::Leaves;
            stop.dwell_ends = None;
            self.enter(stop, Stage::Transfer, self.now + doors.transfer_s);
        } else if stop.dwell_ends.is_none_or(|end| self.now < end) {
            let end = *stop.dwell_ends.get_or_insert(self.now + doors.dwell_s);
            self.changed |= self.aboard >= self.spec().capacity;
            self.enter(stop, Stage::Dwelling, end);
        } else if self.condition == Condition::BlockedDoors || self.is_asked_to_hold() {
            self.enter(stop, Stage::Held, Time::NEVER);
        } else {
            self.close(stop);
        }
    }

    /// Tells the car that someone has come up to its doors.
    pub fn approach(&mut self, now: Time) {
        self.advance(now);
        if let Phase::Stopped(stop @ Stop { stage: Stage::Dwelling | Stage::Held, .. }) = self.phase
        {
            self.free_doorway(stop);
        }
    }

    /// What someone who looks at the car now would see of an open door.
    pub fn open_doors(&self) -> Option<DoorEvent> {
        self.doors().admit().then(|| DoorEvent::Opened {
            landing: self.landing(),
            lantern: self.shown_heading().filter(|_| self.mode() == Mode::Normal),
            evacuate: self.mode() == Mode::FireRecall && self.level == self.spec().home,
        })
    }

    pub(super) fn doors(&self) -> Doors {
        match &self.phase {
            Phase::Stopped(Stop { stage: Stage::Opening, .. }) => Doors::Opening,
            Phase::Stopped(Stop { stage: Stage::Closing, .. }) => Doors::Closing,
            Phase::Stopped(_) => Doors::Open,
            Phase::Idle | Phase::Running(_) => Doors::Closed,
        }
    }

    pub(super) fn open(&mut self, levelling: Option<Run>) {
        self.revise_lantern();
        let least_s = if self.fruitless.is_some() { LEAST_REOPEN_S } else { 0.0 };
        let mut stop = Stop {
            stage: Stage::Opening,
            until: self.now + self.spec().doors.open_s.max(least_s),
            levelling,
            unloading: self.car_calls.remove(self.landing()),
            is_dark: self.order().is_some(),
            dwell_ends: None,
            answered: false,
            boarded: false,
        };
        stop.answered = self.answer();
        self.phase = Phase::Stopped(stop);
        self.events.extend(self.open_doors());
    }

    pub(super) fn continue_stop(&mut self, stop: Stop) {
        self.changed |= stop.stage == Stage::Opening;
        if let Some(run) = stop.levelling {
            self.enter(Stop { levelling: None, ..stop }, stop.stage, stop.until.max(run.until));
        } else if stop.stage == Stage::Closing {
            self.phase = Phase::Idle;
            self.choose();
        } else {
            self.free_doorway(stop);
        }
    }

    /// Takes in new work while at a landing. One stop answers one direction, so the lantern is
    /// fixed once a call has been answered or someone has boarded.
    pub(super) fn revise_stop(&mut self, mut stop: Stop) {
        if stop.stage == Stage::Closing {
            return self.revise_lantern();
        }
        let shown = self.shown_heading();
        stop.is_dark &= self.order().is_some();
        if !stop.answered && !stop.boarded {
            self.revise_lantern();
        }
        let answers = !self.is_full() && self.answer();
        stop.answered |= answers;
        stop.dwell_ends.take_if(|_| answers && self.imperfections.always_reopens);
        self.phase = Phase::Stopped(stop);
        if self.shown_heading() != shown || self.mode() != Mode::Normal || answers {
            // Whoever takes a doorway that is not yet offered must see the new lantern first.
            let free = self.events.pop_back_if(|event| *event == DoorEvent::Free);
            self.events.extend(self.open_doors().into_iter().chain(free));
        }
        if matches!(stop.stage, Stage::Dwelling | Stage::Held) {
            self.free_doorway(stop);
        }
    }

    /// Marks the call under the lantern as answered, if the car holds it.
    fn answer(&mut self) -> bool {
        let Some(call) = self.heading.map(|way| HallCall::new(self.landing(), way)) else {
            return false;
        };
        let holds = self.hall_calls().contains(call);
        if holds {
            let ids = self.assignment.hall_calls.iter().filter(|held| held.1 == call);
            let ids = Vec::from_iter(ids.map(|it| it.0).filter(|id| !self.answered.contains(id)));
            self.answered.extend(ids);
            self.latched.remove(call);
        }
        holds
    }

    fn is_asked_to_hold(&self) -> bool {
        let is_asked =
            |way| self.assignment.door_holds.contains(HallCall::new(self.landing(), way));
        self.obeys() && !self.imperfections.no_door_hold && self.heading.is_some_and(is_asked)
            || self.order_here().is_some()
    }

    fn free_doorway(&mut self, stop: Stop) {
        self.enter(stop, Stage::Free { since: self.now }, Time::NEVER);
        self.events.push_back(DoorEvent::Free);
    }

    fn close(&mut self, stop: Stop) {
        let fruitless = self.heading.filter(|_| stop.answered && !stop.boarded);
        self.fruitless = fruitless.map(|way| HallCall::new(self.landing(), way));
        self.enter(stop, Stage::Closing, self.now + self.spec().doors.close_s);
        self.revise_lantern();
        self.events.push_back(DoorEvent::Closing);
        self.changed = true;
    }

    fn enter(&mut self, stop: Stop, stage: Stage, until: Time) {
        self.phase = Phase::Stopped(Stop { stage, until, ..stop });
    }
}
