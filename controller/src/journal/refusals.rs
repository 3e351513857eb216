//! Records each refused request, whichever handler or guard has refused it.

use std::{
    cell::OnceCell,
    sync::{Arc, MutexGuard, PoisonError},
    time::Duration,
};

use axum::{
    Extension,
    extract::{Request, State},
    http::StatusCode,
    middleware::Next,
    response::Response,
};
use hoistway_journal::{Entry, Event, Kind, RefusalLimit};
use hoistway_wire::Peer;
use tonic::{Code, Status};

use super::{Journal, unix_s};

/// How often the journal says how many refusals it has left out.
const COUNT_PERIOD: Duration = Duration::from_secs(30);
const MOST_CHARS: usize = 300;

tokio::task_local! {
    /// The group that the request being served is for, once that is known.
    static GROUP: OnceCell<String>;
}

/// Which of the two listeners a request came by.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Via {
    Api,
    Dashboard,
}

impl Via {
    /// Who asked, as the journal names them.
    pub(crate) fn asker(self, who: &str) -> String {
        let way = match self {
            Self::Api => "API",
            Self::Dashboard => "dashboard",
        };
        format!("{who}, through the {way}")
    }
}

/// Has a refusal of the request being served recorded under this group.
pub(crate) fn note_group(name: &str) {
    let _ = GROUP.try_with(|group| drop(group.set(name.to_owned())));
}

/// The layer around all of a listener's routes.
pub(crate) async fn record(
    State((journal, via)): State<(Arc<Journal>, Via)>,
    Extension(peer): Extension<Peer>,
    request: Request,
    next: Next,
) -> Response {
    let uri = request.uri().clone();
    GROUP
        .scope(OnceCell::new(), async {
            let response = next.run(request).await;
            if let Some(cause) = cause(&response) {
                let (name, group) =
                    (uri.path().rsplit('/').next().unwrap_or_default(), GROUP.with(Clone::clone));
                let request = if name.is_empty() { "the page" } else { name };
                journal.refused(
                    group.get().map(String::as_str),
                    &via.asker(&peer.who()),
                    &format!("{request}: {cause}"),
                );
            }
            response
        })
        .await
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
        if self.limit().admit(by, &reason, now.0 / self.clock.time_scale()) {
            let event = Event::new(Kind::Refused).because(reason).asked_by(by);
            self.add(Entry::new(unix_s(), now.0, group, event));
        }
    }

    /// Says now and then how many have been left out, for as long as it is polled.
    pub(crate) async fn keep_counting_refusals(&self) {
        loop {
            tokio::time::sleep(COUNT_PERIOD).await;
            self.record_refusals_left_out();
        }
    }

    pub(super) fn record_refusals_left_out(&self) {
        let count = self.limit().take_left_out();
        if count > 0 {
            let reason = format!("{count} refusals were past the limit, and are only counted");
            self.record_own(Event::new(Kind::Dropped).because(reason));
        }
    }

    fn limit(&self) -> MutexGuard<'_, RefusalLimit> {
        self.refusal_limit.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
