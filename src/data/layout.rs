//! Which rows and columns of a grid are the table.

use super::area::Area;
use super::grid::Grid;
use crate::base::Diagnostic;

pub(super) struct Layout {
    /// Each column's folded name, and where it is in the grid.
    pub columns: Vec<(String, usize)>,
    pub header: Option<usize>,
    pub rows: Vec<u32>,
    pub warnings: Vec<Diagnostic>,
}

impl Layout {
    pub fn area(&self, grid: &Grid) -> Area {
        let mut rows =
            self.header.into_iter().chain(self.rows.iter().map(|&row| row as usize)).map(|row| grid.number(row));
        let (top, columns) = (rows.next().unwrap_or(1), self.columns.iter().map(|&(_, column)| column));
        Area {
            rows: top..=rows.next_back().unwrap_or(top),
            columns: columns.clone().min().unwrap_or(0)..=columns.max().unwrap_or(0),
        }
    }
}
