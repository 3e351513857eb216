//! Seeded properties of the reader, over files that nobody wrote by hand.

use hoistway_model::Time;
use hoistway_passengers::{Choices, Pattern, Traffic, Trip};
use rand::{
    RngExt, SeedableRng,
    seq::{IndexedRandom, SliceRandom},
};
use rand_pcg::Pcg64;

use crate::{file::SAVED, guess, read, zoned};

/// The headers of a way to write times, and the cells for so many seconds after midnight.
type Style = (&'static [&'static str], fn(u32) -> Vec<String>);

const STYLES: [Style; 10] = [
    (&["Timestamp"], |s| vec![(1_743_379_200 + s).to_string()]),
    (&["Unix time"], |s| vec![format!("{}000", 1_743_379_200 + s)]),
    (&["Time (days)"], |s| vec![format!("{:.9}", 45_747.0 + f64::from(s) / 86_400.0)]),
    (&["When"], |s| vec![format!("{} {}", date(s), clock(s, 24))]),
    (&["Call time", "Call date"], |s| vec![clock(s, 24), date(s)]),
    (&["Time", "Day"], |s| vec![clock(s, 24), (1 + s / 86_400).to_string()]),
    (&["Time", "Date", "AM/PM"], |s| vec![clock(s, 12), date(s), half(s)]),
    (&["Arrival"], |s| vec![format!("3/{}/25 {} {}", 13 + s / 86_400, clock(s, 12), half(s))]),
    (&["time_hhmmss", "date"], |s| vec![clock(s, 24).replace(':', ""), date(s)]),
    (&["Time (days)", "Date"], |s| vec![(f64::from(s % 86_400) / 86_400.0).to_string(), date(s)]),
];

fn date(at_s: u32) -> String {
    format!("2025-03-{}", 13 + at_s / 86_400)
}

fn clock(at_s: u32, dial: u32) -> String {
    let hours = if dial == 12 { (at_s / 3600 + 11) % 12 + 1 } else { at_s / 3600 % 24 };
    format!("{hours:02}:{:02}:{:02}", at_s / 60 % 60, at_s % 60)
}

fn half(at_s: u32) -> String {
    if at_s % 86_400 < 43_200 { "AM" } else { "PM" }.to_owned()
}

/// The trips, a party to a row, with every habit of a file drawn at random.
fn saved(trips: &[Trip], rng: &mut Pcg64) -> Vec<u8> {
    let (building, (names, cells)) = (zoned(), *STYLES.choose(rng).unwrap());
    let start_s = rng.random_range(0..86_400);
    let others = ["From floor", "destination", ["people", "Group size"].choose(rng).unwrap(), "Id"];
    let header = names.iter().chain(&others).map(|&name| name.to_owned()).collect();
    let rows = trips.chunk_by(|a, b| a == b).enumerate().map(|(id, party)| {
        let floors =
            [party[0].origin, party[0].destination].map(|at| building.label(at).to_owned());
        let counts = [party.len(), id].map(|count| count.to_string());
        [cells(start_s + party[0].at.0 as u32), floors.into(), counts.into()].concat()
    });
    let table: Vec<Vec<String>> = [header].into_iter().chain(rows).collect();
    let mut order: Vec<usize> = (0..table[0].len()).collect();
    order.shuffle(rng);

    let delimiter = *[",", ";", "\t", " | ", ", "].choose(rng).unwrap();
    let (open, close) = *[("", ""), ("\"", "\""), ("'", "")].choose(rng).unwrap();
    let line = |row: &Vec<String>| {
        Vec::from_iter(order.iter().map(|&at| format!("{open}{}{close}", row[at]))).join(delimiter)
    };
    let (above, below) = *[("", ""), ("Survey, week 11\n\n", "\n\n"), ("```\n", "\n```\nDone.")]
        .choose(rng)
        .unwrap();
    let text = format!("{above}{}{below}", Vec::from_iter(table.iter().map(line)).join("\n"));
    let text = text.replace('\n', ["\n", "\r\n", "\r"].choose(rng).unwrap());
    match rng.random_range(0..3) {
        0 => text.into_bytes(),
        1 => format!("\u{feff}{text}").into_bytes(),
        _ => format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
    }
}

#[test]
fn any_traffic_saved_in_any_way_reads_back() {
    for seed in 0..300 {
        let mut rng = Pcg64::seed_from_u64(seed);
        let minutes = *[20.0, 600.0, 4000.0].choose(&mut rng).unwrap();
        let steady = Traffic::steady(Pattern::TwoWay.mix(), 200.0 / minutes, minutes);
        let mut trips = Traffic { party: 1.5, ..steady }.generate(&zoned(), seed).unwrap();
        let first_s = trips[0].at.0.floor();
        trips.iter_mut().for_each(|trip| trip.at = Time(trip.at.0.floor() - first_s));
        let bytes = saved(&trips, &mut rng);
        let file = guess(&bytes).unwrap_or_else(|error| panic!("seed {seed}: {error:?}"));
        assert_eq!(file.trips, trips, "seed {seed}");
        assert_eq!(
            (file.facts.ignored_columns.len(), file.facts.notes.len()),
            (1, 0),
            "seed {seed}"
        );
    }
}

#[test]
fn a_damaged_file_gives_sound_trips_or_one_line() {
    let mut rng = Pcg64::seed_from_u64(1);
    let noise: Vec<char> = "0199:.,;\"-+/ \nTapmzé’|`h".chars().collect();
    for text in SAVED.iter().cycle().take(4000) {
        let mut damaged: Vec<char> = text.chars().collect();
        for _ in 0..rng.random_range(1..4) {
            let at = rng.random_range(0..damaged.len());
            let end = at + rng.random_range(0..2);
            damaged.splice(at..end, [noise[rng.random_range(0..noise.len())]]);
        }
        let choices = Choices { skip_bad_rows: rng.random(), ..Choices::default() };
        match read(String::from_iter(damaged), &choices) {
            Ok(file) => assert!(file.trips.iter().all(|t| t.at.0.is_finite() && t.at.0 >= 0.0)),
            Err(error) => assert_eq!(error.message.lines().count(), 1, "{error}"),
        }
    }
}
