//! The waiting at one button. It outlasts a lighting, since whoever a car leaves behind presses again.
//!
//! A button cannot tell its callers apart. So they are taken to stand in *lines*: one for each set of
//! cars that some floor has. Where all cars serve all floors, there is one line.

use hoistway_model::{Building, CallId, CarId, CarSet, HallCall, LandingSet, Time};

/// How long a line goes without a car, while the button is lit for the sake of another line.
pub(super) const OFFER_EVERY_S: f64 = 20.0;

/// A queue that fills a car is taken to have been so many carloads long.
const CARLOADS_IN_A_QUEUE: f64 = 2.0;

/// How a car has left a button.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Left {
    /// It had no room for more.
    Full,
    /// Someone got in, or may have done so unseen, and there was room for more.
    Used,
    /// Nobody was seen to get in.
    Unused,
}

/// A car that has begun to close on a button.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Departure {
    pub(crate) car: CarId,
    pub(crate) at: Time,
    pub(crate) left: Left,
    /// How many got in, as a share of its capacity.
    pub(crate) carload: f64,
}

/// Those at a button who could use the same cars. There may be none.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Line {
    pub(crate) cars: CarSet,
    /// Where they may be going.
    landings: LandingSet,
    /// Since when the first of them may have waited.
    pub(crate) since: Time,
    /// Their place among all who wait. It starts as `since`, and moves on as cars take them.
    pub(crate) turn_at: Time,
    /// How the latest of their cars left, unless every line has had a car since.
    left: Option<Left>,
}

/// A second call for a lit button, which brings a car for a line that the holder is of no use to.
#[derive(Clone, Copy, Debug)]
pub(super) struct Offer {
    pub(super) id: CallId,
    pub(super) car: CarId,
    /// The cars of that line.
    pub(super) line: CarSet,
}

#[derive(Debug)]
pub(crate) struct Wait {
    pub(crate) call: HallCall,
    lines: Vec<Line>,
    /// From when the people there are thought to have gathered. It says how many they are.
    pub(super) gathering_since: Time,
    /// A car that stands open for them.
    pub(crate) open_car: Option<CarId>,
    /// Whether the button has been pressed in front of that car, as a stuck one is.
    is_pressed_while_open: bool,
    pub(crate) last: Option<Departure>,
    /// Whether the button has been lit after a car had left.
    pub(super) has_outlasted_a_car: bool,
    /// Whether a car has had no room for them, or has been taken from them to keep its room for others.
    pub(crate) is_short_of_room: bool,
    pub(super) offer: Option<Offer>,
}

impl Line {
    /// Whether no car has had room for these people yet.
    pub(super) fn is_wanting(&self) -> bool {
        matches!(self.left, None | Some(Left::Full))
    }

    /// When it should next be sent a car, if the lit call brings it none.
    pub(super) fn due_at(&self) -> Time {
        if self.left == Some(Left::Full) { self.turn_at } else { self.turn_at + OFFER_EVERY_S }
    }
}

impl Wait {
    pub(super) fn new(call: HallCall, building: &Building, since: Time) -> Self {
        let mut lines: Vec<Line> = Vec::with_capacity(1);
        let is_ahead = |&to: &_| building.direction(call.landing, to) == Some(call.direction);
        for landing in building.landings().filter(is_ahead) {
            let cars = building.connecting(call.landing, landing);
            if let Some(line) = lines.iter_mut().find(|line| line.cars == cars) {
                line.landings.insert(landing);
            } else if !cars.is_empty() {
                let landings = LandingSet::only(landing);
                lines.push(Line { cars, landings, since, turn_at: since, left: None });
            }
        }
        Self {
            call,
            lines,
            gathering_since: since,
            open_car: None,
            is_pressed_while_open: false,
            last: None,
            has_outlasted_a_car: false,
            is_short_of_room: false,
            offer: None,
        }
    }

    /// One that was stored. Its people have let the cars for the `declined` floors go, until `lit_at`.
    pub(super) fn declining(mut self, declined: LandingSet, lit_at: Time) -> Self {
        let is_declined = |line: &Line| (line.landings - declined).is_empty();
        let is_any_wanting = !self.lines.iter().all(is_declined);
        for line in self.lines.iter_mut().filter(|line| is_any_wanting && is_declined(line)) {
            (line.left, line.since, line.turn_at) = (Some(Left::Unused), lit_at, lit_at);
        }
        self.has_outlasted_a_car = self.since() < lit_at;
        self
    }

    pub(crate) fn lines(&self) -> impl Iterator<Item = &Line> + Clone {
        self.lines.iter()
    }

    /// Since when anyone there may have waited.
    pub(crate) fn since(&self) -> Time {
        self.lines().map(|line| line.since).fold(Time::NEVER, Time::min)
    }

