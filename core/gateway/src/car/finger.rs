//! Presses a car's buttons as a finger would: down, a moment's wait, and up.

use hoistway_model::{CallId, HallCall, Landing, Time};

use crate::{modbus::Write, outputs::Outputs};

/// What a press is for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Button {
    Hall(HallCall),
    /// With the id of the request.
    Car(CallId, Landing),
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Stage {
    /// Its output may be busy with an earlier press.
    Waiting,
    GoingDown,
    DownUntil(Time),
    GoingUp,
}

#[derive(Debug, Default)]
pub(super) struct Finger(Vec<(Button, Write, Stage)>);

impl Finger {
    pub(super) fn press(&mut self, button: Button, write: Write) {
        self.0.push((button, write, Stage::Waiting));
    }

    /// Whether a press for this has yet to reach the car.
    pub(super) fn is_about_to_press(&self, button: Button) -> bool {
        self.0.iter().any(|it| it.0 == button && matches!(it.2, Stage::Waiting | Stage::GoingDown))
    }

    /// Whether the next poll makes every hall call that is still to be made.
    pub(super) fn has_begun_all(&self) -> bool {
        self.0.iter().all(|it| it.2 != Stage::Waiting || !matches!(it.0, Button::Hall(_)))
    }

    /// Sets the outputs for the next poll. A press that has not begun is dropped unless it `is_wanted`.
    pub(super) fn prepare(
        &mut self,
        outputs: &mut Outputs,
        is_wanted: impl Fn(Button) -> bool,
        now: Time,
    ) {
        self.0.retain(|it| it.2 != Stage::Waiting || is_wanted(it.0));
        for place in 0..self.0.len() {
            let (_, Write { cell, value }, stage) = self.0[place];
            let is_first = self.0[..place].iter().all(|earlier| earlier.1.cell != cell);
            let (value, stage) = match stage {
                // The car must see the output at rest first, even if an earlier run left it on.
                Stage::Waiting if is_first && outputs.has_written(cell) => {
                    (Some(value), Stage::GoingDown)
                }
                Stage::DownUntil(until) if until <= now => (None, Stage::GoingUp),
                _ => continue,
            };
            outputs.want(cell, value);
            self.0[place].2 = stage;
        }
    }

    /// After a poll, gives the buttons that have just gone down. Each stays so for `press_s`.
    pub(super) fn follow(&mut self, outputs: &Outputs, press_s: f64, now: Time) -> Vec<Button> {
        self.0.retain(|it| it.2 != Stage::GoingUp || !outputs.has_written(it.1.cell));
        let down = self
            .0
            .iter_mut()
            .filter(|it| it.2 == Stage::GoingDown && outputs.has_written(it.1.cell));
        down.map(|press| {
            press.2 = Stage::DownUntil(now + press_s);
            press.0
        })
        .collect()
    }

    /// Lets every button go, and makes no more of the presses.
    pub(super) fn lift(&mut self, outputs: &mut Outputs) {
        self.0.drain(..).for_each(|press| outputs.want(press.1.cell, None));
    }
}
