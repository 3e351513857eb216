//! Reservations, between the API and the group.

use hoistway_group::{Booking, Client, End, ReservationStatus, Stage, Standing};
use hoistway_model::{Building, Landing};
use hoistway_proto::v1::{self, ReservationEnd, ReservationState};
use hoistway_wire::encode;
use tonic::Status;

use super::{GroupTask, Handle, locks::Authority, refused};

/// Who asks about which reservation.
pub(crate) struct Asker {
    /// The name in their certificate.
    pub(crate) name: String,
    pub(crate) session: String,
    /// What the journal calls them.
    pub(crate) by: String,
}

impl Asker {
    fn client(&self) -> Client<'_> {
        Client { name: &self.name, session: &self.session }
    }
}

/// Each of these waits for the store, and also says whether the change is in it.
impl Handle {
    pub(crate) async fn reserve(
        &self,
        asker: Asker,
        booking: Booking,
        authority: Authority,
    ) -> Result<(v1::Reservation, bool), Status> {
        let reserving = self.act(asker.by.clone(), move |task, now| {
            let is_new = matches!(task.group.standing(asker.client()), Standing::Ended(_));
            let made = task.group.reserve(booking, asker.client(), |to| authority.covers(to), now);
            made.map_err(|why| authority.refused("floor", why))?;
            task.context.metrics.reservations.inc_by(is_new.into());
            Ok(task.standing(asker.client()))
        });
        reserving.await
    }

    pub(crate) async fn renew(
        &self,
        asker: Asker,
        floor: Option<Landing>,
        authority: Authority,
    ) -> Result<(v1::Reservation, bool), Status> {
        let renewing = self.act(asker.by.clone(), move |task, now| {
            let renewed = task.group.renew(asker.client(), floor, |to| authority.covers(to), now);
            renewed.map_err(|why| authority.refused("floor", why))?;
            Ok(task.standing(asker.client()))
        });
        renewing.await
    }

    /// Says whether it was open.
    pub(crate) async fn release(
        &self,
        asker: Asker,
        is_operator: bool,
    ) -> Result<(bool, bool), Status> {
        let releasing = self.act(asker.by.clone(), move |task, now| {
            task.group
                .release(asker.client(), is_operator, now)
                .map_err(|why| refused("session", why))
        });
        releasing.await
    }
}

impl GroupTask {
    fn standing(&self, client: Client<'_>) -> v1::Reservation {
        match self.group.standing(client) {
            Standing::Open(open) => status(open, self.group.building()),
            Standing::Ended(end) => ended(client.session.to_owned(), end),
        }
    }
}

/// An open reservation, as the API shows it.
pub(super) fn status(open: ReservationStatus, building: &Building) -> v1::Reservation {
    let state = match open.stage {
        Stage::Waiting => ReservationState::Waiting,
        Stage::Coming => ReservationState::Coming,
        Stage::Ready => ReservationState::Ready,
        Stage::Moving => ReservationState::Moving,
    };
    v1::Reservation {
        session: open.session,
        state: state.into(),
        floor: encode::floor(open.booking.landing),
        car: open.car.map(|car| building.car(car).id.clone()),
        urgent: open.booking.is_urgent,
        asked_time_s: open.asked_at.0,
        lease_wall_s: open.booking.lease_wall_s,
        must_end_time_s: open.must_end_at.map(|at| at.0),
        end: ReservationEnd::Unspecified.into(),
    }
}

/// One that has ended.
pub(super) fn ended(session: String, end: Option<End>) -> v1::Reservation {
    let end = end.map_or(ReservationEnd::Unspecified, |end| match end {
        End::Released => ReservationEnd::Released,
        End::Revoked => ReservationEnd::Revoked,
        End::Expired => ReservationEnd::Expired,
        End::Recalled => ReservationEnd::FireRecall,
        End::CarUnavailable => ReservationEnd::CarUnavailable,
        End::LastCar => ReservationEnd::LastCar,
    });
    let state = ReservationState::Ended.into();
    v1::Reservation { session, state, end: end.into(), ..Default::default() }
}
