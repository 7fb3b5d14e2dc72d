//! Reads one sheet of an `.xlsx` workbook into cells.

use std::io::{Cursor, Read};

use calamine::{DataRef, ExcelDateTime, Reader, SheetType, SheetVisible, Xlsx};

use super::area::Area;
use super::grid::{ERROR_MARK, Grid, NUMBER_MARK, Style};
use super::named_ranges;
use super::provenance::Origin;
use crate::base::{Diagnostic, Limits, Result, did_you_mean};

use crate::model::fold_name;

pub(super) type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

pub(super) fn unreadable(name: &str, cause: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::error(format!("cannot read `{name}` as a workbook: {cause}"))
        .hint("save it again as `.xlsx`, or as CSV")
}

/// The sheet, and the area that `with range` means.
pub(super) fn read(name: String, bytes: &[u8], reader: &super::Reader) -> Result<(Grid, Option<Area>)> {
    let limits = reader.limits;
    check_unpacked_size(&name, bytes, limits)?;
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(|error| unreadable(&name, error))?;
    let range = reader
        .readings
        .range
        .as_ref()
        .map(|range| named_ranges::resolve(range, &name, bytes, &mut workbook, reader.readings.sheet.as_deref()));
    let (own_sheet, area) = range.transpose()?.unzip();
    let sheet =
        pick_sheet(&name, &mut workbook, own_sheet.flatten().as_ref().or(reader.readings.sheet.as_ref()), reader)?;
    let mut grid = Grid::new(Style::Workbook, Origin::Numbered { name: format!("{name} (sheet {sheet})") });
    // Cell by cell: asking for the whole range would allocate the rectangle out to the farthest cell.
    let mut cells = workbook.worksheet_cells_reader(&sheet).map_err(|error| unreadable(&name, error))?;
    let (mut row, mut width) = (0, 0);
    while let Some(cell) = cells.next_cell().map_err(|error| unreadable(&name, error))? {
        let Some(text) = cell_text(cell.get_value()) else { continue };
        let (cell_row, column) = cell.get_position();
        if (cell_row, column) < (row, width) {
            return Err(unreadable(&name, "its cells are out of order"));
        }
        if cell_row != row {
            grid.end_row(row as usize + 1, row.saturating_add(1));
            (row, width) = (cell_row, 0);
        }
        if grid.cell_count() + (column - width) as usize > limits.cells || grid.byte_count() > limits.file_bytes {
            return Err(Limits::exceeded("cells in one table", limits.cells));
        }
        (width..column).for_each(|_| grid.push_cell(""));
        grid.push_cell(&text);
        width = column.saturating_add(1);
    }
    grid.end_row(row as usize + 1, row.saturating_add(1));
    Ok((grid, area))
}

/// A small archive can unpack to any size, and the sizes that it declares may be false.
fn check_unpacked_size(name: &str, bytes: &[u8], limits: &Limits) -> Result<()> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(|error| unreadable(name, error))?;
    let allowed = 2 * limits.file_bytes as u64;
    let mut unpacked = 0;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(|error| unreadable(name, error))?;
        let copied = std::io::copy(&mut part.take(allowed - unpacked + 1), &mut std::io::sink());
        unpacked += copied.map_err(|error| unreadable(name, error))?;
        if unpacked > allowed {
            return Err(Limits::exceeded(&format!("bytes in one unpacked workbook (`{name}`)"), allowed as usize));
        }
    }
    Ok(())
}

fn pick_sheet(name: &str, workbook: &mut Workbook, wanted: Option<&String>, reader: &super::Reader) -> Result<String> {
    let all = workbook.sheet_names();
    let listed = |sheets: &[String]| sheets.iter().map(|sheet| format!("\"{sheet}\"")).collect::<Vec<_>>().join(", ");
    if let Some(wanted) = wanted {
        let found = all.iter().find(|sheet| sheet.trim().to_lowercase() == wanted.trim().to_lowercase());
        return found.cloned().ok_or_else(|| {
            Diagnostic::error(format!("`{name}` has no sheet \"{wanted}\""))
                .hint(did_you_mean(wanted, &all).unwrap_or_else(|| format!("its sheets are {}", listed(&all))))
        });
    }
    let shown = workbook.sheets_metadata().iter();
    let shown = shown.filter(|sheet| sheet.visible == SheetVisible::Visible && sheet.typ == SheetType::WorkSheet);
    let mut used: Vec<String> = shown.map(|sheet| sheet.name.clone()).collect();
    used.retain(|sheet| top_cells(workbook, sheet).is_none_or(|cells| !cells.is_empty()));
    // Beside a sheet of notes, the one with the scenario's columns is meant.
    let has_header = |cells: Vec<(u32, String)>| {
        let mut rows = cells.chunk_by(|a, b| a.0 == b.0);
        rows.any(|row| row.len() > 1 && row.iter().any(|(_, text)| (reader.is_mentioned)(&fold_name(text))))
    };
    let likely: Vec<String> =
        used.iter().filter(|sheet| top_cells(workbook, sheet).is_none_or(has_header)).cloned().collect();
    let used = if likely.is_empty() { used } else { likely };
    match &used[..] {
        [only] => Ok(only.clone()),
        [] => Err(Diagnostic::error(format!("`{name}` is empty")).hint("check that the right file was saved")),
        [first, ..] => Err(Diagnostic::error(format!("`{name}` has several sheets: {}", listed(&used)))
            .hint(format!("after the file's name, add `with sheet \"{first}\"`"))),
    }
}

/// The first cells that are not empty, with their rows. `None` if the sheet cannot be read.
fn top_cells(workbook: &mut Workbook, sheet: &str) -> Option<Vec<(u32, String)>> {
    let mut cells = workbook.worksheet_cells_reader(sheet).ok()?;
    let all = std::iter::from_fn(|| cells.next_cell().ok()?);
    Some(all.filter_map(|cell| Some((cell.get_position().0, cell_text(cell.get_value())?))).take(5_000).collect())
}

fn cell_text(value: &DataRef) -> Option<String> {
    let unmarked = |text: &str| text.trim_start_matches([NUMBER_MARK, ERROR_MARK]).to_owned();
    let text = match value {
        DataRef::Empty => return None,
        DataRef::Int(whole) => format!("{NUMBER_MARK}{whole}"),
        DataRef::Float(whole) if whole.fract() == 0.0 && whole.abs() < 9e15 => format!("{NUMBER_MARK}{whole}"),
        // Spreadsheets show 15 digits, so the 0.30000000000000004 that a formula stores is 0.3.
        DataRef::Float(figure) => format!("{NUMBER_MARK}{figure:.14e}"),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => unmarked(text),
        DataRef::SharedString(text) => unmarked(text),
        DataRef::Bool(truth) => truth.to_string().to_uppercase(),
        DataRef::DateTime(moment) => date_text(moment),
        DataRef::Error(error) => format!("{ERROR_MARK}{error}"),
    };
    Some(text).filter(|text| !text.is_empty())
}

/// Dates and times are texts, in the form that sorts.
fn date_text(moment: &ExcelDateTime) -> String {
    let days = moment.as_f64();
    if !moment.is_datetime() || !(1.0..3e6).contains(&days) {
        let seconds = (days * 86_400.0).round() as i64;
        return format!("{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60);
    }
    match moment.to_ymd_hms_milli() {
        (year, month, day, 0, 0, 0, _) => format!("{year}-{month:02}-{day:02}"),
        (year, month, day, hour, minute, second, _) => {
            format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}")
        }
    }
}
