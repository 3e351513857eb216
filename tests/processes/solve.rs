//! `solve`, on the examples of the paper.

use serde_json::{Value, json};

use crate::harness::{Files, run};

const PATH: &str = "examples/buildings/worked-example.toml";
const WORKED_EXAMPLE: &str = include_str!("../../examples/buildings/worked-example.toml");

fn solve(path: &str, flags: &str) -> Value {
    run(&format!("solve {path} --json {flags}")).json()
}

fn with_snapshot(files: &Files, snapshot: &str) -> String {
    let (building, _) = WORKED_EXAMPLE.split_once("[snapshot]").unwrap();
    files.write("snapshot.toml", &format!("{building}[snapshot]\n{snapshot}"))
}

#[test]
fn the_worked_example_gives_the_six_arrival_times() {
    for (dispatcher, [seven, four, two]) in
        [("sweep", [29.0, 42.0, 20.0]), ("collective", [17.0, 30.0, 14.0])]
    {
        let expected = json!([
            {"floor": "2", "direction": "up", "car": "2", "arrival_s": two},
            {"floor": "7", "direction": "down", "car": "1", "arrival_s": seven},
            {"floor": "4", "direction": "down", "car": "1", "arrival_s": four},
        ]);
        assert_eq!(solve(PATH, &format!("--dispatcher {dispatcher}"))["calls"], expected);
    }
}

#[test]
fn a_plan_lists_each_action_with_its_cost() {
    let plan = solve(PATH, "--dispatcher sweep")["cars"][1]["plan"].take();
    let steps = plan.as_array().unwrap().iter();
    let steps = steps.map(|s| format!("{} {} {}", s["action"], s["floor"], s["duration_s"]));
    assert_eq!(
        steps.collect::<Vec<_>>().join(", ").replace('"', ""),
        "move 1 6.0, stop 1 4.0, unload 1 0.0, move 0 3.0, move 2 7.0, stop 2 4.0, load 2 0.0"
    );
    let text = run(&format!("solve {PATH} --dispatcher sweep")).succeeded();
    assert!(text.contains("00001001000") && text.contains("Car 2, 24.0 s in all"), "{text}");
}

#[test]
fn cost_is_one_function_whichever_dispatcher_is_asked_and_exact_is_never_beaten() {
    for objective in ["wait", "span"] {
        let ask = |name| solve(PATH, &format!("--dispatcher {name} --objective {objective}"));
        let exact = ask("exact");
        for name in ["ga", "sa", "eta", "nearest", "collective"] {
            let other = ask(name);
            assert!(other["cost"].as_f64() >= exact["cost"].as_f64(), "{name}");
            assert!(other["calls"] != exact["calls"] || other["cost"] == exact["cost"], "{name}");
        }
        assert_eq!([&ask("ga")["cost"], &ask("sa")["cost"]], [&exact["cost"]; 2]);
    }
}

#[test]
fn a_snapshot_that_cannot_be_solved_is_refused_by_its_key() {
    let files = Files::new();
    let every_button = "up = [0, 1, 2, 3, 4, 5, 6, 7, 8]\ndown = [1, 2, 3, 4, 5, 6, 7, 8]";
    for (snapshot, cause) in [
        (every_button, "up to 16 calls"),
        ("up = [10]", "snapshot.up: cannot go up"),
        ("down = [11]", "snapshot.down: no floor \"11\""),
        ("upp = [1]", "upp"),
        ("cars = [{ id = 3, floor = 1 }]", "no car \"3\""),
        ("cars = [{ id = 1, floor = 1 }, { id = 1, floor = 2 }]", "listed twice"),
        ("cars = [{ id = 1, floor = 1, direction = 'left' }]", "up, down or idle"),
    ] {
        run(&format!("solve {} --dispatcher exact", with_snapshot(&files, snapshot)))
            .refused(cause);
    }
    run("solve office").refused("no [snapshot]");
}

#[test]
fn a_snapshot_with_no_calls_costs_nothing() {
    let files = Files::new();
    let path = with_snapshot(&files, "cars = [{ id = 1, floor = 4, direction = 'idle' }]");
    let solution = solve(&path, "");
    assert_eq!((&solution["cost"], &solution["calls"]), (&json!(0.0), &json!([])));
}

#[test]
fn a_pasted_file_with_no_break_spaces_reads_the_same_and_a_quoted_number_is_explained() {
    let files = Files::new();
    let pasted = files.write("pasted.toml", &WORKED_EXAMPLE.replace(" = ", "\u{a0}=\u{a0}"));
    assert_eq!(solve(&pasted, ""), solve(PATH, ""));
    let quoted = files.write("quoted.toml", &WORKED_EXAMPLE.replace("= 8", "= '8'"));
    run(&format!("solve {quoted}")).refused("a whole number, without quotes");
}
