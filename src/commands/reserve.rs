use std::time::Duration;

use clap::Args;
use hoistway_group::{DEFAULT_LEASE_WALL_S, End, LEASES_WALL_S};
use hoistway_proto::v1::{
    ReleaseReservationRequest, RenewReservationRequest, Reservation, ReservationEnd,
    ReservationState as State, ReserveCarRequest,
};
use hoistway_wire::{describe, encode};
use tokio::time::{Instant, sleep, timeout};
use tokio_util::sync::CancellationToken;
use tonic::{Code, Status};

use crate::{
    failure::Failure,
    remote::{Remote, RemoteFlags},
};

/// Each renewal also tells how things stand, so they come far more often than the lease needs.
const RENEWAL_PERIOD: Duration = Duration::from_millis(250);
/// For how long one controller is waited for, before the active one is sought again.
const PATIENCE: Duration = Duration::from_secs(3);

/// Have a car to yourself, until Ctrl-C
#[derive(Args)]
#[command(after_help = "Examples:\n  hoistway reserve G --to 7\n  hoistway reserve 3 --urgent")]
pub(crate) struct Reserve {
    /// Where the car is to come, and hold its doors
    floor: String,

    /// Send it on to this floor once there has been time to get in, and hold it there
    #[arg(long, value_name = "FLOOR", allow_negative_numbers = true)]
    to: Option<String>,

    /// The only car that will do
    #[arg(long, value_name = "ID")]
    car: Option<String>,

    /// Go before ordinary reservations, and before the car's promises
    #[arg(long)]
    urgent: bool,

    /// The car may go to a locked floor
    #[arg(long)]
    authorised: bool,

    /// The time to get in, in building time
    #[arg(long, value_name = "S", default_value_t = 10)]
    #[arg(value_parser = clap::value_parser!(u32).range(0..=3600))]
    boarding_s: u32,

    /// How soon the group takes the car back if this command dies, in wall time
    #[arg(long, value_name = "S", default_value_t = DEFAULT_LEASE_WALL_S, value_parser = lease)]
    lease_s: f64,

    #[command(flatten)]
    remote: RemoteFlags,
}

/// A reservation that is being kept up.
struct Holder {
    remote: Remote,
    renewal: RenewReservationRequest,
    lease: Duration,
}

impl Reserve {
    pub(super) async fn run(self, shutdown: CancellationToken) -> Result<(), Failure> {
        let finding = shutdown.run_until_cancelled(Remote::find(self.remote));
        let remote = finding.await.ok_or_else(Failure::interrupted)??;
        let floor = |label: &String| remote.building.landing(label).map(encode::floor);
        let (group, session) = (remote.name(), format!("reserve-{:08x}", rand::random::<u32>()));
        let request = ReserveCarRequest {
            group: group.clone(),
            session: session.clone(),
            floor: Some(floor(&self.floor)?),
            destination: self.to.as_ref().map(floor).transpose()?,
            car: self.car,
            urgent: self.urgent,
            authorised: self.authorised,
            lease_wall_s: self.lease_s,
        };
        let boarding = Duration::from_secs_f64(f64::from(self.boarding_s) / remote.time_scale);
        let renewal =
            RenewReservationRequest { group, session, floor: None, authorised: self.authorised };
        let mut holder = Holder { remote, renewal, lease: Duration::from_secs_f64(self.lease_s) };
        let kept = shutdown.run_until_cancelled(holder.keep(request, boarding)).await;
        let released = holder.release().await;
        kept.unwrap_or(released)
    }
}

impl Holder {
    /// Reserves, renews and tells of each change. It returns only if the reservation cannot go on.
    async fn keep(
        &mut self,
        request: ReserveCarRequest,
        boarding: Duration,
    ) -> Result<(), Failure> {
        let destination = request.destination;
        let reply = self.remote.reservations().reserve_car(request).await?.into_inner();
        let (mut reservation, mut durable) = (reply.reservation.unwrap_or_default(), reply.durable);
        let (mut told, mut ready_since) = (String::new(), None);
        while reservation.state() != State::Ended {
            let news = self.describe(&reservation)?;
            if std::mem::replace(&mut told, news) != told {
                self.remote.confirm(&told, durable)?;
            }
            if reservation.state() == State::Ready
                && ready_since.get_or_insert_with(Instant::now).elapsed() >= boarding
            {
                self.renewal.floor = destination;
            }
            sleep(RENEWAL_PERIOD).await;
            (reservation, durable) = self.renew().await?;
        }
        Err(Failure::Other(format!("the reservation has ended: {}", why(reservation.end()))))
    }

