//! Loading the tables that a scenario names, each once, and finding their columns.

use std::cell::Cell;
use std::path::Path;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Compiler;
use super::evaluate::Context;
use super::value::{CellPlace, List, Value};
use crate::base::{Diagnostic, Place, Result, did_you_mean};
use crate::data::{DateOrder, Loaded, Provenance, Reader, Readings};
use crate::model::{Atom, Table};
use crate::syntax::{Expr, ExprKind, Name, Reading, TableOrigin, TableSource, Word};

#[derive(PartialEq, Eq, Hash)]
enum Identity {
    File(Word, Readings),
    InPlace(u32),
    Supplied(usize),
    Filled { table: u32, blank: Atom },
}

#[derive(Default)]
pub(super) struct Tables {
    loaded: FxHashMap<Identity, u32>,
    provenances: Vec<Provenance>,
    /// For each table, its columns by folded name.
    pub columns: Vec<FxHashMap<Atom, u32>>,
    /// The same by header, as typed.
    pub headers: Vec<FxHashMap<Atom, u32>>,
    pub date_orders: Vec<Option<DateOrder>>,
    /// For each word, the table in which it was last looked up, and its column there.
    last_found: Vec<Cell<Option<(u32, u32)>>>,
    /// For each table, the rows that look like totals and have had no warning yet, each with a column.
    pub total_rows: Vec<Vec<(u32, u32)>>,
    cells: usize,
}

impl Tables {
    pub fn new(words: usize) -> Tables {
        Tables { last_found: vec![Cell::new(None); words], ..Tables::default() }
    }
}

impl<'a> Compiler<'a> {
    pub(super) fn define_table(&mut self, name: Name, keys: &[Name], source: &'a TableSource) -> Result<()> {
        let table = self.table(source, Some(name))?;
        let key = (!keys.is_empty()).then(|| self.table_key(table, keys)).transpose()?;
        // A scenario that names such a row is taken to deal with it.
        self.warn_of_total_rows(table, |compiler, row| {
            let mut cells =
                compiler.model.tables[table as usize].columns.iter().map(|column| column.cells[row as usize]);
            !cells.any(|cell| {
                compiler.ast.mentions.iter().any(|mention| compiler.atoms[mention.text.word].literal == cell)
                    || key.is_some()
                        && compiler.source.text.contains(&format!("[{}", compiler.model.pool.spelled(cell)))
            })
        });
        self.define(name, Value::List(List::Table(table, key)))
    }

    pub(super) fn table(&mut self, source: &'a TableSource, declared_as: Option<Name>) -> Result<u32> {
        let (readings, blank) = self.readings(source)?;
        let supplied_as =
            |name: &Name| self.inputs.tables.iter().rposition(|(supplied, _)| supplied == self.word(name.word));
        let identity = match (&source.origin, declared_as.as_ref().and_then(supplied_as)) {
            (_, Some(supplied)) => Identity::Supplied(supplied),
            (TableOrigin::File(name), _) => {
                supplied_as(name).map_or(Identity::File(name.word, readings), Identity::Supplied)
            }
            (TableOrigin::InPlace(_), _) => Identity::InPlace(source.span.start),
            (TableOrigin::Named(name), _) => {
                let table = self.named_table(*name, &readings)?;
                return self.filled(table, blank, source);
            }
        };
        let table = match self.tables.loaded.get(&identity) {
            Some(&table) => table,
            None => {
                let loaded =
                    self.read(&identity, source).map_err(|error| error.or_at(|| self.source.place(source.span)))?;
                loaded.warnings.into_iter().for_each(|warning| self.warn(|_| Some(warning)));
                self.tables.total_rows.push(loaded.total_rows);
                self.keep_table(identity, loaded.table, loaded.provenance, source)?
            }
        };
        self.filled(table, blank, source)
    }

    fn named_table(&self, name: Name, readings: &Readings) -> Result<u32> {
        let word = self.word(name.word);
        match self.scope.get(name.word).map(|variable| &variable.value) {
            Some(Value::List(List::Table(_, _))) if *readings != Readings::default() => Err(self
                .error(name.span, format!("`{word}` has been read already"))
                .hint("move `with …` to the statement that names the file")),
            Some(Value::List(List::Table(table, _))) => Ok(*table),
            Some(other) => Err(self
                .error(name.span, format!("a table is needed here, but `{word}` is {}", self.describe(other)))
                .hint("name a `table`, or a file in quotes")),
            None => Err(self.unknown_name(name, Context::Data).hint("a file's name goes in quotes: `\"items.csv\"`")),
        }
    }

    fn readings(&mut self, source: &'a TableSource) -> Result<(Readings, Option<Atom>)> {
        let (mut readings, mut blank) = (Readings::default(), None);
        for (reading, expression) in &source.readings {
            let value = self.evaluate(expression, Context::Data)?;
            let atom = self.as_key(&value, expression.span)?;
            let text = self.model.pool.plain(atom);
            match reading {
                Reading::Header => readings.header = Some(self.as_whole(&value, expression.span)?.max(0) as usize),
                Reading::Blank => blank = Some(self.model.pool.number(self.as_number(&value, expression.span)?)),
                Reading::Sheet => readings.sheet = Some(text),
                Reading::Decimal if text == "," || text == "." => readings.decimal = text.chars().next(),
                Reading::Decimal => {
                    let error = self.error(expression.span, "a decimal mark is a point or a comma");
                    return Err(error.hint("write `with decimal \".\"` or `with decimal \",\"`"));
                }
            }
        }
        Ok((readings, blank))
    }

