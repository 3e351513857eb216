//! Files that could mean two things and are refused, and ordinary ones that look much like them.

use hoistway_passengers::{Choices, DateOrder, FileError, Remedy};

use crate::{guess, read, times};

fn file(header: &str, times: impl IntoIterator<Item = impl ToString>) -> String {
    times
        .into_iter()
        .fold(format!("{header},from,to\n"), |text, at| text + &at.to_string() + ",G,5\n")
}

fn unit(name: &str) -> Remedy {
    Remedy::TimeUnit(name.parse().unwrap())
}

fn columns(text: &str) -> Remedy {
    Remedy::Columns(text.parse().unwrap())
}

fn choosing(remedy: &Remedy) -> Choices {
    let none = Choices::default();
    match remedy.clone() {
        Remedy::Columns(columns) => Choices { columns, ..none },
        Remedy::TimeUnit(unit) => Choices { time_unit: Some(unit), ..none },
        Remedy::Gaps => Choices { are_gaps: true, ..none },
        Remedy::DateOrder(order) => Choices { date_order: Some(order), ..none },
        Remedy::DecimalMark(mark) => Choices { decimal_mark: Some(mark), ..none },
        Remedy::AsWritten => Choices { is_as_written: true, ..none },
        Remedy::Sheet(name) => Choices { sheet: Some(name), ..none },
        Remedy::SkipBadRows => Choices { skip_bad_rows: true, ..none },
    }
}

fn times_with(text: &str, remedy: Remedy) -> Vec<f64> {
    times(&read(text, &choosing(&remedy)).unwrap())
}

/// What the refusal offers, with the likeliest last. Each must have the file read.
#[track_caller]
fn offered(text: &str, cause: &str) -> Vec<Remedy> {
    let Err(FileError { message, readings, remedy, .. }) = guess(text) else {
        panic!("this is played: {text:.80}");
    };
    assert!(message.contains(cause), "{message}");
    let offered = Vec::from_iter(readings.into_iter().map(|it| it.1).chain(remedy));
    for remedy in &offered {
        read(text, &choosing(remedy)).unwrap_or_else(|error| panic!("{remedy:?}: {error}"));
    }
    offered
}

#[test]
fn numbers_that_are_unlikely_as_seconds_are_refused_until_their_unit_is_given() {
    let spread =
        |start: f64, step: f64| file("time", (0..200).map(|n| start + step * f64::from(n)));
    for (text, likelier) in [
        (file("time", ["0.333333333", "0.375"]), "day"),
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
        (spread(0.0, 517.0), "ms"),
        (spread(6515.3, 3173.1), "ms"),
        (file("time", (0..50).map(|n| n * 1699)), "ms"),
        (file("Arrivals (min)\ntime", [10, 20]), "min"),
        (file("time,Unit", ["0.5,min", "2,min"]), "min"),
        (file("time", [0, 1500, 12_000, 45_000]), "ms"),
        (file("time", [400_000_000, 400_005_000, 400_020_000]), "ms"),
        (file("All times in minutes\ntime", [0, 5]), "min"),
        (format!("```\n{}```\nTimes are in minutes.", file("time", [0, 5])), "min"),
        (file("time", [0, 5]) + "# minutes, floor, floor", "min"),
    ] {
        assert_eq!(
            offered(&text, "the unit of \"time\""),
            [unit("s"), unit(likelier)],
            "{text:.60}"
        );
    }
    for header in ["Time (hrs)", "Time (24 hr)"] {
        assert_eq!(
            offered(&file(header, ["0830", "0915"]), "look like clock times")[1],
            unit("hhmm")
        );
    }
    for header in ["Time (ticks)", "Time (tenths of s)", "Time (mm.ss)"] {
        assert_eq!(offered(&file(header, [0, 5]), "is no unit"), [unit("s")]);
    }
    let stopwatch = file("Elapsed", ["1:05", "1:24"]);
    assert_eq!(offered(&stopwatch, "h:mm or m:ss"), [unit("hh:mm"), unit("mm:ss")]);
}

