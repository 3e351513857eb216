//! Why a question cannot be answered.

/// What is wrong with the building or the question, in one line.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct Refusal(pub String);

impl From<hoistway_model::BuildingError> for Refusal {
    fn from(error: hoistway_model::BuildingError) -> Self {
        Self(error.0)
    }
}

impl From<hoistway_passengers::TrafficError> for Refusal {
    fn from(error: hoistway_passengers::TrafficError) -> Self {
        Self(error.0)
    }
}
