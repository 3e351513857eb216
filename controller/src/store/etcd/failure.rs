//! What each status from etcd means for us. etcd lists its own in `api/v3rpc/rpctypes/error.go`.

use hoistway_wire::describe;
use tonic::{Code, Status};

use crate::StoreError;

/// Why a request to etcd failed. Each has the cause in words.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub(super) enum Failure {
    /// Another member, or another try, may do better. A write may have been made all the same.
    #[error("{0}")]
    Passing(String),
    /// It will go on failing until someone puts that right.
    #[error("{0}")]
    Lasting(String),
    /// A smaller transaction may succeed.
    #[error("{0}")]
    TooLarge(String),
    /// This controller no longer holds the lease.
    #[error("{0}")]
    Deposed(String),
}

impl From<Status> for Failure {
    /// etcd uses one code for several causes, so its own clients go by the text too.
    fn from(status: Status) -> Self {
        let said = describe(&status);
        let says = |texts: &[&str]| texts.iter().any(|text| said.contains(text));
        match status.code() {
            _ if says(&["database space exceeded"]) => Self::Lasting(format!(
                "etcd's quota is full ({said}); compact it, defragment it and disarm its alarm"
            )),
            _ if says(&["request is too large", "too many operations", "larger than max"]) => {
                Self::TooLarge(format!("a record is too large for etcd ({said})"))
            }
            _ if says(&["lease not found"]) => Self::Deposed("the lease has expired".to_owned()),
            _ if says(&["too many requests", "not leader", "revision of auth store is old"]) => {
                Self::Passing(format!("etcd is busy ({said})"))
            }
            Code::PermissionDenied => Self::Lasting(format!(
                "etcd refuses the login ({said}); the common name in --etcd-cert must be an etcd \
                 user who may read and write the prefix"
            )),
            code if code == Code::Unauthenticated || says(&["user name", "authentication"]) => {
                Self::Lasting(format!(
                    "etcd wants a login ({said}); give --etcd-cert and --etcd-key"
                ))
            }
            Code::DataLoss => Self::Lasting(format!("etcd is corrupt ({said})")),
            Code::Unimplemented => Self::Passing(format!("this is not etcd 3 ({said})")),
            Code::InvalidArgument
            | Code::NotFound
            | Code::AlreadyExists
            | Code::OutOfRange
            | Code::ResourceExhausted
            | Code::FailedPrecondition => {
                Self::Lasting(format!("etcd refuses the request ({said})"))
            }
            _ => Self::Passing(format!("cannot reach etcd: {said}")),
        }
    }
}

impl From<Failure> for StoreError {
    fn from(failure: Failure) -> Self {
        Self::Fault(failure.to_string())
    }
}

#[cfg(test)]
mod tests {
    use Code::*;

    use super::*;

    #[test]
    fn each_status_that_our_requests_can_get_is_named_and_retried_or_not() {
        for (code, message, expected) in [
            (ResourceExhausted, "mvcc: database space exceeded", "Lasting(\"etcd's quota is full"),
            (ResourceExhausted, "too many requests", "Passing(\"etcd is busy"),
            (ResourceExhausted, "grpc: received message larger than max", "TooLarge"),
            (InvalidArgument, "request is too large", "TooLarge"),
            (InvalidArgument, "too many operations in txn request", "TooLarge"),
            (
                InvalidArgument,
                "duplicate key given in txn request",
                "Lasting(\"etcd refuses the re",
            ),
            (InvalidArgument, "user name is empty", "Lasting(\"etcd wants a login"),
            (InvalidArgument, "revision of auth store is old", "Passing"),
            (Unauthenticated, "invalid auth token", "Lasting(\"etcd wants a login"),
            (PermissionDenied, "permission denied", "Lasting(\"etcd refuses the login"),
            (NotFound, "requested lease not found", "Deposed"),
            (FailedPrecondition, "not leader", "Passing"),
            (DataLoss, "corrupt cluster", "Lasting(\"etcd is corrupt"),
            (Unavailable, "no leader", "Passing(\"cannot reach etcd: etcdserver: no leader"),
            (Unavailable, "leader changed", "Passing"),
            (Unavailable, "request timed out", "Passing"),
            (Unavailable, "rpc not supported for learner", "Passing"),
            (Cancelled, "request canceled", "Passing"),
            (DeadlineExceeded, "context deadline exceeded", "Passing"),
            (Unimplemented, "unknown service", "Passing(\"this is not etcd"),
        ] {
            let failure = Failure::from(Status::new(code, format!("etcdserver: {message}")));
            assert!(format!("{failure:?}").starts_with(expected), "{message}: {failure:?}");
        }
    }
}
