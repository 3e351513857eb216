//! What the user settles, and what a refusal offers to settle.

use hoistway_passengers::{Choices, Remedy};

use crate::{guess, read, times, trips};

fn columns(text: &str) -> Choices {
    Choices { columns: text.parse().unwrap(), ..Choices::default() }
}

#[test]
fn columns_are_chosen_by_header_or_by_position() {
    let all = "time=2,origin=3,destination=1";
    for (text, chosen) in [
        ("7,0,G\nG,12.5,3\n", all),
        ("7;0;G\nG;12,5;3\n", all),
        ("7  0    G\nG  12.5 3\n", all),
        ("7 0 G\nG 12.5 3 and more\n", all),
        ("to time from note\n7 0 G -\nG 12.5 3 two words\n", all),
        ("Survey, 2025\nZiel,Zeit,Start\n7,0,G\nG,12.5,3\n", all),
        ("c,a (ms),b\n7,0,G\nG,12500,3\n", all),
        ("c,a,b\n,ms,\n7,0,G\nG,12500,3\n", all),
        ("| c | a | b |\n|-|-|-|\n| 7 | 0 | G |\n| G | 12.5 | 3 |\n", all),
        ("time,Pressed at,from,to\n9,0,G,7\n9,12.5,3,G\n", "time=pressed_at"),
        ("time,A,B\n0,G,7\n12.5,3,G\n", "from=A,to=3"),
        ("time,from,to,people\n0,G,7,5\n12.5,3,G,5\n", "people=none"),
    ] {
        let file = read(text, &columns(chosen)).unwrap_or_else(|error| panic!("{text}: {error}"));
        assert_eq!(file.trips, trips(&[(0.0, 0, 7), (12.5, 3, 0)]), "{text}");
    }
    let chosen = columns("time=2,origin=3,destination=4,date=1,people=5");
    let file = read("2025-03-31,10,G,7,1\n2025-04-01,20,G,7,2\n", &chosen).unwrap();
    assert_eq!(times(&file), [10.0, 86_420.0, 86_420.0]);
}

#[test]
fn a_choice_that_does_not_fit_the_file_says_why() {
    for (text, chosen, expected) in [
        ("time,from,to\n0,G,7", "time=when", "no column called \"when\", which was chosen for"),
        ("time,from,to\n0,G,7", "people=9", "no column 9, which was chosen for the people"),
        ("time,from,to\n0,G,7", "from=2,to=2", "\"from\" was chosen for two things"),
        ("0,G,7", "time=1,origin=2,destination=4", "no row has as many as 4 columns"),
        ("x,G,7\n1,G,7", "time=1,origin=2,destination=3", "line 1: \"x\" is not a time"),
        ("time,from,to,n\n0,G,7,few", "people=n", "line 2: \"few\" is not a number of people"),
    ] {
        let error = read(text, &columns(chosen)).unwrap_err().message;
        assert!(error.contains(expected), "{error}");
    }
}

#[test]
fn the_chosen_unit_overrides_the_header() {
    for (unit, first, second, expected) in [
        ("ms", "500", "1500", [0.5, 1.5]),
        ("s", "0.25", "0.5", [0.25, 0.5]),
        ("min", "1", "1.5", [60.0, 90.0]),
        ("h", "1", "1.5", [3600.0, 5400.0]),
        ("day", "0.333333333", "0.340277778", [0.0, 600.0]),
        ("day", "45747.375", "45749.375", [0.0, 172_800.0]),
        ("hh.mm", "8.3", "09.15", [0.0, 2700.0]),
        ("hhmm", "0830", "915", [0.0, 2700.0]),
        ("hhmmss", "85950", "090010", [0.0, 20.0]),
        ("hh:mm", "0:30", "1:10", [0.0, 2400.0]),
        ("mm:ss", "0:30", "1:10", [0.0, 40.0]),
    ] {
        let choices = Choices { time_unit: unit.parse().ok(), ..Choices::default() };
        let file = read(format!("time_s,from,to\n{first},G,5\n{second},G,5"), &choices).unwrap();
        assert_eq!(times(&file), expected, "{unit}");
    }
}

