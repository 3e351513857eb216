//! The simulator's engine as an outside simulator, with the dispatcher behind the RPC.

use std::{collections::VecDeque, sync::Arc};

use hoistway_group::Ending;
use hoistway_model::{
    Abilities, Building, BuildingFile, CallId, CarId, CarState, DestinationCall, Direction, Doors,
    HallCall, Imperfections, Keypads, Landing, Level, Time,
};
use hoistway_passengers::{Answer, Choices, PassengerFile, Report, Ticket};
use hoistway_proto::v1::{
    self, cosimulate_request::Message, cosimulation_event::Event,
    cosimulation_service_client::CosimulationServiceClient,
};
use hoistway_simulator::{Controller as _, Effect, Engine};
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
        let car = self.building.car(car).id.clone();
        let event = Some(Event::Hello(v1::Hello { car, ..encode::hello(abilities) }));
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

impl Remote {
    /// The hotel with keypads, in which only its first car has joined. That can do everything.
    fn with_one_car(controller: &Controller) -> Self {
        let keypads =
            Keypads { landings: [Landing(0)].into_iter().collect(), ..Keypads::default() };
        let building = Arc::new(Building::clone(&hotel()).with_keypads(keypads).unwrap());
        let mut remote = Self::start_in(building, controller, "parking = false").unwrap();
        let abilities = Imperfections::default().abilities();
        remote.introduce(CarId(0), abilities, Time(0.0));
        remote.report(CarId(0), CarState::idle_at(Level(0)), Time(0.0));
        remote.step(0.0, []);
        remote
    }

    fn step<const N: usize>(&mut self, time_s: f64, events: [Event; N]) -> v1::CosimulateResponse {
        self.events.extend(events.map(|event| v1::CosimulationEvent { event: Some(event) }));
        let events = std::mem::take(&mut self.events);
        self.ask(Message::Step(v1::CosimulationStep { time_s, events })).unwrap()
    }
}

fn up(floor: u8) -> v1::HallCall {
    encode::hall_call(HallCall::new(Landing(floor), Direction::Up))
}

fn told(response: &v1::CosimulateResponse) -> &v1::Assignment {
    response.assignments.last().unwrap().assignment.as_ref().unwrap()
}

fn refusals(response: &v1::CosimulateResponse) -> Vec<(u32, Code)> {
    response.refusals.iter().map(|it| (it.event, it.code.into())).collect()
}

#[test]
fn a_hall_call_is_placed_with_priority_and_cancelled() {
    let controller = Controller::start("--building office");
    let (mut remote, call) = (Remote::with_one_car(&controller), Some(up(5)));
    let press = |priority| {
        let request_id = "1".into();
        Event::PlaceHallCall(v1::PlaceHallCallRequest {
            call,
            priority,
            request_id,
            ..Default::default()
        })
    };
    assert_eq!(told(&remote.step(1.0, [press(true)])).hall_calls.len(), 1);
    let cancel = Event::CancelHallCall(v1::CancelHallCallRequest { call, ..Default::default() });
    assert_eq!(told(&remote.step(2.0, [cancel])).hall_calls, []);

    let events = vec![v1::CosimulationEvent { event: Some(press(false)) }];
    let another = remote.ask(Message::Step(v1::CosimulationStep { time_s: 3.0, events }));
    assert!(
        another.unwrap_err().message().starts_with("step.events.place_hall_call: was already used")
    );
}

#[test]
fn a_lock_refuses_a_trip_unless_it_is_authorised_and_the_run_goes_on() {
    let controller = Controller::start("--building office");
    let mut remote = Remote::with_one_car(&controller);
    let lock = v1::SetLockRequest { floor: Some(5), locked: Some(true), ..Default::default() };
    assert_eq!(told(&remote.step(1.0, [Event::SetLock(lock)])).locked_floors, [5]);
    let call = Some(encode::destination_call(DestinationCall::new(Landing(0), Landing(5))));
    let key =
        |authorised| v1::PlaceDestinationCallRequest { call, authorised, ..Default::default() };
    let response = remote.step(2.0, [false, true].map(key).map(Event::PlaceDestinationCall));
    assert_eq!(refusals(&response), [(0, Code::PermissionDenied)]);
    assert_eq!(response.destination_call_ids, [0, response.destination_calls[0].id]);
}

#[test]
fn fire_recall_puts_out_the_calls_and_refuses_more_until_it_is_lifted() {
    let controller = Controller::start("--building office");
    let mut remote = Remote::with_one_car(&controller);
    let recall = |active| {
        Event::SetFireRecall(v1::SetFireRecallRequest {
            active: Some(active),
            ..Default::default()
        })
    };
    remote.step(1.0, [Event::Press(up(5))]);
    let response = remote.step(2.0, [recall(true), Event::Press(up(6))]);
    assert_eq!(refusals(&response), [(1, Code::FailedPrecondition)]);
    assert!(told(&response).fire_recall && told(&response).hall_calls.is_empty());
    assert_eq!(told(&remote.step(3.0, [recall(false), Event::Press(up(6))])).hall_calls.len(), 1);
}

#[test]
fn a_reservation_gets_its_car_sends_it_on_and_ends() {
    let controller = Controller::start("--building office");
    let (mut remote, session) = (Remote::with_one_car(&controller), || "robot".to_owned());
    let reserve =
        v1::ReserveCarRequest { session: session(), floor: Some(0), ..Default::default() };
    let holds_for =
        told(&remote.step(1.0, [Event::ReserveCar(reserve)])).reservation.map(|it| CallId(it.id));
    remote.report(
        CarId(0),
        CarState { doors: Doors::Open, holds_for, ..CarState::idle_at(Level(0)) },
        Time(2.0),
    );
    assert_eq!(remote.step(2.0, []).reservations[0].state(), v1::ReservationState::Ready);

    let renew =
        v1::RenewReservationRequest { session: session(), floor: Some(5), ..Default::default() };
    assert_eq!(
        told(&remote.step(3.0, [Event::RenewReservation(renew)])).reservation.unwrap().floor,
        5
    );
    let release = v1::ReleaseReservationRequest { session: session(), ..Default::default() };
    let response = remote.step(4.0, [Event::ReleaseReservation(release)]);
    assert_eq!(response.ended_reservations[0].end(), v1::ReservationEnd::Released);
    assert_eq!(response.reservations, []);
}

#[test]
fn a_car_that_does_not_move_for_its_call_is_named_as_stuck() {
    let controller = Controller::start("--building office");
    let mut remote = Remote::with_one_car(&controller);
    let response = remote.step(1.0, [Event::Press(up(5))]);
    assert_eq!(response.stuck_cars, [""; 0]);
    assert_eq!(remote.step(response.wake_time_s.unwrap(), []).stuck_cars, [&*hotel().cars()[0].id]);
}
