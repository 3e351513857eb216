//! Building files, good and bad.
#![cfg(test)]

mod doubts;
mod entrance;

use std::{path::Path, sync::Arc};

use hoistway_model::{
    BUILT_IN, Building, BuildingFile, CarId, DestinationCall, Direction, HallCall, Landing, Level,
};

const GOOD: &str = r#"[building]
name = "tower"
floors = ["-2..-1", "G", "1..12", 14, "Roof"]
floor_height_m = 3.5
entrances = ["G", -2]

[[cars]]
ids = ["A", "B"]
capacity = 8
serves = ["G..14"]
motion = { speed_m_s = 2.5, acceleration_m_s2 = 1, jerk_m_s3 = 1.2 }
doors = { open_s = 2, close_s = 3, dwell_s = 2, transfer_s = 1.2 }

[[cars]]
ids = [3]
capacity = 4
serves = ["-2..-1", 1]
motion = { floor_s = 2 }
doors = { open_s = 0, close_s = 0, dwell_s = 0, transfer_s = 0 }
"#;

fn parse(bytes: impl AsRef<[u8]>) -> Result<Arc<Building>, String> {
    let file = BuildingFile::parse("b.toml", bytes.as_ref());
    file.map(|file| file.building).map_err(|error| error.to_string())
}

#[test]
fn runs_basements_and_unlike_cars_are_read() {
    let building = parse(GOOD).unwrap();
    assert_eq!(building.landing_count(), 17);
    assert_eq!(building.layout().entrances, [Landing(2), Landing(0)]);
    assert_eq!(building.landing(" g ").unwrap(), Landing(2));
    assert_eq!(building.landing("14.0").unwrap(), Landing(15));
    assert_eq!(building.car_named("3").unwrap(), CarId(2));
    let cars: Vec<_> = building.cars().iter().map(|car| (car.serves.len(), car.home.0)).collect();
    assert_eq!(cars, [(14, 2), (14, 2), (3, 0)]);
}

#[test]
fn each_built_in_building_opens_by_its_name() {
    for (name, _) in BUILT_IN {
        assert_eq!(BuildingFile::open(Path::new(name)).unwrap().building.name(), name);
    }
    let error = BuildingFile::open(Path::new("offce")).unwrap_err().to_string();
    assert!(error.contains("one of office, flats, hotel"), "{error}");
}

#[test]
fn a_file_saved_on_windows_is_the_same_building() {
    let text = format!("\u{feff}{}", GOOD.replace('\n', "\r\n"));
    let utf16: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(parse(text).unwrap(), parse(GOOD).unwrap());
    assert_eq!(parse(utf16).unwrap(), parse(GOOD).unwrap());
}

#[test]
fn a_file_in_a_markdown_fence_is_the_same_building_with_the_same_lines() {
    let fenced = format!("```toml\n{GOOD}```\n");
    assert_eq!(parse(&fenced).unwrap(), parse(GOOD).unwrap());
    assert!(parse(fenced.replace("capacity = 8", "capacty = 8")).unwrap_err().contains("line 10"));
}

