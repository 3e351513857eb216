//! A comparison as one HTML page that needs no other file and runs no script.

use std::io;

use hoistway_model::Time;
use hoistway_passengers::Outcome;
use hoistway_simulator::{Event, observe};
use html_escape::encode_text;

use super::{Comparison, Row};
use crate::{
    plot::{self, Chart, Series},
    study::Study,
};

const WIDTH: u32 = 1040;
const LONGEST_WAIT_SHOWN_S: u32 = 90;
/// More than this of the cars' travel would be a tangle.
const TRAVEL_SHOWN_S: f64 = 600.0;
const STYLE: &str = include_str!("page.css");

impl Comparison {
    /// The page. `study` is the one that was compared, and `inputs` say under a few headings what
    /// it is.
    pub fn html(
        &self,
        study: &Study,
        inputs: &[(&str, String)],
        warnings: &[String],
    ) -> io::Result<String> {
        let name = encode_text(study.building.name());
        let mut page = format!(
            "<!doctype html>\n<html lang=en>\n<meta charset=utf-8>\n\
             <meta name=viewport content='width=device-width, initial-scale=1'>\n\
             <title>Dispatchers compared: {name}</title>\n<style>\n{STYLE}</style>\n\
             <h1>Dispatchers compared: {name}</h1>\n<dl>\n"
        );
        for (heading, text) in inputs {
            page += &format!("<dt>{}<dd>{}\n", encode_text(heading), encode_text(text));
        }
        page += "</dl>\n<p>Every dispatcher carried the same passengers.\n";
        for warning in warnings {
            page += &format!("<p class=warning>{}\n", encode_text(warning));
        }
        for (title, rows) in self.tables() {
            page += &format!("<h2>{}</h2>\n{}", encode_text(&title), table(&rows));
        }
        page += "<h2>How long people waited</h2>\n<p>A line that rises sooner is better.\n";
        page += &plot::svg(&[self.waits()], (WIDTH, 400))?;
        page += "<h2>Where the cars were</h2>\n<p>The first run, from its first passenger.\n";
        for (row, place) in self.rows.iter().zip(0..) {
            let open = if place == 0 { " open" } else { "" };
            let svg = plot::svg(&[travel(study, row)], (WIDTH, 360))?;
            let name = &row.name;
            page += &format!("<details{open}><summary>{name}</summary>\n{svg}</details>\n");
        }
        Ok(page)
    }

    fn waits(&self) -> Chart {
        let series = |row: &Row| {
            let mut waits_s: Vec<f64> = row.trials.outcomes().filter_map(Outcome::wait_s).collect();
            waits_s.sort_unstable_by(f64::total_cmp);
            let everyone = row.trials.outcomes().count().max(1) as f64;
            let points = (0..=LONGEST_WAIT_SHOWN_S).map(f64::from).map(|limit_s| {
                (limit_s, 100.0 * waits_s.partition_point(|&s| s <= limit_s) as f64 / everyone)
            });
            Series { name: row.name.clone(), points: points.collect(), ..Series::default() }
        };
        Chart {
            x_title: "Wait, s".to_owned(),
            y_title: "People who waited no longer, %".to_owned(),
            series: self.rows.iter().map(series).collect(),
            ..Chart::default()
        }
    }
}

/// Plays the start of the first run again, since a comparison keeps no positions.
fn travel(study: &Study, row: &Row) -> Chart {
    let building = &row.building;
    let trips = study.runs.first().map_or(&[][..], Vec::as_slice);
    let start = trips.first().map_or(Time(0.0), |trip| trip.at);
    let end = start + TRAVEL_SHOWN_S;
    let mut series: Vec<Series> = (building.cars().iter())
        .map(|car| Series { name: car.id.clone(), ..Series::default() })
        .collect();
    let mut follow = |event: Event<'_>, now: Time| {
        if let Event::State(car, state) = event
            && now <= end
        {
            series[car.index()].points.push((now.max(start).0 / 60.0, state.position));
        }
    };
    let shown = trips.iter().take_while(|trip| trip.at <= end).copied().collect();
    let ended = observe(building.clone(), &row.settings, shown, &mut follow).ended.min(end);
    for Series { points, .. } in &mut series {
        points.extend(points.last().map(|last| (ended.0 / 60.0, last.1)));
    }
    Chart {
        x_title: "Minutes".to_owned(),
        y_title: "Floor".to_owned(),
        y_names: building.layout().labels.clone(),
        series,
    }
}

fn table(rows: &[Vec<String>]) -> String {
    let mut html = "<div class=wide><table>\n".to_owned();
    for (row, place) in rows.iter().zip(0..) {
        let tag = if place == 0 { "th" } else { "td" };
        html += "<tr>";
        html.extend(row.iter().map(|cell| format!("<{tag}>{}", encode_text(cell))));
        html += "\n";
    }
    html + "</table></div>\n"
}
