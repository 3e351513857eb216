//! The hall calls of a car that cannot give one back.
//!
//! The group plans such a car's calls as freely as any other's. But it *withholds* each until the car
//! needs it. The call is then *latched*: the car will stop for it, whatever becomes of its button.

use hoistway_dispatch::CarView;
use hoistway_model::{
    CallId, CallRow, CarSpec, CarState, Direction, HallCall, Level, Revision, Time,
};

use super::{deadline, member::Member, news::has_passed};
use crate::context::Context;

/// A call is given this long before the car needs it, besides the car's own delay.
const MARGIN_S: f64 = 0.3;
/// One that falls due within this time is given now, so that no estimate can creep up on its deadline.
const SOONEST_WAKE_S: f64 = 0.1;
/// The state that a deadline comes from is as late as the call will be.
const DELAYS_ALLOWED: f64 = 2.0;
/// The share of a long delay that is still allowed for after the next assignment.
const DELAY_REMEMBERED: f64 = 0.9;
/// A longer delay is a fault, and says nothing of the next.
const LONGEST_DELAY_S: f64 = 4.0;

#[derive(Clone, Copy, Debug)]
struct Latch {
    id: CallId,
    call: HallCall,
    /// Whether the call stays with this car. It does until the car goes by.
    is_binding: bool,
}

#[derive(Debug)]
pub(crate) struct Latches {
    latched: Vec<Latch>,
    /// The calls that are planned for the car, and that it has not been given.
    pub(crate) withheld: CallRow,
    /// When it needs the first of those.
    pub(super) next_due: Time,
    /// A busy button to send it to, in place of parking it, if it still has nothing else to do.
    pub(crate) parking_call: Option<HallCall>,
    pub(super) delay: Delay,
    /// When its position last changed in its present flight.
    moved_at: Option<Time>,
}

/// How long a car takes to report an assignment, at the worst of late.
#[derive(Debug)]
pub(super) struct Delay {
    unreported: Option<(Revision, Time)>,
    worst_s: f64,
}

impl Delay {
    pub(super) fn send(&mut self, revision: Revision, now: Time) {
        self.unreported.get_or_insert((revision, now));
    }

    /// What it was sent while it had no stream says nothing of its delay.
    pub(super) fn reconnect(&mut self) {
        self.unreported = None;
    }

    fn hear(&mut self, revision: Revision, now: Time) {
        if let Some((_, sent)) = self.unreported.take_if(|it| it.0 <= revision) {
            self.worst_s = (now - sent).min(LONGEST_DELAY_S).max(DELAY_REMEMBERED * self.worst_s);
        }
    }
}

