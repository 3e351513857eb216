//! The terms of the objective `wait`. Costs are in seconds of one person's waiting.

/// A wait of `w` seconds costs `w + IMPATIENCE * w²`.
pub(super) const IMPATIENCE: f64 = 0.01;
/// What a second in the car costs, against a second on the landing.
const RIDING: f64 = 0.15;
/// How much longer someone waits who does not fit.
const NEXT_CAR_WAIT_S: f64 = 40.0;
/// Fewer than this are not worth following to their floors.
const FEWEST_WALK_UPS: f64 = 0.3;

/// What one person's wait costs.
#[inline]
pub(crate) fn waiting_cost(wait_s: f64) -> f64 {
    wait_s + IMPATIENCE * wait_s * wait_s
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
fn left_behind_cost(wait_s: f64, people: f64) -> f64 {
    people * (waiting_cost(wait_s + NEXT_CAR_WAIT_S) - waiting_cost(wait_s))
}

/// How many come while the doors are open and step in with no call. Each holds them for more.
#[inline]
pub(super) fn walk_ups(rate_per_s: f64, open_s: f64, transfer_s: f64, room: f64) -> f64 {
    let people = (rate_per_s * open_s / (1.0 - rate_per_s * transfer_s).max(0.1)).min(room);
    if people > FEWEST_WALK_UPS { people } else { 0.0 }
}
