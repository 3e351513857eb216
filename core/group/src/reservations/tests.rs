use hoistway_dispatch::Settings;
use hoistway_model::{
    Abilities, Building, CallId, CarState, DestinationCall, Doors, Keypads, Mode,
};

use super::{queue::*, *};
use crate::{
    Availability, Cause, DEFAULT_LEASE_WALL_S, Group, LAST_CAR_S, Request, Sender, rig::*,
};

const ABLE: Abilities = Abilities {
    holds_doors: true,
    refuses_locked_floors: false,
    can_be_reserved: true,
    suspends_fallback: false,
    limitations: hoistway_model::Limitations::NONE,
};
const LEASE_S: f64 = DEFAULT_LEASE_WALL_S;

/// A group with keypads, in which these cars can be reserved.
fn able(cars: &[CarId]) -> Rig {
    let mut rig = Rig::with_keypads(0.0);
    cars.iter().for_each(|&car| rig.group.set_abilities(car, ABLE, START));
    rig
}

/// The same with car A alone, and no other that could take its place.
fn only_a() -> Rig {
    let mut rig = able(&[A]);
    rig.tell(SetInGroup(B, false));
    rig
}

fn at(floor: u8) -> Booking {
    Booking::at(Landing(floor))
}

fn urgent(floor: u8) -> Booking {
    Booking { is_urgent: true, ..at(floor) }
}

/// The sender of `fleet-2` is `fleet`.
fn client(session: &str) -> Client<'_> {
    Client { name: session.split('-').next().unwrap(), session }
}

impl Rig {
    fn try_reserve(&mut self, session: &str, booking: Booking) -> Result<(), Refusal> {
        self.ask_as(client(session).name, Reserve(session.into(), booking)).map(drop)
    }

    fn reserve(&mut self, session: &str, booking: Booking) {
        self.try_reserve(session, booking).unwrap();
    }

    fn send(&mut self, session: &str, floor: u8) -> Result<(), Refusal> {
        self.ask_as(client(session).name, Renew(session.into(), Some(Landing(floor)))).map(drop)
    }

    fn release(&mut self, session: &str) {
        assert!(self.ask_as(client(session).name, Release(session.into())).unwrap().is_change);
    }

    /// Lets time pass, while every client renews each second.
    fn renew_for(&mut self, seconds: u32) {
        for _ in 0..seconds {
            self.wait(1.0);
            for open in Vec::from_iter(self.group.reservations()) {
                self.ask_as(client(&open.session).name, Renew(open.session.clone(), None)).unwrap();
            }
        }
    }

    /// The car stands open for the order that it has.
    fn arrive(&mut self, car: CarId) {
        let order = self.group.assignment(car).reservation.expect("it should have an order");
        self.report(
            car,
            CarState { doors: Doors::Open, holds_for: Some(order.id), ..idle(order.landing.0) },
        );
    }

    fn stage(&self, session: &str) -> Result<(Stage, Option<CarId>), Option<End>> {
        match self.group.standing(client(session)) {
            Standing::Open(open) => Ok((open.stage, open.car)),
            Standing::Ended(end) => Err(end),
        }
    }

    fn ordered_to(&self, car: CarId) -> Option<u8> {
        self.group.assignment(car).reservation.map(|order| order.landing.0)
    }

    fn holder(&self) -> String {
        self.group.reservations().find(|it| it.car.is_some()).unwrap().session
    }

    fn read_late(&mut self, saved: &[SavedReservation]) -> Vec<String> {
        let Group { reservations, cars, cx, .. } = &mut self.group;
        reservations.restore(saved, cars, cx)
    }

    fn key_trip(&mut self, from: u8, to: u8) -> CallId {
        let call = DestinationCall::new(Landing(from), Landing(to));
        self.ask(Key(call)).unwrap().call.unwrap()
    }

    /// Car A stands open at floor 3 for `robot`.
    fn with_a_held(mut self) -> Self {
        self.reserve("robot", Booking { car: Some(A), ..at(3) });
        self.arrive(A);
        self
    }
}

