//! A group's status, as the API shows it.

use hoistway_dispatch::Pattern;
use hoistway_group::{Availability, CallStatus};
use hoistway_model::Time;
use hoistway_proto::v1::{self, TrafficPattern};
use hoistway_store::{Alert, AlertKind};
use hoistway_wire::encode;

use super::{GroupTask, keypads, reservations};

impl GroupTask {
    /// The whole group.
    pub(crate) fn describe(&self, now: Time) -> v1::Group {
        v1::Group {
            building: Some(encode::building(self.group.building())),
            dispatcher: self.dispatcher.to_string(),
            epoch: self.context.setup.epoch,
            store_fault: self.context.store.with(|store, _| store.fault().map(str::to_owned)),
            alerts: self.alerts.iter().map(alert).collect(),
            stuck_buttons: self.group.stuck_buttons().map(encode::hall_call).collect(),
            ..self.view(now)
        }
    }

    /// Only the parts that can change.
    pub(super) fn view(&self, now: Time) -> v1::Group {
        let building = self.group.building();
        let mut status = self.group.status(now);
        status.hall_calls.sort_by_key(|lit| lit.call);
        status.destination_calls.sort_by_key(|open| open.id);
        let lit_call = |lit: &CallStatus| v1::LitCall {
            id: lit.id.0,
            call: Some(encode::hall_call(lit.call)),
            lit_time_s: now.0 - lit.age_s,
            car: lit.car.map(|car| building.car(car).id.clone()),
            arrival_time_s: lit.arrival_s.map(|arrival_s| now.0 + arrival_s),
            priority: lit.is_priority,
        };
        let cars = building.car_ids().zip(&status.cars).map(|(id, car)| v1::CarStatus {
            id: building.car(id).id.clone(),
            connected: car.connected,
            in_group: car.in_group,
            availability: availability(car.availability, status.fire_recall).into(),
            state: Some(encode::car_state(&car.state)),
            passenger_url: self.links.passenger_url(id).to_owned(),
            abilities: car.abilities.map(encode::abilities),
        });
        v1::Group {
            clock: Some(v1::Clock { time_s: now.0, time_scale: self.context.setup.time_scale }),
            hall_calls: status.hall_calls.iter().map(lit_call).collect(),
            destination_calls: status
                .destination_calls
                .iter()
                .map(|it| keypads::status(it, building, now))
                .collect(),
            cars: cars.collect(),
            fire_recall: status.fire_recall,
            reservations: self
                .group
                .reservations()
                .map(|it| reservations::status(it, building))
                .collect(),
            locked_floors: encode::floors(self.group.locked_floors()),
            traffic: traffic(status.pattern).into(),
            ..v1::Group::default()
        }
    }
}

fn availability(availability: Availability, fire_recall: bool) -> v1::Availability {
    match availability {
        Availability::Available if fire_recall => v1::Availability::FireRecall,
        Availability::Available => v1::Availability::Available,
        Availability::Disconnected => v1::Availability::Disconnected,
        Availability::OutOfGroup => v1::Availability::OutOfGroup,
        Availability::Faulted => v1::Availability::Faulted,
        Availability::NotAccepting => v1::Availability::NotAccepting,
        Availability::Stuck => v1::Availability::Stuck,
        Availability::Reserved => v1::Availability::Reserved,
    }
}

pub(super) fn alert(alert: &Alert) -> v1::Alert {
    let kind = match alert.kind {
        AlertKind::RecordDamaged => v1::AlertKind::RecordDamaged,
        AlertKind::WritesLost => v1::AlertKind::WritesLost,
        AlertKind::GroupLeftBehind => v1::AlertKind::GroupLeftBehind,
        AlertKind::BuildingChanged => v1::AlertKind::BuildingChanged,
        AlertKind::Unknown => v1::AlertKind::Unspecified,
    };
    v1::Alert { kind: kind.into(), message: alert.message.clone() }
}

fn traffic(pattern: Pattern) -> TrafficPattern {
    match pattern {
        Pattern::Light => TrafficPattern::Light,
        Pattern::UpPeak => TrafficPattern::UpPeak,
        Pattern::DownPeak => TrafficPattern::DownPeak,
        Pattern::TwoWay => TrafficPattern::TwoWay,
        Pattern::Interfloor => TrafficPattern::Interfloor,
    }
}
