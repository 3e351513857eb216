use hoistway_journal::{Entry, Event, Kind};
use hoistway_model::Direction;
use hoistway_passengers::Pattern;
use hoistway_study::watch::{Findings, Record};

use crate::{OFFICE, building, find, lunch, played, study, try_to_find};

/// As a watch would have written it.
fn watched(mut journal: Vec<Entry>) -> Vec<Entry> {
    journal.retain(|entry| !matches!(entry.event.kind, Kind::Assigned | Kind::Moved));
    for entry in journal.iter_mut().filter(|entry| entry.event.kind == Kind::Availability) {
        entry.event.state = Some("watched".to_owned());
    }
    journal
}

fn quiet(minutes: f64) -> Vec<Entry> {
    watched(played(&study(OFFICE, Pattern::Interfloor, 15.0, minutes)).0)
}

/// With this event half way through.
fn with(event: Event, mut journal: Vec<Entry>) -> Vec<Entry> {
    let middle = journal.len() / 2;
    journal.insert(middle, Entry { event, ..journal[middle].clone() });
    journal
}

#[track_caller]
fn assert_cautions(found: &Findings, words: &str, is_unsound: bool) {
    assert!(found.cautions.iter().any(|it| it.contains(words)), "{:?}", found.cautions);
    assert_eq!(found.is_unsound, is_unsound, "{:?}", found.cautions);
    assert_eq!(found.conclusion()[0].contains("not sound"), is_unsound);
}

#[test]
fn a_whole_day_of_watching_needs_no_caution() {
    let found = find(quiet(500.0), OFFICE);
    assert_eq!((found.is_watch, found.is_unsound, found.cautions), (true, false, vec![]));
}

#[test]
fn a_few_trips_decide_nothing_and_an_hour_speaks_only_for_itself() {
    assert_cautions(&find(quiet(20.0), OFFICE), "too little data", true);
    assert_cautions(&find(quiet(90.0), OFFICE), "hold for that traffic alone", false);
}

#[test]
fn a_journal_of_hoistways_own_dispatching_is_no_watch() {
    let found = find(lunch(OFFICE), OFFICE);
    assert_cautions(&found, "not from a watch", false);
    assert!(!found.is_watch);
}

#[test]
fn queues_that_last_make_the_figures_unsound() {
    let journal = played(&study(OFFICE, Pattern::Up, 200.0, 20.0)).0;
    assert_cautions(&find(journal, OFFICE), "every car left floor G full", true);
}

#[test]
fn cars_that_give_no_load_are_named_though_the_file_says_that_they_weigh() {
    let found = find(lunch(&format!("{OFFICE}weighs = false")), OFFICE);
    assert_cautions(&found, "no load signal from cars A, B, C, D, E, F", false);
}

#[test]
fn a_car_that_shows_no_car_calls_makes_the_figures_unsound() {
    let mut journal = quiet(90.0);
    let of_c = journal.iter_mut().filter(|it| it.event.car.as_deref() == Some("C"));
    for stop in of_c.filter_map(|it| it.event.stop.as_mut()) {
        (stop.pressed, stop.bound_for) = (Vec::new(), Vec::new());
    }
    assert_cautions(&find(journal, OFFICE), "no car calls from car C,", true);
}

#[test]
fn hall_buttons_that_are_swapped_make_the_figures_unsound() {
    let mut journal = watched(lunch(OFFICE));
    for entry in journal.iter_mut().filter(|entry| entry.event.kind == Kind::Lit) {
        entry.event.direction = entry.event.direction.map(Direction::reverse);
    }
    assert_cautions(&find(journal, OFFICE), "swapped up and down", true);
}

#[test]
fn a_journal_that_goes_on_after_the_changeover_names_its_watch() {
    let read = |journal: &[Entry], period| {
        Record::read(journal.iter().cloned(), building(OFFICE), period).unwrap().watch_within()
    };
    let (watch, work) = (quiet(30.0), lunch(OFFICE));
    let later = work.iter().map(|it| Entry { unix_s: it.unix_s + 1e4, ..it.clone() });
    let both = Vec::from_iter(watch.iter().cloned().chain(later));
    assert_eq!([&watch, &work].map(|it| read(it, 0.0..1e9)), [None, None]);
    let found = read(&both, 0.0..1e9).unwrap();
    assert!(found.start < 200.0 && (1700.0..2000.0).contains(&found.end), "{found:?}");
    assert_eq!(read(&both, found), None);
}

#[test]
fn refusals_that_were_only_counted_are_no_gap() {
    let found = find(with(Event::left_out(29), quiet(90.0)), OFFICE);
    assert_eq!(found.cautions, find(quiet(90.0), OFFICE).cautions);
}

#[test]
fn doors_that_are_only_open_or_closed_widen_the_margin_of_the_wait_now() {
    let mut journal = quiet(90.0);
    for timed in journal.iter_mut().filter_map(|it| it.event.stop.as_mut()?.timed.as_mut()) {
        (timed.open_s, timed.opening_s, timed.closing_s) = (timed.stop_s(), None, None);
    }
    let found = find(journal, OFFICE);
    assert_cautions(&found, "only open or closed", false);
    assert!(found.now.wait_s.margin > Some(0.25 * found.now.wait_s.mean));
}

#[test]
fn gaps_and_absent_cars_are_told() {
    let out = Event { state: Some("disconnected".into()), ..Event::new(Kind::Availability) };
    for (event, words) in [
        (Event::new(Kind::Dropped), "events were dropped"),
        (Event::new(Kind::Started), "the controller was not running from"),
        (out.of_car("C"), "no service from car C "),
    ] {
        assert_cautions(&find(with(event, quiet(90.0)), OFFICE), words, false);
    }
}

#[test]
fn a_journal_with_no_timings_gives_waits_and_takes_the_file_on_trust() {
    let (mut journal, timed) = (quiet(90.0), find(quiet(90.0), OFFICE));
    journal.iter_mut().filter_map(|it| it.event.stop.as_mut()).for_each(|stop| stop.timed = None);
    let found = find(journal, OFFICE);
    assert_cautions(&found, "takes its times on trust", false);
    assert!((found.now.wait_s.mean / timed.now.wait_s.mean - 1.0).abs() < 0.05);
}

#[test]
fn a_journal_of_another_building_or_of_nobody_is_refused() {
    let refusal = |journal, file: &str| try_to_find(journal, file).unwrap_err().to_string();
    assert!(refusal(quiet(30.0), &OFFICE.replace("\"A\"", "\"Z\"")).contains("no car \"A\""));
    assert!(refusal(quiet(30.0), &OFFICE.replace("1..15", "1..9")).contains("no floor"));
    assert!(
        refusal(
            quiet(30.0),
            &format!("{OFFICE}serves = ['G', '2..15']").replace("\"1..15\" = 60", "2 = 60")
        )
        .contains("does not serve")
    );
    assert!(refusal(Vec::new(), OFFICE).contains("nobody travelling"));
}
