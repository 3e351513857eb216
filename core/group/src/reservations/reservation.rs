//! One reservation: its lease, its car, and what its client is told.

use hoistway_journal::{Event, Kind};
use hoistway_model::{CallError, CallId, CarId, Landing, Mode, Order, Time};
use hoistway_store::SavedReservation;

use super::{last_car::LastCar, refusals::check_booking};
use crate::{
    Availability, Booking, End, LAST_CAR_S, LEASES_WALL_S,
    cars::{Cars, Member, Reserved, why_unavailable},
    context::{Change, Context, tenths},
    promises::Promises,
};

/// Who makes a reservation, or renews it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Client<'a> {
    /// The name in their certificate, or nothing.
    pub name: &'a str,
    /// Their name for the reservation.
    pub session: &'a str,
}

/// An open reservation, as others see it.
#[derive(Clone, Debug, PartialEq)]
pub struct ReservationStatus {
    /// The client's name for it.
    pub session: String,
    /// What was asked for, with the landing where the car is wanted now.
    pub booking: Booking,
    /// When it was made.
    pub asked_at: Time,
    /// The car that it has.
    pub car: Option<CarId>,
    /// How far it has come.
    pub stage: Stage,
    /// When it ends although it is renewed, while it has the last car for some trip.
    pub must_end_at: Option<Time>,
}

/// How far a reservation has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    /// It has no car yet.
    Waiting,
    /// Its car has yet to come for it.
    Coming,
    /// Its car stands open at its landing.
    Ready,
    /// Its car has come, and is not known to stand open at its landing.
    Moving,
}

/// What has become of one client's reservation.
#[derive(Clone, Debug, PartialEq)]
pub enum Standing {
    /// It is open.
    Open(ReservationStatus),
    /// It is over. Why is not known if that was long ago, or under another controller.
    Ended(Option<End>),
}

#[derive(Clone, Debug)]
pub(super) struct Reservation {
    pub(super) session: String,
    pub(super) sender: String,
    pub(super) booking: Booking,
    /// The landing that it first asked for, once it has named another.
    pub(super) first_landing: Option<Landing>,
    /// Its destination was judged as it was made. So it may go there once, even if that is locked since.
    pub(super) has_right_to_destination: bool,
    /// It is at a locked landing without the right, so its car must bring nobody there.
    pub(super) needs_empty_car: bool,
    asked_at: Time,
    /// Whether a car has stood open for it.
    has_had_car: bool,
    pub(super) renewed_at: Time,
    /// Names the order for its present landing.
    pub(super) order: CallId,
    pub(super) hold: Option<Hold>,
}

/// A reservation's car.
#[derive(Clone, Copy, Debug)]
pub(super) struct Hold {
    pub(super) car: CarId,
    /// Whether it stands open now, at the landing that was last asked for.
    pub(super) is_ready: bool,
    /// When the lease ends by what the car can have heard.
    known_until: Time,
    /// Since when some trip has had no other car.
    pub(super) last_car_since: Option<Time>,
}

impl Hold {
    /// When it must give up its car, however often it is renewed.
    pub(super) fn must_end_at(self) -> Time {
        self.last_car_since.map_or(Time::NEVER, |since| since + LAST_CAR_S)
    }

    /// Until when a car that is not heard from is waited for. With the client inside, that is for as
    /// long as the car itself goes on.
    fn gives_up_at(self, cars: &Cars) -> Time {
        let car = &cars[self.car];
        match car.availability() {
            Availability::Disconnected if car.is_taken_over() => self.known_until,
            Availability::Disconnected => car.link.absence.end,
            _ => Time::NEVER,
        }
    }

    /// Why the car cannot serve its reservation, if it cannot.
    pub(super) fn why_lost(self, cars: &Cars, now: Time) -> Option<String> {
        let car = &cars[self.car];
        let why = match car.availability() {
            Availability::Disconnected if car.is_in_group() && now < self.gives_up_at(cars) => None,
            Availability::Reserved if car.state().mode != Mode::Normal => {
                Some("is in a mode of its own".to_owned())
            }
            Availability::Reserved if !car.link.abilities.can_be_reserved => {
                Some("can no longer be reserved".to_owned())
            }
            Availability::Reserved => None,
            _ => why_unavailable(car),
        };
        why.map(|why| format!("car {} {why}", car.spec().id))
    }
}

impl Reservation {
    pub(super) fn new(booking: Booking, client: Client<'_>, cx: &mut Context) -> Self {
        Self {
            session: client.session.to_owned(),
            sender: client.name.to_owned(),
            booking,
            first_landing: None,
            has_right_to_destination: true,
            needs_empty_car: false,
            asked_at: cx.now,
            has_had_car: false,
            renewed_at: cx.now,
            order: cx.ids.next(),
            hold: None,
        }
    }

    pub(super) fn car(&self) -> Option<CarId> {
        self.hold.map(|hold| hold.car)
    }

    /// Nothing once its car has come.
    pub(super) fn waiting_since(&self) -> Option<Time> {
        (!self.has_had_car).then_some(self.asked_at)
    }

    pub(super) fn expiry(&self, cx: &Context) -> Time {
        self.renewed_at + self.booking.lease_wall_s * cx.setup.time_scale
    }

    /// When it next has to be looked at, if no car reports before.
    pub(super) fn next_wake(&self, cars: &Cars, cx: &Context) -> Time {
        let of_car = |hold: Hold| hold.must_end_at().min(hold.gives_up_at(cars));
        self.expiry(cx).min(self.hold.map_or(Time::NEVER, of_car))
    }

