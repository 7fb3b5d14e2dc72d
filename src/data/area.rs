//! The part of a sheet that holds the table: `with range` and `with end`.

use std::fmt;
use std::ops::RangeInclusive;

use super::grid::{Grid, shown};
use crate::base::{Diagnostic, Result};

/// Rows count from 1, as a spreadsheet shows them, and columns from 0.
#[derive(Clone, Debug)]
pub(super) struct Area {
    pub rows: RangeInclusive<u32>,
    pub columns: RangeInclusive<usize>,
}

/// `B4`, `$B$4` or `B`.
fn corner(text: &str) -> Option<(usize, Option<u32>)> {
    let text = text.trim().replace('$', "").to_ascii_uppercase();
    let (letters, digits) = text.split_at(text.find(|c: char| !c.is_ascii_uppercase()).unwrap_or(text.len()));
    let column = (1..=3)
        .contains(&letters.len())
        .then(|| letters.bytes().fold(0, |column, letter| column * 26 + usize::from(letter - b'@')))?;
    let row = if digits.is_empty() { None } else { Some(digits.parse().ok().filter(|&row| row > 0)?) };
    Some((column - 1, row))
}

pub(super) fn column_letters(column: usize) -> String {
    let leading = (column / 26).checked_sub(1).map(column_letters).unwrap_or_default();
    format!("{leading}{}", char::from(b'A' + (column % 26) as u8))
}

impl fmt::Display for Area {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}{}", self.open_below(), self.rows.end())
    }
}

impl Area {
    pub fn open_below(&self) -> String {
        format!(
            "{}{}:{}",
            column_letters(*self.columns.start()),
            self.rows.start(),
            column_letters(*self.columns.end())
        )
    }

    /// `B4:H20`, or `B4:H` or `B:H`, which are open below.
    pub fn parse(text: &str) -> Option<Area> {
        let (first, last) = text.split_once(':').and_then(|(first, last)| corner(first).zip(corner(last)))?;
        let (top, bottom) = (first.1.unwrap_or(1), last.1.unwrap_or(u32::MAX));
        Some(Area { rows: top.min(bottom)..=top.max(bottom), columns: first.0.min(last.0)..=first.0.max(last.0) })
    }

    /// The cells within the area. Its first row must have some, unless it is not to be a header.
    pub fn crop(&self, grid: &Grid, written: &str, needs_header: bool) -> Result<Grid> {
        let rows = || (0..grid.rows()).filter(|&row| self.rows.contains(&grid.number(row)));
        let width = rows().filter_map(|row| grid.filled(row).next_back()).map(|(last, _)| last + 1).max().unwrap_or(0);
        let mut cropped = grid.emptied(*self.columns.start());
        for row in rows() {
            let columns = 0..width.min(self.columns.end() + 1);
            columns.for_each(|column| {
                cropped.push_cell(if self.columns.contains(&column) { grid.marked_cell(row, column) } else { "" })
            });
            cropped.end_row(grid.position(row), grid.number(row));
        }
        let (name, top) = (grid.name(), *self.rows.start());
        match (0..cropped.rows()).next().map(|first| cropped.number(first)) {
            Some(first) if first == top || !needs_header || !written.contains(|c: char| c.is_ascii_digit()) => {
                Ok(cropped)
            }
            Some(first) => {
                Err(Diagnostic::error(format!("the range \"{written}\" of `{name}` starts with an empty row"))
                    .hint(format!("start it at the header, which seems to be row {first}")))
            }
            None => {
                let last_column =
                    (0..grid.rows()).filter_map(|row| grid.filled(row).next_back()).map(|(last, _)| last).max();
                let hint = match last_column {
                    Some(last) => {
                        format!("its cells lie within \"A1:{}{}\"", column_letters(last), grid.number(grid.rows() - 1))
                    }
                    None => "it has no cells at all".into(),
                };
                Err(Diagnostic::error(format!("the range \"{written}\" is outside the cells of `{name}`")).hint(hint))
            }
        }
    }
}

/// Drops the first row that starts with these words, and all below it.
pub(super) fn end_above(grid: &mut Grid, words: &str) -> Result<()> {
    let wanted = words.trim().to_lowercase();
    let starts_so = |row: usize| {
        let first = grid.filled(row).next().map(|(_, cell)| shown(cell).to_lowercase()).unwrap_or_default();
        first
            .strip_prefix(&wanted)
            .is_some_and(|rest| !(rest.starts_with(char::is_alphanumeric) && wanted.ends_with(char::is_alphanumeric)))
    };
    // A title may start the same way, and so may the header.
    let header = (0..grid.rows()).find(|&row| grid.filled(row).nth(1).is_some()).unwrap_or(0);
    let end = (header + 1..grid.rows()).find(|&row| starts_so(row)).ok_or_else(|| {
        Diagnostic::error(format!("no row of `{}` below the header starts with \"{words}\"", grid.name()))
            .hint("after `with end`, give the first words of the row below the table")
    })?;
    grid.truncate(end);
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranges_are_read_as_a_spreadsheet_writes_them() {
        let area = Area::parse("$aa$20:B4").unwrap();
        assert_eq!((area.rows, area.columns), (4..=20, 1..=26));
        assert_eq!(Area::parse("B4:H").unwrap().rows, 4..=u32::MAX);
        assert_eq!([0, 25, 26, 701, 702].map(column_letters), ["A", "Z", "AA", "ZZ", "AAA"]);
        assert!(["B4", "B0:C2", "4:5", "B4:Sales1", "B-1:C2"].iter().all(|text| Area::parse(text).is_none()));
    }
}