#[test]
fn a_car_is_taken_from_the_group_comes_is_sent_on_and_goes_back() {
    let mut rig = able(&[A]);
    rig.group.keep_journal();
    rig.give(up(6), A);
    rig.group.take_events(rig.now);
    rig.reserve("robot", at(3));
    assert_eq!((rig.stage("robot"), rig.ordered_to(A)), (Ok((Stage::Coming, Some(A))), Some(3)));
    assert_eq!((rig.availability(A), rig.held_by(A)), (Availability::Reserved, vec![]));
    rig.wait(4.0);
    rig.arrive(A);
    assert_eq!(rig.stage("robot"), Ok((Stage::Ready, Some(A))));
    rig.send("robot", 8).unwrap();
    assert_eq!((rig.stage("robot"), rig.ordered_to(A)), (Ok((Stage::Moving, Some(A))), Some(8)));
    rig.arrive(A);
    rig.release("robot");
    assert_eq!((rig.stage("robot"), rig.ordered_to(A)), (Err(Some(End::Released)), None));
    assert_eq!(rig.availability(A), Availability::Available);
    assert!(!rig.ask_as("robot", Release("robot".into())).unwrap().is_change);

    let told = rig.group.take_events(rig.now).into_iter().filter(|it| it.session.is_some());
    assert_eq!(
        Vec::from_iter(told.map(|event| event.to_string())),
        [
            "\"robot\" asks for a car at 3",
            "car A is reserved for \"robot\"",
            "car A is ready for \"robot\" at 3 after 4 s",
            "\"robot\" asks for its car at 8",
            "car A is ready for \"robot\" at 8",
            "the reservation of \"robot\" ends: it was released",
        ]
    );
}

#[test]
fn the_car_is_the_one_that_would_come_first_of_those_that_serve_both_floors() {
    let chosen = |booking| {
        let mut rig = able(&[A, B, LOW]);
        rig.report(A, idle(5).bound_for([9]));
        rig.report(LOW, idle(4));
        rig.reserve("robot", booking);
        rig.stage("robot").unwrap().1.unwrap()
    };
    let to_8 = Booking { destination: Some(Landing(8)), ..at(5) };
    assert_eq!([at(5), to_8, Booking { car: Some(A), ..at(5) }].map(chosen), [LOW, B, A]);
}

#[test]
fn what_no_car_could_ever_do_is_refused_at_once_and_a_car_that_cannot_is_never_asked() {
    let mut rig = able(&[LOW]);
    for (booking, why) in [
        (at(8), "no car of rig that serves those floors has said in its hello"),
        (Booking { car: Some(B), ..at(3) }, "car \"B\" has not said in its hello"),
        (Booking { car: Some(LOW), ..at(8) }, "car \"low\" does not serve floor \"8\""),
    ] {
        let refusal = rig.try_reserve("robot", booking).unwrap_err().to_string();
        assert!(refusal.starts_with(why), "{refusal}");
    }
    rig.reserve("one", at(0));
    rig.reserve("two", at(0));
    assert_eq!(rig.stage("two"), Ok((Stage::Waiting, None)));
    assert!(rig.send("one", 8).is_err() && rig.send("two", 8).is_err());
}

#[test]
fn a_reservation_that_is_taken_before_the_cars_have_joined_ends_if_none_turns_out_able() {
    let mut rig = Rig::new().restarted();
    rig.reserve("robot", at(9));
    for (car, standing) in [(A, Ok((Stage::Waiting, None))), (B, Err(Some(End::CarUnavailable)))] {
        rig.connect(car);
        rig.report(car, idle(0));
        assert_eq!(rig.stage("robot"), standing);
    }
}

#[test]
fn a_retry_is_the_same_reservation_and_only_its_sender_or_an_operator_may_touch_it() {
    let mut rig = able(&[A, B]);
    rig.reserve("robot", at(3));
    rig.send("robot", 5).unwrap();
    rig.reserve("robot", at(3));
    assert_eq!(rig.group.count_reservations(), [1, 0]);
    assert!(matches!(rig.try_reserve("robot", at(4)), Err(Refusal::SessionInUse)));

    let session = || "robot".to_owned();
    assert!(matches!(rig.ask_as("other", Reserve(session(), at(3))), Err(Refusal::SessionInUse)));
    assert!(matches!(rig.ask_as("other", Renew(session(), None)), Err(Refusal::NotTheHolder)));
    assert!(matches!(rig.ask_as("other", Release(session())), Err(Refusal::NotTheHolder)));
    assert!(rig.tell(Release(session())));
    assert_eq!(rig.stage("robot"), Err(Some(End::Revoked)));
}

