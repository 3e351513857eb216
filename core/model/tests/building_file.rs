//! Building files, good and bad.
#![cfg(test)]

use std::{path::Path, sync::Arc};

use hoistway_model::{
    BUILT_IN, Building, BuildingFile, CarId, DestinationCall, Direction, Floor, HallCall,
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
    assert_eq!(building.floor_count(), 17);
    assert_eq!(building.layout().entrances, [Floor(2), Floor(0)]);
    assert_eq!(building.floor(" g ").unwrap(), Floor(2));
    assert_eq!(building.floor("14.0").unwrap(), Floor(15));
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
    let call = |floor, way| building.check_call(HallCall::new(Floor(floor), way));
    for (result, expected) in [
        (call(16, Direction::Down), "no car of tower serves floor \"Roof\""),
        (call(15, Direction::Up), "goes up from floor \"14\""),
        (call(0, Direction::Down), "the lowest floor"),
        (building.check_trip(Floor(0), Floor(2)), "no one car"),
        (building.check_trip(Floor(2), Floor(2)), "starts and ends"),
        (building.floor_at(u32::MAX).map(drop), "from 0 to 16"),
        (building.floor("13").map(drop), "-2, -1, G, 1 to 12, 14, Roof"),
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
fn what_is_probably_not_meant_is_refused_with_the_line_that_vouches_for_it() {
    for (line, expected) in [
        ("floors = ['G', '1-9']", r#""1-9" would be one floor; for 9 floors, write "1..9""#),
        ("floors = ['G', '1 To 9']", r#"write "1..9""#),
        ("floors = ['G', '1 – 9']", r#"write "1..9""#),
        ("floors = ['G', '1…9']", r#"write "1..9""#),
        ("floors = ['-2--1', 'Top']\nentrances = ['Top']", r#"write "-2..-1""#),
        ("floors = ['G-9', 'Roof']\nentrances = ['Roof']", "from G to 9"),
        ("floors = ['G', 'L1-L9']", "from L1 to L9"),
        ("floors = ['G', '1, 2, 3']", r#"for 3 floors, write ["1", "2", "3"]"#),
        ("floors = [5, 4, 3, 2, 1, 'G']\nentrances = ['G']", "listed from the top"),
        (
            "floors = ['Roof', 'Level 2', 'Level 1', 'Lobby']\nentrances = ['Lobby']",
            "listed from the top",
        ),
        ("floors = ['B1', 'B2', 'G', '1..9']", r#"out of order, since "B1" would be below "B2""#),
        ("floors = ['3F', '2F', '1F']", "listed from the top"),
        ("floors = ['3rd', '2nd', '1st', 'Ground']\nentrances = ['Ground']", "listed from the top"),
        ("floors = ['G', '1F-9F']", "from 1F to 9F"),
        ("floors = ['G', '1st to 9th']", "from 1st to 9th"),
        ("floors = ['EG', '1 bis 9']", r#"write "1..9""#),
        ("ids = ['Cars A-D']", r#"write "A..D""#),
        ("ids = [4]", r#"for 4 cars, write "1..4""#),
        ("ids = ['4 cars']", r#"for 4 cars, write "1..4""#),
        ("motion = { speed_m_s = 2, acceleration_m_s2 = 100, jerk_m_s3 = 1 }", "centimetres"),
        ("floor_height_m = 12", "looks like feet"),
        ("ids = ['A, B']", r#""A, B" would be one car; for 2 cars, write ["A", "B"]"#),
        ("ids = ['A B C']", "for 3 cars"),
        ("ids = ['Lift 1 and Lift 2']", "for 2 cars"),
        ("ids = ['1-4']", r#"for 4 cars, write "1..4""#),
        ("ids = ['A-D']", r#"write "A..D""#),
        (
            "capacity = 630",
            "630 looks like kilograms, but would be people; write rated_load_kg = 630",
        ),
        ("motion = { speed_m_s = 90, acceleration_m_s2 = 1, jerk_m_s3 = 1 }", "a minute"),
        ("floors = ['Deck 3', 'Deck 2', 'Deck 1']", "listed from the top"),
        ("floors = ['G', '1-9', '11-20']", r#"write "1..9". Also, "11-20" would be one floor"#),
        ("floor_height_m = 350", "centimetres"),
        (
            "floor_height_m = [7, 30, 12, 12, 12, 12, 12, 12, 12]",
            "a storey of 12.0 looks like feet",
        ),
        ("capacity = 8\nrated_load_kg = 450", "8 people weigh more than the rated load of 450 kg"),
        ("capacity = 630\nrated_load_kg = 630", "630 people weigh more"),
        ("name = 't'\npopulation = { '1..9' = 900 }", r#"their total, write "1..9" = 100"#),
        (
            "name = 't'\namenity_share = { 9 = 0.3 }",
            "looks like a fraction; give percent, as in 30",
        ),
        (
            "floor_height_m = 4\n[energy]\nbalance_percent = 0.45",
            "energy.balance_percent: 0.45 looks like",
        ),
        ("floor_height_m = 4\n[energy]\nregeneration_percent = 0.6", "as in 60"),
    ] {
        let text = text_with(line);
        let error = parse(&text).unwrap_err();
        assert!(error.contains(expected) && error.lines().count() == 1, "{line}: {error}");
        assert_eq!(vouched_for(&text, &error).map(drop), Ok(()), "{line}");
    }
}

/// Reads the text with the line that its refusal gives.
fn vouched_for(text: &str, refusal: &str) -> Result<Arc<Building>, String> {
    let (_, advice) = refusal.split_once("If the file is right as it is, write ").unwrap();
    let line = advice.strip_suffix(" under [building]").unwrap();
    parse(text.replace("[building]", &format!("[building]\n{line}")))
}

#[test]
fn a_key_that_is_vouched_for_is_read_as_written_and_settles_no_other() {
    let text = text_with("capacity = 120").replace("'1..9'", "'1-2', 3");
    let listing = |keys| parse(text.replace("name =", &format!("as_written = [{keys}]\nname =")));
    let error = listing("'building.floors'").unwrap_err();
    assert!(error.contains(r#"as_written = ["building.floors", "cars.capacity"]"#), "{error}");
    let building = listing("'cars.capacity', 'building.floors'").unwrap();
    assert_eq!((building.labels_in_short(), building.capacity()), ("G, 1-2, 3".into(), 240));
    let error = listing("'capacity'").unwrap_err();
    assert!(
        error.contains(r#"line 2: as_written cannot list "capacity" (only building."#),
        "{error}"
    );
}

#[test]
fn a_slip_in_the_floors_is_named_before_what_follows_from_it() {
    for (lines, cause) in [
        ("floors = ['G', '1-9']\npopulation = { '1..9' = 50 }", r#"write "1..9""#),
        ("floors = ['1-9']", r#"write "1..9""#),
        ("floors = [5, 4, 3, 2, 1, 'G']", "listed from the top"),
    ] {
        let error = try_with(lines).unwrap_err();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn a_tables_only_id_is_doubted_where_it_may_be_a_count_of_cars() {
    let text = text_with("ids = [ID]");
    let (head, cars) = text.split_at(text.find("[[cars]]").unwrap());
    for (ids, is_refused) in [
        (&["4", "'Goods'"][..], true),
        (&["2", "1"], true),
        (&["2", "3"], true),
        (&["1"], false),
        (&["1", "2"], false),
        (&["0", "1", "2"], false),
        (&["5", "6", "7"], false),
        (&["1, 2", "5"], false),
        (&["101"], false),
    ] {
        let tables = String::from_iter(ids.iter().map(|id| cars.replace("ID", id) + "\n"));
        let error = parse(format!("{head}{tables}")).err();
        assert_eq!(error.map(|it| it.contains("would be one car")), is_refused.then_some(true));
    }
}

#[test]
fn an_ordinary_building_needs_nothing_vouched_for() {
    for line in [
        "floors = ['B1', 'G', '1..9']\nentrances = ['B1']",
        "floors = ['G', 'M', '1..9', 'Sky lobby', 'Roof-top']",
        "floors = ['1..5', 'L', 7]",
        "floors = ['L-1', 'L0', 'L1']\nentrances = ['L0']",
        "ids = ['1-1', '1-2', 'Car 3', 'Goods, rear', 'A-5', 'car-a', 'B 2']",
        "capacity = 53",
        "capacity = 120\nrated_load_kg = 9000",
        "capacity = 20\nrated_load_kg = 1300",
        "name = 't'\npopulation = { '1..7' = 90, 9 = 900 }",
        "name = 't'\npopulation = { 3 = 800, 6 = 800, '8..9' = 800 }",
        "name = 't'\namenity_share = { 8 = 0.5, 9 = 20 }",
    ] {
        assert_eq!(try_with(line).map(drop), Ok(()), "{line}");
    }
    let goods = parse(GOOD.replace("capacity = 4", "rated_load_kg = 20000")).unwrap();
    assert_eq!(goods.car(CarId(2)).capacity, 184);
}

#[test]
fn the_tall_gaps_of_a_shuttle_are_not_taken_for_feet() {
    for (floors, heights, is_read) in [
        ("'G', 'Deck'", "300", true),
        ("'G', 'Platform'", "12", true),
        ("'G', 'Sky 1', 'Sky 2', 'Deck'", "[120, 80, 80]", true),
        ("'0..3'", "[57, 58, 160]", true),
        ("'G', 10, 20, 30, 40, 50, 60, 70", "40", true),
        ("'G', '1..3'", "12", false),
        ("'G', '1..2'", "350", false),
        ("'G', '1..12', 14", "12", false),
    ] {
        let text = text_with(&format!("floors = [{floors}]")).replace("3.5", heights);
        assert_eq!(parse(text).is_ok(), is_read, "{floors} at {heights}");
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
    Ok(building.some_labels_in_short(building.keypads().floors))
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
        let [from, to] = [from, to].map(|label| building.floor(label).unwrap());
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
    assert_eq!(file.building.occupancy().entrance_share, [(Floor(0), 15.0), (Floor(2), 85.0)]);
    assert_eq!(file.building.occupancy().amenity_share, [(Floor(15), 40.0)]);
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
            assert_eq!(building.floor_heights_m().nth(1), Some((Floor(1), limit_m)));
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
fn without_entrances_people_enter_at_the_floor_that_is_plainly_the_lobby() {
    for (floors, lobby) in [
        ("'B2', 'B1', 'G', '1..9'", "G"),
        ("'B-2', 'B-1', 'G', '1..9'", "G"),
        ("'B1/F', 'G/F', '1/F', '2/F'", "G/F"),
        ("'-2..9'", "0"),
        ("'L-2', 'L-1', 'L0', 'L1'", "L0"),
        ("'P2', 'P1', '1..9'", "1"),
        ("'B1F', '1F', '2F'", "1F"),
        ("'Basement', 'L 1', 'L 2'", "L 1"),
        ("'P3', 'P2', 'P1', 'Street'", "Street"),
        ("'LG', 'G', 'UG', '1..9'", "G"),
        ("'UG', 'EG', '1..9'", "EG"),
        ("'Lower Ground', 'Ground Floor', 1", "Ground Floor"),
        ("'Spa', 'Lobby', '1..9'", "Lobby"),
        ("'B', 'L', '2..9'", "L"),
        ("'G', 'M', '1..20', 'Lobby', '22..30'", "G"),
        ("'1..9'", "1"),
        ("'30..44'", "30"),
        ("'Level-1', 'Level-2', 'Level-3'", "Level-1"),
        ("'Deck 1', 'Deck 2', 'Deck 3'", "Deck 1"),
        ("'Atrium', '1..9'", "Atrium"),
        ("'Dock', 'Shop', 'Store'", "Dock"),
    ] {
        let building = with(&format!("floors = [{floors}]")).building;
        let lobby = building.floor(lobby).unwrap();
        assert_eq!(building.layout().entrances, [lobby], "{floors}");
        assert_eq!(building.car(CarId(0)).home, lobby, "{floors}");
    }
}

#[test]
fn where_no_floor_is_plainly_the_lobby_the_file_must_name_its_entrances() {
    for (floors, likeliest) in [
        ("'LG', 'UG', '1..9'", "UG"),
        ("'P', '1..9'", "1"),
        ("'S1', '1..9'", "1"),
        ("'S2', 'S1', 'T', '1..9'", "T"),
        ("'B1', 'Spa', '1..9'", "Spa"),
        ("'Keller', '1..9'", "Keller"),
        ("'P1', 'P2', '3..9'", "3"),
        ("'G', 'Lobby', '1..9'", "G"),
        ("'1..5', 'Lobby', '7..9'", "Lobby"),
        ("'Roof', 'Office', 'Lobby'", "Lobby"),
        ("'B3', 'B2', 'B1'", "B3"),
    ] {
        let line = format!("entrances = [{likeliest:?}]");
        let error = try_with(&format!("floors = [{floors}]")).unwrap_err();
        assert!(error.contains("building.entrances is not given"), "{floors}: {error}");
        assert!(error.contains(&line), "{floors}: {error}");
        let building = with(&format!("floors = [{floors}]\n{line}")).building;
        assert_eq!(building.label(building.main_entrance()), likeliest);
    }
}

#[test]
fn a_lock_on_the_chosen_entrance_is_refused_with_how_to_choose_another() {
    let lines = "floors = ['B2', 'B1', 'G', '1..9']\nlocked = ['G']";
    let error = try_with(lines).unwrap_err();
    assert!(error.contains(r#"building.locked: floor "G" is the main entrance"#), "{error}");
    assert!(error.contains("because building.entrances is not given"), "{error}");
    assert!(error.ends_with(r#"entrances = ["B2"]"#), "{error}");
    let building = with(&format!("{lines}\nentrances = ['B2']")).building;
    assert!(building.locked_at_first().contains(Floor(2)));
}

#[test]
fn shares_that_add_up_to_100_on_paper_are_not_over_it() {
    with_people("amenity_share = { 1 = 16.1, 2 = 48.2, 3 = 35.7 }").unwrap();
}

#[test]
fn an_id_that_names_a_tower_and_its_lift_is_no_run() {
    let with_ids = |ids| parse(GOOD.replacen("ids = [", &format!("ids = [{ids}, "), 1));
    assert!(with_ids("'T1-L1', 'T2-L1'").is_ok() && with_ids("'L1-L4'").is_err());
}
