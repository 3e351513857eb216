//! No car is held after its lease, and none has two holders. A holder who renews in time keeps their
//! car, across a crash too, unless they are told why not.
//!
//! This goes by what the robots asked for and were told, and by what the cars really did.

use std::collections::BTreeMap;

use hoistway_group::{End, Group, Output, ReservationStatus, Stage};
use hoistway_model::{CarId, CarState, Landing, Openings, Time};

use super::Moment;
use crate::check::ensure;

/// The longest that news takes between a car and the group, before either gives the other up.
const NEWS_S: f64 = 6.0;

#[derive(Default)]
pub(super) struct Leases {
    /// By session.
    leases: BTreeMap<String, Lease>,
    /// Where each car last held its doors for an order, and until when.
    holds: BTreeMap<CarId, (Landing, Time)>,
}

#[derive(Default)]
struct Lease {
    lease_s: f64,
    /// By the latest renewal that the group took.
    ends: Time,
    /// Every car that it has been given.
    cars: Vec<CarId>,
    /// What its client was last told of a car that had come for it, and since when the running
    /// controller must know that.
    told: Option<(Claim, Moment)>,
    /// The latest such word that was acknowledged as stored.
    stored: Option<Claim>,
}

#[derive(Clone, Copy)]
struct Claim {
    car: CarId,
    ends: Time,
}

impl Leases {
    /// Notes what a car is doing, or with `None` that it has died.
    pub(super) fn see(
        &mut self,
        car: CarId,
        openings: &Openings,
        state: Option<&CarState>,
        now: Time,
    ) {
        match state.filter(|state| state.holds_for.is_some()) {
            Some(state) => {
                _ = self.holds.insert(car, (openings.front(state.next_level), Time::NEVER))
            }
            None => drop(self.holds.entry(car).and_modify(|hold| hold.1 = hold.1.min(now))),
        }
    }

    pub(super) fn has_held_car(&self) -> bool {
        self.holds.values().any(|hold| hold.1 == Time::NEVER)
    }

    /// A client has reserved or renewed, and is told this.
    pub(super) fn renew(
        &mut self,
        open: &ReservationStatus,
        moment: Moment,
        now: Time,
    ) -> Result<(), String> {
        let lease = self.leases.entry(open.session.clone()).or_default();
        (lease.lease_s, lease.ends) = (open.booking.lease_wall_s, now + open.booking.lease_wall_s);
        let Some(car) = open.car.filter(|_| open.stage != Stage::Coming) else { return Ok(()) };
        lease.told = Some((Claim { car, ends: lease.ends }, moment));
        let is_there =
            |hold: &(Landing, Time)| hold.0 == open.booking.landing && now - hold.1 < NEWS_S;
        if open.stage == Stage::Ready && !self.holds.get(&car).is_some_and(is_there) {
            return Err(format!("{} was told that its car is ready, and it is not", open.session));
        }
        Ok(())
    }

    /// A client is told that its reservation is over.
    pub(super) fn give_up(&mut self, session: &str) {
        if let Some(lease) = self.leases.get_mut(session) {
            (lease.told, lease.stored) = (None, None);
        }
    }

    pub(super) fn stored(&mut self, asked: Moment) {
        for lease in self.leases.values_mut() {
            lease.stored = lease.told.filter(|told| told.1 < asked).map(|it| it.0).or(lease.stored);
        }
    }

    pub(super) fn kill(&mut self) {
        self.leases.values_mut().for_each(|lease| lease.told = None);
    }

    pub(super) fn harm(&mut self) {
        self.leases.values_mut().for_each(|lease| lease.stored = None);
    }

    /// The group has read its store. After a reboot with the clock unset, it cannot know how long it
    /// was away, and a stored lease may run on where it left off.
    pub(super) fn inform(&mut self, has_lost_time: bool, moment: Moment, now: Time) {
        for lease in self.leases.values_mut() {
            if has_lost_time {
                (lease.ends, lease.stored) = (lease.ends.max(now + lease.lease_s), None);
            }
            lease.told = lease.told.or(lease.stored.map(|claim| (claim, moment)));
        }
    }

