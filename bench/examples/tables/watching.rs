//! How well `hoistway trial` tells the waits of lifts that were only watched.
//!
//! `collective` runs the cars. A second group is told the presses and the cars' states, and has a
//! building file whose times are wrong. The findings from its journal are set against the true waits,
//! and against what the default dispatcher gives the true passengers.

use std::sync::Arc;

use anyhow::Result;
use hoistway_dispatch::{Kind, Settings};
use hoistway_group::{Command, Group, GroupSetup};
use hoistway_journal::{Entry, Zone};
use hoistway_model::{
    Abilities, Building, CarId, CarState, DestinationCall, DoorTimes, Doors, HallCall,
    Imperfections, Motion, Time,
};
use hoistway_passengers::{Answer, Outcome, Summary, Ticket, Trip};
use hoistway_simulator::{Controller, Effect, Engine, Scripted};
use hoistway_study::{
    Estimate, Study,
    watch::{Findings, Record, USUAL_RUNS, through_a_gateway},
};
use rayon::prelude::*;

use crate::{Options, cases, heading, row, trips};

/// What the cars tell the watcher. None tells more of its position than the floor that it last passed.
#[derive(Clone, Copy, PartialEq)]
enum Signals {
    All,
    NoLoad,
    /// No load, no lantern, nothing when full, and doors that are only open or closed.
    Few,
}

pub(crate) fn print(options: &Options) -> Result<()> {
    heading(
        "Watching",
        "case | signals | wait now, s | its error, % | wait through a gateway, s | its error, % | \
         error with the protocol, % | within the ±, % | called unsound, %",
    );
    let kinds = [("all", Signals::All), ("no load", Signals::NoLoad), ("few", Signals::Few)];
    for (kind, signals) in kinds {
        let hours = cases::ALL.iter().map(|case| (case.name, case.study(options)));
        for (name, study) in hours.chain([("a day", trips::days(options))]) {
            let study = study?;
            let building = Arc::new(
                study.building.with_each_car(|_, car| car.weighs = signals == Signals::All)?,
            );
            let runs = study.runs.into_par_iter().zip(Vec::from_iter(options.seeds()));
            let runs = runs.map(|(trips, seed)| measure(&building, trips, signals, seed));
            row(
                name,
                [kind.to_owned()].into_iter().chain(cells(&runs.collect::<Result<Vec<_>>>()?)),
            );
        }
    }
    Ok(())
}

/// A true mean wait, and what the findings have for it.
type Pair = (f64, Estimate);

/// Each error is that of the mean over the runs. The share within the ± counts all three figures.
fn cells(measured: &[([Pair; 3], bool)]) -> [String; 7] {
    let runs = Vec::from_iter(measured.iter().map(|run| run.0));
    let unsound = measured.iter().filter(|run| run.1).count() as f64 / runs.len() as f64;
    let over_runs = |figure: usize, of: fn(Pair) -> f64| {
        Estimate::of(&Vec::from_iter(runs.iter().map(|run| of(run[figure]))))
    };
    let true_s = |figure| over_runs(figure, |pair| pair.0).mean;
    let error = |figure| {
        let Estimate { mean, margin } = over_runs(figure, |(true_s, found)| found.mean - true_s);
        let percent = |error_s| 100.0 * error_s / true_s(figure);
        format!("{:+.0}", Estimate { mean: percent(mean), margin: margin.map(percent) })
    };
    let is_within = |(true_s, found): &&Pair| Some((found.mean - true_s).abs()) <= found.margin;
    let within = runs.iter().flatten().filter(is_within).count() as f64 / (3 * runs.len()) as f64;
    let [now_s, gateway_s] = [0, 1].map(|figure| format!("{:.1}", true_s(figure)));
    let [within, unsound] = [within, unsound].map(|share| format!("{:.0}", 100.0 * share));
    [now_s, error(0), gateway_s, error(1), error(2), within, unsound]
}

