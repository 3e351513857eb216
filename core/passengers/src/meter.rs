//! Follows the cars of a run, and adds up their energy and their trips from the lobby.

use std::sync::Arc;

use hoistway_model::{Building, CarId, CarState, Direction, Level, Time};

/// Stands in where the building gives no heights.
pub(crate) const USUAL_FLOOR_HEIGHT_M: f64 = 3.5;

/// What the cars of one run have done so far.
#[derive(Clone, Debug)]
pub struct Meter {
    pub(crate) building: Arc<Building>,
    cars: Vec<Option<MeteredCar>>,
    pub(crate) travel_wh: f64,
    /// The time of the latest state.
    pub(crate) until: Time,
    /// Of the cars that have left the main entrance with riders, going up.
    pub(crate) departures: Departures,
}

#[derive(Clone, Copy, Debug)]
struct MeteredCar {
    level: Level,
    is_travelling: bool,
    left_lobby: Option<Time>,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Departures {
    latest: Option<Time>,
    pub(crate) intervals_s: Mean,
    pub(crate) round_trips_s: Mean,
    pub(crate) people: Mean,
    pub(crate) load_percent: Mean,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Mean {
    sum: f64,
    count: u64,
}

impl Mean {
    fn add(&mut self, value: Option<f64>) {
        (self.sum, self.count) =
            (self.sum + value.unwrap_or(0.0), self.count + u64::from(value.is_some()));
    }

    /// The mean of all their values together, if there are any.
    pub(crate) fn pooled(means: impl Iterator<Item = Self>) -> Option<f64> {
        let (sum, count) = means.fold((0.0, 0), |all, it| (all.0 + it.sum, all.1 + it.count));
        (count > 0).then(|| sum / count as f64)
    }
}

impl Meter {
    /// A meter at time 0.
    pub fn new(building: Arc<Building>) -> Self {
        Self {
            cars: vec![None; building.cars().len()],
            building,
            travel_wh: 0.0,
            until: Time(0.0),
            departures: Departures::default(),
        }
    }

    /// Takes in a car's next state, and how many people are in it.
    #[inline]
    pub fn see(&mut self, id: CarId, state: &CarState, aboard: u32, now: Time) {
        let (level, way) = (state.next_level, state.travelling());
        let car = self.cars[id.index()].get_or_insert(MeteredCar {
            level,
            is_travelling: way.is_some(),
            left_lobby: None,
        });
        let (from, was_travelling) = (
            std::mem::replace(&mut car.level, level),
            std::mem::replace(&mut car.is_travelling, way.is_some()),
        );
        self.until = self.until.max(now);
        if from != level {
            let level_m = |at: Level| {
                self.building.height_m(at).unwrap_or(f64::from(at.0) * USUAL_FLOOR_HEIGHT_M)
            };
            self.travel_wh += self.building.lifting_wh(id, aboard, level_m(level) - level_m(from));
        }
        if way.is_none() || was_travelling {
            return;
        }
        self.travel_wh += self.building.energy().start_wh;
        let spec = self.building.car(id);
        if spec.openings.faces(from, self.building.main_entrance())
            && way == Some(Direction::Up)
            && aboard > 0
        {
            let Departures { latest, intervals_s, round_trips_s, people, load_percent } =
                &mut self.departures;
            intervals_s.add(latest.replace(now).map(|before| now - before));
            round_trips_s.add(car.left_lobby.replace(now).map(|before| now - before));
            people.add(Some(aboard.into()));
            load_percent.add(Some(100.0 * f64::from(aboard) / f64::from(spec.capacity)));
        }
    }

    /// What the cars have drawn just by being switched on, from then until now.
    pub(crate) fn idle_wh(&self, since: Time) -> f64 {
        self.building.energy().idle_w
            * self.building.cars().len() as f64
            * (self.until - since).max(0.0)
            / 3600.0
    }
}

#[cfg(test)]
mod tests {
    use hoistway_model::{BUILT_IN, BuildingFile};

    use super::*;

    const A: CarId = CarId(0);
    /// A drive that loses nothing.
    const IDEAL: &str =
        "[energy]\nefficiency_percent = 100\nregeneration_percent = 100\nstart_wh = 0";

    fn office(more: &str) -> Arc<Building> {
        BuildingFile::parse("office", format!("{}{more}", BUILT_IN[0].1).as_bytes())
            .unwrap()
            .building
    }

    /// Car A flies from G to each floor in turn, with so many people. A flight takes a minute.
    fn fly(building: &Arc<Building>, flights: &[(u8, u32)]) -> Meter {
        let (mut meter, mut at, mut now) = (Meter::new(building.clone()), Level(0), Time(0.0));
        meter.see(A, &CarState::idle_at(at), 0, now);
        for &(to, people) in flights {
            let moving = at.towards(Level(to));
            at = Level(to);
            meter.see(A, &CarState { moving, ..CarState::idle_at(at) }, people, now);
            now = now + 60.0;
            meter.see(A, &CarState::idle_at(at), people, now);
        }
        meter
    }

    #[test]
    fn an_empty_round_trip_takes_what_the_certificates_of_gearless_lifts_show() {
        for (name, _) in BUILT_IN {
            let building = BuildingFile::open(name.as_ref()).unwrap().building;
            let top = building.landing_count() - 1;
            let travel_wh = fly(&building, &[(top as u8, 0), (0, 0)]).travel_wh;
            let kg_m = building.rated_load_kg(A) * 2.0 * building.layout().levels_m[top];
            let mwh_per_kg_m = 1e3 * travel_wh / kg_m;
            assert!((0.37..=0.54).contains(&mwh_per_kg_m), "{name}: {mwh_per_kg_m}");
        }
    }

    #[test]
    fn an_empty_car_gives_energy_going_up_and_takes_more_going_down() {
        let building = office("");
        let up_wh = fly(&building, &[(15, 0)]).travel_wh;
        let down_wh = fly(&building, &[(15, 0), (0, 0)]).travel_wh - up_wh;
        assert!(up_wh < 0.0 && down_wh > -up_wh, "{up_wh} and {down_wh}");
    }

    #[test]
    fn with_no_losses_a_round_trip_takes_just_the_work_of_lifting_those_who_stay_up() {
        let building = office(IDEAL);
        assert!(fly(&building, &[(9, 12), (3, 12), (0, 12)]).travel_wh.abs() < 1e-9);
        let lifted_wh = 10.0 * 75.0 * 9.81 * 60.0 / 3600.0;
        assert!((fly(&building, &[(15, 10), (0, 0)]).travel_wh - lifted_wh).abs() < 1e-9);
    }

    #[test]
    fn no_round_trip_gives_more_than_its_people_lose_in_height() {
        let building = office("");
        for (up, down) in (0..=17).flat_map(|up| (0..=17).map(move |down| (up, down))) {
            let lifted_wh = (f64::from(up) - f64::from(down)) * 75.0 * 9.81 * 60.0 / 3600.0;
            assert!(fly(&building, &[(15, up), (0, down)]).travel_wh > lifted_wh);
        }
    }

    #[test]
    fn a_balanced_car_pays_only_for_its_starts_and_every_car_for_its_time() {
        let meter = fly(&office("rated_load_kg = 1500"), &[(15, 9), (2, 9)]);
        assert_eq!((meter.travel_wh, meter.idle_wh(Time(60.0))), (2.0 * 3.0, 6.0 * 200.0 / 60.0));
    }

    #[test]
    fn only_a_car_that_leaves_the_lobby_with_riders_counts_as_a_departure() {
        let trips = [(5, 17), (9, 3), (0, 0), (4, 0), (0, 0), (7, 1), (0, 0)];
        let Departures { round_trips_s, people, .. } = fly(&office(""), &trips).departures;
        assert_eq!(
            [round_trips_s, people].map(|it| Mean::pooled([it].into_iter())),
            [Some(300.0), Some(9.0)]
        );
    }
}
