//! Locks that come and go, people who try to pass them, and robots that may die at any step.

use hoistway_access::Role;
use hoistway_group::{Booking, Command, Driver, LEASES_WALL_S};
use hoistway_model::{CarId, DestinationCall, Landing, Time};
use hoistway_simulator::{Effect, Robot, RobotTrip};
use rand::{RngExt, seq::IteratorRandom};

use super::{RETRY_S, Task, World, controller::Request};
use crate::chaos::faults::span;

/// Something that a visitor does at a set time.
#[derive(Clone, Copy)]
pub(super) enum Visit {
    /// An operator decides to lock a floor, or to unlock it.
    Lock(Landing, bool),
    /// Someone with no right tries every way to a floor.
    Intrusion(CarId, Landing),
    /// A robot makes its next request.
    Robot(usize),
    RobotDies(usize),
}

impl World {
    /// Draws up to 8 locks, 40 intrusions and 12 robots, which all begin before the faults heal.
    pub(in crate::chaos) fn invite_visitors(&mut self) {
        let (building, heals) = (self.building.clone(), self.heals);
        let (mut visits, rng) = (Vec::new(), &mut self.rng);
        let lockable = building.landings().filter(|&floor| building.check_lock(floor).is_ok());
        let floors = lockable.sample(rng, 3);
        for floor in (0..rng.random_range(0..=8)).map(|turn| floors[turn % floors.len()]) {
            let (at, until) = span(heals, rng);
            visits.push((at, Visit::Lock(floor, true)));
            visits.extend(rng.random_bool(0.5).then_some((until, Visit::Lock(floor, false))));
        }
        for floor in (0..rng.random_range(0..=40)).map(|turn| floors[turn % floors.len()]) {
            let car = CarId(rng.random_range(0..building.cars().len() as u8));
            visits.push((span(heals, rng).0, Visit::Intrusion(car, floor)));
        }
        for number in 0..rng.random_range(1..=12) {
            let car = CarId(rng.random_range(0..building.cars().len() as u8));
            let ends = building.car(car).serves.iter().sample(rng, 2);
            let (at, is_urgent, first) =
                (span(heals, rng).0, rng.random_bool(0.3), rng.random_range(0..2));
            let mut robot = Robot::new(
                number,
                RobotTrip { at, origin: ends[first], destination: ends[1 - first], is_urgent },
            );
            let (car, lease_wall_s) =
                (rng.random_bool(0.3).then_some(car), rng.random_range(LEASES_WALL_S));
            let destination = robot.booking.destination.filter(|_| rng.random());
            robot.booking = Booking { car, destination, lease_wall_s, ..robot.booking };
            self.robots.push((robot, rng.random()));
            visits.push((at, Visit::Robot(number)));
            let dies = at + [1.0, 30.0, 120.0][rng.random_range(0..3)] * rng.random::<f64>();
            visits.extend(rng.random_bool(0.5).then_some((dies, Visit::RobotDies(number))));
        }
        visits.into_iter().for_each(|(at, visit)| self.at(at, Task::Visit(visit)));
    }

    /// Draws a fleet that makes up to 30 trips in the zone of one car. Up to four of its robots ask at a
    /// time, so that each car that comes free is asked for at once.
    pub(in crate::chaos) fn invite_fleet(&mut self) {
        let (rng, cars) = (&mut self.rng, self.building.cars());
        let zone = cars[rng.random_range(0..cars.len())].serves;
        let (trips, at_a_time) = (rng.random_range(0..=30), rng.random_range(2..=4));
        for _ in 0..trips {
            let (ends, first) = (zone.iter().sample(rng, 2), rng.random_range(0..2));
            let (at, is_urgent) = (Time(0.0), rng.random_bool(0.05));
            self.fleet.push(RobotTrip {
                at,
                origin: ends[first],
                destination: ends[1 - first],
                is_urgent,
            });
        }
        (0..at_a_time).for_each(|_| self.send_next_robot(Time(0.0)));
    }

    fn send_next_robot(&mut self, now: Time) {
        let Some(trip) = self.fleet.pop() else { return };
        let number = self.robots.len();
        self.robots.push((Robot::new(number, RobotTrip { at: now, ..trip }), true));
        self.at(now, Task::Visit(Visit::Robot(number)));
    }

    pub(super) fn receive(&mut self, visit: Visit, now: Time) {
        match visit {
            Visit::Lock(floor, is_locked) => {
                self.locked[floor.index()] = is_locked;
                self.serve(Request::Lock(floor), now);
            }
            Visit::Intrusion(car, floor) => self.intrude(car, floor, now),
            Visit::Robot(number) => self.move_robot(number, now),
            Visit::RobotDies(number) => self.robots[number].0.stop(),
        }
    }

    fn intrude(&mut self, car: CarId, floor: Landing, now: Time) {
        let behind_gateway = self.site.as_ref().and_then(|site| site.true_state(car));
        let Some(state) = behind_gateway.or(self.agents[car.index()].state.as_ref()) else {
            return;
        };
        let origin = self.building.car(car).openings.front(state.next_level);
        self.effects.extend((origin != floor).then_some(Effect::Pressed(car, floor)));
        if self.group().is_none_or(|group| !group.locked_landings().contains(floor)) {
            return;
        }
        // The card reader is for another floor.
        let reader =
            Role::Access(vec![self.building.label(self.building.main_entrance()).to_owned()]);
        let commands = [
            Command::PressInCar(car, floor),
            Command::Key(DestinationCall::new(origin, floor)),
            Command::Reserve("intruder".into(), Booking { car: Some(car), ..Booking::at(floor) }),
            Command::SetLock(floor, false),
            Command::SetFireRecall(true),
        ];
        for (role, is_authorised) in [(Role::Panel, false), (Role::Panel, true), (reader, true)] {
            let roles = [role, Role::Reserve];
            let mut replies =
                commands.iter().map(|it| self.ask(&roles, ("", is_authorised), it.clone(), now));
            let has_passed = replies.any(|reply| reply.is_some());
            self.checks.intrude(has_passed, now);
        }
    }

    /// A robot goes on once the store has answered for its last request, as a real client would.
    fn move_robot(&mut self, number: usize, now: Time) {
        let (robot, is_authorised) = &mut self.robots[number];
        if robot.is_done() {
            return;
        }
        let Some(Driver { group, .. }) = &self.driver else {
            return self.at(now + RETRY_S, Task::Visit(Visit::Robot(number)));
        };
        let (before, command, is_authorised) =
            (group.standing(robot.client()), robot.ask(now), *is_authorised);
        self.service.has_robots = true;
        let is_urgent = matches!(command, Command::Reserve(_, booking) if booking.is_urgent);
        self.service.setbacks.extend(is_urgent.then_some(now));
        let roles = [Role::Reserve, Role::Priority, Role::Access(Vec::new())];
        let reply = self.ask(&roles, ("", is_authorised), command, now);
        if let (Some(Driver { group, .. }), (robot, _)) = (&self.driver, &mut self.robots[number]) {
            robot.hear(reply, group.standing(robot.client()), now);
            self.checks.hear_robot(robot, is_authorised, &before, group, now);
        }
        if self.robots[number].0.is_done() {
            self.send_next_robot(now);
        }
        self.serve(Request::Robot(number), now);
    }

    /// The robot's last request has been answered, or has failed.
    pub(super) fn wake_robot(&mut self, number: usize, now: Time) {
        let wakes = self.delayed(self.robots[number].0.next_wake.max(now));
        if !self.robots[number].0.is_done() {
            self.at(wakes, Task::Visit(Visit::Robot(number)));
        }
    }
}
