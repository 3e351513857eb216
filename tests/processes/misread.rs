//! Passenger files that are easy to read wrongly, from `tests/fixtures/misread`.

use std::{fs, io::Write, process::Command};

use zip::{ZipWriter, write::SimpleFileOptions};

use crate::harness::{Files, Finished, Process, run};

const CASES: &str = "tests/fixtures/misread";

fn traffic(file_and_flags: &str) -> Finished {
    run(&format!("traffic --building office --trace {CASES}/{file_and_flags}"))
}

/// Runs the command that a refusal ends with, through a shell.
fn follow(help: &str) -> String {
    let mut shell = Command::new("sh");
    shell.args(["-c", help.lines().last().unwrap()]);
    shell.stdout(std::process::Stdio::piped()).stderr(std::process::Stdio::piped());
    Process::start(&mut shell).finish().succeeded()
}

/// Each trip that the file gives: its whole seconds after the first, and its floors.
fn trips(file_and_flags: &str) -> Vec<(f64, String)> {
    let text = traffic(file_and_flags).succeeded();
    let rows = text.lines().skip(1).map(|row| row.split_once(',').unwrap());
    let rows = Vec::from_iter(rows.map(|(at_s, floors)| (at_s.parse::<f64>().unwrap(), floors)));
    Vec::from_iter(rows.iter().map(|row| ((row.0 - rows[0].0).round(), row.1.to_owned())))
}

#[test]
fn a_workbook_with_iso_times_and_no_dates_gives_the_clean_trips() {
    assert_eq!(trips("iso-times.xlsx"), trips("clean.csv"));
}

#[test]
fn each_passenger_file_gives_its_right_trips() {
    let parties = "0,G,5 ".repeat(12) + &"10,G,7 ".repeat(8);
    for (line, expected) in [
        ("head-count.csv", parties.trim()),
        ("date-column.csv", "0,G,5 86400,4,7 172810,9,G"),
        ("am-pm.csv", "0,G,5 20,G,7 3610,4,7"),
        ("day-fractions.csv --time-unit day", "0,G,5 600,G,7 3600,3,G"),
        ("date-serials.csv --time-unit day", "0,G,5 600,G,7 3600,3,G"),
        ("hours-dot-minutes.csv", "0,G,5 2700,G,7"),
        ("hhmmss.csv --time-unit hhmmss", "0,G,5 20,G,7"),
        ("two-times.csv --columns time=request_time", "0,G,5 10,G,7"),
        ("floor-header.csv", "0,2,6"),
        ("no-header.csv --columns time=1,origin=2,destination=3", "0,G,5 10,7,G"),
        ("same-floor.csv --skip-bad-rows", "0,G,5 9,4,G"),
        ("workbook.xlsx", "0,G,7 12.5,11,G"),
        ("october.csv", "0,G,5 60,7,G"),
        ("new-year.csv", "0,G,5 120,7,G"),
    ] {
        let rows = traffic(line).succeeded();
        assert_eq!(Vec::from_iter(rows.lines().skip(1)).join(" "), expected, "{line}");
    }
}

#[test]
fn a_doubtful_passenger_file_is_played_with_a_warning_that_names_the_flag() {
    for (file, words) in [
        ("day-fractions.csv", ["within one second", "--time-unit day"]),
        ("date-serials.csv", ["within one second", "--time-unit day"]),
        ("hhmmss.csv", ["no minute past 59", "--time-unit hhmmss"]),
        ("two-times.csv", ["\"arrival_time\" and \"request_time\"", "--columns time=request_time"]),
    ] {
        let played = traffic(file);
        assert!(words.iter().all(|word| played.stderr.contains(word)), "{played:#?}");
        played.succeeded();
    }
}

#[test]
fn a_refusal_shows_the_first_rows_and_a_command_that_reads_them() {
    let help = traffic("no-header.csv").refused_with_help("line 1: no column for time_s");
    assert!(
        help.contains("    0,G,5\n") && help.contains("--columns time=1,origin=2,destination=3")
    );
    assert_eq!(follow(&help).lines().count(), 3);

    let help = traffic("same-floor.csv").refused_with_help("2 of 4 rows are bad");
    assert!(help.contains("line 5: the trip starts and ends"), "{help}");
    assert_eq!(follow(&help).lines().count(), 3);

    let survey = "traffic --building office --trace core/passengers/tests/workbooks/survey.ods";
    let help = run(survey).refused_with_help("several sheets hold passengers");
    assert!(follow(&help).ends_with("0,G,7\n1234.5,3,G\n"));
}

#[test]
fn a_files_text_cannot_steer_the_terminal() {
    let files = Files::new();
    let path = files.write("a.csv", "\u{1b}[2Jtitle\ntime,from,to\n0,\u{1b}[2J,5\n");
    let refused = run(&format!("traffic --building office --trace {path}"));
    assert!(refused.stderr.contains("title") && !refused.stderr.contains('\u{1b}'), "{refused:#?}");
}

#[test]
fn a_small_workbook_that_asks_for_gigabytes_is_refused() {
    let cell = format!(
        "<table:table-cell table:number-columns-repeated='90' office:value-type='string' \
         office:string-value='{}'/>",
        "x".repeat(30_000)
    );
    let content = format!(
        "<table:table table:name='a'><table:table-row table:number-rows-repeated='1000000'>\
         {cell}</table:table-row></table:table>"
    );
    refuse_ods(&content, "unpacks past the limit of memory");
}

#[test]
fn a_workbook_whose_error_is_longer_than_a_pipe_is_refused() {
    let cell = |text: &str| format!("<table:table-cell office:string-value='{text}'/>");
    let row = |cells: [&str; 3]| {
        format!("<table:table-row>{}</table:table-row>", cells.map(cell).concat())
    };
    let rows = row(["time", "from", "to"]) + &row(["0", "G", "5"]);
    let sheet = |name: &str| format!("<table:table table:name='{name}'>{rows}</table:table>");
    refuse_ods(&(sheet(&"x".repeat(200_000)) + &sheet("b")), "several sheets hold passengers");
}

/// One bit makes a row of numbers end before it begins, which the library does not check.
#[test]
fn a_workbook_that_trips_the_library_up_is_refused_as_damaged() {
    let mut bytes = include_bytes!("../../core/passengers/tests/workbooks/survey.xls").to_vec();
    bytes[6494] ^= 0x40;
    let files = Files::new();
    fs::write(files.path("a.xls"), bytes).unwrap();
    run(&format!("traffic --building office --trace {}", files.path("a.xls")))
        .refused_with_help("this workbook is damaged");
}

#[track_caller]
fn refuse_ods(content: &str, cause: &str) {
    let files = Files::new();
    let mut archive = ZipWriter::new(fs::File::create(files.path("a.ods")).unwrap());
    for (name, text) in [
        ("mimetype", "application/vnd.oasis.opendocument.spreadsheet"),
        ("META-INF/manifest.xml", ""),
        ("content.xml", content),
    ] {
        archive.start_file(name, SimpleFileOptions::default()).unwrap();
        archive.write_all(text.as_bytes()).unwrap();
    }
    archive.finish().unwrap();
    run(&format!("traffic --building office --trace {}", files.path("a.ods")))
        .refused_with_help(cause);
}
