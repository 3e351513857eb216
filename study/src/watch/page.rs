//! The findings as a page.

use std::io;

use super::{Findings, Hour, words::NAMES};
use crate::{
    Estimate,
    page::{Page, Preface, terms},
    plot::{Chart, Series},
};

const METHOD: &str = "Nobody times a passenger, so who travelled is estimated from the buttons and the cars' stops. Those people are then played through Hoistway's simulator, in cars with the times that were measured.";
const HOW_TO_READ: &str = "The mean wait of those who left in each hour, over all the days. An upright bar is the uncertainty.";

impl Findings {
    /// The page.
    pub fn html(&self, preface: &Preface) -> io::Result<String> {
        let mut page =
            Page::open("Waits now and with Hoistway", &self.building, &self.conclusion(), preface);
        page.heading("Waits");
        page.paragraph(METHOD);
        page.table(&self.waits_table(), Some(1));
        page.heading("Through the day");
        if self.hours.len() > 1 {
            page.chart("Waits by the hour", HOW_TO_READ, &self.hours_chart())?;
        }
        page.table(&self.hours_table(), None);
        page.heading("The cars' times");
        for times in &self.times {
            page.paragraph(&times.verdict());
            if !times.differences.is_empty() {
                page.table(&times.table(), None);
                page.paragraph("Give these cars these lines in the building file:");
                page.code(&times.lines());
            }
        }
        Ok(page.close(&[terms::WATCHING]))
    }

    fn hours_chart(&self) -> Chart {
        let waits: [fn(&Hour) -> Estimate; 3] =
            [|it| it.now_s, |it| it.gateway_s, |it| it.protocol_s];
        // Each line is moved aside a little, so that no bar hides another.
        let lines = NAMES.into_iter().zip(waits).zip([0.4, 0.5, 0.6]);
        let series = Vec::from_iter(lines.map(|((name, wait), aside)| {
            let points = self.hours.iter().map(|it| (it.hour as f64 + aside, wait(it)));
            Series { name: name.to_owned(), ..Series::measured(points) }
        }));
        Chart { from_zero: true, ..Chart::new("Hour of the day", "Wait, s", series) }
    }
}
