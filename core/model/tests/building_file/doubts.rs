//! Values that are probably not meant, and the key that vouches for them.

use super::*;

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
fn an_id_that_names_a_tower_and_its_lift_is_no_run() {
    let with_ids = |ids| parse(GOOD.replacen("ids = [", &format!("ids = [{ids}, "), 1));
    assert!(with_ids("'T1-L1', 'T2-L1'").is_ok() && with_ids("'L1-L4'").is_err());
}
