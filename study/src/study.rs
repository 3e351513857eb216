//! Several runs in one building, spread over the cores, and what they add up to.

use std::{sync::Arc, time::Instant};

use hoistway_dispatch::Settings;
use hoistway_model::{Building, Imperfections, Time};
use hoistway_passengers::{
    FIVE_MINUTES_S, Habits, Operation, Outcome, Overload, Report, StuckButton, Summary, Trip,
    turned_away,
};
use hoistway_simulator::{
    Engine, Event, Incident, JournalSink, Observer, RobotOutcome, Run, Scripted,
};
use rayon::prelude::*;

use crate::{RobotReport, Robots};

/// Passengers between two calls of a [`Progress`].
const PROGRESS_STEP: u64 = 256;

/// Told, from any thread, that so many more passengers have been dealt with.
pub type Progress<'a> = &'a (dyn Fn(u64) + Sync);

/// A building, and the passengers of each run. Every dispatcher meets the same ones.
#[derive(Clone, Debug)]
pub struct Study {
    /// Where it takes place.
    pub building: Arc<Building>,
    /// For each run, its trips in order of time.
    pub runs: Vec<Vec<Trip>>,
    /// What is made to happen in each of them.
    pub incidents: Vec<(Time, Incident)>,
    /// The buttons that stick in each of them.
    pub stuck_buttons: Vec<StuckButton>,
    /// How every car differs from an ideal one.
    pub imperfections: Imperfections,
    /// How untidy people are.
    pub habits: Habits,
    /// Who reserves cars.
    pub robots: Robots,
    /// A run is given up as saturated once more people than this are waiting or riding.
    pub most_under_way: usize,
}

/// One run of a study.
#[derive(Clone, Debug)]
pub struct Trial {
    /// What happened.
    pub run: Run,
    /// Its figures.
    pub report: Report,
    /// How each robot fared.
    pub robots: Vec<RobotOutcome>,
    /// Whether the queues were still growing when the last person came.
    pub saturated: bool,
    /// The worst stretch in which the cars did not keep up.
    pub overload: Option<Overload>,
    /// The wall time that it took. Nothing else here depends on the machine.
    pub computing_s: f64,
}

/// Every run of a study, under one dispatcher.
#[derive(Clone, Debug)]
pub struct Trials(pub Vec<Trial>);

impl Study {
    /// A study of these runs.
    pub fn new(building: Arc<Building>, runs: Vec<Vec<Trip>>) -> Self {
        Self {
            building,
            runs,
            incidents: Vec::new(),
            stuck_buttons: Vec::new(),
            imperfections: Imperfections::default(),
            habits: Habits::default(),
            robots: Robots::default(),
            most_under_way: usize::MAX,
        }
    }

    /// Gives a run up once its queues mean waits of ten times `wait_s`, and at least five minutes,
    /// for people who come at this rate.
    pub(crate) fn ended_by_queues(self, people_per_5_min: f64, wait_s: f64) -> Self {
        let queued = people_per_5_min * (10.0 * wait_s / FIVE_MINUTES_S).max(1.0);
        let most_under_way = queued as usize + 2 * self.building.capacity() as usize;
        Self { most_under_way, ..self }
    }

    /// The passengers of all the runs.
    pub fn passengers(&self) -> u64 {
        self.runs.iter().map(|trips| trips.len() as u64).sum()
    }

    /// Plays every run. Run `n` has the seed `settings.seed + n`, so that it can be repeated alone.
    pub fn play(&self, settings: &Settings, progress: Progress<'_>) -> Trials {
        let play = |run| self.play_one(run, settings, progress);
        Trials((0..self.runs.len()).into_par_iter().map(play).collect())
    }

    /// [`Self::play`] for a study that is played only once, and so need not copy its trips.
    pub fn play_once(mut self, settings: &Settings, progress: Progress<'_>) -> Trials {
        let runs = std::mem::take(&mut self.runs).into_par_iter().enumerate();
        Trials(
            runs.map(|(run, trips)| self.play_trips(run, trips, None, settings, progress))
                .collect(),
        )
    }

    /// Plays only the first run, and hands each event of its journal to `journal`.
    pub fn play_with_journal(
        mut self,
        journal: JournalSink<'_>,
        settings: &Settings,
        progress: Progress<'_>,
    ) -> Trials {
        let trips = std::mem::take(&mut self.runs).into_iter().next().unwrap_or_default();
        Trials(vec![self.play_trips(0, trips, Some(journal), settings, progress)])
    }

    /// Plays one run, on this thread.
    pub fn play_one(&self, run: usize, settings: &Settings, progress: Progress<'_>) -> Trial {
        self.play_trips(run, self.runs[run].clone(), None, settings, progress)
    }

