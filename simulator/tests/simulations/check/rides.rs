//! No rider is held at a landing. With the rules that keep a car on its way to its riders' floors,
//! that bounds every ride: by the flights, and by this much for each stop.

use hoistway_model::{Condition, MAX_CARS, Mode, Step, Time};
use hoistway_simulator::Event;

use super::view::View;

/// A car may open this often for a button that presses itself.
const MOST_OPENINGS: f64 = 4.0;
/// Each person who passes may also have it open again, after calls that held it for this long.
const HOLD_S: f64 = 5.0;
/// For the controller to let the car go, although messages are late or it has had to restart.
const SLACK_S: f64 = 30.0;

/// For each car that stands with riders and is able to leave, the time by which it must.
#[derive(Default)]
pub(super) struct Rides([Option<Time>; MAX_CARS]);

impl Rides {
    /// Judges the time up to an event, against the view from just before it.
    pub(super) fn check(&mut self, view: &View, event: Event<'_>, now: Time) -> Result<(), String> {
        let (Event::State(id, _)
        | Event::Passed(id, _)
        | Event::Condition(id, _)
        | Event::Crashed(id)) = event
        else {
            return Ok(());
        };
        let (car, spec, due) = (view.car(id), view.building.car(id), &mut self.0[id.index()]);
        let can_leave = !matches!(car.condition, Condition::BlockedDoors | Condition::Stall)
            && car.state.mode != Mode::OutOfService;
        if car.riders.is_empty() || car.state.travelling().is_some() || !can_leave {
            *due = None;
            return Ok(());
        }
        let hold_s = view.building.longest_hold_s(id, car.landing());
        let due =
            due.get_or_insert(now + (MOST_OPENINGS * spec.doors.cycle_s() + hold_s + SLACK_S));
        if matches!(event, Event::Passed(_, passage) if passage.step != Step::Nobody) {
            *due = *due + (spec.doors.transfer_s + spec.doors.cycle_s() + HOLD_S);
        }
        if now > *due {
            let floor = view.building.level_label(car.state.next_level);
            return Err(format!("car {} at floor {floor} held its riders there", spec.id));
        }
        Ok(())
    }
}
