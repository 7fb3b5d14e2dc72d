//! Data files to tables. Each format yields a [`Grid`] of cells; one path then finds the table in it and types it.

mod area;
mod cells;
mod delimited;
mod encodings;
mod ending;
mod grid;
mod header;
mod layout;
mod loaded;
mod moments;
mod numbers;
mod provenance;
mod readings;
mod totals;
mod unpivot;
mod workbook;

use std::path::Path;

use area::Area;
use grid::{Grid, Style};
pub(crate) use loaded::Loaded;
pub(crate) use moments::{DateOrder, Moment, MomentReadings, read_moment};
pub(crate) use provenance::Provenance;
pub(crate) use readings::{Mentions, Readings};
pub(crate) use unpivot::Unpivot;
pub(crate) use workbook::is_workbook;

use crate::base::{Diagnostic, Limits, Result, Source};
use crate::model::{Column, Extent, Pool, Table};

/// What every way of reading a table needs.
pub(crate) struct Reader<'a> {
    pub pool: &'a mut Pool,
    pub limits: &'a Limits,
    pub readings: &'a Readings,
    pub is_mentioned: Mentions<'a>,
}

impl Reader<'_> {
    pub fn file(self, path: &Path, bytes: Vec<u8>) -> Result<Loaded> {
        let name = path.display().to_string();
        if is_workbook(&bytes) {
            let opened = workbook::read(&name, &bytes, self.readings, self.is_mentioned, self.limits)?;
            let mut loaded = self.table_in(opened.grid, opened.area)?;
            (loaded.provenance.extent.file, loaded.provenance.extent.sheet) = (name, Some(opened.sheet));
            return Ok(loaded);
        }
        if self.readings.sheet.is_some() {
            return Err(Diagnostic::error(format!("`{name}` is not a workbook")).hint("remove `with sheet …`"));
        }
        let (source, encoding, warning) = encodings::decode(name, bytes, self.readings.encoding)?;
        let mut loaded = self.text(source)?;
        loaded.provenance.extent.encoding = encoding;
        loaded.warnings.extend(warning);
        Ok(loaded)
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
        let area = self.readings.range.as_ref().map(area).transpose()?.zip(self.readings.range.clone());
        self.table_in(grid, area)
    }

    fn table_in(self, mut grid: Grid, area: Option<(Area, String)>) -> Result<Loaded> {
        let (readings, filled_rows) = (self.readings, grid.filled_rows());
        let mut warnings = std::mem::take(&mut grid.warnings);
        if let Some((area, written)) = &area {
            grid = area.crop(&grid, written, readings.header.is_none())?;
        }
        if let Some(words) = &readings.end {
            area::end_above(&mut grid, words)?;
        }
        let guesses_end = area.is_none() && readings.end.is_none() && grid.style != Style::InPlace;
        let mut layout = header::locate(&mut grid, readings, guesses_end, self.is_mentioned)?;
        warnings.append(&mut layout.warnings);
        if layout.rows.len().saturating_mul(layout.columns.len()) > self.limits.cells {
            return Err(Limits::exceeded("cells in one table", self.limits.cells));
        }
        let provenance = Provenance {
            origin: grid.origin.clone(),
            header: grid.position(layout.header.unwrap_or(0)) as u32,
            positions: layout.rows.iter().map(|&row| grid.position(row as usize) as u32).collect(),
            columns: layout.columns.iter().map(|&(_, column)| column).collect(),
            cell_columns: None,
            extent: extent(&grid, &layout, filled_rows),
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
        let (cells, twins) = cells::read(&grid, &layout, &typing, self.pool);
        columns.iter_mut().zip(cells).for_each(|(column, cells)| column.cells = cells);
        let table = Table { columns, rows: layout.rows.len() };
        let total_rows = if grid.style == Style::InPlace { Vec::new() } else { totals::total_rows(&table, self.pool) };
        Ok(Loaded { table, provenance, warnings, total_rows, twins })
    }
}

/// Where the table lies, given the runs of rows that had anything in them.
fn extent(grid: &Grid, layout: &layout::Layout, filled_rows: Vec<(u32, u32)>) -> Extent {
    let area = layout.area(grid);
    let (top, bottom) = (*area.rows.start(), *area.rows.end());
    let outside = |(first, last): (u32, u32)| [(first, last.min(top - 1)), (first.max(bottom + 1), last)];
    let passed_over = filled_rows.into_iter().flat_map(outside).filter(|(first, last)| first <= last).collect();
    Extent { file: grid.name().into(), sheet: None, encoding: None, range: area.to_string(), passed_over }
}

/// The columns, with no cells yet. Where two headers are typed alike, each goes by its name.
fn headed_columns(grid: &Grid, layout: &layout::Layout, readings: &Readings, pool: &mut Pool) -> Vec<Column> {
    let typed =
        |column: usize| layout.header.map(|row| grid::shown(grid.cell(row, column))).filter(|typed| !typed.is_empty());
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
