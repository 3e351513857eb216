//! Plays the controller to someone's car, and takes it through each duty of `docs/connecting-a-car.md`.
//!
//! Internal to Hoistway: this API may change in any release.

mod buttons;
mod door_hold;
mod duties;
mod fallback;
mod greeting;
mod landing;
mod lobby;
mod locks;
mod reservation;
mod service;
mod session;
mod steps;
mod time_scale;

use std::{sync::Arc, time::Duration};

use hoistway_model::{Building, CarId};
use hoistway_wire::Listener;
use serde::Serialize;
use strum::{EnumMessage, IntoEnumIterator};
use tokio_util::sync::CancellationToken;

use self::{duties::Duty, session::Session};

/// The car to check.
#[derive(Clone, Debug)]
pub struct Subject {
    /// Its building.
    pub building: Arc<Building>,
    /// Which car it is. Absent, it is whichever comes first.
    pub car: Option<CarId>,
    /// Building seconds in a wall second.
    pub time_scale: f64,
    /// How long to wait for it to connect.
    pub patience: Duration,
}

/// How a car did in one duty.
#[derive(Clone, Debug, Serialize)]
pub struct Verdict {
    /// The duty's name in the guide.
    pub duty: &'static str,
    /// Whether the car did it.
    pub passed: bool,
    /// What it did, or failed to do.
    pub reason: String,
}

/// Waits for the car, and judges one duty after another. It stops early only if the car is gone.
///
/// It returns warnings, of what is wrong only in some cars.
pub async fn run(
    subject: Subject,
    listener: Listener,
    mut tell: impl FnMut(Verdict),
) -> Vec<String> {
    let (routes, arrivals) = lobby::routes(&listener);
    let mut judge = |duty: Duty, outcome: Result<(), String>| {
        let promise = duty.get_message().unwrap_or_default();
        tell(Verdict {
            duty: duty.into(),
            passed: outcome.is_ok(),
            reason: outcome.err().unwrap_or(promise.to_owned()),
        });
    };
    let checking = async {
        let mut session = match Session::begin(subject, arrivals).await {
            Ok(session) => session,
            Err(reason) => {
                judge(Duty::Hello, Err(reason));
                return Vec::new();
            }
        };
        let abilities = session.abilities;
        for duty in Duty::iter().filter(|duty| duty.applies_to(abilities)) {
            judge(duty, duty.check(&mut session).await);
            if session.is_broken() {
                return Vec::new();
            }
        }
        let is_untested = abilities.refuses_locked_floors && session.is_out_of_reach;
        let untested = is_untested.then(|| locks::OUT_OF_REACH.to_owned());
        untested.into_iter().chain(time_scale::warning(&mut session).await).collect()
    };
    tokio::select! {
        warnings = checking => warnings,
        () = listener.serve(routes, CancellationToken::new()) => Vec::new(),
    }
}
