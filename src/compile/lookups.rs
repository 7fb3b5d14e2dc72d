//! Rows by key, cells by header and items by place. None of them scans a table.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Compiler;
use super::evaluate::Context;
use super::index::Grouping;
use super::value::{CellPlace, List, Value};
use crate::base::{Diagnostic, Result, Span, did_you_mean, plural};
use crate::model::{Atom, fold_name};
use crate::syntax::{Expr, ExprKind, Name, Reference};

/// A list that is shorter than this is as quickly scanned.
const SHORTEST_INDEXED: usize = 16;
const MOST_INDEXED_LISTS: usize = 64;

/// The columns by which a table's rows are found, and the rows by those.
struct TableKey {
    columns: Vec<u32>,
    rows: Rc<Grouping>,
}

/// A list, held so that its address stays its own, and the first place of each item. `None` if some item is no key.
type ListIndex = (Rc<[Value]>, Option<FxHashMap<Atom, usize>>);

#[derive(Default)]
pub(super) struct Lookups {
    keys: Vec<TableKey>,
    numbers: FxHashMap<(u32, Vec<u32>), u32>,
    lists: FxHashMap<*const Value, ListIndex>,
}

impl<'a> Compiler<'a> {
    /// Checks that these columns set every row apart, and returns the key's number.
    pub(super) fn table_key(&mut self, table: u32, names: &[Name]) -> Result<u32> {
        let columns = names.iter().map(|&name| self.column(table, name)).collect::<Result<Vec<u32>>>()?;
        if let Some(&number) = self.lookups.numbers.get(&(table, columns.clone())) {
            return Ok(number);
        }
        for row in 0..self.model.tables[table as usize].rows as u32 {
            for (&column, name) in columns.iter().zip(names) {
                let cell = self.cell(CellPlace { table, row, column });
                if self.as_key(&cell, name.span)? == Atom::BLANK {
                    let error = self.misuse(&cell, "this row's key is empty".into(), name.span);
                    return Err(error.hint("fill it in, or end the table above it with `range` or `end`"));
                }
            }
        }
        let rows = self.row_index(table, columns.clone(), names[0].span)?.expect("every key is readable");
        if let Some((group, repeats)) = (0..).zip(rows.groups.iter()).find(|(_, rows)| rows.len() > 1) {
            let place = |row: u32| self.cell_place(CellPlace { table, row, column: columns[0] });
            return Err(Diagnostic::error(format!("two rows have the key {}", self.spell_key(rows.keys.get(group))))
                .at(place(repeats[1]).labelled("again here"))
                .at(place(repeats[0]).labelled("first here"))
                .hint("delete the repeated row, or add a column to the key that sets the two apart"));
        }
        self.lookups.numbers.insert((table, columns.clone()), self.lookups.keys.len() as u32);
        self.lookups.keys.push(TableKey { columns, rows });
        Ok(self.lookups.keys.len() as u32 - 1)
    }

    /// A row's key, if its table has one of a single column. Anything else stays as it is.
    pub(super) fn key_of_row(&self, key: Option<u32>, value: Value) -> Value {
        match (key.map(|key| &self.lookups.keys[key as usize].columns[..]), value) {
            (Some(&[column]), Value::Row { table, row }) => self.cell(CellPlace { table, row, column }),
            (_, other) => other,
        }
    }

    fn spell_key(&self, key: &[Atom]) -> String {
        key.iter().map(|&part| self.model.pool.spelled(part)).collect::<Vec<_>>().join(", ")
    }

    /// What stands before `.column` or `[key]`. Only data has parts, so a name here is not taken for an option.
    pub(super) fn owner(&mut self, owner: &'a Expr, context: Context) -> Result<Value> {
        match &owner.kind {
            ExprKind::Reference(reference) if self.scope.get(reference.name.word).is_some() => {
                self.look_up(reference, context)
            }
            _ => self.evaluate(owner, context),
        }
    }

    /// The value of a defined name, or its part at the reference's keys.
    pub(super) fn look_up(&mut self, reference: &'a Reference, context: Context) -> Result<Value> {
        let whole = match self.scope.get(reference.name.word).map_or(Value::Absent, |variable| variable.value.clone()) {
            Value::Named(number) => self.named_amount(number, reference.span)?,
            value if self.is_trying_data && value.depends_on_plan() => return Err(super::evaluate::not_data()),
            value => value,
        };
        self.without_adding_up(|compiler| compiler.part((whole, reference.name.span), &reference.keys, context))
    }

    pub(super) fn part(
        &mut self,
        (mut value, span): (Value, Span),
        mut keys: &'a [Expr],
        context: Context,
    ) -> Result<Value> {
        while let Some(first) = keys.first() {
            let length = match value {
                Value::List(List::Table(_, Some(key))) => self.lookups.keys[key as usize].columns.len(),
                _ => 1,
            };
            let (own, rest) = keys.split_at_checked(length).ok_or_else(|| {
                self.error(span, format!("this table's rows have {}", plural(length, "key")))
                    .hint("give them all, with commas")
            })?;
            let given = own
                .iter()
                .map(|key| Ok((self.evaluate(key, context.for_data())?, key.span)))
                .collect::<Result<Vec<_>>>()?;
            value = match value {
                Value::List(List::Table(table, Some(key))) => {
                    Value::Row { table, row: self.row_by_key(key, &given, span)? }
                }
                Value::List(list) => self.item_at(&list, &given[0], span)?,
                Value::Row { table, row } => {
                    let column = self.column_by_header(table, &given[0])?;
                    self.cell(CellPlace { table, row, column })
                }
                other => {
                    let message =
                        format!("only a table, a row or a list takes keys, and this is {}", self.describe(&other));
                    return Err(self.error(span.to(first.span), message).hint("leave the key out"));
                }
            };
            keys = rest;
        }
        Ok(value)
    }

