//! The figures of some reports, as tables.

use hoistway_passengers::{Operation, Queue, Report};

use super::Page;

type Cell = fn(&Report, &Operation) -> Option<String>;

const COLUMNS: [(&str, Cell); 9] = [
    ("Mean wait, s", |report, _| tenths((report.boarded > 0).then_some(report.wait_s.mean))),
    ("95% wait within, s", |report, _| tenths((report.boarded > 0).then_some(report.wait_s.p95))),
    ("Longest wait, s", |report, _| tenths((report.boarded > 0).then_some(report.wait_s.max))),
    ("Mean journey, s", |report, _| {
        tenths((report.delivered > 0).then_some(report.journey_s.mean))
    }),
    ("Carried in five minutes", |_, cars| tenths(cars.handling_capacity_per_5_min)),
    ("Interval, s", |_, cars| tenths(cars.interval_s)),
    ("Round trip, s", |_, cars| tenths(cars.round_trip_s)),
    ("Lobby load", |_, cars| {
        Some(format!("{:.1} ({:.0}%)", cars.lobby_load_people?, cars.lobby_load_percent?))
    }),
    ("Energy, kWh", |_, cars| tenths(Some(cars.energy_kwh))),
];

/// A row of figures for each named report, and then the queues of them all.
pub(crate) fn write(page: &mut Page, reports: &[(String, Report)]) {
    let metered = reports
        .iter()
        .filter_map(|(name, report)| Some((name, report, report.operation.as_ref()?)));
    let header = ["Traffic"].into_iter().chain(COLUMNS.map(|it| it.0)).map(str::to_owned).collect();
    let rows = metered.clone().map(|(name, report, cars)| {
        let cells = COLUMNS.map(|(_, cell)| cell(report, cars).unwrap_or_else(|| "-".to_owned()));
        [name.clone()].into_iter().chain(cells).collect()
    });
    page.table(&Vec::from_iter([header].into_iter().chain(rows)), None);
    if let Some((_, _, cars)) = metered.clone().next() {
        page.paragraph(&format!("The energy is that of all the cars. {}", cars.energy));
    }
    for (name, _, cars) in metered.filter(|it| !it.2.queues.is_empty()) {
        let words = |Queue { floor, mean, max }: &Queue| format!("{floor}: {mean:.1} ({max})");
        let queues = Vec::from_iter(cars.queues.iter().map(words)).join(" · ");
        page.paragraph(&format!(
            "The mean queue at each floor, and the longest in brackets, in {name}. {queues}"
        ));
    }
}

fn tenths(value: Option<f64>) -> Option<String> {
    value.map(|value| format!("{value:.1}"))
}
