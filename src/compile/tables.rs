//! Loading the tables that a scenario names, each once, and finding their columns.

use std::cell::Cell;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};

use super::Compiler;
use super::evaluate::Context;
use super::readings::Recipe;
use super::value::{CellPlace, List, Value};
use crate::base::{Diagnostic, Place, Result, did_you_mean};
use crate::data::{DateOrder, Loaded, Provenance, Reader, Readings, Unpivot};
use crate::model::{Atom, TableInUse};
use crate::syntax::{Expr, ExprKind, Name, TableOrigin, TableSource, Word};

#[derive(PartialEq, Eq, Hash)]
enum Identity {
    File(Word, Readings),
    InPlace(u32, Readings),
    Supplied(usize, Readings),
    Unpivoted(u32, Unpivot),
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
    pub files: Vec<PathBuf>,
    twins: Vec<(String, Diagnostic)>,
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
        let table = self.load(source, declared_as)?;
        let extent = &self.tables.provenances[table as usize].extent;
        if extent.file != self.source.name && self.model.tables_in_use.iter().all(|used| used.table != table) {
            let named = self.atoms.iter().filter_map(|atoms| self.tables.columns[table as usize].get(&atoms.folded));
            let columns = BTreeSet::from_iter(named.copied()).into_iter().collect();
            self.model.tables_in_use.push(TableInUse { table, extent: extent.clone(), columns });
        }
        Ok(table)
    }

    /// Where a column is not just added up, two spellings that have become one number may have meant two things.
    pub(super) fn warn_of_twin_spellings(&mut self) {
        for (column, warning) in std::mem::take(&mut self.tables.twins) {
            let name = self.model.pool.text(&column);
            let is_summed = self.model.totalled.iter().any(|&attribute| self.model.attributes.head(attribute) == name);
            if !is_summed && self.atoms.iter().any(|atoms| atoms.folded == name) {
                self.warn(|_| Some(warning));
            }
        }
    }

    fn load(&mut self, source: &'a TableSource, declared_as: Option<Name>) -> Result<u32> {
        let Recipe { readings, unpivot, blank } = self.recipe(source)?;
        let dates = readings.dates;
        let supplied_as =
            |name: &Name| self.inputs.tables.iter().rposition(|(supplied, _)| supplied == self.word(name.word));
        // Rows from memory have no sheets or bytes. In place of a whole table, they have no surroundings either.
        let from_memory =
            Readings { header: readings.header.filter(|&line| line == 0), decimal: None, ..readings.clone() };
        let identity = match (&source.origin, declared_as.as_ref().and_then(supplied_as)) {
            (_, Some(supplied)) => Identity::Supplied(supplied, Readings { range: None, end: None, ..from_memory }),
            (TableOrigin::File(name), _) => {
                supplied_as(name).map_or(Identity::File(name.word, readings), |at| Identity::Supplied(at, from_memory))
            }
            (TableOrigin::InPlace(_), _) => Identity::InPlace(source.span.start, readings),
            (TableOrigin::Named(name), _) => {
                let table = self.named_table(*name, &Readings { grid: None, ..readings })?;
                return self.reshaped(table, unpivot, blank, source);
            }
        };
        let table = match self.tables.loaded.get(&identity) {
            Some(&table) => table,
            None => {
                let loaded = self.read(&identity, source);
                self.keep_table(identity, loaded, dates, source)?
            }
        };
        self.reshaped(table, unpivot, blank, source)
    }

    fn reshaped(
        &mut self,
        mut table: u32,
        unpivot: Option<Unpivot>,
        blank: Option<Atom>,
        source: &TableSource,
    ) -> Result<u32> {
        if let Some(unpivot) = unpivot {
            let (at, identity) = (table as usize, Identity::Unpivoted(table, unpivot.clone()));
            table = match self.tables.loaded.get(&identity) {
                Some(&known) => known,
                None => {
                    let (data, provenance, totals) =
                        (&self.model.tables[at], &self.tables.provenances[at], &self.tables.total_rows[at]);
                    let loaded = unpivot.apply(data, provenance, totals, &mut self.model.pool, &self.inputs.limits);
                    self.keep_table(identity, loaded, self.tables.date_orders[at], source)?
                }
            };
        }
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

    fn read(&mut self, identity: &Identity, source: &TableSource) -> Result<Loaded> {
        let mentioned: FxHashSet<String> = self.atoms.iter().map(|atoms| self.model.pool.plain(atoms.folded)).collect();
        let (inputs, is_mentioned) = (self.inputs, &|name: &str| mentioned.contains(name));
        let reader = |pool, readings| Reader { pool, limits: &inputs.limits, readings, is_mentioned };
        let pool = &mut self.model.pool;
        match (identity, &source.origin) {
            (Identity::Supplied(supplied, readings), _) => {
                reader(pool, readings).in_memory(&inputs.tables[*supplied].0, &inputs.tables[*supplied].1)
            }
            (Identity::File(word, readings), _) => {
                let path = inputs.folder.join(Path::new(&self.ast.words[*word]));
                self.tables.files.push(path.clone());
                reader(pool, readings).file(&path, inputs.access.read(&path, &inputs.limits)?)
            }
            (Identity::InPlace(start, readings), TableOrigin::InPlace(rows)) => {
                reader(pool, readings).in_place(self.source.clone(), rows, *start as usize)
            }
            _ => unreachable!("other tables are derived, not read"),
        }
    }

    fn keep_table(
        &mut self,
        identity: Identity,
        loaded: Result<Loaded>,
        dates: Option<DateOrder>,
        source: &TableSource,
    ) -> Result<u32> {
        let Loaded { table, provenance, warnings, total_rows, twins } =
            loaded.map_err(|error| error.or_at(|| self.source.place(source.span)))?;
        warnings.into_iter().for_each(|warning| self.warn(|_| Some(warning)));
        self.tables.total_rows.push(total_rows);
        self.tables.twins.extend(twins);
        self.tables.cells += table.rows * table.columns.len();
        if self.tables.cells > 2 * self.inputs.limits.cells {
            return Err(self.exceeded("cells in all tables", 2 * self.inputs.limits.cells, source.span));
        }
        let number = self.model.tables.len() as u32;
        self.tables
            .columns
            .push((0..).zip(&table.columns).map(|(at, column)| (self.model.pool.text(&column.name), at)).collect());
        self.tables.headers.push((0..).zip(&table.columns).map(|(at, column)| (column.header, at)).collect());
        self.tables.date_orders.push(dates);
        self.tables.provenances.push(provenance);
        self.tables.loaded.insert(identity, number);
        self.model.tables.push(table);
        Ok(number)
    }

    /// The table with `with blank` applied: a number to the columns of numbers, and a text to those of texts.
    fn filled(&mut self, table: u32, blank: Option<Atom>, source: &TableSource) -> Result<u32> {
        let Some(blank) = blank else { return Ok(table) };
        let identity = Identity::Filled { table, blank };
        if let Some(&filled) = self.tables.loaded.get(&identity) {
            return Ok(filled);
        }
        let mut copy = self.model.tables[table as usize].clone();
        for column in &mut copy.columns {
            let numbers = column.cells.iter().filter(|cell| cell.is_number()).count();
            let filled = column.cells.iter().filter(|&&cell| cell != Atom::BLANK).count();
            if filled == 0 || (2 * numbers >= filled) == blank.is_number() {
                column.cells.iter_mut().filter(|cell| **cell == Atom::BLANK).for_each(|cell| *cell = blank);
            }
        }
        let (provenance, total_rows) =
            (self.tables.provenances[table as usize].clone(), self.tables.total_rows[table as usize].clone());
        let loaded = Loaded { table: copy, provenance, warnings: Vec::new(), total_rows, twins: Vec::new() };
        self.keep_table(identity, Ok(loaded), self.tables.date_orders[table as usize], source)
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
            same_name.any(|(at, _)| {
                self.tables.loaded.keys().any(|known| matches!(known, Identity::Supplied(used, _) if *used == at))
            })
        };
        match self.inputs.tables.iter().find(|(name, _)| !is_used(name)) {
            Some((name, _)) => Err(Diagnostic::error(format!("the scenario names no table or file `{name}`"))
                .hint(format!("declare it: `table {name} = \"{name}.csv\"`"))),
            None => Ok(()),
        }
    }
}
