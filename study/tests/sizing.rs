//! What must hold of a sizing, in buildings drawn at random.
#![cfg(test)]

use hoistway_dispatch::{Kind, Settings};
use hoistway_model::{BuildingFile, Use};
use hoistway_study::size::{Assessment, Brief, Criteria, Grid, Method};
use rand::{RngExt, SeedableRng, seq::IndexedRandom};
use rand_pcg::Pcg64;

/// An office that three cars or so will just serve.
struct Office {
    floors: u32,
    people_on_a_floor: u32,
    speed_m_s: f64,
}

impl Office {
    fn draw(rng: &mut Pcg64) -> Self {
        let speed_m_s = *[1.0, 1.6, 2.5].choose(rng).unwrap();
        Self {
            floors: rng.random_range(3..=9),
            people_on_a_floor: rng.random_range(20..=60),
            speed_m_s,
        }
    }

    /// `basements` and `their_people` begin the lists of floors and of people.
    fn text(&self, [basements, their_people, entrances]: [&str; 3]) -> String {
        let Self { floors, people_on_a_floor, speed_m_s } = self;
        format!(
            "[building]
            name = 'office'
            floors = [{basements} 'G', '1..{floors}']
            floor_height_m = 3.6
            population = {{ {their_people} '1..{floors}' = {people_on_a_floor} }}
            {entrances}

            [[cars]]
            ids = ['A']
            capacity = 10
            motion = {{ speed_m_s = {speed_m_s}, acceleration_m_s2 = 0.8, jerk_m_s3 = 1.0 }}
            doors = {{ open_s = 2.2, close_s = 3.2, dwell_s = 2.0, transfer_s = 1.2 }}"
        )
    }
}

const NO_BASEMENT: [&str; 3] = [""; 3];
const BASEMENTS: [[&str; 3]; 4] = [
    ["'B1',", "", "entrances = ['G']"],
    ["'B1',", "B1 = 40,", "entrances = ['G']"],
    ["'B1',", "", "entrances = ['G', 'B1']"],
    ["'B2', 'B1',", "B1 = 9,", "entrances = ['G', 'B2']\nentrance_share = { G = 60, B2 = 40 }"],
];

fn size(text: &str, cars: &str, keypads: &[&str], criteria: Criteria) -> Vec<Assessment> {
    let file = BuildingFile::parse("b.toml", text.as_bytes()).unwrap();
    let keypads = keypads.iter().map(|choice| choice.parse().unwrap()).collect();
    let grid = Grid { cars: vec![cars.parse().unwrap()], keypads, ..Grid::default() };
    let settings = Settings { dispatcher: Kind::Eta, ..Settings::default() };
    let brief = Brief::new(&file, &grid, criteria, Method { minutes: 30, runs: 2, settings });
    brief.unwrap().answer(&|_| {}).unwrap().designs
}

#[test]
fn adding_designs_changes_no_other_designs_verdict() {
    let mut held_back_by_calculation = 0;
    for seed in 0..12 {
        let rng = &mut Pcg64::seed_from_u64(seed);
        let below = *[NO_BASEMENT, *BASEMENTS.choose(rng).unwrap()].choose(rng).unwrap();
        let (text, criteria) = (Office::draw(rng).text(below), Criteria::of(Use::Office));
        for among_others in size(&text, "2..4", &["none", "entrances", "all"], criteria.clone()) {
            let (cars, keypads) =
                (among_others.design.cars.to_string(), &among_others.design.keypads);
            let alone = &size(&text, &cars, &[keypads], criteria.clone())[0];
            let judged = |it: &Assessment| (it.verdict, it.uncertain, it.shortfalls.clone());
            assert_eq!(judged(alone), judged(&among_others), "seed {seed}: {}", alone.design);
            let by_calculation = |it: &String| it.starts_with("By calculation");
            held_back_by_calculation +=
                usize::from(!alone.passes && alone.shortfalls.iter().all(by_calculation));
        }
    }
    assert!(held_back_by_calculation >= 3, "{held_back_by_calculation}");
}

#[test]
fn adding_a_basement_never_lets_a_design_pass_a_calculation_that_it_failed() {
    let calculation_alone = || Criteria { simulations: Vec::new(), ..Criteria::of(Use::Office) };
    let fails = |it: &Assessment| it.shortfalls.iter().any(|it| it.starts_with("By calculation"));
    let mut failures = 0;
    for seed in 0..200 {
        let office = Office::draw(&mut Pcg64::seed_from_u64(seed));
        let designs = |below| size(&office.text(below), "1..6", &[], calculation_alone());
        let plain = designs(NO_BASEMENT);
        for below in BASEMENTS {
            for (_, deeper) in plain.iter().zip(designs(below)).filter(|it| fails(it.0)) {
                assert!(fails(&deeper) && !deeper.passes, "seed {seed}: {below:?}");
                failures += 1;
            }
        }
    }
    assert!(failures > 1000, "{failures}");
}