    fn row_by_key(&mut self, key: u32, given: &[(Value, Span)], table: Span) -> Result<u32> {
        let wanted = given.iter().map(|(value, span)| self.as_key(value, *span)).collect::<Result<Vec<Atom>>>()?;
        let rows = &self.lookups.keys[key as usize].rows;
        rows.members(&wanted).first().copied().ok_or_else(|| {
            let (wanted, known) =
                (self.spell_key(&wanted), (0..rows.keys.len() as u32).map(|at| self.spell_key(rows.keys.get(at))));
            let message = format!("`{}` has no row {wanted}", self.source.slice(table));
            let guard = || format!("add the row, or test for it first: `KEY in {}`", self.source.slice(table));
            let error = self.misuse(&given[0].0, message, given[0].1);
            error.hint(did_you_mean(&wanted, known).unwrap_or_else(guard))
        })
    }

    fn item_at(&self, list: &List, (place, span): &(Value, Span), whole: Span) -> Result<Value> {
        let (length, name) = (self.length(list), self.source.slice(whole));
        if let (List::Table(..), Value::Atom(atom, _)) = (list, place)
            && !atom.is_number()
        {
            let error = self.error(*span, format!("`{name}` has no key, so its rows go by their place"));
            return Err(error.hint(format!("name the column to look in: `table {name}[COLUMN] = …`")));
        }
        match self.as_whole(place, *span)? {
            place if (1..=length as i64).contains(&place) => Ok(self.item(list, place as usize - 1)),
            place => Err(self
                .error(*span, format!("`{name}` has {}, so there is none at {place}", plural(length, "item")))
                .hint("places count from 1")),
        }
    }

    fn column_by_header(&mut self, table: u32, (header, span): &(Value, Span)) -> Result<u32> {
        let wanted = self.as_key(header, *span)?;
        let (pool, columns) = (&self.model.pool, &self.model.tables[table as usize].columns);
        let by_name = || self.tables.columns[table as usize].get(&pool.find_text(&fold_name(&pool.plain(wanted)))?);
        self.tables.headers[table as usize].get(&wanted).or_else(by_name).copied().ok_or_else(|| {
            let headers = || columns.iter().map(|column| pool.spelled(column.header));
            let listed = || format!("its columns are {}", headers().take(30).collect::<Vec<_>>().join(", "));
            self.misuse(header, format!("this table has no column {}", pool.spelled(wanted)), *span)
                .hint(did_you_mean(&pool.spelled(wanted), headers()).unwrap_or_else(listed))
        })
    }

    /// The first place, from 0, at which a list has the item. A table with a key has its keys.
    pub(super) fn place_in(&mut self, list: &(Value, Span), item: &(Value, Span)) -> Result<Option<usize>> {
        let is_named = matches!(&list.0, Value::List(List::Items { items, .. }) if Rc::strong_count(items) > 1);
        let items = self.as_list(list.0.clone(), list.1)?;
        let first = |rows: &Grouping, key: &[Atom]| rows.members(key).first().map(|&row| row as usize);
        match (&items, &item.0) {
            (List::Table(_, Some(key)), Value::List(parts)) => {
                let parts = (0..self.length(parts)).map(|at| self.as_key(&self.item(parts, at), item.1));
                let wanted = parts.collect::<Result<Vec<Atom>>>()?;
                return Ok(first(&self.lookups.keys[*key as usize].rows, &wanted));
            }
            (List::Table(_, Some(key)), Value::Atom(..) | Value::Number(_) | Value::Absent) => {
                let (wanted, key) = (self.as_key(&item.0, item.1)?, &self.lookups.keys[*key as usize]);
                if key.columns.len() > 1 {
                    let message = format!("this table's rows have {}", plural(key.columns.len(), "key"));
                    return Err(self.error(item.1, message).hint("give them all, as a list: `[a, b] in TABLE`"));
                }
                return Ok(first(&key.rows, &[wanted]));
            }
            (List::Table(table, _), Value::Row { table: own, row }) => {
                return Ok((table == own).then_some(*row as usize));
            }
            (List::Column { table, column }, Value::Atom(..) | Value::Number(_)) => {
                let key = self.as_key(&item.0, item.1)?;
                if let Some(rows) = self.row_index(*table, vec![*column], list.1)? {
                    return Ok(first(&rows, &[key]));
                }
            }
            (List::Items { items, .. }, Value::Atom(..) | Value::Number(_))
                if is_named && items.len() >= SHORTEST_INDEXED =>
            {
                let key = self.as_key(&item.0, item.1)?;
                if let Some(places) = self.list_index(items, list.1)? {
                    return Ok(places.get(&key).copied());
                }
            }
            _ => {}
        }
        for position in 0..self.length(&items) {
            self.spend(1, list.1)?;
            if self.equal(item, &(self.item(&items, position), list.1))? {
                return Ok(Some(position));
            }
        }
        Ok(None)
    }

    fn list_index(&mut self, items: &Rc<[Value]>, span: Span) -> Result<Option<&FxHashMap<Atom, usize>>> {
        if !self.lookups.lists.contains_key(&items.as_ptr()) {
            self.spend(items.len() / 4, span)?;
            let key = |(place, item): (usize, &Value)| match item {
                Value::Atom(..) | Value::Number(_) => Some((self.as_key(item, span).ok()?, place)),
                _ => None,
            };
            let places = items.iter().enumerate().rev().map(key).collect();
            if self.lookups.lists.len() == MOST_INDEXED_LISTS {
                self.lookups.lists.clear();
            }
            self.lookups.lists.insert(items.as_ptr(), (items.clone(), places));
        }
        Ok(self.lookups.lists[&items.as_ptr()].1.as_ref())
    }
}
