//! The few messages of etcd's v3 API that we use, with only the fields that we use.
//!
//! The numbers are those of `etcdserverpb/rpc.proto` and `mvccpb/kv.proto`. No client crate suits:
//! `etcd-client` needs a system `protoc`, and `etcdrs` 0.1 panics at a reply that has no header.

use prost::{Message, Oneof};

#[derive(Clone, PartialEq, Message)]
pub(super) struct RangeRequest {
    #[prost(bytes, tag = "1")]
    pub(super) key: Vec<u8>,
    #[prost(bytes, tag = "2")]
    pub(super) range_end: Vec<u8>,
}

#[derive(Clone, PartialEq, Message)]
pub(super) struct RangeResponse {
    #[prost(message, repeated, tag = "2")]
    pub(super) kvs: Vec<KeyValue>,
}

#[derive(Clone, PartialEq, Message)]
pub(super) struct KeyValue {
    #[prost(bytes, tag = "1")]
    pub(super) key: Vec<u8>,
    #[prost(bytes, tag = "5")]
    pub(super) value: Vec<u8>,
    /// 0 if it has none.
    #[prost(int64, tag = "6")]
    pub(super) lease: i64,
}

#[derive(Clone, PartialEq, Message)]
pub(super) struct PutRequest {
    #[prost(bytes, tag = "1")]
    pub(super) key: Vec<u8>,
    #[prost(bytes, tag = "2")]
    pub(super) value: Vec<u8>,
    #[prost(int64, tag = "3")]
    pub(super) lease: i64,
}

#[derive(Clone, PartialEq, Message)]
pub(super) struct RequestOp {
    #[prost(oneof = "Operation", tags = "1, 2, 3")]
    pub(super) request: Option<Operation>,
}

#[derive(Clone, PartialEq, Oneof)]
pub(super) enum Operation {
    #[prost(message, tag = "1")]
    Get(RangeRequest),
    #[prost(message, tag = "2")]
    Put(PutRequest),
    /// A `DeleteRangeRequest` has the same two fields.
    #[prost(message, tag = "3")]
    Delete(RangeRequest),
}

impl RangeRequest {
    pub(super) fn one(key: &str) -> Self {
        Self { key: key.into(), range_end: Vec::new() }
    }

    /// Every key that starts with `folder`, which ends in a slash.
    pub(super) fn within(folder: &str) -> Self {
        // `0` is the byte after the slash.
        let end = format!("{}0", folder.strip_suffix('/').unwrap_or(folder));
        Self { key: folder.into(), range_end: end.into() }
    }
}

#[derive(Clone, PartialEq, Message)]
pub(super) struct Compare {
    #[prost(int32, tag = "1")]
    result: i32,
    #[prost(int32, tag = "2")]
    target: i32,
    #[prost(bytes, tag = "3")]
    key: Vec<u8>,
    #[prost(oneof = "Operand", tags = "5, 7, 8")]
    operand: Option<Operand>,
}

#[derive(Clone, PartialEq, Oneof)]
enum Operand {
    #[prost(int64, tag = "5")]
    CreateRevision(i64),
    #[prost(bytes, tag = "7")]
    Value(Vec<u8>),
    #[prost(int64, tag = "8")]
    Lease(i64),
}

impl Compare {
    const EQUAL: i32 = 0;
    const LESS: i32 = 2;

    fn new(key: &str, result: i32, operand: Operand) -> Self {
        let target = match operand {
            Operand::CreateRevision(_) => 1,
            Operand::Value(_) => 3,
            Operand::Lease(_) => 4,
        };
        Self { result, target, key: key.into(), operand: Some(operand) }
    }

    pub(super) fn is_absent(key: &str) -> Self {
        Self::new(key, Self::EQUAL, Operand::CreateRevision(0))
    }

    pub(super) fn is_less_than(key: &str, value: &str) -> Self {
        Self::new(key, Self::LESS, Operand::Value(value.into()))
    }

    pub(super) fn has_lease(key: &str, lease: i64) -> Self {
        Self::new(key, Self::EQUAL, Operand::Lease(lease))
    }
}

#[derive(Clone, PartialEq, Message)]
pub(super) struct TxnRequest {
    #[prost(message, repeated, tag = "1")]
    pub(super) compare: Vec<Compare>,
    #[prost(message, repeated, tag = "2")]
    pub(super) success: Vec<RequestOp>,
}

#[derive(Clone, PartialEq, Message)]
pub(super) struct TxnResponse {
    #[prost(bool, tag = "2")]
    pub(super) succeeded: bool,
}

#[derive(Clone, PartialEq, Message)]
pub(super) struct LeaseGrantRequest {
    #[prost(int64, tag = "1")]
    pub(super) ttl_s: i64,
}

/// A request to keep a lease alive, or to revoke it.
#[derive(Clone, PartialEq, Message)]
pub(super) struct LeaseRequest {
    #[prost(int64, tag = "1")]
    pub(super) id: i64,
}

/// The response to any of the three lease requests.
#[derive(Clone, PartialEq, Message)]
pub(super) struct LeaseResponse {
    #[prost(int64, tag = "2")]
    pub(super) id: i64,
    /// 0 once the lease has expired.
    #[prost(int64, tag = "3")]
    pub(super) ttl_s: i64,
}