#[test]
fn each_mistake_gets_one_line_that_names_it() {
    for (good, bad, expected) in [
        ("capacity = 8", "capacty = 8", "line 9: unknown key `capacty`"),
        ("capacity = 8", "field_x = 8", "unknown key `field_x`"),
        ("capacity = 8", "", "missing key `capacity`"),
        ("capacity = 8", "capacity = 0", "capacity must be from 1"),
        (
            "capacity = 8",
            "capacity = 1275",
            "it counts people, not kilograms, which go in rated_load_kg",
        ),
        ("[\"G\", -2]", "\"G\"", "expected a list in square brackets"),
        ("capacity = 8", "capacity = -8", "line 9"),
        ("speed_m_s = 2.5", "speed_m_s = 0", "car \"A\": motion.speed_m_s"),
        ("speed_m_s = 2.5", "speed_m_s = -1", "motion.speed_m_s"),
        ("speed_m_s = 2.5", "speed_m_s = nan", "not NaN"),
        ("speed_m_s = 2.5", "floor_s = 2", "cars.motion: give"),
        ("open_s = 2", "open_s = inf", "doors.open_s"),
        ("open_s = 2", "open_s = 2, pre_open_s = 3", "doors.pre_open_s must be from 0 to 2"),
        ("floor_height_m = 3.5", "", "needs building.floor_height_m"),
        ("3.5", "[3, 4]", "or 16, one for each gap"),
        ("3.5", "[]", "or 16, one for each gap"),
        ("3.5", "nan", "building.floor_height_m"),
        ("\"1..12\"", "\"12..1\"", "write \"1..12\""),
        ("\"1..12\"", "\"1..14\"", "\"14\" is listed twice"),
        ("\"1..12\"", "\"1..9223372036854775807\"", "limit of 255 floors"),
        ("\"1..12\"", "\"1..12\", \"20..270\"", "limit of 255 floors"),
        ("\"G..14\"", "\"G..13\"", "cars.serves: no floor \"13\""),
        ("\"G..14\"", "\"G\"", "two or more floors"),
        ("[\"G\", -2]", "[]", "building.entrances"),
        ("ids = [3]", "ids = [\"A\"]", "\"A\" is listed twice"),
        ("ids = [3]", "ids = []", "at least one car"),
        ("[3]", "[1,2,3,4,5,6,7,8,9,10,11,12,13,14,15]", "1 to 16, not 17"),
        ("\"tower\"", "\"a\\nb\"", "printable"),
    ] {
        let error = parse(GOOD.replacen(good, bad, 1)).unwrap_err();
        assert!(error.starts_with("b.toml") && error.contains(expected), "{bad}: {error}");
        assert_eq!(error.lines().count(), 1, "{error}");
    }
    assert!(parse(vec![b' '; (1 << 20) + 1]).unwrap_err().contains("1 MiB"));
}

#[test]
fn a_file_cut_short_is_refused_or_has_fewer_cars() {
    for end in 0..GOOD.trim_end().len() {
        assert!(parse(&GOOD[..end]).ok().is_none_or(|building| building.cars().len() == 2));
    }
}

#[test]
fn impossible_calls_and_trips_say_why() {
    let building = parse(GOOD).unwrap();
    let call = |floor, way| building.check_call(HallCall::new(Landing(floor), way));
    for (result, expected) in [
        (call(16, Direction::Down), "no car of tower serves floor \"Roof\""),
        (call(15, Direction::Up), "goes up from floor \"14\""),
        (call(0, Direction::Down), "the lowest floor"),
        (building.check_trip(Landing(0), Landing(2)), "no one car"),
        (building.check_trip(Landing(2), Landing(2)), "starts and ends"),
        (building.landing_at(u32::MAX).map(drop), "from 0 to 16"),
        (building.landing("13").map(drop), "-2, -1, G, 1 to 12, 14, Roof"),
    ] {
        let error = result.unwrap_err().to_string();
        assert!(error.contains(expected), "{error}");
    }
}

fn with(lines: &str) -> BuildingFile {
    try_with(lines).unwrap()
}

fn try_with(lines: &str) -> Result<BuildingFile, String> {
    BuildingFile::parse("b.toml", text_with(lines).as_bytes()).map_err(|error| error.to_string())
}

/// A building with one table of cars, and each of these lines in place of its key's own.
fn text_with(lines: &str) -> String {
    let text = "[building]\nname = 't'\nfloors = ['G', '1..9']\nfloor_height_m = 3.5\n[[cars]]\n\
                ids = ['A', 'B']\ncapacity = 8\n\
                motion = { speed_m_s = 1.6, acceleration_m_s2 = 1, jerk_m_s3 = 1 }\n\
                doors = { open_s = 2, close_s = 3, dwell_s = 2, transfer_s = 1 }";
    let key = lines.split(' ').next();
    let text = text.lines().map(|own| if own.split(' ').next() == key { lines } else { own });
    text.collect::<Vec<_>>().join("\n")
}

