//! Cells as a file has them, before anything is known about the table.

use super::provenance::Origin;
use crate::base::Place;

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

pub(super) struct Grid {
    pub style: Style,
    pub origin: Origin,
    text: String,
    cell_ends: Vec<u32>,
    row_ends: Vec<u32>,
    positions: Vec<u32>,
    /// Each row's number in a spreadsheet, where a cell may hold several lines.
    numbers: Vec<u32>,
    /// The first column of the range, if there is one.
    pub range_start: Option<usize>,
}

impl Grid {
    pub fn new(style: Style, origin: Origin) -> Grid {
        Grid {
            style,
            origin,
            text: String::new(),
            cell_ends: vec![0],
            row_ends: vec![0],
            positions: Vec::new(),
            numbers: Vec::new(),
            range_start: None,
        }
    }

    /// A grid for a range of this one.
    pub fn emptied(&self, range_start: usize) -> Grid {
        Grid { range_start: Some(range_start), ..Grid::new(self.style, self.origin.clone()) }
    }

    pub fn truncate(&mut self, rows: usize) {
        self.positions.truncate(rows);
    }

    pub fn position(&self, row: usize) -> usize {
        self.positions[row] as usize
    }

    pub fn number(&self, row: usize) -> u32 {
        self.numbers[row]
    }

    pub fn from_rows(name: &str, rows: &[Vec<String>]) -> Grid {
        let mut grid = Grid::new(Style::InPlace, Origin::Numbered { name: name.to_owned() });
        for (number, row) in (1..).zip(rows) {
            row.iter().for_each(|cell| grid.push_cell(cell));
            grid.end_row(number as usize, number);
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
    pub fn end_row(&mut self, position: usize, number: u32) {
        let first = self.row_ends[self.row_ends.len() - 1] as usize;
        if self.cell_ends[first] as usize == self.text.len() {
            self.cell_ends.truncate(first + 1);
        } else {
            self.row_ends.push(self.cell_ends.len() as u32 - 1);
            self.positions.push(position as u32);
            self.numbers.push(number);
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
}
