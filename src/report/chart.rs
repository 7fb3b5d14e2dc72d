//! A chart's points, and its small form for a terminal.

use unicode_width::UnicodeWidthStr;

use super::figures::figure;
use super::page::{Page, Tone};
use crate::model::Number;

const HEIGHT: usize = 10;

pub(crate) struct Chart {
    pub(super) title: String,
    pub(super) x_name: String,
    pub(super) y_name: String,
    /// If the x values are texts: the text at 0, 1, 2 and so on.
    pub(super) categories: Vec<String>,
    pub(super) marks: Vec<Mark>,
    /// Whether nothing between two marks can be had, so that a slanted line would mislead.
    pub(super) is_staircase: bool,
}

pub(super) struct Mark {
    pub x: f64,
    /// `None` where there is no plan.
    pub y: Option<f64>,
    /// Whether the plan differs from the one before.
    pub is_new: bool,
    pub is_proven: bool,
}

fn extent(values: impl Iterator<Item = f64> + Clone) -> Option<(f64, f64)> {
    values.clone().reduce(f64::min).zip(values.reduce(f64::max))
}

/// A value on an axis, to twelve digits.
pub(super) fn tick(value: f64) -> String {
    let rounded = Number::parse(&format!("{value:.11e}")).and_then(|number| number.round(6));
    rounded.map_or_else(|| format!("{value:.3e}"), figure)
}

impl Chart {
    pub(super) fn x_extent(&self) -> Option<(f64, f64)> {
        extent(self.marks.iter().map(|mark| mark.x))
    }

    pub(super) fn y_extent(&self) -> Option<(f64, f64)> {
        extent(self.marks.iter().filter_map(|mark| mark.y))
    }

    pub(super) fn x_label(&self, x: f64) -> String {
        if self.categories.is_empty() {
            return tick(x);
        }
        self.categories
            .get(x.round() as usize)
            .filter(|_| (x - x.round()).abs() < 1e-6 && x > -0.5)
            .cloned()
            .unwrap_or_default()
    }

    pub(super) fn draw(&self, page: &mut Page) {
        let (Some((left, right)), Some((bottom, top)), 2..) = (self.x_extent(), self.y_extent(), self.marks.len())
        else {
            return;
        };
        let (width, height) =
            (page.style.width.saturating_sub(30).clamp(20, 60), if top > bottom { HEIGHT } else { 1 });
        let cell = |value: f64, low: f64, high: f64, cells: usize| {
            ((value - low) / (high - low) * (cells - 1) as f64).round() as usize
        };
        let (mut grid, mut axis) = (vec![vec![' '; width]; height], vec!['─'; width]);
        for mark in &self.marks {
            let column = cell(mark.x, left, right, width);
            match mark.y {
                Some(y) => {
                    grid[height - 1 - cell(y, bottom, top, height)][column] = if mark.is_proven { '●' } else { '○' }
                }
                None => axis[column] = if mark.is_proven { '×' } else { '?' },
            }
        }
        let (highest, lowest) = (tick(top), tick(bottom));
        let margin = highest.len().max(lowest.len());
        page.gap();
        page.toned(Tone::Faint, format!("  {}", self.y_name));
        for (row, cells) in grid.iter().enumerate() {
            let (label, edge) = match row {
                0 => (highest.as_str(), '┤'),
                _ if row == height - 1 => (lowest.as_str(), '┤'),
                _ => ("", '│'),
            };
            page.line(format!("  {label:>margin$} {edge}{}", String::from_iter(cells)));
        }
        let (first, last) = (self.x_label(left), self.x_label(right));
        let between = width.saturating_sub(first.width() + last.width()).max(1);
        page.line(format!("  {:margin$} └{}", "", String::from_iter(axis)));
        page.line(format!("  {:margin$}  {first}{:between$}{last}", "", ""));
        page.toned(Tone::Faint, format!("  {:margin$}  {:^width$}", "", self.x_name));
    }
}
