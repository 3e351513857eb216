//! Draws which cars are behind a gateway, and a map for them.

use std::fmt::Write;

use hoistway_gateway::Map;
use hoistway_model::{Building, CarSpec};
use rand::RngExt;
use rand_pcg::Pcg64;

/// Doors that are open for less than this would be missed by most polls.
const LEAST_OPEN_S: f64 = 2.0;
const WAYS: &str = r#"values = { 0 = "none", 1 = "up", 2 = "down" }"#;

/// A map, and for each of its cars whether it lacks a lantern, or a signal that its doors are closing.
pub(super) struct Wiring {
    pub(super) map: Map,
    pub(super) is_vague: Vec<bool>,
}

/// Nothing if no car is drawn. Where there are keypads, the cars have every signal.
pub(super) fn draw(building: &Building, rng: &mut Pcg64) -> Option<Wiring> {
    let share = [0.5, 1.0, 1.0][rng.random_range(0..3)];
    let chance_of_lack = if building.has_keypads() { 0.0 } else { 0.3 };
    let (mut text, mut is_vague) =
        (format!("poll_ms = {}\n", rng.random_range(200..600)), Vec::new());
    for (car, unit) in building.cars().iter().zip(1..) {
        if car.doors.open_s + car.doors.dwell_s >= LEAST_OPEN_S && rng.random_bool(share) {
            let lacks = [(); 4].map(|()| rng.random_bool(chance_of_lack));
            text += &car_table(car, unit, lacks, rng);
            is_vague.push(lacks[0] || lacks[1]);
        }
    }
    text += r#"[landings]
        device = "tcp://site:502/99"
        up_buttons = { input = 0 }
        down_buttons = { input = 2 }
        up_lamps = { coil = 0 }
        down_lamps = { holding = 0, bit = 3 }
        heartbeat = { holding = 9 }"#;
    (!is_vague.is_empty())
        .then(|| Wiring { map: Map::parse("drawn", text.as_bytes()).unwrap(), is_vague })
}

fn car_table(car: &CarSpec, unit: u8, lacks: [bool; 4], rng: &mut Pcg64) -> String {
    let [no_lantern, no_closing, no_car_calls, no_car_buttons] = lacks;
    let mut text = format!("[[cars]]\nid = \"{}\"\ndevice = \"tcp://site:502/{unit}\"\n", car.id);
    let mut add = |is_there: bool, key: &str, forms: &[&str]| {
        if is_there {
            writeln!(text, "{key} = {{ {} }}", forms[rng.random_range(0..forms.len())]).unwrap();
        }
    };
    let moving = if no_closing { "" } else { r#", 2 = "opening", 3 = "closing""# };
    add(true, "floor", &["input = 0, lowest = 1", "input = 0, lowest = -2", "input = 8, bit = 0"]);
    add(true, "moving", &[&format!("input = 1, {WAYS}")]);
    add(!no_lantern, "lantern", &[&format!("input = 2, {WAYS}")]);
    add(
        true,
        "doors",
        &[&format!(r#"input = 3, values = {{ 0 = "closed", 1 = "open"{moving} }}"#)],
    );
    add(car.weighs, "load", &["input = 4, rated = 1000"]);
    add(true, "full", &["input = 5, bit = 0"]);
    add(true, "fire", &["input = 5, bit = 1, values = { 0 = true }"]);
    add(true, "inspection", &["input = 5, bit = 2"]);
    add(!no_car_calls, "car_calls", &["input = 6"]);
    add(true, "give_up_call", &["coil = 0", "holding = 0, lowest = 1"]);
    add(true, "give_down_call", &["coil = 100", "holding = 1, lowest = 0, idle = 255"]);
    add(!no_car_buttons, "give_car_call", &["holding = 2, lowest = 1", "holding = 4, bit = 0"]);
    text
}