#[test]
fn a_lease_lasts_while_it_is_renewed_and_the_car_is_told_how_much_is_left() {
    let mut rig = able(&[A]).with_a_held();
    rig.reserve("next", at(0));
    rig.renew_for(600);
    assert_eq!(rig.group.assignment(A).reservation.unwrap().left_s, LEASE_S);
    rig.wait(LEASE_S - MOMENT_S);
    rig.connect(A);
    assert_eq!(rig.group.assignment(A).reservation.unwrap().left_s, MOMENT_S);
    assert_eq!(rig.stage("robot"), Ok((Stage::Ready, Some(A))));
    rig.wait(MOMENT_S);
    assert_eq!([rig.stage("robot"), rig.stage("next")], [Err(Some(End::Expired)); 2]);
    assert_eq!((rig.availability(A), rig.ordered_to(A)), (Availability::Available, None));
}

#[test]
fn the_wait_of_a_reservation_is_known_until_its_car_comes_and_is_told_if_none_does() {
    let mut rig = able(&[A]).with_a_held();
    assert_eq!(rig.group.oldest_reservation_s(rig.now), None);
    rig.reserve("next", at(0));
    rig.renew_for(30);
    assert_eq!(rig.group.oldest_reservation_s(rig.now), Some(30.0));
    rig.group.keep_journal();
    ["next", "robot"].into_iter().for_each(|session| rig.release(session));
    let ends = rig.group.take_events(rig.now).into_iter().filter(|it| it.session.is_some());
    assert_eq!(Vec::from_iter(ends.map(|event| event.waited_s)), [Some(30.0), None]);
}

#[test]
fn a_holder_whose_lease_runs_out_during_a_restart_has_not_been_waiting() {
    let saved = able(&[A]).with_a_held().saved().saved.reservations;
    let mut rig = able(&[A]);
    rig.wait(600.0);
    rig.group.keep_journal();
    rig.read_late(&saved);
    let end =
        rig.group.take_events(rig.now).into_iter().find(|it| it.kind == Kind::ReservationEnded);
    assert_eq!(end.unwrap().waited_s, None);
}

#[test]
fn a_renewal_that_comes_late_revives_nothing() {
    let mut rig = able(&[A]).with_a_held();
    rig.jump(LEASE_S);
    rig.send("robot", 5).unwrap();
    assert_eq!((rig.stage("robot"), rig.ordered_to(A)), (Err(Some(End::Expired)), None));
}

#[test]
fn a_reservation_that_ends_in_flight_still_lets_its_holder_out() {
    let mut rig = able(&[A]).with_a_held();
    rig.send("robot", 8).unwrap();
    rig.wait(LEASE_S);
    assert_eq!(Vec::from_iter(rig.group.assignment(A).car_calls.iter().map(|it| it.1.0)), [8]);
}

#[test]
fn urgent_ones_go_first_senders_take_turns_and_no_holder_is_evicted() {
    let mut rig = able(&[A]);
    ["fleet-1", "fleet-2", "fleet-3", "fleet-4", "bed"]
        .into_iter()
        .for_each(|it| rig.reserve(it, at(3)));
    rig.reserve("team", urgent(3));
    let mut order = Vec::new();
    while rig.group.reservations().next().is_some() {
        order.push(rig.holder());
        rig.release(&rig.holder());
    }
    assert_eq!(order, ["fleet-1", "team", "fleet-2", "bed", "fleet-3", "fleet-4"]);
}

#[test]
fn a_stream_of_new_senders_starves_nobody() {
    let mut rig = able(&[A]);
    ["fleet-1", "fleet-2", "fleet-3"].into_iter().for_each(|it| rig.reserve(it, at(3)));
    for newcomer in 0..3 {
        rig.reserve(&newcomer.to_string(), at(3));
        rig.release(&rig.holder());
    }
    assert_eq!(rig.holder(), "fleet-3");
}

