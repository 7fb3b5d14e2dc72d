//! Columns that line up, for up to millions of rows.

use unicode_width::UnicodeWidthStr;

use crate::base::printable;

/// One very long cell does not widen its whole column past this.
const WIDEST_COLUMN: usize = 70;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Align {
    Left,
    Right,
}

/// Cells go in row by row.
pub(super) struct Table {
    pub has_header: bool,
    columns: Vec<(Align, usize)>,
    text: String,
    /// Each cell's length in the text, and how wide it shows.
    cells: Vec<(u32, u32)>,
    /// The column of the next cell.
    next: usize,
}

impl Table {
    pub fn new(alignments: impl IntoIterator<Item = Align>) -> Table {
        let columns = alignments.into_iter().map(|align| (align, 0)).collect();
        Table { has_header: false, columns, text: String::new(), cells: Vec::new(), next: 0 }
    }

    pub fn with_header(columns: &[(String, Align)]) -> Table {
        let mut table = Table { has_header: true, ..Table::new(columns.iter().map(|&(_, align)| align)) };
        table.cells(columns.iter().map(|(name, _)| name));
        table
    }

    pub fn align(&mut self, column: usize, align: Align) {
        self.columns[column].0 = align;
    }

    pub fn next_column(&self) -> usize {
        self.next
    }

    pub fn reserve(&mut self, rows: usize) {
        const USUAL_CELL: usize = 12;
        self.cells.reserve(rows * self.columns.len());
        self.text.reserve(rows * self.columns.len() * USUAL_CELL);
    }

    pub fn cell(&mut self, text: &str) {
        self.write_cell(|all| all.push_str(text));
    }

    /// Adds the cell that `write` appends.
    #[inline]
    pub fn write_cell(&mut self, write: impl FnOnce(&mut String)) {
        let start = self.text.len();
        write(&mut self.text);
        let mut width = self.text.len() - start;
        if !self.text.as_bytes()[start..].iter().all(|byte| (b' '..=b'~').contains(byte)) {
            let written = self.text.split_off(start);
            self.text.push_str(&printable(&written));
            width = self.text[start..].width();
        }
        self.columns[self.next].1 = self.columns[self.next].1.max(width.min(WIDEST_COLUMN));
        self.cells.push(((self.text.len() - start) as u32, width as u32));
        self.next = if self.next + 1 == self.columns.len() { 0 } else { self.next + 1 };
    }

    pub fn cells(&mut self, texts: impl IntoIterator<Item: AsRef<str>>) {
        texts.into_iter().for_each(|text| self.cell(text.as_ref()));
    }

    pub fn rows(&self) -> usize {
        self.cells.len() / self.columns.len().max(1)
    }

    pub fn write(&self, page: &mut String) {
        const SPACES: &str = match str::from_utf8(&[b' '; WIDEST_COLUMN + 2]) {
            Ok(spaces) => spaces,
            Err(_) => unreachable!(),
        };
        page.reserve(self.rows() * (1 + self.columns.iter().map(|column| column.1 + 2).sum::<usize>()));
        let mut rest = self.text.as_str();
        for row in self.cells.chunks_exact(self.columns.len().max(1)) {
            let start = page.len();
            for (&(length, own), &(align, width)) in row.iter().zip(&self.columns) {
                let (text, padding);
                ((text, rest), padding) = (rest.split_at(length as usize), width.saturating_sub(own as usize));
                if width > 0 {
                    let (before, after) = if align == Align::Right { (padding, 0) } else { (0, padding) };
                    page.extend([&SPACES[..before + 2], text, &SPACES[..after]]);
                }
            }
            page.truncate(start + page[start..].trim_end().len());
            page.push('\n');
        }
    }
}
