//! Files that are played as they stand, with a word on what is doubtful.

use hoistway_passengers::Remedy;

use crate::{guess, times};

fn file(header: &str, times: impl IntoIterator<Item = impl ToString>) -> String {
    times
        .into_iter()
        .fold(format!("{header},from,to\n"), |text, at| text + &at.to_string() + ",G,5\n")
}

fn doubts(text: &str) -> String {
    Vec::from_iter(guess(text).unwrap().doubts.into_iter().map(|doubt| doubt.text)).join("\n")
}

fn offered(text: &str) -> Option<Remedy> {
    Some(guess(text).unwrap().doubts.into_iter().find_map(|doubt| doubt.otherwise)?.1)
}

#[test]
fn numbers_that_are_unlikely_as_seconds_are_offered_another_unit() {
    let spread =
        |start: f64, step: f64| file("time", (0..200).map(|n| start + step * f64::from(n)));
    for (text, unit) in [
        (file("time", ["0.333333333", "0.375"]), "day"),
        (file("time_s", ["0.333333333", "0.375"]), "day"),
        (file("time", ["45747.333333333", "45751.375"]), "day"),
        (spread(0.3, 0.01), "day"),
        (spread(8.0, 0.047), "h"),
        (file("time", ["08.30", "09.15"]), "hh.mm"),
        (file("time", ["8.3", "9.15", "17.45"]), "hh.mm"),
        (file("time", ["0830", "0915"]), "hhmm"),
        (file("time", ["830", "915"]), "hhmm"),
        (file("time", ["085950", "090010"]), "hhmmss"),
        (file("time", ["85950", "90010", "131500"]), "hhmmss"),
        (spread(0.0, 3170.0), "ms"),
        (file("All times in minutes\ntime", [0, 5]), "min"),
    ] {
        assert_eq!(offered(&text), unit.parse().ok().map(Remedy::TimeUnit), "{text:.60}");
    }
}

#[test]
fn a_period_is_refused_and_is_not_taken_for_a_time_with_a_zone() {
    for period in ["08:00-08:05", "8:00-9:00", "08:00 – 08:30", "2025-03-31 13:00-13:30"] {
        let error = guess(file("time", [period])).unwrap_err().to_string();
        assert!(error.contains("is a period"), "{error}");
    }
    for zoned in [
        ["08:00-05:00", "08:00-06:00"],
        ["04:00:00-05:00", "04:00:00-06:00"],
        ["2025-03-31T07:00-08:00", "2025-03-31 07:00-09:00"],
    ] {
        assert_eq!(times(&guess(file("time", zoned)).unwrap()), [0.0, 3600.0]);
    }
}

#[test]
fn counts_of_periods_are_doubted() {
    let counts = |last| format!("time,from,to,count\n8:00,G,5,20\n8:05,G,5,30\n{last},G,5,8\n");
    assert!(doubts(&counts("8:15")).contains("all 58 people come at only 3 instants"));
    assert!(!doubts(&counts("8:16")).contains("instants"));
}

#[test]
fn plausible_times_get_no_word() {
    for text in [
        file("time", [0, 10, 20]),
        file("time", [60; 100]),
        file("time", [28_800, 28_810, 28_875]),
        file("time", [8.25, 9.75]),
        file("time_s", [830, 915]),
        file("time_s", (0..100).map(|n| f64::from(n) / 20.0)),
        file("time", (0..100).map(|n| n * 7919 % 3600)),
        file("time", ["8:00", "13:00", "9:00"]),
    ] {
        assert_eq!(doubts(&text), "", "{text:.60}");
    }
}

#[test]
fn times_that_start_again_are_pointed_out() {
    let twelve_hours = doubts(&file("time", ["11:59:50", "12:00:10", "1:00:00"]));
    assert!(twelve_hours.contains("line 4") && twelve_hours.contains("PM"), "{twelve_hours}");
    let two_runs = doubts(&file("time_s", (0..40).map(|n| n % 20 * 100)));
    assert!(two_runs.contains("line 22") && two_runs.contains("later day"), "{two_runs}");
}

#[test]
fn a_column_that_might_have_been_meant_is_offered() {
    for (text, columns) in [
        ("request_time,from,to,arrival_time\n0,G,5,40", "time=request_time"),
        ("time,from,to,Departure time\n0,G,5,40", "time=4"),
        ("hours,seconds,from,to\n8,0,G,5\n9,0,G,5", "time=hours"),
        ("time,from,to,party\n0,G,5,4", "people=party"),
        ("date,time,from,to\n2025-03-31,10,G,5\n2025-04-01,20,G,5", "date=date"),
    ] {
        assert_eq!(offered(text), columns.parse().ok().map(Remedy::Columns), "{text}");
    }
}

#[test]
fn a_column_that_only_looks_like_a_head_count_leaves_each_row_one_person() {
    let numbered =
        (1..=6).fold("count,time,from,to\n".to_owned(), |t, n| t + &format!("{n},0,G,5\n"));
    for (text, people, expected) in [
        (numbered.as_str(), 6, "\"count\" may be a head count"),
        ("time,from,to,passengers\n0,G,5,staff\n0,G,5,guests", 2, "ignored: \"passengers\""),
        ("time,from,to,people\n0,G,5,2\n0,G,5,\n0,G,5,-1", 4, "2 of 3 rows counted as one person"),
    ] {
        assert_eq!(times(&guess(text).unwrap()).len(), people);
        assert!(doubts(text).contains(expected), "{}", doubts(text));
    }
}

