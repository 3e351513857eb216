use super::*;
use crate::rig::*;

const OURS: Revision = Revision { epoch: 7, number: 100 };

fn member(state: CarState) -> Member {
    let mut member =
        Member::new(A, OURS, &Context::new(building(), &Default::default(), SETUP, START));
    member.link.hear(START);
    member.track.state = state;
    member
}

fn is_watched(state: CarState, holds_calls: bool) -> bool {
    let mut member = member(state);
    member.expect_progress(holds_calls, true, START);
    member.watchdog.next_wake() < Time::NEVER
}

#[test]
fn a_car_that_has_connected_is_not_in_service_until_it_reports() {
    let mut rig = Rig::without_cars(SETUP);
    rig.connect(A);
    assert_eq!(rig.availability(A), Availability::Disconnected);
    rig.report(A, idle(0));
    assert_eq!(rig.availability(A), Availability::Available);
}

#[test]
fn of_several_reasons_to_be_out_of_service_the_most_basic_is_given() {
    let mut member = member(idle(0));
    member.watchdog.wake(&spec(A), &idle(0), START);
    assert_eq!(member.availability(), Availability::Stuck);
    member.track.state = idle(0).not_accepting();
    assert_eq!(member.availability(), Availability::NotAccepting);
    member.track.state = idle(0).not_accepting().faulted();
    assert_eq!(member.availability(), Availability::Faulted);
    member.in_group = false;
    assert_eq!(member.availability(), Availability::OutOfGroup);
    member.link.disconnect();
    assert_eq!(member.availability(), Availability::Disconnected);
}

#[test]
fn a_revision_that_we_never_sent_is_outranked_by_the_next_epoch() {
    for held in [Revision { epoch: 20, number: 1 }, Revision { number: 101, ..OURS }] {
        let mut member = member(idle(0));
        assert!(member.orders.outrank(held));
        assert_eq!(member.assignment().revision, Revision { epoch: held.epoch + 1, ..OURS });
    }
}

#[test]
fn our_revision_stands_against_itself_an_older_one_and_one_that_cannot_be_outranked() {
    for held in [OURS, Revision::default(), Revision { epoch: u64::MAX, number: 1 }] {
        let mut member = member(idle(0));
        assert!(!member.orders.outrank(held));
        assert_eq!(member.assignment().revision, OURS);
    }
}

#[test]
fn a_car_is_watched_while_it_is_in_service_and_has_calls_of_either_kind() {
    assert!(is_watched(idle(0), true));
    assert!(is_watched(idle(0).bound_for([5]), false));
    assert!(!is_watched(idle(0), false));
    assert!(!is_watched(idle(0).bound_for([5]).not_accepting(), false));
}

#[test]
fn a_car_is_arriving_once_it_brakes_for_the_landing_with_the_right_lantern() {
    assert!(member(braking_for(up(3))).is_arriving(up(3)));
    for state in [flying(Up, 3), braking_for(up(2)), braking_for(down(3))] {
        assert!(!member(state).is_arriving(up(3)));
    }
}

#[test]
fn a_full_car_is_arriving_only_if_someone_will_get_out() {
    let full = || braking_for(up(3)).full();
    assert!(member(full().bound_for([3])).is_arriving(up(3)));
    assert!(!member(full().bound_for([5])).is_arriving(up(3)));
}

#[test]
fn a_car_is_loading_while_it_is_open_with_room_and_the_right_lantern() {
    assert!(member(open_for(up(3))).is_loading(up(3)));
    for state in [closing_on(up(3)), open_for(up(3)).full(), open_for(down(3))] {
        assert!(!member(state).is_loading(up(3)));
    }
}

#[test]
fn whatever_could_change_a_plan_is_news() {
    for (what, old, new) in [
        ("starts", CarState { lantern: Some(Up), ..idle(3) }, flying(Up, 4)),
        ("brakes", flying(Up, 3), braking_for(up(3))),
        ("turns", open_for(up(3)), open_for(down(3))),
        ("closes", open_for(up(3)), closing_on(up(3))),
        ("fills", open_for(up(3)), open_for(up(3)).full()),
        ("gets a car call", idle(3), idle(3).bound_for([5])),
        ("stands elsewhere", idle(3), idle(4)),
        ("brakes elsewhere", braking_for(up(3)), braking_for(up(4))),
    ] {
        assert!(is_news(&old, &new), "a car that {what}");
    }
}

#[test]
fn what_a_plan_foresaw_is_no_news() {
    let open = || open_for(up(3));
    for (what, old, new) in [
        ("passes a floor", flying(Up, 3), flying(Up, 4)),
        ("finishes opening", CarState { doors: Doors::Opening, ..open() }, open()),
        ("takes in a rider", open().carrying(1), open().carrying(2)),
    ] {
        assert!(!is_news(&old, &new), "a car that {what}");
    }
}

#[test]
fn a_car_is_saved_where_it_halts_and_not_on_the_way() {
    assert!(!is_worth_saving(&idle(2), &flying(Up, 3)));
    assert!(!is_worth_saving(&flying(Up, 3), &flying(Up, 4)));
    assert!(is_worth_saving(&flying(Up, 4), &idle(4)));
}
