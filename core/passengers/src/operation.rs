//! What a lift engineer asks of a run: the lobby's service, the queues and the energy.

use std::{cmp::Reverse, collections::BinaryHeap, fmt};

use hoistway_model::{EnergySettings, Time};
use serde::Serialize;

use crate::{
    FIVE_MINUTES_S, Meter, Outcome,
    meter::{Departures, Mean, USUAL_FLOOR_HEIGHT_M},
};

/// The landings whose queues the text names.
const QUEUES_SHOWN: usize = 3;
/// A rate over less time than this would be mere chance.
const SHORTEST_SPAN_S: f64 = 30.0;

/// How the cars ran. A departure is a car that leaves the main entrance with riders, going up. A
/// mean is absent if there were too few of those.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Operation {
    /// The mean time between two departures.
    pub interval_s: Option<f64>,
    /// The mean time between two of the same car.
    pub round_trip_s: Option<f64>,
    /// The mean load of a departure.
    pub lobby_load_people: Option<f64>,
    /// The same, against the car's capacity.
    pub lobby_load_percent: Option<f64>,
    /// How many boarded in five minutes. Only in a saturated run is that the most that could.
    pub handling_capacity_per_5_min: Option<f64>,
    /// Each landing to which anyone came, bottom to top.
    pub queues: Vec<Queue>,
    /// Of all the cars, over all the runs.
    pub energy_kwh: f64,
    /// The mean of that over the runs.
    pub energy_per_run_kwh: f64,
    /// What the whole is made of.
    pub energy: Energy,
    #[serde(skip)]
    runs: usize,
}

/// The people on one landing, from when they come until they step into a car.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Queue {
    /// The floor's label.
    pub floor: String,
    /// How many they were, on average, from the run's first arrival to its last boarding.
    pub mean: f64,
    /// The most that there were at once.
    pub max: usize,
}

/// The parts of a run's energy, and what they are reckoned from.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Energy {
    /// For lifting and starting, less what was fed back.
    pub travel_kwh: f64,
    /// For being switched on, from when the first person came.
    pub idle_kwh: f64,
    /// Of each car.
    pub rated_loads_kg: Vec<f64>,
    /// The height of a floor, if the building gives none.
    pub assumed_floor_height_m: Option<f64>,
    /// The rest.
    #[serde(flatten)]
    pub settings: EnergySettings,
}

impl Operation {
    /// Pools runs of one building, if there are any. The outcomes of each are in order of arrival.
    pub fn new(runs: &[(&Meter, &[Outcome])]) -> Option<Self> {
        let building = &runs.first()?.0.building;
        let mean = |of: fn(&Departures) -> Mean| {
            Mean::pooled(runs.iter().map(|run| of(&run.0.departures)))
        };
        let idle_wh = |(meter, outcomes): &(&Meter, &[Outcome])| {
            outcomes.first().map_or(0.0, |first| meter.idle_wh(first.trip().at))
        };
        let travel_kwh = runs.iter().map(|run| run.0.travel_wh).sum::<f64>() / 1e3;
        let idle_kwh = runs.iter().map(idle_wh).sum::<f64>() / 1e3;
        let mut landings = vec![QueueSoFar::default(); building.landing_count()];
        let (mut boarded, mut span_s) = (0, 0.0);
        for (meter, outcomes) in runs {
            boarded += outcomes.iter().filter_map(Outcome::wait_s).count();
            span_s += follow_queues(&mut landings, outcomes, meter.until);
        }
        let used = building.landings().zip(landings).filter(|it| it.1.most > 0);
        let queues = used.map(|(floor, landing)| Queue {
            floor: building.label(floor).to_owned(),
            mean: if span_s > 0.0 { landing.waited_s / span_s } else { 0.0 },
            max: landing.most,
        });
        Some(Self {
            interval_s: mean(|it| it.intervals_s),
            round_trip_s: mean(|it| it.round_trips_s),
            lobby_load_people: mean(|it| it.people),
            lobby_load_percent: mean(|it| it.load_percent),
            handling_capacity_per_5_min: (span_s >= SHORTEST_SPAN_S)
                .then(|| FIVE_MINUTES_S * boarded as f64 / span_s),
            queues: queues.collect(),
            energy_kwh: travel_kwh + idle_kwh,
            energy_per_run_kwh: (travel_kwh + idle_kwh) / runs.len() as f64,
            runs: runs.len(),
            energy: Energy {
                travel_kwh,
                idle_kwh,
                rated_loads_kg: building.car_ids().map(|car| building.rated_load_kg(car)).collect(),
                assumed_floor_height_m: building
                    .layout()
                    .levels_m
                    .is_empty()
                    .then_some(USUAL_FLOOR_HEIGHT_M),
                settings: *building.energy(),
            },
        })
    }
}

