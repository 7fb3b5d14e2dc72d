//! Where a table ends, when nothing says: notes below it are passed over, and a gap within it gets a warning.

use super::area::Area;
use super::grid::{Grid, is_figure, shown};
use crate::base::Diagnostic;

const MOST_NOTES: usize = 50;
const SAMPLED_ROWS: usize = 200;
const NOTE_OPENINGS: [&str; 12] =
    ["note", "notes", "source", "sources", "generated", "exported", "printed", "page", "end", "quelle", "stand", "nb"];

fn follows_gap(grid: &Grid, row: usize) -> bool {
    grid.number(row) > grid.number(row - 1) + 1
}

/// The first row of the notes at the end, or else the number of rows. A note fills less of its row than the header
/// does, has no figures, and reads as prose. Right below the data, only a mark makes that clear enough.
pub(super) fn first_note(grid: &Grid, header: usize) -> usize {
    let width = grid.filled(header).count();
    let is_sparse =
        |row: &usize| grid.filled(*row).count() < width.min(4) && !grid.filled(*row).any(|(_, cell)| is_figure(cell));
    let sparse = (header + 2..grid.rows()).rev().take(MOST_NOTES).take_while(is_sparse).last().unwrap_or(grid.rows());
    let words = |cell: &str| cell.split_whitespace().count();
    let is_note = |row: usize, is_apart: bool| {
        let Some((column, cell)) = grid.filled(row).next() else { return false };
        let above = || (header + 1..sparse).take(SAMPLED_ROWS).map(|row| grid.cell(row, column));
        let opening = |cell: &str| cell.split([' ', ':', '.']).next().unwrap_or_default().to_lowercase();
        let is_marked = |cell: &str| {
            cell.starts_with(['*', '†', '©'])
                || cell.starts_with("# ")
                || (NOTE_OPENINGS.contains(&&*opening(cell)) && (cell.contains(':') || (is_apart && words(cell) > 1)))
        };
        let longest = above().map(words).max().unwrap_or(0);
        let is_long = match is_apart {
            true => {
                grid.filled(row).map(|(_, cell)| words(cell)).sum::<usize>()
                    > longest.max(2) + grid.filled(row).count() - 1
            }
            false => grid.filled(row).count() == 1 && words(cell) > 2 * longest + 2,
        };
        is_long || (is_marked(cell) && !above().any(is_marked))
    };
    // Once notes have begun apart from the data, the rest are notes too.
    let starts_notes = |&row: &usize| {
        (follows_gap(grid, row) && is_note(row, true)) || (row..grid.rows()).all(|later| is_note(later, later > row))
    };
    (sparse..grid.rows()).find(starts_notes).unwrap_or(grid.rows())
}

/// What to type so that the table ends above this row.
pub(super) fn clause_to_end_above(grid: &Grid, row: usize) -> String {
    let first = grid.filled(row).next().map(|(_, cell)| shown(cell)).unwrap_or_default();
    let mut clause = String::from("with end ");
    crate::model::quote(&first.split(' ').take(3).collect::<Vec<_>>().join(" "), &mut clause);
    clause
}

/// Rows below a gap may be a summary or another table. An empty row after every row says nothing.
pub(super) fn gap_warning(grid: &Grid, rows: &[u32], area: &Area) -> Option<Diagnostic> {
    let mut gaps = rows.iter().skip(1).map(|&row| row as usize).filter(|&row| follows_gap(grid, row));
    let first = gaps.next()?;
    let is_double_spaced = 2 + gaps.count() == rows.len() && rows[0] > 0 && follows_gap(grid, rows[0] as usize);
    let above = Area { rows: *area.rows.start()..=grid.number(first - 1), ..area.clone() };
    let (below, last) = (grid.number(first), *area.rows.end());
    let named = if below == last { format!("row {last} is") } else { format!("rows {below} to {last} are") };
    let hint = format!(
        "after the file's name, add `with range \"{above}\"` to stop at the gap, or `with range \"{}\"` to read on",
        area.open_below()
    );
    let warning = Diagnostic::warning(format!("{named} read as part of the table, though an empty row comes first"));
    (!is_double_spaced).then(|| warning.at(grid.place(first, *area.columns.start())).hint(hint))
}