/// The wait now, through a gateway, and with the protocol; and whether the findings disown them.
fn measure(
    building: &Arc<Building>,
    trips: Vec<Trip>,
    signals: Signals,
    seed: u64,
) -> Result<([Pair; 3], bool)> {
    let mean_s = |outcomes: &[Outcome]| {
        Summary::of(outcomes.iter().filter_map(Outcome::wait_s)).unwrap_or_default().mean
    };
    let (settings, file) = (Settings { seed, ..Settings::default() }, misdescribed(building)?);
    let existing =
        Scripted::new(building.clone(), &Settings { dispatcher: Kind::Collective, ..settings });
    let mut watched = Watched::new(existing, file.clone(), signals)?;
    let coarse = Imperfections { coarse_position: true, ..Imperfections::default() };
    let run = Engine::new(building.clone(), trips.clone(), &mut watched, &mut ())
        .with_imperfections(|_| coarse, seed)
        .run();

    let record = Record::read(watched.journal.into_iter(), file, f64::NEG_INFINITY..f64::INFINITY)?;
    let found = Findings::of(&record, &settings, USUAL_RUNS, &Zone::local(), &|_| {})?;
    let study = Study::new(building.clone(), vec![trips]);
    let true_s = |imperfections| {
        mean_s(
            &Study { imperfections, ..study.clone() }.play_one(0, &settings, &|_| {}).run.outcomes,
        )
    };
    let waits = [
        (mean_s(&run.outcomes), found.now.wait_s),
        (true_s(through_a_gateway()), found.gateway.wait_s),
        (true_s(Imperfections::default()), found.protocol.wait_s),
    ];
    Ok((waits, found.is_unsound))
}

/// The building as a hopeful installer might describe it.
fn misdescribed(building: &Building) -> Result<Arc<Building>> {
    Ok(Arc::new(building.with_each_car(|_, car| {
        if let Motion::JerkLimited { speed_m_s, start_delay_s, .. } = &mut car.motion {
            (*speed_m_s, *start_delay_s) = (1.2 * *speed_m_s, 0.2);
        }
        car.doors = DoorTimes { open_s: 1.8, close_s: 2.5, dwell_s: 1.5, ..car.doors };
    })?))
}

/// A controller, and a group that looks on.
struct Watched<C> {
    controller: C,
    watcher: Group,
    signals: Signals,
    journal: Vec<Entry>,
}

impl<C> Watched<C> {
    fn new(controller: C, building: Arc<Building>, signals: Signals) -> Result<Self> {
        let setup = GroupSetup { is_watching: true, ..GroupSetup::SIMULATED };
        let mut watcher = Group::new(building.clone(), &Settings::default(), setup, Time(0.0));
        watcher.keep_journal();
        for car in building.car_ids() {
            watcher.connect(car, "gateway", Time(0.0))?;
        }
        Ok(Self { controller, watcher, signals, journal: Vec::new() })
    }

    fn tell(&mut self, now: Time, input: impl FnOnce(&mut Group)) {
        self.watcher.advance(now);
        input(&mut self.watcher);
        while self.watcher.poll_output().is_some() {}
        let events = self.watcher.take_events(now).into_iter();
        self.journal.extend(events.map(|event| Entry::simulated(0.0, now.0, "", event)));
    }

    /// Nothing of what the car's own controller has told it shows.
    fn seen(&self, state: &CarState) -> CarState {
        let state =
            CarState { answered: Vec::new(), revision: Default::default(), ..state.clone() };
        let doors = if state.doors == Doors::Closed { Doors::Closed } else { Doors::Open };
        match self.signals {
            Signals::Few => CarState { lantern: None, full: false, doors, ..state },
            Signals::All | Signals::NoLoad => state,
        }
    }
}

impl<C: Controller> Controller for Watched<C> {
    fn press(&mut self, call: HallCall, is_priority: bool, now: Time) -> bool {
        self.tell(now, |group| _ = group.handle(Command::Press { call, is_priority }.into(), now));
        self.controller.press(call, is_priority, now)
    }

    fn key_in(&mut self, ticket: Ticket, call: DestinationCall, now: Time) -> Option<Answer> {
        self.controller.key_in(ticket, call, now)
    }

    fn introduce(&mut self, car: CarId, abilities: Abilities, now: Time) {
        self.controller.introduce(car, abilities, now);
    }

    fn report(&mut self, car: CarId, state: CarState, now: Time) {
        let seen = self.seen(&state);
        self.tell(now, |group| group.report(car, seen, now));
        self.controller.report(car, state, now);
    }

    fn settle(&mut self, now: Time) {
        self.controller.settle(now);
    }

    fn poll_effect(&mut self) -> Option<Effect> {
        self.controller.poll_effect()
    }

    fn next_wake(&self) -> Time {
        self.controller.next_wake()
    }
}
