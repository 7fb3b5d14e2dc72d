//! Turns a grid into a table with one row for each cell.

use super::loaded::Loaded;
use super::provenance::Provenance;
use super::readings::GridEnds;
use super::totals;
use crate::base::{Diagnostic, Limits, Result, did_you_mean};
use crate::model::{Atom, Column, Pool, Table, fold_name};

/// What `columns as`, `cells as` and `blank` say.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Unpivot {
    pub ends: GridEnds,
    pub header: String,
    pub cell: String,
    pub blank: Option<Atom>,
}

/// The column with this header, or else with this name.
pub(super) fn find_column(columns: &[Column], wanted: &str, pool: &Pool) -> Result<usize> {
    let by_header = columns.iter().position(|column| pool.plain(column.header) == wanted);
    by_header.or_else(|| columns.iter().position(|column| column.name == fold_name(wanted))).ok_or_else(|| {
        let names: Vec<&str> = columns.iter().map(|column| column.name.as_str()).collect();
        let listed = || format!("its columns are {}", names[..names.len().min(30)].join(", "));
        Diagnostic::error(format!("this table has no column `{wanted}`"))
            .hint(did_you_mean(wanted, &names).unwrap_or_else(listed))
    })
}

/// The grid's columns, from left to right. `places` has each column's place in the sheet.
pub(super) fn grid_columns(columns: &[Column], places: &[usize], ends: &GridEnds, pool: &Pool) -> Result<Vec<usize>> {
    let mut order: Vec<usize> = (0..columns.len()).collect();
    order.sort_by_key(|&column| places[column]);
    let Some([first, last]) = ends else { return Ok(order.split_off(1.min(order.len()))) };
    let span = places[find_column(columns, first, pool)?]..=places[find_column(columns, last, pool)?];
    if span.is_empty() {
        return Err(
            Diagnostic::error(format!("the column `{last}` comes before `{first}`")).hint("name the left end first")
        );
    }
    Ok(order.into_iter().filter(|&column| span.contains(&places[column])).collect())
}

impl Unpivot {
    pub fn apply(
        &self,
        table: &Table,
        provenance: &Provenance,
        total_rows: &[(u32, u32)],
        pool: &mut Pool,
        limits: &Limits,
    ) -> Result<Loaded> {
        if provenance.cell_columns.is_some() {
            return Err(Diagnostic::error("this table has been a grid already").hint("keep one `columns as`"));
        }
        let inside = grid_columns(&table.columns, &provenance.columns, &self.ends, pool)?;
        let mut is_inside = vec![false; table.columns.len()];
        inside.iter().for_each(|&column| is_inside[column] = true);
        let outside: Vec<usize> = (0..table.columns.len()).filter(|&column| !is_inside[column]).collect();
        let value = |row: usize, place: usize| {
            Some(table.columns[inside[place]].cells[row]).filter(|&cell| cell != Atom::BLANK).or(self.blank)
        };
        let all = (0..table.rows).flat_map(|row| (0..inside.len()).map(move |place| (row, place)));
        let cells: Vec<(u32, u32)> = all
            .filter(|&(row, place)| value(row, place).is_some())
            .map(|(row, place)| (row as u32, place as u32))
            .collect();
        if cells.len().saturating_mul(outside.len() + 3) > limits.cells {
            return Err(Limits::exceeded("cells in one table", limits.cells));
        }
        let each = |cell: &dyn Fn(usize, usize) -> Atom| {
            cells.iter().map(|&(row, place)| cell(row as usize, place as usize)).collect()
        };
        let repeated = |column: &Column| Column {
            name: column.name.clone(),
            header: column.header,
            cells: each(&|row, _| column.cells[row]),
        };
        let mut columns: Vec<Column> = outside.iter().map(|&column| repeated(&table.columns[column])).collect();
        for (name, cells) in [
            (self.header.clone(), each(&|_, place| table.columns[inside[place]].header)),
            (format!("{}_number", self.header), each(&|_, place| Atom::small(place as i64 + 1).unwrap_or(Atom::BLANK))),
            (self.cell.clone(), each(&|row, place| value(row, place).unwrap_or(Atom::BLANK))),
        ] {
            if columns.iter().any(|column| column.name == fold_name(&name)) {
                return Err(Diagnostic::error(format!("this table has a column `{name}` already"))
                    .hint("give another name after `as`"));
            }
            columns.push(Column { name: fold_name(&name), header: pool.text(&name), cells });
        }
        let mut warnings = Vec::new();
        if let Some(&last) = inside
            .last()
            .filter(|&&last| self.ends.is_none() && totals::is_total_label(&pool.plain(table.columns[last].header)))
        {
            let warning = Diagnostic::warning("this column looks like a total, but it is read as part of the grid");
            warnings.push(
                warning.at(provenance.place(usize::MAX, last)).hint("name the grid's ends: `columns FIRST..LAST as …`"),
            );
        }
        let first_of = |&(total, _): &(u32, u32)| Some((cells.iter().position(|&(row, _)| row == total)? as u32, 0));
        let provenance = Provenance {
            origin: provenance.origin.clone(),
            header: provenance.header,
            extent: provenance.extent.clone(),
            positions: cells.iter().map(|&(row, _)| provenance.positions[row as usize]).collect(),
            columns: outside.iter().map(|&column| provenance.columns[column]).chain([0; 3]).collect(),
            cell_columns: Some(
                cells.iter().map(|&(_, place)| provenance.columns[inside[place as usize]] as u32).collect(),
            ),
        };
        let total_rows = total_rows.iter().filter_map(first_of).collect();
        Ok(Loaded { table: Table { columns, rows: cells.len() }, provenance, warnings, total_rows, twins: Vec::new() })
    }
}
