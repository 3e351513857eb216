//! Reservations: one client gets an empty car to itself, for as long as it renews its lease.
//!
//! A reservation waits in a queue until it is given a car. That car takes no more calls, and keeps
//! its promises. It is then sent an order, to stand open at the client's landing.

mod choice;
mod last_car;
mod queue;
mod refusals;
mod reservation;

use hoistway_journal::{Event, Kind};
use hoistway_model::{CallError, CarId, CarSet, Landing, LandingSet, Order, Time};
use hoistway_store::SavedReservation;

pub use self::reservation::{Client, ReservationStatus, Stage, Standing};
use self::{
    choice::Choice,
    queue::Queue,
    refusals::{check_able, check_booking, is_hopeless},
    reservation::Reservation,
};
use crate::{
    Booking, End, New, Output, Refusal,
    buttons::Buttons,
    cars::{Cars, Member, Reserved},
    context::{Change, Context, tenths},
    locks::Pass,
    promises::Promises,
};

#[derive(Debug)]
pub(crate) struct Reservations {
    queue: Queue,
    /// For each car, when a reservation last let it go.
    released_at: Vec<Option<Time>>,
}

impl Reservations {
    pub(crate) fn new(cx: &Context) -> Self {
        Self { queue: Queue::default(), released_at: vec![None; cx.building.cars().len()] }
    }

    /// Opens a reservation, or renews it if the same is open. Says whether it is new.
    pub(crate) fn reserve(
        &mut self,
        client: Client<'_>,
        booking: Booking,
        pass: Pass<'_>,
        cars: &Cars,
        cx: &mut Context,
    ) -> Result<bool, Refusal> {
        if let Some(open) = self.queue.place_of(client.session).map(|it| &self.queue.open[it]) {
            let landing = open.first_landing.unwrap_or(open.booking.landing);
            if (Booking { landing, ..open.booking }, open.sender.as_str()) != (booking, client.name)
            {
                return Err(Refusal::SessionInUse);
            }
            return self.renew(client, None, pass, cars, cx).map(|_| false);
        }
        check_booking(booking, &cx.building)?;
        cx.mode.check_takes_calls()?;
        // Anyone may leave a locked floor. But to name a car is to send it there, with whoever is inside.
        let mut goals = booking.destination.into_iter().chain(booking.car.map(|_| booking.landing));
        goals.try_for_each(|landing| pass.check(landing, &cx.building))?;
        check_able(booking, cars, cx)?;
        self.queue.check_room(booking, client.name)?;
        let mut reservation = Reservation::new(booking, client, cx);
        reservation.needs_empty_car = pass.check(booking.landing, &cx.building).is_err();
        self.open(reservation, None, cx);
        cx.put_out(Output::New(New::Reservation));
        cx.changed_for_good();
        Ok(true)
    }

    /// Starts the lease afresh, and sends the car to `landing` if that is given. Says whether the
    /// reservation was open.
    pub(crate) fn renew(
        &mut self,
        client: Client<'_>,
        landing: Option<Landing>,
        pass: Pass<'_>,
        cars: &Cars,
        cx: &mut Context,
    ) -> Result<bool, Refusal> {
        let Some(open) = self.queue.place_of(client.session).map(|it| &mut self.queue.open[it])
        else {
            self.queue.remember_unknown(client, false);
            return Ok(false);
        };
        if open.sender != client.name {
            return Err(Refusal::NotTheHolder);
        }
        if let Some(landing) = landing.filter(|&landing| landing != open.booking.landing) {
            let booking = Booking { landing, car: open.car().or(open.booking.car), ..open.booking };
            check_booking(booking, &cx.building)?;
            let is_destination = booking.destination == Some(landing);
            if !(is_destination && open.has_right_to_destination) {
                pass.check(landing, &cx.building)?;
            }
            check_able(booking, cars, cx)?;
            open.needs_empty_car &= pass.check(landing, &cx.building).is_err();
            open.has_right_to_destination &= !is_destination;
            open.first_landing.get_or_insert(open.booking.landing);
            (open.booking.landing, open.order) = (landing, cx.ids.next());
            open.hold.iter_mut().for_each(|hold| hold.is_ready = false);
            cx.note(|cx| open.event(Kind::ReservationSent, cx));
        }
        open.renewed_at = cx.now;
        cx.changed(Change::Record);
        cx.changed(Change::Orders);
        Ok(true)
    }

