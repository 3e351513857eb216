//! What it means for a car to be kept for people who have waited too long.

use hoistway_model::{CallId, CarSet, CarSpec, CarState, HallCall};

/// After failing its people this often, a car must come to them empty.
const MOST_MISSES: u8 = 2;

/// The overdue people for whom a car is kept.
///
/// At first the car only keeps room for them: it takes nobody who would get in before them, and ride
/// past them. But people walk in wherever it stops. If that fails them, it is *emptied*: it takes no
/// new call, and is sent to them only once its riders are out.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Keep {
    pub(crate) call: HallCall,
    /// The cars that they could use.
    pub(crate) cars: CarSet,
    /// The first of them, if they are at a keypad.
    pub(crate) party: Option<CallId>,
    /// How often a car that was kept for them has passed them full.
    pub(crate) misses: u8,
    /// Whether it may be sent to them now.
    pub(crate) is_ready: bool,
}

impl Keep {
    pub(crate) fn new(call: HallCall, cars: CarSet, party: Option<CallId>) -> Self {
        Self { call, cars, party, misses: 0, is_ready: false }
    }

    /// Its car has passed them full, so another may be chosen.
    pub(crate) fn miss(&mut self) {
        (self.misses, self.is_ready) = (self.misses.saturating_add(1), false);
    }

    pub(crate) fn is_for_same_people(self, other: Self) -> bool {
        (self.call, self.cars, self.party.is_some())
            == (other.call, other.cars, other.party.is_some())
    }

    /// A party at a keypad is overdue only if no car has had room for it all along.
    pub(crate) fn empties_car(self) -> bool {
        self.party.is_some() || self.misses >= MOST_MISSES
    }

    /// Whether a car in this state may pick up other people, for this call.
    pub(crate) fn allows(self, call: HallCall, spec: &CarSpec, state: &CarState) -> bool {
        if self.empties_car() {
            is_on_its_way(call, spec, state)
        } else {
            !self.is_after(call, spec)
        }
    }

    /// Whether those at the call would get in first, and might ride past the overdue.
    fn is_after(self, call: HallCall, spec: &CarSpec) -> bool {
        let [ours, theirs] = [self.call, call].map(|it| spec.openings.level_for(it.landing));
        call.direction == self.call.direction && ours.is_beyond(theirs, call.direction)
    }
}

/// Whether the car passes the call in any case, with riders who go its way.
fn is_on_its_way(call: HallCall, spec: &CarSpec, state: &CarState) -> bool {
    let (level, way) = (spec.openings.level_for(call.landing), call.direction);
    let is_ahead = level.is_beyond(state.next_level, way)
        || level == state.next_level && state.travelling().is_some();
    state.travelling().or(state.lantern) == Some(way)
        && is_ahead
        && spec.openings.leads_to_any(call, state.car_calls)
}