#[derive(Clone, Default)]
struct QueueSoFar {
    /// When each of those who wait will board, by the bits of the time, which sort as it does.
    waiting: BinaryHeap<Reverse<u64>>,
    waited_s: f64,
    most: usize,
}

/// Adds one run, and gives the time from its first arrival to its last boarding. Whoever never
/// boards waits until `ended`.
fn follow_queues(landings: &mut [QueueSoFar], outcomes: &[Outcome], ended: Time) -> f64 {
    let first = outcomes.first().map_or(ended, |outcome| outcome.trip().at);
    let mut last = first;
    landings.iter_mut().for_each(|landing| landing.waiting.clear());
    for outcome in outcomes {
        let trip = outcome.trip();
        let Some(wait_s) =
            outcome.wait_to_board_s().or((trip.at <= ended).then(|| ended - trip.at))
        else {
            continue;
        };
        let QueueSoFar { waiting, waited_s, most } = &mut landings[trip.origin.index()];
        while waiting.peek().is_some_and(|boards| f64::from_bits(boards.0) <= trip.at.0) {
            waiting.pop();
        }
        waiting.push(Reverse((trip.at + wait_s).0.to_bits()));
        (*waited_s, *most, last) =
            (*waited_s + wait_s, waiting.len().max(*most), last.max(trip.at + wait_s));
    }
    last - first
}

impl fmt::Display for Operation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(people) = self.handling_capacity_per_5_min {
            writeln!(f, "Carried: {people:.1} people in five minutes.")?;
        }
        if let (Some(interval_s), Some(people), Some(percent)) =
            (self.interval_s, self.lobby_load_people, self.lobby_load_percent)
        {
            write!(
                f,
                "From the lobby: a car every {interval_s:.1} s, with {people:.1} people ({percent:.0}% full)."
            )?;
            let round_trip = self.round_trip_s.map(|time_s| format!(" Round trip: {time_s:.1} s."));
            writeln!(f, "{}", round_trip.unwrap_or_default())?;
        }
        let mut queues = Vec::from_iter(&self.queues);
        queues.sort_by_key(|queue| Reverse(queue.max));
        let longest =
            queues.iter().take(QUEUES_SHOWN).map(|it| format!("{} at floor {}", it.max, it.floor));
        if !queues.is_empty() {
            writeln!(f, "Longest queues: {}.", Vec::from_iter(longest).join(", "))?;
        }
        let [travel_kwh, idle_kwh] =
            [self.energy.travel_kwh, self.energy.idle_kwh].map(|kwh| kwh / self.runs as f64);
        write!(
            f,
            "Energy: {:.2} kWh{} ({travel_kwh:.2} for travel, {idle_kwh:.2} for being switched on).\n{}",
            self.energy_per_run_kwh,
            if self.runs > 1 { " a run" } else { "" },
            self.energy
        )
    }
}

/// The assumptions, on two lines.
impl fmt::Display for Energy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let EnergySettings {
            person_kg,
            balance_percent,
            efficiency_percent,
            regeneration_percent,
            start_wh,
            idle_w,
        } = self.settings;
        let mut loads = Vec::from_iter(self.rated_loads_kg.iter().map(|kg| format!("{kg:.0}")));
        loads.dedup();
        let heights =
            self.assumed_floor_height_m.map(|height_m| format!(", floors of {height_m} m"));
        write!(
            f,
            "That assumes cars of {} kg, balanced at {balance_percent}%, people of {person_kg} kg{}, an efficiency of {efficiency_percent}%,\n\
             {regeneration_percent}% fed back, {start_wh} Wh for each start, and {idle_w} W for each car at all times.",
            loads.join(" and "),
            heights.unwrap_or_default()
        )
    }
}

#[cfg(test)]
mod tests {
    use hoistway_model::{BuildingFile, CarId, Landing};

    use super::*;
    use crate::Trip;

    #[test]
    fn a_queue_is_those_who_have_come_to_a_landing_and_have_yet_to_board() {
        let meter = Meter::new(BuildingFile::open("office".as_ref()).unwrap().building);
        let people = [(0.0, 0, 10.0), (4.0, 0, 12.0), (6.0, 3, 20.0), (11.0, 0, 13.0)];
        let outcomes = people.map(|(at_s, origin, boards_s)| {
            let mut outcome = Outcome::new(Trip {
                at: Time(at_s),
                origin: Landing(origin),
                destination: Landing(9),
            });
            outcome.board(CarId(0), Time(boards_s), Time(boards_s));
            outcome
        });
        let operation = Operation::new(&[(&meter, &outcomes[..]); 2]).unwrap();
        let queue = |floor: &str, mean, max| Queue { floor: floor.into(), mean, max };
        assert_eq!(operation.queues, [queue("G", 1.0, 2), queue("3", 0.7, 1)]);
        assert_eq!(operation.handling_capacity_per_5_min, Some(60.0));
    }
}
