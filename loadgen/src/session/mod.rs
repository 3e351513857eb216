//! The crowd, as it fares with a group that it sees late, in pieces, or for a while not at all.

mod display;
#[cfg(test)]
mod tests;

use std::{collections::VecDeque, sync::Arc};

use hoistway_model::{
    Building, ByButton, CarId, CarState, DoorEvent, LandingSet, Mode, Passage, Step, Time,
};
use hoistway_passengers::{Action, Crowd, Meter, Trip};

use self::display::Display;
use super::message::{Badge, CarNews, Command, Event, News, Request, ToCar};

#[derive(Clone, Debug, Default)]
struct Button {
    lit: bool,
    /// Presses that the controller has yet to answer. The second waits for the first.
    unanswered: u8,
    dark_since: Option<Time>,
}

#[derive(Clone, Debug, Default)]
struct CarView {
    state: Option<CarState>,
    attached: bool,
    /// It is connected and has no passenger service, so people go by the doors that it reports.
    real: bool,
    /// The floors whose presses the controller has yet to answer.
    unanswered: LandingSet,
    forgetful_since: Option<Time>,
}

pub(super) struct Session {
    pub(super) crowd: Crowd,
    pub(super) meter: Meter,
    building: Arc<Building>,
    buttons: ByButton<Button>,
    cars: Vec<CarView>,
    display: Display,
    /// How many destination calls people have keyed in, not counting retries.
    pub(super) keyed: usize,
    /// The floors that a badge opens.
    pub(super) badges: LandingSet,
    in_sight: bool,
    fire_recall: bool,
    floors_travelled: f64,
    /// When someone last went through a doorway, or nobody was in the building.
    progressed: Time,
    commands: VecDeque<Command>,
}

impl Session {
    pub(super) fn new(building: Arc<Building>, trips: Vec<Trip>) -> Self {
        Self {
            crowd: Crowd::new(building.clone(), trips),
            meter: Meter::new(building.clone()),
            buttons: ByButton::new(&building, Button::default()),
            cars: vec![CarView::default(); building.cars().len()],
            display: Display::default(),
            keyed: 0,
            badges: LandingSet::EMPTY,
            in_sight: false,
            fire_recall: false,
            floors_travelled: 0.0,
            progressed: Time(0.0),
            commands: VecDeque::new(),
            building,
        }
    }

    /// How many cars people could board.
    pub(super) fn cars_in_reach(&self) -> usize {
        self.cars.iter().filter(|car| car.attached || car.real).count()
    }

    pub(super) fn floors_travelled(&self) -> u64 {
        self.floors_travelled.round() as u64
    }

    /// For how long people have been in the building without any of them getting in or out.
    pub(super) fn stalled_s(&self, now: Time) -> f64 {
        now - self.progressed
    }

    pub(super) fn advance(&mut self, now: Time) {
        if self.crowd.under_way() == 0 {
            self.progressed = now;
        }
        self.crowd.advance(now);
    }

    pub(super) fn handle(&mut self, event: Event, now: Time) {
        self.advance(now);
        match event {
            Event::Group(news) => self.hear(news, now),
            Event::Blind => self.in_sight = false,
            Event::Done(request @ Request::Hall(call)) => {
                let button = &mut self.buttons[call];
                button.unanswered = button.unanswered.saturating_sub(1);
                if button.unanswered > 0 {
                    self.commands.push_back(Command::Place(request));
                }
            }
            Event::Done(Request::Priority(_)) => {}
            Event::Done(Request::Car(car, floor, _)) => {
                self.cars[car.index()].unanswered.remove(floor);
            }
            Event::Answered(ticket, answer) => {
                self.display.answer(ticket, answer, &mut self.crowd, now)
            }
            Event::Attached(car) => {
                self.cars[car.index()].attached = true;
                // A restarted agent has no load cell to tell it of those inside.
                let load = Passage { step: Step::Nobody, aboard: self.crowd.aboard(car) };
                self.commands.extend(
                    (load.aboard > 0).then_some(Command::Tell(car, ToCar::Passage(load, 0))),
                );
                self.press_inside(car, self.crowd.riders(car));
            }
            Event::Door(car, event, turn) => {
                if let Some(passage) = self.see(car, event, now) {
                    self.commands.push_back(Command::Tell(car, ToCar::Passage(passage, turn)));
                    if let Step::Boards(floor) = passage.step {
                        self.press_inside(
                            car,
                            LandingSet::only(floor) & self.crowd.behind_badges(),
                        );
                    }
                }
            }
            Event::Detached(car) => {
                self.cars[car.index()].attached = false;
                self.see(car, DoorEvent::Closing, now);
            }
        }
    }

