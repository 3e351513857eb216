//! A report as one HTML page that needs no other file and runs no script.
//!
//! Every page gives its conclusion, then its inputs, then its figures, and last what its terms
//! mean. All text is escaped here.

pub(crate) mod charts;
pub(crate) mod figures;
mod inputs;
pub(crate) mod terms;

use std::io;

use hoistway_model::Building;
use html_escape::{encode_double_quoted_attribute, encode_text};

pub use self::inputs::{dispatcher_line, traffic_lines};
use self::terms::Term;
use crate::plot::{self, Chart};

const STYLE: &str = include_str!("page.css");
/// A chart is drawn for a desk and for a phone, since its labels could not be read if it shrank.
const CHART_SIZES: [(&str, (u32, u32)); 2] = [("wide", (900, 320)), ("narrow", (380, 300))];

/// What a page takes from the command that writes it.
#[derive(Clone, Debug, Default)]
pub struct Preface {
    /// What was read or generated, each line under a heading.
    pub inputs: Vec<(&'static str, String)>,
    /// What the reader must know before trusting the figures.
    pub warnings: Vec<String>,
}

/// A page that is being written.
pub(crate) struct Page(String);

impl Page {
    /// Everything up to the end of the inputs.
    pub(crate) fn open(
        subject: &str,
        building: &Building,
        conclusion: &[String],
        preface: &Preface,
    ) -> Self {
        let title = format!("{subject}: {}", encode_text(building.name()));
        let mut page = Self(format!(
            "<!doctype html>\n<html lang=en>\n<meta charset=utf-8>\n\
             <meta name=viewport content='width=device-width, initial-scale=1'>\n\
             <title>{title}</title>\n<style>\n{STYLE}</style>\n<h1>{title}</h1>\n<div class=conclusion>\n"
        ));
        conclusion.iter().for_each(|text| page.paragraph(text));
        page.0 += "</div>\n";
        if !preface.warnings.is_empty() {
            page.0 += "<div class=warning><b>Take care</b>\n<ul>\n";
            preface.warnings.iter().for_each(|warning| page.element("li", warning));
            page.0 += "</ul></div>\n";
        }
        page.heading("Inputs");
        let mut details = inputs::details(building);
        details.retain(|line| preface.inputs.iter().all(|given| given.0 != line.0));
        page.list(&[preface.inputs.clone(), details].concat());
        page
    }

    pub(crate) fn heading(&mut self, text: &str) {
        self.element("h2", text);
    }

    pub(crate) fn paragraph(&mut self, text: &str) {
        self.element("p", text);
    }

    pub(crate) fn subheading(&mut self, text: &str) {
        self.element("h3", text);
    }

    /// Lines to be copied as they are.
    pub(crate) fn code(&mut self, text: &str) {
        self.element("pre", text);
    }

    /// The first row is the header. `chosen` counts the others, and marks one.
    pub(crate) fn table(&mut self, rows: &[Vec<String>], chosen: Option<usize>) {
        let Some((header, body)) = rows.split_first() else { return };
        self.0 += "<table>\n<thead><tr>";
        header.iter().for_each(|title| self.element("th", title));
        self.0 += "<tbody>\n";
        for (place, row) in body.iter().enumerate() {
            self.0 += if chosen == Some(place) { "<tr class=chosen>" } else { "<tr>" };
            for (title, cell) in header.iter().zip(row) {
                let cell = encode_text(cell).replace("± ", "±&nbsp;");
                self.0 +=
                    &format!("<td data-label=\"{}\">{cell}", encode_double_quoted_attribute(title));
            }
            self.0 += "\n";
        }
        self.0 += "</table>\n";
    }

    /// A chart under a title, and a few words on how to read it.
    pub(crate) fn chart(
        &mut self,
        title: &str,
        how_to_read: &str,
        chart: &Chart,
    ) -> io::Result<()> {
        self.0 += "<section>\n";
        self.subheading(title);
        self.paragraph(how_to_read);
        self.figure(chart)?;
        self.0 += "</section>\n";
        Ok(())
    }

    /// A chart that is shown, and printed, only once the reader has opened it.
    pub(crate) fn folded_chart(&mut self, title: &str, chart: &Chart) -> io::Result<()> {
        self.0 += "<details>";
        self.element("summary", title);
        self.figure(chart)?;
        self.0 += "</details>\n";
        Ok(())
    }

    /// Ends the page with the meaning of these terms.
    pub(crate) fn close(mut self, terms: &[&[Term]]) -> String {
        self.heading("Terms");
        self.list(&terms.concat());
        self.paragraph(concat!("Made by Hoistway ", env!("CARGO_PKG_VERSION"), ", which simulates with the dispatcher of its own group controller. Another maker's controller will give other waits."));
        self.0
    }

    fn figure(&mut self, chart: &Chart) -> io::Result<()> {
        let name =
            encode_double_quoted_attribute(&format!("{} against {}", chart.y_title, chart.x_title))
                .into_owned();
        self.0 += "<figure>\n";
        for (class, size) in CHART_SIZES {
            let svg = plot::svg_without_legend(chart, size)?;
            self.0 += &format!("<div class={class} role=img aria-label=\"{name}\">{svg}</div>\n");
        }
        self.0 += "<ul class=legend>";
        for (name, colour) in chart.legend() {
            self.0 += &format!("<li><span style='color: {colour}'></span>{}", encode_text(name));
        }
        self.0 += "</ul>\n</figure>\n";
        Ok(())
    }

    fn list(&mut self, items: &[(&str, impl AsRef<str>)]) {
        self.0 += "<dl>\n";
        for (heading, text) in items {
            self.element("dt", heading);
            self.element("dd", text.as_ref());
        }
        self.0 += "</dl>\n";
    }

    fn element(&mut self, tag: &str, text: &str) {
        self.0 += &format!("<{tag}>{}</{tag}>\n", encode_text(text));
    }
}
