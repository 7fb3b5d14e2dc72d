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
    /// Where each cell ends in the text, and how wide it shows.
    cells: Vec<(usize, usize)>,
}

impl Table {
    pub fn new(alignments: impl IntoIterator<Item = Align>) -> Table {
        let columns = alignments.into_iter().map(|align| (align, 0)).collect();
        Table { has_header: false, columns, text: String::new(), cells: Vec::new() }
    }

    pub fn with_header(columns: &[(String, Align)]) -> Table {
        let mut table = Table { has_header: true, ..Table::new(columns.iter().map(|&(_, align)| align)) };
        table.cells(columns.iter().map(|(name, _)| name));
        table
    }

    pub fn align(&mut self, column: usize, align: Align) {
        self.columns[column].0 = align;
    }

    pub fn cell(&mut self, text: &str) {
        let is_plain = text.bytes().all(|byte| (b' '..=b'~').contains(&byte));
        let text = if is_plain { text.into() } else { printable(text) };
        let (width, column) = (if is_plain { text.len() } else { text.width() }, self.cells.len() % self.columns.len());
        self.columns[column].1 = self.columns[column].1.max(width.min(WIDEST_COLUMN));
        self.text.push_str(&text);
        self.cells.push((self.text.len(), width));
    }

    pub fn cells(&mut self, texts: impl IntoIterator<Item: AsRef<str>>) {
        texts.into_iter().for_each(|text| self.cell(text.as_ref()));
    }

    pub fn rows(&self) -> usize {
        self.cells.len() / self.columns.len().max(1)
    }

    pub fn write_row(&self, row: usize, line: &mut String) {
        line.clear();
        for (cell, &(align, width)) in
            (row * self.columns.len()..).zip(&self.columns).filter(|(_, column)| column.1 > 0)
        {
            let (start, (end, own)) = (cell.checked_sub(1).map_or(0, |before| self.cells[before].0), self.cells[cell]);
            let padding = width.saturating_sub(own);
            let (before, after) = if align == Align::Right { (padding, 0) } else { (0, padding) };
            line.extend(std::iter::repeat_n(' ', before + 2));
            line.push_str(&self.text[start..end]);
            line.extend(std::iter::repeat_n(' ', after));
        }
        line.truncate(line.trim_end().len());
    }
}
