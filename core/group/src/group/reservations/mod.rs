//! Reservations: one client gets an empty car to itself, for as long as it renews its lease.
//!
//! A reservation waits in a queue until it is given a car. That car takes no more calls, and keeps
//! its promises. It is then sent an order, to stand open at the client's floor.

mod holding;
mod queue;
mod refusals;
mod saved;
mod status;
#[cfg(test)]
mod tests;

use std::{collections::VecDeque, ops::RangeInclusive};

use hoistway_journal::Kind;
use hoistway_model::{CallId, CarId, Landing, Time};

pub use self::{
    holding::LAST_CAR_S,
    status::{ReservationStatus, Stage, Standing},
};
use super::{Group, Output, Refusal};

/// The leases that a client may ask for, in wall time.
pub const LEASES_WALL_S: RangeInclusive<f64> = 2.0..=60.0;
/// The lease of a client that asks for none.
pub const DEFAULT_LEASE_WALL_S: f64 = 10.0;
/// How many are remembered after they have ended, so that their clients can be told why.
const REMEMBERED: usize = 256;

/// What a client asks for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Booking {
    /// Where the car is wanted.
    pub landing: Landing,
    /// A floor that the car must serve too.
    pub destination: Option<Landing>,
    /// The only car that will do.
    pub car: Option<CarId>,
    /// Whether it goes before ordinary reservations, and before the car's promises.
    pub is_urgent: bool,
    /// How long it lasts after each renewal. It must be one of [`LEASES_WALL_S`].
    pub lease_wall_s: f64,
}

/// Who makes a reservation, or renews it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Client<'a> {
    /// The name in their certificate, or nothing.
    pub name: &'a str,
    /// Their name for the reservation.
    pub session: &'a str,
}

/// Why a reservation has ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    /// Its client has released it.
    Released,
    /// An operator has.
    Revoked,
    /// It was not renewed in time.
    Expired,
    /// The group is in fire recall.
    Recalled,
    /// Its car has failed, or has gone into a mode of its own.
    CarUnavailable,
    /// It has had the last car for some trip for [`LAST_CAR_S`].
    LastCar,
}

#[derive(Clone, Debug)]
pub(super) struct Reservation {
    session: String,
    sender: String,
    booking: Booking,
    /// The floor that it first asked for, once it has named another.
    first_floor: Option<Landing>,
    /// It is at a locked floor without the right, so its car must bring nobody there.
    needs_empty_car: bool,
    asked_at: Time,
    renewed_at: Time,
    /// Names the order for its present floor.
    order: CallId,
    hold: Option<Hold>,
}

/// A reservation's car.
#[derive(Clone, Copy, Debug)]
struct Hold {
    car: CarId,
    /// Whether it has stood open for the client, who may so be inside.
    has_arrived: bool,
    /// Whether it does so now, at the floor that was last asked for.
    is_ready: bool,
    /// When the lease ends by what the car can have heard.
    known_until: Time,
    /// Since when some trip has had no other car.
    last_car_since: Option<Time>,
}

#[derive(Debug, Default)]
pub(super) struct Reservations {
    /// In the order in which they get cars.
    open: Vec<Reservation>,
    /// Oldest first.
    ended: VecDeque<Ended>,
}

/// A session that this controller knows to be over. A store that is read late does not revive it.
#[derive(Debug)]
struct Ended {
    session: String,
    /// It is not known if an operator has released a session that was not open.
    sender: Option<String>,
    end: Option<End>,
}

impl Booking {
    /// An ordinary reservation of any car, with the usual lease.
    pub fn at(floor: Landing) -> Self {
        Self {
            landing: floor,
            destination: None,
            car: None,
            is_urgent: false,
            lease_wall_s: DEFAULT_LEASE_WALL_S,
        }
    }
}

impl Reservation {
    fn car(&self) -> Option<CarId> {
        self.hold.map(|hold| hold.car)
    }
}

impl Reservations {
    pub(super) fn is_empty(&self) -> bool {
        self.open.is_empty()
    }

    fn place_of(&self, session: &str) -> Option<usize> {
        self.open.iter().position(|it| it.session == session)
    }

    fn of_car(&self, car: CarId) -> Option<&Reservation> {
        self.open.iter().find(|it| it.car() == Some(car))
    }

    fn ended(&self, Client { name, session }: Client<'_>) -> Option<&Ended> {
        self.ended
            .iter()
            .rfind(|it| it.session == session && it.sender.as_ref().is_none_or(|it| it == name))
    }

    fn remember(&mut self, ended: Ended) {
        self.ended.drain(..(self.ended.len() + 1).saturating_sub(REMEMBERED));
        self.ended.push_back(ended);
    }

    /// The client is being told that this session is not open, and will act on that.
    fn remember_unknown(&mut self, client: Client<'_>, is_operator: bool) {
        if self.ended(client).is_none()
            && !self.ended.iter().any(|it| is_operator && it.session == client.session)
        {
            let sender = (!is_operator).then(|| client.name.to_owned());
            self.remember(Ended { session: client.session.to_owned(), sender, end: None });
        }
    }
}

