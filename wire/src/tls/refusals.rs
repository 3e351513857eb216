//! Logs why clients are turned away, without letting one of them fill the log.

use std::{
    collections::HashMap,
    io,
    net::SocketAddr,
    sync::{Mutex, PoisonError},
    time::{Duration, Instant},
};

use rustls::{AlertDescription as Alert, CertificateError as Theirs, Error};

/// Each cause is logged at most this often, so a frequent one hides no other.
const GAP: Duration = Duration::from_secs(10);

/// For each cause, when it was last logged and how often it has come since.
#[derive(Default)]
pub(crate) struct RefusalLog(Mutex<HashMap<&'static str, (Instant, u64)>>);

impl RefusalLog {
    /// A client that only connects and leaves, as a port check does, is not logged.
    pub(crate) fn handshake_failed(&self, client: SocketAddr, error: &io::Error) {
        if let Some(error) = error.get_ref().and_then(|inner| inner.downcast_ref()) {
            self.refused(client, cause(error), &error.to_string());
        }
    }

    pub(crate) fn refused(&self, client: SocketAddr, cause: &'static str, detail: &str) {
        if let Some(unlogged) = self.count(cause, Instant::now()) {
            tracing::warn!(%client, cause, detail, unlogged, "a TLS connection was refused");
        }
    }

    /// If a line is due, how many refusals with this cause have had none since the last.
    fn count(&self, cause: &'static str, now: Instant) -> Option<u64> {
        let mut causes = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        match causes.get_mut(cause) {
            Some((logged_at, unlogged)) if now.duration_since(*logged_at) < GAP => {
                *unlogged += 1;
                None
            }
            _ => Some(causes.insert(cause, (now, 0)).map_or(0, |(_, unlogged)| unlogged)),
        }
    }
}

fn cause(error: &Error) -> &'static str {
    match error {
        Error::InvalidCertificate(Theirs::Expired | Theirs::ExpiredContext { .. }) => {
            "the client's certificate has expired"
        }
        Error::InvalidCertificate(Theirs::NotValidYet | Theirs::NotValidYetContext { .. }) => {
            "the client's certificate is not yet valid by this host's clock"
        }
        // Two authorities from `hoistway certs` have one name, so only the signature differs.
        Error::InvalidCertificate(Theirs::UnknownIssuer | Theirs::BadSignature) => {
            "the client's certificate is from another authority"
        }
        Error::InvalidCertificate(_) => "the client's certificate is not valid",
        Error::AlertReceived(Alert::CertificateExpired) => {
            "by the client's clock, this listener's certificate has expired or is not yet valid"
        }
        Error::AlertReceived(Alert::UnknownCA | Alert::DecryptError) => {
            "the client does not trust this listener's authority"
        }
        Error::AlertReceived(Alert::BadCertificate | Alert::CertificateUnknown) => {
            "the client refused this listener's certificate, perhaps for its host names"
        }
        Error::AlertReceived(_) => "the client broke off the handshake",
        Error::InvalidMessage(_) => "the client does not speak TLS",
        _ => "the client and this listener could not agree on TLS",
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_cause_is_logged_once_in_a_while_with_a_count_of_the_rest() {
        let (log, start) = (RefusalLog::default(), Instant::now());
        let lines = [("a", 0), ("a", 1), ("b", 2), ("a", 9), ("a", 10), ("a", 30)]
            .map(|(cause, second)| log.count(cause, start + Duration::from_secs(second)));
        assert_eq!(lines, [Some(0), None, Some(0), None, Some(2), Some(0)]);
    }
}
