//! Everyone arrives, by the crowd's count and by the checkers' own.

use hoistway_simulator::Run;

use super::view::View;

pub(super) fn check(run: &Run, view: &View) -> Result<(), String> {
    let Run { passengers, delivered, .. } = *run;
    if let Some(stall) = run.stall {
        return Err(format!("{delivered} of {passengers} arrived: {stall}"));
    }
    // A journey ends as the doors begin to open, so the last riders may still be inside.
    let at_their_floor = view.cars.iter().map(|car| {
        let is_open_at =
            |floor| car.state.doors.admit() && car.openings.faces(car.state.next_level, floor);
        car.riders.iter().filter(|&&floor| is_open_at(floor)).count()
    });
    let seen = view.alighted + at_their_floor.sum::<usize>();
    if (delivered, seen) != (passengers, passengers) {
        return Err(format!(
            "of {passengers}, {delivered} are counted and {seen} were seen to arrive"
        ));
    }
    Ok(())
}
