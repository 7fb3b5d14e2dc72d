//! Finds the rows that look like a spreadsheet's totals.

use crate::model::{Atom, Column, Content, Number, Pool, Table, fold_name};

const WORDS: [&str; 11] =
    ["total", "totals", "subtotal", "sum", "gesamt", "summe", "somme", "suma", "razem", "totale", "totaal"];
const MOST_FOUND: usize = 20;

/// Each such row, with the column that gives it away.
pub(super) fn total_rows(table: &Table, pool: &Pool) -> Vec<(u32, u32)> {
    let mut found: Vec<(usize, usize)> =
        (0..table.columns.len()).flat_map(|column| labelled(table, column, pool)).collect();
    found.extend(sum_at_end(table, pool).map(|column| (table.rows - 1, column)));
    found.sort_by_key(|&(row, _)| row);
    found.dedup_by_key(|&mut (row, _)| row);
    found.into_iter().take(MOST_FOUND).map(|(row, column)| (row as u32, column as u32)).collect()
}

pub(super) fn is_total_label(text: &str) -> bool {
    WORDS.contains(&fold_name(text).trim_start_matches("grand_").trim_start_matches("sub_"))
}

/// Rows that call themselves a total. `Total Recall` does not, unless it also outweighs the row above.
fn labelled(table: &Table, column: usize, pool: &Pool) -> Vec<(usize, usize)> {
    if table.columns[column].cells.iter().fold(true, |all, cell| all & cell.is_number()) {
        return Vec::new();
    }
    let could_be = |text: &str| {
        text.len() < 40
            && text.as_bytes().windows(3).any(|part| {
                [b"tot", b"sum", b"som", b"ges", b"raz"].iter().any(|start| part.eq_ignore_ascii_case(*start))
            })
    };
    let outweighs = |row: usize| {
        let mut pairs = table
            .columns
            .iter()
            .filter_map(|column| pool.amount(column.cells[row.checked_sub(1)?]).zip(pool.amount(column.cells[row])))
            .peekable();
        pairs.peek().is_some() && pairs.all(|(above, own)| own >= above)
    };
    let is_total = |&(row, &cell): &(usize, &Atom)| match (!cell.is_number()).then(|| pool.content(cell)) {
        Some(Content::Text(text)) if could_be(text) => {
            is_total_label(text) || (fold_name(text).split('_').any(|word| WORDS.contains(&word)) && outweighs(row))
        }
        _ => false,
    };
    let rows: Vec<(usize, usize)> =
        table.columns[column].cells.iter().enumerate().filter(is_total).map(|(row, _)| (row, column)).collect();
    if 2 * rows.len() > table.rows { Vec::new() } else { rows }
}

/// A column whose last cell is the sum of the others, in a last row that looks like a total.
fn sum_at_end(table: &Table, pool: &Pool) -> Option<usize> {
    let is_total = |column: &Column| {
        let Some((&last, above)) = column.cells.split_last().filter(|(last, _)| last.is_number()) else { return false };
        let small: i64 = above.iter().filter_map(|cell| cell.as_small()).sum();
        let mut others = above.iter().filter(|cell| cell.as_small().is_none()).filter_map(|&cell| pool.amount(cell));
        let has_others = above.iter().fold(false, |has, cell| has | cell.as_small().is_none());
        let sum = if has_others { others.try_fold(small.into(), Number::plus) } else { Some(small.into()) };
        above.len() >= 2 && sum == pool.amount(last) && sum != Some(Number::ZERO)
    };
    let totals: Vec<usize> = (0..table.columns.len()).filter(|&column| is_total(&table.columns[column])).collect();
    let last_cells = || table.columns.iter().filter_map(|column| column.cells.last().copied());
    let is_label =
        |cell: Atom| cell == Atom::BLANK || WORDS.iter().any(|word| pool.plain(cell).to_lowercase().contains(word));
    let all_add_up = totals.len() == last_cells().filter(|cell| cell.is_number()).count();
    // In three rows, 1 + 2 = 3 is too likely to be chance.
    let is_convincing = last_cells().any(is_label) || (all_add_up && (table.rows > 3 || totals.len() > 1));
    totals.first().copied().filter(|_| is_convincing)
}
