//! The way back from a cell to its place in a file.

use std::ops::Range;
use std::sync::Arc;

use crate::base::{Place, Source, Span};
use crate::model::Extent;

#[derive(Clone, Debug)]
pub(super) enum Origin {
    /// Each row's position is the offset of its first character.
    Text { source: Arc<Source>, separator: u8 },
    /// Each row's position is its number, from 1.
    Numbered { name: String },
}

impl Origin {
    pub fn place(&self, position: usize, column: usize) -> Place {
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
    // A quote opens only where a cell starts, or right after one that closes, as the second of a pair.
    let mut may_open = true;
    for (at, byte) in text.bytes().enumerate() {
        let toggles = byte == b'"' && (quoted || may_open);
        quoted ^= toggles;
        may_open = toggles || byte == separator || (may_open && byte == b' ' && text[start..at].trim().is_empty());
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
    pub extent: Extent,
    pub(super) origin: Origin,
    pub(super) header: u32,
    pub(super) positions: Vec<u32>,
    pub(super) columns: Vec<usize>,
    /// For a table that was a grid, the column of each row's cell. Its last three columns all come from there.
    pub(super) cell_columns: Option<Vec<u32>>,
}

impl Provenance {
    /// A row that the table does not have stands for its header.
    fn locate(&self, row: usize, column: usize) -> (usize, usize) {
        let position = self.positions.get(row).map_or(self.header, |&position| position);
        match self.cell_columns.as_ref().and_then(|columns| columns.get(row)) {
            Some(&own) if column + 1 == self.columns.len() => (position as usize, own as usize),
            Some(&own) if column + 3 >= self.columns.len() => (self.header as usize, own as usize),
            _ => (position as usize, self.columns[column]),
        }
    }

    pub fn place(&self, row: usize, column: usize) -> Place {
        let (position, column) = self.locate(row, column);
        self.origin.place(position, column)
    }

    /// A cell of a text file, as it was typed.
    pub fn spelling(&self, row: usize, column: usize) -> Option<&str> {
        let Origin::Text { source, separator } = &self.origin else { return None };
        let (position, column) = self.locate(row, column);
        let line = &source.text[position..];
        Some(line[cell_range(line, *separator, column)].trim_matches('"'))
    }
}