    /// What its car is to do, and when its lease ends.
    pub(super) fn order(&self, cx: &Context) -> (Order, Time) {
        let ends = self.expiry(cx);
        (Order { id: self.order, landing: self.booking.landing, left_s: ends - cx.now }, ends)
    }

    pub(super) fn take(&mut self, car: &mut Member, cx: &mut Context) {
        let known_until = self.expiry(cx);
        self.hold = Some(Hold { car: car.id, is_ready: false, known_until, last_car_since: None });
        car.reserved =
            Some(if self.booking.is_urgent { Reserved::Urgently } else { Reserved::InTurn });
        cx.changed(Change::Record);
        cx.note(|cx| self.event(Kind::ReservationGiven, cx));
    }

    /// Notes whether its car stands open for it. The first time that it does, the client may step in.
    pub(super) fn follow(&mut self, mut hold: Hold, car: &mut Member, cx: &mut Context) {
        let is_heard = car.availability() != Availability::Disconnected;
        let is_ready = is_heard
            && car.assignment().reservation.is_some_and(|told| told.id == self.order)
            && car.state().holds_for == Some(self.order)
            && car.bound_for().is_empty();
        if is_ready && !hold.is_ready {
            car.reserved = Some(Reserved::TakenOver);
            let is_first = !std::mem::replace(&mut self.has_had_car, true);
            let waited_s = is_first.then(|| tenths(cx.now - self.asked_at));
            cx.note(|cx| Event { waited_s, ..self.event(Kind::ReservationReady, cx) });
            cx.changed_if(is_first, Change::Record);
        }
        if is_heard {
            hold.known_until = self.expiry(cx);
        }
        self.hold = Some(Hold { is_ready, ..hold });
    }

    /// Starts or stops the clock that runs while it has the last car for some trip.
    pub(super) fn watch_last_car(&mut self, cars: &Cars, promises: &Promises, cx: &Context) {
        if let Some(Hold { car, last_car_since, .. }) = &mut self.hold {
            let is_last =
                !self.booking.is_urgent && LastCar::new(*car, cars).is_needed(promises, cx);
            *last_car_since = is_last.then(|| last_car_since.unwrap_or(cx.now));
        }
    }

    pub(super) fn status(&self, cars: &Cars) -> ReservationStatus {
        ReservationStatus {
            session: self.session.clone(),
            booking: self.booking,
            asked_at: self.asked_at,
            car: self.car(),
            stage: match self.hold {
                None => Stage::Waiting,
                Some(hold) if hold.is_ready => Stage::Ready,
                Some(hold) if cars[hold.car].is_taken_over() => Stage::Moving,
                Some(_) => Stage::Coming,
            },
            must_end_at: self.hold.map(Hold::must_end_at).filter(|&at| at < Time::NEVER),
        }
    }

    pub(super) fn event(&self, kind: Kind, cx: &Context) -> Event {
        Event {
            session: Some(self.session.clone()),
            car: self.car().map(|car| cx.name(car)),
            ..cx.at_landing(kind, self.booking.landing)
        }
    }

    pub(super) fn save(&self, cars: &Cars, cx: &Context) -> SavedReservation {
        let (label, name, wall_s) = (|it| cx.label(it), |it| cx.name(it), |it| cx.setup.wall_s(it));
        SavedReservation {
            session: self.session.clone(),
            sender: self.sender.clone(),
            floor: label(self.booking.landing),
            first_floor: self.first_landing.map(label),
            keeps_right: self.has_right_to_destination && self.first_landing.is_some(),
            needs_empty_car: self.needs_empty_car,
            destination: self.booking.destination.map(label),
            named_car: self.booking.car.map(name),
            urgent: self.booking.is_urgent,
            lease_s: self.booking.lease_wall_s,
            asked_at_s: wall_s(self.asked_at),
            renewed_at_s: wall_s(self.renewed_at),
            car: self.car().map(name),
            has_arrived: self.car().is_some_and(|car| cars[car].is_taken_over()),
            last_car_since_s: self.hold.and_then(|hold| hold.last_car_since).map(wall_s),
        }
    }

    /// A stored reservation, which has yet to take the car that it had. Its lease has run on meanwhile.
    pub(super) fn restore(
        saved: &SavedReservation,
        cx: &mut Context,
    ) -> Result<(Self, Option<CarId>), CallError> {
        let landing =
            |label: &Option<String>| label.as_ref().map(|it| cx.building.landing(it)).transpose();
        let car = |id: &Option<String>| id.as_ref().map(|it| cx.building.car_named(it)).transpose();
        let booking = Booking {
            landing: cx.building.landing(&saved.floor)?,
            destination: landing(&saved.destination)?,
            car: car(&saved.named_car)?,
            is_urgent: saved.urgent,
            lease_wall_s: saved.lease_s.clamp(*LEASES_WALL_S.start(), *LEASES_WALL_S.end()),
        };
        let had = car(&saved.car)?;
        check_booking(Booking { car: had.or(booking.car), ..booking }, &cx.building)?;
        let reservation = Self {
            first_landing: landing(&saved.first_floor)?,
            has_right_to_destination: saved.keeps_right || saved.first_floor.is_none(),
            needs_empty_car: saved.needs_empty_car,
            asked_at: cx.setup.time_at(saved.asked_at_s, cx.now),
            has_had_car: saved.has_arrived,
            renewed_at: cx.setup.time_at(saved.renewed_at_s, cx.now),
            ..Self::new(booking, Client { name: &saved.sender, session: &saved.session }, cx)
        };
        Ok((reservation, had))
    }
}
