//! The terms of the objective `wait`. Costs are in seconds of one person's waiting.

/// A wait of `w` seconds costs `w + IMPATIENCE * w²`.
pub(super) const IMPATIENCE: f64 = 0.01;
/// What a second in the car costs, against a second on the landing.
pub(super) const RIDING: f64 = 0.15;
/// The same as [`IMPATIENCE`] for someone who has been told their car. It is far lower, since a promise
/// is never put off, and a steep square would scatter those who could have ridden together.
const PROMISED_IMPATIENCE: f64 = 0.001;
/// What it costs to promise a car until it is full, which leaves no choice for those who key in next.
const FILLING: f64 = 160.0;
/// How much longer someone waits who does not fit.
const NEXT_CAR_WAIT_S: f64 = 40.0;
/// What it costs when a car that cannot be held has gone before someone has walked to it. They keep
/// their promise, so it has to make another round for them.
pub(super) const MISSED_CAR: f64 = 250.0;
/// A priority caller's wait counts as that of so many more people.
pub(super) const PRIORITY: f64 = 50.0;
/// Fewer than this are not worth following to their floors.
const FEWEST_WALK_UPS: f64 = 0.3;

/// What one person's wait costs.
#[inline]
pub(crate) fn waiting_cost(wait_s: f64) -> f64 {
    wait_s + IMPATIENCE * wait_s * wait_s
}

/// What the wait of one person who has been told their car costs.
#[inline]
pub(super) fn promised_cost(wait_s: f64) -> f64 {
    wait_s + PROMISED_IMPATIENCE * wait_s * wait_s
}

/// What it costs for promises to take a car from one share of its capacity to another.
#[inline]
pub(super) fn filling_cost(from: f64, to: f64) -> f64 {
    FILLING * (to.powi(4) - from.powi(4))
}

/// What it costs for so many people to spend so long in the car.
#[inline]
pub(super) fn riding_cost(people: f64, ride_s: f64) -> f64 {
    RIDING * people * ride_s
}

/// What each second of delay costs a car that has these calls to answer and these people aboard.
#[inline]
pub(super) fn delay_cost_per_s(hall_calls: f64, riders: f64) -> f64 {
    hall_calls + RIDING * riders
}

/// The cost of a call that is answered after `wait_s`, and how many of its people fit in `room`.
#[inline]
pub(super) fn landing_cost(wait_s: f64, rate_per_s: f64, room: f64) -> (f64, f64) {
    let people = 1.0 + rate_per_s * wait_s;
    let fit = people.min(room);
    let cost = waiting_cost(wait_s)
        + joiners_cost(wait_s, rate_per_s)
        + left_behind_cost(wait_s, people - fit);
    (cost, fit)
}

/// The waits of those who come to a lit button after the first caller, at a steady rate.
#[inline]
fn joiners_cost(wait_s: f64, rate_per_s: f64) -> f64 {
    rate_per_s * wait_s * wait_s * (0.5 + IMPATIENCE * wait_s / 3.0)
}

/// What the wait for the next car adds, for people who have waited `wait_s` and do not fit.
#[inline]
pub(super) fn left_behind_cost(wait_s: f64, people: f64) -> f64 {
    people * (waiting_cost(wait_s + NEXT_CAR_WAIT_S) - waiting_cost(wait_s))
}

/// How many come while the doors are open and step in with no call. Each holds them for more.
#[inline]
pub(super) fn walk_ups(rate_per_s: f64, open_s: f64, transfer_s: f64, room: f64) -> f64 {
    let people = (rate_per_s * open_s / (1.0 - rate_per_s * transfer_s).max(0.1)).min(room);
    if people > FEWEST_WALK_UPS { people } else { 0.0 }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rig::{assert_close, assert_within};

    #[test]
    fn one_long_wait_costs_more_than_two_of_half_the_length() {
        assert_close(waiting_cost(10.0), 10.0 + 1.0);
        assert_close(waiting_cost(20.0), 20.0 + 4.0);
    }

    #[test]
    fn each_rider_costs_a_little_for_each_second() {
        assert_close(riding_cost(4.0, 10.0), 0.15 * 40.0);
    }

    #[test]
    fn a_delay_costs_each_hall_call_in_full_and_each_rider_a_little() {
        assert_close(delay_cost_per_s(3.0, 4.0), 3.0 + riding_cost(4.0, 1.0));
    }

    #[test]
    fn joiners_cost_what_their_own_waits_add_up_to() {
        // Two people a second for 30 s: one in the middle of each half second.
        let waits_s = (0..60).map(|person| 0.25 + 0.5 * f64::from(person));
        assert_within(joiners_cost(30.0, 2.0), waits_s.map(waiting_cost).sum(), 0.1);
    }

    #[test]
    fn each_person_left_behind_waits_40_s_more() {
        assert_close(left_behind_cost(10.0, 3.0), 3.0 * (waiting_cost(50.0) - waiting_cost(10.0)));
    }

    #[test]
    fn a_landing_costs_its_first_caller_and_those_who_join() {
        let (cost, fit) = landing_cost(30.0, 0.2, 10.0);
        assert_close(cost, waiting_cost(30.0) + joiners_cost(30.0, 0.2));
        assert_close(fit, 1.0 + 6.0);
    }

    #[test]
    fn a_landing_costs_more_for_those_who_do_not_fit() {
        let (with_room_for_all, people) = landing_cost(30.0, 0.2, 10.0);
        let (cost, fit) = landing_cost(30.0, 0.2, 4.0);
        assert_close(cost, with_room_for_all + left_behind_cost(30.0, people - 4.0));
        assert_close(fit, 4.0);
    }

    #[test]
    fn walk_ups_hold_the_doors_for_more_walk_ups() {
        // Two people stretch 9 s to 10 s, which is the time in which two people come.
        assert_close(walk_ups(0.2, 9.0, 0.5, 10.0), 2.0);
    }

    #[test]
    fn people_who_come_faster_than_they_can_board_fill_the_car() {
        assert_close(walk_ups(3.0, 5.0, 0.5, 8.0), 8.0);
    }

    #[test]
    fn an_unlikely_walk_up_is_ignored() {
        assert_close(walk_ups(0.05, 5.0, 0.0, 10.0), 0.0);
        assert_close(walk_ups(0.05, 7.0, 0.0, 10.0), 0.35);
    }
}
