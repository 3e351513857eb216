use hoistway_model::BUILT_IN;
use strum::IntoEnumIterator;

use super::*;
use crate::rig::using;

fn kinds(test: impl Fn(Settings) -> bool) -> Vec<Kind> {
    Kind::iter().filter(|&kind| test(using(kind))).collect()
}

/// Reads a building file whose `[dispatch]` table has these lines.
fn read(table: &str) -> Result<Overrides, String> {
    let text = format!("{}\n[dispatch]\n{table}", BUILT_IN[0].1);
    let file = BuildingFile::parse("office.toml", text.as_bytes()).unwrap();
    Overrides::in_file(&file).map_err(|error| error.to_string())
}

fn settings(table: &str) -> Settings {
    read(table).unwrap().settings().unwrap()
}

#[test]
fn a_choice_is_read_from_its_name_in_any_case() {
    for kind in Kind::iter() {
        assert_eq!(format!(" {kind} ").to_uppercase().parse::<Kind>().unwrap(), kind);
    }
}

#[test]
fn an_unknown_choice_is_refused_with_the_known_ones() {
    let error = "speed".parse::<Objective>().unwrap_err();
    assert_eq!(error.to_string(), r#"no objective "speed" (there are wait, span)"#);
}

#[test]
fn a_switch_is_a_word_or_a_boolean() {
    for (text, on) in [("'on'", true), ("'OFF'", false), ("true", true), ("'false'", false)] {
        assert_eq!(settings(&format!("parking = {text}")).parking, Some(on), "{text}");
        assert_eq!(settings(&format!("lookahead = {text}")).lookahead, on, "{text}");
    }
    assert!(read("parking = 'yes'").unwrap_err().ends_with(r#"expected on or off, not "yes""#));
    assert_eq!(format!("{} {}", Switch(true), Switch(false)), "on off");
}

#[test]
fn what_is_not_set_takes_its_default() {
    assert_eq!(settings(""), Settings::default());
    assert_eq!(settings("dispatcher = 'ga'"), using(Kind::Ga));
}

#[test]
fn overrides_fill_only_their_gaps_from_those_below() {
    let (upper, lower) = (read("seed = 7").unwrap(), read("seed = 8\npopulation = 9").unwrap());
    assert_eq!(upper.or(lower), read("seed = 7\npopulation = 9").unwrap());
}

#[test]
fn a_misspelt_key_is_refused() {
    assert!(read("sead = 7").unwrap_err().contains("unknown key `sead`"));
}

#[test]
fn a_number_out_of_range_is_refused_with_its_key_and_its_limits() {
    for (key, value, limits) in [
        ("energy_weight", "-1", "0 to 1000"),
        ("evaluations", "0", "1 to 100000000"),
        ("deadline_ms", "1001", "1 to 1000"),
        ("population", "1", "2 to 10000"),
        ("generations", "0", "1 to 1000000"),
        ("mutation_rate", "1.5", "0 to 1"),
        ("initial_temperature", "inf", "0 to 1000000"),
        ("cooling_factor", "1.1", "0 to 1"),
        ("moves_per_temperature", "0", "1 to 1000000"),
    ] {
        let expected = format!("office.toml: dispatch.{key} must be from {limits}, not {value}");
        assert_eq!(read(&format!("{key} = {value}")), Err(expected));
    }
}

#[test]
fn a_group_refuses_exact_and_numbers_out_of_range() {
    assert_eq!(kinds(|settings| settings.check_for_group().is_err()), [Kind::Exact]);
    assert!(Settings { mutation_rate: f64::NAN, ..Settings::default() }.check_for_group().is_err());
}

#[test]
fn the_searches_and_eta_park_unless_told_otherwise() {
    assert_eq!(kinds(|settings| settings.parks()), [Kind::Ga, Kind::Sa, Kind::Eta]);
    assert!(settings("dispatcher = 'nearest'\nparking = 'on'").parks());
    assert!(!settings("parking = 'off'").parks());
}

#[test]
fn a_call_stays_with_its_car_from_50_s_unless_a_heuristic_moves_it() {
    let never = kinds(|settings| settings.last_move_s() == f64::INFINITY);
    assert_eq!(never, [Kind::Nearest, Kind::Collective, Kind::Sweep]);
    assert_eq!(Settings::default().last_move_s(), 50.0);
}

#[test]
fn a_name_mentions_only_the_options_that_its_dispatcher_uses() {
    let unusual = |kind| Settings { objective: Objective::Span, lookahead: true, ..using(kind) };
    assert_eq!(using(Kind::Sa).name(), "sa");
    assert_eq!(unusual(Kind::Ga).name(), "ga, span, lookahead");
    assert_eq!(unusual(Kind::Eta).name(), "eta");
}
