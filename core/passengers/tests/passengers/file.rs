use hoistway_model::BuildingFile;
use hoistway_passengers::{Pattern, Traffic, parse_trips, read_trips, write_trips};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use crate::{building, trips, zoned};

const CLEAN: &str = "time_s,origin,destination\n0,G,7\n1234.5,3,G\n";
const SAVED: &[&str] = &[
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
];

#[test]
fn a_file_as_people_save_it_gives_the_clean_result() {
    let clean = trips(&[(0.0, 0, 7), (1234.5, 3, 0)]);
    let utf16 = CLEAN.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let windows = [b"Caf\xe9\r\n", CLEAN.as_bytes()].concat();
    for bytes in SAVED.iter().map(|text| text.as_bytes().to_vec()).chain([utf16, windows]) {
        let read = parse_trips("a.csv", &bytes, &zoned()).map_err(|error| error.0);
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
        ("5,G,3\n08:00,G,3", "line 3: \"08:00\" is a clock time, but the first time is a number"),
        ("0:30,G,3\n1:10,G,3", "line 2: \"0:30\" could be h:mm or m:ss"),
        ("23:59:00,G,3\n00:01:00,G,3", "line 3: cannot tell whether the times run past midnight"),
        ("1/2/25 8:00,G,3\n2/2/25 8:00,G,3", "line 3: \"2/2/25 8:00\" could have the day or"),
        ("13/2/25 8:00,G,3\n2/13/25 8:00,G,3", "line 3: some dates have the day first"),
        ("", "line 1: no passengers"),
    ] {
        let text = format!("time,from,to\n{rows}\n");
        let error = parse_trips("a.csv", text.as_bytes(), &zoned()).unwrap_err().0;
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
        let error = parse_trips("a.csv", text.as_bytes(), &zoned()).unwrap_err().0;
        assert!(error.starts_with(expected), "{error}");
    }
}

#[test]
fn a_damaged_file_gives_sound_trips_or_one_line() {
    let (building, mut rng) = (zoned(), Pcg64::seed_from_u64(1));
    let noise: Vec<char> = "0199:.,;\"-+/ \nTapmzé’".chars().collect();
    for text in SAVED.iter().cycle().take(1500) {
        let mut damaged: Vec<char> = text.chars().collect();
        for _ in 0..rng.random_range(1..4) {
            let at = rng.random_range(0..damaged.len());
            let end = at + rng.random_range(0..2);
            damaged.splice(at..end, [noise[rng.random_range(0..noise.len())]]);
        }
        match parse_trips("a.csv", String::from_iter(damaged).as_bytes(), &building) {
            Ok(trips) => assert!(trips.iter().all(|t| t.at.0.is_finite() && t.at.0 >= 0.0)),
            Err(error) => assert_eq!(error.0.lines().count(), 1, "{error}"),
        }
    }
}

#[test]
fn a_written_file_reads_back_exactly_and_holds_no_formula() {
    let labels = r#""-1", "=1+1", "a,\"b", "@x""#;
    let building = building(&format!("floors = [{labels}]"), &[("1", labels)]);
    let trips = Traffic::steady(Pattern::Lunch.mix(), 100.0, 20.0).generate(&building, 1).unwrap();
    let mut bytes = Vec::new();
    write_trips(&mut bytes, &building, &trips).unwrap();
    assert_eq!(parse_trips("a.csv", &bytes, &building).unwrap(), trips);
    let text = String::from_utf8(bytes).unwrap();
    assert!(text.contains(",-1") && !text.contains(",=") && !text.contains(",@"));
}

#[test]
fn the_example_file_is_read_whole() {
    let office = BuildingFile::open("office".as_ref()).unwrap().building;
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../examples/office-lunch.csv");
    assert_eq!(read_trips(path.as_ref(), &office).unwrap().len(), 1167);
}