#[test]
fn one_sender_cannot_fill_the_queue_and_a_full_one_has_room_for_the_urgent() {
    let mut rig = able(&[A]);
    let mut admitted = |prefix: &str, booking| {
        (0..100).filter(|n| rig.try_reserve(&format!("{prefix}{n}"), booking).is_ok()).count()
    };
    assert_eq!(admitted("fleet-", at(3)), MOST_OF_A_SENDER);
    assert_eq!(admitted("robot", at(3)), MOST_OPEN - MOST_OF_A_SENDER);
    assert_eq!(admitted("team", urgent(3)), MOST_OPEN);
}

#[test]
fn an_ordinary_reservation_waits_for_the_cars_promises_and_an_urgent_one_moves_them() {
    for is_urgent in [false, true] {
        let mut rig = only_a();
        let id = rig.key_trip(2, 9);
        rig.tell(SetInGroup(B, true));
        rig.reserve("robot", Booking { is_urgent, ..at(5) });
        let promise = rig.group.promise(id).unwrap();
        let expected =
            if is_urgent { (B, Some(Cause::Unavailable), Some(5)) } else { (A, None, None) };
        assert_eq!((promise.car.unwrap(), promise.cause, rig.ordered_to(A)), expected);

        let later = rig.key_trip(2, 9);
        assert_eq!(rig.group.promise(later).unwrap().car, Some(B));
        rig.ask(Withdraw(id)).unwrap();
        assert_eq!(rig.ordered_to(A), Some(5));
    }
}

#[test]
fn those_who_are_stepping_in_keep_their_car_against_an_urgent_reservation() {
    let mut rig = only_a();
    let id = rig.key_trip(2, 9);
    rig.report(A, open_for(up(2)).answering(rig.group.assignment(A).hall_calls[0].0));
    rig.reserve("team", urgent(5));
    assert_eq!((rig.group.promise(id).unwrap().car, rig.ordered_to(A)), (Some(A), None));
    rig.report(A, closing_on(up(2)).bound_for([9]));
    assert_eq!(rig.ordered_to(A), Some(5));
}

#[test]
fn only_an_urgent_reservation_keeps_the_last_car_for_a_trip_beyond_the_stated_time() {
    for (is_urgent, end) in [(false, Err(Some(End::LastCar))), (true, Ok((Stage::Ready, Some(A))))]
    {
        let mut rig = only_a();
        rig.reserve("robot", Booking { is_urgent, ..at(3) });
        rig.arrive(A);
        let must_end_at = rig.group.reservations().next().unwrap().must_end_at;
        assert_eq!(must_end_at, (!is_urgent).then_some(START + LAST_CAR_S));
        rig.renew_for(LAST_CAR_S as u32 - 1);
        assert_eq!(rig.stage("robot"), Ok((Stage::Ready, Some(A))));
        rig.wait(1.0);
        assert_eq!(rig.stage("robot"), end);
    }
}

#[test]
fn of_two_that_have_the_last_cars_only_the_later_gives_way() {
    let mut rig = able(&[A, B]).with_a_held();
    rig.reserve("later", at(5));
    rig.arrive(B);
    rig.renew_for(2 * LAST_CAR_S as u32);
    assert_eq!(rig.stage("later"), Err(Some(End::LastCar)));
    assert_eq!(rig.stage("robot"), Ok((Stage::Ready, Some(A))));
}

#[test]
fn a_last_car_serves_those_who_have_waited_before_it_is_reserved_again() {
    let mut rig = only_a().with_a_held();
    rig.press(down(9));
    rig.reserve("next", at(0));
    rig.release("robot");
    rig.wait(1.0);
    rig.press(up(1));
    assert_eq!(rig.stage("next"), Ok((Stage::Waiting, None)));
    rig.stop(A, down(9), closing_on(down(9)));
    assert_eq!(rig.stage("next"), Ok((Stage::Coming, Some(A))));
}

#[test]
fn ordinary_reservations_leave_half_of_the_cars_in_service_rounded_down() {
    for (out, held) in [(&[][..], 2), (&[HIGH], 2), (&[LOW, HIGH], 1), (&[B, LOW, HIGH], 1)] {
        let mut rig = able(&[A, B, LOW, HIGH]);
        out.iter().for_each(|&car| _ = rig.tell(SetInGroup(car, false)));
        (0..4).for_each(|number| rig.reserve(&format!("fleet-{number}"), at(0)));
        assert_eq!(rig.group.count_reservations(), [held, 4 - held], "without {out:?}");
    }
}

