//! Puts the journal's stops right, by what the whole watch has shown of the cars.
//!
//! A car that cannot weigh counts people by their buttons, and so misses all but one of those who
//! go to one floor. But each of them keeps the doors open for longer, so they are counted by that.
//! Doors often wait at an entrance, so those who board there are counted as they get out.

use hoistway_journal::{Entry, Stop};
use hoistway_model::{Building, CarId, CarSpec};

use super::{Record, record::SeenStop, times::open_for_one_s};

/// A car that empties may then rest with its doors open, so they vouch for no more people than this.
const MOST_LAST_OUT: f64 = 4.0;

/// The record's entries. `building` has the corrected times.
pub(super) fn entries(record: &Record, building: &Building) -> Vec<Entry> {
    let mut entries = record.entries.clone();
    for (car, spec) in building.car_ids().zip(building.cars()) {
        let own = entries.iter_mut().filter(|entry| entry.event.car.as_ref() == Some(&spec.id));
        let mut stops = Vec::from_iter(own.filter_map(|Entry { event, .. }| {
            let landing = building.landing(event.floor.as_ref()?).ok()?;
            Some((building.is_entrance(landing), event.stop.as_mut()?))
        }));
        // The last person's passage and the dwell come after anyone who got in, and so may the closing.
        let tells_of_closing =
            stops.iter().any(|it| it.1.timed.iter().any(|it| it.closing_s.is_some()));
        let closing_s = if tells_of_closing { 0.0 } else { spec.doors.close_s };
        let after_last_s = spec.doors.transfer_s + spec.doors.dwell_s + closing_s;
        for (_, stop) in stops.iter_mut().filter(|it| it.1.timed.is_some()) {
            stop.came_before_s[1] = after_last_s.min(stop.came_before_s[0]);
        }
        if let Some(doorway) = Doorway::of(car, record, spec) {
            doorway.recount(&mut stops);
        }
    }
    entries
}

/// How long a car's doors stand open for people.
struct Doorway {
    /// For one who gets in, and for one who gets out. Many lifts allow longer for the first.
    one_in_s: f64,
    one_out_s: f64,
    each_more_s: f64,
    capacity: f64,
}

impl Doorway {
    /// Nothing for a car that weighs, or whose doors tell nothing.
    fn of(car: CarId, record: &Record, spec: &CarSpec) -> Option<Self> {
        if spec.weighs || spec.doors.transfer_s <= 0.0 {
            return None;
        }
        let building = &record.building;
        let is_alike = |other: CarId| building.car(other).is_like(building.car(car));
        let for_one_s = |is_wanted: fn(&SeenStop) -> bool| {
            let alike = record.stops.iter().filter(|stop| is_alike(stop.car) && is_wanted(stop));
            open_for_one_s(alike, building)
        };
        let (one_in_s, one_out_s) =
            (for_one_s(|stop| stop.people_out == 0.0), for_one_s(|stop| stop.people_in == 0.0));
        Some(Self {
            one_in_s: one_in_s.or(one_out_s)?,
            one_out_s: one_out_s.or(one_in_s)?,
            each_more_s: spec.doors.transfer_s,
            capacity: spec.capacity.into(),
        })
    }

    /// Goes through one car's stops in order. Each comes with whether it is at an entrance.
    fn recount(&self, stops: &mut [(bool, &mut Stop)]) {
        // Those who got in since the car was last empty, less those who got out.
        let (mut aboard, mut loaded_at) = (0.0, None::<usize>);
        for place in 0..stops.len() {
            let (is_entrance, stop) = &stops[place];
            let calls_left = stop.bound_for.iter().filter(|to| !stop.pressed.contains(to)).count();
            let (people_out, people_in) = self.count(stop, *is_entrance, aboard, calls_left);
            let loads_at_entrance = *is_entrance && people_in > 0.0;
            aboard -= people_out;
            if calls_left == 0 {
                if let Some(loaded_at) = loaded_at.take() {
                    let loading = &mut *stops[loaded_at].1;
                    let people = (loading.people_in - aboard).max(least_in(loading));
                    loading.people_in = people.min(self.capacity);
                }
                aboard = 0.0;
            }
            aboard += people_in;
            loaded_at = loads_at_entrance.then_some(place).or(loaded_at);
            let stop = &mut *stops[place].1;
            (stop.people_out, stop.people_in) = (people_out, people_in);
        }
        for (_, stop) in stops {
            stop.is_full |= stop.people_in >= self.capacity;
        }
    }

    /// How many got out, and how many in, at a stop after which so many of its earlier calls are left.
    fn count(&self, stop: &Stop, is_entrance: bool, aboard: f64, calls_left: usize) -> (f64, f64) {
        let guess = (stop.people_out, stop.people_in);
        let Some(open_s) = stop.timed.as_ref().and_then(|timed| timed.open_s) else { return guess };
        let has_boarding = stop.people_in > 0.0;
        let one_s = if has_boarding { self.one_in_s } else { self.one_out_s };
        let passed = (1.0 + (open_s - one_s) / self.each_more_s).round().max(1.0);
        let least_in = if has_boarding { least_in(stop) } else { 0.0 };
        let most_out = (passed - least_in).max(1.0);
        let people_out = match () {
            () if passed > self.capacity && !is_entrance => return guess,
            () if stop.people_out == 0.0 => 0.0,
            () if has_boarding || is_entrance => {
                (aboard / (calls_left + 1) as f64).round().max(1.0).min(most_out)
            }
            () if calls_left == 0 => most_out.min(aboard.max(1.0)).min(MOST_LAST_OUT),
            () => most_out,
        };
        let people_in = (passed - people_out).max(least_in).min(self.capacity);
        (people_out, if has_boarding { people_in } else { 0.0 })
    }
}

/// The fewest who can have got in, where anyone did.
fn least_in(stop: &Stop) -> f64 {
    stop.pressed.len().max(1) as f64
}
