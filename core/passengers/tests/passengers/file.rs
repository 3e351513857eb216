use hoistway_model::BuildingFile;
use hoistway_passengers::{Choices, PassengerFile, Pattern, Traffic, write_trips};

use crate::{building, guess, times, trips};

const CLEAN: &str = "time_s,origin,destination\n0,G,7\n1234.5,3,G\n";
pub(crate) const SAVED: &[&str] = &[
    CLEAN,
    "\u{feff}time_s,origin,destination\r\n0,G,7\r\n1234.5,3,G",
    "time_s;origin;destination\r0;g;7,0\r1234,5;3;G\r",
    "sep=;\nTime (s);From;To\n0,0;G;7\n1.234,50;3;G\n",
    "Zeit;Arrival;From floor;To floor\nx;0;G;7\ny;1\u{a0}234,500;3;G\n",
    "To\tNote\t ARRIVAL TIME \tFrom\nG\t\t1234.5\t3\n\t\t\t\n7.0\tlate\t0\tg\n",
    "\"Lunch, from 12 to 1\n\n,,\ntime,from,to,,\n\n0,G,7,,\n,,,,\n\"1,234.5\",3,G,,\n\n",
    "time, origin, destination\n# by the door\n0s, \"G\", \"7\"\n\"1234,5\", 3, G, a note\n",
    "\"Time\n(ms)\",from,to,note\n0,G,7,\"two\nlines\"\n1234500,3,G\n",
    "time,from,to\n0,G,7\ntime,from,to\n1234.5,3,G\n",
    "time,time_s,from,to\n08:00,0,G,7\n08:20,1234.5,3,G\n",
    "time;from;to\n08:20:34,5;3;G\n8:00;G;7\n",
    "time,from,to\n11:50:00 AM,G,7\n12:10:34.5 p.m.,3,G\n",
    "timestamp,from,to\n2024-02-29T23:50:00Z,G,7\n2024-03-01T01:10:34.5+01:00,3,G\n",
    "time;from;to\n31.12.2024 23:50;G;7\n01.01.2025 00:10:34,5;3;G\n",
    "time,from,to\n3/4/25 8:00 AM,G,7\n3/4/25 8:20:34.5 AM,3,G\n",
    "Date,Time,From,To\n1/12/2025,23:50,G,7\n1/13/2025,0:10:34.5,3,G\n",
    "time,from,to\n05-Mar-25 08:00,G,7\n\"March 5, 2025, 08:20:34.5\",3,G\n",
    "time,from,to\n25 Oct 09:00,G,7\n25 Oct 09:20:34.5,3,G\n",
    "time,from,to\n31 August 23:50,G,7\n1 Sept 00:10:34.5,3,G\n",
    "time,from,to\n31.03.2025 08.00,G,7\n31.03.2025 08.20.34.5,3,G\n",
    "time,from,to\n2025-03-31 9:00 GMT+1,G,7\n2025-03-31 03:20:34.5-0500,3,G\n",
    "time,from,to\n23:50:00,G,7\n24:10:34.5,3,G\n",
    "time,from,to\n2025-03-31-08:00,G,7\n2025-03-31_08:20:34.5,3,G\n",
    // Dates with no year.
    "Date,Time,From,To\n31-Dec,23:50,G,7\n1-Jan,00:10:34.5,3,G\n",
    "Date,Time,From,To\n1-Jan,00:10:34.5,3,G\n31-Dec,23:50,G,7\n",
    "Date,Time,From,To\n28-Feb,23:50,G,7\n29-Feb,00:10:34.5,3,G\n",
    // A date, or AM and PM, in a column of its own.
    "Call date,Call time,From,To\n2025-03-31,23:50:00,G,7\n2025-04-01,00:10:34.5,3,G\n",
    "Time;Datum;From;To\n23:50;31.03.2025;G;7\n00:10:34,5;01.04.2025;3;G\n",
    "Time,On,From,To\n23:50,Mon 31st March 2025,G,7\n00:10:34.5,Tue 1st April 2025,3,G\n",
    "Day,Time,From,To\n1,23:50,G,7\n2,00:10:34.5,3,G\n",
    "Day,Time,From,To\nMon,23:50,G,7\nTuesday,00:10:34.5,3,G\n",
    "Weekday,Call date,Time,From,To\nSun,2025-03-30,23:50,G,7\nMon,2025-03-31,00:10:34.5,3,G\n",
    "day,time,from,to\n31-Mar,23:50,G,7\n01-Apr,00:10:34.5,3,G\n",
    "date,time,from,to\n20250331,23:50,G,7\n20250401,00:10:34.5,3,G\n",
    "date,time,from,to\n45747,23:50,G,7\n45748,00:10:34.5,3,G\n",
    "date,time,from,to\n2025-03-31 00:00:00,8:00,G,7\n,8:20:34.5,3,G\n",
    "date,time,from,to\n2025-03-31,1899-12-30 23:50,G,7\n2025-04-01,1899-12-30 0:10:34.5,3,G\n",
    "Date (mm/dd/yy),Time,From,To\n4/1/25,23:50,G,7\n4/2/25,0:10:34.5,3,G\n",
    "Date (dd/mm/yy),Time,From,To\n1/4/25,23:50,G,7\n2/4/25,0:10:34.5,3,G\n",
    "Date (mm.dd.yyyy),Time,From,To\n04.01.2025,23:50,G,7\n04.02.2025,0:10:34.5,3,G\n",
    "Date (yy-mm-dd),Time,From,To\n25-03-04,23:50,G,7\n25-03-05,0:10:34.5,3,G\n",
    "Date,Time,From,To\n01.04.2025,23:50,G,7\n02.04.2025,0:10:34.5,3,G\n",
    "Time,AM/PM,From,To\n12:50,PM,G,7\n1:10:34.5,PM,3,G\n",
    "Time,,From,To\n11:50,a.m.,G,7\n12:10:34.5,p.m.,3,G\n",
    "Date,Time,Period,From,To\n3/31/25,11:50,pm,G,7\n4/1/25,12:10:34.5,am,3,G\n",
    "Time,Shift,From,To\n12:50,AM,G,7\n13:10:34.5,PM,3,G\n",
    // Units.
    "time,from,to\ns,,\n0,G,7\n1234.5,3,G\n",
    "time,from,to\n[ms],floor,floor\n0,G,7\n1234500,3,G\n",
    "Time,From,To\n(hh:mm:ss),-,-\n08:00:00,G,7\n08:20:34.5,3,G\n",
    "Minutes from start,From,To\n0,G,7\n20.575,3,G\n",
    "arrivalMs,from,to\n0,G,7\n1234500,3,G\n",
    "Time (mm:ss),From,To\n0:00,G,7\n20:34.5,3,G\n",
    "Time (hhmmss),From,To\n085000,G,7\n91034.5,3,G\n",
    "Time (days),From,To\n45747.333333333,G,7\n45747.347621528,3,G\n",
    "time,from,to\n0 min,G,7\n1234500 ms,3,G\n",
    // Unix time, and other clocks.
    "timestamp,from,to\n1743408000.1,G,7\n1743409234.6,3,G\n",
    "epoch,from,to\n1743408000100,G,7\n1743409234600,3,G\n",
    "ts_ms,from,to\n1743408000100,G,7\n1743409234600,3,G\n",
    "time,from,to\n1743408000000000000,G,7\n1743409234500000000,3,G\n",
    "time,from,to\n20250331235000,G,7\n20250401T001034.5,3,G\n",
    "time,from,to\n08:00:00.0000000001,G,7\n08:20:34.500000000001,3,G\n",
    "time,from,to\n8h00,G,7\n8:20:34.5,3,G\n",
    "time,from,to\n1 pm,G,7\n1:20:34.5 pm,3,G\n",
    // Quotes, Markdown and spaces.
    "time,from,to\n'0,'G,'7'\n\"=\"\"1234.5\"\"\",“3”,‘G’\n",
    "Here it is:\n\n```csv\ntime,from,to\n0,G,7\n1234.5,3,G\n```\n\nOne, two, or 3 more?\n",
    "~~~\n| Time | From | To |\n|---:|:-:|---|\n| 0 | `G` | 7 |\n| 1234.5 | 3 | **G** |\n~~~\n",
    "| time | from | to |\n|---|---|---|\n|0|G|7|\n|1234.5|3|G|\n\nThese are 2 trips.\n",
    "time    from  to\n   0.0  G     7\n1234.5  3     G\n",
    "```\ntime,from,to\n0,G,7\n1234.5,3,G\n```\n1. First, second, third\n",
    "# time origin destination\n0 G 7\n1234.5 3 G\n",
    "time,from,to\n[0 days 23:50:00],G,7\n1 days 00:10:34.5,3,G\n",
    "time,ampm,from,to\n7:50,PM,G,7\n8:10:34.5,,3,G\n",
    "Time (min),From,To\n1:30,G,7\n22:04.5,3,G\n",
    "Seconds past the hour,From,To\n0,G,7\n1234.5,3,G\n",
    "Time in peak hour,From,To\n0,G,7\n1234.5,3,G\n",
    "Time (s; 5 min survey),From,To\n0,G,7\n1234.5,3,G\n",
    "Survey, time of day, floor, destination\ntime,from,to\n0,G,7\n1234.5,3,G\n",
    // Other names.
    "Zeit (Minuten);Zieletage;Startetage\n0;7;G\n20,575;G;3\n",
    "Hora,Destino,Origen\n0,7,G\n1234.5,G,3\n",
    "No,Time,Floor,Direction,Destination Floor\n1,0,G,Up,7\n2,1234.5,3,Down,G\n",
    "Request time,Departure floor,Arrival floor\n0,G,7\n1234.5,3,G\n",
    "t,Arrival floor,Destination floor,Waiting time\n0,G,7,5\n1234.5,3,G,9\n",
];