    /// Judges the group, and all that it has put out since this was last called.
    pub(super) fn check(
        &mut self,
        outputs: &[Output],
        group: &Group,
        now: Time,
    ) -> Result<(), String> {
        for output in outputs {
            let Output::ReservationEnded(session, end) = output else { continue };
            let Some(lease) = self.leases.get_mut(session) else { continue };
            let (told, _) = (lease.told.take(), lease.stored.take());
            if *end == End::Expired && told.is_some_and(|told| now + 0.01 < told.0.ends) {
                return Err(format!("the lease of {session} has been ended early"));
            }
        }
        let open = Vec::from_iter(group.reservations());
        for (place, ReservationStatus { session, car, stage, .. }) in open.iter().enumerate() {
            let lease = self.leases.entry(session.clone()).or_default();
            lease.cars.extend(car.filter(|car| !lease.cars.contains(car)));
            if car.is_some() && open[..place].iter().any(|other| other.car == *car) {
                return Err(format!("the car of {session} has two holders"));
            } else if matches!(stage, Stage::Ready | Stage::Moving)
                && car.is_some_and(|it| has_other_work(group, it))
            {
                return Err(format!("the car of {session} is sent away from its holder"));
            } else if now > lease.ends + 0.01 || group.is_in_fire_recall() {
                return Err(format!(
                    "the reservation of {session} is open after its end at {:.2} s",
                    lease.ends.0
                ));
            }
        }
        for (session, lease) in &mut self.leases {
            lease.told.take_if(|_| group.is_in_fire_recall());
            lease.stored.take_if(|_| group.is_in_fire_recall());
            let is_kept = |claim: Claim| {
                claim.ends <= now
                    || open.iter().any(|it| it.session == *session && it.car == Some(claim.car))
            };
            if !lease.told.is_none_or(|told| is_kept(told.0)) {
                return Err(format!("{session} has lost its car, and was not told why"));
            }
        }
        Ok(())
    }

    /// Judges the cars, which must do this with no controller too.
    pub(super) fn check_cars(&self, now: Time) -> Result<(), String> {
        let has_lease =
            |car| self.leases.values().any(|it| it.cars.contains(car) && now < it.ends + NEWS_S);
        let mut held = self.holds.iter().filter(|hold| hold.1.1 == Time::NEVER);
        ensure(held.all(|hold| has_lease(hold.0)), "a car is held after its lease")
    }
}

fn has_other_work(group: &Group, car: CarId) -> bool {
    let told = group.assignment(car);
    group.car(car).is_connected()
        && (told.reservation.is_none() || !told.hall_calls.is_empty() || told.run_to.is_some())
}

#[cfg(test)]
mod tests {
    use hoistway_group::{Booking, Lockstep};
    use hoistway_model::{BuildingFile, CallId, Level};

    use super::*;

    const A: CarId = CarId(0);

    fn openings() -> Openings {
        BuildingFile::open("office".as_ref()).unwrap().building.car(A).openings.clone()
    }

    /// Car A holds its doors at floor 3 for a robot, whose lease ends after 10 s.
    fn held() -> (Leases, ReservationStatus) {
        let mut leases = Leases::default();
        leases.see(
            A,
            &openings(),
            Some(&CarState { holds_for: Some(CallId(1)), ..CarState::idle_at(Level(3)) }),
            Time(0.0),
        );
        let open = ReservationStatus {
            session: "robot".into(),
            booking: Booking::at(Landing(3)),
            asked_at: Time(0.0),
            car: Some(A),
            stage: Stage::Ready,
            must_end_at: None,
        };
        leases.renew(&open, 1, Time(0.0)).unwrap();
        leases.leases.values_mut().for_each(|lease| lease.cars.push(A));
        (leases, open)
    }

    #[test]
    fn a_car_that_is_held_after_its_lease_is_found() {
        let (mut leases, _) = held();
        assert_eq!([15.0, 17.0].map(|at_s| leases.check_cars(Time(at_s)).is_ok()), [true, false]);
        leases.see(A, &openings(), Some(&CarState::idle_at(Level(3))), Time(15.0));
        assert_eq!(leases.check_cars(Time(17.0)), Ok(()));
    }

    #[test]
    fn a_false_word_that_the_car_is_ready_is_found() {
        let (mut leases, open) = held();
        let elsewhere = ReservationStatus { booking: Booking::at(Landing(4)), ..open };
        assert!(leases.renew(&elsewhere, 2, Time(1.0)).is_err());
    }

    #[test]
    fn a_stored_holder_must_outlast_a_crash_within_the_lease() {
        let building = BuildingFile::open("office".as_ref()).unwrap().building;
        let forgetful = Lockstep::new(building, &Default::default()).group;
        for (asked, at_s, is_lost) in [(1, 5.0, false), (2, 5.0, true), (2, 10.0, false)] {
            let (mut leases, _) = held();
            leases.stored(asked);
            leases.kill();
            leases.inform(false, 3, Time(at_s));
            assert_eq!(leases.check(&[], &forgetful, Time(at_s)).is_err(), is_lost);
        }
    }
}