#[test]
fn ordinary_times_need_no_choice() {
    let by_origin = (1..4).flat_map(|from| (0..30).map(move |n| format!("{},{from},G\n", n * 97)));
    for text in [
        file("time", [0, 10, 20]),
        file("time", [0, 3600, 7200]),
        file("time", [60; 100]),
        file("time", [28_800, 28_810, 28_875]),
        file("time", [8.25, 9.75]),
        file("time", (0..50).map(|n| n * 599)),
        file("time,Unit", ["0,A", "20,D"]),
        file("time,Unit", ["830,s", "915,s"]),
        file("Survey (Day 2), by lift (H)\ntime", [0, 5]),
        file("time", (0..100).map(|n| n * 7919 % 3600)),
        file("time", (0..40).map(|n| n * 97).chain([500])),
        file("All times in seconds\ntime", [830, 915]),
        file("Office hours, in H block, for 15 minutes\ntime", [0, 5]),
        file("Time (s)", [830, 915]),
        file("time", ["8:00", "13:00", "9:00"]),
        file("time", ["7:00", "20:30"]),
        file("Last update time", [0, 30]),
        file("time", ["11:59 AM", "12:01 PM", "1:00 PM"]),
        file("time", ["2025-03-31 7:55 PM", "2025-04-01 8:00 AM"]),
        format!("time,from,to\n{}", String::from_iter(by_origin)),
        "time,from,to,Departure time\n0,G,5,40\n10,G,5,45".to_owned(),
    ] {
        let read = guess(&text).unwrap_or_else(|error| panic!("{text:.60}: {error}"));
        assert_eq!((read.trips.len(), read.facts.notes), (read.facts.rows, vec![]));
    }
}

#[test]
fn our_own_header_means_seconds_for_any_numbers_that_we_write() {
    for seconds in [
        vec![0.333333, 0.375],
        vec![830.0, 915.0],
        vec![0.0, 1.125, 2.375],
        Vec::from_iter((0..100).map(|n| f64::from(n) / 20.0)),
        Vec::from_iter((0..100).map(|n| f64::from(n) * 86_400.0)),
        Vec::from_iter((0..100).map(|n| f64::from(n / 20 * 300))),
    ] {
        assert_eq!(times(&guess(file("time_s", &seconds).replace(",G,", ",1,")).unwrap()), seconds);
    }
}

