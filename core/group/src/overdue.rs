//! Keeps a car for those who have waited too long.
//!
//! In a heavy peak, every car fills before it reaches the last floors on its way. So those who are
//! overdue each get a car that has a [`Keep`] on it. Whoever has gone longest without a turn chooses
//! first.

use hoistway_model::{CarId, CarSet, HallCall, Time};

use crate::{
    buttons::Buttons,
    cars::{Cars, Keep, Member},
    context::{Change, Context},
    promises::{Itinerary, Promises},
};

/// People are overdue once they have gone without a turn for so long. Sooner would cost the others
/// more, since a kept car passes calls that it has room for.
pub const OVERDUE_S: f64 = 120.0;
/// A car that is fuller than this is not counted on to have room before its riders are out.
const CROWDED: f64 = 0.7;
/// A priority call counts as this much older. So an ordinary call that has waited for that long is
/// overtaken no more.
const HEAD_START_S: f64 = 60.0;

/// When people whose turn counts from `since` are overdue.
pub(crate) fn due_at(since: Time, is_priority: bool) -> Time {
    since + (OVERDUE_S - if is_priority { HEAD_START_S } else { 0.0 })
}

/// People who could use the same cars from the same landing.
#[derive(Clone, Copy)]
struct Claim {
    keep: Keep,
    due_at: Time,
    /// Whether a car is of use to them now. If not, one that is kept already stays so.
    is_calling: bool,
}

/// Decides which cars are kept, and gives the time at which someone next becomes overdue.
pub(crate) fn keep_cars(
    cars: &mut Cars,
    buttons: &Buttons,
    promises: &Promises,
    cx: &mut Context,
) -> Time {
    let (mut claims, mut next_due) = (Vec::<Claim>::new(), Time::NEVER);
    for claim in at_buttons(buttons, cars, cx).chain(at_keypads(promises, buttons, cars, cx)) {
        if claim.due_at > cx.now {
            next_due = next_due.min(claim.due_at);
        } else if !claims.iter().any(|it| it.keep.is_for_same_people(claim.keep)) {
            claims.push(claim);
        }
    }
    if claims.is_empty() && cars.iter().all(|car| car.kept.is_none()) {
        return next_due;
    }
    claims.sort_by(|a, b| a.due_at.0.total_cmp(&b.due_at.0));
    let keeps = Sharing { cars, buttons, promises, cx }.share_out(&claims);
    for (car, keep) in cars.iter_mut().zip(keeps) {
        let keep = keep.map(|keep| Keep {
            is_ready: !keep.empties_car() || is_empty(car, keep.call, promises),
            ..keep
        });
        cx.changed_if(std::mem::replace(&mut car.kept, keep) != keep, Change::Service);
    }
    next_due
}

/// A call that is merely old needs no help: it stays with its car, which will have room.
fn at_buttons(buttons: &Buttons, cars: &Cars, cx: &Context) -> impl Iterator<Item = Claim> {
    buttons.calls.waits(cx.now).flat_map(move |wait| {
        let (call, lit) = (wait.call, buttons.calls.get(wait.call));
        let lacks_room =
            move |lit| wait.is_short_of_room || buttons.candidates(lit, cars, cx).is_empty();
        wait.lines().filter_map(move |line| {
            let due_at = due_at(line.turn_at, lit.is_some_and(|lit| lit.is_priority));
            let is_due = due_at <= cx.now;
            let is_calling = is_due
                && !line
                    .cars
                    .iter()
                    .any(|car| cars[car].is_available() && cars[car].is_loading(call))
                && !buttons.stuck.is_resting(call)
                && lit.is_some_and(lacks_room);
            (is_due || lit.is_some()).then(|| Claim {
                keep: Keep::new(call, line.cars, None),
                due_at,
                is_calling,
            })
        })
    })
}

/// A party that has a car has room in it, unless that is the one that was kept for it. Parties at one
/// landing do not overtake each other, so a car is kept only from those elsewhere.
fn at_keypads(
    promises: &Promises,
    buttons: &Buttons,
    cars: &Cars,
    cx: &Context,
) -> impl Iterator<Item = Claim> {
    let is_kept = |car: CarId, id| cars[car].kept.is_some_and(|keep| keep.party == Some(id));
    let waiting = promises
        .iter()
        .filter(move |it| !it.is_boarding() && it.car.is_none_or(|car| is_kept(car, it.id())));
    let mut calls =
        promises.iter().map(|it| it.button).chain(buttons.calls.iter().map(|lit| lit.call));
    let is_contested = calls.next().is_some_and(|first| calls.any(|call| call != first));
    waiting.map(move |promise| Claim {
        keep: Keep::new(
            promise.button,
            promise.cars_that_suit(&cx.building) & cars.such_that(Member::takes_car_calls),
            Some(promise.id()),
        ),
        due_at: due_at(promise.placed_at, promise.call.is_priority),
        is_calling: is_contested,
    })
}

