//! Whole numbers in a column, which may count people or only number the rows.

use std::collections::BTreeSet;

use super::cell::head_count;

/// Parties seldom come in so many different sizes.
pub(super) const MANY_SIZES: usize = 10;

/// The whole numbers of a column, in the first rows.
pub(super) struct Counts(pub(super) Vec<usize>);

impl Counts {
    pub(super) fn of<'a>(cells: impl Iterator<Item = &'a str>) -> Self {
        Self(cells.filter_map(head_count).collect())
    }

    /// Whether they mostly change by going up by one, and either all differ or take many values.
    pub(super) fn number_the_rows(&self) -> bool {
        let changes = self.0.windows(2).filter(|pair| pair[0] != pair[1]);
        let rises = changes.clone().filter(|pair| pair[1].checked_sub(pair[0]) == Some(1));
        3 * rises.count() > 2 * changes.count() && self.sizes() >= self.0.len().min(MANY_SIZES)
    }

    pub(super) fn sizes(&self) -> usize {
        BTreeSet::from_iter(&self.0).len()
    }

    pub(super) fn mean(&self) -> f64 {
        self.0.iter().map(|&count| count as f64).sum::<f64>() / self.0.len() as f64
    }
}
