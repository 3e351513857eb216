use std::ops::Range;

use hoistway_journal::{CarNote, Entry, Event, Kind, Query, Stop, Story, Wanted, Zone};
use hoistway_model::Direction;
use jiff::tz::TimeZone;

use crate::{NINE_S, at};

fn call(kind: Kind, id: u64) -> Event {
    Event {
        floor: Some("7".into()),
        direction: Some(Direction::Down),
        call_id: Some(id),
        ..Event::new(kind)
    }
}

fn answered(id: u64, waited_s: f64) -> Event {
    Event { waited_s: Some(waited_s), ..call(Kind::Answered, id).of_car("B") }
}

fn availability(car: &str, state: &str) -> Event {
    Event { state: Some(state.into()), ..Event::new(Kind::Availability).of_car(car) }
}

/// The story of a call at floor 7.
fn tell_of(journal: &[Entry], wanted: Wanted, at_s: Option<Range<f64>>) -> Option<Story> {
    let query = Query { group: "office".into(), floor: "7".into(), wanted, at_s };
    let passes = [journal.iter().cloned(), journal.iter().cloned()];
    Story::tell(passes, &query, &Zone(TimeZone::UTC))
}

/// The story of 7 down, in the minute that starts so long after nine.
fn tell(journal: &[Entry], minute_s: Option<f64>) -> Option<String> {
    let at_s = minute_s.map(|after_s| NINE_S + after_s..NINE_S + after_s + 60.0);
    Some(tell_of(journal, Wanted::Button(Direction::Down), at_s)?.to_string())
}

#[test]
fn a_story_has_the_calls_events_what_bore_on_them_and_what_each_car_was_doing() {
    let notes =
        [("A", "is out of the group"), ("B", "is in inspection mode"), ("C", "stands at G")];
    let cars = notes.map(|(id, doing)| CarNote(id.into(), doing.into())).into();
    let stop =
        Event { floor: Some("3".into()), stop: Some(Stop::default()), ..Event::new(Kind::Stop) };
    let journal = [
        at(-900.0, Event::new(Kind::TakenOut).of_car("C").asked_by("desk")),
        at(-800.0, Event::new(Kind::PutBack).of_car("C")),
        at(-600.0, Event::new(Kind::TakenOut).of_car("A").asked_by("desk\n\u{1b}")),
        at(-300.0, availability("A", "disconnected")),
        at(-60.0, availability("B", "not_accepting")),
        at(2.0, Event { cars, ..call(Kind::Lit, 1) }),
        at(3.0, Event { floor: Some("8".into()), ..call(Kind::Lit, 2) }),
        Entry { group: Some("hotel".into()), ..at(4.0, Event::new(Kind::FireRecall)) },
        at(9.0, stop.of_car("C")),
        at(80.0, availability("B", "available")),
        at(81.0, call(Kind::Assigned, 1).of_car("B").because("it should come in 16 s")),
        at(97.0, answered(1, 95.0)),
        at(98.0, Event::new(Kind::FireRecall)),
    ];
    let expected = "\
7 down in office was lit at 2025-03-31 09:00:02 UTC. Car B answered it after 95 s.

09:00:02  7 down is lit
09:01:20  car B is available
09:01:21  7 down is given to car B: it should come in 16 s
09:01:37  car B answers 7 down after 95 s

The cars, when it was made:
  A  is out of the group; taken out at 2025-03-31 08:50:00 UTC, by desk  
  B  is in inspection mode, since 2025-03-31 08:59:00 UTC
  C  stands at G; its stops meanwhile were 3
";
    assert_eq!(tell(&journal, None).unwrap(), expected);
}

#[test]
fn the_call_meant_is_the_longest_of_its_minute_or_the_nearest_or_the_latest() {
    let calls = [(-20.0, 25.0), (10.0, 40.0), (55.0, 3.0), (900.0, 7.0)].into_iter().zip(1..);
    let lived = |((lit_s, wait_s), id)| {
        [at(lit_s, call(Kind::Lit, id)), at(lit_s + wait_s, answered(id, wait_s))]
    };
    let journal: Vec<Entry> = calls.flat_map(lived).collect();
    for (minute_s, wait, is_near) in [
        (Some(0.0), "40 s", false),
        (Some(-60.0), "25 s", false),
        (Some(120.0), "3 s", true),
        (None, "7 s", false),
    ] {
        let story = tell(&journal, minute_s).unwrap();
        assert!(story.contains(&format!("answered it after {wait}")), "{story}");
        assert_eq!(story.starts_with("No such call was lit then"), is_near, "{story}");
    }
    assert_eq!(tell(&[], None), None);
}

#[test]
fn a_call_is_followed_across_a_restart_and_a_lost_end_is_admitted() {
    let restart = Entry { group: None, ..at(5.0, Event::new(Kind::Started)) };
    let mut journal = vec![at(0.0, call(Kind::Lit, 1)), restart, at(5.0, call(Kind::Lit, 1))];
    let story = tell(&journal, Some(600.0)).unwrap();
    assert!(story.contains("lit at 2025-03-31 09:00:00 UTC. It is still lit"), "{story}");
    assert!(
        story.contains("09:00:05  the controller starts to dispatch: it had failed, at 09:00:00"),
        "{story}"
    );

    journal.push(at(900.0, call(Kind::Lit, 2)));
    assert!(tell(&journal, Some(0.0)).unwrap().contains("does not say how it ended"));
}

