use hoistway_journal::{Entry, Event, Kind, Stop, Timed, draw_trips, estimate_trips};

use crate::{NINE_S, at};

/// Car A closes at a floor. Labels are single characters, and everyone came in the last 20 s.
fn stop(
    at_s: f64,
    floor: char,
    [out, people_in]: [f64; 2],
    pressed: &str,
    bound_for: &str,
) -> Entry {
    let labels = |floors: &str| floors.chars().map(String::from).collect();
    let (pressed, bound_for) = (labels(pressed), labels(bound_for));
    let stop = Stop {
        people_in,
        people_out: out,
        pressed,
        bound_for,
        came_before_s: [20.0, 2.0],
        is_full: people_in >= 9.0,
        ..Stop::default()
    };
    at(
        at_s,
        Event { floor: Some(floor.into()), stop: Some(stop), ..Event::new(Kind::Stop).of_car("A") },
    )
}

/// Each trip's two floors, in order of the alphabet.
fn trips(journal: impl IntoIterator<Item = Entry>) -> String {
    let mut trips: Vec<String> = estimate_trips(journal.into_iter())
        .into_iter()
        .map(|it| it.origin + &it.destination)
        .collect();
    trips.sort();
    trips.join(" ")
}

#[test]
fn those_who_pressed_nothing_go_where_the_load_falls() {
    let journal = [
        stop(0.0, 'G', [0.0, 4.0], "37", "37"),
        stop(30.0, '3', [1.0, 1.0], "", "7"),
        stop(60.0, '7', [4.0, 0.0], "", ""),
    ];
    assert_eq!(trips(journal), "37 G3 G7 G7 G7");
}

#[test]
fn the_first_came_as_the_button_was_lit_and_the_rest_before_the_doors_closed() {
    let trips = estimate_trips([stop(0.0, 'G', [0.0, 9.0], "3", "3")].into_iter());
    assert_eq!((trips.len(), trips[0].at_s), (9, -20.0));
    assert!(trips[1].at_s > -20.0 && trips[8].at_s <= -2.0);
}

#[test]
fn someone_who_presses_late_is_kept_and_noise_on_an_empty_car_is_not() {
    let boards = stop(0.0, 'G', [0.0, 1.0], "", "");
    assert_eq!(trips([boards.clone(), stop(30.0, '5', [1.0, 0.0], "", "")]), "G5");
    assert_eq!(trips([boards, stop(30.0, '5', [0.0, 0.0], "", "")]), "");
}

#[test]
fn the_fractions_of_a_car_that_cannot_weigh_add_up() {
    let journal = (0..10).flat_map(|n| {
        let at_s = 100.0 * f64::from(n);
        [stop(at_s, 'G', [0.0, 1.3], "5", "5"), stop(at_s + 30.0, '5', [1.3, 0.0], "", "")]
    });
    assert_eq!(estimate_trips(journal).len(), 13);
}

#[test]
fn a_change_of_time_scale_leaves_the_trips_as_far_apart_as_the_wall_clock_has_them() {
    let boards = |at_s| stop(at_s, 'G', [1.0, 1.0], "5", "5");
    let trips =
        estimate_trips([boards(0.0), Entry { building_s: 3e10, ..boards(90.0) }].into_iter());
    assert_eq!(trips[1].at_s - trips[0].at_s, 90.0);
}

#[test]
fn a_queue_lasts_for_as_long_as_cars_leave_full() {
    let loads = [9.0, 9.0, 1.0, 1.0].into_iter().zip([0.0, 100.0, 200.0, 300.0]);
    let trips =
        estimate_trips(loads.map(|(people, at_s)| stop(at_s, 'G', [0.0, people], "5", "5")));
    assert_eq!([0, 9, 18, 19].map(|n| trips[n].queue_s), [0.0, 100.0, 200.0, 0.0]);
}

#[test]
fn those_who_keyed_in_come_when_they_did_as_far_as_the_load_bears_them_out() {
    let calls = [(1, "3", 1.0), (2, "3", 2.0), (3, "7", 4.0)];
    let event = |kind, id, to: &str| Event {
        floor: Some("G".into()),
        destination: Some(to.into()),
        people: Some(1),
        call_id: Some(id),
        ..Event::new(kind).of_car("A")
    };
    let keyed = calls.map(|(id, to, at_s)| at(at_s, event(Kind::Keyed, id, to)));
    let answered = calls.map(|(id, to, _)| at(30.0, event(Kind::Answered, id, to)));
    let stops = [
        stop(30.0, 'G', [0.0, 2.0], "", "37"),
        stop(60.0, '3', [1.0, 0.0], "", "7"),
        stop(90.0, '7', [1.0, 0.0], "", ""),
    ];
    let trips = estimate_trips([keyed, answered, stops].concat().into_iter());
    assert_eq!(
        Vec::from_iter(trips.iter().map(|trip| (trip.at_s, &*trip.destination))),
        [(0.0, "3"), (3.0, "7")]
    );
}

#[test]
fn each_seed_draws_other_times_for_all_but_the_first() {
    let draw = |seed| draw_trips([stop(0.0, 'G', [0.0, 2.0], "3", "3")].into_iter(), seed);
    assert_eq!(draw(1), draw(1));
    assert!(draw(1)[0].at_s == draw(2)[0].at_s && draw(1)[1].at_s != draw(2)[1].at_s);
}

#[test]
fn a_wait_ends_as_the_doors_begin_to_open() {
    let mut timed = stop(0.0, 'G', [0.0, 8.0], "3", "3");
    let times = Timed { opening_s: Some(2.0), open_s: Some(10.0), ..Timed::default() };
    timed.event.stop.as_mut().unwrap().timed = Some(Box::new(times));
    let trips = estimate_trips([timed].into_iter());
    assert_eq!([0, 7].map(|n| trips[n].wait_s()), [8.0, 0.0]);

    let answer = at(0.0, Event::new(Kind::Answered).of_car("A"));
    let trips = estimate_trips([answer, stop(5.0, 'G', [0.0, 1.0], "3", "3")].into_iter());
    assert_eq!(trips[0].wait_s(), 15.0);
}

#[test]
fn a_lamp_that_goes_out_as_the_car_slows_still_says_when_the_first_came() {
    let wait_s = |closes_s| {
        let out =
            Event { floor: Some("G".into()), waited_s: Some(30.0), ..Event::new(Kind::Cancelled) };
        estimate_trips([at(0.0, out), stop(closes_s, 'G', [0.0, 1.0], "3", "3")].into_iter())[0]
            .wait_s()
    };
    assert_eq!([24.0, 80.0].map(wait_s), [34.0, 0.0]);
}

#[test]
fn some_of_those_who_follow_a_full_car_came_before_it_closed_and_none_after_their_own() {
    let loads = [9.0, 9.0, 9.0, 8.0].into_iter().zip([0.0, 20.0, 40.0, 60.0]);
    let trips =
        estimate_trips(loads.map(|(people, at_s)| stop(at_s, 'G', [0.0, people], "5", "5")));
    let before_closing_s = Vec::from_iter(trips.iter().map(|it| it.left_unix_s - NINE_S - it.at_s));
    assert_eq!((trips.len(), trips[0].at_s), (35, -20.0));
    assert!(before_closing_s.iter().all(|&before_s| before_s >= 2.0));
    assert!(before_closing_s.iter().any(|&before_s| before_s > 20.0));
}
