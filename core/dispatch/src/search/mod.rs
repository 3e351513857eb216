//! Searches over the call matrix.
//!
//! Each lit call is in exactly one row, so a matrix is held as its columns: the holder of each
//! call. Every crossover and every move then gives a valid matrix, and none needs repair.

mod annealing;
mod exact;
mod genetic;
mod moves;
mod sectors;
mod space;

pub(crate) use annealing::anneal;
pub use exact::MAX_EXACT_CALLS;
pub(crate) use exact::optimum;
pub(crate) use genetic::evolve;
pub(crate) use space::{Cache, Candidate, Limits, Space};
