//! The requests that are commands to a group: the one way that they all go.

use hoistway_group::{CommandKind, Group, Reply, Request, Sender};
use hoistway_model::{Building, Time};
use hoistway_wire::{BadField, Peer};
use tonic::Status;

use crate::{group_task::refused, journal::refusals::Via, shared::SharedState};

pub(super) const MAX_ID_BYTES: usize = 128;

/// A message that asks a group for something.
pub(crate) trait Asks: Send + 'static {
    /// The name of that group, and what kind of thing is asked.
    fn head(&self) -> (&str, CommandKind);

    /// The field that is blamed if the group can make no sense of it.
    fn field(&self) -> &'static str;

    fn read<'a>(&'a self, sender: Sender<'a>, building: &Building)
    -> Result<Request<'a>, BadField>;
}

impl SharedState {
    /// Has a group carry out a request, and waits for the store. Gives what `answer` makes of the
    /// group just after, and whether the change would survive a restart. The cars hear of it at once.
    pub(crate) async fn command<A: Asks, T: Send + 'static>(
        &self,
        peer: Peer,
        via: Via,
        asked: A,
        answer: impl FnOnce(&A, Reply, &Group, Time) -> T + Send + 'static,
    ) -> Result<(T, bool), Status> {
        let (name, kind) = asked.head();
        let group = self.group(&peer, kind.right(), "group", name)?;
        let committing = group.commit(move |task, now| {
            let request = asked.read(via.sender(&peer), task.group().building())?;
            let reply = task.handle(request, now).map_err(|why| refused(asked.field(), why))?;
            Ok(answer(&asked, reply, task.group(), now))
        });
        committing.await
    }

    /// The same for the API, where the group's reply is all that the answer needs.
    pub(super) async fn reply_to(
        &self,
        request: tonic::Request<impl Asks>,
    ) -> Result<(Reply, bool), Status> {
        self.command(Peer::of(&request)?, Via::Api, request.into_inner(), |_, reply, _, _| reply)
            .await
    }
}

/// Declares what each message asks, as `Message: Kind, "field", |message, sender, building| request;`.
macro_rules! asks {
    ($($message:ident: $kind:ident, $field:literal, |$it:ident, $sender:ident, $building:pat_param| $read:expr;)+) => {
        $(impl super::requests::Asks for v1::$message {
            fn head(&self) -> (&str, hoistway_group::CommandKind) {
                (&self.group, hoistway_group::CommandKind::$kind)
            }

            fn field(&self) -> &'static str {
                $field
            }

            fn read<'a>(
                &'a self,
                $sender: hoistway_group::Sender<'a>,
                $building: &hoistway_model::Building,
            ) -> Result<hoistway_group::Request<'a>, hoistway_wire::BadField> {
                let $it = self;
                Ok($read)
            }
        })+
    };
}
pub(super) use asks;
