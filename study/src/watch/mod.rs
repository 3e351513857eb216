//! What Hoistway would do for lifts that it has only watched.
//!
//! A [`Record`] is read from the journal. Its timings correct the building file. Its stops tell who
//! travelled, though not exactly, so the people are drawn several times. Each draw gives their waits
//! as they were, and is played through the simulator with the corrected times.

mod cautions;
mod coverage;
mod margin;
mod page;
mod record;
mod recount;
mod replay;
mod times;
mod words;

use std::sync::Arc;

use hoistway_dispatch::Settings;
use hoistway_journal::Zone;
use hoistway_model::{Building, BuildingError, CallError};
use hoistway_passengers::{MAX_PASSENGERS, Summary};
use rayon::prelude::*;
use serde::Serialize;

use self::{
    margin::{Lacks, MethodError},
    replay::{Draw, Waits},
};
pub use self::{
    record::Record,
    replay::through_a_gateway,
    times::{CarTimes, Difference},
};
use crate::{Estimate, Progress};

/// How often the people are drawn, unless the user says otherwise.
pub const USUAL_RUNS: u32 = 8;
/// Each draw is played with two kinds of car.
pub const PLAYS_OF_A_RUN: u64 = 2;

/// Why a journal gives no findings.
#[derive(Debug, thiserror::Error)]
pub enum WatchError {
    /// It names a car or a floor that the building lacks.
    #[error(
        "the journal does not fit the building: {0}; give the file that the controller ran with"
    )]
    OtherBuilding(#[from] CallError),
    /// Nobody got into a car.
    #[error(
        "the journal shows nobody travelling then; a trip shows only in a car that reports its car calls"
    )]
    Nobody,
    /// More did than a simulation holds.
    #[error("the journal has over {MAX_PASSENGERS} people; choose fewer with --since and --until")]
    TooMany,
    /// The timings are such as no car could have.
    #[error("the journal's timings fit no car: {0}")]
    Timings(#[from] BuildingError),
}

/// The answer to how long people wait now, and how long they would.
#[derive(Clone, Debug, Serialize)]
pub struct Findings {
    /// Whether Hoistway only watched.
    pub is_watch: bool,
    /// The time of the first stop, in RFC 3339.
    pub since: String,
    /// That of the last.
    pub until: String,
    /// How many stops the cars made.
    pub stops: usize,
    /// How many people are thought to have travelled.
    pub people: usize,
    /// How often they were drawn.
    pub runs: usize,
    /// For how long buttons were lit, as measured.
    #[serde(serialize_with = "Summary::or_nulls")]
    pub button_lit_s: Option<Summary>,
    /// The waits as they were.
    pub now: Service,
    /// Under Hoistway, with cars that a gateway works.
    pub gateway: Service,
    /// Under Hoistway, with cars that speak its protocol.
    pub protocol: Service,
    /// By how much the mean wait would be shorter through a gateway.
    pub saving_s: Estimate,
    /// Each hour of the day in which anyone travelled.
    pub hours: Vec<Hour>,
    /// The cars' times.
    pub times: Vec<CarTimes>,
    /// What a reader must know before trusting the figures.
    #[serde(skip)]
    pub cautions: Vec<String>,
    /// Whether one of those is so grave that the figures decide nothing.
    pub is_unsound: bool,
    /// The first and the last stop, for people.
    #[serde(skip)]
    period: String,
    #[serde(skip)]
    building: Arc<Building>,
}

/// The waits under one control.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Service {
    /// The mean wait. Its margin covers the draws and the method's error.
    pub wait_s: Estimate,
    /// The 95th percentile.
    pub p95_wait_s: f64,
    /// The fraction of waits that were longer than 60 s.
    pub share_over_60s: f64,
}

/// The mean waits in one hour of the day, over all the days.
#[derive(Clone, Copy, Debug, Serialize)]
#[allow(missing_docs, reason = "they are named as in `Findings`")]
pub struct Hour {
    pub hour: usize,
    pub people: usize,
    pub button_lit_s: Option<f64>,
    pub now_s: Estimate,
    pub gateway_s: Estimate,
    pub protocol_s: Estimate,
}

