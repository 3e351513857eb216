//! `calculate` and `size`, and the figures and pages that go with them.

use std::fs;

use serde_json::{Value, json};

use crate::harness::{ANNEX, Files, Process, hoistway, run};

const FLATS: &str = include_str!("../../examples/buildings/flats.toml");
const CASES: &str = "tests/fixtures/sizing";
const QUICK: &str = "--minutes 40 --dispatcher eta";

fn size(flags: &str) -> Value {
    run(&format!("size --building flats {QUICK} {flags} --json")).json()
}

fn column(answer: &Value, key: &str) -> Value {
    answer["designs"].as_array().unwrap().iter().map(|design| design[key].clone()).collect()
}

#[test]
fn calculate_takes_its_load_from_the_capacity_and_says_when_it_does_not_apply() {
    let usual = run("calculate --building flats --json").json();
    assert_eq!(
        [&usual["people_a_trip"], &usual["applies"], &usual["warnings"]],
        [&json!(11.2), &json!(true), &json!([])]
    );
    let one = run("calculate --building flats --load 1 --json").json();
    assert!((one["highest_floor"].as_f64().unwrap() - 6.0).abs() < 1e-9, "{one}");

    run("calculate --building flats --load 18").refused("a car of 1275 kg may carry");

    let files = Files::new();
    let building = files.write("a.toml", &FLATS.replace("use =", "keypads = 'all'\nuse ="));
    let text = run(&format!("calculate --building {building}")).succeeded();
    assert!(text.contains("does not apply to a group with keypads"), "{text}");
}

#[test]
fn the_least_design_that_passes_is_recommended() {
    let answer = size("--cars 1,3,5 --capacity 13,8");
    assert_eq!(column(&answer, "cars"), json!([1, 1, 3, 3, 5, 5]));
    assert_eq!(column(&answer, "passes"), json!([false, false, true, true, true, true]));
    assert_eq!((&answer["recommended"], &answer["designs"][2]["capacity"]), (&json!(2), &json!(8)));
    assert_eq!(answer["designs"][5]["verdict"], "oversized");
    let further = &answer["designs"][2]["simulations"][0]["further"];
    assert_eq!([&further[0]["percent"], &further[1]["percent"]], [8.0, 9.0]);
}

#[test]
fn if_nothing_passes_it_says_what_falls_short() {
    let flags = "--cars 1..2 --criterion lunch:9%:5 --calculation off";
    assert_eq!(size(flags)["recommended"], json!(null));
    let text = run(&format!("size --building flats {QUICK} {flags}")).succeeded();
    for part in [
        "No design",
        "The nearest is 2 cars",
        "In lunch traffic at 9% its mean wait is",
        "limit is 5 s",
    ] {
        assert!(text.contains(part), "{part}: {text}");
    }
}

#[test]
fn the_calculation_judges_buttons_whether_or_not_keypads_are_tried_too() {
    let flags = "--cars 2..3 --calculation 6%:20";
    let text = run(&format!("size --building flats {QUICK} {flags}")).succeeded();
    assert!(
        text.contains("Recommended: 3 cars") && text.contains("By simulation alone, 2 cars"),
        "{text}"
    );

    let answer = size(&format!("{flags} --keypads all,none"));
    assert_eq!(column(&answer, "keypads"), json!(["none", "all", "none", "all"]));
    assert_eq!(column(&answer, "passes"), json!([false, true, true, true]));
    assert_eq!([&answer["recommended"], &answer["exceptions"]], [&json!(1), &json!(["keypads"])]);
    let text = run(&format!("size --building flats {QUICK} {flags} --keypads all")).succeeded();
    assert!(text.contains("keypads at the main entrance is judged by simulation alone"), "{text}");
}