#[test]
fn the_share_that_they_leave_is_a_setting() {
    let mut rig = able(&[A, B, LOW, HIGH]);
    (0..4).for_each(|number| rig.reserve(&format!("fleet-{number}"), at(0)));
    let settings = Settings { unreserved_percent: 25, ..Settings::default() };
    rig.group.retune(rig.group.building().clone(), &settings, rig.now);
    assert_eq!(rig.group.count_reservations(), [3, 1]);
}

#[test]
fn an_urgent_reservation_may_have_a_car_that_is_left_and_takes_none_from_the_share() {
    let mut rig = able(&[A, B, LOW, HIGH]);
    rig.reserve("team-1", urgent(0));
    (0..4).for_each(|number| rig.reserve(&format!("fleet-{number}"), at(0)));
    rig.reserve("team-2", urgent(0));
    assert_eq!(rig.group.count_reservations(), [4, 2]);
}

#[test]
fn a_car_is_the_last_for_a_party_that_fits_in_no_other() {
    let keypads = Keypads { landings: floors([0]), walk_s: 0.0 };
    let building = Building::clone(&building_where_a_holds(2 * CAPACITY)).with_keypads(keypads);
    let mut rig = Rig::in_building(building.unwrap().into());
    rig.group.set_abilities(A, ABLE, START);
    let mut rig = rig.with_a_held();
    rig.renew_for(1000);
    let party =
        DestinationCall { people: CAPACITY + 1, ..DestinationCall::new(Landing(0), Landing(5)) };
    let id = rig.ask(Key(party)).unwrap().call.unwrap();
    rig.reserve("next", at(3));
    rig.renew_for(LAST_CAR_S as u32);
    assert_eq!(rig.stage("robot"), Err(Some(End::LastCar)));
    assert_eq!(
        (rig.group.promise(id).unwrap().car, rig.stage("next")),
        (Some(A), Ok((Stage::Waiting, None)))
    );
}

#[test]
fn a_car_that_keeps_rejoining_gives_the_last_car_more_time_only_once_it_has_moved() {
    for moves in [false, true] {
        let mut rig = able(&[A]).with_a_held();
        rig.give(down(9), B);
        for _ in 0..LAST_CAR_S as u32 / 5 + 1 {
            rig.group.disconnect(B, rig.now);
            rig.renew_for(1);
            rig.connect(B);
            rig.report(B, idle(0));
            rig.give(down(9), B);
            moves.then(|| rig.report(B, flying(Up, 2)));
            rig.renew_for(4);
        }
        assert_eq!(rig.stage("robot").is_ok(), moves);
    }
}

#[test]
fn the_only_car_for_some_floors_serves_those_whom_other_cars_keep_answering() {
    let mut rig = only_a().with_a_held();
    rig.press(up(3));
    rig.reserve("next", at(0));
    rig.renew_for(1);
    rig.report(LOW, open_for(up(3)).answering(rig.lit(up(3)).id));
    rig.release("robot");
    rig.report(A, idle(3));
    rig.renew_for(1);
    rig.report(LOW, closing_on(up(3)));
    rig.press(up(3));
    assert_eq!(rig.stage("next"), Ok((Stage::Waiting, None)));
    rig.stop(A, up(3), closing_on(up(3)).bound_for([9]));
    assert_eq!(rig.stage("next"), Ok((Stage::Coming, Some(A))));
}

#[test]
fn a_late_report_of_an_order_that_was_taken_back_is_no_arrival() {
    for has_promise in [false, true] {
        let mut rig = able(&[A, B]);
        rig.tell(SetInGroup(B, false));
        rig.reserve("robot", at(3));
        let first = rig.group.assignment(A).reservation.map(|order| order.id);
        rig.group.set_abilities(A, Abilities::default(), rig.now);
        has_promise.then(|| rig.key_trip(2, 9));
        rig.group.set_abilities(A, ABLE, rig.now);
        rig.group.set_abilities(B, Abilities::default(), rig.now);
        rig.tell(SetInGroup(B, true));
        rig.report(A, CarState { doors: Doors::Open, holds_for: first, ..idle(3) });
        assert_eq!(rig.stage("robot"), Ok((Stage::Coming, Some(A))));
    }
}

