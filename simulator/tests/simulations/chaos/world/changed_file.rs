//! A short run of the controller on a building file that someone has changed. No car joins it.

use std::sync::Arc;

use hoistway_group::{Driver, GroupSetup};
use hoistway_model::{Building, CarBank, CarSpec, Keypads, Landing, LandingSet, Time};
use rand::RngExt;
use rand_pcg::Pcg64;

use super::World;

impl World {
    /// It ends with the controller down.
    pub(super) fn start_on_changed_file(&mut self, now: Time) {
        self.kill_controller(now);
        let Some(building) = changed(&self.building, &mut self.rng) else { return };
        let Some(store) = self.storage.start(now) else { return };
        let (epoch, first_id) = (store.epoch(), store.first_id());
        let setup = GroupSetup {
            epoch,
            first_id,
            is_alone: true,
            time_scale: 1.0,
            heartbeats: true,
            is_watching: false,
        };
        let mut driver = Driver::new(Arc::new(building), &self.settings, setup, now);
        driver.restore(&mut (store, now.0), now);
        self.storage.write_at_once(now);

        let has_alert = self.storage.has_alert();
        if self.storage.has_read {
            self.checks.check_start(&driver.group, &self.building, has_alert, now);
        }
        self.checks.change_building();
        self.kill_controller(now);
    }
}

/// The building with one floor or one car removed or renamed, if that is still a building.
fn changed(building: &Building, rng: &mut Pcg64) -> Option<Building> {
    let (mut layout, mut cars) = (building.layout().clone(), building.cars().to_vec());
    let (floor, car) = (rng.random_range(0..layout.labels.len()), rng.random_range(0..cars.len()));
    let mut kept = Vec::from_iter(building.landings());
    match rng.random_range(0..4) {
        0 => layout.labels[floor].push('x'),
        1 => cars[car].id.push('x'),
        2 => drop(cars.remove(car)),
        _ => drop((kept.remove(floor), layout.labels.remove(floor), layout.levels_m.remove(floor))),
    }
    let moved = |old: Landing| kept.iter().position(|&it| it == old).map(|new| Landing(new as u8));
    let all_moved = |old: LandingSet| old.iter().filter_map(moved).collect();
    layout.entrances = layout.entrances.iter().copied().map(moved).collect::<Option<_>>()?;
    let bank = |CarSpec { id, capacity, serves, weighs, motion, doors, .. }| CarBank {
        ids: vec![id],
        capacity,
        serves: all_moved(serves),
        weighs,
        motion,
        doors,
    };
    let keypads =
        Keypads { landings: all_moved(building.keypads().landings), ..building.keypads() };
    Building::new(layout, &Vec::from_iter(cars.into_iter().map(bank)))
        .ok()?
        .with_keypads(keypads)
        .ok()
}
