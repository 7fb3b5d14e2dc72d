//! `.xlsx`, cell by cell.

use std::io::Cursor;

use calamine::{Data, Reader, Xlsx};
use rustc_hash::FxHashMap;

use super::names::NamedRange;
use super::sheet::{Position, Sheet, cell_text, uncalculated, unreadable};
use super::xml;
use crate::base::{Limits, Result};
use crate::data::area::Area;
use crate::data::grid::{NUMBER_MARK, UNIT_MARK};
use crate::data::numbers::Currency;

pub(super) type Book<'a> = Xlsx<Cursor<&'a [u8]>>;

/// At most this many cells of a sheet.
pub(super) fn read(
    book: &mut Book,
    bytes: &[u8],
    [file, name]: [&str; 2],
    most: usize,
    limits: &Limits,
) -> Result<Sheet> {
    let (mut sheet, failed) = (Sheet::default(), |error| unreadable(file, error));
    let currencies = if most == usize::MAX { currencies(book, name) } else { FxHashMap::default() };
    let (mut cells, mut zeros, mut has_results) =
        (book.worksheet_cells_reader(name).map_err(failed)?, Vec::new(), false);
    while let Some(cell) = cells.next_cell_with_formula_metadata().map_err(failed)?.filter(|_| sheet.cells.len() < most)
    {
        let value = Data::from(cell.value);
        let mut text = cell_text(&value);
        match value {
            _ if cell.formula.is_none() => {}
            Data::Empty => text = Some(uncalculated()),
            Data::Float(0.0) => zeros.push(sheet.cells.len()),
            Data::DateTime(moment) if moment.as_f64() == 0.0 => zeros.push(sheet.cells.len()),
            _ => has_results = true,
        }
        if let Some((text, currency)) =
            text.as_mut().filter(|it| it.starts_with(NUMBER_MARK)).zip(currencies.get(&cell.pos))
        {
            text.push_str(&format!("{UNIT_MARK}{}", currency.0));
        }
        sheet.add(cell.pos, text, limits)?;
    }
    drop(cells);
    // A program that cannot calculate stores 0, and asks the spreadsheet to work everything out on opening.
    if !zeros.is_empty() && asks_for_calculation(bytes) {
        match has_results {
            true => sheet.suspect = Some(sheet.cells[zeros[0]].0),
            false => zeros.into_iter().for_each(|at| sheet.cells[at].1 = uncalculated().into()),
        }
    }
    if most == usize::MAX {
        sheet.merges = book.merge_cells_by_sheet_name(name).map_err(failed)?;
    }
    Ok(sheet)
}

fn asks_for_calculation(bytes: &[u8]) -> bool {
    let flag = |part: &String| xml::attribute(&xml::element(part, "calcPr")?, "fullCalcOnLoad");
    xml::parts(bytes, |path| path.ends_with("workbook.xml")).iter().filter_map(flag).any(|it| it == "1" || it == "true")
}

/// The currency that each cell's format shows, if the workbook has formats for several.
fn currencies(book: &mut Book, name: &str) -> FxHashMap<Position, Currency> {
    let Ok(mut cells) = book.worksheet_cells_reader(name) else { return FxHashMap::default() };
    let shown = |style: &calamine::Style| Currency::of_format(&style.number_format.as_ref()?.format_code);
    let by_style: Vec<Option<Currency>> = cells.styles().iter().map(shown).collect();
    if by_style.iter().flatten().copied().try_fold(Currency::ANY, Currency::common).is_some() {
        return FxHashMap::default();
    }
    let styled = std::iter::from_fn(|| cells.next_style_id().ok()?);
    styled.filter_map(|(row, column, style)| Some(((row, column), by_style[style]?))).collect()
}

/// Each declared table. The library tells where one lies only by loading its whole sheet as a rectangle.
pub(super) fn tables(book: &mut Book, bytes: &[u8]) -> Vec<NamedRange> {
    let parts = xml::parts(bytes, |path| path.contains("/tables/"));
    if parts.is_empty() || book.load_tables().is_err() {
        return Vec::new();
    }
    let table = |part: &String| {
        let table = xml::element(part, "table")?;
        let count = |name: &str| xml::attribute(&table, name).and_then(|count| count.parse::<u32>().ok());
        let (name, whole) = (xml::attribute(&table, "displayName")?, Area::parse(&xml::attribute(&table, "ref")?)?);
        let sheet = book.sheet_names().into_iter().find(|sheet| book.table_names_in_sheet(sheet).contains(&&name))?;
        let rows = *whole.rows.start()..=whole.rows.end().saturating_sub(count("totalsRowCount").unwrap_or(0));
        let last_row = Some(*whole.rows.end()).filter(|_| count("headerRowCount") != Some(0));
        Some(NamedRange { name, sheet, area: Area { rows, ..whole }, last_row })
    };
    parts.iter().filter_map(table).collect()
}