#[test]
fn a_car_that_fails_is_replaced_until_it_has_come_and_after_that_ends_the_reservation() {
    let failures: [fn(&mut Rig); 4] = [
        |rig| rig.report(A, idle(3).faulted()),
        |rig| rig.report(A, CarState { mode: Mode::Attendant, ..idle(3) }),
        |rig| assert!(rig.tell(SetInGroup(A, false))),
        |rig| rig.group.set_abilities(A, Abilities::default(), rig.now),
    ];
    for fail in failures {
        let mut rig = able(&[A, B]);
        rig.reserve("robot", at(3));
        fail(&mut rig);
        assert_eq!((rig.stage("robot"), rig.ordered_to(A)), (Ok((Stage::Coming, Some(B))), None));

        let mut rig = able(&[A, B]).with_a_held();
        fail(&mut rig);
        assert_eq!((rig.stage("robot"), rig.ordered_to(A)), (Err(Some(End::CarUnavailable)), None));
    }
}

#[test]
fn a_car_that_does_not_come_is_found_stuck_and_replaced() {
    let mut rig = able(&[A, B]);
    rig.reserve("robot", at(3));
    rig.renew_for(12);
    assert_eq!(rig.availability(A), Availability::Stuck);
    assert_eq!(rig.stage("robot"), Ok((Stage::Coming, Some(B))));
}

#[test]
fn a_holder_keeps_a_car_that_is_cut_off_for_as_long_as_that_car_keeps_the_lease() {
    let mut rig = able(&[A, B]).with_a_held();
    rig.group.disconnect(A, rig.now);
    rig.renew_for(LEASE_S as u32 - 1);
    assert_eq!(rig.stage("robot"), Ok((Stage::Moving, Some(A))));
    rig.renew_for(1);
    assert_eq!(rig.stage("robot"), Err(Some(End::CarUnavailable)));
}

#[test]
fn fire_recall_ends_every_reservation_and_refuses_new_ones() {
    let mut rig = able(&[A]).with_a_held();
    rig.reserve("team", urgent(0));
    rig.send("robot", 8).unwrap();
    rig.tell(SetFireRecall(true));
    assert_eq!([rig.stage("robot"), rig.stage("team")], [Err(Some(End::Recalled)); 2]);
    assert_eq!((rig.ordered_to(A), rig.group.assignment(A).car_calls.len()), (None, 0));
    assert!(matches!(rig.try_reserve("team", urgent(0)), Err(Refusal::FireRecall)));
}

#[test]
fn nobody_else_sends_a_car_that_has_come_for_its_holder() {
    let mut rig = able(&[A]);
    rig.reserve("robot", at(3));
    let id = rig.request(A, 5);
    rig.arrive(A);
    assert_eq!(rig.stage("robot"), Ok((Stage::Coming, Some(A))));
    rig.report(A, idle(5).answering(id));
    rig.arrive(A);
    let refusal = rig.ask_authorised(PressInCar(A, Landing(5)));
    assert!(matches!(refusal, Err(Refusal::Reserved(_))));
}

#[test]
fn a_reserved_car_goes_to_a_locked_floor_only_to_fetch_someone_or_with_the_right() {
    let mut rig = able(&[A, B]).with_a_held();
    rig.tell(SetLock(Landing(7), true));
    for refused in [
        rig.send("robot", 7),
        rig.try_reserve("bed", Booking { destination: Some(Landing(7)), ..at(0) }),
        rig.try_reserve("bed", Booking { car: Some(B), ..at(7) }),
    ] {
        assert!(matches!(refused, Err(Refusal::Locked(_))));
    }
    assert_eq!([A, B].map(|car| rig.ordered_to(car)), [Some(3), None]);
    rig.reserve("bed", at(7));
    let (sender, command) =
        (Sender { name: "robot", ..Sender::TRUSTED }, Renew("robot".into(), Some(Landing(7))));
    rig.group
        .handle(Request { is_authorised: true, ..Request::new(sender, command) }, rig.now)
        .unwrap();
    assert_eq!([A, B].map(|car| rig.ordered_to(car)), [Some(7); 2]);
}

