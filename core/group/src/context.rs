//! What the parts of a group share: where it is, its mode, the time, and where what they do is noted.

use std::{collections::VecDeque, sync::Arc};

use hoistway_dispatch::Settings;
use hoistway_journal::{Event, Kind};
use hoistway_model::{Building, CallId, CarId, HallCall, Landing, Time};

use crate::{GroupSetup, Output, Refusal, retries::Retries};

#[derive(Debug)]
pub(crate) struct Context {
    pub(crate) building: Arc<Building>,
    pub(crate) setup: GroupSetup,
    pub(crate) settings: Settings,
    pub(crate) mode: GroupMode,
    /// When this run of the group began.
    pub(crate) started: Time,
    /// The time of the input that the group is taking in.
    pub(crate) now: Time,
    pub(crate) ids: Ids,
    pub(crate) retries: Retries,
    pub(crate) outputs: VecDeque<Output>,
    /// The journal's events that the driver has yet to take, if it keeps a journal.
    pub(crate) events: Option<Vec<Event>>,
    changes: [bool; 4],
}

/// What a part has changed. What follows from that is for the group to decide, as it settles.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Change {
    /// Something that must outlast a restart.
    Record,
    /// Something that the dispatcher sees.
    Outlook,
    /// Something that is in a car's assignment.
    Orders,
    /// Which cars serve whom. Any promise or reservation may have to change with that.
    Service,
}

/// What the group as a whole is doing, and what that allows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum GroupMode {
    Normal,
    FireRecall,
}

impl GroupMode {
    pub(crate) fn with_fire_recall(is_on: bool) -> Self {
        if is_on { Self::FireRecall } else { Self::Normal }
    }

    /// Refuses a new call or reservation, unless the group takes them.
    pub(crate) fn check_takes_calls(self) -> Result<(), Refusal> {
        match self {
            Self::Normal => Ok(()),
            Self::FireRecall => Err(Refusal::FireRecall),
        }
    }

    /// Whether cars are to refuse locked landings.
    pub(crate) fn locks_apply(self) -> bool {
        self == Self::Normal
    }

    /// Whether the group plans, and sends cars anywhere.
    pub(crate) fn moves_cars(self) -> bool {
        self == Self::Normal
    }
}

/// Gives out the ids of calls and orders. It holds the lowest that is still free.
#[derive(Debug)]
pub(crate) struct Ids(pub(crate) u64);

impl Ids {
    pub(crate) fn next(&mut self) -> CallId {
        let id = CallId(self.0);
        self.reserve(id);
        id
    }

    pub(crate) fn skip_below(&mut self, first: u64) {
        self.0 = self.0.max(first);
    }

    /// Makes sure that this id is never given out again.
    pub(crate) fn reserve(&mut self, id: CallId) {
        self.skip_below(id.0.wrapping_add(1));
    }
}

impl Context {
    pub(crate) fn new(
        building: Arc<Building>,
        settings: &Settings,
        setup: GroupSetup,
        now: Time,
    ) -> Self {
        Self {
            building,
            setup,
            settings: *settings,
            mode: GroupMode::Normal,
            started: now,
            now,
            ids: Ids(setup.first_id),
            retries: Retries::default(),
            outputs: VecDeque::new(),
            events: None,
            changes: [false; _],
        }
    }

    pub(crate) fn changed(&mut self, change: Change) {
        self.changed_if(true, change);
    }

    pub(crate) fn changed_if(&mut self, has_changed: bool, change: Change) {
        self.changes[change as usize] |= has_changed;
    }

    /// Notes a change of service that must also outlast a restart.
    pub(crate) fn changed_for_good(&mut self) {
        self.changed(Change::Record);
        self.changed(Change::Service);
    }

    /// Whether there has been such a change since this was last asked.
    pub(crate) fn take(&mut self, change: Change) -> bool {
        std::mem::take(&mut self.changes[change as usize])
    }

    pub(crate) fn put_out(&mut self, output: Output) {
        self.outputs.push_back(output);
    }

    /// Notes an event, which is only made if a journal is kept.
    pub(crate) fn note(&mut self, event: impl FnOnce(&Self) -> Event) {
        if self.events.is_some() {
            let event = event(self);
            self.events.get_or_insert_default().push(event);
        }
    }

    /// An event about a button.
    pub(crate) fn at_button(&self, kind: Kind, call: HallCall) -> Event {
        Event { direction: Some(call.direction), ..self.at_landing(kind, call.landing) }
    }

    pub(crate) fn at_landing(&self, kind: Kind, landing: Landing) -> Event {
        Event { floor: Some(self.label(landing)), ..Event::new(kind) }
    }

    /// What the journal and the store call a landing.
    pub(crate) fn label(&self, landing: Landing) -> String {
        self.building.label(landing).to_owned()
    }

    /// What they call a car.
    pub(crate) fn name(&self, car: CarId) -> String {
        self.building.car(car).id.clone()
    }
}

/// As the journal rounds its times and its counts.
pub(crate) fn tenths(value: f64) -> f64 {
    (value.max(0.0) * 10.0).round() / 10.0
}
