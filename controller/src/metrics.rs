//! Prometheus metrics. `docs/operating.md` lists them.

use hoistway_wire::{Expiry, Whose};
use prometheus::{
    Histogram, HistogramOpts, HistogramVec, IntCounter, IntCounterVec, IntGauge, IntGaugeVec, Opts,
    Registry, Result, TextEncoder, core::Collector,
};

const ANSWER_BUCKETS_S: [f64; 10] = [2.5, 5.0, 10.0, 15.0, 20.0, 30.0, 45.0, 60.0, 120.0, 300.0];
const DECISION_BUCKETS_S: [f64; 9] = [5e-5, 1e-4, 2.5e-4, 5e-4, 1e-3, 2.5e-3, 1e-2, 2.5e-2, 0.1];

#[derive(Clone, Debug)]
pub(crate) struct Metrics {
    registry: Registry,
    active: IntGauge,
    store_healthy: IntGauge,
    pub(crate) journal_dropped: IntCounter,
    pub(crate) refusals: IntCounter,
    certificates: IntGaugeVec,
    counters: [IntCounterVec; 5],
    gauges: [IntGaugeVec; 8],
    histograms: [HistogramVec; 2],
}

/// One group's share of them.
#[derive(Clone, Debug)]
pub(crate) struct GroupMetrics {
    pub(crate) hall_calls: IntCounter,
    pub(crate) reassignments: IntCounter,
    pub(crate) failures: IntCounter,
    pub(crate) destination_calls: IntCounter,
    pub(crate) promises_changed: IntCounter,
    pub(crate) destination_calls_open: IntGauge,
    pub(crate) hall_calls_lit: IntGauge,
    pub(crate) cars: IntGauge,
    pub(crate) cars_in_service: IntGauge,
    pub(crate) fire_recall: IntGauge,
    pub(crate) alerts: IntGauge,
    pub(crate) stuck_buttons: IntGauge,
    pub(crate) oldest_call: IntGauge,
    pub(crate) time_to_answer: Histogram,
    pub(crate) decision_time: Histogram,
}

impl Metrics {
    pub(crate) fn new() -> Result<Self> {
        let registry = Registry::new_custom(Some("hoistway".to_owned()), None)?;
        let by_group = &["group"];
        let counter =
            |name, help| add(&registry, IntCounterVec::new(Opts::new(name, help), by_group));
        let gauge = |name, help| add(&registry, IntGaugeVec::new(Opts::new(name, help), by_group));
        let histogram = |name, help, buckets: &[f64]| {
            add(
                &registry,
                HistogramVec::new(
                    HistogramOpts::new(name, help).buckets(buckets.to_vec()),
                    by_group,
                ),
            )
        };
        Ok(Self {
            active: add(&registry, IntGauge::new("active", "1 while dispatching, 0 on standby."))?,
            store_healthy: add(
                &registry,
                IntGauge::new("store_healthy", "1 while calls are being stored."),
            )?,
            journal_dropped: add(
                &registry,
                IntCounter::new(
                    "journal_dropped_total",
                    "Events that the journal's disk could not take.",
                ),
            )?,
            refusals: add(
                &registry,
                IntCounter::new("refusals_total", "Requests and connections that were refused."),
            )?,
            certificates: add(
                &registry,
                IntGaugeVec::new(
                    Opts::new("certificate_left_seconds", "Time until a certificate expires."),
                    &["certificate"],
                ),
            )?,
            counters: [
                counter("hall_calls_total", "Hall buttons lit by a press.")?,
                counter("reassignments_total", "Hall calls moved from one car to another.")?,
                counter("group_failures_total", "Restarts of a group after an internal error.")?,
                counter("destination_calls_total", "Destination calls placed, without retries.")?,
                counter(
                    "promises_changed_total",
                    "Destination calls that lost the car that they were told.",
                )?,
            ],
            gauges: [
                gauge(
                    "destination_calls_open",
                    "Destination calls whose car has yet to leave with them.",
                )?,
                gauge("hall_calls_lit", "Hall calls that wait for a car.")?,
                gauge("cars", "Cars in the building file.")?,
                gauge("cars_in_service", "Cars that can be given hall calls.")?,
                gauge("fire_recall", "1 while the group is in fire recall.")?,
                gauge("alerts", "Alerts that wait for an operator.")?,
                gauge("stuck_buttons", "Hall buttons that press themselves.")?,
                gauge(
                    "oldest_call_seconds",
                    "Building time for which the oldest call has waited.",
                )?,
            ],
            histograms: [
                histogram(
                    "time_to_answer_seconds",
                    "Building time for which a call waited for its car.",
                    &ANSWER_BUCKETS_S,
                )?,
                histogram(
                    "decision_duration_seconds",
                    "Wall time of one dispatch decision.",
                    &DECISION_BUCKETS_S,
                )?,
            ],
            registry,
        })
    }

    pub(crate) fn of_group(&self, name: &str) -> GroupMetrics {
        let [hall_calls, reassignments, failures, destination_calls, promises_changed] =
            self.counters.each_ref().map(|all| all.with_label_values(&[name]));
        let [
            destination_calls_open,
            hall_calls_lit,
            cars,
            cars_in_service,
            fire_recall,
            alerts,
            stuck_buttons,
            oldest_call,
        ] = self.gauges.each_ref().map(|all| all.with_label_values(&[name]));
        let [time_to_answer, decision_time] =
            self.histograms.each_ref().map(|all| all.with_label_values(&[name]));
        GroupMetrics {
            hall_calls,
            reassignments,
            failures,
            destination_calls,
            promises_changed,
            destination_calls_open,
            hall_calls_lit,
            cars,
            cars_in_service,
            fire_recall,
            alerts,
            stuck_buttons,
            oldest_call,
            time_to_answer,
            decision_time,
        }
    }

    /// A controller must not go on showing what it last saw of a group that it no longer runs.
    pub(crate) fn forget_group(&self, name: &str) {
        self.gauges.iter().for_each(|all| drop(all.remove_label_values(&[name])));
    }

    pub(crate) fn text(
        &self,
        is_active: bool,
        is_storing: bool,
        expiries: &[Expiry],
    ) -> Result<String> {
        for (whose, label) in
            [(Whose::Own, "own"), (Whose::Authority, "authority"), (Whose::Client, "client")]
        {
            match expiries.iter().find(|expiry| expiry.whose == whose) {
                Some(expiry) => {
                    self.certificates.with_label_values(&[label]).set(expiry.seconds_left())
                }
                None => drop(self.certificates.remove_label_values(&[label])),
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
