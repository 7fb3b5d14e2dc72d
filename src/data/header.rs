//! Finds the table in a grid: its header under any notes, its columns, and its rows.

use std::collections::{BTreeMap, HashMap};

use super::grid::{Grid, NUMBER_MARK, Style};
use super::numbers;
use crate::base::{Diagnostic, Result, plural};
use crate::model::fold_name;

/// How many rows from the top may be notes.
const SEARCHED_ROWS: usize = 200;

pub(super) struct Layout {
    /// Each column's folded name, and where it is in the grid.
    pub columns: Vec<(String, usize)>,
    pub header: Option<usize>,
    pub rows: Vec<u32>,
    pub warnings: Vec<Diagnostic>,
}

pub(super) fn locate(grid: &Grid, named_line: Option<usize>, is_mentioned: &dyn Fn(&str) -> bool) -> Result<Layout> {
    let header = match named_line {
        Some(line) => (0..grid.rows()).find(|&row| grid.line(row) == line).ok_or_else(|| {
            Diagnostic::error(format!(
                "line {line} of `{}` is empty or missing, so it cannot be the header",
                grid.name()
            ))
            .hint("after `with header`, give the line that holds the column names")
        })?,
        None if grid.rows() == 0 => {
            return Err(Diagnostic::error(format!("this table in `{}` is empty", grid.name()))
                .hint("a table starts with a line of column names, such as `name,cost,value`"));
        }
        None if grid.style == Style::InPlace => 0,
        None => find_header(grid, is_mentioned)?,
    };
    let mut layout =
        Layout { columns: named_columns(grid, header)?, header: Some(header), rows: Vec::new(), warnings: Vec::new() };
    take_rows(grid, header, &mut layout)?;
    if layout.rows.is_empty() && grid.style != Style::InPlace {
        let warning = Diagnostic::warning("this table has a header but no rows").at(grid.place(header, 0));
        layout.warnings.push(warning.hint("check that the right file and sheet were saved"));
    }
    Ok(layout)
}

fn is_figure(cell: &str) -> bool {
    cell.starts_with(NUMBER_MARK) || numbers::readings(cell).iter().any(Option::is_some)
}

/// The header is the row of names that fills the table's columns. Only rows that cannot be data may be above it.
fn find_header(grid: &Grid, is_mentioned: &dyn Fn(&str) -> bool) -> Result<usize> {
    let searched = 0..grid.rows().min(SEARCHED_ROWS);
    let filled = |row: usize| grid.filled(row).count();
    let mentions = |row: usize| {
        let names = grid.filled(row).filter(|(_, cell)| !is_figure(cell)).map(|(_, cell)| fold_name(cell));
        names.filter(|name| is_mentioned(name)).collect::<std::collections::BTreeSet<_>>().len()
    };
    let is_all_names = |row: usize| !grid.filled(row).any(|(_, cell)| is_figure(cell));
    let mut rows_by_fill = BTreeMap::<usize, usize>::new();
    (grid.rows().saturating_sub(SEARCHED_ROWS)..grid.rows())
        .for_each(|row| *rows_by_fill.entry(filled(row)).or_default() += 1);
    let usual_fill = rows_by_fill.iter().max_by_key(|&(fill, rows)| fill * rows).map_or(1, |(&fill, _)| fill);
    let first_full = searched.clone().find(|&row| filled(row) >= usual_fill).unwrap_or(0);

    // A row that names more of the scenario's columns is the better guess, as long as it is no narrower than notes are.
    let candidates = searched.filter(|&row| mentions(row) > 0 && (filled(row) > 1 || usual_fill == 1));
    let candidates = candidates.filter(|&row| row <= first_full || (is_all_names(row) && filled(row) >= usual_fill));
    let best = candidates.max_by_key(|&row| (is_all_names(row), mentions(row), filled(row), std::cmp::Reverse(row)));
    let header = match best {
        Some(row) if row > first_full && mentions(first_full) > 0 && is_all_names(first_full) => {
            return Err(unclear(grid, first_full, row));
        }
        Some(row) if row < first_full && !is_all_names(row) && is_all_names(first_full) => first_full,
        Some(row) => row,
        None => first_full,
    };
    // With no figures below it either, a later row of names may well be data.
    let figures_below = (header + 1..grid.rows()).take(SEARCHED_ROWS).any(|row| !is_all_names(row));
    if header > first_full && !figures_below && mentions(header) < filled(header) {
        return Err(unclear(grid, first_full, header));
    }
    if grid.filled(header).all(|(_, cell)| is_figure(cell)) {
        return Err(Diagnostic::error("this table has no header").at(grid.place(header, 0)).hint(
            "add a line of column names above it, such as `name,cost,value`; if these are the names, say `with header 1`",
        ));
    }
    Ok(header)
}

