//! Which floors a trip joins.

use hoistway_model::{Building, ByLanding, Landing};
use rand::{Rng, distr::weighted::WeightedIndex, prelude::Distribution};

/// Two floors between which people want to travel, and which no one car joins.
pub(super) struct Unjoined(pub(super) Landing, pub(super) Landing);

/// The trips of one kind, each with its likelihood.
pub(super) struct Routes {
    pairs: Vec<(Landing, Landing)>,
    weights: WeightedIndex<f64>,
}

impl Routes {
    /// Each of `homes` divides its weight among its `others`. Gives nothing if nobody needs a lift.
    pub(super) fn new(
        building: &Building,
        homes: &[(Landing, f64)],
        others: impl Fn(Landing) -> ByLanding,
    ) -> Result<Option<Self>, Unjoined> {
        let (mut pairs, mut weights) = (Vec::new(), Vec::new());
        for &(home, people) in homes {
            let mut others = others(home);
            others.retain(|&(other, weight)| weight > 0.0 && other != home);
            let total: f64 = others.iter().map(|other| other.1).sum();
            for (other, weight) in others {
                if !building.connects(home, other) {
                    return Err(Unjoined(home, other));
                }
                pairs.push((home, other));
                weights.push(people * (weight / total));
            }
        }
        Ok(WeightedIndex::new(weights).ok().map(|weights| Self { pairs, weights }))
    }

    /// One of the homes, and one of its others.
    pub(super) fn draw(&self, rng: &mut impl Rng) -> (Landing, Landing) {
        self.pairs[self.weights.sample(rng)]
    }
}
