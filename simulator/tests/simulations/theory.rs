//! The simulator against the classical round-trip formula of lift traffic design.

use hoistway_dispatch::{Kind, Settings};
use hoistway_model::{BuildingFile, Level, Time};
use hoistway_passengers::{Pattern, Traffic};
use hoistway_simulator::{Event, observe};

/// The car reaches its full speed within one floor.
const BUILDING: &str = r#"
building = { name = "classical", floors = ["0..12"], floor_height_m = 4.0 }

[[cars]]
ids = ["A"]
capacity = 10
motion = { speed_m_s = 1.5, acceleration_m_s2 = 1.0, jerk_m_s3 = 1.5, start_delay_s = 0.5 }
doors = { open_s = 2.0, close_s = 3.0, dwell_s = 2.0, transfer_s = 1.2 }
"#;

#[test]
fn full_cars_in_up_peak_take_the_classical_round_trip() {
    let building = BuildingFile::parse("classical", BUILDING.as_bytes()).unwrap().building;
    let trips = Traffic::steady(Pattern::Up.mix(), 10_000.0, 1.0).generate(&building, 1).unwrap();
    let (mut departures, mut at) = (Vec::new(), Level(0));
    let mut follow = |event: Event<'_>, now: Time| {
        if let Event::State(_, state) = event
            && std::mem::replace(&mut at, state.next_level) == Level(0)
            && at != Level(0)
            && state.full
        {
            departures.push(now);
        }
    };
    let settings = Settings { dispatcher: Kind::Collective, ..Settings::default() };
    observe(building, &settings, trips, &mut follow);
    assert!(departures.len() > 150);
    let simulated_s =
        (departures[departures.len() - 1] - departures[0]) / (departures.len() - 1) as f64;

    let (n, p, tv, tp) = (12.0_f64, 10, 4.0 / 1.5, 1.2);
    let one_floor_s = tv + 1.5 / 1.0 + 1.0 / 1.5;
    let ts = one_floor_s - tv + 0.5 + 2.0 + 2.0 + 3.0;
    let stops = n * (1.0 - (1.0 - 1.0 / n).powi(p));
    let highest = n - (1..12).map(|i| (f64::from(i) / n).powi(p)).sum::<f64>();
    let classical_s = 2.0 * highest * tv + (stops + 1.0) * ts + 2.0 * f64::from(p) * tp;
    println!("simulated {simulated_s:.1} s, classical {classical_s:.1} s");
    assert!((simulated_s / classical_s - 1.0).abs() < 0.02, "{simulated_s} against {classical_s}");
}
