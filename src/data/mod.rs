//! Data files to tables. Each format yields a [`Grid`] of cells; one path then finds the table in it and types it.

mod area;
mod cells;
mod delimited;
mod grid;
mod header;
mod moments;
mod named_ranges;
mod numbers;
mod provenance;
mod totals;
mod unpivot;
mod workbook;

use std::path::Path;

use area::Area;
use grid::{Grid, Style};
pub(crate) use moments::{DateOrder, Moment, MomentReadings, read_moment};
pub(crate) use provenance::Provenance;
pub(crate) use unpivot::Unpivot;

use crate::base::{Diagnostic, Limits, Result, Source, decode_as};
use crate::model::{Column, Pool, Table};

/// What a source's `with` clauses say.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Readings {
    /// 0 where there is none.
    pub header: Option<usize>,
    pub decimal: Option<char>,
    pub sheet: Option<String>,
    pub range: Option<String>,
    pub end: Option<String>,
    pub encoding: Option<&'static encoding_rs::Encoding>,
    pub dates: Option<DateOrder>,
    pub text_columns: Vec<String>,
    pub rows_as: Option<String>,
    /// The table is to be read as a grid with these ends.
    pub grid: Option<unpivot::GridEnds>,
    pub has_text_cells: bool,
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
            let (grid, area) = workbook::read(name, &bytes, &self)?;
            return self.table_in(grid, area);
        }
        if bytes.starts_with(b"\xd0\xcf\x11\xe0") {
            return Err(Diagnostic::error(format!("`{name}` is an old-style or password-protected workbook"))
                .hint("save it as `.xlsx` without a password, or as CSV"));
        }
        if self.readings.sheet.is_some() {
            return Err(Diagnostic::error(format!("`{name}` is not a workbook")).hint("remove `with sheet …`"));
        }
        let Some(encoding) = self.readings.encoding else {
            let hint = "or name its encoding after the file's name, as in `with encoding \"windows-1251\"`";
            return self.text(Source::decode(name, bytes).map_err(|error| error.hint(hint))?);
        };
        let text = decode_as(&bytes, encoding).map_err(|reason| {
            Diagnostic::error(format!("cannot read `{name}` as {}: {reason}", encoding.name()))
                .hint("name another encoding, or save the file as UTF-8")
        })?;
        self.text(Source::new(name, text))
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
        let area = |range: &String| {
            Area::parse(range).ok_or_else(|| {
                Diagnostic::error(format!("\"{range}\" is no range, and only a workbook has named ones"))
                    .hint("give two corners, as in \"B4:H20\", or \"B4:H\" for all rows from there on")
            })
        };
        let area = self.readings.range.as_ref().map(area).transpose()?;
        self.table_in(grid, area)
    }

    fn table_in(self, mut grid: Grid, area: Option<Area>) -> Result<Loaded> {
        let readings = self.readings;
        if let Some((area, written)) = area.zip(readings.range.as_ref()) {
            grid = area.crop(&grid, written, readings.header.is_none())?;
        }
        if let Some(words) = &readings.end {
            area::end_above(&mut grid, words)?;
        }
        let layout = header::locate(&grid, readings, self.is_mentioned)?;
        if layout.rows.len().saturating_mul(layout.columns.len()) > self.limits.cells {
            return Err(Limits::exceeded("cells in one table", self.limits.cells));
        }
        let provenance = Provenance {
            origin: grid.origin.clone(),
            header: grid.position(layout.header.unwrap_or(0)) as u32,
            positions: layout.rows.iter().map(|&row| grid.position(row as usize) as u32).collect(),
            columns: layout.columns.iter().map(|&(_, column)| column).collect(),
            cell_columns: None,
        };
        let mut columns = headed_columns(&grid, &layout, readings, self.pool);
        let shared =
            readings.grid.as_ref().map(|ends| unpivot::grid_columns(&columns, &provenance.columns, ends, self.pool));
        let mut typing = cells::Typing {
            decimal: readings.decimal,
            is_text: vec![false; columns.len()],
            shared: shared.transpose()?.unwrap_or_default(),
        };
        typing.shared.iter().for_each(|&column| typing.is_text[column] = readings.has_text_cells);
        for name in &readings.text_columns {
            typing.is_text[unpivot::find_column(&columns, name, self.pool)?] = true;
        }
        columns
            .iter_mut()
            .zip(cells::read(&grid, &layout, &typing, self.pool))
            .for_each(|(column, cells)| column.cells = cells);
        let table = Table { columns, rows: layout.rows.len() };
        let total_rows = if grid.style == Style::InPlace { Vec::new() } else { totals::total_rows(&table, self.pool) };
        Ok(Loaded { table, provenance, warnings: layout.warnings, total_rows })
    }
}

/// The columns, with no cells yet. Where two headers are typed alike, each goes by its name.
fn headed_columns(grid: &Grid, layout: &header::Layout, readings: &Readings, pool: &mut Pool) -> Vec<Column> {
    let typed =
        |column: usize| layout.header.map(|row| cells::shown(grid.cell(row, column))).filter(|typed| !typed.is_empty());
    let mut uses = rustc_hash::FxHashMap::<_, usize>::default();
    layout
        .columns
        .iter()
        .filter_map(|&(_, column)| typed(column))
        .for_each(|typed| *uses.entry(typed).or_default() += 1);
    let column = |(position, (name, at)): (usize, &(String, usize))| {
        let given = readings.rows_as.as_deref().filter(|_| position == 0).map(Into::into);
        let header = given.or_else(|| typed(*at).filter(|typed| uses[typed] == 1));
        Column { name: name.clone(), header: pool.key(header.as_deref().unwrap_or(name)), cells: Vec::new() }
    };
    layout.columns.iter().enumerate().map(column).collect()
}