    /// Ends a reservation, and says whether it was open.
    pub(crate) fn release(
        &mut self,
        client: Client<'_>,
        is_operator: bool,
        cars: &mut Cars,
        cx: &mut Context,
    ) -> Result<bool, Refusal> {
        let Some(place) = self.queue.place_of(client.session) else {
            self.queue.remember_unknown(client, is_operator);
            return Ok(false);
        };
        let end = match self.queue.open[place].sender == client.name {
            true => End::Released,
            false if is_operator => End::Revoked,
            false => return Err(Refusal::NotTheHolder),
        };
        self.end(place, end, None, cars, cx);
        Ok(true)
    }

    pub(crate) fn recall(&mut self, cars: &mut Cars, cx: &mut Context) {
        while !self.queue.open.is_empty() {
            self.end(0, End::Recalled, None, cars, cx);
        }
    }

    /// Ends the reservations that cannot go on, and gives a car to each that waits, if one is free.
    pub(crate) fn tend(
        &mut self,
        cars: &mut Cars,
        buttons: &Buttons,
        promises: &Promises,
        locked: LandingSet,
        cx: &mut Context,
    ) {
        let mut has_changed = false;
        // The latest go first. Once one of two last cars is free, the other is no longer the last.
        for place in (0..self.queue.open.len()).rev() {
            self.queue.open[place].watch_last_car(cars, promises, cx);
            has_changed |= !self.keep_up(place, cars, cx);
        }
        let mut to_spare = self.cars_to_spare(cars, cx);
        for waiting in self.queue.open.iter_mut().filter(|it| it.hold.is_none()) {
            let is_urgent = waiting.booking.is_urgent;
            if to_spare == 0 && !is_urgent {
                continue;
            }
            let choice = Choice { cars, buttons, promises, released_at: &self.released_at, cx };
            if let Some(car) = choice.car_for(waiting) {
                waiting.take(&mut cars[car], cx);
                to_spare -= usize::from(!is_urgent);
                has_changed = true;
            } else if let Some((car, landing)) = choice.car_to_empty(waiting.booking, locked) {
                cars[car].send_to(landing, cx);
                has_changed = true;
            }
        }
        if has_changed {
            self.queue.open.iter_mut().for_each(|it| it.watch_last_car(cars, promises, cx));
            cx.changed_for_good();
        }
    }

    /// How many more cars ordinary reservations may have. If cars drop out, no holder loses theirs.
    fn cars_to_spare(&self, cars: &Cars, cx: &Context) -> usize {
        let ordinary = self.queue.open.iter().filter(|it| !it.booking.is_urgent);
        let held: CarSet = ordinary.filter_map(Reservation::car).collect();
        let in_service = cars.such_that(Member::is_working) | held;
        cx.settings.most_reserved(in_service.len()).saturating_sub(held.len())
    }

    /// Follows one reservation's lease and its car. False if it has ended, or has lost its car.
    fn keep_up(&mut self, place: usize, cars: &mut Cars, cx: &mut Context) -> bool {
        let open = &mut self.queue.open[place];
        let (end, detail) = match open.hold.map(|hold| (hold, hold.why_lost(cars, cx.now))) {
            _ if open.expiry(cx) <= cx.now => (End::Expired, None),
            None if is_hopeless(open.booking, cars, cx) => {
                (End::CarUnavailable, Some("no car that would do can be reserved".to_owned()))
            }
            None => return true,
            Some((hold, Some(why))) if cars[hold.car].is_taken_over() => {
                (End::CarUnavailable, Some(why))
            }
            Some((hold, Some(why))) => {
                // The car may yet report that it stood open for the old order.
                (open.hold, open.order) = (None, cx.ids.next());
                cx.note(|cx| open.event(Kind::ReservationWaits, cx).because(why));
                self.free(&mut cars[hold.car], cx.now);
                return false;
            }
            Some((hold, None)) if hold.must_end_at() <= cx.now => (End::LastCar, None),
            Some((hold, None)) => {
                open.follow(hold, &mut cars[hold.car], cx);
                return true;
            }
        };
        self.end(place, end, detail, cars, cx);
        false
    }

    /// Gives its place in the queue.
    fn open(&mut self, new: Reservation, reason: Option<&str>, cx: &mut Context) -> usize {
        let (priority, reason) = (new.booking.is_urgent, reason.map(str::to_owned));
        cx.note(|cx| Event { priority, reason, ..new.event(Kind::ReservationAsked, cx) });
        self.queue.insert(new)
    }

