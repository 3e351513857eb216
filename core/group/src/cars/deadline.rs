//! The last moment at which a car can be given a hall call, and still do just as the plan has it.
//!
//! The car's route is walked twice: with the calls that it has latched, and with all that are planned
//! for it. It needs another call by the time that the two routes part.

use hoistway_dispatch::{CarView, Leg, Phase, Route, Turning};
use hoistway_model::{CallRow, CarSpec, HallCall, Level};

/// When a car needs its next call.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Deadline {
    pub(super) call: HallCall,
    /// From the time of the view.
    pub(super) in_s: f64,
    /// The level whose braking point that is, if the car is in that flight already.
    pub(super) brakes_for: Option<Level>,
}

/// For the first of the `withheld` calls on the car's route.
pub(super) fn next(spec: &CarSpec, car: &CarView, withheld: CallRow) -> Option<Deadline> {
    let [mut planned, mut certain] = [withheld, CallRow::default()]
        .map(|row| Route::new(spec, car, row, Turning::AfterLastCall));
    let call =
        planned.clone().find_map(|stop| stop.answers().filter(|&it| withheld.contains(it)))?;
    let mut deadline = Deadline { call, in_s: 0.0, brakes_for: None };
    if let (Phase::Closed { ready_s }, Some(Leg::Flight { .. })) =
        (car.phase, planned.clone().next_leg())
    {
        deadline.in_s = ready_s;
    }
    let mut is_flying = matches!(car.phase, Phase::Flying { .. });
    loop {
        match (planned.next_leg()?, certain.next_leg()) {
            (
                Leg::Flight { from, to, way, started_s, .. },
                Some(Leg::Flight { to: other, way: other_way, .. }),
            ) if way == other_way => {
                let nearer = if to.is_beyond(other, way) { other } else { to };
                deadline.in_s = started_s + spec.flight(from, nearer).brake_s;
                deadline.brakes_for = std::mem::take(&mut is_flying).then_some(nearer);
                if to != other {
                    return Some(deadline);
                }
            }
            // A dark lantern misleads nobody, and leaves the car free for either way.
            (Leg::Stop(stop), Some(Leg::Stop(other)))
                if stop.answers() == other.answers()
                    && other.lantern.is_none_or(|way| stop.lantern == Some(way)) =>
            {
                (deadline.in_s, deadline.brakes_for) = (stop.departure_s, None);
            }
            _ => return Some(deadline),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rig::*;

    /// It left G just now.
    fn leaving(car_calls: &[u8], latched: &[HallCall]) -> CarView {
        CarView {
            heading: Some(Up),
            phase: Phase::Flying { from: Level(0), started_s: 0.0 },
            car_calls: floors(car_calls.to_vec()),
            latched: latched.iter().copied().collect(),
            ..CarView::idle_at(Level(1))
        }
    }

    fn due(car: CarView, withheld: &[HallCall]) -> (HallCall, f64) {
        let deadline = next(&spec(A), &car, withheld.iter().copied().collect()).unwrap();
        (deadline.call, deadline.in_s)
    }

    fn brake_s(level: u8) -> f64 {
        spec(A).flight(Level(0), Level(level)).brake_s
    }

    #[test]
    fn an_idle_car_needs_its_first_call_at_once() {
        assert_eq!(due(CarView::idle_at(Level(0)), &[up(7), up(4)]), (up(4), 0.0));
    }

    #[test]
    fn a_call_on_the_way_is_needed_at_its_braking_point() {
        assert_eq!(due(leaving(&[8], &[]), &[up(5)]), (up(5), brake_s(5)));
        assert_eq!(due(leaving(&[5], &[]), &[down(5)]), (down(5), brake_s(5)));
    }

    #[test]
    fn a_call_beyond_the_last_stop_is_needed_as_the_doors_shut_there() {
        let shut_s = flight_s(3) + DOORS.cycle_s() + DOORS.transfer_s;
        assert_eq!(due(leaving(&[3], &[]), &[down(8)]), (down(8), shut_s));
    }

    #[test]
    fn a_call_beyond_a_turning_point_is_needed_before_the_car_brakes_to_turn() {
        assert_eq!(due(leaving(&[], &[down(4)]), &[down(8)]), (down(8), brake_s(4)));
    }

    #[test]
    fn a_call_is_needed_before_the_lantern_would_show_the_other_way() {
        assert_eq!(due(leaving(&[3], &[down(1)]), &[up(6)]), (up(6), brake_s(3)));
    }
}
