//! Protobuf to checked types and back, and the network underneath.
//!
//! Internal to Hoistway: this API may change in any release.

pub mod car_link;
pub mod car_stream;
pub mod changes;
mod clock;
pub mod decode;
pub mod encode;
mod error;
mod listener;
mod peer;
mod runtime;
mod servers;
#[cfg(test)]
mod tests;
mod tls;

pub use clock::{Clock, check_time_scale};
pub use error::{BadField, InField, denied, describe, is_final};
pub use hoistway_access::{Act, Grant, Rights, Role};
pub use listener::{ListenError, Listener, MAX_REQUEST_BYTES, Security};
pub use peer::{Allowance, Peer, REQUESTS_PER_CERTIFICATE};
pub use runtime::runtime;
pub use servers::{Backoff, BadUrl, Dialer, NeedsTls, Servers, Unreachable};
pub use tls::{
    Authority, BrowserFile, Certificate, Credentials, CrlFile, Expiry, Holder, Issued, Revocations,
    TlsError, TlsFiles, Whose,
};
