//! A reserved car. It finishes with its riders behind a dark lantern, and is then its holder's alone.

use super::{Car, Phase};
use crate::{CallId, Direction, Doors, Order, Time};

impl Car {
    /// The order that it means to follow.
    #[inline]
    pub(super) fn order(&self) -> Option<Order> {
        let order = self.assignment.reservation?;
        let is_able =
            !self.imperfections.no_reservations && self.spec().serves.contains(order.landing);
        (is_able && self.obeys()).then_some(order)
    }

    /// The car is its holder's once it has shut its doors with no car call left.
    #[inline]
    pub(super) fn review_reservation(&mut self) {
        self.is_taken_over = self.order().is_some()
            && self.car_calls.is_empty()
            && (self.is_taken_over || self.doors() == Doors::Closed);
    }

    /// The order for which it has come to this landing.
    #[inline]
    pub(super) fn order_here(&self) -> Option<CallId> {
        let order = self.order().filter(|_| self.is_taken_over)?;
        self.openings().faces(self.level, order.landing).then_some(order.id)
    }

    /// Its heading, unless it is reserved. A stop that began under a lantern keeps it, since people
    /// may be stepping in.
    #[inline]
    pub(super) fn shown_heading(&self) -> Option<Direction> {
        let is_dark = match &self.phase {
            Phase::Stopped(stop) => stop.is_dark,
            Phase::Idle | Phase::Running(_) => self.order().is_some(),
        };
        self.heading.filter(|_| !is_dark)
    }

    pub(super) fn end_lease(&mut self) {
        (self.assignment.reservation, self.lease_ends) = (None, Time::NEVER);
        self.react();
    }
}