    /// The same for those who could use one of these cars.
    pub(crate) fn since_for(&self, cars: CarSet) -> Time {
        let theirs = self.lines().filter(|line| !(line.cars & cars).is_empty());
        theirs.map(|line| line.since).fold(Time::NEVER, Time::min)
    }

    /// The same for those whom the latest car cannot have taken, while the button is dark.
    pub(super) fn since_for_the_rest(&self) -> Option<Time> {
        let is_served = |line: &Line| self.open_car.is_some_and(|car| line.cars.contains(car));
        let rest = self.lines().filter(|line| line.is_wanting() && !is_served(line));
        rest.map(|line| line.since).reduce(Time::min)
    }

    /// The floors whose cars have come with room.
    pub(crate) fn declined(&self) -> LandingSet {
        self.landings_of(|line| !line.is_wanting())
    }

    /// The floors that the callers seem to want, if they have let the cars for some others go.
    pub(crate) fn seems_to_want(&self) -> Option<LandingSet> {
        Some(self.landings_of(Line::is_wanting))
            .filter(|wanted| !wanted.is_empty() && !self.declined().is_empty())
    }

    fn landings_of(&self, test: impl Fn(&Line) -> bool) -> LandingSet {
        let lines = self.lines().filter(|line| test(line));
        lines.fold(LandingSet::EMPTY, |all, line| all | line.landings)
    }

    /// Of these cars, those that are worth sending. People who let a car with room go need a floor that
    /// it does not serve. While no car can take them there, the others come only now and then.
    pub(super) fn useful(&self, cars: CarSet, now: Time) -> CarSet {
        let of = |test: &dyn Fn(&Line) -> bool| -> CarSet {
            self.lines().filter(|line| test(line)).flat_map(|line| line.cars.iter()).collect()
        };
        let wanted = of(&Line::is_wanting);
        if wanted.is_empty() {
            cars
        } else if !(wanted & cars).is_empty() {
            wanted & cars
        } else {
            of(&|line| line.left == Some(Left::Used) || line.due_at() <= now) & cars
        }
    }

    /// Whether someone may be waiting for a floor that this car does not serve.
    pub(super) fn wants_other_than(&self, car: CarId) -> bool {
        self.lines().any(|line| line.is_wanting() && !line.cars.contains(car))
    }

    /// A dark button is lit for these people. Where a car has just taken everyone, it is a newcomer.
    pub(super) fn light(&mut self, now: Time) {
        self.is_pressed_while_open = self.open_car.is_some();
        if self.is_pressed_while_open {
            self.gathering_since = now;
        } else if let Some(Departure { car, left, .. }) = self.last {
            self.has_outlasted_a_car = true;
            let cleared = self.lines.iter_mut().filter(|line| line.cars.contains(car));
            cleared.filter(|_| left == Left::Used).for_each(|line| line.since = now);
        }
    }

    /// The wait goes on in every line, unless the car has taken its people or shows that it had none.
    pub(super) fn depart(&mut self, departure: Departure) {
        let Departure { car, at, left, carload } = departure;
        let wants_other = self.wants_other_than(car);
        let is_suspect = std::mem::take(&mut self.is_pressed_while_open);
        let used_car = self.last.filter(|last| last.left == Left::Used).map(|last| last.car);
        for line in &mut self.lines {
            if !line.cars.contains(car) {
                // Every line has had a car, so the others are tried again.
                line.left.take_if(|_| left != Left::Full && !wants_other);
                continue;
            }
            line.left = Some(left);
            let served = if left == Left::Full { carload / CARLOADS_IN_A_QUEUE } else { 1.0 };
            line.turn_at = at + (1.0 - served) * (line.turn_at - at);
            // Someone in another line explains why the button was lit.
            let is_explained = wants_other || used_car.is_some_and(|it| !line.cars.contains(it));
            if left == Left::Used || left == Left::Unused && (is_explained || is_suspect) {
                line.since = at;
            }
        }
        self.is_short_of_room = left == Left::Full || self.is_short_of_room && wants_other;
        self.last = Some(departure);
    }

    /// Nobody need have been waiting until now.
    pub(super) fn forget_age(&mut self, now: Time) {
        self.gathering_since = now;
        self.lines.iter_mut().for_each(|line| line.since = now);
    }

    /// When a line next falls due, after this time.
    pub(super) fn next_due(&self, after: Time) -> Time {
        let lines = self.lines().filter(|_| self.has_outlasted_a_car && self.lines.len() > 1);
        lines.map(Line::due_at).filter(|&at| at > after).fold(Time::NEVER, Time::min)
    }

    /// Whether some line has yet to have a car with room.
    pub(super) fn may_go_on(&self) -> bool {
        self.lines().any(Line::is_wanting)
    }
}

#[cfg(test)]
mod tests;
