//! The group as an onlooker sees it.

use hoistway_dispatch::{Pattern, Route};
use hoistway_model::{CallId, CarId, CarState, HallCall, Time};

use super::Group;

/// The whole group at one instant.
#[derive(Clone, Debug, PartialEq)]
pub struct Status {
    /// The lit hall calls, oldest first.
    pub hall_calls: Vec<CallStatus>,
    /// Every car of the building, in order.
    pub cars: Vec<CarStatus>,
    /// Whether the group is in fire recall.
    pub fire_recall: bool,
    /// The traffic of the last few minutes.
    pub pattern: Pattern,
}

/// A lit hall call.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CallStatus {
    /// The lighting.
    pub id: CallId,
    /// The button.
    pub call: HallCall,
    /// The car that holds it.
    pub car: Option<CarId>,
    /// How long it has been lit.
    pub age_s: f64,
    /// When that car should begin to open, counting the stops known so far.
    pub arrival_s: Option<f64>,
}

/// One car.
#[derive(Clone, Debug, PartialEq)]
pub struct CarStatus {
    /// Whether an instance speaks for it.
    pub connected: bool,
    /// False while an operator has taken it out.
    pub in_group: bool,
    /// Whether it is given hall calls, or else why not.
    pub availability: Availability,
    /// What it last reported.
    pub state: CarState,
}

/// Whether a car is given hall calls, or else why not.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Availability {
    /// It is given hall calls.
    Available,
    /// Nothing is heard from it.
    Disconnected,
    /// An operator has taken it out of the group.
    OutOfGroup,
    /// It reports a fault.
    Faulted,
    /// It says that it takes no hall calls; its mode says why.
    NotAccepting,
    /// It had work, and was overdue with it.
    Stuck,
}

impl Group {
    /// The group as it stands.
    pub fn status(&self, now: Time) -> Status {
        let mut hall_calls: Vec<CallStatus> = (self.calls.iter())
            .map(|lit| CallStatus {
                id: lit.id,
                call: lit.call,
                car: lit.holder,
                age_s: (now - lit.lit_at).max(0.0),
                arrival_s: None,
            })
            .collect();
        for car in self.building.car_ids() {
            let row = self.assignment(car).hall_calls.iter().map(|held| held.1).collect();
            for stop in Route::new(self.building.car(car), &self.view(car, now), row, self.turning)
            {
                if let Some(status) = hall_calls.iter_mut().find(|s| Some(s.call) == stop.answers())
                {
                    status.arrival_s = Some(stop.arrival_s);
                }
            }
        }
        let cars = self.members.iter().map(|member| CarStatus {
            connected: member.link.is_some(),
            in_group: member.in_group,
            availability: member.availability(),
            state: member.track.state.clone(),
        });
        let (fire_recall, pattern) = (self.fire_recall, self.demand.pattern(now));
        Status { hall_calls, cars: cars.collect(), fire_recall, pattern }
    }
}