#[test]
fn four_cars_with_buttons_fail_an_office_of_twelve_floors_whatever_else_it_has_or_is_tried() {
    let files = Files::new();
    let plain = fs::read_to_string(format!("{CASES}/old-12.toml")).unwrap();
    let basement = plain.replace("[\"G\", ", "['B', 'G', ").replace("[\"G\"]", "['G', 'B']");
    let on_a_slope = plain.replace("[\"G\"]", "['2', 'G']");
    let unused_first = basement.replace("['G', 'B']", "['B', 'G']\nentrance_share = { G = 100 }")
        + "serves = ['G..11']";
    let others = [&plain, &basement, &on_a_slope, &unused_first].map(|text| (text, ""));
    for (text, flags) in others.into_iter().chain([(&plain, "--keypads none,all")]) {
        let building = files.write("b.toml", text);
        let answer =
            run(&format!("size --building {building} --cars 4 {QUICK} {flags} --json")).json();
        let shortfall = answer["designs"][0]["shortfalls"][0].as_str().unwrap();
        assert!(shortfall.starts_with("By calculation"), "{flags}: {answer}");
    }
}

#[test]
fn the_bco_fails_a_design_for_its_waits() {
    let line =
        format!("size --building {CASES}/bco.toml --cars 3 --keypads all --walk-s 0 --bco --json");
    let answer = run(&line).json();
    let demands = answer["criteria"]["simulations"].as_array().unwrap().iter();
    assert_eq!(Vec::from_iter(demands.map(|it| &it["percent"])), [12.0, 13.0]);
    let shortfalls = answer["designs"][0]["shortfalls"].to_string();
    assert!(shortfalls.contains("its mean wait is"), "{answer}");
}

#[test]
fn the_cars_of_a_busy_shuttle_load_side_by_side() {
    let files = Files::new();
    let text = fs::read_to_string(format!("{CASES}/shuttle.toml")).unwrap();
    let building = files.write("b.toml", &text.replace("= 800", "= 2400"));
    let answer = run(&format!("size --building {building} --cars 9 --minutes 40 --json")).json();
    assert_eq!(answer["recommended"], 0, "{answer}");
}

#[test]
fn a_speed_is_recommended_only_if_the_travel_is_short_enough() {
    let speed = |flags: &str| {
        let line = format!("size --building {CASES}/shuttle.toml --cars 6 --speed 4,6 {QUICK}");
        let answer = run(&format!("{line} {flags} --json")).json();
        assert_eq!(column(&answer, "travel_s"), json!([45.0, 30.0]));
        column(&answer, "speed_m_s")[answer["recommended"].as_u64().unwrap() as usize].clone()
    };
    assert_eq!(["", "--travel-s 45", "--travel-s off"].map(speed), [6.0, 4.0, 4.0]);
}

#[test]
fn a_shuttle_is_calculated_with_its_real_flights_and_can_be_sized_for_an_office() {
    let round_trip_s = |flags: &str| {
        let line = format!("calculate --building {CASES}/shuttle.toml --load 16 {flags} --json");
        (10.0 * run(&line).json()["round_trip_s"].as_f64().unwrap()).round() / 10.0
    };
    assert_eq!(["", "--textbook"].map(round_trip_s), [103.9, 91.2]);
    let text =
        run(&format!("size --building {CASES}/shuttle.toml --cars 3..4 {QUICK}")).succeeded();
    assert!(
        text.contains("Recommended: ") && text.contains("only one floor is occupied"),
        "{text}"
    );
}

#[test]
fn short_runs_and_a_decimal_comma_are_warned_of() {
    for (flags, doubt) in [("", "runs of 40 min"), ("--speed 1,6", "reach 6 m/s")] {
        let warnings = size(&format!("--cars 2 {flags}"))["warnings"].to_string();
        assert!(warnings.contains(doubt), "{warnings}");
    }
}

#[test]
fn settings_for_other_commands_change_no_sizing_and_write_no_page() {
    let files = Files::new();
    let page = files.path("lunch.html");
    let settings =
        files.write("s.toml", &format!("html = '{page}'\nkeypads = 'all'\nruns = 1\nminutes = 5"));
    let with_settings = |line: &str| {
        Process::start(hoistway(line).env("HOISTWAY_CONFIG", &settings)).finish().json()
    };
    let answer = with_settings("size --building flats --cars 3 --dispatcher eta --json");
    assert_eq!(
        (&answer["method"], column(&answer, "keypads")),
        (&json!({"minutes": 120, "runs": 3}), json!(["none"]))
    );
    with_settings("simulate --building flats --pattern up --json");
    let mut compare = hoistway("compare --building flats --pattern up");
    let compared = Process::start(compare.env("HOISTWAY_CONFIG", &settings)).finish();
    assert!(compared.stderr.contains("--html is read from the command line alone"), "{compared:?}");
    compared.succeeded();
    assert!(!fs::exists(page).unwrap());
}

