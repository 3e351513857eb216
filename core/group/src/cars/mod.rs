//! The cars: what each says, what the group makes of that, and what each is told.

mod availability;
mod course;
mod deadline;
mod keep;
mod latches;
mod link;
mod load;
mod member;
mod news;
mod orders;
mod repeats;
mod requests;
mod stopwatch;
mod track;
mod visit;
mod watchdog;
mod words;

use std::ops::{Index, IndexMut};

use hoistway_journal::CarNote;
use hoistway_model::{Assignment, CallId, CarId, CarSet, HallCall, Revision, Time};
use hoistway_store::SavedCar;

pub use self::{
    availability::Availability,
    member::{Member, Resume},
};
pub(crate) use self::{
    keep::Keep,
    latches::trial_call,
    member::Reserved,
    news::has_passed_full,
    orders::Duties,
    track::Track,
    visit::Visit,
    words::{why_kept, why_unavailable},
};
use crate::{
    GroupSetup, HEARTBEAT_S, Output,
    context::{Change, Context, GroupMode},
};

/// How long cars get to join a controller that has started or thawed, in wall time.
const REJOIN_WALL_S: f64 = 3.0;

#[derive(Debug)]
pub(crate) struct Cars {
    members: Vec<Member>,
    /// The cars in service, as of the latest assignments.
    pub(crate) available: CarSet,
    /// The latest revision number. The epoch is kept for each car.
    pub(crate) revision_number: u64,
    /// Cars that were out of the group, and that the building lacks. They are out again if they come back.
    gone: Vec<SavedCar>,
}

impl Cars {
    pub(crate) fn new(cx: &Context) -> Self {
        let revision = Revision { epoch: cx.setup.epoch, number: cx.setup.first_id };
        let member = |id| Member::new(id, revision, cx);
        Self {
            members: cx.building.car_ids().map(member).collect(),
            available: CarSet::default(),
            revision_number: revision.number,
            gone: Vec::new(),
        }
    }

