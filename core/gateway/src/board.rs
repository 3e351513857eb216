//! The devices of a map, simulated: they show the states of simulated cars, and take presses for them.

use std::{collections::BTreeMap, sync::Arc};

use hoistway_model::{
    Assignment, Building, CallId, CarId, CarState, Direction, Doors, HallCall, Landing, LandingSet,
    Mode, Revision, Time,
};

use crate::{
    map::{CarMap, Choice, Device, Map, MapError},
    modbus::{Cell, DeviceError, Poll, Span, Table, Write},
};

/// Its presses have ids from here up, which leaves the lower ones to a building's own control.
const FIRST_ID: u64 = 1 << 40;

/// How long people wait for a lamp to light, or for a car if there is no lamp, before they press again.
const LAMP_PATIENCE_S: f64 = 2.0;
const CAR_PATIENCE_S: f64 = 60.0;

/// What one device holds at each address that the map names.
type Memory = BTreeMap<(Table, u16), u16>;

/// The far side of a gateway's wires.
#[derive(Debug)]
pub struct Board {
    map: Map,
    building: Arc<Building>,
    devices: BTreeMap<Device, Memory>,
    /// By the cars' places in the map: each one's id, what it has latched, and whether it has been told that.
    cars: Vec<(CarId, Assignment, bool)>,
    presses: u64,
    /// The hall buttons that people have pressed, each with the time at which they let go.
    callers: Vec<(HallCall, Time)>,
}

impl Board {
    /// Every car stands at its home, and every output is at rest.
    pub fn new(map: &Map, building: Arc<Building>) -> Result<Self, MapError> {
        map.check(&building)?;
        let ids = map.cars.iter().filter_map(|car| building.car_named(&car.id).ok());
        let cars = ids.map(|id| (id, Assignment::default(), true)).collect();
        let mut devices: BTreeMap<Device, Memory> = BTreeMap::new();
        for (station, device) in map.stations() {
            for probe in map.probes().iter().filter(|probe| probe.station == station) {
                let span = probe.span(building.landing_count());
                let cells = (0..span.count).map(|step| ((span.table, span.address + step), 0));
                devices.entry(device.clone()).or_default().extend(cells);
            }
        }
        let mut board = Self {
            map: map.clone(),
            building: building.clone(),
            devices,
            cars,
            presses: FIRST_ID,
            callers: Vec::new(),
        };
        for car in &map.cars {
            let at_rest = car.outputs().flat_map(|output| output.at_rest(building.landing_count()));
            store(&mut board.devices, &car.device, at_rest);
        }
        for id in building.car_ids() {
            board.show(id, &CarState::idle_at(building.car(id).home));
        }
        Ok(board)
    }

    /// Shows what a car is doing, if the map has that car. Out of normal service, it drops its calls.
    pub fn show(&mut self, id: CarId, state: &CarState) {
        let Some(place) = self.cars.iter().position(|car| car.0 == id) else { return };
        let (_, latched, is_told) = &mut self.cars[place];
        latched.hall_calls.retain(|it| !state.answered.contains(&it.0));
        latched.car_calls.retain(|it| !state.answered.contains(&it.0));
        if state.mode != Mode::Normal && !latched.hall_calls.is_empty() {
            (latched.hall_calls, *is_told) = (Vec::new(), false);
        }
        let car = &self.map.cars[place];
        let landing = self.building.car(id).openings.front(state.level());
        store(
            &mut self.devices,
            &car.device,
            signals(car, state, landing, &self.building.layout().labels),
        );
    }

    /// A car that has been pressed since this was last called, with all that it has latched.
    pub fn poll_assignment(&mut self) -> Option<(CarId, Assignment)> {
        let (id, latched, is_told) = self.cars.iter_mut().find(|car| !car.2)?;
        *is_told = true;
        latched.revision = Revision { epoch: 1, number: latched.revision.number + 1 };
        Some((*id, latched.clone()))
    }

