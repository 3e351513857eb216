//! The figures of some reports, as tables.

use hoistway_model::Building;
use hoistway_passengers::{Operation, Queue, Report};

use super::Page;

type Cell = fn(&Report, &Operation) -> Option<String>;

const COLUMNS: [(&str, Cell); 9] = [
    ("Mean wait, s", |report, _| tenths(Some(report.wait_s?.mean))),
    ("95% wait within, s", |report, _| tenths(Some(report.wait_s?.p95))),
    ("Longest wait, s", |report, _| tenths(Some(report.wait_s?.max))),
    ("Mean journey, s", |report, _| tenths(Some(report.journey_s?.mean))),
    ("Carried in five minutes", |_, cars| tenths(cars.handling_capacity_per_5_min)),
    ("Interval, s", |_, cars| tenths(cars.interval_s)),
    ("Round trip, s", |_, cars| tenths(cars.round_trip_s)),
    ("Lobby load", |_, cars| {
        Some(format!("{:.1} ({:.0}%)", cars.lobby_load_people?, cars.lobby_load_percent?))
    }),
    ("Energy of a run, kWh", |_, cars| tenths(Some(cars.energy_per_run_kwh))),
];

/// A row of figures for each named report, and then the queues of them all.
pub(crate) fn write(page: &mut Page, building: &Building, reports: &[(String, Report)]) {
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
    let queues = Vec::from_iter(metered.map(|(name, _, cars)| (name.as_str(), &cars.queues[..])));
    if queues.iter().any(|it| !it.1.is_empty()) {
        page.subheading("The queue at each landing, in people");
        page.table(&queue_table(building, &queues), None);
    }
}

/// A row for each floor to which anyone came, from the top down.
fn queue_table(building: &Building, queues: &[(&str, &[Queue])]) -> Vec<Vec<String>> {
    let titles =
        queues.iter().flat_map(|(name, _)| [format!("Mean, {name}"), format!("Longest, {name}")]);
    let header = ["Floor".to_owned()].into_iter().chain(titles).collect();
    let row = |label: &str| {
        let found = queues.iter().map(|it| it.1.iter().find(|queue| queue.floor == label));
        let numbers = found.clone().map(|queue| queue.map_or((0.0, 0), |it| (it.mean, it.max)));
        let cells = numbers.flat_map(|(mean, max)| [format!("{mean:.1}"), max.to_string()]);
        found.flatten().next().map(|_| [label.to_owned()].into_iter().chain(cells).collect())
    };
    let rows = building.landings().rev().filter_map(|floor| row(building.label(floor)));
    [header].into_iter().chain(rows).collect()
}

fn tenths(value: Option<f64>) -> Option<String> {
    value.map(|value| format!("{value:.1}"))
}
