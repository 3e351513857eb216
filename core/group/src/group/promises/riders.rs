//! How many ride to each floor: as the keypads said, corrected by the car's load.
//!
//! One of a party may key for all, or someone may key and walk away. So the keypads give the shares,
//! and the load gives the total.

use hoistway_dispatch::{Headcount, Manifest, Party};
use hoistway_model::{CarId, CarSpec, DestinationCall, Landing, LandingSet, Time};

use super::Promise;
use crate::group::{Group, member::Member};

/// The turnout is judged over about this many people who keyed in.
const TURNOUT_MEMORY: f64 = 100.0;

/// The people in one car.
#[derive(Debug)]
pub(in crate::group) struct Riders {
    /// By the keypads, or by a guess for a floor that was pressed inside.
    bound_for: Vec<(Landing, Headcount)>,
    /// What the load said that those counts must be multiplied by, when the doors were last shut.
    scale: f64,
    /// Whether there may be more of them than when the car's promises were last checked for room.
    pub(in crate::group) may_have_grown: bool,
}

/// How many people board, for each that is keyed in.
#[derive(Debug, Default)]
pub(in crate::group) struct Turnouts {
    keyed: f64,
    boarded: f64,
}

impl Turnouts {
    pub(super) fn count(&mut self, keyed: f64, boarded: f64) {
        let kept = (-keyed / TURNOUT_MEMORY).exp();
        (self.keyed, self.boarded) = (kept * self.keyed + keyed, kept * self.boarded + boarded);
    }
}

impl Riders {
    pub(in crate::group) fn new() -> Self {
        Self { bound_for: Vec::new(), scale: 1.0, may_have_grown: false }
    }

    pub(super) fn admit(&mut self, call: DestinationCall) {
        add(&mut self.bound_for, call.destination, call.into());
        self.may_have_grown = true;
    }

    /// How many are thought to be bound for this floor.
    pub(in crate::group) fn leaving_at(&self, floor: Landing) -> Option<f64> {
        let found = self.bound_for.iter().find(|riders| riders.0 == floor);
        found.map(|riders| self.scale * riders.1.people)
    }
}

impl Member {
    /// Its car calls, and those that it has been asked to light.
    pub(in crate::group) fn bound_for(&self) -> LandingSet {
        self.track.state.car_calls | self.requests.iter().map(|request| request.1).collect()
    }

    /// Brings its riders into line with its car calls and its load, while nobody can board.
    /// `unkeyed` people have just boarded whom no keypad told of.
    pub(in crate::group) fn count_riders(&mut self, spec: &CarSpec, unkeyed: f64) {
        let (floors, load) = (self.bound_for(), &self.track.load);
        let Riders { bound_for, scale, may_have_grown } = &mut self.riders;
        bound_for.retain(|riders| floors.contains(riders.0));
        let pressed = floors - bound_for.iter().map(|riders| riders.0).collect();
        let each = Headcount::of((unkeyed / pressed.len() as f64).max(1.0));
        bound_for.extend(pressed.iter().map(|floor| (floor, each)));
        let counted = total(bound_for);
        let weighed =
            if self.track.state.full { Some(spec.capacity.into()) } else { load.people() };
        let is_off = |people: &f64| counted > 0.0 && (people - counted).abs() > 0.5 + load.blur();
        let before =
            std::mem::replace(scale, weighed.filter(is_off).map_or(1.0, |people| people / counted));
        *may_have_grown |= *scale > before || !pressed.is_empty();
    }
}

impl Group {
    /// What to multiply a party by. It is never below 1, since each may really come.
    pub(in crate::group) fn turnout(&self) -> f64 {
        let Turnouts { keyed, boarded } = self.turnouts;
        let doubt = TURNOUT_MEMORY / 5.0;
        ((boarded + doubt) / (keyed + doubt)).clamp(1.0, 2.0)
    }

    /// The car's known people. Each party that is still to board is multiplied by `turnout`.
    pub(in crate::group) fn manifest(&self, car: CarId, turnout: f64, now: Time) -> Manifest {
        let waiting = self.promises.of_car(car).filter(|promise| !promise.is_boarding());
        Manifest {
            riders: self.riders(car),
            promised: waiting.map(|promise| self.party(promise, turnout, now)).collect(),
            holds_doors: self.members[car.index()].abilities.holds_doors,
        }
    }

    /// Those aboard, and those who are boarding.
    pub(in crate::group) fn riders(&self, car: CarId) -> Vec<(Landing, Headcount)> {
        let member = &self.members[car.index()];
        let (floors, Riders { bound_for, scale, .. }) = (member.bound_for(), &member.riders);
        let staying = bound_for.iter().filter(|riders| floors.contains(riders.0));
        let mut riders: Vec<_> =
            staying.map(|&(floor, count)| (floor, scaled(count, *scale))).collect();
        let boarding = self
            .promises
            .of_car(car)
            .filter(|it| it.is_boarding() && floors.contains(it.call.destination));
        for Promise { call, .. } in boarding {
            add(&mut riders, call.destination, (*call).into());
        }
        let pressed = floors - riders.iter().map(|riders| riders.0).collect();
        riders.extend(pressed.iter().map(|floor| (floor, Headcount::of(1.0))));
        let least = member.track.least_aboard(self.building.car(car));
        if total(&riders) + 0.5 < least {
            let scale = least / total(&riders).max(1e-9);
            riders.iter_mut().for_each(|riders| riders.1 = scaled(riders.1, scale));
        }
        riders
    }

    pub(super) fn party(&self, promise: &Promise, turnout: f64, now: Time) -> Party {
        let party = Party::new(&self.building, promise.call);
        Party {
            count: scaled(party.count, turnout),
            age_s: (now - promise.placed_at).max(0.0),
            ready_s: (promise.ready_at - now).max(0.0),
            ..party
        }
    }

    /// How many are thought to be still to board under their promises, and for how long the car is
    /// held for those who walk.
    pub(in crate::group) fn still_to_come(&self, car: CarId, now: Time) -> (f64, f64) {
        let boarding = self.promises.of_car(car).filter(|promise| promise.is_boarding());
        boarding.fold((0.0, 0.0), |(people, held_s), promise| {
            (people + f64::from(promise.call.people), (promise.ready_at - now).max(held_s))
        })
    }
}

pub(in crate::group) fn total(riders: &[(Landing, Headcount)]) -> f64 {
    riders.iter().map(|riders| riders.1.people).sum()
}

fn add(riders: &mut Vec<(Landing, Headcount)>, floor: Landing, count: Headcount) {
    match riders.iter_mut().find(|riders| riders.0 == floor) {
        Some(riders) => riders.1.add(count),
        None => riders.push((floor, count)),
    }
}

/// The extra room of an accessible call stays as it is.
fn scaled(Headcount { people, room }: Headcount, scale: f64) -> Headcount {
    Headcount { people: scale * people, room: room + (scale - 1.0) * people }
}
