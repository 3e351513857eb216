//! Line charts, as SVG.

use std::{io, ops::Range};

use plotters::{coord::Shift, prelude::*};

use crate::Estimate;

const FONT: &str = "sans-serif";
/// Okabe and Ito's colours, which stay apart for readers who are colour-blind, and four more.
const COLOURS: [RGBColor; 12] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(60, 60, 60),
    RGBColor(150, 140, 20),
    RGBColor(136, 34, 85),
    RGBColor(160, 160, 160),
    RGBColor(51, 34, 136),
    RGBColor(17, 100, 51),
];

/// One line.
#[derive(Clone, Debug, Default)]
pub struct Series {
    /// What the legend calls it. With no name it is not listed.
    pub name: String,
    /// Its points, in order.
    pub points: Vec<(f64, f64)>,
    /// For a measured line, how far the interval at each point reaches either way.
    pub margins: Vec<f64>,
}

impl Series {
    /// A plain line.
    pub fn line(name: &str, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self { name: name.to_owned(), points: points.into_iter().collect(), margins: Vec::new() }
    }

    /// A line through measurements, each with its interval.
    pub fn measured(points: impl Iterator<Item = (f64, Estimate)>) -> Self {
        let (points, margins) = points.map(|(x, y)| ((x, y.mean), y.margin.unwrap_or(0.0))).unzip();
        Self { name: String::new(), points, margins }
    }

    fn intervals(&self) -> impl Iterator<Item = [(f64, f64); 2]> {
        self.points.iter().zip(&self.margins).map(|(&(x, y), m)| [(x, y - m), (x, y + m)])
    }
}

/// Some lines on one pair of axes.
#[derive(Clone, Debug, Default)]
pub struct Chart {
    /// What runs along the bottom.
    pub x_title: String,
    /// What runs up the side.
    pub y_title: String,
    /// Names for 0, 1, 2 and so on up the side, in place of numbers.
    pub y_names: Vec<String>,
    /// The lines.
    pub series: Vec<Series>,
    /// A height at which to draw a dashed line.
    pub limit: Option<f64>,
    /// Whether the side begins at zero. What reaches lower is cut off.
    pub from_zero: bool,
}

/// The charts side by side, in an image of this many pixels. Names are escaped.
pub fn svg(charts: &[Chart], size: (u32, u32)) -> io::Result<String> {
    draw(charts, size, true)
}

/// The same for a page, which sets the [`Chart::legend`] itself.
pub(crate) fn svg_without_legend(chart: &Chart, size: (u32, u32)) -> io::Result<String> {
    draw(std::slice::from_ref(chart), size, false)
}

fn draw(charts: &[Chart], size: (u32, u32), with_legend: bool) -> io::Result<String> {
    let mut svg = String::new();
    let draw = |page: DrawingArea<SVGBackend<'_>, Shift>| {
        page.fill(&WHITE)?;
        let panels = page.split_evenly((1, charts.len()));
        charts.iter().zip(&panels).try_for_each(|(chart, panel)| chart.draw(panel, with_legend))?;
        page.present()
    };
    draw(SVGBackend::with_string(&mut svg, size).into_drawing_area()).map_err(io::Error::other)?;
    Ok(svg)
}

impl Chart {
    /// These lines, on axes that just hold them.
    pub fn new(x_title: &str, y_title: &str, series: Vec<Series>) -> Self {
        Self { x_title: x_title.to_owned(), y_title: y_title.to_owned(), series, ..Self::default() }
    }

    /// The name of each line that has one, and its colour in CSS.
    pub(crate) fn legend(&self) -> impl Iterator<Item = (&str, String)> {
        let named =
            self.series.iter().zip(COLOURS.iter().cycle()).filter(|it| !it.0.name.is_empty());
        named.map(|(series, RGBColor(r, g, b))| (series.name.as_str(), format!("rgb({r} {g} {b})")))
    }

    fn draw(
        &self,
        panel: &DrawingArea<SVGBackend<'_>, Shift>,
        with_legend: bool,
    ) -> Result<(), DrawingAreaErrorKind<io::Error>> {
        let (x_range, y_range) = self.ranges();
        let has_legend = with_legend && self.legend().next().is_some();
        let (panel, legend) =
            panel.split_horizontally(panel.dim_in_pixel().0 - if has_legend { 130 } else { 0 });
        let mut chart = ChartBuilder::on(&panel)
            .margin(14)
            .x_label_area_size(44)
            .y_label_area_size(62)
            .build_cartesian_2d(x_range.clone(), y_range)?;
        let number = |value: &f64| ((value * 1e4).round() / 1e4 + 0.0).to_string();
        let y_name = |y: &f64| match self.y_names.get(*y as usize) {
            None if self.y_names.is_empty() => number(y),
            name => name.filter(|_| y.fract() == 0.0 && *y >= 0.0).cloned().unwrap_or_default(),
        };
        chart
            .configure_mesh()
            .max_light_lines(0)
            .x_labels((panel.dim_in_pixel().0 as usize / 60).min(11))
            .bold_line_style(BLACK.mix(0.08))
            .label_style((FONT, 15))
            .x_desc(&self.x_title)
            .y_desc(&self.y_title)
            .x_label_formatter(&number)
            .y_label_formatter(&y_name)
            .draw()?;

        if let Some(limit) = self.limit {
            let ends = [(x_range.start, limit), (x_range.end, limit)];
            chart.draw_series(DashedLineSeries::new(ends, 6, 5, BLACK.stroke_width(1)))?;
        }
        for ((series, colour), row) in self.series.iter().zip(COLOURS.iter().cycle()).zip(1..) {
            let pen = colour.stroke_width(2);
            chart.draw_series(LineSeries::new(series.points.iter().copied(), pen))?;
            chart.draw_series(series.intervals().map(|ends| PathElement::new(ends, colour)))?;
            // A line of one point would not show.
            let marked = if series.points.len() == 1 { 1 } else { series.margins.len() };
            let measured = series.points.iter().take(marked);
            chart.draw_series(measured.map(|&point| Circle::new(point, 3, colour.filled())))?;
            if has_legend {
                legend.draw(&PathElement::new([(0, 18 * row), (18, 18 * row)], pen))?;
                legend.draw(&Text::new(series.name.as_str(), (24, 18 * row - 5), (FONT, 15)))?;
            }
        }
        Ok(())
    }

    /// Holds every point and interval, with a little room around them.
    fn ranges(&self) -> (Range<f64>, Range<f64>) {
        let points = || {
            let all = self.series.iter();
            all.flat_map(|series| series.points.iter().copied().chain(series.intervals().flatten()))
        };
        let top = self.y_names.len().checked_sub(1).map(|top| [0.0, top as f64]);
        let heights = points().map(|p| p.1).chain(top.into_iter().flatten()).chain(self.limit);
        let y = span(heights.chain(self.from_zero.then_some(0.0)));
        (span(points().map(|p| p.0)), if self.from_zero { 0.0..y.end } else { y })
    }
}

fn span(values: impl Iterator<Item = f64>) -> Range<f64> {
    let ends = values.map(|value| (value, value)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
    let (least, most) = ends.unwrap_or_default();
    let room = if most - least > 1e-6 { 0.02 * (most - least) } else { 1.0 };
    least - room..most + room
}
