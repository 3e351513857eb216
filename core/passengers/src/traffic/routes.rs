//! Which floors a trip joins.

use hoistway_model::{Building, Floor};
use rand::{Rng, distr::weighted::WeightedIndex, prelude::Distribution};

/// The trips of one kind that some car can make, each with its likelihood.
pub(super) struct Routes {
    pairs: Vec<(Floor, Floor)>,
    weights: WeightedIndex<f64>,
}

impl Routes {
    /// Each of `homes` keeps its whole weight, and divides it among the `others` that one car
    /// joins it to. So a floor is no less busy for being reached from fewer entrances.
    pub(super) fn new(
        building: &Building,
        homes: &[(Floor, f64)],
        others: &[(Floor, f64)],
    ) -> Option<Self> {
        let (mut pairs, mut weights) = (Vec::new(), Vec::new());
        for &(home, people) in homes {
            let joined = others.iter().filter(|to| to.1 > 0.0 && building.connects(home, to.0));
            let total: f64 = joined.clone().map(|to| to.1).sum();
            for &(other, weight) in joined {
                pairs.push((home, other));
                weights.push(people * (weight / total));
            }
        }
        Some(Self { pairs, weights: WeightedIndex::new(weights).ok()? })
    }

    /// One of the homes, and one of the others.
    pub(super) fn draw(&self, rng: &mut impl Rng) -> (Floor, Floor) {
        self.pairs[self.weights.sample(rng)]
    }
}

/// Of the trips that there would be if every car served every floor, the share that no car makes.
pub(super) fn unjoined_share(
    building: &Building,
    homes: &[(Floor, f64)],
    others: &[(Floor, f64)],
) -> f64 {
    let (mut all, mut unjoined) = (0.0, 0.0);
    for &(home, people) in homes {
        let wanted = others.iter().filter(|to| to.0 != home);
        let total: f64 = wanted.clone().map(|to| to.1).sum();
        if total > 0.0 {
            let apart = wanted.filter(|to| !building.connects(home, to.0));
            unjoined += people * apart.fold(0.0, |sum, to| sum + to.1) / total;
            all += people;
        }
    }
    if all > 0.0 { unjoined / all } else { 0.0 }
}
