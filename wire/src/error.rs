//! Errors that name the field at fault.

use std::{error::Error, fmt::Display, iter};

use hoistway_access::Denied;
use tonic::{Code, Status};

/// A field of a message that makes no sense. As a status it is `INVALID_ARGUMENT`.
#[derive(Debug, thiserror::Error)]
#[error("{field}: {reason}")]
pub struct BadField {
    field: String,
    reason: String,
}

impl BadField {
    /// Says what is wrong with `field`.
    pub fn new(field: &str, reason: impl Display) -> Self {
        Self { field: field.to_owned(), reason: reason.to_string() }
    }

    /// Says that `field` was left out.
    pub fn missing(field: &str) -> Self {
        Self::new(field, "is required")
    }

    /// The same fault, seen from the message that holds this one as `parent`.
    pub fn within(self, parent: &str) -> Self {
        Self { field: format!("{parent}.{}", self.field), ..self }
    }
}

impl From<BadField> for Status {
    fn from(error: BadField) -> Self {
        Self::invalid_argument(error.to_string())
    }
}

/// Blames a field for an error.
pub trait InField<T> {
    /// The value, or the error as a fault of `field`.
    fn in_field(self, field: &str) -> Result<T, BadField>;
}

impl<T, E: Display> InField<T> for Result<T, E> {
    fn in_field(self, field: &str) -> Result<T, BadField> {
        self.map_err(|error| BadField::new(field, error))
    }
}

/// The status for a client that lacks a right.
pub fn denied(why: Denied) -> Status {
    match why {
        Denied::Stranger(why) => Status::unauthenticated(why),
        Denied::NotGranted(why) => Status::permission_denied(why),
    }
}

/// A failed request in one line for a person: what the peer said, or what broke on the way.
pub fn describe(status: &Status) -> String {
    match status.source() {
        Some(cause) => format!("the connection failed: {}", root_cause(cause)),
        None if status.message().is_empty() => status.code().description().to_owned(),
        None => status.message().to_owned(),
    }
}

/// Transport errors say only "transport error" until their last source.
pub(crate) fn root_cause(error: &(dyn Error + 'static)) -> String {
    iter::successors(Some(error), |&error| error.source()).last().unwrap_or(error).to_string()
}

/// Whether a controller refuses the group, the car or the certificate, so that asking again is no use.
pub fn is_final(status: &Status) -> bool {
    matches!(status.code(), Code::NotFound | Code::InvalidArgument | Code::PermissionDenied)
}