    /// Someone presses a hall button, and holds it until then.
    pub fn press(&mut self, call: HallCall, until: Time) {
        self.callers.retain(|it| it.0 != call);
        self.callers.push((call, until));
        self.set_button(call, true);
    }

    /// Lets the buttons go that are due. Gives those whose callers would press again if they still wait:
    /// the lamp is dark, or there is none and they have waited long.
    pub fn tend_buttons(&mut self, now: Time) -> Vec<HallCall> {
        let (mut callers, mut doubted) = (std::mem::take(&mut self.callers), Vec::new());
        callers.retain(|&(call, until)| {
            self.set_button(call, now < until);
            let is_in_doubt = match self.is_lamp_on(call) {
                Some(is_on) => !is_on && now - until > LAMP_PATIENCE_S,
                None => now - until > CAR_PATIENCE_S,
            };
            doubted.extend(is_in_doubt.then_some(call));
            !is_in_doubt
        });
        self.callers = callers;
        doubted
    }

    fn set_button(&mut self, call: HallCall, is_down: bool) {
        if let Some(it) = &self.map.landings {
            let cell = it.buttons[call.direction.index()].bit(call.landing.index());
            store(&mut self.devices, &it.device, [Write { cell, value: is_down.into() }]);
        }
    }

    /// Lights a lamp or puts it out, as the building's own control does.
    pub fn set_lamp(&mut self, call: HallCall, is_on: bool) {
        if let (Some(it), Some(cell)) = (&self.map.landings, self.lamp(call)) {
            store(&mut self.devices, &it.device, [Write { cell, value: is_on.into() }]);
        }
    }

    /// Whether a lamp is on. Nothing if the map has none.
    pub fn is_lamp_on(&self, call: HallCall) -> Option<bool> {
        self.is_on(self.lamp(call)?)
    }

    /// Whether the heartbeat is on. Nothing if the map has none.
    pub fn is_heartbeat_on(&self) -> Option<bool> {
        self.is_on(self.map.landings.as_ref()?.heartbeat.as_ref()?.cell())
    }

    /// Whether any output presses a button of a car.
    pub fn is_pressing(&self) -> bool {
        self.map.cars.iter().any(|car| {
            let mut at_rest =
                car.outputs().flat_map(|output| output.at_rest(self.building.landing_count()));
            at_rest.any(|rest| self.get(&car.device, rest.cell) != Some(rest.value))
        })
    }

    fn lamp(&self, call: HallCall) -> Option<Cell> {
        Some(
            self.map.landings.as_ref()?.lamps[call.direction.index()]
                .as_ref()?
                .bit(call.landing.index()),
        )
    }

    fn is_on(&self, cell: Cell) -> Option<bool> {
        self.get(&self.map.landings.as_ref()?.device, cell).map(|value| value != 0)
    }

    fn get(&self, device: &Device, cell: Cell) -> Option<u16> {
        self.devices.get(device)?.get(&(cell.table, cell.address)).map(|&whole| cell.pick(whole))
    }

    /// Carries out a poll, as far as the device has its addresses.
    pub fn poll(&mut self, device: &Device, poll: &Poll) -> Result<Vec<Vec<u16>>, DeviceError> {
        for &write in &poll.writes {
            self.read(device, write.cell.span())?;
            let before = self.pressed(device);
            store(&mut self.devices, device, [write]);
            for (place, way, landing) in
                self.pressed(device).into_iter().filter(|it| !before.contains(it))
            {
                self.latch(place, way, landing);
            }
        }
        poll.reads.iter().map(|&span| self.read(device, span)).collect()
    }

    fn read(&self, device: &Device, span: Span) -> Result<Vec<u16>, DeviceError> {
        let cells = self
            .devices
            .get(device)
            .into_iter()
            .flat_map(|it| it.range((span.table, span.address)..));
        let values =
            Vec::from_iter(cells.take_while(|it| span.contains(it.0.0, it.0.1)).map(|it| *it.1));
        if values.len() == usize::from(span.count) {
            return Ok(values);
        }
        Err(DeviceError::Exception(span, "Illegal data address".to_owned()))
    }

