//! Data files to tables. Each format yields a [`Grid`] of cells; one path then finds the table in it and types it.

mod cells;
mod delimited;
mod grid;
mod header;
mod moments;
mod numbers;
mod totals;
mod workbook;

use std::path::Path;

pub(crate) use grid::Provenance;
use grid::{Grid, Style};
pub(crate) use moments::{DateOrder, Moment, MomentReadings, read_moment};

use crate::base::{Diagnostic, Limits, Result, Source};
use crate::model::{Column, Pool, Table};

/// What a source's `with` clauses say.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Readings {
    pub header: Option<usize>,
    pub decimal: Option<char>,
    pub sheet: Option<String>,
}

pub(crate) struct Loaded {
    pub table: Table,
    pub provenance: Provenance,
    pub warnings: Vec<Diagnostic>,
    /// The rows that look like totals of other rows, each with a column to point at.
    pub total_rows: Vec<(u32, u32)>,
}

/// What every way of reading a table needs.
pub(crate) struct Reader<'a> {
    pub pool: &'a mut Pool,
    pub limits: &'a Limits,
    pub readings: &'a Readings,
    /// Folded names that the scenario mentions. They help to tell the header from notes.
    pub is_mentioned: &'a dyn Fn(&str) -> bool,
}

impl Reader<'_> {
    pub fn file(self, path: &Path, bytes: Vec<u8>) -> Result<Loaded> {
        let name = path.display().to_string();
        if bytes.starts_with(b"PK\x03\x04") {
            let grid = workbook::read(name, bytes, &self)?;
            return self.table(grid);
        }
        if bytes.starts_with(b"\xd0\xcf\x11\xe0") {
            return Err(Diagnostic::error(format!("`{name}` is an old-style or password-protected workbook"))
                .hint("save it as `.xlsx` without a password, or as CSV"));
        }
        if self.readings.sheet.is_some() {
            return Err(Diagnostic::error(format!("`{name}` is not a workbook")).hint("remove `with sheet …`"));
        }
        self.text(Source::decode(name, bytes)?)
    }

    pub fn text(self, source: Source) -> Result<Loaded> {
        let grid = delimited::read_file(source, self.readings, self.limits)?;
        self.table(grid)
    }

    /// Rows written in the scenario, starting at this offset.
    pub fn in_place(self, scenario: std::sync::Arc<Source>, rows: &str, offset: usize) -> Result<Loaded> {
        let grid = delimited::read_in_place(scenario, rows, offset, self.limits)?;
        self.table(grid)
    }

    /// Rows that a host program supplies, with the header first.
    pub fn in_memory(self, name: &str, rows: &[Vec<String>]) -> Result<Loaded> {
        self.table(Grid::from_rows(name, rows))
    }

    fn table(self, grid: Grid) -> Result<Loaded> {
        let layout = header::locate(&grid, self.readings.header, self.is_mentioned)?;
        if layout.rows.len().saturating_mul(layout.columns.len()) > self.limits.cells {
            return Err(Limits::exceeded("cells in one table", self.limits.cells));
        }
        let cells = cells::read(&grid, &layout, self.readings.decimal, self.pool);
        let column = |((name, at), cells): (&(String, usize), _)| {
            let typed = layout.header.map(|row| grid.cell(row, *at)).filter(|typed| !typed.is_empty());
            Column { name: name.clone(), header: cells::heading(typed.unwrap_or(name), self.pool), cells }
        };
        let columns = layout.columns.iter().zip(cells).map(column).collect();
        let table = Table { columns, rows: layout.rows.len() };
        let total_rows = if grid.style == Style::InPlace { Vec::new() } else { totals::total_rows(&table, self.pool) };
        Ok(Loaded { table, provenance: grid.into_provenance(&layout), warnings: layout.warnings, total_rows })
    }
}
