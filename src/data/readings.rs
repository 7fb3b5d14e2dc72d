//! What the scenario says about how to read a table.

use super::moments::DateOrder;

/// Says whether the scenario mentions a folded name. That helps to tell the header from notes.
pub(crate) type Mentions<'a> = &'a dyn Fn(&str) -> bool;

/// The first and the last column of a grid, or `None` for all after the first.
pub(crate) type GridEnds = Option<[String; 2]>;

/// What a source's `with` clauses say.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Readings {
    /// 0 where there is none.
    pub header: Option<usize>,
    pub decimal: Option<char>,
    pub sheet: Option<String>,
    pub range: Option<String>,
    pub end: Option<String>,
    pub encoding: Option<&'static encoding_rs::Encoding>,
    pub dates: Option<DateOrder>,
    pub text_columns: Vec<String>,
    pub rows_as: Option<String>,
    /// The table is to be read as a grid with these ends.
    pub grid: Option<GridEnds>,
    pub has_text_cells: bool,
}