    fn play_trips(
        &self,
        run: usize,
        trips: Vec<Trip>,
        journal: Option<JournalSink<'_>>,
        settings: &Settings,
        progress: Progress<'_>,
    ) -> Trial {
        let settings = Settings { seed: settings.seed.wrapping_add(run as u64), ..*settings };
        let (mut boarded, mut told) = (0, 0);
        let passengers = trips.len() as u64;
        let mut count = |event: Event<'_>, _| {
            boarded += u64::from(event.is_boarding());
            if boarded == told + PROGRESS_STEP && boarded <= passengers {
                told = boarded;
                progress(PROGRESS_STEP);
            }
        };
        let started = Instant::now();
        let (run, robots) = self.observe(trips, journal, &settings, &mut count);
        let computing_s = started.elapsed().as_secs_f64();
        progress(passengers - told);
        Trial {
            report: Report::new(&run.outcomes, run.stops, run.floors_travelled),
            robots,
            saturated: is_saturated(&self.building, &run.outcomes),
            overload: Overload::worst(&run.outcomes),
            computing_s,
            run,
        }
    }

    /// Plays these trips with everything else of the study, and shows each event to `observer`.
    pub fn observe(
        &self,
        trips: Vec<Trip>,
        journal: Option<JournalSink<'_>>,
        settings: &Settings,
        observer: &mut impl Observer,
    ) -> (Run, Vec<RobotOutcome>) {
        let last_comes = trips.last().map_or(Time(0.0), |trip| trip.at);
        let mut controller = Scripted::new(self.building.clone(), settings)
            .with_incidents(&self.incidents)
            .with_robots(self.robots.trips(&self.building, last_comes, settings.seed));
        if let Some(journal) = journal {
            controller = controller.with_journal(journal);
        }
        let run = Engine::new(self.building.clone(), trips, &mut controller, observer)
            .with_imperfections(|_| self.imperfections, settings.seed)
            .with_habits(self.habits, settings.seed)
            .with_stuck_buttons(&self.stuck_buttons)
            .with_limit(self.most_under_way)
            .run();
        (run, controller.robot_outcomes())
    }
}

impl Trials {
    /// All the runs, pooled.
    pub fn report(&self) -> Report {
        let sum = |count: fn(&Run) -> u64| self.0.iter().map(|trial| count(&trial.run)).sum();
        let runs = Vec::from_iter(self.0.iter().map(|it| (&it.run.meter, &it.run.outcomes[..])));
        let report =
            Report::new(self.outcomes(), sum(|run| run.stops), sum(|run| run.floors_travelled));
        Report { operation: Operation::new(&runs), ..report }
    }

    /// Every passenger of every run.
    pub fn outcomes(&self) -> impl Iterator<Item = &Outcome> + Clone {
        self.0.iter().flat_map(|trial| &trial.run.outcomes)
    }

    /// The robots of all the runs, pooled, if there were any.
    pub fn robots(&self) -> Option<RobotReport> {
        let outcomes = self.0.iter().flat_map(|trial| &trial.robots);
        outcomes.clone().next().map(|_| RobotReport {
            asked: outcomes.clone().count(),
            completed: outcomes.clone().filter(|it| it.is_completed).count(),
            wait_s: Summary::of(outcomes.filter_map(|it| it.wait_s)),
        })
    }

    /// In how many runs the group was saturated.
    pub fn saturated(&self) -> usize {
        self.0.iter().filter(|trial| trial.saturated).count()
    }

    /// How many never reached their floor, in all the runs.
    pub fn undelivered(&self) -> usize {
        self.0.iter().map(|trial| trial.report.undelivered()).sum()
    }

    /// How many left in all the runs, because their floor was locked.
    pub fn turned_away(&self) -> usize {
        self.0.iter().map(|trial| trial.run.turned_away).sum()
    }

    /// What a reader must know before trusting the figures. `group` is what to call the group.
    pub fn warnings(&self, group: &str) -> Vec<String> {
        let runs = self.0.len();
        let in_runs =
            |count| if runs > 1 { format!(" in {count} of {runs} runs") } else { String::new() };
        let overloads = self.0.iter().filter_map(|trial| trial.overload);
        let overloaded = Overload::worst_of(overloads.clone()).map(|worst| {
            format!("{group} was overloaded{}: at the worst, {worst}", in_runs(overloads.count()))
        });
        let saturated = (self.saturated() > 0).then(|| {
            format!(
                "{group} was saturated{}: its queues kept growing, so its waits depend on the \
                 length of the run",
                in_runs(self.saturated())
            )
        });
        let empty = self.0.iter().filter(|trial| trial.report.boarded == 0).count();
        let empty = (empty > 0).then(|| {
            format!("nobody boarded{}, so there were no waits to measure", in_runs(empty))
        });
        [saturated, overloaded, empty, turned_away(self.turned_away())]
            .into_iter()
            .flatten()
            .collect()
    }
}

/// When the last person comes, more are waiting than all the cars hold, and more than at half time.
fn is_saturated(building: &Building, outcomes: &[Outcome]) -> bool {
    let (Some(first), Some(last)) = (outcomes.first(), outcomes.last()) else { return false };
    let waiting_at = |now: Time| {
        let has_boarded = |outcome: &&Outcome| {
            outcome.wait_to_board_s().is_some_and(|wait_s| outcome.trip().at + wait_s <= now)
        };
        outcomes.iter().filter(|outcome| outcome.trip().at <= now && !has_boarded(outcome)).count()
    };
    let half_time = first.trip().at + (last.trip().at - first.trip().at) / 2.0;
    waiting_at(last.trip().at) > waiting_at(half_time).max(building.capacity() as usize)
}
