//! Calls one member of an etcd cluster, and turns to the next when that fails.

use std::{
    sync::{
        Arc,
        atomic::{AtomicUsize, Ordering::Relaxed},
    },
    time::Duration,
};

use hoistway_wire::describe;
use prost::Message;
use tokio::time::timeout;
use tonic::{Request, Status, client::Grpc, codegen::http::uri::PathAndQuery, transport::Channel};
use tonic_prost::ProstCodec;

use super::messages::{
    Compare, KeyValue, LeaseGrantRequest, LeaseRequest, LeaseResponse, PutRequest, RangeRequest,
    RangeResponse, RequestOp, TxnRequest, TxnResponse,
};

/// Short enough to try every member of three within one lease.
const PATIENCE: Duration = Duration::from_millis(700);
/// For the one read of every record.
const LOAD_PATIENCE: Duration = Duration::from_secs(3);
const MAX_RESPONSE_BYTES: usize = 256 << 20;

#[derive(Clone, Debug)]
pub(super) struct Client {
    members: Arc<[Channel]>,
    turn: Arc<AtomicUsize>,
}

impl Client {
    /// There must be at least one member.
    pub(super) fn new(members: Vec<Channel>) -> Self {
        Self { members: members.into(), turn: Arc::default() }
    }

    pub(super) async fn exists(&self, key: &str) -> Result<bool, String> {
        let request = RangeRequest { key: key.into(), range_end: Vec::new() };
        let response: RangeResponse =
            self.call("/etcdserverpb.KV/Range", request, PATIENCE).await?;
        Ok(!response.kvs.is_empty())
    }

    /// Every key that starts with `folder` and a slash.
    pub(super) async fn list(&self, folder: &str) -> Result<Vec<KeyValue>, String> {
        // `0` is the byte after the slash.
        let request = RangeRequest {
            key: format!("{folder}/").into(),
            range_end: format!("{folder}0").into(),
        };
        let response: RangeResponse =
            self.call("/etcdserverpb.KV/Range", request, LOAD_PATIENCE).await?;
        Ok(response.kvs)
    }

    /// Makes all the puts if all the conditions hold, and says whether they did.
    pub(super) async fn put_if(
        &self,
        compare: Vec<Compare>,
        puts: Vec<PutRequest>,
    ) -> Result<bool, String> {
        let success = puts.into_iter().map(|put| RequestOp { request_put: Some(put) }).collect();
        let response: TxnResponse =
            self.call("/etcdserverpb.KV/Txn", TxnRequest { compare, success }, PATIENCE).await?;
        Ok(response.succeeded)
    }

    pub(super) async fn grant(&self, ttl_s: i64) -> Result<i64, String> {
        let response: LeaseResponse = self
            .call("/etcdserverpb.Lease/LeaseGrant", LeaseGrantRequest { ttl_s }, PATIENCE)
            .await?;
        Ok(response.id)
    }

    /// Says whether the lease was still alive.
    pub(super) async fn renew(&self, id: i64) -> Result<bool, String> {
        let response: LeaseResponse =
            self.call("/etcdserverpb.Lease/LeaseKeepAlive", LeaseRequest { id }, PATIENCE).await?;
        Ok(response.ttl_s > 0)
    }

    pub(super) async fn revoke(&self, id: i64) -> Result<LeaseResponse, String> {
        self.call("/etcdserverpb.Lease/LeaseRevoke", LeaseRequest { id }, PATIENCE).await
    }

    /// On the wire, a stream of one message each way is the same as a plain call.
    async fn call<Q, A>(
        &self,
        path: &'static str,
        request: Q,
        patience: Duration,
    ) -> Result<A, String>
    where
        Q: Message + 'static,
        A: Message + Default + 'static,
    {
        let turn = self.turn.load(Relaxed);
        let member = self.members[turn % self.members.len()].clone();
        let call = async {
            let mut grpc = Grpc::new(member).max_decoding_message_size(MAX_RESPONSE_BYTES);
            grpc.ready().await.map_err(|error| Status::from_error(error.into()))?;
            grpc.unary(
                Request::new(request),
                PathAndQuery::from_static(path),
                ProstCodec::default(),
            )
            .await
        };
        let cause = match timeout(patience, call).await {
            Ok(Ok(response)) => return Ok(response.into_inner()),
            Ok(Err(status)) => describe(&status),
            Err(_) => "it does not answer".to_owned(),
        };
        // Two calls that fail together must not skip a member between them.
        let _ = self.turn.compare_exchange(turn, turn.wrapping_add(1), Relaxed, Relaxed);
        Err(cause)
    }
}
