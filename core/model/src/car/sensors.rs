//! What lies between a simulated car and its reports: a load cell and a position sensor.

use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_pcg::Pcg64Mcg;

use super::{Car, Imperfections};
use crate::{CarState, Doors, Level, LevelSet, Time};

/// How often a sensor that is not ideal is read.
const READ_EVERY_S: f64 = 0.2;
/// Keeps a car whose time runs fast well below the controller's limit on states.
const LEAST_READ_EVERY_WALL_S: f64 = 0.02;

/// Turns a car's true state into the one that it reports.
///
/// A driver passes each state through [`Sensors::read`]. When [`Sensors::next_wake`] has come, it
/// advances the car, and sends what [`Sensors::poll`] gives.
#[derive(Clone, Debug)]
pub struct Sensors {
    rng: Pcg64Mcg,
    read_every_s: f64,
    next_reading: Time,
    /// The latest position and load that were reported.
    reported: (f64, Option<f64>),
    /// Where the present flight began, and the level that it last passed.
    passed: Option<(Level, Level)>,
}

impl Sensors {
    /// The same seed gives the same noise.
    pub fn new(seed: u64, time_scale: f64) -> Self {
        Self {
            rng: Pcg64Mcg::seed_from_u64(seed),
            read_every_s: READ_EVERY_S.max(LEAST_READ_EVERY_WALL_S * time_scale),
            next_reading: Time::NEVER,
            reported: (0.0, None),
            passed: None,
        }
    }

    /// When a reading may change although the car's state has not.
    #[inline]
    pub fn next_wake(&self) -> Time {
        self.next_reading
    }

    /// What the car reports of `state`, which is its true state now.
    #[inline]
    pub fn read(&mut self, car: &Car, mut state: CarState) -> CarState {
        let Imperfections { load_noise_percent, coarse_position, .. } = car.imperfections;
        let load = state.load_percent.as_mut().filter(|_| load_noise_percent > 0.0);
        let is_weighing = load.is_some() && state.doors != Doors::Closed;
        if let Some(percent) = load {
            let noise: f64 = self.rng.sample(StandardNormal);
            *percent = (*percent + load_noise_percent * noise).max(0.0);
        }
        if coarse_position {
            self.coarsen(car, &mut state);
        }
        let is_changing = is_weighing || coarse_position && state.moving.is_some();
        self.next_reading = if is_changing { car.now + self.read_every_s } else { Time::NEVER };
        self.reported = (state.position, state.load_percent);
        state
    }

    /// Reads the sensors again, and gives the car's state if they say something new.
    pub fn poll(&mut self, car: &Car) -> Option<CarState> {
        let before = self.reported;
        Some(self.read(car, car.state())).filter(|_| self.reported != before)
    }

    /// Leaves only what a car would know that has one switch at each level.
    fn coarsen(&mut self, car: &Car, state: &mut CarState) {
        state.braking = false;
        let earlier = self.passed.take();
        let Some(run) = car.run() else { return };
        // The true position is only sketched, and may slip back as the flight is lengthened.
        let earlier = earlier.filter(|&(from, _)| from == run.from);
        let mut passed = earlier.map_or(run.from, |(_, level)| level);
        let flown = (state.position - f64::from(run.from.0)).abs();
        let levels: LevelSet = car.building.levels().collect();
        while let Some(level) = levels.next(passed, run.way)
            && level != state.next_level
            && f64::from(level.distance(run.from)) <= flown
        {
            passed = level;
        }
        self.passed = Some((run.from, passed));
        state.position = passed.0.into();
        if state.doors == Doors::Closed {
            state.next_level =
                car.openings().levels().next(passed, run.way).unwrap_or(state.next_level);
            state.lantern = state.lantern.and(state.moving);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{BuildingFile, CarId, Direction::Up, Landing, Passage, Step};

    /// What car A of the office reports in its first 30 s, with 8 people aboard for `floor`.
    fn reports(imperfections: Imperfections, floor: u8) -> Vec<CarState> {
        let building = BuildingFile::open("office".as_ref()).unwrap().building;
        let mut car = Car::new(building, CarId(0), Level(0), Time(0.0)).with(imperfections);
        car.pass(Passage { step: Step::Boards(Landing(floor)), aboard: 8 }, Time(0.0));
        let (mut sensors, mut reports) = (Sensors::new(1, 1.0), Vec::new());
        while let now @ Time(..30.0) = car.next_wake().min(sensors.next_wake()) {
            car.advance(now);
            let changed = car.poll_state().map(|state| sensors.read(&car, state));
            reports.extend(changed.or_else(|| sensors.poll(&car)));
        }
        reports
    }

    #[test]
    fn ideal_sensors_report_the_true_state_and_never_wake() {
        let building = BuildingFile::open("office".as_ref()).unwrap().building;
        let mut car = Car::new(building, CarId(0), Level(0), Time(0.0));
        car.press([Landing(0)].into_iter().collect(), Time(0.0));
        let mut sensors = Sensors::new(1, 1.0);
        assert_eq!(sensors.read(&car, car.state()), car.state());
        assert_eq!(sensors.next_wake(), Time::NEVER);
    }

    #[test]
    fn a_noisy_load_is_read_five_times_a_second_at_a_stop_with_the_stated_spread() {
        let noisy = Imperfections { load_noise_percent: 3.0, ..Imperfections::default() };
        let at_the_stop = reports(noisy, 1).into_iter().filter(|state| state.doors.admit());
        let errors: Vec<f64> =
            at_the_stop.map(|state| state.load_percent.unwrap() - 800.0 / 17.0).collect();
        // The doors begin to open after 5.4 s, and nobody answers the doorway.
        assert!((122..=124).contains(&errors.len()), "{}", errors.len());
        let variance = errors.iter().map(|error| error * error).sum::<f64>() / errors.len() as f64;
        assert!((2.5..3.5).contains(&variance.sqrt()), "{variance}");
    }

    #[test]
    fn a_coarse_car_reports_each_floor_that_it_passes_and_never_that_it_brakes() {
        let coarse = Imperfections { coarse_position: true, ..Imperfections::default() };
        let reports = reports(coarse, 4);
        assert!(reports.iter().all(|state| !state.braking));
        let mut course: Vec<_> = reports
            .iter()
            .map(|state| (state.position, state.next_level.0, state.moving))
            .collect();
        course.dedup();
        let passing = (0..4).map(|floor| (f64::from(floor), floor + 1, Some(Up)));
        assert_eq!(course, passing.chain([(4.0, 4, None)]).collect::<Vec<_>>());
    }

    #[test]
    fn where_time_runs_fast_readings_are_limited_in_wall_time() {
        assert_eq!(Sensors::new(1, 400.0).read_every_s, 400.0 * LEAST_READ_EVERY_WALL_S);
    }
}
