//! Which stream speaks for each car.

use hoistway_group::{HEARTBEAT_S, SILENCE_S};
use hoistway_journal::{Event, Kind};
use hoistway_model::{Assignment, Building, CarId, CarState, Time};
use hoistway_proto::v1;
use hoistway_wire::{decode, encode};
use tokio::sync::watch;
use tonic::Status;

use super::{GroupTask, refused};

/// A car's latest assignment, or why its stream is to end. A slow car misses the ones between.
pub(crate) type Feed = watch::Receiver<Result<Assignment, Status>>;

/// Names one stream, so that one that has been replaced can no longer speak for the car.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LinkId {
    car: CarId,
    serial: u64,
}

pub(super) struct Links(Vec<Link>);

#[derive(Default)]
struct Link {
    serial: u64,
    feed: Option<watch::Sender<Result<Assignment, Status>>>,
    passenger_url: String,
    last_state: Option<CarState>,
}

impl Links {
    pub(super) fn new(building: &Building) -> Self {
        Self(building.car_ids().map(|_| Link::default()).collect())
    }

    /// A stream begins with the latest assignment, so those that led up to it are left out. For a
    /// moment, one of them could let a reserved car go.
    pub(super) fn assign(&self, car: CarId, assignment: Assignment) {
        if let Some(feed) = &self.0[car.index()].feed
            && feed.borrow().as_ref().is_ok_and(|sent| sent.revision <= assignment.revision)
        {
            feed.send_modify(|latest| *latest = Ok(assignment));
        }
    }

    pub(super) fn passenger_url(&self, car: CarId) -> &str {
        &self.0[car.index()].passenger_url
    }

    fn is_current(&self, id: LinkId) -> bool {
        let link = &self.0[id.car.index()];
        link.serial == id.serial && link.feed.is_some()
    }
}

impl GroupTask {
    /// Gives the car to a new stream, and ends the one that had it.
    pub(crate) fn join(
        &mut self,
        car: CarId,
        hello: v1::Hello,
        by: String,
        now: Time,
    ) -> Result<(LinkId, v1::Welcome, Feed), Status> {
        self.advance(now);
        let connected = self.driver.group.connect(car, &hello.instance, now);
        let resume = connected.map_err(|refusal| refused("hello.car", refusal))?;
        self.driver.group.set_abilities(car, decode::abilities(&hello), now);
        self.end_stream(car, Status::aborted("a newer stream has taken over this car"));
        tracing::info!(car = hello.car, instance = hello.instance, "car joined");
        self.events.push(Event::new(Kind::Joined).of_car(&hello.car).asked_by(by));

        let (sender, feed) = watch::channel(Ok(self.group().assignment(car).clone()));
        let link = &mut self.links.0[car.index()];
        let serial = link.serial + 1;
        *link = Link {
            serial,
            feed: Some(sender),
            passenger_url: hello.passenger_url,
            last_state: None,
        };
        let welcome = v1::Welcome {
            building: Some(encode::building(self.group().building())),
            car_index: car.0.into(),
            floor: encode::level(resume.level),
            car_calls: encode::floors(resume.car_calls),
            heartbeat_wall_s: HEARTBEAT_S,
            silence_wall_s: SILENCE_S,
            clock: Some(encode::clock(&self.context.clock)),
            watch_only: self.context.setup.is_watching,
        };
        Ok((LinkId { car, serial }, welcome, feed))
    }

    pub(crate) fn report(&mut self, link: LinkId, state: CarState, now: Time) {
        if self.links.is_current(link) {
            let last = &mut self.links.0[link.car.index()].last_state;
            self.watchers.is_routine_step = last.as_ref() == Some(&state);
            if !self.watchers.is_routine_step {
                *last = Some(state.clone());
            }
            self.driver.group.report(link.car, state, now);
        }
    }

    pub(crate) fn leave(&mut self, link: LinkId, why: Status, now: Time) {
        if self.links.is_current(link) {
            self.end_stream(link.car, why);
            self.driver.group.disconnect(link.car, now);
        }
    }

    /// Lets time pass. A car that the group has given up on must join again to be heard.
    pub(super) fn advance(&mut self, now: Time) {
        self.driver.group.advance(now);
        for car in self.group().building().car_ids() {
            if !self.group().car(car).is_connected() {
                let why = format!("no state came from the car for {SILENCE_S} s");
                self.end_stream(car, Status::deadline_exceeded(why));
            }
        }
    }

    fn end_stream(&mut self, car: CarId, why: Status) {
        if let Some(feed) = self.links.0[car.index()].feed.take() {
            let car = &self.driver.group.building().car(car).id;
            let reason = hoistway_wire::describe(&why);
            tracing::info!(car, why = reason, "car left");
            self.events.push(Event::new(Kind::Left).of_car(car).because(reason));
            feed.send_modify(|latest| *latest = Err(why));
        }
    }
}