#[test]
fn a_file_as_people_save_it_gives_the_clean_result() {
    let clean = trips(&[(0.0, 0, 7), (1234.5, 3, 0)]);
    let utf16 = format!("\u{feff}{CLEAN}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let windows = [b"Caf\xe9\r\n", CLEAN.as_bytes()].concat();
    for bytes in SAVED.iter().map(|text| text.as_bytes().to_vec()).chain([utf16, windows]) {
        let read = guess(&bytes).map(|file| file.trips).map_err(|error| error.message);
        assert_eq!(read.as_ref(), Ok(&clean), "{}", String::from_utf8_lossy(&bytes));
    }
}

#[test]
fn a_wrong_or_ambiguous_row_is_named_with_its_line_and_cause() {
    for (rows, expected) in [
        ("1,G,3\n\n\n2,G,17", "line 5: no floor \"17\" in test (its floors are G, 1 to 7)"),
        ("1,3,3", "line 2: the trip starts and ends"),
        ("1,3,7", "line 2: no one car"),
        ("1,G", "line 2: this row has nothing in the column \"to\""),
        ("-1,G,3", "line 2: the time \"-1\" must be from 0"),
        ("1e300,G,3", "line 2: the time \"1e300\" must be"),
        ("NaN,G,3", "line 2: \"NaN\" is not a time"),
        ("#N/A,G,3", "line 2: \"#N/A\" is not a time"),
        ("12:34.5,G,3", "line 2: \"12:34.5\" is not a time"),
        ("2025-02-30 08:00,G,3", "line 2: \"2025-02-30 08:00\" is not a time"),
        ("1,5,3,2", "line 2: this row has more cells than the header"),
        ("1,G,3,\"oops\n2,G,4\n3,G,5", "line 2: a quote"),
        ("5,G,3\n\"1,234\",G,3", "line 3: \"1,234\" could have decimals or thousands"),
        ("\"5,5\",G,3\n1.234,G,3", "line 3: \"1.234\" could have decimals or thousands"),
        ("5,G,3\n08:00,G,3", "line 3: \"08:00\" is a clock time, but other rows have a number"),
        ("0:30,G,3\n1:10,G,3", "line 2: \"0:30\" could be h:mm or m:ss"),
        ("23:59:00,G,3\n00:01:00,G,3", "line 3: the time jumps"),
        ("1/2/25 8:00,G,3\n2/2/25 8:00,G,3", "line 3: \"2/2/25 8:00\" could have the day or"),
        ("13/2/25 8:00,G,3\n2/13/25 8:00,G,3", "line 3: some dates have the day first"),
        ("0,G,3\n1743408000,G,3", "line 3: \"1743408000\" is a Unix time, but other rows"),
        ("8:00,G,3\n5,G,3\n6,G,3", "line 2: \"8:00\" is a clock time, but other rows"),
        ("0,G,3\n```\nAnd:\n```\nn/a,G,3\n```", "line 6: \"n/a\" is not a time"),
        ("ticks,,\n0,G,3", "line 2: this row has nothing"),
        ("", "line 1: no passengers"),
    ] {
        let text = format!("time,from,to\n{rows}\n");
        let error = guess(text).unwrap_err().message;
        assert!(error.starts_with(&format!("a.csv, {expected}")), "{error}");
    }
}

#[test]
fn a_file_without_a_clear_header_says_what_it_lacks() {
    for (text, expected) in [
        ("", "a.csv: the file is empty"),
        ("1,G,3\n", "a.csv, line 1: no column for time_s or origin or destination"),
        ("Lunch\ntime;from;too\n", "a.csv, line 2: no column for destination"),
        ("time,arrival,from,to\n", "a.csv, line 1: both \"time\" and \"arrival\" could be time_s"),
        ("PK\x03\x04", "a.csv: this is a spreadsheet"),
    ] {
        let error = guess(text).unwrap_err().message;
        assert!(error.starts_with(expected), "{error}");
    }
}

#[test]
fn a_half_of_the_day_is_not_guessed_from_other_words() {
    let error = guess("time,,from,to\n1:00,PM,G,5\n1:10,PM,G,5\n1:20,late,G,5").unwrap_err();
    assert!(error.message.contains("line 4: \"late\" is not AM or PM"), "{error}");
}

#[test]
fn every_bad_row_is_counted_and_the_first_few_are_named() {
    let text = format!("time,from,to\n0,G,3\n{}", "1,3,3\n".repeat(8));
    let error = guess(&text).unwrap_err();
    assert!(error.message.ends_with("at floor \"3\"; 8 of 9 rows are bad"), "{error}");
    let lines = error.more.iter().map(|row| row.split_once(':').unwrap().0);
    assert_eq!(Vec::from_iter(lines), ["line 4", "line 5", "line 6", "line 7"]);
    assert_eq!(error.first_lines[..2], ["time,from,to", "0,G,3"]);
}

#[test]
fn a_head_count_is_that_many_people() {
    for name in ["people", "group_size", "Party size", "PAX", "No. of persons", "Passengers"] {
        let text = format!("time,from,to,{name}\n0,G,5,2\n10,G,7,\"3.0\"\n20,G,7,1 person");
        let file = guess(text).unwrap();
        assert_eq!(
            (times(&file), file.facts.notes),
            (vec![0.0, 0.0, 10.0, 10.0, 10.0, 20.0], vec![])
        );
        assert_eq!(file.facts.columns.people.as_deref(), Some(name));
    }
}

#[test]
fn seconds_count_from_their_date_only_if_they_start_again() {
    let two_days =
        |second| format!("date,time (s),from,to\n2025-03-31,900,G,5\n2025-04-01,{second},G,5");
    assert_eq!(times(&guess(two_days(600)).unwrap()), [900.0, 87_000.0]);
    assert_eq!(times(&guess(two_days(90_000)).unwrap()), [900.0, 90_000.0]);
}

#[test]
fn minutes_and_seconds_that_a_spreadsheet_took_for_hours_are_put_back() {
    let file = guess("Time (mm:ss),From,To\n00:00:00,G,5\n00:30:00,G,5\n25:15:00,G,5").unwrap();
    assert_eq!(times(&file), [0.0, 30.0, 1515.0]);
}

#[test]
fn a_file_past_a_limit_is_refused() {
    let long_row = format!("time,from,to\n0,G,5,{}", "x".repeat(5 << 20));
    for (text, expected) in [
        ("time,from,to,people\n0,G,5,1e12", "line 2: past the limit of 10000000 passengers"),
        ("time,from,to\n2000-01-01 8:00,G,5\n2025-01-01 8:00,G,5", "limit of 3650 days"),
        (&long_row, "line 2: past the limit of 4 MiB for a row"),
    ] {
        let error = guess(text).unwrap_err().message;
        assert!(error.contains(expected), "{error}");
    }
}

#[test]
fn lines_are_counted_far_into_a_file() {
    let text = format!("Title\r\ntime,from,to\r\n{}1,3,3", "12345.678,G,5\r\n".repeat(100_000));
    assert!(guess(text).unwrap_err().message.starts_with("a.csv, line 100003: "));
}

#[test]
fn a_written_file_reads_back_exactly_and_holds_no_formula() {
    let labels = r#""-1", "=1+1", "a,\"b", "@x""#;
    let building = building(&format!("floors = [{labels}]\nentrances = [-1]"), &[("1", labels)]);
    let trips = Traffic::steady(Pattern::Lunch.mix(), 100.0, 20.0).generate(&building, 1).unwrap();
    let mut bytes = Vec::new();
    write_trips(&mut bytes, &building, &trips).unwrap();
    let file = PassengerFile::read("a.csv", &bytes[..], &building, &Choices::default()).unwrap();
    assert_eq!((file.trips, file.facts.notes), (trips, Vec::new()));
    let text = String::from_utf8(bytes).unwrap();
    assert!(text.contains(",-1") && !text.contains(",=") && !text.contains(",@"));
}

#[test]
fn the_example_file_is_read_whole() {
    let office = BuildingFile::open("office".as_ref()).unwrap().building;
    let bytes = &include_bytes!("../../../../examples/office-lunch.csv")[..];
    let file = PassengerFile::read("a.csv", bytes, &office, &Choices::default()).unwrap();
    assert_eq!((file.trips.len(), file.facts.notes), (1167, Vec::new()));
}
