use super::*;
use crate::rig::*;

fn refusal(changes: &[&str]) -> String {
    let map = Map::parse("map", map_text(changes).as_bytes());
    map.and_then(|map| map.check(&building()).and(map.check_outputs())).unwrap_err().to_string()
}

#[test]
fn a_bad_entry_is_refused_with_its_line_and_the_cause() {
    for (change, line, cause) in [
        ("floor = { input = 0 }", 4, "give either lowest"),
        ("floor = { input = 0, holding = 0, lowest = 1 }", 4, "give one of coil"),
        ("floor = { input = 70000, lowest = 1 }", 4, "from 0 to 65535"),
        ("floor = { input = 0, lowset = 1 }", 4, "unknown key `lowset`"),
        ("floor = 3", 4, "an entry such as"),
        ("floor = { input = 0, values = { 1 = \"G\", 2 = \"17\" } }", 4, "\"17\""),
        ("floor = { input = 0, values = { 1 = \"G\" } }", 4, "lack floor \"1\""),
        ("moving = { input = 1 }", 5, "give its values"),
        ("moving = { input = 1, values = { up = 1 } }", 5, "is no number"),
        ("moving = { input = 1, values = { 1 = \"upward\" } }", 5, "none of none, up, down"),
        ("moving = { discrete = 5, values = { 2 = \"down\" } }", 5, "can never read 2"),
        ("doors = { discrete = 5 }", 7, "give its values"),
        ("doors = { input = 3, values = { 1 = \"open\" } }", 7, "need both"),
        ("in_service = { discrete = 0, bit = 3 }", 8, "only input and holding"),
        ("car_calls = { discrete = 100, lowest = 1 }", 11, "lowest means nothing"),
        ("car_calls = { discrete = 65532 }", 11, "past address 65535"),
        ("give_up_call = { discrete = 200 }", 12, "cannot be written"),
        ("give_car_call = { holding = 0, lowest = 0 }", 14, "give idle"),
        ("give_up_call", 2, "unless it is only watched"),
        ("id = \"Z\"", 2, "\"Z\""),
        ("id = \"B\"", 16, "comes twice"),
        ("device = \"plc\"", 3, "tcp://HOST:PORT/UNIT"),
        ("motor = { coil = 1 }", 15, "unknown key `motor`"),
    ] {
        let said = refusal(&[change]);
        assert!(
            said.starts_with(&format!("map, line {line}: ")) && said.contains(cause),
            "{change}: {said}"
        );
    }
}

#[test]
fn outputs_that_overlap_are_refused() {
    let said = refusal(&["give_down_call = { coil = 205 }"]);
    assert_eq!(
        said,
        "map, line 13: give_down_call overlaps give_up_call of line 12: both would write coil 205 of tcp://plc:502/1"
    );
    assert!(refusal(&["give_up_call = { holding = 0, bit = 10 }"]).contains("overlaps"));
    assert!(refusal(&["device = \"tcp://plc:502/2\""]).contains("overlaps"));
    assert!(refusal(&["device = \"tcp://plc:502/9\""]).contains("heartbeat overlaps"));
    let beside =
        ["give_up_call = { holding = 1, bit = 0 }", "give_down_call = { holding = 1, bit = 6 }"];
    assert_eq!(map(&beside).check(&building()), Ok(()));
}

#[test]
fn the_devices_on_one_serial_line_must_agree_on_it() {
    let text = map_text(&["device = \"rtu:///dev/ttyS0/1?baud=9600\""])
        .replace("tcp://plc:502/2", "rtu:///dev/ttyS0/2?baud=19200");
    assert!(Map::parse("map", text.as_bytes()).unwrap_err().to_string().contains("the same baud"));
}

/// What the first entry with this key makes of these values.
fn meaning(change: &str, values: &[u16]) -> Result<String, String> {
    let map = map(&[change]);
    let probe = map.probes().into_iter().find(|it| change.starts_with(it.name())).unwrap();
    assert_eq!(usize::from(probe.span(6).count), values.len());
    probe.describe(values.to_vec(), &building().layout().labels).1
}

#[test]
fn each_form_of_entry_reads_what_the_manual_says() {
    let ways = r#"values = { 0 = "none", 1 = "up", 2 = "down" }"#;
    for (entry, values, expected) in [
        ("floor = { input = 0, lowest = 1 }", &[3][..], "2"),
        ("floor = { holding = 9, lowest = -2 }", &[0xffff], "1"),
        ("floor = { input = 0, values = { 0 = \"G\", 7 = 1 } }", &[7], "1"),
        ("floor = { discrete = 8, bits = 3, lowest = 0 }", &[1, 0, 1], "5"),
        ("floor = { discrete = 8 }", &[0, 0, 0, 1, 0, 0], "3"),
        (&format!("moving = {{ discrete = 8, bits = 2, {ways} }}"), &[0, 1], "down"),
        (&format!("moving = {{ input = 8, bit = 4, bits = 2, {ways} }}"), &[0xffdf], "up"),
        ("car_calls = { input = 8, bit = 14 }", &[0x4001, 0x0012], "G, 3"),
        ("full = { holding = 8, bit = 3 }", &[0xfff7], "false"),
        ("full = { holding = 8 }", &[2], "true"),
        ("fire = { discrete = 8, values = { 0 = true } }", &[0], "true"),
        ("fire = { holding = 8, values = { 1 = true } }", &[3], "false"),
        ("load = { input = 8, rated = 630 }", &[315], "50%"),
        ("load = { input = 8 }", &[0xfffe], "0%"),
    ] {
        assert_eq!(meaning(entry, values).as_deref(), Ok(expected), "{entry}");
    }
}

#[test]
fn a_reading_that_means_nothing_is_nonsense() {
    for (entry, value) in [
        ("floor = { input = 0, lowest = 1 }", 0),
        ("floor = { input = 0, lowest = 1 }", 7),
        ("full = { input = 8, values = { 0 = false, 1 = true } }", 2),
        ("load = { input = 8 }", 5000),
    ] {
        assert!(
            meaning(entry, &[value]).unwrap_err().contains(&format!("reads {value}")),
            "{entry}"
        );
    }
}
