//! The requests that are commands to a group: what each asks, and the one way that they all go.

use hoistway_group::{
    Booking, Command, CommandKind, DEFAULT_LEASE_WALL_S, Group, LEASES_WALL_S, Reply, Request,
    Sender,
};
use hoistway_model::{Building, CallId, Time};
use hoistway_proto::v1;
use hoistway_wire::{BadField, Peer, decode};
use tonic::Status;

use crate::{group_task::refused, journal::refusals::Via, shared::SharedState};

const MAX_ID_BYTES: usize = 128;

type Read<'a> = Result<Request<'a>, BadField>;

/// A message that asks a group for something.
pub(crate) trait Asks: Send + 'static {
    /// The name of that group, and what kind of thing is asked.
    fn head(&self) -> (&str, CommandKind);

    /// The field that is blamed if the group can make no sense of it.
    fn field(&self) -> &'static str;

    fn read<'a>(&'a self, sender: Sender<'a>, building: &Building) -> Read<'a>;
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
        $(impl Asks for v1::$message {
            fn head(&self) -> (&str, CommandKind) {
                (&self.group, CommandKind::$kind)
            }

            fn field(&self) -> &'static str {
                $field
            }

            fn read<'a>(&'a self, $sender: Sender<'a>, $building: &Building) -> Read<'a> {
                let $it = self;
                Ok($read)
            }
        })+
    };
}

asks! {
    PlaceHallCallRequest: Press, "call", |it, sender, building| {
        let call = decode::hall_call("call", it.call, building)?;
        let command = Command::Press { call, is_priority: it.priority };
        Request { sender, id: request_id(&it.request_id)?, is_authorised: false, command }
    };
    CancelHallCallRequest: Cancel, "call", |it, sender, building| {
        Request::new(sender, Command::Cancel(decode::hall_call("call", it.call, building)?))
    };
    PlaceCarCallRequest: PressInCar, "floor", |it, sender, building| {
        let car = decode::car("car", &it.car, building)?;
        let command = Command::PressInCar(car, decode::floor("floor", it.floor, building)?);
        Request { sender, id: request_id(&it.request_id)?, is_authorised: it.authorised, command }
    };
    PlaceDestinationCallRequest: Key, "call", |it, sender, building| {
        let command = Command::Key(decode::destination_call("call", it.call, building)?);
        Request { sender, id: request_id(&it.request_id)?, is_authorised: it.authorised, command }
    };
    CancelDestinationCallRequest: Withdraw, "id", |it, sender, _| {
        Request::new(sender, Command::Withdraw(CallId(it.id)))
    };
    SetCarInGroupRequest: SetInGroup, "car", |it, sender, building| {
        let in_group = decode::required("in_group", it.in_group)?;
        Request::new(sender, Command::SetInGroup(decode::car("car", &it.car, building)?, in_group))
    };
    SetLockRequest: SetLock, "floor", |it, sender, building| {
        let landing = decode::floor("floor", decode::required("floor", it.floor)?, building)?;
        Request::new(sender, Command::SetLock(landing, decode::required("locked", it.locked)?))
    };
    SetFireRecallRequest: SetFireRecall, "active", |it, sender, _| {
        Request::new(sender, Command::SetFireRecall(decode::required("active", it.active)?))
    };
    ReserveCarRequest: Reserve, "floor", |it, sender, building| {
        let command = Command::Reserve(session(&it.session)?, booking(it, building)?);
        Request { sender, id: "", is_authorised: it.authorised, command }
    };
    RenewReservationRequest: Renew, "floor", |it, sender, building| {
        let landing = it.floor.map(|floor| decode::floor("floor", floor, building));
        let command = Command::Renew(session(&it.session)?, landing.transpose()?);
        Request { sender, id: "", is_authorised: it.authorised, command }
    };
    ReleaseReservationRequest: Release, "session", |it, sender, _| {
        Request::new(sender, Command::Release(session(&it.session)?))
    };
}

fn request_id(id: &str) -> Result<&str, BadField> {
    decode::text("request_id", id, MAX_ID_BYTES)
}

fn session(name: &str) -> Result<String, BadField> {
    match decode::text("session", name, MAX_ID_BYTES)? {
        "" => Err(BadField::missing("session")),
        name if name.contains(char::is_control) => {
            Err(BadField::new("session", "must be printable"))
        }
        name => Ok(name.to_owned()),
    }
}

fn booking(request: &v1::ReserveCarRequest, building: &Building) -> Result<Booking, BadField> {
    let destination = request.destination.map(|to| decode::floor("destination", to, building));
    let lease_wall_s =
        if request.lease_wall_s == 0.0 { DEFAULT_LEASE_WALL_S } else { request.lease_wall_s };
    Ok(Booking {
        landing: decode::floor("floor", decode::required("floor", request.floor)?, building)?,
        destination: destination.transpose()?,
        car: request.car.as_ref().map(|id| decode::car("car", id, building)).transpose()?,
        is_urgent: request.urgent,
        lease_wall_s: decode::number("lease_wall_s", lease_wall_s, LEASES_WALL_S)?,
    })
}
