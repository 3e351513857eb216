//! Settles a car's load readings, by averaging as many of them as their noise calls for.
//!
//! At a stop, people leave before others board. So a load that rises and then falls again is noise,
//! and the size of such peaks says how much there is. A car whose readings have none is believed
//! at once.

use std::collections::VecDeque;

use hoistway_model::{CarSpec, CarState};

/// Readings are averaged until their noise is down to this many people.
const STEADY_PEOPLE: f64 = 0.085;
/// Averaging more would hide someone who steps out just before another steps in.
const MOST_READINGS: usize = 9;
/// The noise is judged over about this many changes of the reading.
const NOISE_MEMORY: f64 = 200.0;
/// Under Gaussian noise, one change in three ends a peak, whose mean height is 0.846 standard
/// deviations: the gap between the highest and the middle of three readings.
const MEAN_PEAK: f64 = 0.846 / 3.0;
/// However wild the readings, a car is given time for only so many people whom they hide.
const MOST_BLUR: f64 = 4.0;

#[derive(Debug, Default)]
pub(crate) struct Load {
    /// In people, newest first. Empty if the car does not weigh.
    readings: VecDeque<f64>,
    settled: Option<f64>,
    /// The latest change of the reading at this stop.
    change: f64,
    changes_seen: f64,
    /// The standard deviation of a reading, in people.
    noise: f64,
}

impl Load {
    /// How many people the car's load amounts to, if it weighs.
    pub(crate) fn people(&self) -> Option<f64> {
        self.settled
    }

    /// How many people could pass before the noise lets it show.
    pub(crate) fn blur(&self) -> f64 {
        (2.0 * self.noise).floor().min(MOST_BLUR)
    }

    pub(crate) fn read(&mut self, spec: &CarSpec, state: &CarState) {
        let Some(percent) = state.load_percent else {
            self.readings.clear();
            self.settled = None;
            return;
        };
        let people = percent / 100.0 * f64::from(spec.capacity);
        match self.readings.front().map(|before| people - before) {
            _ if !state.doors.admit() => self.change = 0.0,
            Some(change) if change != 0.0 => self.judge_noise(change),
            _ => {}
        }
        self.readings.truncate(MOST_READINGS - 1);
        self.readings.push_front(people);
        let needed = (self.noise / STEADY_PEOPLE).powi(2).ceil() as usize;
        let count = needed.clamp(1, self.readings.len());
        self.settled = Some(self.readings.iter().take(count).sum::<f64>() / count as f64);
    }

    fn judge_noise(&mut self, change: f64) {
        let rise = std::mem::replace(&mut self.change, change);
        let peak = rise.min(-change).max(0.0);
        self.changes_seen = NOISE_MEMORY.min(self.changes_seen + 1.0);
        self.noise += (peak / MEAN_PEAK - self.noise) / self.changes_seen;
    }
}

/// A load in whole people, and no more than fit. A car that does not weigh has none.
pub(crate) fn whole_people(spec: &CarSpec, people: Option<f64>) -> u32 {
    (people.unwrap_or(0.0).round() as u32).min(spec.capacity)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rig::*;

    fn after(states: impl IntoIterator<Item = CarState>) -> Load {
        let (mut load, spec) = (Load::default(), spec(A));
        states.into_iter().for_each(|state| load.read(&spec, &state));
        load
    }

    fn noisy(people: f64) -> Load {
        let mut noise = noise(10.0 * people);
        after((0..1000).map(|_| open_for(up(3)).weighing(50.0 + noise())))
    }

    #[test]
    fn people_who_leave_and_board_at_stop_after_stop_are_no_noise() {
        let stop = [2, 1, 0, 0, 1, 2].map(|people| open_for(up(3)).carrying(people));
        let load =
            after((0..20).flat_map(|_| [idle(3).carrying(2)].into_iter().chain(stop.clone())));
        assert_eq!((load.noise, load.people()), (0.0, Some(2.0)));
    }

    #[test]
    fn the_noise_is_measured_from_the_readings() {
        for people in [0.1, 0.5] {
            assert!((noisy(people).noise / people - 1.0).abs() < 0.25, "{:?}", noisy(people));
        }
    }

    #[test]
    fn a_noisy_load_settles_on_a_new_value_within_a_few_readings() {
        let mut load = noisy(0.5);
        load.read(&spec(A), &open_for(up(3)).carrying(8));
        assert!(load.people().unwrap() < 5.6, "one reading is not believed");
        (1..MOST_READINGS).for_each(|_| load.read(&spec(A), &open_for(up(3)).carrying(8)));
        assert_near(load.people().unwrap(), 8.0);
    }

    #[test]
    fn only_heavy_noise_hides_people_and_never_many() {
        assert_eq!([0.3, 1.25, 50.0].map(|people| noisy(people).blur()), [0.0, 2.0, MOST_BLUR]);
    }

    #[test]
    fn a_car_that_stops_weighing_has_no_load() {
        assert_eq!(after([idle(0).carrying(4), idle(0)]).people(), None);
    }
}