fn unclear(grid: &Grid, first: usize, second: usize) -> Diagnostic {
    let (upper, lower) = (grid.line(first), grid.line(second));
    Diagnostic::error("either of two lines could be the header")
        .at(grid.place(first, 0))
        .at(grid.place(second, 0))
        .hint(format!("after the file's name, add `with header {upper}` or `with header {lower}`"))
}

fn named_columns(grid: &Grid, header: usize) -> Result<Vec<(String, usize)>> {
    let mut seen = HashMap::new();
    let mut columns = Vec::new();
    for (column, cell) in grid.filled(header) {
        let name = Some(fold_name(cell)).filter(|name| !name.is_empty()).unwrap_or_else(|| unnamed(column));
        if let Some(first) = seen.insert(name.clone(), column) {
            return Err(Diagnostic::error(format!("two columns are called `{name}`"))
                .at(grid.place(header, column))
                .at(grid.place(header, first).labelled("the first one"))
                .hint("rename one of them; case and punctuation do not set names apart"));
        }
        columns.push((name, column));
    }
    Ok(columns)
}

fn unnamed(column: usize) -> String {
    format!("column_{}", column + 1)
}

fn take_rows(grid: &Grid, header: usize, layout: &mut Layout) -> Result<()> {
    let named_width = layout.columns.last().map_or(0, |&(_, column)| column + 1);
    let mut is_named = vec![false; named_width];
    layout.columns.iter().for_each(|&(_, column)| is_named[column] = true);
    let has_gaps = is_named.contains(&false);
    let is_workbook = grid.style == Style::Workbook;
    // A row that is too long by one empty cell has either a stray separator at its end, or one in a cell.
    let mut widths: Vec<usize> = (header + 1..grid.rows()).take(SEARCHED_ROWS).map(|row| grid.width(row)).collect();
    widths.sort_unstable();
    let usual_width = widths.get(widths.len().saturating_sub(1) / 2).map_or(0, |&width| width).max(grid.width(header));
    let last_may_be_empty =
        std::cell::LazyCell::new(|| (header + 1..grid.rows()).any(|row| grid.cell(row, named_width - 1).is_empty()));
    for row in header + 1..grid.rows() {
        let width = grid.width(row);
        let misfit = |column: usize, hint: &str| {
            let message = format!("this row has {}, but the header has {named_width}", plural(width, "cell"));
            Diagnostic::error(message).at(grid.place(row, column)).hint(hint)
        };
        if width < named_width && !is_workbook {
            return Err(misfit(
                width,
                "give it a cell for each column, even if empty, or delete the line if it is a note",
            ));
        }
        if width > usual_width && *last_may_be_empty && !grid.cell(row, named_width - 1).is_empty() && !is_workbook {
            return Err(misfit(
                named_width - 1,
                "put quotes around a cell that holds the separator, or remove the last separator",
            ));
        }
        if width > named_width || has_gaps {
            for (column, _) in grid.filled(row) {
                if is_named.get(column) == Some(&true) {
                    continue;
                }
                // Past the last name, a cell of a text file most likely spilled over from an unquoted separator.
                let spilled = column >= named_width && (width > grid.width(header) || width != grid.width(header + 1));
                if spilled && !is_workbook {
                    return Err(misfit(
                        column,
                        "put quotes around a cell that holds the separator, or name the extra column",
                    ));
                }
                is_named.resize(is_named.len().max(column + 1), false);
                is_named[column] = true;
                layout.columns.push((unnamed(column), column));
                let warning = Diagnostic::warning(format!(
                    "this cell's column has no name, so it is called `{}`",
                    unnamed(column)
                ));
                layout.warnings.push(warning.at(grid.place(row, column)).hint("give the column a name in the header"));
            }
        }
        if grid.style != Style::InPlace && named_width > 1 && grid.filled(row).eq(grid.filled(header)) {
            return Err(Diagnostic::error("the header is repeated here")
                .at(grid.place(row, 0))
                .hint("delete this line"));
        }
        layout.rows.push(row as u32);
    }
    Ok(())
}
