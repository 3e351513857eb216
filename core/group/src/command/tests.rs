use hoistway_journal::Kind;

use super::*;
use crate::{Refusal, rig::*};

fn send(
    rig: &mut Rig,
    roles: &str,
    is_authorised: bool,
    command: Command,
) -> Result<Reply, Refusal> {
    let sender =
        Sender { name: "desk", who: "desk at 10.0.0.7", via: "API", rights: &rights(roles) };
    rig.group.handle(Request { sender, id: "", is_authorised, command }, rig.now)
}

fn trip() -> DestinationCall {
    DestinationCall::new(Landing(3), Landing(7))
}

/// Who the journal says has asked for each event since it was last read.
fn askers(rig: &mut Rig) -> Vec<(Kind, Option<String>)> {
    rig.group.take_events(rig.now).into_iter().map(|event| (event.kind, event.by)).collect()
}

#[test]
fn each_command_needs_its_role_and_changes_nothing_without_it() {
    let roles =
        ["viewer", "panel", "access", "priority", "reserve", "reserve priority", "operator"];
    let (session, booking) = (|| "robot".to_owned(), Booking::at(Landing(3)));
    for (command, is_authorised, allowed) in [
        (press(up(6)), false, ".xxx.xx"),
        (Press { call: up(6), is_priority: true }, false, "...x.xx"),
        (PressInCar(A, Landing(7)), false, ".xxx.xx"),
        (PressInCar(A, Landing(7)), true, "..x...x"),
        (Key(trip()), false, ".xxx.xx"),
        (Key(trip()), true, "..x...x"),
        (Key(DestinationCall { is_priority: true, ..trip() }), false, "...x.xx"),
        (Withdraw(CallId(1)), false, ".xxx.xx"),
        (Reserve(session(), booking), false, "....xxx"),
        (Reserve(session(), Booking { is_urgent: true, ..booking }), false, ".....xx"),
        (Renew(session(), None), false, "....xxx"),
        (Release(session()), false, "....xxx"),
        (Cancel(up(6)), false, "......x"),
        (SetInGroup(A, false), false, "......x"),
        (SetLock(Landing(7), true), false, "......x"),
        (SetFireRecall(true), false, "......x"),
    ] {
        let marks = roles.map(|roles| {
            let mut rig = Rig::with_keypads(5.0);
            rig.catch_up();
            let reply = send(&mut rig, roles, is_authorised, command.clone());
            let is_denied = matches!(reply, Err(Refusal::Denied(_)));
            assert!(!is_denied || !rig.wants_save() && rig.outputs().is_empty());
            if is_denied { '.' } else { 'x' }
        });
        assert_eq!(String::from_iter(marks), allowed, "{command:?}");
    }
}

#[test]
fn a_card_reader_opens_only_the_locked_floors_of_its_certificate() {
    let mut rig = Rig::new();
    [7, 8].into_iter().for_each(|floor| assert!(rig.tell(SetLock(Landing(floor), true))));
    let mut to = |floor| send(&mut rig, "access/rig?floor=7", true, PressInCar(A, Landing(floor)));
    assert!(to(6).is_ok() && to(7).is_ok());
    assert!(to(8).unwrap_err().to_string().contains("may not authorise trips to floor \"8\""));
}

#[test]
fn the_journal_names_an_operator_for_an_act_and_for_what_comes_of_it() {
    let mut rig = Rig::new();
    rig.group.keep_journal();
    rig.give(up(3), A);
    askers(&mut rig);
    send(&mut rig, "operator", false, SetInGroup(A, false)).unwrap();
    let by = Some("desk at 10.0.0.7, through the API".to_owned());
    let expected =
        [(Kind::TakenOut, by.clone()), (Kind::Availability, by), (Kind::WithoutCar, None)];
    assert_eq!(askers(&mut rig), expected);
}

#[test]
fn the_journal_never_names_a_passengers_panel() {
    let mut rig = Rig::with_keypads(5.0);
    rig.group.keep_journal();
    askers(&mut rig);
    let id = send(&mut rig, "panel", false, Key(trip())).unwrap().call.unwrap();
    send(&mut rig, "panel", false, Withdraw(id)).unwrap();
    let by = Some("its panel".to_owned());
    assert_eq!(
        askers(&mut rig),
        [(Kind::Keyed, None), (Kind::Assigned, None), (Kind::Cancelled, by)]
    );
}