    /// The buttons that the device's outputs hold down: by the car's place, and the direction of a hall call.
    fn pressed(&self, device: &Device) -> Vec<(usize, Option<Direction>, Landing)> {
        let mut pressed = Vec::new();
        for (place, car) in self.map.cars.iter().enumerate().filter(|it| it.1.device == *device) {
            let hall = Direction::BOTH.map(|way| (Some(way), &car.give_hall_call[way.index()]));
            for (way, output) in hall.into_iter().chain([(None, &car.give_car_call)]) {
                let press = |at| output.as_ref()?.press(at, &self.building.layout().labels);
                let is_down = |&at: &Landing| {
                    press(at).is_some_and(|it| self.get(device, it.cell) == Some(it.value))
                };
                pressed.extend(self.building.landings().filter(is_down).map(|at| (place, way, at)));
            }
        }
        pressed
    }

    fn latch(&mut self, place: usize, way: Option<Direction>, landing: Landing) {
        let (car, latched, is_told) = &mut self.cars[place];
        self.presses += 1;
        let id = CallId(self.presses);
        match way.map(|way| HallCall::new(landing, way)) {
            Some(call) if latched.hall_calls.iter().any(|it| it.1 == call) => return,
            Some(call) if !self.building.car(*car).can_answer(call) => return,
            Some(call) => latched.hall_calls.push((id, call)),
            None => latched.car_calls.push((id, landing)),
        }
        *is_told = false;
    }
}

fn store(
    devices: &mut BTreeMap<Device, Memory>,
    device: &Device,
    writes: impl IntoIterator<Item = Write>,
) {
    let Some(memory) = devices.get_mut(device) else { return };
    for Write { cell, value } in writes {
        memory
            .entry((cell.table, cell.address))
            .and_modify(|whole| *whole = cell.merge(*whole, value));
    }
}

/// The writes that make a car's inputs show this state. Where flags share a register, one that is set wins.
fn signals(car: &CarMap, state: &CarState, landing: Landing, labels: &[String]) -> Vec<Write> {
    fn spell<T: Copy + PartialEq>(choice: &Choice<T>, meaning: T) -> impl Iterator<Item = Write> {
        choice.number_for(meaning).into_iter().flat_map(|number| choice.entry.spell(number))
    }
    let mut writes = Vec::new();
    match car.floor.number_for(landing, labels) {
        Some(number) => writes.extend(car.floor.entry.spell(number)),
        None if car.floor.is_row() => {
            writes.extend(car.floor.entry.spell_row(LandingSet::only(landing), labels.len()))
        }
        None => {}
    }
    // With no value for doors that move, they are open from when the car is level until they have shut.
    let is_open = state.doors != Doors::Closed && state.moving.is_none();
    writes.extend(spell(&car.doors, Some(if is_open { Doors::Open } else { Doors::Closed })));
    writes.extend(spell(&car.doors, Some(state.doors)).filter(|_| state.doors != Doors::Closed));
    writes.extend(spell(&car.moving, state.moving));
    writes.extend(car.lantern.iter().flat_map(|it| spell(it, state.lantern)));
    writes.extend(car.car_calls.iter().flat_map(|it| it.spell_row(state.car_calls, labels.len())));
    let share = state.load_percent.unwrap_or_default() / 100.0;
    writes.extend(car.load.iter().flat_map(|it| it.entry.spell((share * it.rated).round() as u16)));
    let mut flags = [
        (&car.in_service, state.mode == Mode::Normal),
        (&car.full, state.full),
        (&car.fire, state.mode == Mode::FireRecall),
        (&car.inspection, state.mode == Mode::Inspection),
    ];
    flags.sort_by_key(|flag| flag.1);
    writes.extend(
        flags
            .into_iter()
            .flat_map(|(flag, is_set)| flag.iter().flat_map(move |it| spell(it, is_set))),
    );
    writes
}
