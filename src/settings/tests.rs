use clap::{CommandFactory, Parser};

use super::*;
use crate::Cli;

/// The flags that the layers add to `line`, sorted, or else the error.
fn added(line: &str, variables: &[(&str, &str)], file: impl AsRef<[u8]>) -> Result<String, String> {
    let config = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&config, file).unwrap();
    let path = config.path().to_str().unwrap();
    let typed = ["hoistway", "--config", path].into_iter().chain(line.split(' '));
    let typed: Vec<OsString> = typed.map(Into::into).collect();
    let variables = variables.iter().map(|(name, value)| (name.into(), value.into())).collect();
    let message = |failure| match failure {
        Failure::BadInput(message) => message.replace(path, "FILE"),
        other => panic!("{other:?}"),
    };
    let arguments = Arguments::gather(Cli::command(), typed.clone(), variables).map_err(message)?;
    Cli::try_parse_from(arguments.argv()).map_err(|e| message(arguments.name_sources(e.into())))?;
    let added = arguments.argv().iter().filter(|word| !typed.contains(word));
    let mut added: Vec<_> = added.map(|word| word.to_str().unwrap()).collect();
    added.sort_unstable();
    Ok(added.join(" "))
}

#[test]
fn a_flag_beats_the_environment_which_beats_the_file() {
    let variables = [("HOISTWAY_SEED", "2"), ("HOISTWAY_TIME_SCALE", "2")];
    let file = "time_scale = 3\n[dispatch]\nseed = 3\nparking = false";
    assert_eq!(added("demo --seed 1", &variables, file).unwrap(), "--parking=false --time-scale=2");
}

#[test]
fn a_setting_gives_way_to_a_conflicting_one_from_a_higher_layer() {
    assert_eq!(added("loadgen --trace a.csv", &[("HOISTWAY_RATE", "9")], "").unwrap(), "");
    assert_eq!(added("loadgen --pattern up", &[], "trace = 'a.csv'").unwrap(), "");
    let mix = [("HOISTWAY_MIX", "50/50/0")];
    assert_eq!(added("loadgen", &mix, "pattern = 'up'").unwrap(), "--mix=50/50/0");
}

#[test]
fn a_required_list_may_come_from_either_layer() {
    assert_eq!(added("car-agent", &[("HOISTWAY_CAR", "A, B")], "").unwrap(), "--car=A --car=B");
    assert_eq!(added("car-agent", &[], "car = ['A', 2]").unwrap(), "--car=2 --car=A");
}

#[test]
fn a_switch_can_be_turned_off_by_a_higher_layer() {
    assert_eq!(added("status", &[], "json = true").unwrap(), "--json");
    assert_eq!(added("status", &[("HOISTWAY_JSON", "0")], "json = true").unwrap(), "");
}

#[test]
fn settings_go_before_a_double_dash() {
    assert_eq!(added("call -- -1 up", &[], "group = 'east'").unwrap(), "--group=east");
}

#[test]
fn unknown_and_empty_variables_and_other_commands_keys_are_ignored() {
    let variables = [("HOISTWAY_PORT", "tcp://x"), ("HOISTWAY_JSON", ""), ("HOISTWAY_HELP", "1")];
    assert_eq!(added("status", &variables, "building = 'office'").unwrap(), "");
}

#[test]
fn a_certificate_is_named_or_revoked_on_the_command_line_alone() {
    let variables = [("HOISTWAY_NAME", "east"), ("HOISTWAY_REVOKE", "viewer")];
    assert_eq!(added("certs", &variables, "").unwrap(), "");
    let file = "building = 'office'\nout = 'keys'";
    assert_eq!(added("certs --revoke viewer", &[], file).unwrap(), "--out=keys");
}

#[test]
fn no_setting_names_the_output_of_a_study() {
    let keys = ["html", "passengers", "journal", "out"];
    let file = keys.map(|key| format!("{key} = 'x'\n")).concat();
    let names = keys.map(|key| format!("HOISTWAY_{}", key.to_uppercase()));
    let variables = names.each_ref().map(|name| (name.as_str(), "x"));
    for command in ["simulate --pattern up", "compare --pattern up", "size", "tune"] {
        assert_eq!(added(&format!("{command} --building flats"), &variables, &file).unwrap(), "");
    }
}

#[test]
fn a_file_saved_on_windows_is_read() {
    let file: Vec<u8> = "\u{feff}seed = 4\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(added("demo", &[], file).unwrap(), "--seed=4");
}

#[test]
fn an_error_names_its_source() {
    for (variables, file, expected) in [
        (&[("HOISTWAY_SEED", "x")][..], "", "--seed comes from HOISTWAY_SEED"),
        (&[("HOISTWAY_JSON", "perhaps")], "", "HOISTWAY_JSON: \"perhaps\""),
        (&[], "[dispatch]\ndispatcher = 'best'", "comes from dispatch.dispatcher in FILE"),
        (&[], "trace = 'a.csv'\nrate = 5", "--rate comes from rate in FILE"),
        (&[], "time_scael = 2", "FILE: unknown key \"time_scael\"; did you mean \"time_scale\"?"),
        (&[], "[dispatch]\nlisten = 'x'", "FILE: unknown key \"dispatch.listen\""),
        (&[], "seed = 1\n[dispatch]\nseed = 2", "FILE: seed is set twice"),
        (&[], "[building]\nname = 'x'", "FILE: building must be a value"),
        (&[], "\nseed = = 1", "line 2"),
    ] {
        let error = added("demo", variables, file).unwrap_err();
        assert!(error.contains(expected), "{error}");
    }
}
