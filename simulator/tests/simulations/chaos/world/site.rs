//! What the gateway's driver does around its state machine, with devices that are slow, silent or wrong.

use hoistway_gateway::{
    self as gateway, Ask, Board, DeviceError, Gateway, GroupView, Outcome, Output, Poll, Setup,
    Station,
};
use hoistway_group::Availability;
use hoistway_model::{Abilities, CarId, CarState, Direction, Doors, HallCall, Time};
use hoistway_simulator::Effect;
use rand::RngExt;

use super::{TICK_S, Task, World, controller::Request};
use crate::chaos::{
    checks::Moment,
    faults::{self, DeviceFault, Fault},
    wiring::Wiring,
};

const SOUND_DELAY_S: f64 = 0.02;
/// A slow device answers each request in time, and a poll has several.
const SLOW_DELAY_S: f64 = 2.0;
/// A finger stays on a button for this many polls.
const PRESS_POLLS: f64 = 2.0;
/// A sound site has some moment within this time at which no button is held down.
const LONGEST_PRESSING_S: f64 = 60.0;

type Answer = Result<Vec<Vec<u16>>, DeviceError>;

/// Each but the first counts only in the run of the gateway, or on the watch, that has this number.
pub(super) enum Step {
    /// The gateway looks for the group, if it does not follow it.
    Tick,
    /// A poll reaches its device. It does so even if the gateway has died meanwhile.
    Poll(u64, Station, Poll),
    Answer(u64, Station, Answer),
    View(u64, GroupView),
    Reply(u64, Outcome),
}

pub(super) struct Site {
    wiring: Wiring,
    /// The cars, in the order of the map, each with what it is really doing.
    cars: Vec<(CarId, CarState)>,
    board: Board,
    /// Absent from a kill until a controller has welcomed one of its cars.
    gateway: Option<Gateway>,
    run: u64,
    faults: Vec<(Station, DeviceFault)>,
    is_cut_off: bool,
    /// Its number, what was last sent on it, and when that arrives.
    watch: Option<(u64, Option<GroupView>, Time)>,
    /// The serial of the latest request, and when it was first sent.
    request: Option<(u64, Moment)>,
    /// When no output was last on, or something was wrong.
    at_rest_at: Time,
}

impl Site {
    /// The car's place in the map, if it has one.
    pub(super) fn place(&self, car: CarId) -> Option<usize> {
        self.cars.iter().position(|it| it.0 == car)
    }

    pub(super) fn true_state(&self, car: CarId) -> Option<&CarState> {
        Some(&self.cars[self.place(car)?].1)
    }

    /// Whether a press would reach the controller.
    pub(super) fn takes_presses(&self) -> bool {
        self.watch.is_some() && self.fault(Station::Landings).is_none()
    }

    pub(super) fn next_wake(&self) -> Time {
        self.gateway.as_ref().map_or(Time::NEVER, Gateway::next_wake)
    }

    pub(super) fn press(&mut self, call: HallCall, now: Time) {
        self.board.press(call, now + PRESS_POLLS * self.wiring.map.poll_wall_s(1.0));
    }

    /// Someone who has called with a card, and not with the button, goes by its lamp all the same.
    pub(super) fn watch_lamp(&mut self, call: HallCall, now: Time) {
        self.board.press(call, now);
    }

    pub(super) fn show(&mut self, place: usize, state: CarState) {
        self.board.show(self.cars[place].0, &state);
        self.cars[place].1 = state;
    }

    fn fault(&self, station: Station) -> Option<DeviceFault> {
        self.faults.iter().find(|it| it.0 == station).map(|it| it.1)
    }

    /// The watch ends, and with it any request.
    pub(super) fn lose_group(&mut self, now: Time) {
        if let (Some(_), Some(gateway)) = (self.watch.take(), &mut self.gateway) {
            gateway.lose_group(now);
            gateway.hear(Outcome::Failed, now);
        }
    }

    pub(super) fn is_watching_on(&self, watch: u64) -> bool {
        self.watch.as_ref().is_some_and(|it| it.0 == watch)
    }
}

impl World {
    /// Puts the cars of the map, and the hall buttons, behind a gateway.
    pub(in crate::chaos) fn install_gateway(&mut self, wiring: Wiring) {
        let ids = wiring.map.cars.iter().map(|car| self.building.car_named(&car.id).unwrap());
        let cars = ids.map(|id| (id, CarState::idle_at(self.building.car(id).home))).collect();
        let stations = Vec::from_iter(wiring.map.stations().map(|it| it.0));
        for (at, fault) in faults::draw_site(&stations, self.heals, &mut self.rng) {
            self.at(at, Task::Fault(fault));
        }
        self.at(Time(0.0), Task::Site(Step::Tick));
        self.site = Some(Site {
            board: Board::new(&wiring.map, self.building.clone()).unwrap(),
            wiring,
            cars,
            gateway: None,
            run: 0,
            faults: Vec::new(),
            is_cut_off: false,
            watch: None,
            request: None,
            at_rest_at: Time(0.0),
        });
    }

