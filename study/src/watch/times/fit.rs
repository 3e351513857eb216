//! Fits a few numbers to timings that are coarse, and of which some are wild.

/// Fewer timings of one thing say nothing.
const LEAST_TIMINGS: usize = 5;
/// Cars are read about ten times a second, so a smaller difference may come from the reading.
const LEAST_NOISE_S: f64 = 0.12;
/// One more number is changed only if that brings the timings so much nearer, on average.
const LEAST_GAIN_S: f64 = 0.01;
/// Narrows a search to a hundred-thousandth of its range.
const SEARCH_STEPS: usize = 24;

/// What many timings of one thing come to.
#[derive(Clone, Copy, Debug)]
pub(super) struct Typical {
    pub(super) time_s: f64,
    /// How far from the truth chance may have put it.
    noise_s: f64,
    pub(super) count: usize,
}

impl Typical {
    /// The mean of the middle half. Wild timings do not move it, and unlike a median it can fall
    /// between the steps in which a car is read.
    pub(super) fn of(timings_s: impl Iterator<Item = f64>) -> Option<Self> {
        Self::between(timings_s, [0.25, 0.75])
    }

    /// The mean of those that lie between these shares of the way from the shortest to the longest.
    pub(super) fn between(timings_s: impl Iterator<Item = f64>, shares: [f64; 2]) -> Option<Self> {
        let mut sorted = Vec::from_iter(timings_s);
        sorted.sort_unstable_by(f64::total_cmp);
        let count = Some(sorted.len()).filter(|&count| count >= LEAST_TIMINGS)?;
        let [first, last] = shares.map(|share| (share * (count - 1) as f64).round() as usize);
        let kept = &sorted[first..=last];
        // The middle half of a normal distribution spans 1.35 deviations, so this is three errors.
        let noise_s = 2.5 * (sorted[last] - sorted[first]) / (count as f64).sqrt();
        let time_s = kept.iter().sum::<f64>() / kept.len() as f64;
        Some(Self { time_s, noise_s: noise_s.max(LEAST_NOISE_S), count })
    }

    /// The same, so much longer.
    pub(super) fn plus(self, time_s: f64) -> Self {
        Self { time_s: self.time_s + time_s, ..self }
    }

    /// `given_s`, unless the timings differ from it by more than noise.
    pub(super) fn correct(self, given_s: f64) -> f64 {
        if self.beyond_noise_s(given_s) > 0.0 { rounded(self.time_s, 20.0) } else { given_s }
    }

    fn beyond_noise_s(self, time_s: f64) -> f64 {
        ((self.time_s - time_s).abs() - self.noise_s).max(0.0)
    }
}

/// A number of the building file that may be wrong.
#[derive(Clone, Copy, Debug)]
pub(super) struct Unknown {
    pub(super) given: f64,
    /// The least and the most that it can be.
    pub(super) range: [f64; 2],
    /// A correction is rounded to one part in so many.
    pub(super) parts: f64,
}

/// The values under which `model` best gives the typical time of each case. As few as will do differ
/// from those given, and earlier ones are changed sooner than later ones.
pub(super) fn fit<C, const N: usize>(
    unknowns: [Unknown; N],
    cases: &[(C, Typical)],
    model: impl Fn([f64; N], &C) -> f64,
) -> [f64; N] {
    let timings = cases.iter().map(|case| case.1.count).sum::<usize>().max(1) as f64;
    let mean = |values, error_s: fn(Typical, f64) -> f64| {
        let weighted =
            |(case, it): &(C, Typical)| it.count as f64 * error_s(*it, model(values, case));
        cases.iter().map(weighted).sum::<f64>() / timings
    };
    let error_s = |values| mean(values, |typical, time_s| (typical.time_s - time_s).abs());
    let beyond_noise_s = |values| mean(values, Typical::beyond_noise_s);

    let mut best = unknowns.map(|unknown| unknown.given);
    let given = best;
    for changes in 1..=N as u32 {
        if beyond_noise_s(best) <= LEAST_GAIN_S {
            break;
        }
        let choices = (0..1_u32 << N).filter(|choice| choice.count_ones() == changes);
        let fitted = choices.map(|choice| {
            let free = unknowns.into_iter().enumerate().filter(|it| choice & (1 << it.0) != 0);
            search_rounded(given, &Vec::from_iter(free), &error_s)
        });
        let nearest =
            fitted.reduce(|a, b| if error_s(b) < error_s(a) - LEAST_GAIN_S { b } else { a });
        let gains =
            |values: &[f64; N]| beyond_noise_s(*values) < beyond_noise_s(best) - LEAST_GAIN_S;
        best = nearest.filter(gains).unwrap_or(best);
    }
    best
}

