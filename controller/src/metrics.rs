//! Prometheus metrics. `docs/monitoring.md` lists them.

use hoistway_wire::{Expiry, Whose};
use prometheus::{
    Counter, Histogram, HistogramOpts, HistogramVec, IntCounter, IntCounterVec, IntGauge,
    IntGaugeVec, Opts, Registry, Result, TextEncoder, core::Collector,
};
use strum::IntoEnumIterator;

const ANSWER_BUCKETS_S: [f64; 10] = [2.5, 5.0, 10.0, 15.0, 20.0, 30.0, 45.0, 60.0, 120.0, 300.0];
const DECISION_BUCKETS_S: [f64; 9] = [5e-5, 1e-4, 2.5e-4, 5e-4, 1e-3, 2.5e-3, 1e-2, 2.5e-2, 0.1];

#[derive(Clone, Debug)]
pub(crate) struct Metrics {
    registry: Registry,
    active: IntGauge,
    store_healthy: IntGauge,
    pub(crate) journal_dropped: IntCounter,
    pub(crate) refusals: IntCounter,
    pub(crate) held_up_s: Counter,
    certificates: IntGaugeVec,
    by_group: ByGroup,
}

/// Declares the metrics that each group has, so that each is named in one place.
macro_rules! by_group {
    (
        counters { $($counter:ident = $counter_name:literal, $counter_help:literal;)+ }
        gauges { $($gauge:ident = $gauge_name:literal, $gauge_help:literal;)+ }
        histograms { $($histogram:ident = $histogram_name:literal, $histogram_help:literal, $buckets:ident;)+ }
    ) => {
        #[derive(Clone, Debug)]
        struct ByGroup {
            $($counter: IntCounterVec,)+
            $($gauge: IntGaugeVec,)+
            $($histogram: HistogramVec,)+
        }

        /// One group's share of them.
        #[derive(Clone, Debug)]
        pub(crate) struct GroupMetrics {
            $(pub(crate) $counter: IntCounter,)+
            $(pub(crate) $gauge: IntGauge,)+
            $(pub(crate) $histogram: Histogram,)+
        }

        impl ByGroup {
            fn new(registry: &Registry) -> Result<Self> {
                let labels = &["group"];
                Ok(Self {
                    $($counter: add(registry, IntCounterVec::new(Opts::new($counter_name, $counter_help), labels))?,)+
                    $($gauge: add(registry, IntGaugeVec::new(Opts::new($gauge_name, $gauge_help), labels))?,)+
                    $($histogram: {
                        let options = HistogramOpts::new($histogram_name, $histogram_help);
                        add(registry, HistogramVec::new(options.buckets($buckets.to_vec()), labels))?
                    },)+
                })
            }

            fn of(&self, group: &str) -> GroupMetrics {
                GroupMetrics {
                    $($counter: self.$counter.with_label_values(&[group]),)+
                    $($gauge: self.$gauge.with_label_values(&[group]),)+
                    $($histogram: self.$histogram.with_label_values(&[group]),)+
                }
            }

            fn remove_gauges(&self, group: &str) {
                $(drop(self.$gauge.remove_label_values(&[group]));)+
            }
        }
    };
}

by_group! {
    counters {
        hall_calls = "hall_calls_total", "Hall buttons lit by a press.";
        reassignments = "reassignments_total", "Hall calls moved from one car to another.";
        decisions_cut_short = "decisions_cut_short_total", "Decisions that got less effort because the controller was busy.";
        failures = "group_failures_total", "Restarts of a group after an internal error.";
        destination_calls = "destination_calls_total", "Destination calls placed, without retries.";
        promises_changed = "promises_changed_total", "Destination calls that lost the car that they were told.";
        priority_calls = "priority_calls_total", "Priority calls placed, at buttons and at keypads.";
        reservations = "reservations_total", "Reservations made, without retries.";
        reservations_cut_short = "reservations_cut_short_total", "Reservations that ended before their client released them.";
    }
    gauges {
        destination_calls_open = "destination_calls_open", "Destination calls whose car has yet to leave with them.";
        hall_calls_lit = "hall_calls_lit", "Hall calls that wait for a car.";
        cars = "cars", "Cars in the building file.";
        cars_in_service = "cars_in_service", "Cars that can be given hall calls, or that are watched as they serve them.";
        fire_recall = "fire_recall", "1 while the group is in fire recall.";
        locked_floors = "locked_floors", "Floors that are locked.";
        cars_ignoring_locks = "cars_ignoring_locks", "Cars that serve a locked floor, and cannot refuse its button.";
        cars_reserved = "cars_reserved", "Cars that a client has to itself.";
        reservations_waiting = "reservations_waiting", "Reservations that have no car yet.";
        alerts = "alerts", "Alerts that wait for an operator.";
        stuck_buttons = "stuck_buttons", "Hall buttons that press themselves.";
        oldest_call = "oldest_call_seconds", "Building time of the longest wait at a landing so far.";
        oldest_reservation = "oldest_reservation_seconds", "Building time of the longest wait for a reserved car so far.";
    }
    histograms {
        time_to_answer = "time_to_answer_seconds", "Building time for which a call's first caller may have waited for its car.", ANSWER_BUCKETS_S;
        decision_time = "decision_duration_seconds", "Wall time of one dispatch decision.", DECISION_BUCKETS_S;
    }
}

impl Metrics {
    pub(crate) fn new() -> Result<Self> {
        let registry = Registry::new_custom(Some("hoistway".to_owned()), None)?;
        let gauge = |name: &str, help: &str| add(&registry, IntGauge::new(name, help));
        let counter = |name: &str, help: &str| add(&registry, IntCounter::new(name, help));
        let dropped = "Events that the journal's disk could not take.";
        let held_up = "Time for which the controller was frozen or behind.";
        let left = Opts::new("certificate_left_seconds", "Time until a certificate expires.");
        Ok(Self {
            active: gauge("active", "1 while dispatching, 0 on standby.")?,
            store_healthy: gauge("store_healthy", "1 while calls are being stored.")?,
            journal_dropped: counter("journal_dropped_total", dropped)?,
            refusals: counter("refusals_total", "Requests and connections that were refused.")?,
            held_up_s: add(&registry, Counter::new("held_up_seconds_total", held_up))?,
            certificates: add(&registry, IntGaugeVec::new(left, &["certificate"]))?,
            by_group: ByGroup::new(&registry)?,
            registry,
        })
    }

    pub(crate) fn of_group(&self, name: &str) -> GroupMetrics {
        self.by_group.of(name)
    }

    /// A controller must not go on showing what it last saw of a group that it no longer runs.
    pub(crate) fn forget_group(&self, name: &str) {
        self.by_group.remove_gauges(name);
    }

    pub(crate) fn text(
        &self,
        is_active: bool,
        is_storing: bool,
        expiries: &[Expiry],
    ) -> Result<String> {
        for whose in Whose::iter() {
            let label: [&str; 1] = [whose.into()];
            match expiries.iter().find(|expiry| expiry.whose == whose) {
                Some(expiry) => {
                    self.certificates.with_label_values(&label).set(expiry.seconds_left())
                }
                None => drop(self.certificates.remove_label_values(&label)),
            }
        }
        self.active.set(is_active.into());
        self.store_healthy.set(is_storing.into());
        TextEncoder::new().encode_to_string(&self.registry.gather())
    }
}

fn add<C: Collector + Clone + 'static>(registry: &Registry, metric: Result<C>) -> Result<C> {
    let metric = metric?;
    registry.register(Box::new(metric.clone())).map(|()| metric)
}
