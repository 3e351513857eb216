//! What the tests share: a building of six floors, maps for its two cars, and a driver for a gateway.

use std::sync::Arc;

pub(crate) use hoistway_model::Direction::{Down, Up};
use hoistway_model::{
    Assignment, Building, BuildingFile, CallId, CarId, CarState, Direction, Doors, HallCall,
    Landing, Level, Revision, Time,
};

use crate::{
    Ask, Board, Cell, DeviceError, Gateway, GroupView, Map, Notice, Outcome, Output, Poll, Setup,
    Station, Table, Write,
};

pub(crate) const A: usize = 0;
pub(crate) const B: usize = 1;
pub(crate) const POLL_S: f64 = 0.1;

const BUILDING: &str = r#"
building = { name = "site", floors = ["G", "1..5"] }
[[cars]]
ids = ["A", "B"]
capacity = 8
motion = { floor_s = 1.5 }
doors = { open_s = 1, close_s = 1, dwell_s = 2, transfer_s = 1 }
"#;

const CAR: &str = r#"[[cars]]
id = "A"
device = "tcp://plc:502/1"
floor = { input = 0, lowest = 1 }
moving = { input = 1, values = { 0 = "none", 1 = "up", 2 = "down" } }
lantern = { input = 2, values = { 0 = "none", 1 = "up", 2 = "down" } }
doors = { input = 3, values = { 1 = "opening", 2 = "open", 3 = "closing", 4 = "closed" } }
in_service = { discrete = 0 }
full = { discrete = 1 }
fire = { discrete = 2 }
car_calls = { discrete = 100 }
give_up_call = { coil = 200 }
give_down_call = { coil = 300 }
give_car_call = { holding = 0, lowest = 1 }
"#;

const LANDINGS: &str = r#"[landings]
device = "tcp://plc:502/9"
up_buttons = { discrete = 0 }
down_buttons = { discrete = 100 }
up_lamps = { coil = 0 }
down_lamps = { coil = 100 }
heartbeat = { coil = 200 }
"#;

pub(crate) fn building() -> Arc<Building> {
    BuildingFile::parse("site", BUILDING.as_bytes()).unwrap().building
}

/// The usual map, in which car A has these lines in place of those with their keys. A bare key is left out.
pub(crate) fn map_text(changes: &[&str]) -> String {
    let key = |line: &str| line.split(' ').next().unwrap().to_owned();
    let changed = |line| changes.iter().copied().find(|it| key(it) == key(line)).unwrap_or(line);
    let added = changes.iter().copied().filter(|it| CAR.lines().all(|line| key(line) != key(it)));
    let lines = CAR.lines().map(changed).chain(added).filter(|line| line.contains(['=', '[']));
    let other = CAR.replace("\"A\"", "\"B\"").replace("502/1", "502/2");
    format!("{}\n{other}{LANDINGS}", Vec::from_iter(lines).join("\n"))
}

pub(crate) fn map(changes: &[&str]) -> Map {
    Map::parse("map", map_text(changes).as_bytes()).unwrap()
}

pub(crate) const fn up(floor: u8) -> HallCall {
    HallCall { landing: Landing(floor), direction: Up }
}

pub(crate) const fn down(floor: u8) -> HallCall {
    HallCall { landing: Landing(floor), direction: Down }
}

pub(crate) fn idle(floor: u8) -> CarState {
    CarState::idle_at(Level(floor))
}

pub(crate) fn passing(floor: u8, way: Direction) -> CarState {
    CarState { moving: Some(way), lantern: Some(way), ..idle(floor) }
}

pub(crate) fn open_for(call: HallCall) -> CarState {
    CarState { doors: Doors::Open, lantern: Some(call.direction), ..idle(call.landing.0) }
}

/// A gateway between a board and a test, which plays the cars, the callers and the controller.
pub(crate) struct Rig {
    pub(crate) gateway: Gateway,
    pub(crate) board: Board,
    pub(crate) map: Map,
    pub(crate) now: Time,
    /// How the device of each of these stations fails.
    pub(crate) failing: Vec<(Station, DeviceError)>,
    /// The addresses that the devices refuse to have written.
    pub(crate) read_only: Vec<u16>,
    /// What becomes of each request.
    pub(crate) outcome: Outcome,
    pub(crate) writes: Vec<(Station, Write)>,
    pub(crate) requests: Vec<(Ask, HallCall, u64)>,
    pub(crate) notices: Vec<Notice>,
    revision: u64,
}

impl Rig {
    /// Both cars are idle at G, and have had an assignment. The controller has no calls.
    pub(crate) fn new(changes: &[&str]) -> Self {
        let mut rig = Self::unstarted(changes, false);
        rig.join();
        rig
    }

    pub(crate) fn unstarted(changes: &[&str], is_watching: bool) -> Self {
        let (map, now) = (map(changes), Time(100.0));
        Self {
            gateway: Gateway::new(
                &map,
                Setup { building: building(), time_scale: 1.0, is_watching },
                now,
            )
            .unwrap(),
            board: Board::new(&map, building()).unwrap(),
            map,
            now,
            failing: Vec::new(),
            read_only: Vec::new(),
            outcome: Outcome::Answered,
            writes: Vec::new(),
            requests: Vec::new(),
            notices: Vec::new(),
            revision: 0,
        }
    }