#[test]
fn a_header_that_says_seconds_is_not_believed_against_plain_signs() {
    for (text, likelier) in [
        (file("time_s", (0..20).map(|n| format!("0.5{n:02}01157"))), "day"),
        (file("time_s", (0..20).map(|n| 1000 + n * 91_000)), "ms"),
        (file("Time (s)", (0..20).map(|n| 120_001 + n * 102)), "hhmmss"),
        (file("# times in minutes\ntime_s", [0, 5]), "min"),
    ] {
        assert_eq!(offered(&text, "is not clear"), [unit("s"), unit(likelier)], "{text:.60}");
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
fn a_common_mistake_is_refused_unless_the_file_is_taken_as_written() {
    let morning = |day| file("time", (0..20).map(|n| format!("8:{:02}:0{day}", 3 * n)));
    let counts = |last| format!("time,from,to,people\n8:00,G,5,20\n8:05,G,5,30\n{last},G,5,8\n");
    for (text, cause) in [
        (file("time", ["11:59:50", "12:00:10", "1:00:00"]), "line 4: the time jumps"),
        (file("time", ["12:00:30 PM", "12:01:00 AM"]), "AM or PM"),
        (file("time_s", ["12:00:30 PM", "12:01:00 AM"]), "AM or PM"),
        (file("time", ["12:59:30 AM", "1:00:10 PM"]), "AM or PM"),
        (file("time", ["31 Mar 6:59 PM", "31 Mar 7:00 AM"]), "AM or PM"),
        (file("time", ["23:59:00", "00:01:00"]), "past midnight"),
        (file("time_s", ["23:59:00", "00:01:00"]), "past midnight"),
        (file("time", ["00:01:00", "23:59:00", "23:58:00"]), "line 3: the time jumps"),
        (file("time", (0..40).map(|n| n % 20 * 97)), "line 22: the time jumps"),
        (file("time_s", (0..40).map(|n| n % 20 * 97)), "several days"),
        (morning(1) + &morning(2), "line 23: the time jumps"),
        (morning(1) + &morning(2).replacen(",G,", ",1,", 1), "several days"),
        (file("time_s", ["1.74341E+09", "1.74342E+09"]), "rounded"),
        (counts("8:15"), "all 58 people come at only 3 instants"),
        (file("time", ["2025-03-31 00:00", "2025-04-01 00:00"]), "every time is 0 or midnight"),
        (file("time", ["1.74341E+09", "1.74341E+09"]), "rounded"),
        (file("time", 0..20).replace(",G,", ",1,"), "most trips use floor \"1\""),
    ] {
        assert_eq!(offered(&text, cause), [Remedy::AsWritten]);
    }
    assert_eq!(guess(counts("8:16")).unwrap().trips.len(), 58);
    let between_floors = (0..20).map(|n| format!("{n},{},{}\n", 1 + n % 5, 2 + n % 5));
    assert!(guess(format!("time,from,to\n{}", String::from_iter(between_floors))).is_ok());
}

#[test]
fn a_refusal_names_every_mistake_that_one_choice_would_let_pass() {
    let error =
        guess(file("time", (0..40).map(|n| n % 20 * 97)).replace(",G,", ",1,")).unwrap_err();
    assert!(error.message.contains("several days") && error.more[0].contains("floor \"1\""));
}

#[test]
fn gaps_are_added_up_on_request_with_those_of_rows_that_are_left_out() {
    for header in ["Inter-arrival time (s)", "delta_time", "Time since last"] {
        let text = file(header, [0, 30, 45]);
        assert_eq!(offered(&text, "gaps between"), [Remedy::AsWritten, Remedy::Gaps]);
        assert_eq!(times_with(&text, Remedy::Gaps), [0.0, 30.0, 75.0]);
    }
    let busy = file("Time between arrivals", (0..500).map(|n| n % 7));
    assert_eq!(guess(&busy).unwrap_err().remedy, Some(Remedy::Gaps));
    assert_eq!(times_with(&busy, Remedy::Gaps).last(), Some(&1494.0));
    let choices = Choices { are_gaps: true, skip_bad_rows: true, ..Choices::default() };
    let file = read("time,from,to,people\n1,G,5,0\n2,5,5,1\n4,G,5,1", &choices).unwrap();
    assert_eq!(times(&file), [7.0]);
}

#[test]
fn gaps_under_a_plain_header_are_told_from_times_in_no_order() {
    let gap_s = |n: u32| (-30.0 * (f64::from(1 + n * 37 % 100) / 101.0).ln()).round();
    for header in ["time", "time_s"] {
        let text = file(header, (0..100).map(gap_s));
        assert_eq!(offered(&text, "gaps between"), [Remedy::AsWritten, Remedy::Gaps]);
    }
    let shuffled = |scale: f64| (0..100).map(move |n| f64::from(n * 37 % 100) * scale);
    assert!(guess(file("time", shuffled(3.0))).is_ok());
    assert!(guess(file("Time (min)", shuffled(0.5))).is_ok());
}

#[test]
fn a_gap_that_cannot_be_read_is_skipped_only_after_the_last_trip() {
    let choices = Choices { are_gaps: true, skip_bad_rows: true, ..Choices::default() };
    let error = read(file("time", ["5", "x", "5"]), &choices).unwrap_err();
    assert!(error.message.contains("line 3: this gap cannot be read"), "{error}");
    assert_eq!(times(&read(file("time", ["5", "5", "Total"]), &choices).unwrap()), [5.0, 10.0]);
}

#[test]
fn the_order_of_a_date_and_the_decimal_mark_can_be_chosen() {
    let dates = file("time", ["1/4/25 8:00", "2/4/25 8:00"]);
    let orders = [DateOrder::DayFirst, DateOrder::MonthFirst].map(Remedy::DateOrder);
    assert_eq!(offered(&dates, "the day or the month first"), orders);
    assert_eq!(orders.map(|order| times_with(&dates, order)[1] / 86_400.0), [1.0, 31.0]);

    let marks = ['.', ','].map(Remedy::DecimalMark);
    let points = file("time", [950.0, 1.125]).replace(',', ";");
    assert_eq!(offered(&points, "decimals or thousands"), marks);
    assert_eq!(marks.map(|mark| times_with(&points, mark)), [[1.125, 950.0], [950.0, 1125.0]]);
}

#[test]
fn a_stated_order_of_dates_is_obeyed_or_the_file_is_refused() {
    let [dmy, mdy] = [DateOrder::DayFirst, DateOrder::MonthFirst].map(Remedy::DateOrder);
    let dotted = file("time", ["03.04.2025 8:00", "03.05.2025 8:00"]);
    assert_eq!(times_with(&dotted, mdy.clone()), [0.0, 86_400.0]);

    let december = ["12/04/2025 8:00", "12/13/2025 8:00"];
    let error = read(file("time", december), &choosing(&dmy)).unwrap_err();
    assert!(error.message.contains("line 3: \"12/13/2025 8:00\" is not in the order"), "{error}");
    assert_eq!(offered(&file("Time (dd/mm/yyyy hh:mm)", december), "not in the order"), [mdy]);

    for dates in [["25-03-30 8:00", "25-03-31 8:00"], ["25-Mar-30 8:00", "25-Mar-31 8:00"]] {
        assert_eq!(offered(&file("time", dates), "the year first"), std::slice::from_ref(&dmy));
    }
}

#[test]
fn dates_with_no_year_are_refused_where_the_year_matters() {
    for (dates, days) in
        [(["1 Jan 8:00", "1 Aug 8:00"], 212.0), (["28 Feb 8:00", "1 Mar 8:00"], 1.0)]
    {
        let text = file("time", dates).replacen(",G,", ",1,", 1);
        assert_eq!(offered(&text, "needs its year"), [Remedy::AsWritten]);
        let trips = read(&text, &choosing(&Remedy::AsWritten)).unwrap().trips;
        assert_eq!((trips[1].origin.0, trips[1].at.0), (0, days * 86_400.0));
    }
    let leap = file("time", ["28 Feb 8:00", "29 Feb 8:00", "1 Mar 8:00"]);
    assert_eq!(times(&guess(leap).unwrap())[2], 2.0 * 86_400.0);
}

#[test]
fn a_column_that_could_be_meant_in_two_ways_is_offered_both() {
    let with = |name: &str, numbers: &[u32]| {
        file(&format!("{name},time"), numbers.iter().map(|number| format!("{number},0")))
    };
    let shuffled = Vec::from_iter((0..40).map(|n| n * 7 % 40));
    for (text, both) in [
        (
            "request_time,from,to,arrival\n0,G,5,40".to_owned(),
            ["time=arrival", "time=request_time"],
        ),
        (with("party", &[4]), ["people=party", "people=none"]),
        (with("occupants", &[0, 3, 0]), ["people=occupants", "people=none"]),
        (with("count", &[1, 2, 3]), ["people=count", "people=none"]),
        (with("count", &[1, 2, 3, 4, 5, 6]), ["people=count", "people=none"]),
        (with("count", &shuffled), ["people=count", "people=none"]),
        (with("pax", &[80, 75]), ["people=pax", "people=none"]),
        (with("people", &[1, 2, 3, 4, 5, 6]), ["people=people", "people=none"]),
        (file("date,time", ["2025-03-31,10", "2025-04-01,20"]), ["date=date", "date=none"]),
        (
            file("date,time", ["2025-04-01,20", "2025-03-31,15", "2025-03-31,10"]),
            ["date=date", "date=none"],
        ),
    ] {
        assert_eq!(offered(&text, "line 1: "), both.map(columns), "{text:.60}");
    }
    let months = file("time,Day", ["8:00:00,31", "8:00:10,1"]);
    assert_eq!(offered(&months, "\"Day\" goes back"), [columns("date=Day")]);
    let spread = "hours,seconds,from,to\n8,0,G,5\n9,0,G,5";
    assert_eq!(offered(spread, "spread over several columns"), [columns("time=2")]);
}

#[test]
fn a_column_that_numbers_or_names_people_is_left_out() {
    let with = |name: &str, numbers: Vec<u32>| {
        file(&format!("{name},time"), numbers.iter().map(|number| format!("{number},0")))
    };
    for text in [
        with("count", (1..=10).collect()),
        with("Pax No.", vec![1, 2, 3]),
        with("Pax #", vec![1, 2, 3]),
        with("passengers", (1..41).filter(|&n| n != 17).collect()),
        with("passengers", (1..21).chain(1..21).collect()),
        with("party", (2..30).map(|n| n / 2).collect()),
        with("Number", vec![1, 2, 3]),
        with("Total", vec![40, 310, 95]),
        with("Staff ID", vec![7, 2, 7]),
        file("passengers,time", ["staff,0", "guests,0"]),
        file("People,time_s", ["Ann,0", "Bob,10"]),
    ] {
        let read = guess(&text).unwrap_or_else(|error| panic!("{text:.40}: {error}"));
        assert_eq!((read.trips.len(), read.facts.ignored_columns.len()), (read.facts.rows, 1));
    }
}

#[test]
fn small_numbers_under_a_name_that_may_count_people_are_not_dropped() {
    for name in "Boarded Entering Guests Staff Visitors Users Children Total Number".split(' ') {
        let text = file(&format!("{name},time"), ["2,0", "4,10", "1,20"]);
        let both = [format!("people={name}"), "people=none".to_owned()];
        assert_eq!(offered(&text, "may or may not count"), both.map(|it| columns(&it)));
    }
}

#[test]
fn head_counts_that_happen_to_rise_are_still_read() {
    let text = file("pax,time", [1, 2, 3, 4, 5, 6, 2].map(|count| format!("{count},0")));
    assert_eq!(guess(text).unwrap().trips.len(), 23);
}

#[test]
fn a_head_count_that_is_no_number_makes_its_row_bad() {
    for counts in [
        ["2", "-1"],
        ["2 people", "2k"],
        ["#REF!", "#REF!"],
        ["2.5", "3.5"],
        ["2 adults", "4+"],
        ["Two", "three"],
        ["N/A", "N/A"],
    ] {
        let text = file("Pax,time", counts.map(|count| format!("{count},0")));
        assert_eq!(offered(&text, "is not a number of people")[0], columns("people=none"));
    }
}

#[test]
fn rows_of_nobody_and_rows_with_no_count_are_noted() {
    let read = guess(file("people,time", ["2,0", "0,1", ",2"])).unwrap();
    assert_eq!(times(&read), [0.0, 0.0, 2.0]);
    let [nobody, one] = &read.facts.notes[..] else { panic!("{:?}", read.facts.notes) };
    assert!(nobody.starts_with("1 of 3 rows left out") && one.contains("counted as one person"));
}

#[test]
fn rows_that_share_a_time_given_only_to_the_minute_are_noted() {
    let notes = |header, times| guess(file(header, times)).unwrap().facts.notes;
    assert!(notes("time", ["8:00", "8:01", "8:00"])[0].contains("only to the minute"));
    assert!(notes("time", ["8:00:00", "8:01:01", "8:00:00"]).is_empty());
    assert!(notes("people,time", ["5,8:00", "2,8:01", "4,8:02"]).is_empty());
}

#[test]
fn every_ignored_column_is_named_unless_it_is_blank() {
    let file = guess(",time,from,,to,Car,Note,\n1,0,G,,5,A,,,late\n").unwrap();
    assert_eq!(file.facts.ignored_columns, ["column 1", "Car", "Note", "column 9"]);
}

#[test]
fn a_column_that_may_not_be_the_trips_date_is_not_read_as_it() {
    for (header, first, second, is_open) in [
        ("time_s,hired", "0,2020-01-01", "10,2021-03-01", false),
        ("time,firmware", "8:00:00,1.2.3", "8:00:10,1.2.4", false),
        ("time,Day", "8:00:00,Mon", "8:00:10,Mon", false),
        ("time,Day", "8:00:00,wet", "8:00:10,dry", true),
        ("time,Hire date", "8:00:00,2021-03-01", "8:00:10,2020-01-01", true),
        ("time,Month,Day", "8:00:00,3,1", "8:00:10,4,2", true),
        ("time,Day", "8:00:00,1", "8:00:10,n/a", true),
    ] {
        let text = file(header, [first, second]);
        let read = match is_open {
            true => times_with(&text, offered(&text, "the day of each trip").pop().unwrap()),
            false => times(&guess(&text).unwrap()),
        };
        assert_eq!(read, [0.0, 10.0], "{header}");
    }
}

#[test]
fn days_are_not_stacked_however_late_they_start_again() {
    let day = |name| (0..600).map(move |n| format!("{name},8:{:02}:{:02}", n / 20, n % 20));
    let week = || ["Mon", "Tue", "Wed"].into_iter().flat_map(day);
    assert_eq!(times(&guess(file("Day,time", week())).unwrap())[1200], 2.0 * 86_400.0);
    let weeks = guess(file("Day,time", week().chain(week()))).unwrap_err();
    assert!(weeks.message.contains("\"Day\" goes back"), "{weeks}");
    let stacked = read(file("Day,time", week()), &choosing(&columns("date=none"))).unwrap_err();
    assert!(stacked.message.contains("line 602"), "{stacked}");
}

#[test]
fn a_very_wide_file_has_a_bounded_number_of_columns_named() {
    let text = format!("time,from,to{}\n0,G,5{}\n", ",x".repeat(30_000), ",2".repeat(30_000));
    assert!((100..=200).contains(&guess(text).unwrap().facts.ignored_columns.len()));
}
