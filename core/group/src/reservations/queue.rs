//! Whose turn it is, and which sessions are over.
//!
//! Urgent reservations go first. Among the rest, and among the urgent, senders take turns. So a
//! fleet that asks for ten cars does not keep a bed waiting for all ten.

use std::collections::VecDeque;

use hoistway_model::CarId;

use super::reservation::{Client, Reservation};
use crate::{Booking, End, Refusal};

/// The most that may be open in a group. Urgent and ordinary ones are counted apart.
pub(super) const MOST_OPEN: usize = 64;
/// The most of those under one certificate, so that it leaves room for others.
pub(super) const MOST_OF_A_SENDER: usize = 16;
/// How many are remembered after they have ended, so that their clients can be told why.
pub(super) const REMEMBERED: usize = 256;

#[derive(Debug, Default)]
pub(super) struct Queue {
    /// In the order in which they get cars.
    pub(super) open: Vec<Reservation>,
    /// Oldest first.
    ended: VecDeque<Ended>,
}

/// A session that this controller knows to be over. A store that is read late does not revive it.
#[derive(Debug)]
pub(super) struct Ended {
    session: String,
    /// It is not known if an operator has released a session that was not open.
    sender: Option<String>,
    pub(super) end: Option<End>,
}

impl Queue {
    pub(super) fn place_of(&self, session: &str) -> Option<usize> {
        self.open.iter().position(|it| it.session == session)
    }

    pub(super) fn of_car(&self, car: CarId) -> Option<&Reservation> {
        self.open.iter().find(|it| it.car() == Some(car))
    }

    pub(super) fn check_room(&self, booking: Booking, sender: &str) -> Result<(), Refusal> {
        let alike = self.open.iter().filter(|it| it.booking.is_urgent == booking.is_urgent);
        let theirs = alike.clone().filter(|it| !sender.is_empty() && it.sender == sender);
        if theirs.count() >= MOST_OF_A_SENDER {
            Err(Refusal::TooMany(MOST_OF_A_SENDER, "reservations under one certificate".to_owned()))
        } else if alike.count() >= MOST_OPEN {
            Err(Refusal::TooMany(MOST_OPEN, "reservations in a group".to_owned()))
        } else {
            Ok(())
        }
    }

    /// Puts it in the queue, and gives its place. A sender's second goes behind everyone's first and
    /// second, and so on. Each moves up as those of its sender are served, so none starves.
    pub(super) fn insert(&mut self, reservation: Reservation) -> usize {
        let rank = |it: &Reservation, before: &[Reservation]| {
            let is_rival = |other: &&Reservation| {
                other.hold.is_none()
                    && (&other.sender, other.booking.is_urgent)
                        == (&it.sender, it.booking.is_urgent)
            };
            (!it.booking.is_urgent, before.iter().filter(is_rival).count())
        };
        let own = rank(&reservation, &self.open);
        let waiting = (0..self.open.len()).rev().filter(|&at| self.open[at].hold.is_none());
        let behind = waiting.take_while(|&at| rank(&self.open[at], &self.open[..at]) > own);
        let place = behind.last().unwrap_or(self.open.len());
        self.open.insert(place, reservation);
        place
    }

    /// Takes one out, and remembers why.
    pub(super) fn remove(&mut self, place: usize, end: End) -> Reservation {
        let reservation = self.open.remove(place);
        let (session, sender) = (reservation.session.clone(), Some(reservation.sender.clone()));
        self.remember(Ended { session, sender, end: Some(end) });
        reservation
    }

    pub(super) fn ended(&self, Client { name, session }: Client<'_>) -> Option<&Ended> {
        let is_theirs = |it: &&Ended| it.sender.as_ref().is_none_or(|sender| sender == name);
        self.ended.iter().rfind(|it| it.session == session && is_theirs(it))
    }

    /// The client is being told that this session is not open, and will act on that.
    pub(super) fn remember_unknown(&mut self, client: Client<'_>, is_operator: bool) {
        if self.ended(client).is_none()
            && !self.ended.iter().any(|it| is_operator && it.session == client.session)
        {
            let sender = (!is_operator).then(|| client.name.to_owned());
            self.remember(Ended { session: client.session.to_owned(), sender, end: None });
        }
    }

    fn remember(&mut self, ended: Ended) {
        self.ended.drain(..(self.ended.len() + 1).saturating_sub(REMEMBERED));
        self.ended.push_back(ended);
    }
}