/// Whether it stands open for those people, which ends its keep. One that is still emptying only passes
/// by with its riders.
fn has_come(car: &Member, keep: Keep) -> bool {
    car.is_open_for(keep.call)
        && car.kept.is_none_or(|own| own.is_ready || !own.is_for_same_people(keep))
}

/// Whether nobody else can get in before it comes to the call. While it is open elsewhere, the call
/// would light its lantern, and people would walk in.
fn is_empty(car: &Member, call: HallCall, promises: &Promises) -> bool {
    car.bound_for().is_empty()
        && promises.of_car(car.id).all(|promise| promise.button == call)
        && (!car.state().doors.admit() || car.faces(call.landing) || car.rests_open())
}

/// The cars, with all that one is chosen by.
struct Sharing<'a> {
    cars: &'a Cars,
    buttons: &'a Buttons,
    promises: &'a Promises,
    cx: &'a Context,
}

impl Sharing<'_> {
    /// What each car is to be kept for. The claims are in the order of their turns.
    fn share_out(&self, claims: &[Claim]) -> Vec<Option<Keep>> {
        let mut keeps = vec![None; self.cars.iter().len()];
        let mut free = self.cars.such_that(Member::is_available);
        let (settled, open): (Vec<Claim>, Vec<Claim>) =
            claims.iter().partition(|claim| self.is_settled(claim.keep, free));
        for mut claim in settled.into_iter().chain(open) {
            let before = self.kept_for(claim.keep, claim.keep.cars);
            claim.keep.misses = before.map_or(0, |(_, keep)| keep.misses);
            let able =
                (claim.keep.cars & free) - self.cars.such_that(|car| has_come(car, claim.keep));
            if let Some(car) = self.car_for(claim, able) {
                keeps[car.index()] = Some(claim.keep);
                free.remove(car);
            }
        }
        keeps
    }

    /// A car that is emptying is given up only for one that is empty already, so that some car is sure
    /// to arrive.
    fn car_for(&self, Claim { keep, is_calling, .. }: Claim, able: CarSet) -> Option<CarId> {
        match self.kept_for(keep, able) {
            Some((own, _)) if !is_calling || self.is_settled(keep, able) => Some(own),
            Some((own, _)) if keep.empties_car() => {
                let has_emptied =
                    |&car: &CarId| is_empty(&self.cars[car], keep.call, self.promises);
                self.soonest(able.iter().filter(has_emptied).chain([own]).collect(), keep)
            }
            _ => self.soonest(able, keep).filter(|_| is_calling),
        }
    }

    /// The one of these cars that has been kept for those people until now.
    fn kept_for(&self, keep: Keep, cars: CarSet) -> Option<(CarId, Keep)> {
        let mut kept = cars.iter().filter_map(|car| Some((car, self.cars[car].kept?)));
        kept.find(|it| it.1.is_for_same_people(keep))
    }

    /// Whether one of these cars is on its way to those people.
    fn is_settled(&self, keep: Keep, cars: CarSet) -> bool {
        self.kept_for(keep, cars).is_some_and(|(car, before)| {
            before.is_ready || self.promises.of_car(car).any(|it| keep.party == Some(it.id()))
        })
    }

    fn soonest(&self, able: CarSet, keep: Keep) -> Option<CarId> {
        let able = able.prefer(|car| self.cars[car].is_dependable());
        let able = able.prefer(|car| !self.would_drop_old_call(&self.cars[car], keep));
        let times = able.iter().map(|car| (car, self.comes_with_room_in_s(&self.cars[car], keep)));
        times.min_by(|a, b| a.1.total_cmp(&b.1)).map(|best| best.0)
    }

    /// Whether the car holds a call that has stayed with it for its age, and that it could not go on with.
    fn would_drop_old_call(&self, car: &Member, keep: Keep) -> bool {
        self.buttons.calls.held_by(car.id).any(|lit| {
            lit.call != keep.call
                && self.cx.now - lit.lit_at > self.cx.settings.last_move_s()
                && !keep.allows(lit.call, car.spec(), car.state())
        })
    }

    fn comes_with_room_in_s(&self, car: &Member, keep: Keep) -> f64 {
        let Self { buttons, promises, cx, .. } = *self;
        let itinerary = Itinerary { car, promises, buttons, cx, now: cx.now };
        let (state, openings) = (car.state(), &car.spec().openings);
        let is_crowded = itinerary.view().riders > CROWDED * f64::from(car.spec().capacity)
            && state.travelling().or(state.lantern) == Some(keep.call.direction)
            && openings.leads_to_any(keep.call, state.car_calls);
        if keep.empties_car() || is_crowded {
            return itinerary.comes_empty_in_s(keep.call.landing, true);
        }
        let row = buttons.row(car.id).iter().filter(|&call| keep.allows(call, car.spec(), state));
        itinerary.arrival_with_s(keep.call, row.collect())
    }
}

#[cfg(test)]
mod tests;
