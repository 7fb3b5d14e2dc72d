//! Finds the table in a grid: its header under any notes, its columns, and its rows.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::area::Area;
use super::ending;
use super::grid::{Grid, Style, UNCALCULATED_MARK, is_figure, shown};
use super::layout::Layout;
use super::readings::{Mentions, Readings};
use crate::base::{Diagnostic, Result, plural};
use crate::model::fold_name;

/// How many rows from the top may be notes.
const SEARCHED_ROWS: usize = 200;

pub(super) fn locate(
    grid: &mut Grid,
    readings: &Readings,
    guesses_end: bool,
    is_mentioned: Mentions,
) -> Result<Layout> {
    let header = match readings.header {
        Some(line @ 1..) => (0..grid.rows()).find(|&row| grid.line(row) == line).ok_or_else(|| {
            Diagnostic::error(format!(
                "line {line} of `{}` is empty or missing, so it cannot be the header",
                grid.name()
            ))
            .hint("after `with header`, give the line that holds the column names")
        })?,
        _ if grid.rows() == 0 => {
            return Err(Diagnostic::error(format!("this table in `{}` is empty", grid.name()))
                .hint("a table starts with a line of column names, such as `name,cost,value`"));
        }
        Some(_) => return Ok(without_header(grid, readings)),
        None if grid.style == Style::InPlace || grid.range_start.is_some() => 0,
        None if readings.rows_as.is_some() || readings.grid == Some(None) => find_grid_header(grid),
        None => find_header(grid, is_mentioned)?,
    };
    if let Some((column, _)) = grid.filled(header).find(|(_, cell)| cell.starts_with(UNCALCULATED_MARK)) {
        return Err(Diagnostic::error("this column's name is a formula that has never been calculated")
            .at(grid.place(header, column))
            .hint("open the workbook in a spreadsheet, and save it"));
    }
    if guesses_end {
        grid.truncate(ending::first_note(grid, header));
    }
    let columns = named_columns(grid, header, readings, is_mentioned)?;
    let mut layout = Layout { columns, header: Some(header), rows: Vec::new(), warnings: Vec::new() };
    take_rows(grid, header, &mut layout)?;
    if guesses_end {
        layout.warnings.extend(ending::gap_warning(grid, &layout.rows, &layout.area(grid)));
    }
    if readings.header.is_none() {
        layout.warnings.extend(data_above(grid, header, &layout));
    }
    if layout.rows.is_empty() && grid.style != Style::InPlace {
        let warning = Diagnostic::warning("this table has a header but no rows").at(grid.place(header, 0));
        layout.warnings.push(warning.hint("check that the right file and sheet were saved"));
    }
    Ok(layout)
}

/// A warning for rows above the header that are laid out just as the table's first row is.
fn data_above(grid: &Grid, header: usize, layout: &Layout) -> Option<Diagnostic> {
    let shape = |row: usize| grid.filled(row).map(|(column, cell)| (column, is_figure(cell))).collect::<Vec<_>>();
    let usual =
        Some(shape(*layout.rows.first()? as usize)).filter(|it| it.len() > 2 && it.iter().any(|cell| cell.1))?;
    let first = (0..header).find(|&row| shape(row) == usual)?;
    let (top, line) = (grid.line(first), grid.line(header));
    let warning = Diagnostic::warning(format!("line {top} looks like data, but line {line} is taken for the header"));
    Some(
        warning
            .at(grid.place(first, usual[0].0))
            .hint(format!("if that is right, add `with header {line}` after the file's name")),
    )
}

