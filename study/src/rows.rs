//! One CSV row for each passenger.

use std::io;

use hoistway_model::Building;
use hoistway_passengers::inert_cell;

use crate::Trials;

const HEADER: [&str; 8] =
    ["run", "time_s", "origin", "destination", "car", "wait_s", "wait_to_board_s", "journey_s"];

impl Trials {
    /// Writes every passenger of every run. What never happened is an empty cell.
    pub fn write_passengers(&self, out: impl io::Write, building: &Building) -> io::Result<()> {
        let seconds = |value: Option<f64>| value.map(|s| format!("{s:.3}")).unwrap_or_default();
        let mut out = csv::Writer::from_writer(out);
        out.write_record(HEADER)?;
        for (trial, run) in self.0.iter().zip(1..) {
            for outcome in &trial.run.outcomes {
                out.write_record([
                    run.to_string().as_str(),
                    &outcome.trip().at.0.to_string(),
                    &inert_cell(building.label(outcome.trip().origin)),
                    &inert_cell(building.label(outcome.trip().destination)),
                    &inert_cell(outcome.car().map_or("", |car| &building.car(car).id)),
                    &seconds(outcome.wait_s()),
                    &seconds(outcome.wait_to_board_s()),
                    &seconds(outcome.journey_s()),
                ])?;
            }
        }
        out.flush()
    }
}
