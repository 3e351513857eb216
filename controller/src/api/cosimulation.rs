//! `CosimulationService`: a group of its own for each stream, on the caller's clock.

use std::{
    collections::BTreeSet,
    sync::Arc,
    time::{Duration, Instant},
};

use futures_util::{StreamExt, stream};
use hoistway_dispatch::Overrides;
use hoistway_group::{Command, Lockstep, Output, Refusal};
use hoistway_model::{CallId, Time};
use hoistway_proto::v1::{
    self, cosimulate_request::Message, cosimulation_event::Event,
    cosimulation_service_server::CosimulationService,
};
use hoistway_wire::{Act, BadField, InField, Peer, decode, denied, encode};
use tokio::{sync::Semaphore, task::spawn_blocking};
use tonic::{Request, Response, Status, Streaming, codegen::BoxStream};

use super::Reply;
use crate::group_task::view;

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
        let (mut simulation, keyed) = match (simulation, request.message) {
            (None, Some(Message::Start(start))) => (Box::new(Self::start(start)?), Vec::new()),
            (None, _) => return Err(BadField::new("start", "must be the first message")),
            (Some(mut simulation), Some(Message::Step(step))) => {
                let keyed = simulation.step(step).map_err(|error| error.within("step"))?;
                (simulation, keyed)
            }
            (Some(_), _) => return Err(BadField::missing("step")),
        };
        let response = simulation.response(keyed);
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

    /// Gives the id of each destination call, or 0 for one that is past the limit.
    fn step(&mut self, step: v1::CosimulationStep) -> Result<Vec<u64>, BadField> {
        self.now = Time(decode::number("time_s", step.time_s, self.now.0..=LATEST_TIME_S)?);
        let (group, mut keyed) = (&mut self.controller.group, Vec::new());
        for event in step.events {
            match decode::required("events.event", event.event)? {
                Event::Press(call) => {
                    let call = decode::hall_call("events.press", Some(call), group.building())?;
                    group
                        .handle(Command::Press { call, is_priority: false }.into(), self.now)
                        .in_field("events.press")?;
                }
                Event::DestinationCall(call) => {
                    let field = "events.destination_call";
                    let call = decode::destination_call(field, Some(call), group.building())?;
                    keyed.push(match group.handle(Command::Key(call).into(), self.now) {
                        Err(Refusal::TooMany(..)) => 0,
                        placed => placed.in_field(field)?.call.map_or(0, |id| id.0),
                    });
                }
                Event::CancelDestinationCall(id) => {
                    group
                        .handle(Command::Withdraw(CallId(id)).into(), self.now)
                        .in_field("events.cancel_destination_call")?;
                }
                Event::Hello(hello) => {
                    let car = decode::car("events.hello.car", &hello.car, group.building())?;
                    group.set_abilities(car, decode::abilities(&hello), self.now);
                }
                Event::Report(report) => {
                    let read = || {
                        let state = decode::car_state(
                            &decode::required("state", report.state)?,
                            group.building(),
                        )?;
                        Ok((decode::car("car", &report.car, group.building())?, state))
                    };
                    let (car, state) =
                        read().map_err(|error: BadField| error.within("events.report"))?;
                    group.report(car, state, self.now);
                }
            }
        }
        let started = Instant::now();
        self.controller.settle(self.now, &|| started.elapsed() > LONGEST_SEARCH);
        Ok(keyed)
    }

    fn response(&mut self, keyed: Vec<u64>) -> v1::CosimulateResponse {
        let group = &mut self.controller.group;
        let (mut response, mut changed) =
            (v1::CosimulateResponse::default(), BTreeSet::from_iter(keyed.clone()));
        while let Some(output) = group.poll_output() {
            match output {
                Output::Assign(car, assignment) => response.assignments.push(v1::CarAssignment {
                    car: group.building().car(car).id.clone(),
                    assignment: Some(encode::assignment(&assignment)),
                }),
                Output::Promised { id, .. } => changed.extend([id.0]),
                Output::Ended(id, ending) => {
                    response.ended_destination_calls.push(view::ended_call(id, ending))
                }
                _ => {}
            }
        }
        let open =
            changed.into_iter().filter_map(|id| view::open_call(CallId(id), group, self.now));
        v1::CosimulateResponse {
            wake_time_s: Some(group.next_wake().0).filter(|at_s| at_s.is_finite()),
            destination_call_ids: keyed,
            destination_calls: open.collect(),
            ..response
        }
    }
}