/// Rounds one value at a time, and lets the others make up for that.
fn search_rounded<const N: usize>(
    mut values: [f64; N],
    mut free: &[(usize, Unknown)],
    error: &dyn Fn([f64; N]) -> f64,
) -> [f64; N] {
    while let Some((&(place, Unknown { range: [least, most], parts, .. }), rest)) =
        free.split_last()
    {
        values[place] = rounded(search(values, free, error)[place], parts).max(least).min(most);
        free = rest;
    }
    values
}

/// A golden-section search for one free value, with a search for the others at each step.
fn search<const N: usize>(
    values: [f64; N],
    free: &[(usize, Unknown)],
    error: &dyn Fn([f64; N]) -> f64,
) -> [f64; N] {
    let Some((&(place, unknown), rest)) = free.split_last() else { return values };
    let try_out = |value: f64| {
        let mut tried = values;
        tried[place] = value;
        let found = search(tried, rest, error);
        (found, error(found))
    };
    let inside = |from: f64, to: f64| from + (to - from) * (5.0_f64.sqrt() - 1.0) / 2.0;
    // The best value so far lies nearer to `near` than to `far`.
    let [mut far, mut near] = unknown.range;
    let mut best = try_out(inside(far, near));
    for _ in 0..SEARCH_STEPS {
        let other = try_out(inside(near, far));
        if other.1 < best.1 {
            (near, best) = (best.0[place], other);
        } else {
            (far, near) = (near, other.0[place]);
        }
    }
    best.0
}

pub(super) fn rounded(value: f64, parts: f64) -> f64 {
    (value * parts).round() / parts
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The start and the slope that are fitted to a line, from a given start of 2 and slope of 1.
    fn line(time_s: fn(f64) -> f64) -> [f64; 2] {
        let case = |x: f64| (x, Typical::of([time_s(x); 9].into_iter()).unwrap());
        let unknowns = [2.0, 1.0].map(|given| Unknown { given, range: [0.0, 20.0], parts: 20.0 });
        fit(unknowns, &[1.0, 2.0, 5.0, 9.0].map(case), |[start, slope], x| start + slope * x)
    }

    #[test]
    fn only_the_numbers_that_are_wrong_are_changed() {
        assert_eq!(line(|x| 3.0 + x), [3.0, 1.0]);
        assert_eq!(line(|x| 2.0 + 1.4 * x), [2.0, 1.4]);
        assert_eq!(line(|x| 0.5 + 1.4 * x), [0.5, 1.4]);
    }

    #[test]
    fn a_search_finds_the_best_value_anywhere_in_its_range() {
        let free = [(0, Unknown { given: 0.0, range: [0.0, 20.0], parts: 100.0 })];
        for best in (0..=200).map(|tenths| f64::from(tenths) / 10.0) {
            assert_eq!(search_rounded([0.0], &free, &|[it]| (it - best).abs()), [best]);
        }
    }

    #[test]
    fn a_difference_of_one_reading_is_no_reason_to_change_anything() {
        assert_eq!(line(|x| 2.1 + x), [2.0, 1.0]);
    }

    #[test]
    fn wild_timings_do_not_move_the_typical_one_and_a_few_timings_give_none() {
        let timings_s = [3.0, 3.0, 40.0, 3.0, 0.1, 3.0, 3.0, 900.0, 3.0];
        assert_eq!(Typical::of(timings_s.into_iter()).unwrap().time_s, 3.0);
        assert!(Typical::of([3.0; 4].into_iter()).is_none());
    }

    #[test]
    fn timings_that_scatter_widely_must_differ_by_more() {
        let scattered = Typical::of([1.0, 2.0, 3.0, 4.0, 5.0].into_iter()).unwrap();
        assert_eq!([2.0, 9.0].map(|given_s| scattered.correct(given_s)), [2.0, 3.0]);
    }
}
