//! All that a dispatcher is shown, and all that it answers.
//!
//! There is no field for a queue, a future arrival, or a destination that nobody has given.

use std::sync::Arc;

use hoistway_model::{CallId, CallMatrix, CallRow, CarId, CarSet, HallCall, Level};

use crate::{CarView, Forecast, Manifest};

/// The group at one instant. Times are seconds from that instant.
#[derive(Clone, Debug)]
pub struct Snapshot {
    /// The lit calls that some car can answer, oldest first.
    pub calls: Vec<LitCall>,
    /// Every car of the building, in order.
    pub cars: Vec<CarView>,
    /// For each car, the people whom keypads have told of. It is empty if the group has none.
    pub manifests: Vec<Manifest>,
    /// The demand that has been learnt so far.
    pub forecast: Arc<Forecast>,
    /// The fraction of the latest calls that have had priority.
    pub priority_share: f64,
}

/// A lit hall call.
#[derive(Clone, Copy, Debug)]
pub struct LitCall {
    /// Names this lighting.
    pub id: CallId,
    /// The button.
    pub call: HallCall,
    /// How long its first caller is thought to have waited.
    pub age_s: f64,
    /// Whether it outweighs ordinary calls.
    pub is_priority: bool,
    /// The cars that it may be given to. Never empty.
    pub candidates: CarSet,
    /// The car that holds it now, if that car is still a candidate.
    pub holder: Option<CarId>,
}

impl LitCall {
    /// An ordinary call that has just been lit, and has no car yet.
    pub fn new(id: CallId, call: HallCall, candidates: CarSet) -> Self {
        Self { id, call, age_s: 0.0, is_priority: false, candidates, holder: None }
    }

    /// The car that has it, or the only one that can.
    pub(crate) fn settled(&self) -> Option<CarId> {
        self.holder.or(self.candidates.iter().next().filter(|_| self.candidates.len() == 1))
    }
}

/// A dispatcher's answer to a [`Snapshot`].
#[derive(Clone, Debug, PartialEq)]
pub struct Decision {
    /// For each of the snapshot's calls, the car that answers it.
    pub holders: Vec<CarId>,
    /// For each car, a level to reach without opening.
    pub run_to: Vec<Option<Level>>,
}

impl Snapshot {
    /// The car's known people.
    #[inline]
    pub fn manifest(&self, car: CarId) -> &Manifest {
        self.manifests.get(car.index()).unwrap_or(Manifest::EMPTY)
    }

    /// The button calls that the car holds now.
    pub(crate) fn row(&self, car: CarId) -> CallRow {
        self.calls.iter().filter(|lit| lit.holder == Some(car)).map(|lit| lit.call).collect()
    }

    /// The call matrix in which each call has the given holder.
    pub fn matrix(&self, holders: &[CarId]) -> CallMatrix {
        let mut matrix = CallMatrix::new(self.cars.len());
        for (lit, &car) in self.calls.iter().zip(holders) {
            matrix[car].insert(lit.call);
        }
        matrix
    }
}

#[cfg(test)]
mod tests {
    use crate::rig::*;

    #[test]
    fn a_call_is_settled_once_it_has_a_holder_or_only_one_candidate() {
        let scene =
            Scene::new([car_at(0); 2]).lit([up(1), up(2)]).held_by(B).lit([up(3)]).only_for([B]);
        let settled: Vec<_> = scene.snapshot.calls.iter().map(|lit| lit.settled()).collect();
        assert_eq!(settled, [None, Some(B), Some(B)]);
    }

    #[test]
    fn the_matrix_has_each_call_in_its_holders_row() {
        let matrix = Scene::new([car_at(0); 2]).lit([up(1), down(1)]).snapshot.matrix(&[B, A]);
        assert_eq!([A, B].map(|car| Vec::from_iter(matrix[car].iter())), [[down(1)], [up(1)]]);
    }
}