impl Findings {
    /// Draws the people so many times, from the seed of the settings on. Hours are those of `zone`.
    pub fn of(
        record: &Record,
        settings: &Settings,
        runs: u32,
        zone: &Zone,
        progress: Progress<'_>,
    ) -> Result<Self, WatchError> {
        let Record { building, stops, .. } = record;
        let (first, last) = stops.first().zip(stops.last()).ok_or(WatchError::Nobody)?;
        let times = times::measure(building, stops);
        let measured = Arc::new(times::as_measured(building, &times, stops)?);
        let entries = recount::entries(record, &measured);
        let play = |run: u32| {
            let settings = Settings { seed: settings.seed.wrapping_add(run.into()), ..*settings };
            Draw::play(&entries, &record.period, &measured, &settings, zone, progress)
        };
        let draws: Vec<Draw> = (0..runs).into_par_iter().map(play).collect();
        let draws = Draws::new(draws, record).ok_or(WatchError::Nobody)?;

        let lit = record.lightings.iter().map(|&(at_s, lit_s)| (replay::hour(at_s, zone), lit_s));
        let lit = Waits::of(lit);
        let [now, gateway, protocol] = CONTROLS.map(|control| draws.service(control));
        let cautions = cautions::all(record, &draws.all, &times, zone);
        Ok(Self {
            is_watch: !record.coverage.has_dispatched,
            since: zone.rfc_3339(first.unix_s),
            until: zone.rfc_3339(last.unix_s),
            stops: stops.len(),
            people: draws.mean(|draw| draw.people as f64).round() as usize,
            runs: draws.all.len(),
            button_lit_s: (!record.lightings.is_empty()).then_some(lit.all),
            now,
            gateway,
            protocol,
            saving_s: margin::saving(now.wait_s, gateway.wait_s),
            hours: (0..24).filter_map(|hour| draws.hour(hour, &lit)).collect(),
            times,
            is_unsound: cautions.iter().any(|caution| caution.is_grave),
            cautions: cautions.into_iter().map(|caution| caution.text).collect(),
            period: format!("{} to {}", zone.full(first.unix_s), zone.full(last.unix_s)),
            building: building.clone(),
        })
    }
}

/// Where a draw has the waits under one control, and the error that the method has in them.
type Control = (fn(&Draw) -> &Waits, MethodError);

const CONTROLS: [Control; 3] = [
    (|draw| &draw.now, MethodError::NOW),
    (|draw| &draw.gateway, MethodError::REPLAY),
    (|draw| &draw.protocol, MethodError::REPLAY),
];

/// Those in which anyone travelled.
struct Draws {
    all: Vec<Draw>,
    lacks: Lacks,
}

impl Draws {
    fn new(mut all: Vec<Draw>, record: &Record) -> Option<Self> {
        all.retain(|draw| draw.people > 0);
        (!all.is_empty()).then(|| Self { all, lacks: record.lacks() })
    }

    fn mean(&self, of: impl Fn(&Draw) -> f64) -> f64 {
        self.all.iter().map(of).sum::<f64>() / self.all.len() as f64
    }

    fn service(&self, (waits, error): Control) -> Service {
        let means_s = Vec::from_iter(self.all.iter().map(|draw| waits(draw).all.mean));
        Service {
            wait_s: error.estimate(&means_s, self.lacks),
            p95_wait_s: self.mean(|draw| waits(draw).all.p95),
            share_over_60s: self.mean(|draw| waits(draw).share_over_60s),
        }
    }

    fn hour(&self, hour: usize, lit: &Waits) -> Option<Hour> {
        let people = self.mean(|draw| draw.now.by_hour[hour].0 as f64).round() as usize;
        let [now_s, gateway_s, protocol_s] = CONTROLS.map(|(waits, error)| {
            let means_s = self.all.iter().filter_map(|draw| waits(draw).mean_s(hour));
            error.estimate(&Vec::from_iter(means_s), self.lacks)
        });
        let button_lit_s = lit.mean_s(hour);
        (people > 0).then_some(Hour { hour, people, button_lit_s, now_s, gateway_s, protocol_s })
    }
}