#[test]
fn every_ignored_column_is_named_unless_it_is_blank() {
    let file = guess(",time,from,,to,Car,Note,\n1,0,G,,5,A,,,late\n").unwrap();
    assert_eq!(file.facts.ignored_columns, ["column 1", "Car", "Note", "column 9"]);
    assert_eq!(file.doubts[0].text, r#"columns ignored: "column 1", "Car", "Note", "column 9""#);
}

#[test]
fn days_without_dates_dates_without_times_and_an_unused_lobby_are_pointed_out() {
    for (text, expected) in [
        ("Day,Time,From,To\nMon,8:00,G,5\nTue,8:00,G,5", "played on one day"),
        (&file("time", ["2025-03-31 00:00", "2025-04-01 00:00"]), "every time is midnight"),
        (&file("time", 0..20).replace(",G,", ",1,"), "no trip starts or ends at an entrance"),
    ] {
        assert!(doubts(text).contains(expected), "{}", doubts(text));
    }
}

#[test]
fn a_column_that_numbers_people_does_not_multiply_them() {
    let with = |name: &str, numbers: Vec<u32>| {
        file(&format!("{name},time"), numbers.iter().map(|number| format!("{number},0")))
    };
    for text in [
        with("Pax No.", vec![1, 2, 3]),
        with("Pax #", vec![1, 2, 3]),
        with("passengers", (1..41).filter(|&n| n != 17).collect()),
        with("passengers", (1..21).chain(1..21).collect()),
        with("count", (0..40).map(|n| n * 7 % 40).collect()),
        with("occupants", vec![0, 3, 0]),
    ] {
        let read = guess(&text).unwrap();
        assert_eq!(read.trips.len(), read.facts.rows, "{text:.40}");
        assert!(doubts(&text).contains("may be a head count"), "{text:.40}");
    }
    let none = "people=none".parse().ok().map(Remedy::Columns);
    assert_eq!(offered(&with("count", vec![1, 2, 3])), none);
    assert_eq!(offered(&with("pax", vec![80, 75])), none);
    assert!(doubts(&with("people", vec![2, 0])).contains("1 of 2 rows played as nobody (line 3"));
}

#[test]
fn a_column_that_is_not_the_trips_date_leaves_the_times_alone() {
    for (header, first, second) in [
        ("time_s,hired", "0,2020-01-01", "10,2021-03-01"),
        ("time,Hire date", "8:00:00,2021-03-01", "8:00:10,2020-01-01"),
        ("time,firmware", "8:00:00,1.2.3", "8:00:10,1.2.4"),
        ("time,Day", "8:00:00,31", "8:00:10,1"),
        ("time,Month,Day", "8:00:00,3,1", "8:00:10,4,2"),
        ("time,Day", "8:00:00,", "8:00:10,1"),
        ("time,Day", "8:00:00,1", "8:00:10,n/a"),
    ] {
        let text = file(header, [first, second]);
        assert_eq!(times(&guess(&text).unwrap()), [0.0, 10.0], "{header}");
        assert_eq!(
            doubts(&text).contains("on one day"),
            header.contains("Da") || header.contains("date")
        );
    }
    let unnamed = file("time,badge", ["8:00,2025-03-31", "8:00,2025-04-01"]);
    assert_eq!(offered(&unnamed), "date=none".parse().ok().map(Remedy::Columns));
}

#[test]
fn whatever_else_hints_at_another_reading_of_the_times_is_pointed_out() {
    for (text, expected) in [
        (file("Inter-arrival time (s)", [0, 30, 45]), "gaps between"),
        (file("delta_time", [0, 30, 45]), "gaps between"),
        (file("Elapsed", ["1:05", "1:24"]), "hours and minutes"),
        (file("Time (ticks)", [0, 5]), "\"ticks\" is no unit"),
        (file("Time (tenths of s)", [0, 5]), "is no unit"),
        (file("Time (mm.ss)", [0.3, 1.45]), "is no unit"),
        (file("Time (hrs)", ["0830", "0915"]), "look like hhmm"),
        (file("Time (24 hr)", ["0830", "0915"]), "look like hhmm"),
        (format!("```\n{}```\nTimes are in minutes.", file("time", [0, 5])), "the unit min"),
        (file("time", [0, 5]) + "# minutes, floor, floor", "the unit min"),
        (file("time", [950.0, 1.125]).replace(',', ";"), "thousands"),
        (file("time", ["1.74341E+09", "1.74341E+09"]), "rounded"),
        (file("time", [400_000_000, 400_005_000]), "in 1982"),
        (file("time", ["8:00:00"]) + &file("time", ["9:00:00"]), "header comes again at line 3"),
    ] {
        assert!(doubts(&text).contains(expected), "{text}: {}", doubts(&text));
    }
}

#[test]
fn a_very_wide_file_gets_a_bounded_number_of_warnings() {
    let text = format!("time,from,to{}\n0,G,5{}\n", ",n".repeat(30_000), ",2".repeat(30_000));
    assert!(guess(text).unwrap().doubts.len() <= 200);
}