    /// Has people press again where a lamp that they need has been dark for `grace_s`.
    ///
    /// Lamps and doors come by different streams, so a moment's darkness means nothing.
    pub(super) fn check_lamps(&mut self, grace_s: f64, now: Time) {
        if self.in_sight {
            self.display.check(&mut self.crowd, grace_s, now);
        }
        let heeded = self.in_sight && !self.fire_recall;
        let overdue = |since: &mut Option<Time>, dark: bool| {
            *since = (dark && heeded).then(|| since.unwrap_or(now));
            since.take_if(|since| now - *since >= grace_s).is_some()
        };
        for call in self.crowd.waiting().collect::<Vec<_>>() {
            let button = &mut self.buttons[call];
            if overdue(&mut button.dark_since, !button.lit && button.unanswered == 0) {
                self.crowd.see_dark(call, now);
            }
        }
        for car in self.building.car_ids() {
            let view = &mut self.cars[car.index()];
            let lit = view.state.as_ref().map_or(LandingSet::EMPTY, |state| state.car_calls);
            let dark = self.crowd.riders(car) - lit;
            if overdue(&mut view.forgetful_since, !dark.is_empty()) {
                self.press_inside(car, dark);
            }
        }
    }

    pub(super) fn poll_command(&mut self, now: Time) -> Option<Command> {
        while let Some(action) = self.crowd.poll_action() {
            match action {
                Action::Press(call) => {
                    let button = &mut self.buttons[call];
                    if button.unanswered == 0 {
                        self.commands.push_back(Command::Place(Request::Hall(call)));
                    }
                    (button.unanswered, button.dark_since) = (2.min(button.unanswered + 1), None);
                }
                Action::PressWithPriority(call) => {
                    self.buttons[call].dark_since = None;
                    self.commands.push_back(Command::Place(Request::Priority(call)));
                }
                Action::Key(ticket, call) => {
                    self.keyed += 1;
                    let badge = Badge(self.crowd.behind_badges().contains(call.destination));
                    self.commands.push_back(Command::Key(ticket, call, badge));
                }
                Action::Approach(car) if self.cars[car.index()].real => self.pass_all(car, now),
                Action::Approach(car) => {
                    self.commands.push_back(Command::Tell(car, ToCar::Approach));
                }
            }
        }
        self.commands.pop_front()
    }

    fn hear(&mut self, news: News, now: Time) {
        if news.time_scale.is_some() {
            self.in_sight = true;
            self.display.clear();
            self.buttons.values_mut().for_each(|button| button.lit = false);
        }
        self.fire_recall = news.fire_recall.unwrap_or(self.fire_recall);
        if let Some(locked) = news.locked {
            self.crowd.see_locks(locked, self.badges);
        }
        for (call, lit) in news.lamps {
            let button = &mut self.buttons[call];
            (button.lit, button.dark_since) = (lit, None);
        }
        for CarNews { car, connected, passenger_url, state } in news.cars {
            let view = &mut self.cars[car.index()];
            let was_real = std::mem::replace(&mut view.real, connected && passenger_url.is_empty());
            if view.real && state.doors.admit() {
                self.see_open(car, &state, now);
            } else if was_real {
                self.see(car, DoorEvent::Closing, now);
            }
            // A restarted controller only guesses where a car is until it hears from it.
            if connected {
                self.meter.see(car, &state, self.crowd.aboard(car), now);
                let position = state.position;
                let before = self.cars[car.index()].state.replace(state);
                self.floors_travelled += before.map_or(0.0, |old| (position - old.position).abs());
            }
        }
        self.display.show(&news.promises, &news.ended, &mut self.crowd, now);
    }

    fn see(&mut self, car: CarId, event: DoorEvent, now: Time) -> Option<Passage> {
        let passage = self.crowd.see(car, event, now)?;
        if passage.step != Step::Nobody {
            self.progressed = now;
        }
        Some(passage)
    }

    fn see_open(&mut self, car: CarId, state: &CarState, now: Time) {
        let spec = self.building.car(car);
        let landing = spec.openings.front(state.next_level);
        let lantern = state.lantern.filter(|_| state.takes_hall_calls());
        let evacuate = state.mode == Mode::FireRecall && state.next_level == spec.home;
        self.see(car, DoorEvent::Opened { landing, lantern, evacuate }, now);
        self.pass_all(car, now);
    }

    /// A real car does not hold its doors for people who are not there, so they take no time.
    fn pass_all(&mut self, car: CarId, now: Time) {
        while let Some(Passage { step, .. }) = self.see(car, DoorEvent::Free, now) {
            match step {
                Step::Nobody => break,
                Step::Leaves => {}
                Step::Boards(floor) => self.press_inside(car, [floor].into_iter().collect()),
            }
        }
    }

    /// A real car's buttons go through the controller, and so does the card reader of any car.
    fn press_inside(&mut self, car: CarId, floors: LandingSet) {
        let (view, behind_badges) = (&mut self.cars[car.index()], self.crowd.behind_badges());
        let requested = if view.real { floors } else { floors & behind_badges };
        let place = |at| Command::Place(Request::Car(car, at, Badge(behind_badges.contains(at))));
        self.commands.extend((requested - view.unanswered).iter().map(place));
        view.unanswered = view.unanswered | requested;
        if floors != requested {
            self.commands.push_back(Command::Tell(car, ToCar::Press(floors - requested)));
        }
    }
}
