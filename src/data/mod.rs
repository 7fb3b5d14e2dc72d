//! Data files to tables. Each format yields a [`Grid`] of cells; one path then finds the table in it and types it.

mod cells;
mod delimited;
mod grid;
mod header;
mod numbers;
mod workbook;

use std::path::Path;

pub(crate) use grid::Provenance;
use grid::{Grid, Style};

use crate::base::{Diagnostic, Limits, Result, Source};
use crate::model::{Atom, Column, Number, Pool, Table};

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
            let grid = workbook::read(name, bytes, self.readings, self.limits)?;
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
        let names = layout.columns.iter().map(|(name, _)| name.clone());
        let columns = names.zip(cells).map(|(name, cells)| Column { name, cells }).collect();
        let table = Table { columns, rows: layout.rows.len() };
        let may_have_total = grid.style != Style::InPlace;
        let provenance = grid.into_provenance(&layout);
        let mut warnings = layout.warnings;
        if may_have_total && let Some(column) = total_column(&table, self.pool) {
            warnings.push(
                Diagnostic::warning(
                    "the last row looks like a total of the rows above, but it is read as a row like them",
                )
                .at(provenance.place(table.rows - 1, column))
                .hint("delete it from the file, or leave it out with `where`"),
            );
        }
        Ok(Loaded { table, provenance, warnings })
    }
}

/// A column whose last cell is the sum of the others, in a last row that looks like a spreadsheet's total.
fn total_column(table: &Table, pool: &Pool) -> Option<usize> {
    let is_total = |column: &Column| {
        let Some((&last, above)) = column.cells.split_last().filter(|(last, _)| last.is_number()) else { return false };
        let small: i64 = above.iter().filter_map(|cell| cell.as_small()).sum();
        let others = above.iter().filter(|cell| cell.as_small().is_none()).filter_map(|&cell| pool.amount(cell));
        let sum = others.into_iter().try_fold(small.into(), Number::plus);
        above.len() >= 2 && sum == pool.amount(last) && sum != Some(Number::ZERO)
    };
    let totals: Vec<usize> = (0..table.columns.len()).filter(|&column| is_total(&table.columns[column])).collect();
    let last_cells = || table.columns.iter().filter_map(|column| column.cells.last().copied());
    let is_label = |cell: Atom| {
        let text = pool.plain(cell).to_lowercase();
        text.is_empty() || ["total", "sum", "gesamt", "somme", "suma", "razem"].iter().any(|word| text.contains(word))
    };
    let all_add_up = totals.len() == last_cells().filter(|cell| cell.is_number()).count();
    // In three rows, 1 + 2 = 3 is too likely to be chance.
    let is_convincing = last_cells().any(is_label) || (all_add_up && (table.rows > 3 || totals.len() > 1));
    totals.first().copied().filter(|_| is_convincing)
}