#[test]
fn a_run_of_ids_is_a_car_for_each() {
    for (ids, expected) in [("'1..4'", "1 2 3 4"), ("'A..C', 7", "A B C 7"), ("'a .. b'", "a b")] {
        let file = with(&format!("ids = [{ids}]"));
        let cars: Vec<_> = file.building.cars().iter().map(|car| car.id.as_str()).collect();
        assert_eq!(cars.join(" "), expected);
    }
}

#[test]
fn only_times_and_heights_leave_the_floors_and_cars_the_same() {
    for (from, to, key) in [
        ("speed_m_s = 2.5", "speed_m_s = 1", None),
        ("open_s = 2", "open_s = 1", None),
        ("3.5", "4", None),
        ("\"Roof\"", "\"Top\"", Some("building.floors")),
        ("[\"G\", -2]", "[\"G\"]", Some("building.entrances")),
        ("[\"A\", \"B\"]", "[\"B\", \"A\"]", Some("cars.ids")),
        ("[3]", "[3, 4]", Some("cars.ids")),
        ("G..14", "G..12", Some("cars.serves")),
        ("capacity = 8", "capacity = 9", Some("cars.capacity")),
        ("capacity = 8", "capacity = 8\nweighs = false", Some("cars.weighs")),
    ] {
        let changed = parse(GOOD.replacen(from, to, 1)).unwrap();
        assert_eq!(parse(GOOD).unwrap().first_difference(&changed), key, "{to}");
    }
}

fn keypads(lines: &str) -> Result<String, String> {
    let building = parse(GOOD.replace("entrances =", &format!("{lines}\nentrances =")))?;
    Ok(building.some_labels_in_short(building.keypads().landings))
}

#[test]
fn keypads_are_named_by_a_word_or_by_their_floors() {
    let cases = [
        ("", ""),
        ("keypads = 'none'", ""),
        ("keypads = []", ""),
        ("keypads = ' Entrances'", "-2, G"),
        ("keypads = 'all'", "-2, -1, G, 1 to 12, 14"),
        ("keypads = ['g', '3..5', 14]", "G, 3 to 5, 14"),
        ("keypads = ['entrances']", "-2, G"),
        ("keypads = 'G, 7'", "G, 7"),
        ("keypads = 7", "7"),
    ];
    for (line, floors) in cases {
        assert_eq!(keypads(line).as_deref(), Ok(floors), "{line}");
    }
}

#[test]
fn keypads_that_make_no_sense_are_refused_with_the_key() {
    let cases = [
        ("keypads = 'lobby'", "building.keypads: no floor \"lobby\""),
        ("keypads = ['5..3']", "building.keypads: the run \"5..3\" goes down"),
        ("keypads = true", "keypads is \"all\", \"entrances\", \"none\", or a list of floors"),
        ("walk_s = -1", "building.walk_s must be from 0 to 60"),
        ("walk_s = nan", "building.walk_s must be from 0 to 60"),
    ];
    for (line, reason) in cases {
        let error = keypads(line).unwrap_err();
        assert!(error.contains(reason), "{error}");
    }
}

#[test]
fn a_party_must_fit_in_a_car_that_makes_its_trip() {
    let building = parse(GOOD.replace("entrances =", "keypads = 'all'\nentrances =")).unwrap();
    let check = |from, to, people| {
        let [from, to] = [from, to].map(|label| building.landing(label).unwrap());
        let call = DestinationCall { people, ..DestinationCall::new(from, to) };
        building.check_destination_call(call).map_err(|error| error.to_string())
    };
    assert_eq!(check("1", "G", 8), Ok(()));
    assert!(check("1", "-1", 5).unwrap_err().contains("the largest holds 4"));
    assert!(check("G", "-1", 1).unwrap_err().starts_with("no one car of tower serves both"));
}

