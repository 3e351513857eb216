//! Records each refused request, whichever handler or guard has refused it.

use std::{cell::OnceCell, sync::Arc};

use axum::{
    Extension,
    extract::{Request, State},
    http::StatusCode,
    middleware::Next,
    response::Response,
};
use hoistway_group::Sender;
use hoistway_journal::{Entry, Event, Kind};
use hoistway_wire::Peer;
use tonic::{Code, Status};

use super::{Journal, unix_s};

const MOST_CHARS: usize = 300;

tokio::task_local! {
    static ASKED: Asked;
}

/// What the handler of the request being served has found out about it.
#[derive(Clone, Default)]
struct Asked {
    group: OnceCell<String>,
    /// What it asks for, in words.
    what: OnceCell<String>,
}

/// Which of the two listeners a request came by.
#[derive(Clone, Copy, Debug, strum::IntoStaticStr)]
pub(crate) enum Via {
    #[strum(serialize = "API")]
    Api,
    #[strum(serialize = "dashboard")]
    Dashboard,
}

impl Via {
    /// What the journal calls someone who has not got as far as a request.
    pub(crate) fn of(self, who: &str) -> String {
        Sender { who, via: self.into(), ..Sender::TRUSTED }.in_words()
    }

    /// A client that has come this way.
    pub(crate) fn sender(self, peer: &Peer) -> Sender<'_> {
        Sender { name: peer.name(), who: peer.who(), via: self.into(), rights: &peer.rights }
    }
}

/// Has a refusal of the request being served recorded under this group.
pub(crate) fn note_group(name: &str) {
    let _ = ASKED.try_with(|asked| drop(asked.group.set(name.to_owned())));
}

/// Has a refusal of it say what was asked for, in place of the method's name.
pub(crate) fn note_request(what: String) {
    let _ = ASKED.try_with(|asked| drop(asked.what.set(what)));
}

/// The layer around all of a listener's routes.
pub(crate) async fn record(
    State((journal, via)): State<(Arc<Journal>, Via)>,
    Extension(peer): Extension<Peer>,
    request: Request,
    next: Next,
) -> Response {
    let uri = request.uri().clone();
    let serve = async {
        let response = next.run(request).await;
        if let Some(cause) = cause(&response) {
            let Asked { group, what } = ASKED.with(Asked::clone);
            let method = uri.path().rsplit('/').next().filter(|name| !name.is_empty());
            let what = what.get().map(String::as_str).or(method).unwrap_or("the page");
            journal.refused(
                group.get().map(String::as_str),
                &via.sender(&peer).in_words(),
                &format!("{what}: {cause}"),
            );
        }
        response
    };
    ASKED.scope(Asked::default(), serve).await
}

/// The words for a request to take a car out, or to put it back.
pub(crate) fn service(car: &str, in_group: bool) -> String {
    format!("{} car {car:.64}", if in_group { "putting back" } else { "taking out" })
}

/// A standby, a missing page and a client that hangs up refuse nothing.
fn cause(response: &Response) -> Option<&str> {
    let is_refusal = |status: &&Status| {
        ![Code::Ok, Code::Unavailable, Code::Unimplemented, Code::Cancelled]
            .contains(&status.code())
    };
    let http =
        Some(response.status()).filter(|&it| it.is_client_error() && it != StatusCode::NOT_FOUND);
    match response.extensions().get::<Status>() {
        None => http?.canonical_reason(),
        status => status.filter(is_refusal).map(Status::message),
    }
}

impl Journal {
    /// Records a refusal, unless there have been too many.
    pub(crate) fn refused(&self, group: Option<&str>, by: &str, reason: &str) {
        self.refusals.inc();
        let (reason, now): (String, _) =
            (reason.chars().take(MOST_CHARS).collect(), self.clock.now());
        let mut limit = self.refusal_limit.lock();
        if !limit.admit(by, &reason, now.0 / self.clock.time_scale()) {
            return self.leave_out();
        }
        let event = Event::new(Kind::Refused).because(reason).asked_by(by);
        self.add(Entry::new(unix_s(), now.0, group, event));
    }
}