    /// The car's place in the gateway's map, if it has one.
    pub(super) fn place_of(&self, car: CarId) -> Option<usize> {
        self.site.as_ref()?.place(car)
    }

    /// A controller has welcomed the car at this place.
    pub(super) fn join_through_gateway(&mut self, place: usize, now: Time) {
        let Some(site) = &mut self.site else { return };
        let setup = Setup { building: self.building.clone(), time_scale: 1.0, is_watching: false };
        let gateway =
            site.gateway.get_or_insert_with(|| Gateway::new(&site.wiring.map, setup, now).unwrap());
        self.agents[site.cars[place].0.index()].state = Some(gateway.state(place).clone());
    }

    pub(super) fn abilities_behind_gateway(&self, car: CarId) -> Option<Abilities> {
        Some(self.site.as_ref()?.wiring.map.cars[self.place_of(car)?].abilities(false))
    }

    pub(super) fn gateway(&mut self) -> Option<&mut Gateway> {
        self.site.as_mut()?.gateway.as_mut()
    }

    pub(super) fn suffer_at_site(&mut self, fault: Fault, now: Time) {
        let Some(site) = &mut self.site else { return };
        match fault {
            Fault::Device(station, fault) => {
                site.faults.retain(|it| it.0 != station);
                site.faults.extend(fault.map(|fault| (station, fault)));
            }
            Fault::LandingsCutOff(is_cut_off) => {
                site.is_cut_off = is_cut_off;
                site.lose_group(now);
            }
            Fault::GatewayDown(is_down) => {
                if is_down {
                    (site.gateway, site.watch, site.request, site.run) =
                        (None, None, None, site.run + 1);
                }
                for car in Vec::from_iter(site.cars.iter().map(|it| it.0)) {
                    let agent = &mut self.agents[car.index()];
                    agent.is_down = is_down;
                    if is_down {
                        (agent.state, agent.instance) = (None, agent.instance + 1);
                        self.suffer(Fault::Disconnect(car), now);
                    }
                }
            }
            _ => {}
        }
    }

    pub(super) fn step_site(&mut self, step: Step, now: Time) {
        let Some(site) = &mut self.site else { return };
        match (step, &mut site.gateway) {
            (Step::Tick, _) => self.tick_site(now),
            (Step::Poll(run, station, poll), _) => self.reach_device(run, station, &poll, now),
            (Step::Answer(run, station, answer), Some(gateway)) if run == site.run => {
                gateway.finish_poll(station, answer, now)
            }
            (Step::View(watch, view), Some(gateway))
                if site.watch.as_ref().is_some_and(|it| it.0 == watch) =>
            {
                gateway.see_group(view, now)
            }
            (Step::Reply(watch, outcome), Some(gateway))
                if site.watch.as_ref().is_some_and(|it| it.0 == watch) =>
            {
                gateway.hear(outcome, now)
            }
            _ => {}
        }
    }

    fn tick_site(&mut self, now: Time) {
        self.at(now + TICK_S, Task::Site(Step::Tick));
        let Some(site) = &mut self.site else { return };
        self.effects.extend(site.board.tend_buttons(now).into_iter().map(Effect::Dark));
        if self.driver.is_none() || self.freeze.is_some() || site.is_cut_off {
            site.lose_group(now);
        } else if site.gateway.is_some() {
            site.watch.get_or_insert((self.serial, None, now));
        }
        if !site.board.is_pressing() || site.gateway.is_none() || !site.faults.is_empty() {
            site.at_rest_at = now;
        }
        self.checks.check_outputs(now - site.at_rest_at < LONGEST_PRESSING_S, now);
    }