#[test]
fn a_call_that_a_restart_does_not_bring_back_is_over() {
    let kinds = [
        (Kind::Lit, None, Wanted::Button(Direction::Down)),
        (Kind::Keyed, Some("G".to_owned()), Wanted::Destination("G".into())),
    ];
    for (start, destination, wanted) in kinds {
        let event = |event| Event { destination: destination.clone(), ..event };
        let started = |after_s, group: Option<&str>| Entry {
            group: group.map(str::to_owned),
            ..at(after_s, Event::new(Kind::Started))
        };
        let summary = |journal: &[Entry], after_s: f64| {
            let at_s = Some(NINE_S + after_s..NINE_S + after_s + 1.0);
            tell_of(journal, wanted.clone(), at_s).unwrap().summary
        };

        let mut journal = vec![at(0.0, event(call(start, 1))), started(2.0, Some("hotel"))];
        assert!(summary(&journal, 0.0).contains("It is still"));
        journal.extend([started(5.0, None), started(8.0, None)]);
        let ending = "The controller started again at 2025-03-31 09:00:05 UTC without it: \
                      it had not been stored, or it had ended meanwhile.";
        assert!(summary(&journal, 0.0).ends_with(ending), "{}", summary(&journal, 0.0));

        let mut found_late = journal.clone();
        found_late.push(at(9.0, event(call(start, 1))));
        assert!(summary(&found_late, 600.0).contains("09:00:00 UTC. It is still"));

        journal.extend([at(500.0, event(call(start, 2))), at(520.0, event(answered(2, 20.0)))]);
        assert!(summary(&journal, 600.0).ends_with("answered it after 20 s."));
    }
}

#[test]
fn a_long_story_keeps_its_beginning_and_its_end() {
    let moves = (1..=100).map(|n| at(n.into(), call(Kind::Moved, 1).of_car("A")));
    let journal: Vec<Entry> = [at(0.0, call(Kind::Lit, 1))]
        .into_iter()
        .chain(moves)
        .chain([at(200.0, answered(1, 200.0))])
        .collect();
    let story = tell(&journal, None).unwrap();
    assert_eq!(story.lines().count(), 43);
    assert!(
        ["is lit\n", "and 62 more events\n", "after 200 s\n"].iter().all(|it| story.contains(it))
    );
}

#[test]
fn a_story_says_what_its_callers_had_been_through_before() {
    let again = |id| Event { follows_full_car: true, ..call(Kind::Lit, id) };
    let mut journal = vec![at(0.0, call(Kind::Lit, 1)), at(9.0, answered(1, 9.0))];
    journal.extend([at(30.0, again(2)), at(39.0, answered(2, 9.0)), at(60.0, again(3))]);
    let story = tell(&journal, None).unwrap();
    assert!(story.contains("since 09:00:00, and 2 full cars have left some behind"), "{story}");

    journal.extend([at(70.0, call(Kind::Recalled, 3)), at(500.0, call(Kind::Lit, 4))]);
    let story = tell(&journal, None).unwrap();
    assert!(story.contains("fire recall put it out at 2025-03-31 09:01:10"), "{story}");
}

#[test]
fn a_story_counts_the_cars_that_its_callers_have_let_go() {
    let again = |id, waited_s| Event { waited_s: Some(waited_s), ..call(Kind::Lit, id) };
    let mut journal = vec![at(0.0, call(Kind::Lit, 1)), at(1.0, answered(1, 1.0))];
    journal.extend([at(5.0, again(2, 5.0)), at(25.0, answered(2, 20.0))]);
    journal.extend([at(30.0, again(3, 30.0)), at(70.0, answered(3, 70.0))]);
    let story = tell(&journal, None).unwrap();
    assert!(story.contains("after 70 s, counting the wait before it was lit."), "{story}");
    assert!(story.contains("since 09:00:00, and they have let 2 cars go."), "{story}");
}

#[test]
fn a_cars_cause_dates_from_its_latest_mode_and_not_from_before_a_restart() {
    let lit = Event { cars: vec![CarNote("B".into(), "cannot come".into())], ..call(Kind::Lit, 1) };
    let out = at(0.0, availability("B", "not_accepting"));
    for (between, ending) in [
        (Event::new(Kind::Mode).of_car("B"), "cannot come, since 2025-03-31 09:00:05 UTC\n"),
        (Event::new(Kind::Started), "cannot come\n"),
    ] {
        let story = tell(&[out.clone(), at(5.0, between), at(9.0, lit.clone())], None).unwrap();
        assert!(story.ends_with(ending), "{story}");
    }
}

#[test]
fn of_destination_calls_that_overlap_the_latest_is_told_and_no_button_call_is_among_them() {
    let keyed = |kind, id| Event {
        destination: Some("G".into()),
        waited_s: Some(id as f64),
        ..call(kind, id).of_car("A")
    };
    let events = [
        keyed(Kind::Keyed, 1),
        keyed(Kind::Keyed, 2),
        keyed(Kind::Answered, 2),
        keyed(Kind::Answered, 1),
    ];
    let journal =
        Vec::from_iter(events.into_iter().zip(0..).map(|(event, at_s)| at(at_s.into(), event)));
    let story = tell_of(&journal, Wanted::Destination("g".into()), None).unwrap();
    assert!(
        story.summary.starts_with("7 to G in office was keyed in at")
            && story.summary.ends_with("after 2 s."),
        "{story}"
    );
    assert_eq!((story.lines.len(), tell(&journal, None)), (2, None));
}
