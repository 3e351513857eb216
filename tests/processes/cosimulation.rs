//! The simulator's engine as an outside simulator, with the dispatcher behind the RPC.

use std::{collections::VecDeque, sync::Arc};

use hoistway_group::Ending;
use hoistway_model::{
    Abilities, Building, BuildingFile, CallId, CarId, CarState, DestinationCall, HallCall, Keypads,
    Time,
};
use hoistway_passengers::{Answer, Choices, PassengerFile, Report, Ticket};
use hoistway_proto::v1::{
    self, cosimulate_request::Message, cosimulation_event::Event,
    cosimulation_service_client::CosimulationServiceClient,
};
use hoistway_simulator::{Effect, Engine};
use hoistway_wire::{decode, encode};
use serde_json::{Value, json};
use tokio::{runtime::Runtime, sync::mpsc};
use tokio_stream::wrappers::ReceiverStream;
use tonic::{Code, Status, Streaming};

use crate::harness::{Controller, Files, run};

struct Remote {
    building: Arc<Building>,
    requests: mpsc::Sender<v1::CosimulateRequest>,
    responses: Streaming<v1::CosimulateResponse>,
    events: Vec<v1::CosimulationEvent>,
    effects: VecDeque<Effect>,
    tickets: Vec<Ticket>,
    wake: Time,
    runtime: Runtime,
}

fn hotel() -> Arc<Building> {
    BuildingFile::open("hotel".as_ref()).unwrap().building
}

impl Remote {
    fn start(controller: &Controller, dispatch_toml: &str) -> Result<Self, Status> {
        Self::start_in(hotel(), controller, dispatch_toml)
    }

    fn start_in(
        building: Arc<Building>,
        controller: &Controller,
        dispatch_toml: &str,
    ) -> Result<Self, Status> {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
        let (requests, stream) = mpsc::channel(1);
        let responses = runtime.block_on(async {
            let client =
                CosimulationServiceClient::connect(format!("http://{}", controller.address));
            client.await.unwrap().cosimulate(ReceiverStream::new(stream)).await
        });
        let start = v1::CosimulationStart {
            building: Some(encode::building(&building)),
            dispatch_toml: dispatch_toml.into(),
        };
        let (events, effects, wake) = (Vec::new(), VecDeque::new(), Time::NEVER);
        let mut remote = Self {
            building,
            requests,
            responses: responses?.into_inner(),
            events,
            effects,
            tickets: Vec::new(),
            wake,
            runtime,
        };
        remote.ask(Message::Start(start)).map(|_| remote)
    }

    fn ask(&mut self, message: Message) -> Result<v1::CosimulateResponse, Status> {
        self.requests.try_send(v1::CosimulateRequest { message: Some(message) }).unwrap();
        self.runtime.block_on(self.responses.message()).map(Option::unwrap)
    }
}

impl hoistway_simulator::Controller for Remote {
    fn press(&mut self, call: HallCall, _: bool, _: Time) -> bool {
        self.events
            .push(v1::CosimulationEvent { event: Some(Event::Press(encode::hall_call(call))) });
        true
    }

    fn key_in(&mut self, ticket: Ticket, call: DestinationCall, _: Time) -> Option<Answer> {
        let event = Some(Event::DestinationCall(encode::destination_call(call)));
        self.events.push(v1::CosimulationEvent { event });
        self.tickets.push(ticket);
        None
    }

    fn introduce(&mut self, car: CarId, abilities: Abilities, _: Time) {
        let (car, abilities) =
            (self.building.car(car).id.clone(), Some(encode::abilities(abilities)));
        let event = Some(Event::Hello(v1::Hello { car, abilities, ..Default::default() }));
        self.events.push(v1::CosimulationEvent { event });
    }

    fn report(&mut self, car: CarId, state: CarState, _: Time) {
        let (car, state) = (self.building.car(car).id.clone(), Some(encode::car_state(&state)));
        self.events.push(v1::CosimulationEvent {
            event: Some(Event::Report(v1::CarReport { car, state })),
        });
    }

