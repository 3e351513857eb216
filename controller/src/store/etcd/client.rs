//! Calls one member of an etcd cluster, and turns to the next when that fails.

use std::{sync::Arc, time::Duration};

use hoistway_wire::{Servers, Unreachable};
use parking_lot::Mutex;
use prost::Message;
use tokio::time::timeout;
use tonic::{Request, Status, client::Grpc, codegen::http::uri::PathAndQuery, transport::Channel};
use tonic_prost::ProstCodec;

use super::{
    failure::Failure,
    messages::{
        Compare, KeyValue, LeaseGrantRequest, LeaseRequest, LeaseResponse, Operation, RangeRequest,
        RangeResponse, RequestOp, TxnRequest, TxnResponse,
    },
};

/// Short enough to try every member of three within one lease.
const PATIENCE: Duration = Duration::from_millis(700);
/// For the one read of every record.
const LOAD_PATIENCE: Duration = Duration::from_secs(3);
const MAX_RESPONSE_BYTES: usize = 256 << 20;

#[derive(Clone, Debug)]
pub(super) struct Client {
    servers: Servers,
    turn: Arc<Mutex<Turn>>,
}

/// The member that is being asked.
#[derive(Clone, Debug)]
struct Turn {
    number: usize,
    channel: Channel,
}

impl Client {
    pub(super) fn new(servers: Servers) -> Result<Self, Unreachable> {
        let turn = Turn { number: 0, channel: servers.lazy_channel(0)? };
        Ok(Self { servers, turn: Arc::new(Mutex::new(turn)) })
    }

    pub(super) fn member_count(&self) -> usize {
        self.servers.count()
    }

    pub(super) async fn get(&self, key: &str) -> Result<Option<KeyValue>, Failure> {
        let mut response: RangeResponse =
            self.call("/etcdserverpb.KV/Range", RangeRequest::one(key), PATIENCE).await?;
        Ok(response.kvs.pop())
    }

    /// Every key that starts with `folder`, which ends in a slash.
    pub(super) async fn list(&self, folder: &str) -> Result<Vec<KeyValue>, Failure> {
        let response: RangeResponse = self
            .call("/etcdserverpb.KV/Range", RangeRequest::within(folder), LOAD_PATIENCE)
            .await?;
        Ok(response.kvs)
    }

    /// Does all the operations if all the conditions hold, and says whether they did.
    pub(super) async fn transact(
        &self,
        compare: Vec<Compare>,
        operations: Vec<Operation>,
    ) -> Result<bool, Failure> {
        let success = operations.into_iter().map(|it| RequestOp { request: Some(it) }).collect();
        let response: TxnResponse =
            self.call("/etcdserverpb.KV/Txn", TxnRequest { compare, success }, PATIENCE).await?;
        Ok(response.succeeded)
    }

    pub(super) async fn grant(&self, ttl_s: i64) -> Result<i64, Failure> {
        let response: LeaseResponse = self
            .call("/etcdserverpb.Lease/LeaseGrant", LeaseGrantRequest { ttl_s }, PATIENCE)
            .await?;
        Ok(response.id)
    }

    /// Says whether the lease was still alive.
    pub(super) async fn renew(&self, id: i64) -> Result<bool, Failure> {
        let response: LeaseResponse =
            self.call("/etcdserverpb.Lease/LeaseKeepAlive", LeaseRequest { id }, PATIENCE).await?;
        Ok(response.ttl_s > 0)
    }

    pub(super) async fn revoke(&self, id: i64) -> Result<LeaseResponse, Failure> {
        self.call("/etcdserverpb.Lease/LeaseRevoke", LeaseRequest { id }, PATIENCE).await
    }

    /// On the wire, a stream of one message each way is the same as a plain call.
    async fn call<Q, A>(
        &self,
        path: &'static str,
        request: Q,
        patience: Duration,
    ) -> Result<A, Failure>
    where
        Q: Message + 'static,
        A: Message + Default + 'static,
    {
        let Turn { number, channel } = self.turn.lock().clone();
        let call = async {
            let mut grpc = Grpc::new(channel).max_decoding_message_size(MAX_RESPONSE_BYTES);
            grpc.ready().await.map_err(|error| Status::from_error(error.into()))?;
            grpc.unary(
                Request::new(request),
                PathAndQuery::from_static(path),
                ProstCodec::default(),
            )
            .await
        };
        let failure = match timeout(patience, call).await {
            Ok(Ok(response)) => return Ok(response.into_inner()),
            Ok(Err(status)) => Failure::from(status),
            Err(_) => Failure::Passing("etcd does not answer".to_owned()),
        };
        if matches!(failure, Failure::Passing(_)) {
            self.turn_from(number);
        }
        Err(failure)
    }

    /// Each turn has a new connection, and so shows a certificate that has been renewed.
    fn turn_from(&self, failed: usize) {
        let (mut turn, number) = (self.turn.lock(), failed.wrapping_add(1));
        // Two calls that fail together must not skip a member between them.
        if turn.number == failed
            && let Ok(channel) = self.servers.lazy_channel(number)
        {
            *turn = Turn { number, channel };
        }
    }
}