#[test]
fn skipped_rows_are_counted_and_named_and_leave_no_trace() {
    let skip = Choices { skip_bad_rows: true, ..Choices::default() };
    let file = read("time,from,to\n7:00:00,3,3\n8:00:00,G,5\n9,G,5\n8:00:09,4,G\nTotal,,4", &skip);
    let file = file.unwrap();
    assert_eq!((times(&file), file.facts.rows, file.facts.skipped_rows), (vec![0.0, 9.0], 5, 3));
    for part in ["3 of 5 rows skipped", "line 2: the trip", "line 4: \"9\"", "line 6: "] {
        assert!(file.facts.notes[0].contains(part), "{:?}", file.facts.notes);
    }
    for unplayable in ["0,3,3", "0,G,7\ntime,to,from\n9,3,G", "0,G,3,\"oops\n2,G,4\n3,G,5"] {
        assert!(read(format!("time,from,to\n{unplayable}"), &skip).is_err());
    }
}

#[test]
fn a_refusal_offers_the_choice_that_reads_the_file() {
    for (text, offered) in [
        ("0,G,5\n10,7,G", "time=1,origin=2,destination=3"),
        ("call,4.37,1,6,0,-1\ncall,15.7,5,2,0,-1", "time=2,origin=3,destination=4"),
        ("1;G;5;08:00:00\n2;7;G;08:00:10", "time=4,origin=2,destination=3"),
        ("Nr,Wann,Ziel,Woher\n1,20,5,G\n2,40,G,3", "time=2,origin=4,destination=3"),
        ("Time (s)  From  To\n0  G  7\n30  3  G", "time=1,origin=2,destination=3"),
        ("\"time\" \"from\" \"to\"\n\"1\" 0 G 7\n\"2\" 30 3 G", "time=2,origin=3,destination=4"),
        (
            "Time,Car,Floor,Direction,Wohin\n20,1,G,Up,5\n40,2,3,Down,G",
            "time=1,origin=3,destination=5",
        ),
        ("Time,Hall call,Car call\n20,G,5\n40,3,G", "time=1,origin=2,destination=3"),
        ("time,arrival,from,to\n0,40,G,5", "time=1"),
        ("time,t1,from,to\nlate,20,G,5\nlate,40,G,5", "time=2,origin=3,destination=4"),
    ] {
        let remedy = guess(text).unwrap_err().remedy;
        assert_eq!(remedy, Some(Remedy::Columns(offered.parse().unwrap())), "{text}");
        read(text, &columns(offered)).unwrap();
    }
    let remedy = |text: &str| guess(text).unwrap_err().remedy;
    assert_eq!(remedy("time,from,to\n0,G,5\n1,3,3"), Some(Remedy::SkipBadRows));
    assert_eq!(remedy("time,from,to\n0:30,G,5"), "mm:ss".parse().ok().map(Remedy::TimeUnit));
    assert_eq!(remedy("time,from,to\n00:30.0,G,5"), remedy("time,from,to\n0:30,G,5"));
    assert_eq!(remedy("time,from,to\n0,G,17"), None);
    assert_eq!(remedy("Hour,Minute,from,to\n8,30,G,7"), None);
}

#[test]
fn no_choice_is_offered_that_would_invent_trips() {
    for (header, is_call_log) in [
        ("time,floor_called,current_floor", true),
        ("time,resting_floor,demand_floor", true),
        ("time,Call floor,Car position", true),
        ("time,Floor,Direction", true),
        ("time,Floor,Lift", false),
        ("time,Floor,Passengers", false),
    ] {
        let error = guess(format!("{header}\n20,3,1\n40,5,2\n45,4,1")).unwrap_err();
        assert_eq!(error.remedy, None, "{header}");
        assert_eq!(error.message.contains("a log of button calls"), is_call_log, "{error}");
    }
    assert_eq!(guess("1,08:00:10,4\n2,08:00:20,7\n3,08:00:30,5").unwrap_err().remedy, None);
}