    fn settle(&mut self, now: Time) {
        let step = v1::CosimulationStep { time_s: now.0, events: std::mem::take(&mut self.events) };
        let response = self.ask(Message::Step(step)).unwrap();
        self.wake = response.wake_time_s.map_or(Time::NEVER, Time);
        let answers = self.tickets.drain(..).zip(response.destination_call_ids);
        self.effects.extend(
            answers.map(|(ticket, id)| Effect::Answer(ticket, Answer::Accepted(CallId(id), None))),
        );
        self.effects.extend(response.destination_calls.into_iter().map(|open| {
            let car = open.car.map(|id| self.building.car_named(&id).unwrap());
            Effect::Promised(CallId(open.id), car, None)
        }));
        let ended = response.ended_destination_calls.iter();
        self.effects.extend(ended.map(|it| Effect::Ended(CallId(it.id), Ending::Answered)));
        self.effects.extend(response.assignments.into_iter().map(|each| {
            let assignment = decode::assignment(&each.assignment.unwrap(), &self.building);
            Effect::Assign(self.building.car_named(&each.car).unwrap(), assignment.unwrap())
        }));
    }

    fn poll_effect(&mut self) -> Option<Effect> {
        self.effects.pop_front()
    }

    fn next_wake(&self) -> Time {
        self.wake
    }
}

#[test]
fn a_whole_run_through_the_rpc_gives_the_figures_of_simulate_and_touches_no_live_group() {
    let (report, expected) = through_the_rpc_and_simulated(hotel(), "");
    for (key, figure) in report.as_object().unwrap() {
        assert_eq!(&expected[key], figure, "{key}");
    }
}

/// People hear their car only at the end of a step, so the events of an instant come in another order.
#[test]
fn with_keypads_it_delivers_everyone_about_as_fast_as_simulate() {
    let keypads = Keypads { landings: hotel().landings().collect(), ..Keypads::default() };
    let building = Building::clone(&hotel()).with_keypads(keypads).unwrap();
    let (report, expected) = through_the_rpc_and_simulated(Arc::new(building), "--keypads all");
    let [ours, simulated] =
        [&report, &expected].map(|it| it["journey_s"]["mean"].as_f64().unwrap());
    assert_eq!(report["delivered"], expected["passengers"]);
    assert!((ours / simulated - 1.0).abs() < 0.05, "{ours} against {simulated}");
}

fn through_the_rpc_and_simulated(building: Arc<Building>, flags: &str) -> (Value, Value) {
    let (files, controller) = (Files::new(), Controller::start("--building hotel"));
    let trace = files
        .write("t.csv", &run("traffic --building hotel --pattern lunch --minutes 10").succeeded());
    let expected = run(&format!(
        "simulate --building hotel --trace {trace} --dispatcher ga --seed 7 --json {flags}"
    ))
    .json();
    let live = controller.status();

    let mut remote =
        Remote::start_in(building.clone(), &controller, "dispatcher = 'ga'\nseed = 7").unwrap();
    let bytes = std::fs::File::open(&trace).unwrap();
    let trips = PassengerFile::read(&trace, bytes, &building, &Choices::default()).unwrap().trips;
    let ended = Engine::new(building, trips, &mut remote, &mut ()).run();
    assert_eq!(controller.status(), live);
    (json!(Report::new(&ended.outcomes, ended.stops, ended.floors_travelled)), expected)
}

#[test]
fn bad_settings_time_that_goes_back_and_a_fifth_simulation_are_refused() {
    let controller = Controller::start("--building office");
    let refusal = |toml| Remote::start(&controller, toml).err().unwrap();
    let mut four = [(); 4].map(|()| Remote::start(&controller, "").unwrap());
    assert_eq!(refusal("").code(), Code::ResourceExhausted);

    let at = |time_s| Message::Step(v1::CosimulationStep { time_s, events: Vec::new() });
    for (remote, bad_s) in four.iter_mut().zip([4.0, f64::NAN, f64::INFINITY, -1.0]) {
        remote.ask(at(5.0)).unwrap();
        assert!(remote.ask(at(bad_s)).unwrap_err().message().starts_with("step.time_s: "));
    }
    for toml in ["dispacher = 'ga'", "dispatcher = 'exact'", "population = 0"] {
        assert!(refusal(toml).message().starts_with("start.dispatch_toml: "), "{toml}");
    }
}
