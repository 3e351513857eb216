//! A simulated lift group that speaks Modbus TCP: cars, passengers, and a control of its own.

mod server;
mod site;

use std::{
    collections::BTreeSet,
    fmt::Write,
    net::{SocketAddr, ToSocketAddrs},
    sync::Arc,
    thread,
};

use hoistway_gateway::{Board, Bus, Map};
use hoistway_model::{Building, Imperfections, Keypads};
use hoistway_passengers::Trip;
use hoistway_simulator::{Engine, Run};
use parking_lot::Mutex;
use tokio::{net::TcpListener, sync::oneshot, task::JoinSet};

use self::site::{Site, Wiring};
use crate::SetupError;

/// A lift group whose devices answer, and whose time has yet to start.
pub struct Lift {
    map: Map,
    building: Arc<Building>,
    wiring: Arc<Mutex<Wiring>>,
    _servers: JoinSet<()>,
}

impl Lift {
    /// Serves each device of the map at its address, which must be on loopback.
    pub async fn open(map: Map, building: &Building) -> Result<Self, SetupError> {
        let mut listeners = Vec::new();
        for bus in BTreeSet::from_iter(map.stations().map(|it| it.1.bus.clone())) {
            let found = bus.name().to_socket_addrs().ok().and_then(|mut all| all.next());
            let Some(address) =
                found.filter(|it| it.ip().is_loopback() && matches!(bus, Bus::Tcp(_)))
            else {
                let cause = "a simulated lift has only TCP devices on loopback, such as tcp://127.0.0.1:5020/1";
                return Err(SetupError(format!("{}: {cause}", bus.name())));
            };
            listeners.push((listen(address).await?, bus));
        }
        Self::serve(map, building, listeners)
    }

    /// The same on a free port, with a map of its own that has every signal.
    pub async fn open_anywhere(building: &Building) -> Result<Self, SetupError> {
        let listener = listen(([127, 0, 0, 1], 0).into()).await?;
        let address = listener.local_addr().map_err(|error| SetupError(error.to_string()))?;
        let map = Map::parse("the simulated lift's map", whole_map(building, address).as_bytes())?;
        Self::serve(map, building, vec![(listener, Bus::Tcp(address.to_string()))])
    }

    fn serve(
        map: Map,
        building: &Building,
        listeners: Vec<(TcpListener, Bus)>,
    ) -> Result<Self, SetupError> {
        // Its landings have only buttons.
        let building = building.clone().with_keypads(Keypads::default());
        let building = Arc::new(building.map_err(|error| SetupError(error.0))?);
        let wiring = Arc::new(Mutex::new(Wiring::new(Board::new(&map, building.clone())?)));
        let servers = listeners
            .into_iter()
            .map(|(listener, bus)| server::serve(listener, bus, wiring.clone()));
        Ok(Self { _servers: servers.collect(), map, building, wiring })
    }

    /// The map that it answers to.
    pub fn map(&self) -> &Map {
        &self.map
    }

    /// Plays the trips on the wall clock, until everyone has arrived. With none, it runs for ever.
    pub async fn play(&self, trips: Option<Vec<Trip>>, time_scale: f64) -> Option<Run> {
        let (building, (sender, run)) = (self.building.clone(), oneshot::channel());
        let (wiring, poll_wall_s) = (self.wiring.clone(), self.map.poll_wall_s(time_scale));
        thread::spawn(move || {
            let mut site =
                Site::new(building.clone(), wiring, time_scale, poll_wall_s, trips.is_none());
            let cars = Imperfections { coarse_position: true, ..Imperfections::default() };
            let run = Engine::new(building, trips.unwrap_or_default(), &mut site, &mut ())
                .with_imperfections(|_| cars, 0)
                .run();
            let _ = sender.send(run);
        });
        run.await.ok()
    }
}

async fn listen(address: SocketAddr) -> Result<TcpListener, SetupError> {
    TcpListener::bind(address)
        .await
        .map_err(|error| SetupError(format!("cannot listen at {address}: {error}")))
}

/// Each car is a unit, from 1 up.
fn whole_map(building: &Building, address: SocketAddr) -> String {
    let mut text = "poll_ms = 10\n".to_owned();
    for (car, unit) in building.cars().iter().zip(1..) {
        let load = if car.weighs { "load = { input = 4 }" } else { "" };
        let _ = write!(
            text,
            r#"[[cars]]
            id = {id}
            device = "tcp://{address}/{unit}"
            floor = {{ input = 0, lowest = 1 }}
            moving = {{ input = 1, values = {{ 0 = "none", 1 = "up", 2 = "down" }} }}
            lantern = {{ input = 2, values = {{ 0 = "none", 1 = "up", 2 = "down" }} }}
            doors = {{ input = 3, values = {{ 1 = "opening", 2 = "open", 3 = "closing", 4 = "closed" }} }}
            {load}
            in_service = {{ input = 5, bit = 0 }}
            full = {{ input = 5, bit = 1 }}
            car_calls = {{ input = 6 }}
            give_up_call = {{ coil = 0 }}
            give_down_call = {{ coil = 300 }}
            give_car_call = {{ holding = 0, lowest = 1 }}
            "#,
            id = toml::Value::from(&*car.id),
        );
    }
    text + &format!(
        r#"[landings]
        device = "tcp://{address}/99"
        up_buttons = {{ discrete = 0 }}
        down_buttons = {{ discrete = 300 }}
        up_lamps = {{ coil = 0 }}
        down_lamps = {{ coil = 300 }}
        heartbeat = {{ coil = 600 }}"#
    )
}
