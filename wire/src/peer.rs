//! The other end of a connection: what it may do, and how much of it.

use std::{collections::BTreeMap, net::SocketAddr, num::NonZeroU32, sync::Arc};

use governor::{DefaultDirectRateLimiter, Quota, RateLimiter};
use parking_lot::Mutex;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tonic::{Request, Status};

use crate::{
    Rights, denied,
    tls::{CertificateId, who},
};

/// Requests a second under one certificate, unless a listener is given another limit. Its burst lets
/// every car of the most groups join at once.
pub const REQUESTS_PER_CERTIFICATE: u32 = 5000;
const REQUESTS_PER_S: u32 = 500;
/// Streams that one connection may have open, whether of cars, watchers or simulations.
const MOST_STREAMS: usize = 128;

/// A rate that may be exceeded for a moment, by up to four seconds' worth.
#[derive(Debug)]
pub struct Allowance {
    per_s: u32,
    limiter: DefaultDirectRateLimiter,
}

impl Allowance {
    /// So many a second, in wall time.
    pub fn per_second(per_s: u32) -> Self {
        let count = |count| NonZeroU32::new(count).unwrap_or(NonZeroU32::MIN);
        let quota = Quota::per_second(count(per_s)).allow_burst(count(per_s.saturating_mul(4)));
        Self { per_s, limiter: RateLimiter::direct(quota) }
    }

    /// Counts one more, or refuses it. `rate` names what is limited, as in `states a second`.
    pub fn spend(&self, rate: &str) -> Result<(), Status> {
        self.limiter.check().map_err(|_| {
            Status::resource_exhausted(format!("past the limit of {} {rate}", self.per_s))
        })
    }
}

/// The requests that each certificate may make, over all its connections, past and present.
pub(crate) struct CertificateAllowances {
    per_s: u32,
    /// Only a certificate that the authority has signed gets a place.
    by_id: Mutex<BTreeMap<CertificateId, Arc<Allowance>>>,
}

impl CertificateAllowances {
    pub(crate) fn per_second(per_s: u32) -> Self {
        Self { per_s, by_id: Mutex::default() }
    }

    pub(crate) fn of(&self, id: &CertificateId) -> Arc<Allowance> {
        let mut by_id = self.by_id.lock();
        let fresh = || Arc::new(Allowance::per_second(self.per_s));
        by_id.entry(id.clone()).or_insert_with(fresh).clone()
    }
}

/// One connection's client.
#[derive(Clone, Debug)]
pub struct Peer {
    /// What it may do.
    pub rights: Arc<Rights>,
    /// The name in its certificate, or nothing, and that name with where it connects from.
    client: Arc<(String, String)>,
    requests: Arc<Allowance>,
    /// Shared with the other connections of its certificate.
    shared_requests: Option<Arc<Allowance>>,
    streams: Arc<Semaphore>,
}

impl Peer {
    pub(crate) fn new(
        rights: Rights,
        name: &str,
        address: SocketAddr,
        shared_requests: Option<Arc<Allowance>>,
    ) -> Self {
        Self {
            client: Arc::new((name.to_owned(), who(name, address))),
            rights: Arc::new(rights),
            requests: Arc::new(Allowance::per_second(REQUESTS_PER_S)),
            shared_requests,
            streams: Arc::new(Semaphore::new(MOST_STREAMS)),
        }
    }

    /// Who it is, as in `front-desk at 10.0.0.7`. Its port says nothing, and is left out.
    pub fn who(&self) -> &str {
        &self.client.1
    }

    /// The name in its certificate, or nothing.
    pub fn name(&self) -> &str {
        &self.client.0
    }

    /// The sender of a request, unless it is a stranger or is flooding us.
    pub fn of<T>(request: &Request<T>) -> Result<Self, Status> {
        let peer = request.extensions().get::<Self>();
        let peer = peer.ok_or_else(|| Status::internal("the request came by no listener"))?;
        peer.admit().map(|()| peer.clone())
    }

    /// Counts a request, unless it is from a stranger or is one too many.
    pub fn admit(&self) -> Result<(), Status> {
        self.requests.spend("requests a second on a connection")?;
        if let Some(shared) = &self.shared_requests {
            shared.spend("requests a second under a certificate")?;
        }
        self.rights.check_known().map_err(denied)
    }

    /// Counts an open stream, for as long as the permit is kept.
    pub fn open_stream(&self) -> Result<OwnedSemaphorePermit, Status> {
        self.streams.clone().try_acquire_owned().map_err(|_| {
            Status::resource_exhausted(format!(
                "past the limit of {MOST_STREAMS} open streams on a connection"
            ))
        })
    }
}
