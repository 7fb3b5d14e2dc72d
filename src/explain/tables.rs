//! What was read from each file, so that a misreading can be caught by eye.

use indexmap::IndexSet;

use crate::data::{Moment, MomentReadings, read_moment};
use crate::model::{Atom, Content, Extent, Model, Pool, TableInUse};

/// A table that a scenario takes from a file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TableRead {
    /// Where it was found.
    pub extent: Extent,
    /// How many rows it has.
    pub rows: usize,
    /// Each column that the scenario mentions, and the types of its cells.
    pub columns: Vec<(String, String)>,
}

pub(super) fn tables_read(model: &Model) -> Vec<TableRead> {
    let describe = |used: &TableInUse| {
        let table = &model.tables[used.table as usize];
        let columns = used.columns.iter().map(|&column| &table.columns[column as usize]);
        let columns = columns.map(|column| (column.name.clone(), types(&column.cells, &model.pool))).collect();
        TableRead { extent: used.extent.clone(), rows: table.rows, columns }
    };
    model.tables_in_use.iter().map(describe).collect()
}

/// Such as `number`, or `date or empty`.
fn types(cells: &[Atom], pool: &Pool) -> String {
    const NAMES: [&str; 6] = ["number", "date", "time", "text", "unreadable", "empty"];
    let others: IndexSet<Atom> = cells.iter().copied().filter(|cell| !cell.is_number()).collect();
    let mut has = [cells.iter().any(|cell| cell.is_number()), false, false, false, false, cells.is_empty()];
    for cell in others {
        let kind = match pool.content(cell) {
            Content::Text("") => 5,
            Content::Text(text) => match read_moment(text) {
                Some(MomentReadings::One(Moment::Time(_))) => 2,
                Some(_) => 1,
                None => 3,
            },
            _ => 4,
        };
        has[kind] = true;
    }
    NAMES.into_iter().zip(has).filter_map(|(name, has)| has.then_some(name)).collect::<Vec<_>>().join(" or ")
}
