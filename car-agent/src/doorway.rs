//! A car's side of its passenger stream: shows the doors, and asks who goes through.

use std::{future::pending, sync::Arc, time::Duration};

use hoistway_model::{Building, Car, DoorEvent, Passage, Step, Time};
use hoistway_proto::sim::v1::{
    Attached, RideResponse, ride_request::Message, ride_response::Event,
};
use hoistway_wire::{BadField, decode, encode};
use tokio::time::{Instant, timeout_at};
use tonic::Status;

use crate::passengers::Ride;

/// The longest that the doors are held for an answer.
const PATIENCE: Duration = Duration::from_secs(1);

pub(crate) enum Heard {
    Message(Option<Message>),
    /// The answer to a free doorway is overdue.
    Nothing,
    Detached,
}

pub(crate) struct Doorway {
    building: Arc<Building>,
    ride: Option<Ride>,
    turn: u64,
    /// Set while this turn is unanswered.
    answer_by: Option<Instant>,
    aboard: u32,
}

impl Doorway {
    pub(crate) fn new(building: Arc<Building>) -> Self {
        Self { building, ride: None, turn: 0, answer_by: None, aboard: 0 }
    }

    pub(crate) fn is_waiting(&self) -> bool {
        self.answer_by.is_some()
    }

    /// Replaces any earlier stream, and shows the newcomer the doors as they stand.
    pub(crate) fn attach(&mut self, ride: Ride, car: &mut Car, now: Time) {
        self.end(Status::aborted("another load generator has attached to this car"));
        self.ride = Some(ride);
        self.send(RideResponse { event: Some(Event::Attached(Attached {})) });
        if let Some(opened) = car.open_doors() {
            self.show(opened, car, now);
        }
        if self.is_waiting() { self.show(DoorEvent::Free, car, now) } else { car.approach(now) }
    }

    pub(crate) fn show(&mut self, event: DoorEvent, car: &mut Car, now: Time) {
        if event == DoorEvent::Free {
            self.turn += 1;
            self.answer_by = Some(Instant::now() + PATIENCE);
        }
        self.send(encode::door_event(event, self.turn));
        self.answer_if_alone(car, now);
    }

    /// Waits for the passengers. Nothing is lost if it is cancelled.
    pub(crate) async fn listen(&mut self) -> Heard {
        let Some(ride) = &mut self.ride else { return pending().await };
        let request = match self.answer_by {
            Some(deadline) => timeout_at(deadline, ride.requests.message()).await,
            None => Ok(ride.requests.message().await),
        };
        match request {
            Ok(Ok(Some(request))) => Heard::Message(request.message),
            Ok(_) => Heard::Detached,
            Err(_) => Heard::Nothing,
        }
    }

    pub(crate) fn hear(&mut self, heard: Heard, car: &mut Car, now: Time) {
        match heard {
            Heard::Message(message) => {
                if let Err(error) = self.obey(message, car, now) {
                    self.end(error.into());
                }
            }
            Heard::Nothing => self.pass(Step::Nobody, car, now),
            Heard::Detached => self.ride = None,
        }
        self.answer_if_alone(car, now);
    }

    fn obey(&mut self, message: Option<Message>, car: &mut Car, now: Time) -> Result<(), BadField> {
        match decode::required("message", message)? {
            Message::Attach(_) => return Err(BadField::new("attach", "may only come first")),
            Message::Approach(_) => car.approach(now),
            Message::Press(press) => {
                car.press(decode::floors("press.floors", &press.floors, &self.building)?, now);
            }
            Message::Passage(answer) => {
                let Passage { step, aboard } = decode::passage(&answer, &self.building)?;
                self.aboard = aboard;
                if answer.turn == self.turn || !self.is_waiting() {
                    self.pass(step, car, now);
                } else if let Step::Boards(floor) = step {
                    // Too late for its own turn and no answer to this one, but the rider is inside.
                    car.press([floor].into_iter().collect(), now);
                }
            }
        }
        Ok(())
    }

    /// Riders vanish with their load generator, or a car that it left full would stay full.
    fn answer_if_alone(&mut self, car: &mut Car, now: Time) {
        if self.ride.is_none() && self.is_waiting() {
            self.aboard = 0;
            self.pass(Step::Nobody, car, now);
        }
    }

    fn pass(&mut self, step: Step, car: &mut Car, now: Time) {
        self.answer_by = None;
        car.pass(Passage { step, aboard: self.aboard }, now);
    }

    /// A reader that has fallen behind is dropped, since it cannot do with some of the events.
    fn send(&mut self, response: RideResponse) {
        self.ride.take_if(|ride| ride.responses.try_send(Ok(response)).is_err());
    }

    fn end(&mut self, status: Status) {
        if let Some(ride) = self.ride.take() {
            let _ = ride.responses.try_send(Err(status));
        }
    }
}
