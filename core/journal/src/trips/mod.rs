//! Who travelled, as far as the stops of the cars can tell.
//!
//! Each stop says how many got in, and between which times they came. Each floor that was pressed
//! there is one person's destination. The others are matched with those who got out later, at the
//! floors that were lit when they boarded.
//!
//! Those who keyed in have told both their time and their floor. They count as far as the stop
//! bears them out.

mod openings;
mod queues;

use std::{
    collections::{BTreeMap, BTreeSet},
    ops::Range,
};

use rand::{RngExt, SeedableRng, seq::SliceRandom};
use rand_pcg::Pcg64Mcg;

use self::{
    openings::Openings,
    queues::{Place, Queues},
};
use crate::{Entry, Event, Kind, Stop};

/// No controller runs building time faster than this.
const MOST_TIME_SCALE: f64 = 1000.0;

/// A stop this long before or after a period can still say where someone in it went.
const LONGEST_TRIP_S: f64 = 3600.0;

/// An ordinary peak fills a few cars in a row, but not all of them for this long.
const LONG_QUEUE_S: f64 = 300.0;

/// One person's trip.
#[derive(Clone, Debug, PartialEq)]
pub struct EstimatedTrip {
    /// When they came to the landing, in building time.
    pub at_s: f64,
    /// When the doors of their car began to open, on the same clock.
    pub opened_s: f64,
    /// When their car closed, in Unix time.
    pub left_unix_s: f64,
    /// For how long full cars had been leaving people behind there. If that is long, they may have
    /// come far sooner than `at_s`, since a queue looks the same whatever its length.
    pub queue_s: f64,
    /// Where they were.
    pub origin: String,
    /// Where they went.
    pub destination: String,
    place: Option<Place>,
}

impl EstimatedTrip {
    /// Until the doors of their car began to open; 0 if they were open already.
    pub fn wait_s(&self) -> f64 {
        (self.opened_s - self.at_s).max(0.0)
    }

    /// Whether they stood in a queue that had lasted so long that `at_s` cannot be trusted.
    pub fn is_from_long_queue(&self) -> bool {
        self.queue_s > LONG_QUEUE_S
    }
}

/// The Unix times of the entries that bear on the trips of this period.
pub fn bearing_on_trips(period: &Range<f64>) -> Range<f64> {
    period.start - LONGEST_TRIP_S..period.end + LONGEST_TRIP_S
}

/// Whether an estimate of trips needs this entry.
pub fn tells_of_trips(Entry { event, .. }: &Entry) -> bool {
    event.stop.is_some() || event.destination.is_some() || event.kind.ends_a_call()
}

/// In words, the longest queue in which these people stood, if it hides when they came.
pub fn long_queue(trips: &[EstimatedTrip]) -> Option<String> {
    let queued = trips.iter().filter(|trip| trip.is_from_long_queue());
    let worst = queued.max_by(|a, b| a.queue_s.total_cmp(&b.queue_s))?;
    Some(format!(
        "every car left floor {} full for {:.0} minutes",
        worst.origin,
        worst.queue_s / 60.0
    ))
}

/// From the entries of one group, in order of arrival. The same entries give the same trips.
pub fn estimate_trips(journal: impl Iterator<Item = Entry>) -> Vec<EstimatedTrip> {
    draw_trips(journal, 0)
}

/// The same, with a seed for what the journal cannot tell. Each seed gives trips that fit it.
pub fn draw_trips(journal: impl Iterator<Item = Entry>, seed: u64) -> Vec<EstimatedTrip> {
    let mut matching =
        Matching { rng: Pcg64Mcg::seed_from_u64(seed), fraction: 0.0, trips: Vec::new() };
    let mut cars: BTreeMap<String, Vec<Rider>> = BTreeMap::new();
    let (mut queued_since_s, mut queues) = (BTreeMap::new(), Queues::default());
    let (mut now_s, mut before) = (0.0, None);
    let (mut keyed, mut openings) = (Keyed::default(), Openings::default());
    for Entry { unix_s, building_s, event, .. } in journal.filter(tells_of_trips) {
        now_s += before
            .replace((unix_s, building_s))
            .map_or(0.0, |then| elapsed_s(then, (unix_s, building_s)));
        keyed.see(&event, now_s);
        openings.see(&event, now_s);
        let Event { car: Some(car), floor: Some(floor), direction, stop: Some(mut stop), .. } =
            event
        else {
            continue;
        };
        let parties = keyed.boarding.remove(&car).unwrap_or_default();
        let button = (floor.clone(), direction);
        let opened_s = openings.opened_s(&car, &button, &mut stop, now_s);
        let queue_s = now_s - *queued_since_s.entry(button.clone()).or_insert(now_s);
        if !stop.is_full {
            queued_since_s.remove(&button);
        }
        let riders = cars.entry(car).or_default();
        matching.alight(riders, &floor, &stop);
        let trip = EstimatedTrip {
            at_s: now_s,
            opened_s,
            left_unix_s: unix_s,
            queue_s,
            origin: floor,
            destination: String::new(),
            place: queues.place(&button, &stop, now_s),
        };
        let unkeyed = board_parties(riders, parties, &trip, stop.people_in);
        matching.board(riders, &trip, &Stop { people_in: unkeyed, ..stop });
    }
    cars.into_values().flatten().for_each(|rider| matching.guess(rider));
    matching.trips.retain(|trip| trip.origin != trip.destination);
    let queued = matching.trips.iter_mut().filter_map(|trip| Some((trip.place?, &mut trip.at_s)));
    queues::spread(queued.collect(), &mut matching.rng);
    matching.trips.sort_by(|a, b| a.at_s.total_cmp(&b.at_s));
    matching.trips
}

