//! A controller and a load generator that each test plays by hand.

use hoistway_car_agent::{AgentError, Config};
use hoistway_model::{BuildingFile, Direction, HallCall, Landing, Time};
use hoistway_proto::{
    sim::v1::{self as sim, passenger_service_client::PassengerServiceClient, ride_request},
    v1::{
        self,
        car_service_server::{CarService, CarServiceServer},
        join_request, join_response,
    },
};
use hoistway_wire::{Clock, Listener, encode};
use tokio::{sync::mpsc, task::JoinHandle};
use tokio_stream::wrappers::ReceiverStream;
use tokio_util::sync::CancellationToken;
use tonic::{Request, Response, Status, Streaming, service::Routes};

pub(crate) struct Rig {
    sessions: mpsc::Receiver<Session>,
    pub(crate) agent: JoinHandle<Result<(), AgentError>>,
    pub(crate) shutdown: CancellationToken,
}

pub(crate) struct Session {
    pub(crate) hello: v1::Hello,
    requests: Streaming<v1::JoinRequest>,
    responses: mpsc::Sender<Result<v1::JoinResponse, Status>>,
}

struct Controller(mpsc::Sender<Session>);

#[tonic::async_trait]
impl CarService for Controller {
    async fn join(
        &self,
        request: Request<Streaming<v1::JoinRequest>>,
    ) -> Result<Response<tonic::codegen::BoxStream<v1::JoinResponse>>, Status> {
        let mut requests = request.into_inner();
        let first = requests.message().await?.unwrap().message;
        let Some(join_request::Message::Hello(hello)) = first else { panic!("{first:?}") };
        let (responses, stream) = mpsc::channel(16);
        self.0.send(Session { hello, requests, responses }).await.unwrap();
        Ok(Response::new(Box::pin(ReceiverStream::new(stream))))
    }
}

impl Rig {
    pub(crate) async fn start(cars: &[&str]) -> Self {
        let bind = || Listener::loopback();
        let (controller, listener) = (bind().await.unwrap(), bind().await.unwrap());
        let config = Config {
            controllers: controller.url().parse().unwrap(),
            cars: cars.iter().map(|&car| car.to_owned()).collect(),
            ..Config::default()
        };
        let (shutdown, (joins, sessions)) = (CancellationToken::new(), mpsc::channel(16));
        let agent = tokio::spawn(hoistway_car_agent::run(config, listener, shutdown.clone()));
        let routes = Routes::new(CarServiceServer::new(Controller(joins)));
        tokio::spawn(controller.serve(routes, CancellationToken::new()));
        Self { sessions, agent, shutdown }
    }

    pub(crate) async fn accept(&mut self) -> Session {
        self.sessions.recv().await.unwrap()
    }

    pub(crate) async fn admit(&mut self, floor: u32, car_calls: &[u32]) -> Session {
        let session = self.accept().await;
        session.welcome(floor, car_calls, 600.0).await;
        session
    }
}

impl Session {
    pub(crate) async fn welcome(&self, floor: u32, car_calls: &[u32], silence_wall_s: f64) {
        let building = BuildingFile::open("office".as_ref()).unwrap().building;
        let welcome = v1::Welcome {
            building: Some(encode::building(&building)),
            floor,
            car_calls: car_calls.to_vec(),
            heartbeat_wall_s: 0.05,
            silence_wall_s,
            clock: Some(encode::clock(&Clock::starting_at(Time(0.0), 100.0))),
            ..v1::Welcome::default()
        };
        self.send(join_response::Message::Welcome(welcome)).await;
    }

    pub(crate) async fn assign_up_call(&self, id: u64, floor: u8) {
        let call = Some(encode::hall_call(HallCall::new(Landing(floor), Direction::Up)));
        let assignment = v1::Assignment {
            revision: Some(v1::Revision { epoch: 1, number: id }),
            hall_calls: vec![v1::AssignedHallCall { id, call }],
            ..v1::Assignment::default()
        };
        self.send(join_response::Message::Assignment(assignment)).await;
    }

    pub(crate) async fn refuse(self, status: Status) {
        self.responses.send(Err(status)).await.unwrap();
    }

    pub(crate) async fn state(&mut self, wanted: impl Fn(&v1::CarState) -> bool) -> v1::CarState {
        loop {
            match self.requests.message().await.unwrap().unwrap().message {
                Some(join_request::Message::State(state)) if wanted(&state) => return state,
                _ => {}
            }
        }
    }

    async fn send(&self, message: join_response::Message) {
        self.responses.send(Ok(v1::JoinResponse { message: Some(message) })).await.unwrap();
    }
}

pub(crate) struct Passengers {
    requests: mpsc::Sender<sim::RideRequest>,
    responses: Streaming<sim::RideResponse>,
}

impl Passengers {
    pub(crate) async fn attach(url: &str, car: &str) -> Result<Self, Status> {
        let (requests, stream) = mpsc::channel(16);
        let message = Some(ride_request::Message::Attach(sim::Attach { car: car.to_owned() }));
        requests.send(sim::RideRequest { message }).await.unwrap();
        let mut client = PassengerServiceClient::new(
            hoistway_wire::Servers::default().connect_to_car(url).await.unwrap(),
        );
        let responses = client.ride(ReceiverStream::new(stream)).await?.into_inner();
        let mut passengers = Self { requests, responses };
        assert!(matches!(passengers.see().await?, sim::ride_response::Event::Attached(_)));
        Ok(passengers)
    }

    pub(crate) async fn see(&mut self) -> Result<sim::ride_response::Event, Status> {
        Ok(self.responses.message().await?.unwrap().event.unwrap())
    }

    pub(crate) async fn next_turn(&mut self) -> u64 {
        loop {
            if let sim::ride_response::Event::Free(free) = self.see().await.unwrap() {
                return free.turn;
            }
        }
    }

    pub(crate) async fn board(&self, turn: u64, floor: u32, aboard: u32) {
        let step = Some(sim::passage::Step::Boards(sim::Boards { floor }));
        let message = Some(ride_request::Message::Passage(sim::Passage { turn, step, aboard }));
        self.requests.send(sim::RideRequest { message }).await.unwrap();
    }
}
