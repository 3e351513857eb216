//! Why TLS turns clients away. It logs that, without letting one of them fill the log.

use std::{
    collections::{BTreeSet, HashMap},
    io, mem,
    net::SocketAddr,
    sync::OnceLock,
    time::{Duration, Instant},
};

use parking_lot::Mutex;
use rustls::{AlertDescription as Alert, CertificateError as Theirs, Error};

/// Each cause is logged at most this often, so a frequent one hides no other.
const GAP: Duration = Duration::from_secs(10);

/// Why a client got nowhere with a listener.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, thiserror::Error)]
pub(crate) enum TlsRefusal {
    #[error("the client does not speak TLS")]
    ClientIsPlain,
    #[error("the client speaks TLS, and this listener does not")]
    ListenerIsPlain,
    #[error("the client showed no certificate")]
    NoCertificate,
    #[error("the client's certificate has expired")]
    Expired,
    #[error("the client's certificate is not yet valid by this host's clock")]
    NotYetValid,
    #[error("the client's certificate is from another authority")]
    OtherAuthority,
    #[error("the client's certificate is revoked")]
    Revoked,
    #[error("the client's certificate is not valid")]
    Invalid,
    #[error("by the client's clock, this listener's certificate has expired or is not yet valid")]
    OursOutOfDate,
    #[error("the client does not trust this listener's authority")]
    OursUntrusted,
    #[error("the client refused this listener's certificate, perhaps for its host names")]
    OursRefused,
    #[error("the client broke off the handshake")]
    BrokenOff,
    #[error("the client shook hands, and left without a word")]
    LeftAtOnce,
    #[error("the client and this listener could not agree on TLS")]
    NoAgreement,
}

impl TlsRefusal {
    /// What whoever runs the two should do.
    pub(crate) fn cure(self) -> &'static str {
        match self {
            Self::ClientIsPlain => "turn on TLS in the client, with ca.pem and its own certificate",
            Self::ListenerIsPlain => "give the listener --tls-ca, --tls-cert and --tls-key",
            Self::NoCertificate => "give it its own .pem and .key from `hoistway certs`",
            Self::Expired => "renew it with `hoistway certs --renew`",
            Self::NotYetValid => "set the clock here, and on the host that made the certificate",
            Self::OtherAuthority | Self::Invalid => {
                "give it one that `hoistway certs` made in the folder of the listener's --tls-ca"
            }
            Self::Revoked => "make it a new one with `hoistway certs`",
            Self::OursOutOfDate => {
                "set the client's clock, or renew the certificate with `hoistway certs --renew`"
            }
            Self::OursUntrusted => "have it trust the ca.pem that signed the listener's --tls-cert",
            Self::OursRefused | Self::LeftAtOnce => {
                "have it connect to a name that `hoistway certs --host` put in the listener's \
                 certificate"
            }
            Self::BrokenOff => {
                "check its clock, and that it trusts the ca.pem that signed the listener's --tls-cert"
            }
            Self::NoAgreement => "have it use TLS 1.2 or 1.3, and HTTP/2",
        }
    }
}

/// The refusals of one listener.
#[derive(Default)]
pub(crate) struct RefusalLog {
    /// For each cause, when it was last logged and how often it has come since.
    logged: Mutex<HashMap<TlsRefusal, (Instant, u64)>>,
    recent: Mutex<BTreeSet<TlsRefusal>>,
    pub(crate) listener: OnceLock<Tell>,
}

/// Takes a client and a cause.
type Tell = Box<dyn Fn(&str, &str) + Send + Sync>;

impl RefusalLog {
    /// The causes that have come since this was last called, whether or not they were logged.
    pub(crate) fn take_recent(&self) -> BTreeSet<TlsRefusal> {
        mem::take(&mut self.recent.lock())
    }

    /// For a client that began a handshake. gRPC's own TLS library sends no alert when it
    /// distrusts the listener, and only closes the connection.
    pub(crate) fn handshake_failed(&self, client: SocketAddr, error: &io::Error) {
        let known = error.get_ref().and_then(|inner| inner.downcast_ref());
        self.refused(client, known.map_or(TlsRefusal::BrokenOff, cause), &error.to_string());
    }

    pub(crate) fn refused(&self, client: SocketAddr, cause: TlsRefusal, detail: &str) {
        self.note(cause);
        // Only a revoked certificate has been verified, so that its name, the detail, can be trusted.
        let name = if cause == TlsRefusal::Revoked { detail } else { "" };
        if let Some(tell) = self.listener.get() {
            tell(&who(name, client), &cause.to_string());
        }
        if let Some(unlogged) = self.count(cause, Instant::now()) {
            let (cause, cure) = (cause.to_string(), cause.cure());
            tracing::warn!(%client, cause, cure, detail, unlogged, "a TLS connection was refused");
        }
    }

    /// For what a health probe also does, and so deserves no line.
    pub(crate) fn note(&self, cause: TlsRefusal) {
        self.recent.lock().insert(cause);
    }

    /// If a line is due, how many refusals with this cause have had none since the last.
    fn count(&self, cause: TlsRefusal, now: Instant) -> Option<u64> {
        let mut causes = self.logged.lock();
        match causes.get_mut(&cause) {
            Some((logged_at, unlogged)) if now.duration_since(*logged_at) < GAP => {
                *unlogged += 1;
                None
            }
            _ => Some(causes.insert(cause, (now, 0)).map_or(0, |(_, unlogged)| unlogged)),
        }
    }
}

fn cause(error: &Error) -> TlsRefusal {
    match error {
        Error::InvalidCertificate(Theirs::Expired | Theirs::ExpiredContext { .. }) => {
            TlsRefusal::Expired
        }
        Error::InvalidCertificate(Theirs::NotValidYet | Theirs::NotValidYetContext { .. }) => {
            TlsRefusal::NotYetValid
        }
        // Two authorities from `hoistway certs` have one name, so only the signature differs.
        Error::InvalidCertificate(Theirs::UnknownIssuer | Theirs::BadSignature) => {
            TlsRefusal::OtherAuthority
        }
        Error::InvalidCertificate(_) => TlsRefusal::Invalid,
        Error::AlertReceived(Alert::CertificateExpired) => TlsRefusal::OursOutOfDate,
        Error::AlertReceived(Alert::UnknownCA | Alert::DecryptError) => TlsRefusal::OursUntrusted,
        Error::AlertReceived(Alert::BadCertificate | Alert::CertificateUnknown) => {
            TlsRefusal::OursRefused
        }
        Error::AlertReceived(_) => TlsRefusal::BrokenOff,
        Error::InvalidMessage(_) => TlsRefusal::ClientIsPlain,
        _ => TlsRefusal::NoAgreement,
    }
}

pub(crate) fn who(name: &str, address: SocketAddr) -> String {
    let host = address.ip().to_canonical();
    if name.is_empty() { host.to_string() } else { format!("{name} at {host}") }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_cause_is_logged_once_in_a_while_with_a_count_of_the_rest() {
        let (log, start) = (RefusalLog::default(), Instant::now());
        let (a, b) = (TlsRefusal::Expired, TlsRefusal::Revoked);
        let lines = [(a, 0), (a, 1), (b, 2), (a, 9), (a, 10), (a, 30)]
            .map(|(cause, second)| log.count(cause, start + Duration::from_secs(second)));
        assert_eq!(lines, [Some(0), None, Some(0), None, Some(2), Some(0)]);
    }
}