    /// `detail` is for the journal.
    fn end(
        &mut self,
        place: usize,
        end: End,
        detail: Option<String>,
        cars: &mut Cars,
        cx: &mut Context,
    ) {
        let ended = self.queue.remove(place, end);
        let why = detail.unwrap_or_else(|| end.to_string());
        let waited_s = ended.waiting_since().map(|since| tenths(cx.now - since));
        cx.note(|cx| Event { waited_s, ..ended.event(Kind::ReservationEnded, cx) }.because(why));
        if let Some(hold) = ended.hold {
            let car = &mut cars[hold.car];
            // The car would otherwise halt between calls, with its doors shut on whoever is inside.
            if car.is_taken_over() && !hold.is_ready && end != End::Recalled {
                car.send_to(ended.booking.landing, cx);
            }
            self.free(car, cx.now);
        }
        cx.put_out(Output::ReservationEnded(ended.session, end));
        cx.changed_for_good();
    }

    fn free(&mut self, car: &mut Member, now: Time) {
        (car.reserved, self.released_at[car.id.index()]) = (None, Some(now));
    }

    /// When [`Self::tend`] next has something to do, if no car reports before.
    pub(crate) fn next_wake(&self, cars: &Cars, cx: &Context) -> Time {
        self.queue.open.iter().map(|it| it.next_wake(cars, cx)).fold(Time::NEVER, Time::min)
    }

    /// The order that a car with no promises left is to follow, and when its lease ends.
    pub(crate) fn order_for(&self, car: &Member, cx: &Context) -> Option<(Order, Time)> {
        let reservation = self.queue.of_car(car.id).filter(|_| car.link.abilities.can_be_reserved);
        reservation.map(|it| it.order(cx))
    }

    /// The car of each that is open, if it has one.
    pub(crate) fn cars(&self) -> impl Iterator<Item = Option<CarId>> + Clone {
        self.queue.open.iter().map(Reservation::car)
    }

    /// When the oldest was made, of those whose cars have yet to come.
    pub(crate) fn waiting_since(&self) -> Option<Time> {
        self.queue.open.iter().filter_map(Reservation::waiting_since).reduce(Time::min)
    }

    pub(crate) fn statuses(&self, cars: &Cars) -> impl Iterator<Item = ReservationStatus> {
        self.queue.open.iter().map(|it| it.status(cars))
    }

    pub(crate) fn standing(&self, client: Client<'_>, cars: &Cars) -> Standing {
        let open = self.queue.place_of(client.session).map(|it| &self.queue.open[it]);
        match open.filter(|open| open.sender == client.name) {
            Some(open) => Standing::Open(open.status(cars)),
            None => Standing::Ended(self.queue.ended(client).and_then(|it| it.end)),
        }
    }

    pub(crate) fn save(&self, cars: &Cars, cx: &Context) -> Vec<SavedReservation> {
        self.queue.open.iter().map(|it| it.save(cars, cx)).collect()
    }

    /// Adds those that this controller has not met. Says which no longer apply, and why.
    pub(crate) fn restore(
        &mut self,
        saved: &[SavedReservation],
        cars: &mut Cars,
        cx: &mut Context,
    ) -> Vec<String> {
        let mut dropped = Vec::new();
        for saved in saved {
            let client = Client { name: &saved.sender, session: &saved.session };
            if self.queue.place_of(client.session).is_none()
                && self.queue.ended(client).is_none()
                && let Err(why) = self.restore_one(saved, cars, cx)
            {
                dropped.push(format!("the reservation {:?}: {why}", saved.session));
            }
        }
        dropped
    }

    fn restore_one(
        &mut self,
        saved: &SavedReservation,
        cars: &mut Cars,
        cx: &mut Context,
    ) -> Result<(), CallError> {
        let (reservation, car) = Reservation::restore(saved, cx)?;
        let (landing, has_expired) =
            (reservation.booking.landing, reservation.expiry(cx) <= cx.now);
        let place = self.open(reservation, Some("it comes from the store"), cx);
        // Where the store is read late, the car may have been let go, or given to someone else.
        let car = car.filter(|&car| cars[car].reserved.is_none());
        let is_let_go =
            saved.has_arrived && car.is_none_or(|car| cars[car].link.has_ever_reported());
        if has_expired || is_let_go {
            let end = if has_expired { End::Expired } else { End::CarUnavailable };
            self.end(place, end, None, cars, cx);
            // The client may be inside.
            car.filter(|_| saved.has_arrived)
                .into_iter()
                .for_each(|car| cars[car].send_to(landing, cx));
        } else if let Some(car) = car.map(|car| &mut cars[car]) {
            let open = &mut self.queue.open[place];
            open.take(car, cx);
            let since = saved.last_car_since_s.map(|it| cx.setup.time_at(it, cx.now));
            open.hold.iter_mut().for_each(|hold| hold.last_car_since = since);
            if saved.has_arrived {
                car.reserved = Some(Reserved::TakenOver);
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests;