#[test]
fn holder_and_queue_outlast_a_restart_only_within_their_leases() {
    let mut rig = able(&[A]).with_a_held();
    rig.reserve("bed", at(0));
    rig.reserve("team", urgent(0));
    let mut next = rig.restarted_after(LEASE_S - 1.0);
    next.connect(A);
    next.group.set_abilities(A, ABLE, next.now);
    assert_eq!(
        next.group.assignment(A).reservation.map(|it| (it.landing.0, it.left_s)),
        Some((3, 1.0))
    );
    next.arrive(A);
    assert_eq!(next.stage("robot"), Ok((Stage::Ready, Some(A))));
    next.release("robot");
    assert_eq!(next.holder(), "team");

    let late = rig.restarted_after(LEASE_S);
    assert_eq!(
        (late.stage("robot"), late.group.count_reservations()),
        (Err(Some(End::Expired)), [0, 0])
    );
}

#[test]
fn a_store_that_is_read_late_gives_no_car_a_second_holder() {
    let saved = able(&[A]).with_a_held().saved().saved.reservations;
    let mut rig = able(&[A]);
    rig.reserve("bed", at(0));
    assert_eq!(rig.read_late(&saved), [""; 0]);
    assert_eq!((rig.holder(), rig.stage("robot")), ("bed".into(), Err(Some(End::CarUnavailable))));
}

#[test]
fn a_request_that_is_served_out_of_order_costs_other_senders_nothing() {
    let mut rig = able(&[A, B]);
    let only = |car| Booking { car: Some(car), ..at(3) };
    ["fleet-1", "fleet-2", "fleet-3", "fleet-4"]
        .into_iter()
        .for_each(|it| rig.reserve(it, only(A)));
    rig.reserve("fleet-5", only(B));
    rig.reserve("bed", only(A));
    ["fleet-1", "fleet-2"].into_iter().for_each(|it| rig.release(it));
    assert_eq!(rig.stage("bed"), Ok((Stage::Coming, Some(A))));
}

#[test]
fn a_lock_that_comes_later_lets_a_holder_go_to_its_destination_once() {
    let mut rig = able(&[A]);
    rig.reserve("robot", Booking { destination: Some(Landing(7)), ..at(0) });
    rig.arrive(A);
    rig.tell(SetLock(Landing(7), true));
    assert_eq!([7, 0, 7].map(|floor| rig.send("robot", floor).is_ok()), [true, true, false]);
}

#[test]
fn a_reservation_that_changes_its_pick_up_keeps_the_right_to_its_destination() {
    let mut rig = able(&[A]);
    rig.reserve("robot", Booking { destination: Some(Landing(7)), ..at(0) });
    rig.send("robot", 2).unwrap();
    rig.arrive(A);
    rig.tell(SetLock(Landing(7), true));
    for mut rig in [rig.restarted(), rig] {
        assert_eq!([7, 0, 7].map(|floor| rig.send("robot", floor).is_ok()), [true, true, false]);
        assert!(rig.restarted().send("robot", 7).is_err());
    }
}

#[test]
fn a_reservation_that_moves_its_pick_up_from_a_locked_floor_needs_no_empty_car() {
    let mut rig = only_a();
    rig.tell(SetLock(Landing(7), true));
    rig.report(A, idle(0).bound_for([2]));
    rig.reserve("robot", at(7));
    rig.send("robot", 6).unwrap();
    assert_eq!(rig.stage("robot"), Ok((Stage::Coming, Some(A))));
}

#[test]
fn without_the_right_only_an_empty_car_is_sent_to_fetch_someone_from_a_locked_floor() {
    let mut rig = able(&[A]);
    rig.tell(SetLock(Landing(7), true));
    rig.report(A, idle(0).carrying(1));
    rig.reserve("robot", at(7));
    assert!(rig.restarted().group.reservations.queue.open[0].needs_empty_car);
    for state in [idle(0).carrying(1), idle(0).bound_for([2]), open_for(up(0)).carrying(0)] {
        rig.report(A, state);
        assert_eq!(rig.stage("robot"), Ok((Stage::Waiting, None)));
    }
    rig.report(A, idle(0).carrying(0).answering(rig.group.assignment(A).car_calls[0].0));
    assert_eq!(rig.ordered_to(A), Some(7));
}

#[test]
fn a_restart_gives_a_last_car_no_more_time() {
    let mut rig = only_a().with_a_held();
    rig.renew_for(100);
    let next = rig.restarted_after(5.0);
    assert_eq!(next.group.reservations().next().unwrap().must_end_at, Some(START + LAST_CAR_S));
}