#[test]
fn a_question_that_has_no_answer_is_refused_before_any_work() {
    let files = Files::new();
    let page = files.path("page.html");
    let people = "population = { \"1..11\" = 27 }";
    let crowded = "population = { '1..11' = 100000 }\nas_written = ['building.population']";
    let second_bank = &FLATS[FLATS.find("[[cars]]").unwrap()..].replace("\"A\", \"B\"", "'C'");
    for (text, flags, cause) in [
        (ANNEX.to_owned(), "", "sizing needs the people on each floor"),
        (FLATS.replace("= 27", "= 0"), "", "nobody belongs"),
        (FLATS.replace("\"1..11\" =", "12 ="), "", "no floor \"12\""),
        (
            FLATS.replace(people, &format!("{people}\nentrance_share = {{ G = 90 }}")),
            "",
            "add up to 90",
        ),
        (format!("{FLATS}serves = ['G..10']"), "", "no one car of flats serves both"),
        (format!("{FLATS}{second_bank}serves = ['G..5']"), "", "size each zone"),
        (FLATS.to_owned(), "--cars 1..16 --capacity 4..200", "3152 designs, and the limit is 500"),
        (FLATS.to_owned(), "--cars four", "such as 4..8"),
        (FLATS.replace(people, crowded), "--log-level error", "past the limit"),
        (FLATS.to_owned(), "--capacity 1275", "not kilograms"),
        (FLATS.to_owned(), "--capacity 630", "give --rated-load"),
        (FLATS.to_owned(), "--rated-load 13", "give --capacity"),
        (FLATS.to_owned(), "--bco", "an office's morning"),
    ] {
        let building = files.write("b.toml", &text);
        run(&format!("size --building {building} --html {page} {flags}")).refused(cause);
    }
    assert!(!fs::exists(page).unwrap());
    let building = files.write("b.toml", FLATS);
    run(&format!("size --building {building} --html {building}")).refused("would be overwritten");
}

#[test]
fn a_rate_may_be_a_share_of_the_population() {
    let traffic = |flags: &str| run(&format!("traffic --building office {flags}")).succeeded();
    let by_number = traffic("--pattern up --rate 108");
    assert_eq!(
        [traffic("--pattern up --rate 12%"), traffic("--profile up:12%:60")],
        [by_number.clone(), by_number]
    );
    let few = "--pattern up --floor-population 3=50";
    assert_eq!(traffic(&format!("{few} --rate 10%")), traffic(&format!("{few} --rate 5")));
    let files = Files::new();
    run(&format!("traffic --building {} --pattern up --rate 12%", files.write("a.toml", ANNEX)))
        .refused("needs a population");
}

#[test]
fn each_page_has_its_conclusion_then_its_inputs_then_its_plots_and_names_stay_text() {
    let files = Files::new();
    let hostile = FLATS.replace("\"flats\"", "'<script>a</script>'").replace("\"G\"", "'\"><i>G'");
    let (building, page) = (files.write("b.toml", &hostile), files.path("page.html"));
    for (command, conclusion) in [
        ("size --cars 2..3", "Recommended: "),
        ("simulate --pattern two-way --rate 7%", "The lifts keep up"),
        ("compare --pattern two-way --rate 7% --runs 2", "The shortest mean wait"),
    ] {
        run(&format!("{command} --building {building} {QUICK} --html {page}")).succeeded();
        let page = fs::read_to_string(&page).unwrap();
        let places = [conclusion, "<h2>Inputs", "27 at each of 1 to 11", "<svg", "<h2>Terms"]
            .map(|it| page.find(it).unwrap());
        assert!(
            places.is_sorted()
                && page.contains("Waits through the day")
                && page.contains("Where the cars were")
        );
        assert_eq!(page.contains("Waits against demand"), !command.starts_with("compare"));
        assert!(
            ["<script", "<i>", "src=", "href=", "NaN"].iter().all(|it| !page.contains(it)),
            "{command}"
        );
    }
}
