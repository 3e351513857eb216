//! A car in flight. It decides on each level at the last moment at which it could still stop there.

use super::{Car, Phase};
use crate::{Direction, Level, Motion, Time};

#[derive(Clone, Copy, Debug)]
pub(super) struct Run {
    pub(super) from: Level,
    /// When the car began to move, which is after the start delay.
    started: Time,
    pub(super) way: Direction,
    pub(super) braking: bool,
    pub(super) until: Time,
}

impl Car {
    pub(super) fn depart(&mut self, way: Direction) {
        let started = self.now + self.spec().motion.delay_s(self.came == Some(way.reverse()));
        (self.came, self.fruitless) = (Some(way), None);
        self.pass_level(Run { from: self.level, started, way, braking: false, until: started });
    }

    pub(super) fn continue_run(&mut self, run: Run) {
        self.changed = true;
        if run.braking {
            self.arrive(run);
        } else if self.work().next_halt(self.openings(), self.level, run.way) == self.level {
            self.brake(run);
        } else {
            self.pass_level(run);
        }
    }

    fn pass_level(&mut self, run: Run) {
        let Some(next) = self.openings().levels().next(self.level, run.way) else {
            return self.brake(run);
        };
        self.level = next;
        let until = run.started + self.spec().flight(run.from, next).brake_s;
        self.phase = Phase::Running(Run { until, ..run });
    }

    fn brake(&mut self, run: Run) {
        let until = run.started + self.spec().opens_after_s(run.from, self.level);
        self.phase = Phase::Running(Run { braking: true, until, ..run });
        self.revise_lantern();
    }

    /// The car is level, or near enough for doors that open early.
    fn arrive(&mut self, run: Run) {
        let level_at = run.started + self.spec().flight(run.from, self.level).arrive_s;
        let levelling = Run { until: level_at, ..run };
        if level_at <= self.now {
            self.phase = Phase::Idle;
            self.choose();
        } else if self.work().opens_at(self.openings(), self.level, self.lantern()) {
            self.open(Some(levelling));
        } else {
            self.phase = Phase::Running(levelling);
        }
    }

    /// The flight that the car is in. Its doors may be opening already.
    pub(super) fn run(&self) -> Option<&Run> {
        match &self.phase {
            Phase::Running(run) => Some(run),
            Phase::Stopped(stop) => stop.levelling.as_ref(),
            Phase::Idle => None,
        }
    }

    /// Height in fractions of a level.
    pub(super) fn position(&self, run: &Run) -> f64 {
        let spec = self.spec();
        let share = spec.motion.progress(spec.flight(run.from, self.level), self.now - run.started);
        let (from, to) = (run.from.index(), self.level.index());
        let levels_m = &self.building.layout().levels_m;
        if from == to || matches!(spec.motion, Motion::Simple { .. }) {
            return from as f64 + (to as f64 - from as f64) * share;
        }
        let height_m = levels_m[from] + (levels_m[to] - levels_m[from]) * share;
        let above =
            levels_m.partition_point(|&level_m| level_m < height_m).clamp(1, levels_m.len() - 1);
        above as f64 - (levels_m[above] - height_m) / (levels_m[above] - levels_m[above - 1])
    }
}
