//! Why a store cannot be used.

use std::fmt::Display;

/// Why a store cannot be used.
#[derive(Debug, thiserror::Error)]
pub enum StoreError {
    /// Using it would do harm, or it is not there. A controller must not start.
    #[error("{0}")]
    Refusal(String),
    /// It is failing. The lifts can run without it, and it may recover.
    #[error("{0}")]
    Fault(String),
}

impl StoreError {
    pub(super) fn newer(store: impl Display, format: impl Display, latest: u32) -> Self {
        Self::Refusal(format!(
            "the store at {store} has format {format}, which is newer than this program's \
             ({latest}); run a newer hoistway"
        ))
    }
}