/// Building time jumps if a controller is restarted with another time scale.
fn elapsed_s(from: (f64, f64), to: (f64, f64)) -> f64 {
    let (wall_s, building_s) = ((to.0 - from.0).max(0.0), to.1 - from.1);
    let is_steady = (0.0..=MOST_TIME_SCALE * (wall_s + 1.0)).contains(&building_s);
    if is_steady { building_s } else { wall_s }
}

/// Someone in a car.
struct Rider {
    trip: EstimatedTrip,
    /// Where they may be going. It is empty if they had pressed nothing when the doors closed.
    floors: Vec<String>,
}

/// A destination call that a car has answered.
struct Party {
    at_s: f64,
    destination: String,
    people: u32,
}

#[derive(Default)]
struct Keyed {
    /// When each open call was keyed in.
    open_since_s: BTreeMap<u64, f64>,
    /// By the car, whose stop is told next.
    boarding: BTreeMap<String, Vec<Party>>,
}

impl Keyed {
    fn see(&mut self, event: &Event, now_s: f64) {
        let (Some(id), Some(destination)) = (event.call_id, event.destination.clone()) else {
            return;
        };
        let at_s = *self.open_since_s.entry(id).or_insert(now_s - event.waited_s.unwrap_or(0.0));
        if event.kind.ends_a_call() {
            self.open_since_s.remove(&id);
        }
        if let (Kind::Answered, Some(car)) = (event.kind, event.car.clone()) {
            let party = Party { at_s, destination, people: event.people.unwrap_or(1) };
            self.boarding.entry(car).or_default().push(party);
        }
    }
}

/// Lets in no more than `people_in`, and gives how many of those are left over. A second call for
/// one floor is the likeliest to have been for nobody, so such calls come last.
fn board_parties(
    riders: &mut Vec<Rider>,
    parties: Vec<Party>,
    closing: &EstimatedTrip,
    people_in: f64,
) -> f64 {
    let mut seen = BTreeSet::new();
    let (first, again): (Vec<_>, Vec<_>) =
        parties.iter().partition(|party| seen.insert(&party.destination));
    let people = first
        .into_iter()
        .chain(again)
        .flat_map(|party| std::iter::repeat_n(party, party.people as usize));
    let before = riders.len();
    riders.extend(people.take(people_in.round() as usize).map(|party| Rider {
        trip: EstimatedTrip { at_s: party.at_s, queue_s: 0.0, place: None, ..closing.clone() },
        floors: vec![party.destination.clone()],
    }));
    (people_in - (riders.len() - before) as f64).max(0.0)
}

struct Matching {
    rng: Pcg64Mcg,
    /// What rounding the counts has left over so far.
    fraction: f64,
    trips: Vec<EstimatedTrip>,
}

impl Matching {
    fn board(&mut self, riders: &mut Vec<Rider>, closing: &EstimatedTrip, stop: &Stop) {
        let exact = stop.people_in + self.fraction;
        let people = if stop.people_in > 0.0 { exact.round().max(1.0) } else { 0.0 };
        self.fraction = exact - people;
        let [first_s, last_s] = stop.came_before_s;
        let mut floors: Vec<Vec<String>> = (0..people as usize)
            .map(|n| stop.pressed.get(n).map_or(stop.bound_for.clone(), |own| vec![own.clone()]))
            .collect();
        floors.shuffle(&mut self.rng);
        for (person, floors) in floors.into_iter().enumerate() {
            // The first pressed the button. Nothing is known of the rest but that they came in time.
            let share: f64 = if person == 0 { 0.0 } else { self.rng.random() };
            let at_s = closing.at_s - first_s + share * (first_s - last_s);
            riders.push(Rider { trip: EstimatedTrip { at_s, ..closing.clone() }, floors });
        }
    }

    fn alight(&mut self, riders: &mut Vec<Rider>, floor: &str, stop: &Stop) {
        let still_lit = |to: &String| stop.bound_for.contains(to) && !stop.pressed.contains(to);
        for late in riders.iter_mut().filter(|rider| rider.floors.is_empty()) {
            late.floors = stop.bound_for.iter().filter(|to| still_lit(to)).cloned().collect();
            late.floors.extend((stop.people_out >= 0.5).then(|| floor.to_owned()));
        }
        // Those who have nowhere else to go get out first.
        riders.shuffle(&mut self.rng);
        riders.sort_by_key(|rider| rider.floors.iter().any(still_lit));
        let mut leaving = stop.people_out.round();
        for mut rider in std::mem::take(riders) {
            let (may_leave, may_stay) =
                (rider.floors.iter().any(|to| to == floor), rider.floors.iter().any(still_lit));
            if may_leave && (leaving > 0.0 || !may_stay) {
                leaving -= 1.0;
                self.trips.push(EstimatedTrip { destination: floor.to_owned(), ..rider.trip });
            } else if may_stay {
                rider.floors.retain(still_lit);
                riders.push(rider);
            } else {
                self.guess(rider);
            }
        }
    }

    /// For someone whom the journal does not see out. With nowhere to go, they were only noise.
    fn guess(&mut self, mut rider: Rider) {
        rider.floors.shuffle(&mut self.rng);
        let destination = rider.floors.pop();
        self.trips
            .extend(destination.map(|destination| EstimatedTrip { destination, ..rider.trip }));
    }
}
