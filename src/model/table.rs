//! Rows of data, stored by column.

use super::Atom;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Table {
    pub columns: Vec<Column>,
    pub rows: usize,
}

/// Where in its file a table was found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Extent {
    /// The file.
    pub file: String,
    /// The sheet, in a workbook.
    pub sheet: Option<String>,
    /// The encoding, unless it is Unicode.
    pub encoding: Option<&'static str>,
    /// The cells, header first, such as `A3:D20`.
    pub range: String,
    /// The first and the last of each run of rows that are not empty, and not part of the table.
    pub passed_over: Vec<(u32, u32)>,
}

/// A table that a statement takes from a file, and the columns that the scenario mentions.
#[derive(Clone, Debug)]
pub(crate) struct TableInUse {
    pub table: u32,
    pub extent: Extent,
    pub columns: Vec<u32>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Column {
    /// The name in its folded form, `unit_cost`.
    pub name: String,
    /// The name as it was typed.
    pub header: Atom,
    pub cells: Vec<Atom>,
}
