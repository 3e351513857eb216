//! How many ride to each landing: as the keypads said, corrected by the car's load.
//!
//! One of a party may key for all, or someone may key and walk away. So the keypads give the shares,
//! and the load gives the total.

use hoistway_dispatch::Headcount;
use hoistway_model::{DestinationCall, Landing, Time};

use crate::cars::Member;

/// The turnout is judged over about this many people who keyed in.
const TURNOUT_MEMORY: f64 = 100.0;

/// The people in one car.
#[derive(Clone, Debug)]
pub(super) struct Riders {
    /// By the keypads, or by a guess for a landing that was pressed inside.
    bound_for: Vec<(Landing, Headcount)>,
    /// What the load said that those counts must be multiplied by, when the doors were last shut.
    scale: f64,
    /// Whether there may be more of them than when the car's promises were last checked for room.
    pub(super) may_have_grown: bool,
    /// The landing at which the car is taking in parties, and since when.
    pub(super) loading: Option<(Landing, Time)>,
}

impl Riders {
    pub(super) fn new() -> Self {
        Self { bound_for: Vec::new(), scale: 1.0, may_have_grown: false, loading: None }
    }

    pub(super) fn admit(&mut self, call: DestinationCall) {
        add(&mut self.bound_for, call);
        self.may_have_grown = true;
    }

    /// How many are thought to be bound for this landing.
    pub(super) fn leaving_at(&self, landing: Landing) -> Option<f64> {
        let found = self.bound_for.iter().find(|riders| riders.0 == landing);
        found.map(|riders| self.scale * riders.1.people)
    }

    /// Brings them into line with the car's calls and its load, while nobody can board. `unkeyed`
    /// people have just boarded whom no keypad told of.
    pub(super) fn count(&mut self, car: &Member, unkeyed: f64) {
        let (landings, load) = (car.bound_for(), &car.track.load);
        self.bound_for.retain(|riders| landings.contains(riders.0));
        let pressed = landings - self.bound_for.iter().map(|riders| riders.0).collect();
        let each = Headcount::of((unkeyed / pressed.len() as f64).max(1.0));
        self.bound_for.extend(pressed.iter().map(|landing| (landing, each)));
        let counted = total(&self.bound_for);
        let weighed =
            if car.state().full { Some(car.spec().capacity.into()) } else { load.people() };
        let is_off = |people: &f64| counted > 0.0 && (people - counted).abs() > 0.5 + load.blur();
        let scale = weighed.filter(is_off).map_or(1.0, |people| people / counted);
        self.may_have_grown |= scale > self.scale || !pressed.is_empty();
        self.scale = scale;
    }

    /// Those aboard, with the parties that are boarding.
    pub(super) fn with(
        &self,
        boarding: impl Iterator<Item = DestinationCall>,
        car: &Member,
    ) -> Vec<(Landing, Headcount)> {
        let landings = car.bound_for();
        let staying = self.bound_for.iter().filter(|riders| landings.contains(riders.0));
        let mut riders =
            Vec::from_iter(staying.map(|&(to, count)| (to, scaled(count, self.scale))));
        let boarding = boarding.filter(|call| landings.contains(call.destination));
        boarding.for_each(|call| add(&mut riders, call));
        let pressed = landings - riders.iter().map(|riders| riders.0).collect();
        riders.extend(pressed.iter().map(|landing| (landing, Headcount::of(1.0))));
        let least = car.track.least_aboard(car.spec());
        if total(&riders) + 0.5 < least {
            let scale = least / total(&riders).max(1e-9);
            riders.iter_mut().for_each(|riders| riders.1 = scaled(riders.1, scale));
        }
        riders
    }
}

/// How many people board, for each that is keyed in.
#[derive(Debug, Default)]
pub(super) struct Turnout {
    keyed: f64,
    boarded: f64,
}

impl Turnout {
    pub(super) fn count(&mut self, keyed: f64, boarded: f64) {
        let kept = (-keyed / TURNOUT_MEMORY).exp();
        (self.keyed, self.boarded) = (kept * self.keyed + keyed, kept * self.boarded + boarded);
    }

    /// What to multiply a party by. It is never below 1, since each may really come.
    pub(super) fn factor(&self) -> f64 {
        let doubt = TURNOUT_MEMORY / 5.0;
        ((self.boarded + doubt) / (self.keyed + doubt)).clamp(1.0, 2.0)
    }
}

pub(super) fn total(riders: &[(Landing, Headcount)]) -> f64 {
    riders.iter().map(|riders| riders.1.people).sum()
}

fn add(riders: &mut Vec<(Landing, Headcount)>, call: DestinationCall) {
    let count = Headcount::from(call);
    match riders.iter_mut().find(|riders| riders.0 == call.destination) {
        Some(riders) => riders.1.add(count),
        None => riders.push((call.destination, count)),
    }
}

/// The extra room of an accessible call stays as it is.
pub(super) fn scaled(Headcount { people, room }: Headcount, scale: f64) -> Headcount {
    Headcount { people: scale * people, room: room + (scale - 1.0) * people }
}
