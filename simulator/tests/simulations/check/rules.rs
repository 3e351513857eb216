//! The seven rules of `docs/simulating.md`, for cars in normal service.

use hoistway_model::{CarId, CarState, Direction, Doors, Landing, Level, Mode, Step, Time};
use hoistway_simulator::Event;

use super::{
    ensure,
    view::{CarView, View},
};

type Verdict = Result<(), String>;

/// Judges an event against the view from just before it.
pub(super) fn check(view: &View, event: Event<'_>, now: Time) -> Result<(), String> {
    let (id, verdict) = match event {
        Event::State(id, next) => (id, change(view, id, next, now)),
        Event::Passed(id, passage) => (id, step(view, id, passage.step)),
        _ => return Ok(()),
    };
    verdict.map_err(|what| {
        let floor = view.building.level_label(view.car(id).state.next_level);
        format!("car {} at floor {floor} {what}", view.building.car(id).id)
    })
}

fn change(view: &View, id: CarId, next: &CarState, now: Time) -> Verdict {
    let car = view.car(id);
    // The rules give way to a fire, and a new agent's first state follows from nothing.
    if next.mode == Mode::FireRecall || car.state.mode == Mode::OutOfService {
        return Ok(());
    }
    let opens = next.doors.admit() && !car.state.doors.admit();
    if opens {
        opening(car, next, view.building.car(id).capacity)?;
    }
    if (opens || next.braking) && !car.state.braking && !view.has_delays {
        pick_up(view, id, next, now)?;
    }
    if let Some(way) = car.state.next_level.towards(next.next_level).filter(|_| !car.is_diverted) {
        travel(car, way, next)?;
    }
    for call in car.answers(next) {
        ensure(car.shown(next) == Some(call), "answered a call not under its lantern (rule 3)")?;
        let one_way = car.served.is_none_or(|way| way == call.direction);
        ensure(one_way, "answered both directions at one stop (rule 3)")?;
    }
    let is_kept = |&floor: &Landing| {
        next.car_calls.contains(floor)
            || car.openings.faces(next.next_level, floor) && next.doors.admit()
    };
    ensure(car.riders.iter().all(is_kept), "dropped a rider's car call (rule 4)")
}

fn opening(car: &CarView, next: &CarState, capacity: u32) -> Verdict {
    let is_ordered = |at| car.assignment.reservation.is_some_and(|it| it.landing == at);
    if car.openings.landings_at(next.next_level).any(|at| is_ordered(at) || has_car_call(car, at)) {
        return Ok(());
    }
    ensure(car.row().any(|call| Some(call) == car.shown(next)), "opened for no call (rule 1)")?;
    ensure(car.riders.len() < capacity as usize, "opened for a hall call while full (rule 5)")
}

fn has_car_call(car: &CarView, floor: Landing) -> bool {
    car.state.car_calls.contains(floor) || car.assignment.car_calls.iter().any(|c| c.1 == floor)
}

/// A second car may stop if it goes somewhere that the loading one does not, for a crowd, or at a keypad.
fn pick_up(view: &View, id: CarId, next: &CarState, now: Time) -> Verdict {
    let car = view.car(id);
    let held = car.shown(next).filter(|&call| car.row().any(|held| held == call));
    let Some(call) = held.filter(|call| !has_car_call(car, call.landing)) else { return Ok(()) };
    let needless = view.building.car_ids().filter(|&other| other != id).any(|other| {
        let only_ours = view.building.car(id).serves - view.building.car(other).serves;
        view.car(other).loading() == Some(call)
            && view.car(other).loading_since < now
            && !car.openings.leads_to_any(call, only_ours)
    });
    ensure(
        !needless || view.may_have_several_cars(call, now),
        "stopped to pick up where another car was loading (rule 6)",
    )
}

fn travel(car: &CarView, way: Direction, next: &CarState) -> Verdict {
    let (from, to) = (car.state.next_level, next.next_level);
    let riders = || car.riders.iter().map(|&landing| car.openings.level_for(landing));
    let wanted = |way| riders().any(|level| level.is_beyond(from, way));
    let passed = |level: Level| !level.is_beyond(from, way.reverse()) && to.is_beyond(level, way);
    ensure(!riders().any(passed), "passed a rider's floor (rule 2)")?;
    let turns = car.came == Some(way.reverse());
    ensure(!turns || !wanted(way.reverse()), "turned with a rider's floor ahead (rule 4)")?;
    ensure(car.riders.is_empty() || wanted(way), "put a hall call before its riders (rule 5)")?;

    let CarState { moving, lantern, doors, car_calls, .. } = car.state;
    // A car call comes first, even one that it has only just been asked to light, or that a
    // robot has just pressed.
    let is_asked = car.assignment.car_calls.iter().any(|it| !car.state.answered.contains(&it.0));
    let was_idle = (moving, lantern, doors) == (None, None, Doors::Closed)
        && (car_calls | next.car_calls).is_empty()
        && !is_asked;
    let nearest = |way| {
        let floors =
            car.row().map(|call| car.openings.level_for(call.landing)).chain(car.assignment.run_to);
        floors.filter(|floor| floor.is_beyond(from, way)).map(|floor| floor.distance(from)).min()
    };
    let tie = || nearest(Direction::Up).is_some_and(|up| Some(up) == nearest(Direction::Down));
    ensure(!(was_idle && way == Direction::Down && tie()), "went down on a tie (rule 7)")
}

fn step(view: &View, id: CarId, step: Step) -> Verdict {
    let (car, spec) = (view.car(id), view.building.car(id));
    let here = car.landing();
    ensure(car.state.doors == Doors::Open, "offered its doorway with the doors not open")?;
    match step {
        Step::Nobody => Ok(()),
        Step::Leaves => ensure(
            car.riders.contains(&here) || car.lets_anyone_out(),
            "let someone out at the wrong floor",
        ),
        Step::Boards(floor) => {
            let way = view.building.direction(here, floor);
            ensure(
                way.is_some() && way == car.state.lantern,
                "was boarded against its lantern (rule 3)",
            )?;
            ensure(car.served.or(way) == way, "took both directions at one stop (rule 3)")?;
            ensure(spec.serves.contains(floor), "took someone whose floor it does not serve")?;
            ensure(car.riders.len() < spec.capacity as usize, "was boarded while full")
        }
    }
}