    pub(crate) fn iter(&self) -> std::slice::Iter<'_, Member> {
        self.members.iter()
    }

    pub(crate) fn iter_mut(&mut self) -> impl Iterator<Item = &mut Member> {
        self.members.iter_mut()
    }

    /// The cars that pass a test.
    pub(crate) fn such_that(&self, test: impl Fn(&Member) -> bool) -> CarSet {
        self.iter().filter(|car| test(car)).map(|car| car.id).collect()
    }

    /// Whether some are watched, and no other is connected.
    pub(crate) fn are_only_watched(&self) -> bool {
        self.iter().any(Member::is_watched)
            && self.iter().all(|car| car.is_watched() || !car.is_connected())
    }

    /// After a restart or a freeze, the cars need a moment to join again.
    pub(crate) fn is_awaited(&self, car: CarId, now: Time) -> bool {
        self[car].link.is_awaited(now) && self[car].is_in_group()
    }

    /// What each car is doing, or why it cannot come to this button.
    pub(crate) fn doings(&self, call: HallCall) -> Vec<CarNote> {
        self.iter().map(|car| CarNote(car.spec().id.clone(), words::doing(car, call))).collect()
    }

    pub(crate) fn next_wake(&self, setup: &GroupSetup) -> Time {
        let wake = |car: &Member| {
            car.link.silent_at(setup).min(car.watchdog.next_wake()).min(car.latches.next_due)
        };
        self.iter().map(wake).fold(Time::NEVER, Time::min)
    }

    /// A car that has fallen silent is gone, one that is overdue is tried or found stuck, and one that
    /// keeps its calls may need the next.
    pub(crate) fn advance(&mut self, cx: &mut Context) {
        for car in &mut self.members {
            if car.link.silent_at(&cx.setup) <= cx.now {
                car.link.disconnect();
                cx.changed(Change::Service);
            } else if car.watchdog.next_wake() <= cx.now {
                car.wake_watchdog(cx);
                cx.changed(Change::Service);
            }
            cx.changed_if(car.latches.next_due <= cx.now, Change::Orders);
        }
    }

    /// This time counts neither as a car's silence nor as its lack of progress.
    pub(crate) fn allow_for_pause(&mut self, pause_s: f64, cx: &Context) {
        let (began, has_missed_a_heartbeat) =
            (cx.now + -pause_s, pause_s >= HEARTBEAT_S * cx.setup.time_scale);
        for car in &mut self.members {
            car.link.postpone(pause_s);
            car.watchdog.postpone(pause_s);
            if has_missed_a_heartbeat && (car.is_connected() || car.link.is_awaited(began)) {
                car.link.absence = began..rejoin_by(cx);
            }
        }
    }

    /// Sends the car its assignment, if that has changed.
    pub(crate) fn assign(
        &mut self,
        id: CarId,
        duties: Duties<impl Iterator<Item = (CallId, HallCall)> + Clone>,
        cx: &mut Context,
    ) {
        let car = &mut self.members[id.index()];
        // If they were only kept back, the car would set off as a mechanic switched it to normal.
        let is_barred = !car.state().mode.allows_car_calls() || !car.takes_car_calls();
        cx.changed_if(is_barred && car.requests.clear(), Change::Record);
        let has_new_holds = car.orders.hold(duties.door_holds, duties.order);
        latches::update(car, duties.hall_calls.clone(), duties.trial_call, cx);
        let holds_calls =
            duties.hall_calls.clone().next().is_some() || !car.latches.row().is_empty();
        car.expect_progress(holds_calls, cx.mode.moves_cars(), cx.now);
        car.orders.parks_at.take_if(|_| duties.has_pickups);
        let awaited_at = duties.awaited_at.filter(|_| !holds_calls && car.bound_for().is_empty());
        let (trial, awaited_at) =
            (car.watchdog.trial(), awaited_at.map(|it| car.spec().openings.level_for(it)));
        let run_to = match car.availability() {
            _ if !cx.mode.moves_cars() || duties.has_extra_call || !car.can_park() => None,
            Availability::Available => trial.or(awaited_at).or(car.orders.parks_at),
            Availability::Reserved if duties.order.is_none() => trial.or(awaited_at),
            Availability::Stuck => trial,
            _ => None,
        };
        let suspends_fallback = car.link.abilities.suspends_fallback;
        let fire_recall = suspends_fallback && cx.mode == GroupMode::FireRecall;
        let out_of_group = suspends_fallback && !car.is_in_group();
        let keeps_calls = car.keeps_calls();
        let hall_calls = duties.hall_calls.filter(|_| !keeps_calls).chain(car.latches.iter());
        let sent = &mut car.orders.sent;
        if !has_new_holds
            && (sent.run_to, sent.locked) == (run_to, duties.locked)
            && (sent.fire_recall, sent.out_of_group) == (fire_recall, out_of_group)
            && sent.car_calls == car.requests.0
            && sent.hall_calls.iter().copied().eq(hall_calls.clone())
        {
            return;
        }
        self.revision_number = self.revision_number.wrapping_add(1);
        *sent = Assignment {
            revision: Revision { number: self.revision_number, ..sent.revision },
            hall_calls: hall_calls.collect(),
            car_calls: car.requests.0.clone(),
            run_to,
            door_holds: duties.door_holds,
            locked: duties.locked,
            reservation: duties.order.map(|order| order.0),
            fire_recall,
            out_of_group,
        };
        car.latches.delay.send(sent.revision, cx.now);
        cx.put_out(Output::Assign(id, sent.clone()));
    }

    pub(crate) fn save(&self, cx: &Context) -> Vec<SavedCar> {
        let saved = |car: &Member| SavedCar {
            id: cx.name(car.id),
            in_group: car.is_in_group(),
            floor: car.level_label().to_owned(),
            car_calls: car.state().car_calls.iter().map(|to| cx.label(to)).collect(),
            requested_car_calls: car.requests.0.iter().map(|it| (it.0.0, cx.label(it.1))).collect(),
            is_unmatched: false,
            has_reported: car.link.has_ever_reported(),
        };
        self.iter().map(saved).chain(self.gone.iter().cloned()).collect()
    }

    /// Takes up what was stored of each car, and begins the wait for them. Says what no longer applies.
    pub(crate) fn restore(&mut self, saved: &[SavedCar], cx: &mut Context) -> Vec<String> {
        let unheard = self.iter_mut().filter(|car| !car.link.has_ever_reported());
        unheard.for_each(|car| car.link.absence = cx.now..rejoin_by(cx));
        let gone =
            saved.iter().filter(|car| !car.in_group && cx.building.car_named(&car.id).is_err());
        let kept = |car: &SavedCar| SavedCar {
            id: car.id.clone(),
            is_unmatched: true,
            ..SavedCar::default()
        };
        self.gone = gone.clone().map(kept).collect();
        let why = "the building no longer has it, and it stays out if it comes back";
        let news = gone.filter(|car| !car.is_unmatched);
        let tell = |car: &SavedCar| format!("car {:?}, which was out of the group: {why}", car.id);
        let mut dropped = Vec::from_iter(news.map(tell));
        for saved in saved {
            let Ok(id) = cx.building.car_named(&saved.id) else { continue };
            let (spec, car) = (cx.building.car(id), &mut self[id]);
            let mut served = |label: &String| {
                let landing =
                    cx.building.landing(label).ok().filter(|&at| spec.serves.contains(at));
                dropped.extend(landing.is_none().then(|| {
                    format!(
                        "the car call to {label:?}: car {:?} no longer serves that floor",
                        spec.id
                    )
                }));
                landing
            };
            car.in_group = saved.in_group;
            if !car.link.has_ever_reported() {
                let level = cx
                    .building
                    .landing(&saved.floor)
                    .map_or(spec.home, |it| cx.building.level_of(it));
                car.track = Track::new(level, cx.now);
                car.track.state.car_calls =
                    saved.car_calls.iter().filter_map(&mut served).collect();
            }
            let requests = saved.requested_car_calls.iter();
            car.requests.0 =
                requests.filter_map(|(id, to)| Some((CallId(*id), served(to)?))).collect();
            car.requests.0.iter().for_each(|request| cx.ids.reserve(request.0));
        }
        dropped
    }
}

fn rejoin_by(cx: &Context) -> Time {
    cx.now + REJOIN_WALL_S * cx.setup.time_scale
}

impl Index<CarId> for Cars {
    type Output = Member;

    fn index(&self, car: CarId) -> &Member {
        &self.members[car.index()]
    }
}

impl IndexMut<CarId> for Cars {
    fn index_mut(&mut self, car: CarId) -> &mut Member {
        &mut self.members[car.index()]
    }
}

#[cfg(test)]
mod tests;
