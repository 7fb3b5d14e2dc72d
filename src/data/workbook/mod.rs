//! Reads one sheet of an `.xlsx`, `.xls` or `.ods` workbook into cells.

mod book;
mod names;
mod ods;
mod sheet;
mod xlsx;
mod xml;

use book::Book;
pub(crate) use book::is_workbook;
use calamine::{Reader, SheetType, SheetVisible};
use names::NamedRange;
use sheet::Position;

use super::area::Area;
use super::grid::{Grid, shown};
use super::readings::{Mentions, Readings};
use crate::base::{Diagnostic, Limits, Place, Result, did_you_mean};
use crate::model::fold_name;

/// How many cells of each sheet are looked at, to tell which one is meant.
const SAMPLED_CELLS: usize = 5_000;

pub(super) struct Opened {
    pub grid: Grid,
    pub sheet: String,
    /// What `with range` means, or else the table that the sheet declares, and its name.
    pub area: Option<(Area, String)>,
}

pub(super) fn read(
    file: &str,
    bytes: &[u8],
    readings: &Readings,
    is_mentioned: Mentions,
    limits: &Limits,
) -> Result<Opened> {
    let mut book = Book::open(file, bytes, limits)?;
    let resolve = |range: &String| {
        names::resolve(range, file, book.tables(), book.sheets.defined_names(), readings.sheet.as_deref())
    };
    let (own_sheet, area) = readings.range.as_ref().map(resolve).transpose()?.unzip();
    let name = pick_sheet(&mut book, own_sheet.flatten().as_ref().or(readings.sheet.as_ref()), is_mentioned)?;
    let sheet = book.sheet(&name, usize::MAX)?;
    let (suspect, shown_name) = (sheet.suspect, format!("{file} (sheet {name})"));
    let (mut grid, mut area) = (sheet.into_grid(shown_name, limits)?, area.zip(readings.range.clone()));
    if let Some((row, column)) = suspect {
        let warning = Diagnostic::warning("this formula stores 0, but the workbook asks to be calculated again");
        let place = Place::without_excerpt(grid.name(), row as usize + 1, column as usize + 1);
        grid.warnings.push(warning.at(place).hint("open the workbook in a spreadsheet, and save it"));
    }
    if area.is_none() && readings.header.is_none() && readings.end.is_none() {
        area = declared_table(&mut grid, book.tables().into_iter().filter(|table| table.sheet == name), is_mentioned);
    }
    Ok(Opened { grid, sheet: name, area })
}

/// The sheet's own table, unless another row looks as much like the scenario's header.
fn declared_table(
    grid: &mut Grid,
    tables: impl Iterator<Item = NamedRange>,
    is_mentioned: Mentions,
) -> Option<(Area, String)> {
    let mentions = |row: usize, area: Option<&Area>| {
        let cells = grid.filled(row).filter(|(column, _)| area.is_none_or(|area| area.columns.contains(column)));
        cells.filter(|(_, cell)| is_mentioned(&fold_name(&shown(cell)))).count()
    };
    let with_header = |table: NamedRange| {
        let header = grid.row_numbered(*table.area.rows.start()).filter(|_| table.last_row.is_some())?;
        Some((mentions(header, Some(&table.area)), header, table))
    };
    let mut tables: Vec<_> = tables.filter_map(with_header).collect();
    tables.sort_by_key(|(mentions, ..)| *mentions);
    let (own, header, NamedRange { name, mut area, last_row, .. }) = tables.pop()?;
    let mut outside = (0..grid.rows()).filter(|&row| !area.rows.contains(&grid.number(row))).take(SAMPLED_CELLS);
    if tables.last().is_some_and(|(other, ..)| *other == own) || outside.any(|row| mentions(row, None) > own.max(1)) {
        return None;
    }
    // A column that was typed beside the table is the scenario's too.
    if mentions(header, None) > own && tables.is_empty() {
        area.columns = grid.filled(header).next()?.0..=grid.filled(header).next_back()?.0;
    }
    let is_full = |row: &usize| grid.filled(*row).filter(|(column, _)| area.columns.contains(column)).nth(1).is_some();
    if let Some(below) = grid.row_numbered(last_row?.saturating_add(1)).filter(is_full) {
        let warning = Diagnostic::warning(format!("the table `{name}` ends above this row, which is not read"));
        let hint =
            format!("to read on, add `with range \"{}\"`; `with range \"{name}\"` reads the table", area.open_below());
        grid.warnings.push(warning.at(grid.place(below, *area.columns.start())).hint(hint));
    }
    Some((area, name))
}

fn pick_sheet(book: &mut Book, wanted: Option<&String>, is_mentioned: Mentions) -> Result<String> {
    let (name, all) = (book.name, book.sheets.sheet_names());
    let listed = |sheets: &[String]| sheets.iter().map(|sheet| format!("\"{sheet}\"")).collect::<Vec<_>>().join(", ");
    if let Some(wanted) = wanted {
        let found = all.iter().find(|sheet| sheet.trim().to_lowercase() == wanted.trim().to_lowercase());
        return found.cloned().ok_or_else(|| {
            Diagnostic::error(format!("`{name}` has no sheet \"{wanted}\""))
                .hint(did_you_mean(wanted, &all).unwrap_or_else(|| format!("its sheets are {}", listed(&all))))
        });
    }
    let shown = book.sheets.sheets_metadata().iter();
    let shown = shown.filter(|sheet| sheet.visible == SheetVisible::Visible && sheet.typ == SheetType::WorkSheet);
    let mut used: Vec<String> = shown.map(|sheet| sheet.name.clone()).collect();
    let mut top_cells = |sheet: &str| book.sheet(sheet, SAMPLED_CELLS).ok().map(|sheet| sheet.cells);
    used.retain(|sheet| top_cells(sheet).is_none_or(|cells| !cells.is_empty()));
    // Beside a sheet of notes, the one with the scenario's columns is meant.
    let has_header = |cells: Vec<(Position, Box<str>)>| {
        let mut rows = cells.chunk_by(|a, b| a.0.0 == b.0.0);
        rows.any(|row| row.len() > 1 && row.iter().any(|(_, text)| is_mentioned(&fold_name(text))))
    };
    let likely: Vec<String> = used.iter().filter(|sheet| top_cells(sheet).is_none_or(has_header)).cloned().collect();
    let used = if likely.is_empty() { used } else { likely };
    match &used[..] {
        [only] => Ok(only.clone()),
        [] => Err(Diagnostic::error(format!("`{name}` is empty")).hint("check that the right file was saved")),
        [first, ..] => Err(Diagnostic::error(format!("`{name}` has several sheets: {}", listed(&used)))
            .hint(format!("after the file's name, add `with sheet \"{first}\"`"))),
    }
}