#[test]
fn floors_are_locked_by_label_or_by_run_but_never_the_main_entrance() {
    let locking =
        |floors| parse(GOOD.replace("entrances =", &format!("locked = {floors}\nentrances =")));
    let building = locking(r#"[-2, "11..14"]"#).unwrap();
    let labels = building.locked_at_first().iter().map(|floor| building.label(floor));
    assert_eq!(Vec::from_iter(labels), ["-2", "11", "12", "14"]);
    for (floors, why) in
        [(r#"["-1..1"]"#, "floor \"G\" is the main entrance"), ("[13]", "no floor \"13\"")]
    {
        let error = locking(floors).unwrap_err();
        assert!(error.contains(&format!("building.locked: {why}")), "{error}");
    }
}

fn with_people(lines: &str) -> Result<BuildingFile, String> {
    let text = GOOD.replace("entrances =", &format!("{lines}\nentrances ="));
    BuildingFile::parse("b.toml", text.as_bytes()).map_err(|error| error.to_string())
}

#[test]
fn a_population_and_its_shares_are_read_by_floor_or_by_run() {
    let lines = "use = 'Hotel'\npopulation = { '1..12' = 50, 14 = 12.5, G = 30 }\n\
                 entrance_share = { G = 85, -2 = 15 }\namenity_share = { 14 = 40 }";
    let file = with_people(lines).unwrap();
    assert_eq!(
        (file.building.occupancy().used_as, file.building.population()),
        (hoistway_model::Use::Hotel, Some(612.5))
    );
    assert_eq!(file.building.occupancy().entrance_share, [(Landing(0), 15.0), (Landing(2), 85.0)]);
    assert_eq!(file.building.occupancy().amenity_share, [(Landing(15), 40.0)]);
    assert_eq!(file.building.people_on_entrance_floor(), 30.0);
}

#[test]
fn people_who_make_no_sense_are_refused_with_the_key() {
    for (line, why) in [
        ("population = { '1..12' = 0 }", "building.population: nobody belongs"),
        ("population = { G = 40 }", "building.population: nobody belongs"),
        ("population = {}", "building.population: name at least one floor"),
        ("population = 900", "expected a table of floors"),
        ("population = { 13 = 5 }", "building.population: no floor \"13\""),
        ("population = { 3 = -5 }", "population of floor \"3\" must be from 0"),
        ("population = { 3 = nan }", "population of floor \"3\" must be from 0"),
        ("population = { '1..4' = 5, 3 = 9 }", "population of floor \"3\" is given twice"),
        ("amenity_share = { Roof = 5 }", "no car serves floor \"Roof\""),
        ("entrance_share = { G = 0.85, -2 = 0.15 }", "add up to 1, but must add up to 100"),
        ("entrance_share = { G = 85, 3 = 15 }", "floor \"3\" is not in building.entrances"),
        ("amenity_share = { 3 = 60, 4 = 60 }", "add up to 120, which is over 100"),
        ("amenity_share = { G = 60 }", "floor \"G\" is an entrance"),
        ("use = 'hospital'", "there are office, hotel and residential"),
    ] {
        let error = with_people(line).unwrap_err();
        assert!(error.contains(why), "{line}: {error}");
    }
}

#[test]
fn a_rated_load_may_stand_in_for_the_capacity_and_the_other_way_round() {
    let building = parse(GOOD.replace("capacity = 4", "rated_load_kg = 1275")).unwrap();
    assert_eq!((building.car(CarId(2)).capacity, building.rated_load_kg(CarId(0))), (13, 800.0));
    assert!(parse(GOOD.replace("capacity = 4", "")).unwrap_err().contains("`rated_load_kg`"));
    assert!(
        parse(GOOD.replace("capacity = 4", "rated_load_kg = 13")).unwrap_err().contains("from 100")
    );
}

#[test]
fn people_and_energy_do_not_change_how_a_building_runs() {
    let plain = parse(GOOD).unwrap();
    let text = GOOD.replace("capacity = 4", "capacity = 4\nrated_load_kg = 500")
        + "\n[energy]\nidle_w = 5";
    assert!(plain.runs_like(&parse(text).unwrap()));
    assert!(plain.runs_like(&with_people("population = { G = 9, 3 = 5 }").unwrap().building));
    assert!(!plain.runs_like(&with_people("locked = [3]").unwrap().building));
}

#[test]
fn a_decimal_comma_and_a_run_without_quotes_get_a_hint() {
    for (line, hint) in [
        ("walk_s = 3,5", "write a decimal point"),
        ("population = { 3 = 7,5 }", "write a decimal point"),
        ("population = { 1..8 = 20 }", "put a run of floors in quotes"),
    ] {
        let error = with_people(line).unwrap_err();
        assert!(error.contains(hint), "{line}: {error}");
    }
}

#[test]
fn a_car_keeps_the_load_that_its_file_gives_and_otherwise_has_a_standard_one() {
    let load_kg = |keys| {
        BuildingFile::parse("b.toml", GOOD.replace("capacity = 8", keys).as_bytes())
            .unwrap()
            .car_size
            .rated_load_kg
    };
    let loads_kg =
        ["capacity = 8\nrated_load_kg = 600", "rated_load_kg = 900", "capacity = 17"].map(load_kg);
    assert_eq!(loads_kg, [600.0, 900.0, 1800.0]);
}

#[test]
fn a_height_at_its_limit_is_read_whatever_lies_below_it() {
    let heights = |gaps: &str| parse(GOOD.replace("3.5", &format!("[{gaps}{}]", ", 4".repeat(14))));
    for below_m in (1..100).map(|tenths| f64::from(tenths) * 10.1) {
        for limit_m in [0.01, 1000.0] {
            let building = heights(&format!("{below_m}, {limit_m}")).unwrap();
            assert_eq!(building.floor_heights_m().nth(1), Some((Level(1), limit_m)));
        }
    }
    assert!(heights("4, 0.009").unwrap_err().ends_with("from 0.01 to 1000, not 0.009"));
}

#[test]
fn a_value_in_quotes_is_refused_for_its_quotes() {
    for (good, bad) in [
        ("3.5", "'3.5'"),
        ("3.5", "[4, '3.5']"),
        ("capacity = 8", "capacity = '8'"),
        ("capacity = 8", "rated_load_kg = '630'"),
        ("capacity = 8", "capacity = 8\nweighs = 'false'"),
        ("speed_m_s = 2.5", "speed_m_s = '2.5'"),
        ("open_s = 2", "open_s = '2'"),
        ("entrances =", "walk_s = '5'\nentrances ="),
        ("entrances =", "population = { 3 = '60' }\nentrances ="),
        ("[[cars]]", "[energy]\nidle_w = '5'\n[[cars]]"),
    ] {
        let error = parse(GOOD.replacen(good, bad, 1)).unwrap_err();
        assert!(error.starts_with("b.toml, line ") && error.contains("without quotes"), "{error}");
    }
}

#[test]
fn a_run_of_ids_that_cannot_be_expanded_is_refused() {
    for (run, why) in [
        ("1..9999999999", "is past the limit of 16 cars"),
        ("-9223372036854775808..9223372036854775807", "is past the limit of 16 cars"),
        ("C..Z", "is past the limit of 16 cars"),
        ("4..1", r#"goes down; write "1..4""#),
        ("F..C", r#"goes down; write "C..F""#),
        ("L1..L4", "name each in its own quotes"),
        ("1..99999999999999999999", "name each in its own quotes"),
        ("C..f", "name each in its own quotes"),
        ("1...4", "name each in its own quotes"),
        ("1..", "name each in its own quotes"),
    ] {
        let error = parse(GOOD.replace("ids = [3]", &format!("ids = ['{run}']"))).unwrap_err();
        assert!(error.starts_with("b.toml: cars.ids: ") && error.contains(why), "{run}: {error}");
    }
}

#[test]
fn shares_that_add_up_to_100_on_paper_are_not_over_it() {
    with_people("amenity_share = { 1 = 16.1, 2 = 48.2, 3 = 35.7 }").unwrap();
}