    fn reach_device(&mut self, run: u64, station: Station, poll: &Poll, now: Time) {
        let Some(site) = &mut self.site else { return };
        self.effects.extend(site.board.tend_buttons(now).into_iter().map(Effect::Dark));
        let (device, fault) = (site.wiring.map.device(station).unwrap(), site.fault(station));
        // A request may be carried out although its answer is lost.
        let is_heard = !matches!(fault, Some(DeviceFault::Silent | DeviceFault::Refusing))
            || self.rng.random_bool(0.2);
        let values = if is_heard { site.board.poll(device, poll).unwrap() } else { Vec::new() };
        let answer = match fault {
            Some(DeviceFault::Silent) => Err(DeviceError::Unreachable("silence".to_owned())),
            Some(DeviceFault::Refusing) if let Some(&span) = poll.reads.first() => {
                Err(DeviceError::Exception(span, "busy".to_owned()))
            }
            Some(DeviceFault::Nonsense) => {
                Ok(values.into_iter().map(|it| vec![0xeeee; it.len()]).collect())
            }
            _ => Ok(values),
        };
        // With no lantern, or no sign that the doors are closing, any opening may pass for an answer.
        if let Station::Car(place) = station
            && let (true, (car, state)) = (site.wiring.is_vague[place], &site.cars[place])
            && state.doors != Doors::Closed
        {
            let landing = self.building.car(*car).openings.front(state.next_level);
            Direction::BOTH
                .into_iter()
                .for_each(|way| self.checks.cancel(HallCall::new(landing, way)));
        }
        let answers = self.after_device(station, now);
        self.at(answers, Task::Site(Step::Answer(run, station, answer)));
    }

    /// When a message one way between the gateway and a device arrives.
    fn after_device(&mut self, station: Station, now: Time) -> Time {
        let longest_s = match self.site.as_ref().and_then(|site| site.fault(station)) {
            Some(DeviceFault::Slow | DeviceFault::Silent) => SLOW_DELAY_S,
            _ => SOUND_DELAY_S,
        };
        now + self.rng.random_range(0.0..longest_s / 2.0)
    }

    /// Passes on all that the gateway and the devices have to say, and the group's news to the gateway.
    pub(super) fn tend_site(&mut self, now: Time) {
        let Some(site) = &mut self.site else { return };
        self.effects.extend(
            std::iter::from_fn(|| site.board.poll_assignment())
                .map(|it| Effect::Assign(it.0, it.1)),
        );
        let Some(gateway) = &mut site.gateway else { return };
        gateway.advance(now);
        let (run, outputs) =
            (site.run, Vec::from_iter(std::iter::from_fn(|| gateway.poll_output())));
        for output in outputs {
            match output {
                Output::Poll(station, poll) => {
                    let arrives = self.after_device(station, now);
                    self.at(arrives, Task::Site(Step::Poll(run, station, poll)));
                }
                Output::State(place, state) => {
                    let car = self.site.as_ref().unwrap().cars[place].0;
                    self.agents[car.index()].state = Some(state.clone());
                    self.send(car, 0, |stream| Task::State(car, stream, state), now);
                }
                Output::Request(request) => self.relay(request, now),
                Output::Notice(_) => {}
            }
        }
        self.send_view(now);
    }

    fn relay(&mut self, gateway::Request { serial, ask, call }: gateway::Request, now: Time) {
        assert_eq!(ask, Ask::Press, "only a gateway that watches tells of lamps");
        let arrives = self.delayed(now);
        let Some(Site { watch: Some((watch, ..)), request, .. }) = &mut self.site else { return };
        let pressed =
            request.filter(|it| it.0 == serial).map_or_else(|| self.checks.press(), |it| it.1);
        *request = Some((serial, pressed));
        let request = Request::Relayed(*watch, call, pressed);
        self.at(arrives, Task::Request(request));
    }

    pub(super) fn answer_gateway(&mut self, watch: u64, outcome: Outcome, now: Time) {
        let arrives = self.delayed(now);
        self.at(arrives, Task::Site(Step::Reply(watch, outcome)));
    }

    fn send_view(&mut self, now: Time) {
        let (Some(Site { watch: Some((_, sent, _)), .. }), Some(group)) =
            (&self.site, self.group())
        else {
            return;
        };
        let serves = |car| {
            matches!(
                group.car(car).availability(),
                Availability::Available | Availability::Reserved
            )
        };
        let view = GroupView {
            lit: group.hall_calls().map(|lit| (lit.id, lit.call)).collect(),
            fire_recall: group.is_in_fire_recall(),
            has_cars: self.building.car_ids().any(serves),
        };
        if sent.as_ref() == Some(&view) {
            return;
        }
        let delayed = self.delayed(now);
        let Some(Site { watch: Some((watch, sent, arrives)), .. }) = &mut self.site else { return };
        (*sent, *arrives) = (Some(view.clone()), delayed.max(*arrives));
        let (watch, arrives) = (*watch, *arrives);
        self.at(arrives, Task::Site(Step::View(watch, view)));
    }
}
