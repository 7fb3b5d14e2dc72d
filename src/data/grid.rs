//! Cells as a file has them, before anything is known about the table, and the way back from a cell to its place.

use std::ops::Range;
use std::sync::Arc;

use super::header::Layout;
use crate::base::{Place, Source, Span};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Style {
    File {
        separator: u8,
    },
    /// The first row is the header, and the decimal mark is a point.
    InPlace,
    /// Rows may stop early, and numbers come typed.
    Workbook,
}

/// Marks that start a workbook cell's text, since a cell there has a type of its own.
pub(super) const NUMBER_MARK: char = '\u{1}';
pub(super) const ERROR_MARK: char = '\u{2}';

#[derive(Clone, Debug)]
pub(super) enum Origin {
    /// Each row's position is the offset of its first character.
    Text { source: Arc<Source>, separator: u8 },
    /// Each row's position is its number, from 1.
    Numbered { name: String },
}

pub(super) struct Grid {
    pub style: Style,
    pub origin: Origin,
    text: String,
    cell_ends: Vec<u32>,
    row_ends: Vec<u32>,
    positions: Vec<u32>,
}

impl Grid {
    pub fn new(style: Style, origin: Origin) -> Grid {
        Grid { style, origin, text: String::new(), cell_ends: vec![0], row_ends: vec![0], positions: Vec::new() }
    }

    pub fn from_rows(name: &str, rows: &[Vec<String>]) -> Grid {
        let mut grid = Grid::new(Style::InPlace, Origin::Numbered { name: name.to_owned() });
        for (number, row) in (1..).zip(rows) {
            row.iter().for_each(|cell| grid.push_cell(cell));
            grid.end_row(number);
        }
        grid
    }

    pub fn push_cell(&mut self, cell: &str) {
        let is_tight = |byte: Option<&u8>| byte.is_none_or(u8::is_ascii_graphic);
        let is_padding = |c: char| c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}');
        let bytes = cell.as_bytes();
        self.text.push_str(if is_tight(bytes.first()) && is_tight(bytes.last()) {
            cell
        } else {
            cell.trim_matches(is_padding)
        });
        self.cell_ends.push(self.text.len() as u32);
    }

    /// Ends a row, and forgets it if all its cells are empty.
    pub fn end_row(&mut self, position: usize) {
        let first = self.row_ends[self.row_ends.len() - 1] as usize;
        if self.cell_ends[first] as usize == self.text.len() {
            self.cell_ends.truncate(first + 1);
        } else {
            self.row_ends.push(self.cell_ends.len() as u32 - 1);
            self.positions.push(position as u32);
        }
    }

    pub fn cell_count(&self) -> usize {
        self.cell_ends.len()
    }

    pub fn byte_count(&self) -> usize {
        self.text.len()
    }

    pub fn rows(&self) -> usize {
        self.positions.len()
    }

    pub fn width(&self, row: usize) -> usize {
        (self.row_ends[row + 1] - self.row_ends[row]) as usize
    }

    pub fn cell(&self, row: usize, column: usize) -> &str {
        if column >= self.width(row) {
            return "";
        }
        let cell = self.row_ends[row] as usize + column;
        &self.text[self.cell_ends[cell] as usize..self.cell_ends[cell + 1] as usize]
    }

    /// The cells that are not empty, with their columns.
    pub fn filled(&self, row: usize) -> impl DoubleEndedIterator<Item = (usize, &str)> + Clone {
        (0..self.width(row)).map(move |column| (column, self.cell(row, column))).filter(|(_, cell)| !cell.is_empty())
    }

    pub fn line(&self, row: usize) -> usize {
        match &self.origin {
            Origin::Text { source, .. } => source.line_of(self.positions[row] as usize),
            Origin::Numbered { .. } => self.positions[row] as usize,
        }
    }

    pub fn place(&self, row: usize, column: usize) -> Place {
        self.origin.place(self.positions[row] as usize, column)
    }

    pub fn name(&self) -> &str {
        match &self.origin {
            Origin::Text { source, .. } => &source.name,
            Origin::Numbered { name } => name,
        }
    }

    pub fn into_provenance(self, layout: &Layout) -> Provenance {
        Provenance {
            origin: self.origin,
            header: self.positions.get(layout.header.unwrap_or(0)).copied().unwrap_or(0),
            positions: layout.rows.iter().map(|&row| self.positions[row as usize]).collect(),
            columns: layout.columns.iter().map(|&(_, column)| column).collect(),
        }
    }
}

impl Origin {
    fn place(&self, position: usize, column: usize) -> Place {
        match self {
            Origin::Numbered { name } => Place::without_excerpt(name, position, column + 1),
            Origin::Text { source, separator } => {
                let cell = cell_range(&source.text[position..], *separator, column);
                source.place(Span::new(position + cell.start, position + cell.end))
            }
        }
    }
}

/// Where a cell lies in the row that starts `text`. A cell that the row lacks lies at its end.
fn cell_range(text: &str, separator: u8, column: usize) -> Range<usize> {
    let (mut start, mut end, mut passed, mut quoted) = (0, text.len(), 0, false);
    for (at, byte) in text.bytes().enumerate() {
        quoted ^= byte == b'"';
        if !quoted && (byte == b'\n' || (byte == separator && passed == column)) {
            end = at;
            break;
        }
        if !quoted && byte == separator {
            (start, passed) = (at + 1, passed + 1);
        }
    }
    let cell = text[start..end].trim_start();
    if passed < column { end..end } else { end - cell.len()..end - cell.len() + cell.trim_end().len() }
}

/// Where each of a table's cells came from.
#[derive(Clone, Debug)]
pub(crate) struct Provenance {
    origin: Origin,
    positions: Vec<u32>,
    header: u32,
    columns: Vec<usize>,
}

impl Provenance {
    /// A row that the table does not have stands for its header.
    fn position(&self, row: usize) -> usize {
        self.positions.get(row).map_or(self.header, |&position| position) as usize
    }

    pub fn place(&self, row: usize, column: usize) -> Place {
        self.origin.place(self.position(row), self.columns[column])
    }

    /// A cell of a text file, as it was typed.
    pub fn spelling(&self, row: usize, column: usize) -> Option<&str> {
        let Origin::Text { source, separator } = &self.origin else { return None };
        let line = &source.text[self.position(row)..];
        Some(line[cell_range(line, *separator, self.columns[column])].trim_matches('"'))
    }
}
