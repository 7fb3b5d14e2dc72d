//! A chart as an SVG image, in the shape of a slide.

use plotters::prelude::*;

use super::chart::{Chart, Mark, tick};
use crate::base::{Diagnostic, Result, printable};

const SIZE: (u32, u32) = (1280, 720);
const FONT: &str = "sans-serif";
const INK: RGBColor = RGBColor(40, 44, 52);
const GRID: RGBColor = RGBColor(226, 229, 234);
const PLAN: RGBColor = RGBColor(31, 103, 178);
const CHANGE: RGBColor = RGBColor(230, 126, 20);
const NO_PLAN: RGBColor = RGBColor(190, 40, 40);

pub(crate) fn svg(chart: &Chart) -> Result<String> {
    let mut image = String::new();
    draw(chart, &mut image).map_err(|error| Diagnostic::error(format!("cannot draw the chart: {error}")))?;
    Ok(image)
}

/// Plotters escapes markup, but not the characters that XML forbids.
fn label(text: &str) -> String {
    const LONGEST: usize = 70;
    let safe = printable(text).replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}");
    if safe.chars().count() > LONGEST { safe.chars().take(LONGEST - 1).chain(['…']).collect() } else { safe }
}

/// A range with a margin. It is never so narrow that floating point cannot step through it.
fn padded((low, high): (f64, f64)) -> std::ops::Range<f64> {
    let length = if high > low { high - low } else { low.abs().max(10.0) };
    let margin = (0.05 * length).max(1e-9 * low.abs().max(high.abs())).max(1e-9);
    low - margin..high + margin
}

fn draw(chart: &Chart, image: &mut String) -> std::result::Result<(), DrawingAreaErrorKind<std::io::Error>> {
    let canvas = SVGBackend::with_string(image, SIZE).into_drawing_area();
    canvas.fill(&WHITE)?;
    let (across, up) = (padded(chart.x_extent().unwrap_or((0.0, 1.0))), padded(chart.y_extent().unwrap_or((0.0, 1.0))));
    let (floor, widest_tick) = (up.start, tick(up.start.round()).len().max(tick(up.end.round()).len()).max(4) as u32);
    let mut plot = ChartBuilder::on(&canvas)
        .caption(label(&chart.title), (FONT, 38).into_font().color(&INK))
        .margin(36)
        .margin_right(60)
        .x_label_area_size(80)
        .y_label_area_size(70 + 11 * widest_tick)
        .build_cartesian_2d(across, up)?;
    plot.configure_mesh()
        .x_desc(label(&chart.x_name))
        .y_desc(label(&chart.y_name))
        .x_labels(chart.categories.len().clamp(9, 30))
        .y_labels(9)
        .x_label_formatter(&|&x| label(&chart.x_label(x)))
        .y_label_formatter(&|&y| tick(y))
        .max_light_lines(0)
        .bold_line_style(GRID)
        .axis_style(INK)
        .label_style((FONT, 22).into_font().color(&INK))
        .axis_desc_style((FONT, 27).into_font().color(&INK))
        .draw()?;
    for run in chart.marks.chunk_by(|a, b| a.y.is_some() && b.y.is_some()).filter(|_| chart.categories.is_empty()) {
        plot.draw_series(LineSeries::new(line_through(run, chart.is_staircase), PLAN.mix(0.5).stroke_width(3)))?;
    }
    let radius = if chart.marks.len() > 60 { 4 } else { 7 };
    // The last part is whether a mark is new, if it is proven.
    let kinds = [
        ("best plan", PLAN.filled(), Some(false)),
        ("the plan changes", CHANGE.filled(), Some(true)),
        ("not proven best", PLAN.stroke_width(2), None),
    ];
    for (name, style, kind) in kinds {
        let points: Vec<(f64, f64)> = chart
            .marks
            .iter()
            .filter(|mark| mark.is_proven.then_some(mark.is_new) == kind)
            .filter_map(|mark| Some((mark.x, mark.y?)))
            .collect();
        if !points.is_empty() {
            let series = plot.draw_series(points.into_iter().map(|point| Circle::new(point, radius, style)))?;
            series.label(name).legend(move |(x, y)| Circle::new((x + 8, y), 7, style));
        }
    }
    let impossible: Vec<&Mark> = chart.marks.iter().filter(|mark| mark.y.is_none() && mark.is_proven).collect();
    if !impossible.is_empty() {
        let style = NO_PLAN.stroke_width(3);
        let series = plot.draw_series(impossible.iter().map(|mark| Cross::new((mark.x, floor), radius, style)))?;
        series.label("no valid plan").legend(move |(x, y)| Cross::new((x + 8, y), 6, style));
    }
    if !chart.is_staircase {
        let mut placed = chart.marks.iter().filter_map(|mark| Some((mark.x, mark.y?)));
        let falls = placed
            .next()
            .zip(placed.next_back())
            .is_some_and(|(first, last)| (last.0 - first.0) * (last.1 - first.1) < 0.0);
        plot.configure_series_labels()
            .position(if falls { SeriesLabelPosition::UpperRight } else { SeriesLabelPosition::LowerRight })
            .margin(16)
            .background_style(WHITE.mix(0.85))
            .border_style(GRID)
            .label_font((FONT, 22).into_font().color(&INK))
            .draw()?;
    }
    canvas.present()
}

fn line_through(marks: &[Mark], is_staircase: bool) -> Vec<(f64, f64)> {
    let mut line: Vec<(f64, f64)> = Vec::new();
    for (x, y) in marks.iter().filter_map(|mark| Some((mark.x, mark.y?))) {
        line.extend(line.last().filter(|_| is_staircase).map(|&(before, _)| (before, y)));
        line.push((x, y));
    }
    line
}