    /// Tries every controller, for as long as the lease can last.
    async fn renew(&mut self) -> Result<(Reservation, bool), Failure> {
        let (lease, mut cause) = (self.lease, "it does not answer".to_owned());
        let renewing = async {
            loop {
                let mut client = self.remote.reservations();
                match timeout(PATIENCE, client.renew_reservation(self.renewal.clone())).await {
                    Ok(Ok(reply)) => return Ok(reply.into_inner()),
                    Ok(Err(status)) if is_refusal(&status) => return Err(status),
                    Ok(Err(status)) => cause = describe(&status),
                    Err(_) => {}
                }
                sleep(RENEWAL_PERIOD).await;
                self.remote.reconnect().await;
            }
        };
        match timeout(lease, renewing).await {
            Ok(reply) => Ok(reply.map(|it| (it.reservation.unwrap_or_default(), it.durable))?),
            Err(_) => Err(Failure::Other(format!(
                "the reservation has ended: no controller renewed it in time ({cause})"
            ))),
        }
    }

    async fn release(&self) -> Result<(), Failure> {
        let RenewReservationRequest { group, session, .. } = self.renewal.clone();
        let mut client = self.remote.reservations();
        let releasing = client.release_reservation(ReleaseReservationRequest { group, session });
        let late = |_| Failure::other("the controller does not answer; the lease will run out");
        let reply = timeout(PATIENCE, releasing).await.map_err(late)??.into_inner();
        if reply.was_open {
            self.remote.confirm("the reservation is released", true)
        } else {
            Ok(())
        }
    }

    fn describe(&self, reservation: &Reservation) -> Result<String, Failure> {
        let building = &self.remote.building;
        let (car, floor) =
            (reservation.car(), building.label(building.landing_at(reservation.floor)?));
        let limit = reservation.must_end_time_s.map(|_| {
            format!(
                "; it is the last car for some trip, and goes back after {} s",
                hoistway_group::LAST_CAR_S
            )
        });
        let news = match reservation.state() {
            State::Coming => format!("car {car} is reserved, and is coming to floor {floor}"),
            State::Ready => format!("car {car} holds its doors at floor {floor}"),
            State::Moving => format!("car {car} is on its way to floor {floor}"),
            _ => "waiting for a car".to_owned(),
        };
        Ok(news + &limit.unwrap_or_default())
    }
}

fn is_refusal(status: &Status) -> bool {
    use Code::{FailedPrecondition, InvalidArgument, NotFound, PermissionDenied, Unauthenticated};
    matches!(
        status.code(),
        FailedPrecondition | InvalidArgument | NotFound | PermissionDenied | Unauthenticated
    )
}

fn why(end: ReservationEnd) -> String {
    let end = match end {
        // Without TLS, the controller cannot tell an operator from the holder.
        ReservationEnd::Released | ReservationEnd::Revoked => End::Revoked,
        ReservationEnd::Expired => End::Expired,
        ReservationEnd::FireRecall => End::Recalled,
        ReservationEnd::CarUnavailable => End::CarUnavailable,
        ReservationEnd::LastCar => End::LastCar,
        ReservationEnd::Unspecified => return "the controller no longer knows of it".to_owned(),
    };
    end.to_string()
}

fn lease(text: &str) -> Result<f64, String> {
    let (least, most) = LEASES_WALL_S.into_inner();
    let seconds = text.trim().parse().ok().filter(|seconds| LEASES_WALL_S.contains(seconds));
    seconds.ok_or_else(|| format!("a lease lasts from {least} to {most} seconds"))
}
