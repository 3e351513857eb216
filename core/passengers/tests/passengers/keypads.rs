use hoistway_model::{
    Building, CallId, CarId, DestinationCall, Direction, DoorEvent, Keypads, Landing, Step, Time,
};
use hoistway_passengers::{Action, Answer, Crowd, Habits, Ticket};

use crate::{trips, zoned};

const A: CarId = CarId(0);
const B: CarId = CarId(1);

struct Lobby(Crowd);

impl Lobby {
    /// Each row is a time and a destination.
    fn new(rows: &[(f64, u8)], walk_s: f64, habits: Habits) -> Self {
        let keypads = Keypads { landings: [Landing(0)].into_iter().collect(), walk_s };
        let building = Building::clone(&zoned()).with_keypads(keypads).unwrap();
        let mut crowd = Crowd::new(
            building.into(),
            trips(&Vec::from_iter(rows.iter().map(|&(at, to)| (at, 0, to)))),
        );
        crowd.set_habits(habits, 1);
        Self(crowd)
    }

    fn actions(&mut self, now: f64) -> Vec<Action> {
        self.0.advance(Time(now));
        std::iter::from_fn(|| self.0.poll_action()).collect()
    }

    /// What has been keyed in by now. Each call is promised this car, and takes its ticket as its id.
    fn promise(&mut self, car: CarId, now: f64) -> Vec<DestinationCall> {
        let keyed = self.actions(now).into_iter().filter_map(|action| {
            let Action::Key(ticket, call) = action else { return None };
            self.0.hear(ticket, Answer::Accepted(CallId(ticket.0), Some(car)), Time(now));
            Some(call)
        });
        keyed.collect()
    }

    /// The floors of those who board the car.
    fn board(&mut self, car: CarId, now: f64) -> Vec<u8> {
        let opened = DoorEvent::Opened {
            landing: Landing(0),
            lantern: Some(Direction::Up),
            evacuate: false,
        };
        self.0.see(car, opened, Time(now));
        let steps = std::iter::from_fn(|| self.0.see(car, DoorEvent::Free, Time(now)));
        steps
            .map_while(
                |passage| if let Step::Boards(to) = passage.step { Some(to.0) } else { None },
            )
            .collect()
    }
}

fn call(to: u8, people: u32) -> DestinationCall {
    DestinationCall { people, ..DestinationCall::new(Landing(0), Landing(to)) }
}

fn tidy(rows: &[(f64, u8)]) -> Lobby {
    Lobby::new(rows, 0.0, Habits::default())
}

#[test]
fn people_board_only_the_car_that_they_were_last_told() {
    let mut lobby = tidy(&[(0.0, 3), (1.0, 5)]);
    lobby.promise(A, 1.0);
    assert_eq!(lobby.board(B, 2.0), []);
    lobby.0.see_promise(CallId(1), Some(B), Time(3.0));
    assert_eq!(lobby.actions(3.0), [Action::Approach(B)]);
    assert_eq!([A, B].map(|car| lobby.board(car, 3.0)), [[3], [5]]);
}

#[test]
fn those_who_come_together_key_in_as_parties_that_fit_in_a_car() {
    let mut lobby = tidy(&[(0.0, 3), (0.0, 3), (0.0, 3), (0.0, 4)]);
    assert_eq!(lobby.promise(A, 0.0), [call(3, 2), call(3, 1), call(4, 1)]);
}

#[test]
fn people_walk_before_they_board_and_longer_after_an_accessible_call() {
    for (accessible, walk_s) in [(0.0, 10.0), (100.0, 25.0)] {
        let mut lobby = Lobby::new(&[(0.0, 3)], 10.0, Habits { accessible, ..Habits::default() });
        assert_eq!(lobby.promise(A, 0.0)[0].is_accessible, accessible > 0.0);
        assert_eq!((lobby.board(A, walk_s - 0.1), lobby.0.next_wake()), (vec![], Time(walk_s)));
        assert_eq!(
            (lobby.actions(walk_s), lobby.board(A, walk_s)),
            (vec![Action::Approach(A)], vec![3])
        );
    }
}

#[test]
fn whoever_is_left_when_their_call_ends_keys_in_again() {
    let mut lobby = tidy(&[(0.0, 3), (0.0, 4), (0.0, 5)]);
    lobby.promise(A, 0.0);
    assert_eq!(lobby.board(A, 1.0), [3, 4]);
    (0..3).for_each(|id| lobby.0.see_ended(CallId(id)));
    assert_eq!(lobby.promise(B, 1.0), [call(5, 1)]);
}

#[test]
fn after_a_refusal_people_try_again_a_little_later() {
    let mut lobby = tidy(&[(0.0, 3)]);
    lobby.actions(0.0);
    lobby.0.hear(Ticket(0), Answer::Failed, Time(0.0));
    assert_eq!([2.9, 3.0].map(|now| lobby.promise(A, now)), [vec![], vec![call(3, 1)]]);
}

#[test]
fn each_habit_changes_what_is_keyed_in_and_everyone_still_boards() {
    let none = Habits::default();
    let cases = [
        (none, 2, 2, [3, 4]),
        (Habits { companions: 100.0, ..none }, 1, 2, [3, 3]),
        (Habits { companions: 100.0, key_for_all: 100.0, ..none }, 1, 1, [3, 3]),
        (Habits { key_repeatedly: 100.0, ..none }, 6, 6, [3, 4]),
        (Habits { walk_away: 100.0, ..none }, 4, 4, [3, 4]),
        (Habits { tailgate: 100.0, ..none }, 1, 1, [3, 4]),
    ];
    for (habits, calls, people, boarded) in cases {
        let mut lobby = Lobby::new(&[(0.0, 3), (1.0, 4)], 0.0, habits);
        let keyed = [lobby.promise(A, 0.0), lobby.promise(A, 1.0)].concat();
        assert_eq!(
            (keyed.len(), keyed.iter().map(|call| call.people).sum()),
            (calls, people),
            "{habits:?}"
        );
        assert_eq!(lobby.board(A, 2.0), boarded, "{habits:?}");
    }
}

#[test]
fn whoever_is_refused_for_a_locked_floor_leaves_and_holds_up_nobody() {
    let mut lobby = Lobby::new(&[(0.0, 3), (1.0, 4)], 0.0, Habits::default());
    let [Action::Key(ticket, _)] = lobby.actions(0.0)[..] else { panic!("nobody keyed in") };
    lobby.0.see_locks([Landing(3)].into_iter().collect(), Default::default());
    lobby.0.hear(ticket, Answer::Failed, Time(0.0));
    assert_eq!(lobby.promise(A, 1.0), [DestinationCall::new(Landing(0), Landing(4))]);
    assert_eq!((lobby.promise(A, 60.0), lobby.0.turned_away()), (vec![], 1));
}
