//! Plays passengers against a running group, over the network.
//!
//! Internal to Hoistway: this API may change in any release.

mod links;
mod message;
mod press;
mod ride;
mod session;
mod watch;

use std::time::Duration;

use hoistway_model::{LandingSet, Time};
use hoistway_passengers::{Habits, Operation, Outcome, Report, StuckButton, Trip};
use hoistway_wire::Clock;
use tokio::time::{Instant, MissedTickBehavior, interval};
use tokio_util::sync::CancellationToken;
pub use watch::{FindError, Target};

use self::{links::Links, message::Event, session::Session};

/// How often the lamps are checked and progress is shown.
const TICK: Duration = Duration::from_millis(100);
/// How long, in wall time, a lamp may lag behind the doors.
const LAMP_GRACE_S: f64 = 0.5;
/// How long, in wall time, a stop may overrun because of the network, before riders give up.
const DOORS_GRACE_S: f64 = 2.0;
/// How long to wait for every car to join, before starting with those that have.
const GATHERING: Duration = Duration::from_secs(5);
/// The usual `patience` of [`run`].
pub const PATIENCE: Duration = Duration::from_secs(60);
/// A run is given up only once it has been stalled for this long in building time too.
const PATIENCE_S: f64 = 600.0;
/// Before any trip.
const BEFORE_START: Time = Time(-1.0);

/// The people of a run, and what is wrong on their landings.
#[derive(Clone, Debug, Default)]
pub struct Load {
    /// Their trips, whose time 0 is when the cars are ready.
    pub trips: Vec<Trip>,
    /// How untidy they are.
    pub habits: Habits,
    /// The floors that a badge opens. A trip to one that is locked claims to be authorised.
    pub badges: LandingSet,
    /// Draws who has which habit.
    pub seed: u64,
    /// The buttons that press themselves.
    pub stuck_buttons: Vec<StuckButton>,
}

/// How far a run has come.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Progress {
    /// Building time since the start.
    pub elapsed_s: f64,
    /// Everyone in the run.
    pub passengers: usize,
    /// Those who have come to a landing so far.
    pub arrived: usize,
    /// Those who have reached their destination.
    pub delivered: usize,
}

/// Why a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display)]
pub enum Ending {
    /// Everyone was delivered.
    #[strum(to_string = "everyone was delivered")]
    Complete,
    /// The shutdown signal came first.
    #[strum(to_string = "the run was interrupted")]
    Interrupted,
    /// The run never began.
    #[strum(to_string = "the group has no car to board; start one with `hoistway car-agent`")]
    NoCars,
    /// The `patience` of [`run`] was used up.
    #[strum(to_string = "gave up, since nobody had got in or out of a car for a long time")]
    Stalled,
}

/// What came of a run.
#[derive(Clone, Debug)]
pub struct Run {
    /// Why it ended.
    pub ending: Ending,
    /// Its figures, which count the undelivered.
    pub report: Report,
    /// How many left, because their floor was locked. The report leaves them out.
    pub turned_away: usize,
    /// One for each of the others.
    pub outcomes: Vec<Outcome>,
}

/// Plays the load. Lost connections are made again.
///
/// It waits for as long as `patience` for a first car; and later, for anyone to get in or out while
/// people are in the building.
pub async fn run(
    target: &Target,
    Load { trips, habits, badges, seed, stuck_buttons }: Load,
    patience: Duration,
    progress: impl FnMut(Progress),
    shutdown: CancellationToken,
) -> Run {
    let mut player = Player {
        session: Session::new(target.building.clone(), trips),
        links: Links::open(target),
        clock: Clock::starting_at(BEFORE_START, target.time_scale),
        patience,
    };
    player.session.badges = badges;
    player.session.crowd.set_habits(habits, seed);
    player.session.crowd.stick(&stuck_buttons);
    player.session.crowd.allow_for_delays(DOORS_GRACE_S * target.time_scale);
    let play = async {
        if player.gather(target.building.cars().len()).await {
            player.play(progress).await
        } else {
            Ending::NoCars
        }
    };
    let ending = shutdown.run_until_cancelled(play).await.unwrap_or(Ending::Interrupted);
    let session = player.session;
    if target.building.has_keypads() {
        tracing::info!(destination_calls = session.keyed, "people have finished keying in");
    }
    let (stops, floors_travelled) = (session.crowd.stops(), session.floors_travelled());
    let (turned_away, outcomes) = (session.crowd.turned_away(), session.crowd.into_outcomes());
    let operation = Operation::new(&[(&session.meter, &outcomes)]);
    let report = Report { operation, ..Report::new(&outcomes, stops, floors_travelled) };
    Run { ending, turned_away, report, outcomes }
}

struct Player {
    session: Session,
    links: Links,
    clock: Clock,
    patience: Duration,
}

impl Player {
    /// Waits for the cars, so that a slow start is not measured as a long wait.
    async fn gather(&mut self, cars: usize) -> bool {
        let began = Instant::now();
        let mut warned = false;
        loop {
            let (ready, waited) = (self.session.cars_in_reach(), began.elapsed());
            if ready == cars {
                return true;
            }
            if waited >= GATHERING {
                if ready > 0 {
                    tracing::warn!("starting with {ready} of the group's {cars} cars");
                    return true;
                }
                if !std::mem::replace(&mut warned, true) {
                    tracing::warn!("waiting for a car to join the group");
                }
            }
            if waited >= self.patience {
                return ready > 0;
            }
            if let Ok(Some(event)) = tokio::time::timeout(TICK, self.links.next()).await {
                self.handle(event, BEFORE_START);
            }
        }
    }

    async fn play(&mut self, mut show: impl FnMut(Progress)) -> Ending {
        self.clock = Clock::starting_at(Time(0.0), self.clock.time_scale());
        let mut ticks = interval(TICK);
        ticks.set_missed_tick_behavior(MissedTickBehavior::Delay);
        while !self.session.crowd.is_done() {
            tokio::select! {
                Some(event) = self.links.next() => self.handle(event, self.clock.now()),
                () = self.clock.sleep_until(self.session.crowd.next_wake()) => {}
                _ = ticks.tick() => {
                    let grace_s = LAMP_GRACE_S * self.clock.time_scale();
                    self.session.check_lamps(grace_s, self.clock.now());
                    show(self.progress());
                }
            }
            let now = self.clock.now();
            self.session.advance(now);
            self.flush(now);
            let wall_s = self.patience.as_secs_f64() * self.clock.time_scale();
            if self.session.stalled_s(now) > wall_s.max(PATIENCE_S) {
                return Ending::Stalled;
            }
        }
        show(self.progress());
        // Lets the last passage go out, so that no car is left believing that it has a rider.
        tokio::time::sleep(TICK).await;
        Ending::Complete
    }

    fn handle(&mut self, event: Event, now: Time) {
        if let Event::Group(news) = &event
            && let Some(time_scale) = news.time_scale
        {
            self.clock.rescale(time_scale);
        }
        self.session.handle(event, now);
        self.flush(now);
    }

    fn flush(&mut self, now: Time) {
        while let Some(command) = self.session.poll_command(now) {
            self.links.send(command);
        }
    }

    fn progress(&self) -> Progress {
        let crowd = &self.session.crowd;
        Progress {
            elapsed_s: self.clock.now().0,
            passengers: crowd.outcomes().len() - crowd.turned_away(),
            arrived: crowd.arrived() - crowd.turned_away(),
            delivered: crowd.delivered(),
        }
    }
}
