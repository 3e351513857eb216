//! Learns where and when people travel, from what cars report at their stops.

mod forecast;

use std::sync::Arc;

pub use forecast::Forecast;
use hoistway_model::{Building, Direction, HallCall, Time};
use serde::{Deserialize, Serialize};

/// How long the current pattern is remembered.
const RECENT_S: f64 = 300.0;
/// How long a floor's popularity is remembered. It outlasts any one pattern.
const USUAL_S: f64 = 3600.0;

/// Decaying counts of people, at one floor and in one direction.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
struct Count {
    recent: f64,
    usual: f64,
}

/// What has been learnt about one floor, in a form that can be stored.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Learnt {
    /// Going up, then going down.
    boarded: [Count; 2],
    alighted: [Count; 2],
}

/// The kind of traffic that a building is seeing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, strum::Display)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "kebab-case")]
pub enum Pattern {
    /// Too few people to tell.
    Light,
    /// Mostly from the entrances.
    UpPeak,
    /// Mostly to the entrances.
    DownPeak,
    /// To and from the entrances.
    TwoWay,
    /// Much of it between other floors.
    Interfloor,
}

/// Counts of people boarding and alighting, by floor and direction.
#[derive(Clone, Debug)]
pub struct Demand {
    building: Arc<Building>,
    landings: Vec<Learnt>,
    /// The time over which the recent counts were gathered, decayed as they are.
    observed_s: f64,
    as_of: Time,
}

impl Demand {
    /// Nothing learnt yet.
    pub fn new(building: Arc<Building>, now: Time) -> Self {
        let landings = vec![Learnt::default(); building.landing_count()];
        Self { building, landings, observed_s: 0.0, as_of: now }
    }

    /// Adds what [`Self::learnt`] gave at `as_of`, one entry for each floor. It has faded since.
    pub fn add_stored(
        &mut self,
        landings: impl IntoIterator<Item = Learnt>,
        as_of: Time,
        now: Time,
    ) {
        let mut stored = Self::new(self.building.clone(), as_of);
        stored.landings.iter_mut().zip(landings).for_each(|(landing, learnt)| *landing = learnt);
        for count in stored.counts() {
            let sane = |people: f64| if (0.0..1e9).contains(&people) { people } else { 0.0 };
            *count = Count { recent: sane(count.recent), usual: sane(count.usual) };
        }
        stored.advance(now);
        self.advance(now);
        for (count, earlier) in self.counts().zip(stored.counts()) {
            *count =
                Count { recent: count.recent + earlier.recent, usual: count.usual + earlier.usual };
        }
        self.observed_s = RECENT_S;
    }

    /// What has been learnt about each floor, and when it was last brought up to date.
    pub fn learnt(&self) -> (&[Learnt], Time) {
        (&self.landings, self.as_of)
    }

    /// Counts people who boarded at this floor to go this way.
    pub fn board(&mut self, at: HallCall, people: f64) {
        self.landings[at.landing.index()].boarded[at.direction.index()].add(people);
    }

    /// Counts people who left at this floor, having travelled this way.
    pub fn alight(&mut self, at: HallCall, people: f64) {
        self.landings[at.landing.index()].alighted[at.direction.index()].add(people);
    }

    /// Lets the counts fade until `now`.
    pub fn advance(&mut self, now: Time) {
        let elapsed_s = (now - self.as_of).max(0.0);
        let (recent, usual) = ((-elapsed_s / RECENT_S).exp(), (-elapsed_s / USUAL_S).exp());
        for count in self.counts() {
            *count = Count { recent: count.recent * recent, usual: count.usual * usual };
        }
        self.observed_s = self.observed_s * recent + RECENT_S * (1.0 - recent);
        self.as_of = self.as_of.max(now);
    }

    /// What to expect next.
    pub fn forecast(&self) -> Forecast {
        Forecast::new(&self.building, &self.landings, self.observed_s)
    }

    /// Names the traffic of the last few minutes. For people to read: no decision uses it.
    pub fn pattern(&self, now: Time) -> Pattern {
        let share = |counts: fn(&Learnt) -> [Count; 2]| {
            let people = |landing: &Learnt| counts(landing).iter().map(|c| c.recent).sum::<f64>();
            let entrances = self.building.layout().entrances.iter();
            let at_entrances: f64 =
                entrances.map(|landing| people(&self.landings[landing.index()])).sum();
            let all: f64 = self.landings.iter().map(people).sum();
            (at_entrances / all.max(1.0), all)
        };
        let ((incoming, people), (outgoing, _)) = (share(|f| f.boarded), share(|f| f.alighted));
        match () {
            () if people * ((self.as_of - now) / RECENT_S).exp() < 8.0 => Pattern::Light,
            () if incoming > 0.68 => Pattern::UpPeak,
            () if outgoing > 0.68 => Pattern::DownPeak,
            () if incoming + outgoing > 0.75 => Pattern::TwoWay,
            () => Pattern::Interfloor,
        }
    }

    fn counts(&mut self) -> impl Iterator<Item = &mut Count> {
        self.landings
            .iter_mut()
            .flat_map(|landing| landing.boarded.iter_mut().chain(&mut landing.alighted))
    }
}

impl Count {
    fn add(&mut self, people: f64) {
        self.recent += people;
        self.usual += people;
    }
}

impl Learnt {
    fn boarded(&self, way: Direction) -> Count {
        self.boarded[way.index()]
    }

    fn alighted(&self, way: Direction) -> Count {
        self.alighted[way.index()]
    }
}

#[cfg(test)]
mod tests;
