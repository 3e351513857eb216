//! `CosimulationService`: a group of its own for each stream, on the caller's clock.

use std::{
    collections::BTreeSet,
    sync::Arc,
    time::{Duration, Instant},
};

use futures_util::{StreamExt, stream};
use hoistway_dispatch::Overrides;
use hoistway_group::{Availability, Command, Group, Lockstep, Output, Refusal, Sender};
use hoistway_model::{CallId, Time};
use hoistway_proto::v1::{
    self, cosimulate_request::Message, cosimulation_event::Event,
    cosimulation_service_server::CosimulationService,
};
use hoistway_wire::{Act, BadField, InField, Peer, decode, denied, encode};
use tokio::{sync::Semaphore, task::spawn_blocking};
use tonic::{Request, Response, Status, Streaming, codegen::BoxStream};

use super::{Reply, requests::Asks};
use crate::group_task::{refused, view};

/// Each can keep a core busy, and the live groups come first.
const MOST_AT_ONCE: usize = 4;
const LONGEST_SEARCH: Duration = Duration::from_secs(1);
const LATEST_TIME_S: f64 = 1e12;

pub(super) struct Cosimulations(Arc<Semaphore>);

impl Default for Cosimulations {
    fn default() -> Self {
        Self(Arc::new(Semaphore::new(MOST_AT_ONCE)))
    }
}

#[tonic::async_trait]
impl CosimulationService for Cosimulations {
    async fn cosimulate(
        &self,
        request: Request<Streaming<v1::CosimulateRequest>>,
    ) -> Reply<BoxStream<v1::CosimulateResponse>> {
        Peer::of(&request)?.rights.check_everywhere(Act::Operate).map_err(denied)?;
        let permit = self.0.clone().try_acquire_owned().map_err(|_| {
            Status::resource_exhausted(format!(
                "past the limit of {MOST_AT_ONCE} simulations at once"
            ))
        })?;
        let begun = (request.into_inner(), None, permit);
        let responses = stream::try_unfold(begun, |(mut inbound, simulation, permit)| async {
            let Some(request) = inbound.message().await? else { return Ok(None) };
            let answered = spawn_blocking(|| Simulation::answer(simulation, request)).await;
            let (simulation, response) =
                answered.map_err(|error| Status::internal(error.to_string()))??;
            Ok(Some((response, (inbound, Some(simulation), permit))))
        });
        Ok(Response::new(responses.boxed()))
    }
}

struct Simulation {
    controller: Lockstep,
    now: Time,
}

impl Simulation {
    fn answer(
        simulation: Option<Box<Self>>,
        request: v1::CosimulateRequest,
    ) -> Result<(Box<Self>, v1::CosimulateResponse), BadField> {
        let mut response = v1::CosimulateResponse::default();
        let mut simulation = match (simulation, request.message) {
            (None, Some(Message::Start(start))) => Box::new(Self::start(start)?),
            (None, _) => return Err(BadField::new("start", "must be the first message")),
            (Some(mut simulation), Some(Message::Step(step))) => {
                simulation.step(step, &mut response).map_err(|error| error.within("step"))?;
                simulation
            }
            (Some(_), _) => return Err(BadField::missing("step")),
        };
        simulation.report(&mut response);
        Ok((simulation, response))
    }

    fn start(start: v1::CosimulationStart) -> Result<Self, BadField> {
        let field = "start.dispatch_toml";
        let building = decode::building(start.building).map_err(|error| error.within("start"))?;
        let overrides =
            toml::from_str::<Overrides>(decode::text(field, &start.dispatch_toml, 1024)?);
        let settings = overrides.map_err(|error| BadField::new(field, error.message()))?.settings();
        let settings = settings.and_then(|settings| settings.check_for_group().map(|()| settings));
        Ok(Self {
            controller: Lockstep::new(Arc::new(building), &settings.in_field(field)?),
            now: Time(0.0),
        })
    }

