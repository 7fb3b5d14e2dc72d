//! Rows of data, stored by column.

use super::Atom;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Table {
    pub columns: Vec<Column>,
    pub rows: usize,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Column {
    /// The name in its folded form, `unit_cost`.
    pub name: String,
    /// The name as it was typed.
    pub header: Atom,
    pub cells: Vec<Atom>,
}
