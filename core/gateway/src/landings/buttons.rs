//! The hall buttons and their lamps as signals: what has just been pressed, and what has just gone dark.

use hoistway_model::{Building, ByButton, CallRow, Direction, HallCall, Time};

use crate::{
    map::{Entry, LandingMap},
    modbus::Image,
};

/// A button that is held while its call is dark counts as pressed again after this long.
const PRESS_AGAIN_S: f64 = 1.0;

/// What one poll says of the landings.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Signals {
    pub(super) buttons: CallRow,
    pub(super) lamps: CallRow,
}

impl Signals {
    /// It leaves out the buttons that no car could answer, such as the up button of the top floor.
    pub(super) fn read(map: &LandingMap, image: &Image, building: &Building) -> Self {
        let row = |entries: [Option<&_>; 2]| {
            let calls = Direction::BOTH.into_iter().flat_map(|way| {
                let on =
                    entries[way.index()].map(|it: &Entry| it.row(image, building.landing_count()));
                on.unwrap_or_default().iter().map(move |landing| HallCall::new(landing, way))
            });
            calls.filter(|&call| !building.answering(call).is_empty()).collect()
        };
        Self {
            buttons: row(map.buttons.each_ref().map(Some)),
            lamps: row(map.lamps.each_ref().map(Option::as_ref)),
        }
    }
}

#[derive(Debug)]
pub(super) struct Buttons {
    /// Nothing before the first poll.
    before: Option<Signals>,
    /// For each button that is held, when its call was last lit or pressed.
    served_at: ByButton<Time>,
    /// The lamps that the watched control has been seen to light.
    watched_lamps: CallRow,
    time_scale: f64,
}

/// What has happened at the landings since the poll before.
#[derive(Debug, Default)]
pub(super) struct News {
    pub(super) pressed: CallRow,
    /// The lamps that the watched control has put out.
    pub(super) darkened: CallRow,
}

impl Buttons {
    pub(super) fn new(building: &Building, time_scale: f64) -> Self {
        let served_at = ByButton::new(building, Time(0.0));
        Self { before: None, served_at, watched_lamps: CallRow::default(), time_scale }
    }

    /// Takes in the next signals, while the calls of `lit` are open.
    ///
    /// A lamp that an earlier run left on stands for a call that no controller may have heard of.
    pub(super) fn observe(
        &mut self,
        new: Signals,
        lit: CallRow,
        is_watching: bool,
        now: Time,
    ) -> News {
        let old = self.before.replace(new);
        let mut news =
            News { pressed: new.buttons - old.unwrap_or_default().buttons, ..News::default() };
        for call in new.buttons.iter() {
            if !lit.contains(call) && now - self.served_at[call] >= PRESS_AGAIN_S / self.time_scale
            {
                news.pressed.insert(call);
            }
            if lit.contains(call) || news.pressed.contains(call) {
                self.served_at[call] = now;
            }
        }
        if is_watching {
            let lighting = new.lamps - old.unwrap_or(new).lamps;
            news.darkened = self.watched_lamps - new.lamps;
            news.pressed = news.pressed | (lighting - lit);
            self.watched_lamps = (self.watched_lamps | lighting) - news.darkened;
        } else if old.is_none() {
            news.pressed = news.pressed | (new.lamps - lit);
        }
        news
    }

    pub(super) fn is_lamp_on(&self, call: HallCall) -> bool {
        self.before.is_some_and(|signals| signals.lamps.contains(call))
    }

    pub(super) fn has_been_read(&self) -> bool {
        self.before.is_some()
    }
}
