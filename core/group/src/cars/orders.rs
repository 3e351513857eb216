//! What a car is to do, and what it was last told.

use hoistway_model::{
    Assignment, CallId, CallRow, HallCall, Landing, LandingSet, Level, Order, Revision, Time,
};

/// What the other parts of the group want of one car.
pub(crate) struct Duties<HallCalls> {
    /// Its buttons, its extra call and its pickups.
    pub(crate) hall_calls: HallCalls,
    pub(crate) has_extra_call: bool,
    pub(crate) has_pickups: bool,
    /// A call with which it can show that it is no longer stuck.
    pub(crate) trial_call: Option<(CallId, HallCall)>,
    /// Where a party will want it, if it cannot be sent their call yet.
    pub(crate) awaited_at: Option<Landing>,
    pub(crate) door_holds: CallRow,
    pub(crate) locked: LandingSet,
    /// With the end of its lease.
    pub(crate) order: Option<(Order, Time)>,
}

#[derive(Debug)]
pub(crate) struct Orders {
    pub(super) sent: Assignment,
    /// When the lease in that ends, unless the car must be told that afresh.
    pub(super) lease_end: Option<Time>,
    /// Where the dispatcher would have it wait.
    pub(crate) parks_at: Option<Level>,
}

impl Orders {
    pub(super) fn new(revision: Revision) -> Self {
        let sent = Assignment { revision, ..Assignment::default() };
        Self { sent, lease_end: None, parks_at: None }
    }

    /// Raises its epoch if the car holds a revision that we never sent, and says whether it did. A car
    /// that comes from a test rig, or from a controller with a wrong clock, would otherwise ignore us.
    pub(super) fn outrank(&mut self, held: Revision) -> bool {
        let ours = &mut self.sent.revision;
        let raised = held.epoch.checked_add(1).filter(|_| held > *ours);
        ours.epoch = raised.unwrap_or(ours.epoch);
        raised.is_some()
    }

    /// Takes over the reasons for which the car may stand open, and says whether they have changed.
    /// The time that is left of a lease is no change.
    pub(super) fn hold(&mut self, door_holds: CallRow, order: Option<(Order, Time)>) -> bool {
        let (order, lease_end) = order.unzip();
        let id = |order: Option<Order>| order.map(|it| it.id);
        let is_new = id(order) != id(self.sent.reservation) || lease_end != self.lease_end;
        if is_new {
            (self.sent.reservation, self.lease_end) = (order, lease_end);
        }
        std::mem::replace(&mut self.sent.door_holds, door_holds) != door_holds || is_new
    }
}
