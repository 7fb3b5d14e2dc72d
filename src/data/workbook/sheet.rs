//! The cells of one sheet, whatever the workbook's format.

use calamine::{Data, Dimensions, ExcelDateTime};

use crate::base::{Diagnostic, Limits, Result};
use crate::data::grid::{ECHO_MARK, ERROR_MARK, Grid, MARKS, NUMBER_MARK, Style, UNCALCULATED_MARK};
use crate::data::provenance::Origin;

/// A row and a column, both from 0.
pub(super) type Position = (u32, u32);

/// Only the cells that are not empty are held: a rectangle out to one stray cell can be huge.
#[derive(Default)]
pub(super) struct Sheet {
    pub cells: Vec<(Position, Box<str>)>,
    pub merges: Vec<Dimensions>,
    /// A cell whose stored result may be a stand-in, where other formulas have real ones.
    pub suspect: Option<Position>,
    bytes: usize,
}

pub(super) fn unreadable(name: &str, cause: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::error(format!("cannot read `{name}` as a workbook: {cause}"))
        .hint("save it again as `.xlsx` without a password, or as CSV")
}

pub(super) fn too_large(limits: &Limits) -> Diagnostic {
    Limits::exceeded("cells in one table", limits.cells)
}

impl Sheet {
    pub fn add(&mut self, position: Position, text: Option<String>, limits: &Limits) -> Result<()> {
        self.bytes += text.as_ref().map_or(0, String::len);
        self.cells.extend(text.map(|text| (position, text.into())));
        if self.cells.len() > limits.cells || self.bytes > limits.file_bytes { Err(too_large(limits)) } else { Ok(()) }
    }

    /// Of two cells in one place, the later counts.
    fn sort(&mut self) {
        self.cells.reverse();
        self.cells.sort_by_key(|(position, _)| *position);
        self.cells.dedup_by_key(|(position, _)| *position);
    }

    /// A merged cell counts in each of its rows that has cells of its own. To its right it has echoes, which are
    /// values but no sign of a header or a column. A heading that stands alone in its row has none.
    fn spread_merges(&mut self, limits: &Limits) -> Result<()> {
        let own = self.cells.len();
        let from =
            |cells: &[(Position, Box<str>)], start: Position| cells[..own].partition_point(|cell| cell.0 < start);
        for Dimensions { start, end } in std::mem::take(&mut self.merges) {
            let first = from(&self.cells, start);
            let Some((_, text)) = self.cells[..own].get(first).filter(|cell| cell.0 == start).cloned() else {
                continue;
            };
            let mut next = from(&self.cells, (start.0, 0));
            while let Some(&((row, _), _)) = self.cells[..own].get(next).filter(|cell| cell.0.0 <= end.0) {
                let in_row = next..from(&self.cells, (row, u32::MAX)).max(next + 1);
                next = in_row.end;
                if self.cells[in_row].iter().all(|cell| (start.1..=end.1).contains(&cell.0.1)) {
                    continue;
                }
                for column in start.1..=end.1 {
                    let mark = if column == start.1 { String::new() } else { ECHO_MARK.into() };
                    self.add((row, column), Some(mark + text.as_ref()), limits)?;
                }
            }
        }
        self.sort();
        Ok(())
    }

    pub fn into_grid(mut self, name: String, limits: &Limits) -> Result<Grid> {
        self.sort();
        self.spread_merges(limits)?;
        let mut grid = Grid::new(Style::Workbook, Origin::Numbered { name });
        for cells in self.cells.chunk_by(|a, b| a.0.0 == b.0.0) {
            let ((row, last), mut width) = (cells[cells.len() - 1].0, 0);
            if grid.cell_count() + last as usize > limits.cells {
                return Err(too_large(limits));
            }
            for ((_, column), text) in cells {
                (width..*column).for_each(|_| grid.push_cell(""));
                grid.push_cell(text);
                width = column + 1;
            }
            grid.end_row(row as usize + 1, row.saturating_add(1));
        }
        Ok(grid)
    }
}

pub(super) fn uncalculated() -> String {
    UNCALCULATED_MARK.into()
}

pub(super) fn cell_text(value: &Data) -> Option<String> {
    let text = match value {
        Data::Empty => return None,
        Data::Int(whole) => format!("{NUMBER_MARK}{whole}"),
        Data::Float(whole) if whole.fract() == 0.0 && whole.abs() < 9e15 => format!("{NUMBER_MARK}{whole}"),
        // Spreadsheets show 15 digits, so the 0.30000000000000004 that a formula stores is 0.3.
        Data::Float(figure) => format!("{NUMBER_MARK}{figure:.14e}"),
        Data::String(text) | Data::DateTimeIso(text) | Data::DurationIso(text) => text.trim_start_matches(MARKS).into(),
        Data::Bool(truth) => truth.to_string().to_uppercase(),
        Data::DateTime(moment) => date_text(moment),
        Data::Error(error) => format!("{ERROR_MARK}{error}"),
    };
    Some(text).filter(|text| !text.is_empty())
}

pub(super) fn time_text(seconds: i64) -> String {
    let (sign, seconds) = (if seconds < 0 { "-" } else { "" }, seconds.unsigned_abs());
    format!("{sign}{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60)
}

/// Dates and times are texts, in the form that sorts. A date in the calendar's first year is a time, such as 24:00.
fn date_text(moment: &ExcelDateTime) -> String {
    let days = moment.as_f64();
    if !moment.is_datetime() || !(366.0..3e6).contains(&days) {
        return time_text((days * 86_400.0).round() as i64);
    }
    match moment.to_ymd_hms_milli() {
        (year, month, day, 0, 0, 0, _) => format!("{year}-{month:02}-{day:02}"),
        (year, month, day, hour, minute, second, _) => {
            format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}")
        }
    }
}