    fn read(&mut self, identity: &Identity, source: &TableSource) -> Result<Loaded> {
        let mentioned: FxHashSet<String> = self.atoms.iter().map(|atoms| self.model.pool.plain(atoms.folded)).collect();
        let (inputs, no_readings) = (self.inputs, Readings::default());
        let is_mentioned = &|name: &str| mentioned.contains(name);
        let reader =
            Reader { pool: &mut self.model.pool, limits: &inputs.limits, readings: &no_readings, is_mentioned };
        match (identity, &source.origin) {
            (Identity::Supplied(supplied), _) => {
                reader.in_memory(&inputs.tables[*supplied].0, &inputs.tables[*supplied].1)
            }
            (Identity::File(word, readings), _) => {
                let path = inputs.folder.join(Path::new(&self.ast.words[*word]));
                Reader { readings, ..reader }.file(&path, inputs.access.read(&path, &inputs.limits)?)
            }
            (_, TableOrigin::InPlace(rows)) => reader.in_place(self.source.clone(), rows, source.span.start as usize),
            _ => unreachable!("other tables are derived, not read"),
        }
    }

    fn keep_table(
        &mut self,
        identity: Identity,
        table: Table,
        provenance: Provenance,
        source: &TableSource,
    ) -> Result<u32> {
        self.tables.cells += table.rows * table.columns.len();
        if self.tables.cells > 2 * self.inputs.limits.cells {
            return Err(self.exceeded("cells in all tables", 2 * self.inputs.limits.cells, source.span));
        }
        let number = self.model.tables.len() as u32;
        self.tables
            .columns
            .push((0..).zip(&table.columns).map(|(at, column)| (self.model.pool.text(&column.name), at)).collect());
        self.tables.headers.push((0..).zip(&table.columns).map(|(at, column)| (column.header, at)).collect());
        self.tables.date_orders.push(None);
        self.tables.provenances.push(provenance);
        self.tables.loaded.insert(identity, number);
        self.model.tables.push(table);
        Ok(number)
    }

    /// The table with `with blank` applied to every column that is not mostly texts.
    fn filled(&mut self, table: u32, blank: Option<Atom>, source: &TableSource) -> Result<u32> {
        let Some(blank) = blank else { return Ok(table) };
        let identity = Identity::Filled { table, blank };
        if let Some(&filled) = self.tables.loaded.get(&identity) {
            return Ok(filled);
        }
        let mut copy = self.model.tables[table as usize].clone();
        for column in &mut copy.columns {
            let numbers = column.cells.iter().filter(|cell| cell.is_number()).count();
            if 2 * numbers >= column.cells.iter().filter(|&&cell| cell != Atom::BLANK).count() {
                column.cells.iter_mut().filter(|cell| **cell == Atom::BLANK).for_each(|cell| *cell = blank);
            }
        }
        self.tables.total_rows.push(self.tables.total_rows[table as usize].clone());
        self.keep_table(identity, copy, self.tables.provenances[table as usize].clone(), source)
    }

    #[inline]
    pub(super) fn find_column(&self, table: u32, word: Word) -> Option<u32> {
        let last = &self.tables.last_found[word];
        if last.get().is_none_or(|(known, _)| known != table) {
            last.set(Some((table, *self.tables.columns[table as usize].get(&self.atoms[word].folded)?)));
        }
        last.get().map(|(_, column)| column)
    }

    /// The value of `row.column` if it is a plain cell. Most of a large scenario's expressions are of this form.
    #[inline]
    pub(super) fn plain_cell(&self, expression: &Expr) -> Option<Atom> {
        let ExprKind::Field(owner, column) = &expression.kind else { return None };
        let Value::Row { table, row } = self.scope.get(owner.bare_name()?)?.value else { return None };
        let column = &self.model.tables[table as usize].columns[self.find_column(table, column.word)? as usize];
        Some(column.cells[row as usize]).filter(|cell| !cell.is_fault())
    }

    pub(super) fn column(&self, table: u32, name: Name) -> Result<u32> {
        self.find_column(table, name.word).ok_or_else(|| {
            let word = self.word(name.word);
            self.error(name.span, format!("this table has no column `{word}`")).hint(self.column_hint(table, word))
        })
    }

    pub(super) fn column_hint(&self, table: u32, wanted: &str) -> String {
        let names = || self.model.tables[table as usize].columns.iter().map(|column| column.name.as_str());
        did_you_mean(wanted, names())
            .unwrap_or_else(|| format!("its columns are {}", names().take(30).collect::<Vec<_>>().join(", ")))
    }

    pub(super) fn cell_place(&self, cell: CellPlace) -> Place {
        let column = &self.model.tables[cell.table as usize].columns[cell.column as usize].name;
        let place = self.tables.provenances[cell.table as usize].place(cell.row as usize, cell.column as usize);
        place.labelled(format!("in column `{column}`"))
    }

    pub(super) fn cell_spelling(&self, cell: CellPlace) -> Option<&str> {
        self.tables.provenances[cell.table as usize].spelling(cell.row as usize, cell.column as usize)
    }

    pub(super) fn check_tables_were_used(&self) -> Result<()> {
        let is_used = |name: &str| {
            let mut same_name = self.inputs.tables.iter().enumerate().filter(|(_, (other, _))| other == name);
            same_name.any(|(at, _)| self.tables.loaded.contains_key(&Identity::Supplied(at)))
        };
        match self.inputs.tables.iter().find(|(name, _)| !is_used(name)) {
            Some((name, _)) => Err(Diagnostic::error(format!("the scenario names no table or file `{name}`"))
                .hint(format!("declare it: `table {name} = \"{name}.csv\"`"))),
            None => Ok(()),
        }
    }
}