impl Latches {
    pub(super) fn new() -> Self {
        Self {
            latched: Vec::new(),
            withheld: CallRow::default(),
            next_due: Time::NEVER,
            parking_call: None,
            delay: Delay { unreported: None, worst_s: 0.0 },
            moved_at: None,
        }
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (CallId, HallCall)> + Clone {
        self.latched.iter().map(|latch| (latch.id, latch.call))
    }

    pub(crate) fn row(&self) -> CallRow {
        self.latched.iter().map(|latch| latch.call).collect()
    }

    /// Whether this lighting must stay with the car.
    pub(crate) fn binds(&self, id: CallId) -> bool {
        self.latched.iter().any(|latch| latch.id == id && latch.is_binding)
    }

    /// Whether the car is on its way to stop at this button.
    pub(super) fn is_coming_to(&self, call: HallCall) -> bool {
        self.latched.iter().any(|latch| latch.call == call && latch.is_binding)
    }

    /// Takes in the car's next state. Says whether it has gone by one of its calls.
    pub(super) fn observe(
        &mut self,
        spec: &CarSpec,
        old: &CarState,
        new: &CarState,
        now: Time,
    ) -> bool {
        self.delay.hear(new.revision, now);
        if new.travelling().is_none() || new.travelling() != old.travelling() {
            self.moved_at = None;
        } else if new.position != old.position {
            self.moved_at = Some(now);
        }
        self.latched.retain(|latch| !new.answered.contains(&latch.id));
        let is_passed = |call| has_passed(spec, old, new, call);
        let mut has_news = self.withheld.iter().any(is_passed);
        for latch in self.latched.iter_mut().filter(|latch| is_passed(latch.call)) {
            has_news |= std::mem::take(&mut latch.is_binding);
        }
        has_news
    }

    /// Lets other cars have the calls that it is moving away from, and says whether there are any. That
    /// is for a car whose riders may be taking it any distance.
    pub(super) fn free_those_behind(&mut self, spec: &CarSpec, state: &CarState) -> bool {
        let Some(way) = state.travelling() else { return false };
        let is_behind = |latch: &&mut Latch| {
            state.level().is_beyond(spec.openings.level_for(latch.call.landing), way)
        };
        let behind = self.latched.iter_mut().filter(is_behind);
        behind.fold(false, |any, latch| any | std::mem::take(&mut latch.is_binding))
    }

    /// When the car would have to brake for this level, going by its position alone. That holds for a car
    /// that is quicker than the building file says, too.
    fn brakes_at(&self, spec: &CarSpec, state: &CarState, level: Level) -> Time {
        let (floor_s, lost_s) = spec.cruise_s();
        let left_s = (f64::from(level.0) - state.position).abs() * floor_s;
        self.moved_at.map_or(Time::NEVER, |at| at + (left_s - lost_s.max(floor_s) / 2.0))
    }
}

/// Gives the car those of the `planned` calls that are due, or else the call that it is parked or tried with.
pub(super) fn update(
    car: &mut Member,
    planned: impl Iterator<Item = (CallId, HallCall)> + Clone,
    trial_call: Option<(CallId, HallCall)>,
    cx: &mut Context,
) {
    if !car.keeps_calls() && car.can_park() {
        car.latches.latched.clear();
        (car.latches.withheld, car.latches.next_due) = (CallRow::default(), Time::NEVER);
        return;
    }
    let (keeps_calls, is_tried) = (car.keeps_calls(), car.watchdog.trial().is_some());
    // A car that is out of service may have dropped its calls, and must not be given them again.
    let keeps_all = cx.mode.moves_cars() && (car.is_available() || is_tried);
    car.latches.latched.retain_mut(|latch| {
        let same = planned.clone().find(|it| it.1 == latch.call);
        latch.id = same.map_or(latch.id, |it| it.0);
        if same.is_some() { keeps_calls } else { keeps_all }
    });
    let has_work = planned.clone().next().is_some()
        || !car.latches.latched.is_empty()
        || !car.bound_for().is_empty();
    if let Some(call) =
        car.latches.parking_call.take().filter(|_| keeps_all && !is_tried && !has_work)
    {
        car.latches.latched.push(Latch { id: cx.ids.next(), call, is_binding: false });
    }
    if let Some((id, call)) = trial_call {
        let spec = cx.building.car(car.id);
        car.watchdog.try_at(spec.openings.level_for(call.landing), spec, &car.track.state, cx.now);
        car.latches.latched.push(Latch { id, call, is_binding: false });
    }
    latch_those_due(car, planned.filter(|_| keeps_calls), cx.now);
}

fn latch_those_due(
    car: &mut Member,
    planned: impl Iterator<Item = (CallId, HallCall)> + Clone,
    now: Time,
) {
    loop {
        car.latches.withheld =
            planned.clone().map(|it| it.1).collect::<CallRow>() - car.latches.row();
        let due = next_due(car, now);
        car.latches.next_due = due.map_or(Time::NEVER, |due| due.1);
        let due = due.filter(|due| due.1 <= now + SOONEST_WAKE_S);
        let Some((id, call)) = due.and_then(|due| planned.clone().find(|it| it.1 == due.0)) else {
            return;
        };
        car.latches.latched.push(Latch { id, call, is_binding: true });
    }
}

/// The next call to give the car, and when. A full car would go by, except where riders leave.
fn next_due(car: &mut Member, now: Time) -> Option<(HallCall, Time)> {
    if car.latches.withheld.is_empty() || !car.is_working() {
        return None;
    }
    car.reckon(now);
    let (spec, state, latches) = (car.spec(), car.state(), &car.latches);
    let has_room = |call: &HallCall| !state.full || state.car_calls.contains(call.landing);
    let view = CarView { car_calls: car.bound_for(), ..car.view(now) };
    let deadline = deadline::next(spec, &view, latches.withheld.iter().filter(has_room).collect())?;
    let brakes_at =
        deadline.brakes_for.map_or(Time::NEVER, |it| latches.brakes_at(spec, state, it));
    let lead_s = MARGIN_S + DELAYS_ALLOWED * latches.delay.worst_s;
    Some((deadline.call, brakes_at.min(now + deadline.in_s) + -lead_s))
}

/// The button to send a stuck car to, of those at which people wait: the nearest that makes it move. If
/// they all wait where it stands, it is one at the next landing.
pub(crate) fn trial_call(
    car: &Member,
    waiting: impl Iterator<Item = HallCall>,
) -> Option<HallCall> {
    let (spec, here) = (car.spec(), car.state().next_level);
    let away = |call: &HallCall| spec.openings.level_for(call.landing).distance(here);
    let waiting = Vec::from_iter(waiting.filter(|&call| spec.can_answer(call)));
    let next_landing = |way: Direction| {
        let level = spec.openings.levels().next(here, way).filter(|_| !waiting.is_empty())?;
        Some(HallCall::new(spec.openings.front(level), way.reverse()))
    };
    let elsewhere = waiting.iter().copied().filter(|call| away(call) > 0).min_by_key(away);
    elsewhere.or_else(|| Direction::BOTH.into_iter().find_map(next_landing))
}

#[cfg(test)]
mod tests;
