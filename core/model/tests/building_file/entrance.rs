//! The entrance of a building whose file names none.

use super::*;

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
        let lobby = building.landing(lobby).unwrap();
        assert_eq!(building.layout().entrances, [lobby], "{floors}");
        assert_eq!(building.car(CarId(0)).home, building.level_of(lobby), "{floors}");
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
    assert!(building.locked_at_first().contains(Landing(2)));
}