    fn step(
        &mut self,
        step: v1::CosimulationStep,
        response: &mut v1::CosimulateResponse,
    ) -> Result<(), BadField> {
        self.now = Time(decode::number("time_s", step.time_s, self.now.0..=LATEST_TIME_S)?);
        for (event, place) in step.events.into_iter().zip(0..) {
            let event = decode::required("events.event", event.event)?;
            let is_keyed =
                matches!(event, Event::DestinationCall(_) | Event::PlaceDestinationCall(_));
            let outcome = take_in(event, &mut self.controller.group, self.now);
            let call = outcome.map_err(|error| error.within("events"))?.unwrap_or_else(|why| {
                let (code, message) = (why.code().into(), why.message().to_owned());
                response.refusals.push(v1::CosimulationRefusal { event: place, code, message });
                None
            });
            response.destination_call_ids.extend(is_keyed.then(|| call.map_or(0, |id| id.0)));
        }
        let started = Instant::now();
        self.controller.settle(self.now, &|| started.elapsed() > LONGEST_SEARCH);
        Ok(())
    }

    /// Adds all that the group has put out, and how it stands.
    fn report(&mut self, response: &mut v1::CosimulateResponse) {
        let group = &mut self.controller.group;
        let (building, mut changed) =
            (group.building().clone(), BTreeSet::from_iter(response.destination_call_ids.clone()));
        let id = |car| building.car(car).id.clone();
        while let Some(output) = group.poll_output() {
            match output {
                Output::Assign(car, assignment) => {
                    let assignment = Some(encode::assignment(&assignment));
                    response.assignments.push(v1::CarAssignment { car: id(car), assignment });
                }
                Output::Promised { id, .. } => changed.extend([id.0]),
                Output::Ended(id, ending) => {
                    response.ended_destination_calls.push(view::ended_call(id, ending))
                }
                Output::ReservationEnded(session, end) => {
                    response.ended_reservations.push(view::ended_reservation(session, Some(end)));
                }
                _ => {}
            }
        }
        let open =
            changed.into_iter().filter_map(|id| view::open_call(CallId(id), group, self.now));
        let stuck =
            building.car_ids().filter(|&car| group.car(car).availability() == Availability::Stuck);
        response.destination_calls = open.collect();
        response.stuck_cars = stuck.map(id).collect();
        response.reservations =
            group.reservations().map(|it| view::reservation(it, &building)).collect();
        response.wake_time_s = Some(group.next_wake().0).filter(|at_s| at_s.is_finite());
    }
}

/// The call that an event has placed, or why the group has refused it. An error if it makes no sense.
type Outcome = Result<Result<Option<CallId>, Status>, BadField>;

fn take_in(event: Event, group: &mut Group, now: Time) -> Outcome {
    let building = &group.building().clone();
    let mut handle =
        |name: &str, request: Result<hoistway_group::Request<'_>, BadField>| match group
            .handle(request?, now)
        {
            Err(why @ (Refusal::Invalid(_) | Refusal::ReusedId)) => Err(BadField::new(name, why)),
            reply => Ok(reply.map(|reply| reply.call).map_err(|why| refused(name, why))),
        };
    let mut ask = |name: &str, asked: &dyn Asks| {
        handle(name, asked.read(Sender::TRUSTED, building).map_err(|error| error.within(name)))
    };
    match event {
        Event::PlaceHallCall(asked) => ask("place_hall_call", &asked),
        Event::CancelHallCall(asked) => ask("cancel_hall_call", &asked),
        Event::PlaceDestinationCall(asked) => ask("place_destination_call", &asked),
        Event::SetLock(asked) => ask("set_lock", &asked),
        Event::SetFireRecall(asked) => ask("set_fire_recall", &asked),
        Event::ReserveCar(asked) => ask("reserve_car", &asked),
        Event::RenewReservation(asked) => ask("renew_reservation", &asked),
        Event::ReleaseReservation(asked) => ask("release_reservation", &asked),
        Event::Press(call) => {
            let call = decode::hall_call("press", Some(call), building)?;
            handle("press", Ok(Command::Press { call, is_priority: false }.into()))
        }
        Event::DestinationCall(call) => {
            let call = decode::destination_call("destination_call", Some(call), building)?;
            handle("destination_call", Ok(Command::Key(call).into()))
        }
        Event::CancelDestinationCall(id) => {
            handle("cancel_destination_call", Ok(Command::Withdraw(CallId(id)).into()))
        }
        Event::Hello(hello) => {
            let car = decode::car("hello.car", &hello.car, building)?;
            group.set_abilities(car, decode::abilities(&hello), now);
            Ok(Ok(None))
        }
        Event::Report(v1::CarReport { car, state }) => {
            let state = decode::car_state(&decode::required("report.state", state)?, building);
            let state = state.map_err(|error| error.within("report"))?;
            group.report(decode::car("report.car", &car, building)?, state, now);
            Ok(Ok(None))
        }
    }
}