/// The header is the row of names that fills the table's columns. Only rows that cannot be data may be above it.
fn find_header(grid: &Grid, is_mentioned: Mentions) -> Result<usize> {
    let searched = 0..grid.rows().min(SEARCHED_ROWS);
    let filled = |row: usize| grid.filled(row).count();
    // A form above the table may use the scenario's words too, but it has no data below them.
    let heads_data = |row: usize, column: usize| {
        row + 1 == grid.rows() || (row + 1..grid.rows()).take(SEARCHED_ROWS).any(|it| !grid.cell(it, column).is_empty())
    };
    let mentions = |row: usize| {
        let names = grid.filled(row).filter(|&(column, cell)| !is_figure(cell) && heads_data(row, column));
        let names = names.map(|(_, cell)| fold_name(cell));
        names.filter(|name| is_mentioned(name)).collect::<std::collections::BTreeSet<_>>().len()
    };
    let is_all_names = |row: usize| !grid.filled(row).any(|(_, cell)| is_figure(cell));
    let mut rows_by_fill = BTreeMap::<usize, usize>::new();
    (grid.rows().saturating_sub(SEARCHED_ROWS)..grid.rows())
        .for_each(|row| *rows_by_fill.entry(filled(row)).or_default() += 1);
    let usual_fill = rows_by_fill.iter().max_by_key(|&(fill, rows)| fill * rows).map_or(1, |(&fill, _)| fill);
    let first_full = searched.clone().find(|&row| filled(row) >= usual_fill).unwrap_or(0);

    // A header with an empty corner is one cell short of its rows, and may be all figures.
    let columns = |row: usize| grid.filled(row).map(|(column, _)| column);
    let has_corner = |above: &usize| {
        let is_named = || grid.filled(*above).any(|(_, cell)| is_mentioned(&fold_name(&shown(cell))));
        let is_data_below = !is_all_names(first_full) && mentions(first_full) == 0;
        is_data_below && columns(*above).eq(columns(first_full).skip(1)) && (filled(*above) > 1 || is_named())
    };
    let is_uncontested =
        |above: &usize| searched.clone().all(|row| mentions(row) <= mentions(*above) || filled(row) == 1);
    if let Some(above) = first_full.checked_sub(1).filter(has_corner).filter(is_uncontested) {
        return Ok(above);
    }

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
            "add a line of column names above it, such as `name,cost,value`; or say `with header 0` for none, or `with header 1` if these are the names",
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

/// A grid's corner may be empty, and its headers may be numbers. They fill the row, which notes above them do not.
fn find_grid_header(grid: &Grid) -> usize {
    let (searched, corner) = (0..grid.rows().min(SEARCHED_ROWS), first_column(grid, 0));
    let headers = |row: usize| grid.filled(row).filter(move |&(column, _)| column != corner);
    let fullest = searched.clone().rev().max_by_key(|&row| headers(row).count()).unwrap_or(0);
    // A remark beside a row makes that row fuller than the header.
    let is_nearly_full = |row: usize| headers(row).count() > 1 && headers(row).count() + 1 == headers(fullest).count();
    let ends_in_remark = |row: usize| {
        let last = headers(row).next_back().map_or(0, |(last, _)| last);
        searched.clone().filter(|&other| !grid.cell(other, last).is_empty()).count() * 2
            < grid.rows().min(SEARCHED_ROWS) - row
    };
    let has_figures = |row: usize| headers(row).any(|(_, cell)| is_figure(cell));
    (0..fullest).find(|&row| is_nearly_full(row) && has_figures(fullest) && ends_in_remark(fullest)).unwrap_or(fullest)
}

/// The leftmost column that any row from this one on uses, apart from titles.
fn first_column(grid: &Grid, top: usize) -> usize {
    let start = |row: usize| {
        let mut filled = grid.filled(row);
        filled.next().filter(|_| filled.next().is_some()).map(|(column, _)| column)
    };
    (top..grid.rows()).take(SEARCHED_ROWS).filter_map(start).min().unwrap_or(grid.range_start.unwrap_or(0))
}

fn without_header(grid: &Grid, readings: &Readings) -> Layout {
    let width = (0..grid.rows()).filter_map(|row| grid.filled(row).next_back()).map(|(last, _)| last + 1).max();
    let columns = grid.range_start.unwrap_or(0)..width.unwrap_or(0);
    let mut columns: Vec<_> = columns.map(|column| (unnamed(grid, column), column)).collect();
    if let Some(name) = &readings.rows_as {
        columns[0].0 = fold_name(name);
    }
    Layout { columns, header: None, rows: (0..grid.rows() as u32).collect(), warnings: Vec::new() }
}

fn named_columns(
    grid: &Grid,
    header: usize,
    readings: &Readings,
    is_mentioned: Mentions,
) -> Result<Vec<(String, usize)>> {
    let corner = readings.rows_as.as_deref().map(|name| (first_column(grid, header), name));
    let others = grid.filled(header).filter(|&(column, _)| corner.is_none_or(|(corner, _)| corner != column));
    let is_grid = corner.is_some() || readings.grid.is_some();
    let (mut seen, mut typed, mut columns) = (HashMap::new(), HashSet::new(), Vec::<(String, usize)>::new());
    for (column, cell) in corner.into_iter().chain(others) {
        let name = Some(fold_name(shown(cell).as_ref()))
            .filter(|name| !name.is_empty())
            .unwrap_or_else(|| unnamed(grid, column));
        let (first, is_new) = (*seen.entry(name.clone()).or_insert(columns.len()), typed.insert(cell));
        columns.push((name.clone(), column));
        if first + 1 == columns.len() {
            continue;
        }
        // A grid's headers go as typed, so `A+` and `A-` are two. Otherwise only a name in use must be clear.
        if if is_grid { !is_new || (first == 0 && corner.is_some()) } else { is_mentioned(&name) } {
            return Err(Diagnostic::error(format!("two columns are called `{name}`"))
                .at(grid.place(header, column))
                .at(grid.place(header, columns[first].1).labelled("the first one"))
                .hint("rename one of them; case and punctuation do not set names apart"));
        }
        for twin in [first, columns.len() - 1] {
            columns[twin].0 = unnamed(grid, columns[twin].1);
        }
    }
    Ok(columns)
}

fn unnamed(grid: &Grid, column: usize) -> String {
    format!("column_{}", column + 1 - grid.range_start.unwrap_or(0))
}

fn take_rows(grid: &Grid, header: usize, layout: &mut Layout) -> Result<()> {
    let named_width = layout.columns.last().map_or(0, |&(_, column)| column + 1);
    let mut is_named = vec![false; named_width];
    layout.columns.iter().for_each(|&(_, column)| is_named[column] = true);
    let has_gaps = is_named.contains(&false);
    // In a range, as in a workbook, every cell is where it is meant to be.
    let is_workbook = grid.style == Style::Workbook || grid.range_start.is_some();
    // A row that is too long by one empty cell has either a stray separator at its end, or one in a cell.
    let mut widths: Vec<usize> = (header + 1..grid.rows()).take(SEARCHED_ROWS).map(|row| grid.width(row)).collect();
    widths.sort_unstable();
    let usual_width = widths.get(widths.len().saturating_sub(1) / 2).map_or(0, |&width| width).max(grid.width(header));
    let last_may_be_empty =
        std::cell::LazyCell::new(|| (header + 1..grid.rows()).any(|row| grid.cell(row, named_width - 1).is_empty()));
    let starts_with_letter = grid.first_byte(header).is_ascii_alphabetic();
    layout.rows.reserve(grid.rows() - header);
    for row in header + 1..grid.rows() {
        let width = grid.width(row);
        let misfit = |column: usize, hint: &str| {
            let message = format!("this row has {}, but the header has {named_width}", plural(width, "cell"));
            let end = format!("if the table ends above it, add `{}`", ending::clause_to_end_above(grid, row));
            Diagnostic::error(message)
                .at(grid.place(row, column))
                .hint(hint)
                .maybe_hint((row > header + 1).then_some(end))
        };
        if width < named_width && !is_workbook {
            return Err(misfit(width, "give it a cell for each column, even if empty"));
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
                layout.columns.push((unnamed(grid, column), column));
                // An empty corner is ordinary.
                if column + 1 == layout.columns[0].1 {
                    continue;
                }
                let warning = Diagnostic::warning(format!(
                    "this cell's column has no name, so it is called `{}`",
                    unnamed(grid, column)
                ));
                layout.warnings.push(
                    warning
                        .at(grid.place(row, column))
                        .hint("give the column a name in the header; `with rows as NAME` names the first"),
                );
            }
        }
        if grid.style != Style::InPlace
            && named_width > 1
            && !(starts_with_letter && grid.first_byte(row).is_ascii_digit())
            && grid.small_wholes(row)(0).is_none()
            && grid.filled(row).eq(grid.filled(header))
        {
            let area = Area { rows: grid.number(header)..=grid.number(row - 1), ..layout.area(grid) };
            return Err(Diagnostic::error("the header is repeated here")
                .at(grid.place(row, 0))
                .hint(format!("delete this line, or read only the rows above it: `with range \"{area}\"`")));
        }
        layout.rows.push(row as u32);
    }
    Ok(())
}
