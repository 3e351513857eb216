//! The classical up-peak calculation, after the method of ISO 8100-32 and CIBSE Guide D.
//!
//! Everyone comes in by the main entrance. Each car fills there, lets its people out on the way
//! up, and comes back empty.

use hoistway_model::{Building, ByFloor, CarSpec, Floor, Motion};
use hoistway_passengers::{FIVE_MINUTES_S, homes};
use serde::Serialize;

use crate::Refusal;

/// The figures for one number of people a trip.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct UpPeak {
    /// The people in each car as it leaves the entrance.
    pub people_a_trip: f64,
    /// The probable stops above the entrance.
    pub stops: f64,
    /// The probable highest floor, counted from the entrance.
    pub highest_floor: f64,
    /// From the entrance and back.
    pub round_trip_s: f64,
    /// Between two cars at the entrance.
    pub interval_s: f64,
    /// The handling capacity.
    pub people_per_5_min: f64,
}

/// A building, as the formula sees it. Every car is taken to be like the first.
#[derive(Clone, Debug)]
pub struct Calculation {
    /// From the floor above the entrance to the highest one where people belong.
    floors: Vec<UpperFloor>,
    cars: f64,
    /// What each stop adds to the time at full speed.
    stop_s: f64,
    /// What the two changes of direction add.
    turns_s: f64,
    transfer_s: f64,
}

#[derive(Clone, Copy, Debug)]
struct UpperFloor {
    /// Of the people.
    share: f64,
    /// From the floor below, at full speed.
    cruise_s: f64,
}

impl Calculation {
    /// It needs people above the main entrance, whom the first car can take there.
    pub fn new(building: &Building) -> Result<Self, Refusal> {
        let (car, entrance) = (&building.cars()[0], building.main_entrance());
        let is_reached =
            |floor| floor > entrance && [entrance, floor].iter().all(|&it| car.serves.contains(it));
        let mut homes = homes(building);
        homes.retain(|&(floor, people)| people > 0.0 && is_reached(floor));
        let (Some(&(lowest, _)), Some(&(highest, _))) = (homes.first(), homes.last()) else {
            return Err(Refusal(format!(
                "there is no up-peak to calculate: car {:?} takes nobody up from the main entrance {:?}",
                car.id,
                building.label(entrance)
            )));
        };
        let everyone: f64 = homes.iter().map(|home| home.1).sum();
        let height_m = |from: u8, to: u8| {
            let level_m = |at| building.layout().levels_m.get(usize::from(at)).copied();
            level_m(to).zip(level_m(from)).map_or(0.0, |(to, from)| to - from)
        };
        let upper_floor = |at: u8| UpperFloor {
            share: homes.iter().find(|it| it.0 == Floor(at)).map_or(0.0, |it| it.1 / everyone),
            cruise_s: cruise_s(car, height_m(at - 1, at)),
        };
        // Cars stop among the occupied floors, so a tall lobby is no part of the usual flight.
        let first = lowest.0.min(highest.0 - 1);
        let floor_m = height_m(first, highest.0) / f64::from(highest.0 - first);
        let flight_s = car.motion.flight(1, floor_m).arrive_s + car.motion.delay_s(false);
        Ok(Self {
            floors: (entrance.0 + 1..=highest.0).map(upper_floor).collect(),
            cars: building.cars().len() as f64,
            stop_s: flight_s + car.doors.cycle_s() - car.doors.pre_open_s - cruise_s(car, floor_m),
            turns_s: 2.0 * (car.motion.delay_s(true) - car.motion.delay_s(false)),
            transfer_s: car.doors.transfer_s,
        })
    }

    /// With so many people in each car.
    pub fn with_load(&self, people_a_trip: f64) -> UpPeak {
        let (mut stops, mut highest_floor, mut climb_s, mut below) = (0.0, 0.0, 0.0, 0.0_f64);
        for UpperFloor { share, cruise_s } in &self.floors {
            let gets_this_high = 1.0 - below.powf(people_a_trip);
            stops += 1.0 - (1.0 - share).powf(people_a_trip);
            highest_floor += gets_this_high;
            climb_s += gets_this_high * cruise_s;
            below += share;
        }
        let standing_s = (stops + 1.0) * self.stop_s + 2.0 * people_a_trip * self.transfer_s;
        let round_trip_s = 2.0 * climb_s + self.turns_s + standing_s;
        let interval_s = round_trip_s / self.cars;
        let people_per_5_min = FIVE_MINUTES_S * people_a_trip / interval_s;
        UpPeak { people_a_trip, stops, highest_floor, round_trip_s, interval_s, people_per_5_min }
    }

    /// With the least load, from one person to `most_a_trip`, that carries so many in five minutes.
    pub fn for_demand(&self, people_per_5_min: f64, most_a_trip: f64) -> UpPeak {
        let (mut low, mut high) = (most_a_trip.min(1.0), most_a_trip);
        while high - low > 1e-6 {
            let load = (low + high) / 2.0;
            let is_enough = self.with_load(load).people_per_5_min >= people_per_5_min;
            (low, high) = if is_enough { (low, load) } else { (load, high) };
        }
        self.with_load(high)
    }
}

/// What the building has that the calculation does not allow for.
pub fn exceptions(building: &Building) -> Vec<&'static str> {
    let (people, main, homes) = (building.occupancy(), building.main_entrance(), homes(building));
    let has = |numbers: &ByFloor, floor| numbers.iter().any(|it| it.0 == floor && it.1 > 0.0);
    let is_way_in = |floor| {
        building.is_entrance(floor)
            && (people.entrance_share.is_empty() || has(&people.entrance_share, floor))
    };
    let is_used =
        |floor| is_way_in(floor) || has(&homes, floor) || has(&people.amenity_share, floor);
    let is_cut_off = |floor| has(&people.population, floor) && !building.connects(main, floor);
    let found = [
        (building.has_keypads(), "keypads"),
        (building.floors().any(|floor| floor != main && is_way_in(floor)), "several entrances"),
        (building.served().iter().any(|floor| floor < main && is_used(floor)), "basements"),
        (building.floors().any(is_cut_off), "people whom no car serves"),
        (!building.has_like_cars(), "unlike cars"),
    ];
    found.into_iter().filter_map(|(has, what)| has.then_some(what)).collect()
}

/// The time to pass one floor of this height.
fn cruise_s(car: &CarSpec, height_m: f64) -> f64 {
    match car.motion {
        Motion::JerkLimited { speed_m_s, .. } => height_m / speed_m_s,
        Motion::Simple { floor_s, .. } => floor_s,
    }
}
