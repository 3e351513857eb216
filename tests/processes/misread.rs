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
        ("date-serials.csv --time-unit day", "0,G,5 600,G,7 3600,3,G"),
        ("hours-dot-minutes.csv", "0,G,5 2700,G,7"),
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
fn an_ambiguous_file_is_refused_with_the_flag_that_gives_the_clean_trips() {
    for (file, cause, flag) in [
        ("day-fractions.csv", "fractions of a day", "--time-unit day"),
        ("milliseconds.csv", "look like milliseconds", "--time-unit ms"),
        ("hhmmss.csv", "no minute past 59", "--time-unit hhmmss"),
        ("title-minutes.csv", "give the unit min", "--time-unit min"),
        ("gaps.csv", "the gaps between arrivals", "--gaps"),
        ("broken-formula.xlsx", "\"#REF!\" is not a number of people", "--columns people=none"),
    ] {
        let help = traffic(file).refused_with_help(cause);
        assert!(help.trim_end().ends_with(flag), "{help}");
        assert_eq!(trips(&format!("{file} {flag}")), trips("clean.csv"), "{file}");
    }
}

#[test]
fn a_refusal_also_names_the_flag_for_a_file_that_means_what_it_says() {
    for (file, cause, flag, last_s) in [
        ("date-serials.csv", "the unit of \"Time\"", "--time-unit s", 0.0),
        ("two-times.csv", "and \"request_time\"", "--columns time=arrival_time", 55.0),
        ("noon-slip.csv", "line 4: the time jumps", "--as-written", 43_170.0),
    ] {
        let help = traffic(file).refused_with_help(cause);
        assert!(help.contains(&format!(", add {flag}")), "{help}");
        assert_eq!(trips(&format!("{file} {flag}")).last().unwrap().0, last_s, "{file}");
    }
    traffic("noon-slip.csv").refused_with_help("AM or PM");
}

#[test]
fn the_order_of_dates_and_the_decimal_mark_are_settled_by_the_flags_that_a_refusal_names() {
    let files = Files::new();
    for (times, flag, last_s) in [
        (["1/4/25 8:00", "2/4/25 8:00"], "--date-order dmy", 86_400),
        (["1/4/25 8:00", "2/4/25 8:00"], "--date-order mdy", 31 * 86_400),
        (["950", "1.125"], "--decimal-mark point", 950),
        (["950", "1.125"], "--decimal-mark comma", 1125),
    ] {
        let path = files.write("a.csv", &format!("time;from;to\n{};G;5\n", times.join(";G;5\n")));
        let line = format!("traffic --building office --trace {path}");
        assert!(run(&line).refused_with_help("line 3").contains(flag));
        assert!(run(&format!("{line} {flag}")).succeeded().ends_with(&format!("\n{last_s},G,5\n")));
    }
}

#[test]
fn what_is_left_out_is_told_with_no_advice_to_read_it() {
    for (line, people, told) in [
        ("ragged.txt --columns time=1,origin=2,destination=4", 5, "column 3, column 5, column 6"),
        ("numbered.csv --columns time=2,origin=3,destination=4", 6, "columns ignored: column 1"),
        ("same-floor.csv --skip-bad-rows", 2, "2 of 4 rows skipped (line 3: "),
    ] {
        let played = traffic(line);
        assert!(played.stderr.contains(told) && !played.stderr.contains("--"), "{played:#?}");
        assert_eq!(played.succeeded().lines().count(), 1 + people, "{line}");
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
fn a_log_of_button_calls_is_named_as_one_and_gets_no_command() {
    for file in ["hall-log.csv", "car-position-log.csv"] {
        let refused = traffic(file);
        assert!(refused.stderr.contains("--profile"), "{refused:#?}");
        let help = refused.refused_with_help("a log of button calls, which has no destinations");
        assert!(!help.contains("--columns"), "{help}");
    }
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