impl Group {
    /// Opens a reservation. Asking for the same again renews it, so a client may retry freely.
    ///
    /// `may_go_to` says whether the client vouches for trips to a floor, and may.
    pub fn reserve(
        &mut self,
        booking: Booking,
        client: Client<'_>,
        may_go_to: impl Fn(Landing) -> bool,
        now: Time,
    ) -> Result<(), Refusal> {
        self.advance_reservations(now);
        if let Some(place) = self.reservations.place_of(client.session) {
            let open = &self.reservations.open[place];
            let asked = Booking {
                landing: open.first_floor.unwrap_or(open.booking.landing),
                ..open.booking
            };
            if (asked, open.sender.as_str()) != (booking, client.name) {
                return Err(Refusal::SessionInUse);
            }
            return self.renew(client, None, may_go_to, now);
        }
        self.check_booking(booking)?;
        self.check_open()?;
        // Anyone may leave a locked floor. But to name a car is to send it there, with whoever is inside.
        let mut goals = booking.destination.into_iter().chain(booking.car.map(|_| booking.landing));
        goals.try_for_each(|floor| self.check_unlocked(floor, may_go_to(floor)))?;
        self.check_able(booking, now)?;
        self.check_room(booking, client.name)?;
        let needs_empty_car =
            self.check_unlocked(booking.landing, may_go_to(booking.landing)).is_err();
        let reservation =
            Reservation { needs_empty_car, ..self.new_reservation(booking, client, now) };
        self.open_reservation(reservation, None);
        self.promise_changed(now);
        Ok(())
    }

    /// Starts the lease afresh, and sends the car to `floor` if that is given. It does nothing for a
    /// reservation that has ended, as [`Self::standing`] then shows.
    pub fn renew(
        &mut self,
        client: Client<'_>,
        floor: Option<Landing>,
        may_go_to: impl Fn(Landing) -> bool,
        now: Time,
    ) -> Result<(), Refusal> {
        self.advance_reservations(now);
        let Some(place) = self.reservations.place_of(client.session) else {
            self.reservations.remember_unknown(client, false);
            return Ok(());
        };
        let open = &self.reservations.open[place];
        if open.sender != client.name {
            return Err(Refusal::NotTheHolder);
        }
        let new_floor = floor.filter(|&floor| floor != open.booking.landing);
        if let Some(floor) = new_floor {
            let booking =
                Booking { landing: floor, car: open.car().or(open.booking.car), ..open.booking };
            self.check_booking(booking)?;
            // Its destination was judged as it was made, and a later lock strands nobody.
            let is_bound = open.first_floor.is_none() && booking.destination == Some(floor);
            self.check_unlocked(floor, is_bound || may_go_to(floor))?;
            self.check_able(booking, now)?;
            let open = &mut self.reservations.open[place];
            open.first_floor.get_or_insert(open.booking.landing);
            (open.booking.landing, open.order) = (floor, self.calls.new_id());
            open.hold.iter_mut().for_each(|hold| hold.is_ready = false);
            self.note(|group| group.about_reservation(place, Kind::ReservationSent));
        }
        self.reservations.open[place].renewed_at = now;
        self.save_due = true;
        if self.tend_reservations(now) {
            self.revise(now)
        } else {
            self.publish(now)
        }
        Ok(())
    }

    /// Ends a reservation, and says whether it was open. Only an operator may end someone else's.
    pub fn release(
        &mut self,
        client: Client<'_>,
        is_operator: bool,
        now: Time,
    ) -> Result<bool, Refusal> {
        self.advance_reservations(now);
        let Some(place) = self.reservations.place_of(client.session) else {
            self.reservations.remember_unknown(client, is_operator);
            return Ok(false);
        };
        let end = match self.reservations.open[place].sender == client.name {
            true => End::Released,
            false if is_operator => End::Revoked,
            false => return Err(Refusal::NotTheHolder),
        };
        self.end_reservation(place, end, None, now);
        self.promise_changed(now);
        Ok(true)
    }

    pub(super) fn recall_reservations(&mut self, now: Time) {
        while !self.reservations.is_empty() {
            self.end_reservation(0, End::Recalled, None, now);
        }
    }

    fn new_reservation(&mut self, booking: Booking, client: Client<'_>, now: Time) -> Reservation {
        Reservation {
            session: client.session.to_owned(),
            sender: client.name.to_owned(),
            booking,
            first_floor: None,
            needs_empty_car: false,
            asked_at: now,
            renewed_at: now,
            order: self.calls.new_id(),
            hold: None,
        }
    }

    /// Gives its place in the queue.
    fn open_reservation(&mut self, reservation: Reservation, reason: Option<&str>) -> usize {
        let place = self.reservations.enqueue(reservation);
        self.note(|group| group.asking(place, reason));
        place
    }

    /// `detail` is for the journal.
    fn end_reservation(&mut self, place: usize, end: End, detail: Option<String>, now: Time) {
        let why = detail.unwrap_or_else(|| end.to_string());
        self.note(|group| group.about_reservation(place, Kind::ReservationEnded).because(why));
        let Reservation { session, sender, booking, hold, .. } =
            self.reservations.open.remove(place);
        if let Some(hold) = hold {
            self.free_car(hold.car, now);
            // The car would otherwise halt between calls, with its doors shut on whoever is inside.
            if hold.has_arrived && !hold.is_ready && end != End::Recalled {
                self.request_floor(hold.car, booking.landing);
            }
        }
        self.outputs.push_back(Output::ReservationEnded(session.clone(), end));
        self.reservations.remember(Ended { session, sender: Some(sender), end: Some(end) });
        self.save_due = true;
    }

    fn free_car(&mut self, car: CarId, now: Time) {
        let member = &mut self.members[car.index()];
        (member.is_reserved, member.released_at) = (false, Some(now));
    }
}