#[test]
fn a_lease_that_runs_out_while_no_controller_runs_still_lets_its_holder_out() {
    let mut rig = able(&[A]).with_a_held();
    rig.send("robot", 8).unwrap();
    let next = rig.restarted_after(LEASE_S);
    assert_eq!(next.group.assignment(A).car_calls[0].1, Landing(8));
}

#[test]
fn a_store_that_is_read_late_revives_no_session_whose_client_was_told_that_it_is_over() {
    let mut first = able(&[A]);
    ["robot", "bed", "quiet"].into_iter().for_each(|it| first.reserve(it, at(3)));
    let mut rig = able(&[A]);
    rig.send("robot", 3).unwrap();
    rig.tell(Release("bed".into()));
    rig.read_late(&first.saved().saved.reservations);
    assert_eq!(Vec::from_iter(rig.group.reservations().map(|it| it.session)), ["quiet"]);
}

#[test]
fn a_store_that_is_read_late_does_not_send_a_held_car_away() {
    let mut first = only_a();
    let id = first.key_trip(2, 9);
    first.request(A, 6);
    let stored = first.group.poll_save(START).unwrap();
    let mut rig = able(&[A]).with_a_held();
    rig.group.restore(hoistway_store::Restored { state: stored, demand: None }, rig.now);
    assert_eq!((rig.ordered_to(A), rig.held_by(A)), (Some(3), vec![]));
    assert_eq!(rig.group.assignment(A).car_calls, []);
    assert_eq!(rig.group.promise(id).unwrap().cause, Some(Cause::Unavailable));
}

/// The controller died after the store had merged and written both, and before its group had heard.
#[test]
fn a_record_that_has_both_a_holder_and_other_work_for_a_car_does_not_send_it_away() {
    let mut first = only_a();
    first.key_trip(2, 9);
    first.request(A, 6);
    first.group.reservations = able(&[A]).with_a_held().group.reservations;
    first.group.cars[A].reserved = Some(Reserved::TakenOver);
    let mut rig = first.restarted();
    rig.group.connect(A, "agent", rig.now).unwrap();
    rig.group.set_abilities(A, ABLE, rig.now);
    let told = rig.group.assignment(A);
    assert_eq!((rig.ordered_to(A), &told.hall_calls, &told.car_calls), (Some(3), &vec![], &vec![]));
}

/// Floor 7 is locked, and a robot waits there. Car A stands at 7, and weighs one person.
fn with_a_doubtful_car() -> Rig {
    let mut rig = only_a();
    rig.tell(SetLock(Landing(7), true));
    rig.report(A, idle(7).carrying(1));
    rig.reserve("robot", at(7));
    rig
}

#[test]
fn an_idle_car_that_weighs_someone_is_emptied_at_an_open_floor_for_a_reservation_at_a_locked_one() {
    let mut rig = with_a_doubtful_car();
    let [(id, landing)] = rig.group.assignment(A).car_calls[..] else {
        panic!("it is sent nowhere")
    };
    assert_eq!((landing, rig.stage("robot")), (Landing(6), Ok((Stage::Waiting, None))));
    rig.report(A, open_for(up(6)).carrying(0).answering(id));
    rig.report(A, idle(6).carrying(0));
    assert_eq!(rig.ordered_to(A), Some(7));
}

#[test]
fn no_car_is_emptied_for_a_reservation_that_may_have_any() {
    let mut rig = only_a();
    rig.report(A, idle(7).carrying(1));
    rig.reserve("robot", at(7));
    assert_eq!((rig.ordered_to(A), &rig.group.assignment(A).car_calls), (Some(7), &vec![]));
}

#[test]
fn a_car_that_always_weighs_someone_is_not_kept_from_its_hall_calls() {
    let mut rig = with_a_doubtful_car();
    let id = rig.group.assignment(A).car_calls[0].0;
    rig.report(A, open_for(up(6)).carrying(1).answering(id));
    rig.give(down(9), A);
    rig.report(A, idle(6).carrying(1));
    assert_eq!((rig.held_by(A), &rig.group.assignment(A).car_calls), (vec![down(9)], &vec![]));
}