    /// The gateway is killed, and a new one hears the controller.
    pub(crate) fn restart(&mut self) {
        let setup = Setup { building: building(), time_scale: 1.0, is_watching: false };
        self.gateway = Gateway::new(&self.map, setup, self.now).unwrap();
        self.join();
    }

    pub(crate) fn join(&mut self) {
        [A, B].into_iter().for_each(|car| self.tell(car, Assignment::default()));
        self.light(&[]);
        self.wait(0.5);
        self.notices.clear();
    }

    pub(crate) fn wait(&mut self, seconds: f64) {
        let until = self.now + seconds;
        while self.gateway.next_wake() <= until {
            self.now = self.now.max(self.gateway.next_wake());
            self.board.tend_buttons(self.now);
            self.gateway.advance(self.now);
            while let Some(output) = self.gateway.poll_output() {
                self.act_on(output);
            }
        }
        self.now = until;
    }

    fn act_on(&mut self, output: Output) {
        match output {
            Output::Poll(station, poll) => {
                self.writes.extend(poll.writes.iter().map(|&write| (station, write)));
                let answer = match self.failing.iter().find(|it| it.0 == station) {
                    Some((_, error)) => Err(error.clone()),
                    None => self.reach_board(station, poll),
                };
                self.gateway.finish_poll(station, answer, self.now);
            }
            Output::Request(request) => {
                self.requests.push((request.ask, request.call, request.serial));
                self.gateway.hear(self.outcome, self.now);
            }
            Output::Notice(notice) => self.notices.push(notice),
            Output::State(..) => {}
        }
    }

    fn reach_board(
        &mut self,
        station: Station,
        mut poll: Poll,
    ) -> Result<Vec<Vec<u16>>, DeviceError> {
        let refused = poll.writes.iter().position(|it| self.read_only.contains(&it.cell.address));
        let refused = refused.map(|place| poll.writes.split_off(place)[0].cell.span());
        let values = self.board.poll(self.map.device(station).unwrap(), &poll)?;
        refused.map_or(Ok(values), |span| Err(DeviceError::Exception(span, "no".to_owned())))
    }

    /// Changes a signal of the car behind the gateway's back.
    pub(crate) fn set(&mut self, car: usize, table: Table, address: u16, value: u16) {
        let writes = vec![Write { cell: Cell { table, address, bit: None }, value }];
        self.board.poll(&self.map.cars[car].device, &Poll { writes, reads: Vec::new() }).unwrap();
    }

    /// Has the car show this state, for long enough to be seen.
    pub(crate) fn show(&mut self, car: usize, state: CarState) {
        self.board.show(CarId(car as u8), &state);
        self.wait(2.5 * POLL_S);
    }

    /// Sends the car an assignment under a new revision.
    pub(crate) fn tell(&mut self, car: usize, assignment: Assignment) {
        self.revision += 1;
        let revision = Revision { epoch: 1, number: self.revision };
        self.gateway.assign(car, Assignment { revision, ..assignment });
    }

    pub(crate) fn assign(&mut self, car: usize, calls: &[HallCall]) {
        self.tell(car, Assignment { hall_calls: with_ids(calls), ..Assignment::default() });
    }

    /// The controller says that these buttons are lit.
    pub(crate) fn light(&mut self, calls: &[HallCall]) {
        self.gateway.see_group(
            GroupView { lit: with_ids(calls), fire_recall: false, has_cars: true },
            self.now,
        );
    }

    /// Someone presses a hall button, and lets it go.
    pub(crate) fn press(&mut self, call: HallCall) {
        self.board.press(call, self.now + 1.5 * POLL_S);
        self.wait(4.0 * POLL_S);
    }

    /// The addresses and values that have been written to the car since this was last called.
    pub(crate) fn written(&mut self, car: usize) -> Vec<(u16, u16)> {
        let its = self.writes.extract_if(.., |it| it.0 == Station::Car(car));
        its.map(|(_, write)| (write.cell.address, write.value)).collect()
    }

    pub(crate) fn state(&self, car: usize) -> &CarState {
        self.gateway.state(car)
    }

    /// Whether the heartbeat changes within the next two seconds.
    pub(crate) fn beats(&mut self) -> bool {
        self.wait(1.0);
        let seen = Vec::from_iter((0..20).map(|_| {
            self.wait(0.1);
            self.board.is_heartbeat_on()
        }));
        seen.contains(&Some(true)) && seen.contains(&Some(false))
    }
}

pub(crate) fn id(call: HallCall) -> CallId {
    CallId(100 + call.index() as u64)
}

fn with_ids(calls: &[HallCall]) -> Vec<(CallId, HallCall)> {
    calls.iter().map(|&call| (id(call), call)).collect()
}

pub(crate) fn silence() -> DeviceError {
    DeviceError::Unreachable("no answer".to_owned())
}
