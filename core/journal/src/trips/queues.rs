//! When people came who stood in a queue.
//!
//! A stop shows only that its people were there by then. Where a full car has left some behind, they
//! came before that car closed. So everyone from the start of a queue to its end is taken to have come at
//! random over that time, and to have boarded in turn.

use std::collections::BTreeMap;

use hoistway_model::Direction;
use rand::{Rng, RngExt};

use crate::Stop;

/// A button that is lit this soon after a full car has closed is lit by those whom it left.
const PRESS_AGAIN_WITHIN_S: f64 = 6.0;
/// How many ways of coming are tried, for one in which everyone is in time for their car.
const TRIES: usize = 200;

/// Someone's place among the queues.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Place {
    queue: usize,
    /// The latest that they can have come.
    latest_s: f64,
}

#[derive(Default)]
pub(super) struct Queues {
    /// For each button that a full car was the last to leave: its queue, and when that car closed.
    left: BTreeMap<(String, Option<Direction>), (usize, f64)>,
    count: usize,
}

impl Queues {
    /// The place of those who board at a stop that ends now, if they are part of a queue.
    pub(super) fn place(
        &mut self,
        button: &(String, Option<Direction>),
        stop: &Stop,
        now_s: f64,
    ) -> Option<Place> {
        let [first_s, latest_s] = stop.came_before_s.map(|before_s| now_s - before_s);
        let earlier = self.left.remove(button).filter(|it| first_s <= it.1 + PRESS_AGAIN_WITHIN_S);
        let queue = earlier.map(|it| it.0).or_else(|| {
            self.count += 1;
            stop.is_full.then_some(self.count)
        })?;
        if stop.is_full {
            self.left.insert(button.clone(), (queue, now_s));
        }
        Some(Place { queue, latest_s })
    }
}

/// Draws afresh when each of these came. The first of each queue keeps their time.
pub(super) fn spread(mut people: Vec<(Place, &mut f64)>, rng: &mut impl Rng) {
    people.sort_by(|(a, a_s), (b, b_s)| {
        (a.queue.cmp(&b.queue)).then(a.latest_s.total_cmp(&b.latest_s)).then(a_s.total_cmp(b_s))
    });
    for queue in people.chunk_by_mut(|a, b| a.0.queue == b.0.queue) {
        let first_s = queue.iter().map(|person| *person.1).fold(f64::INFINITY, f64::min);
        let limits_s = Vec::from_iter(queue.iter().map(|it| (it.0.latest_s - first_s).max(0.0)));
        for (person, after_s) in queue.iter_mut().zip(arrivals_s(&limits_s, rng)) {
            *person.1 = first_s + after_s;
        }
    }
}

/// Random times in order, from 0, of which none is past its limit.
///
/// Few draws keep the limits of a long queue. But the gaps of one draw may be taken from any of them on,
/// round in a circle, and one of those ways nearly does.
fn arrivals_s(limits_s: &[f64], rng: &mut impl Rng) -> Vec<f64> {
    let (count, span_s) = (limits_s.len(), limits_s.last().copied().unwrap_or(0.0));
    let mut drawn_s = Vec::from_iter((0..count).map(|_| span_s * rng.random::<f64>()));
    drawn_s.sort_unstable_by(f64::total_cmp);
    let from = |start: usize| {
        let (earlier, later) = drawn_s.split_at(start);
        let round = later.iter().copied().chain(earlier.iter().map(|at_s| at_s + span_s));
        round.map(|at_s| at_s - later[0]).zip(limits_s)
    };
    let late_s = |start| from(start).map(|(at_s, limit_s)| (at_s - limit_s).max(0.0)).sum::<f64>();
    let starts = (0..TRIES).map(|_| rng.random_range(0..count)).map(|it| (it, late_s(it)));
    let best = starts.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |best| best.0);
    from(best).map(|(at_s, &limit_s)| at_s.min(limit_s)).collect()
}
