//! Indexes that make joins, slices and `per` cost no more than what they find.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Compiler;
use super::evaluate::Context;
use super::value::Value;
use crate::base::{Result, Span};
use crate::model::{Atom, Lists, Tuples};
use crate::syntax::{Expr, Word};

/// Rows or options, grouped by a tuple of their values. Groups and members keep their order.
pub(super) struct Grouping {
    pub keys: Tuples,
    pub groups: Lists<u32>,
}

impl Grouping {
    /// `key_of` fills in an item's key, or returns false to leave the item out.
    pub fn build(items: impl Iterator<Item = u32>, mut key_of: impl FnMut(u32, &mut Vec<Atom>) -> bool) -> Grouping {
        let (mut keys, mut key) = (Tuples::default(), Vec::new());
        let place = |item: u32| {
            key.clear();
            key_of(item, &mut key).then(|| (keys.insert(&key).0, item))
        };
        let placed: Vec<(u32, u32)> = items.filter_map(place).collect();
        let groups = Lists::grouped(keys.len(), || placed.iter().map(|&(group, item)| (group as usize, item)));
        Grouping { keys, groups }
    }

    /// The same for a key of one value. Small whole numbers and texts are numbered densely, which spares hashing.
    pub fn by_one(items: impl Iterator<Item = u32> + Clone, mut key_of: impl FnMut(u32) -> Option<Atom>) -> Grouping {
        const REMEMBERED: usize = 1 << 14;
        let slots = items.size_hint().0.next_power_of_two().min(REMEMBERED);
        let (mut keys, mut recent) = (Tuples::default(), vec![None; slots]);
        let mut group_of = |key: Atom| match &mut recent[key.0 as usize & (slots - 1)] {
            Some((known, group)) if *known == key => *group,
            slot => slot.insert((key, keys.insert(&[key]).0)).1,
        };
        let groups: Vec<u32> = items.clone().map(|item| key_of(item).map_or(u32::MAX, &mut group_of)).collect();
        let placed = || groups.iter().zip(items.clone()).filter(|(group, _)| **group != u32::MAX);
        Grouping { groups: Lists::grouped(keys.len(), || placed().map(|(&group, item)| (group as usize, item))), keys }
    }

    pub fn members(&self, key: &[Atom]) -> &[u32] {
        self.keys.find(key).map_or(&[], |group| &self.groups[group as usize])
    }

    /// An unreadable cell might equal anything, so it must be met by a scan, which reports it.
    fn usable(self) -> Option<Rc<Grouping>> {
        let has_fault = (0..self.keys.len() as u32).any(|group| self.keys.get(group).iter().any(|key| key.is_fault()));
        (!has_fault).then(|| Rc::new(self))
    }
}

#[derive(PartialEq, Eq, Hash)]
pub(super) struct SliceShape {
    pub family: Atom,
    /// For each key, whether the slice names it. Empty for the whole family.
    pub named_keys: Vec<bool>,
    pub attributes: Vec<u32>,
}

#[derive(Default)]
pub(super) struct Indexes {
    rows: FxHashMap<(u32, Vec<u32>), Option<Rc<Grouping>>>,
    slices: FxHashMap<SliceShape, Option<Rc<Grouping>>>,
    /// All options, by these attributes.
    pub groups: FxHashMap<Vec<u32>, Rc<Grouping>>,
}

impl<'a> Compiler<'a> {
    /// The parts of a condition that say `FIELD == VALUE`, where the value is the same for every item.
    pub(super) fn equalities(
        &mut self,
        condition: Option<&'a Expr>,
        context: Context,
        field: impl Fn(&Self, &Expr) -> Option<u32>,
        varies: impl Fn(&Self, Word) -> bool,
    ) -> (Vec<u32>, Vec<Atom>) {
        let (mut fields, mut values) = (Vec::new(), Vec::new());
        for (side, other) in condition.iter().flat_map(|condition| condition.conjuncts()).flat_map(Expr::equated) {
            let Some(found) = field(self, side).filter(|_| other.is_independent(&|word| varies(self, word))) else {
                continue;
            };
            // A value that fails here is left to the scan, where an earlier part of the condition may guard it.
            if let Ok(value @ (Value::Number(_) | Value::Atom(..))) = self.evaluate(other, context)
                && let Ok(key) = self.as_key(&value, other.span)
                && !self.has_other_spelling(key)
            {
                fields.push(found);
                values.push(key);
            }
        }
        (fields, values)
    }

    pub(super) fn row_index(&mut self, table: u32, columns: Vec<u32>, span: Span) -> Result<Option<Rc<Grouping>>> {
        let shape = (table, columns);
        if let Some(index) = self.indexes.rows.get(&shape) {
            return Ok(index.clone());
        }
        let data = &self.model.tables[table as usize];
        let grouping = Grouping::build(0..data.rows as u32, |row, key| {
            key.extend(shape.1.iter().map(|&column| data.columns[column as usize].cells[row as usize]));
            true
        });
        self.store(data.rows, span)?;
        Ok(self.indexes.rows.entry(shape).or_insert(grouping.usable()).clone())
    }

    pub(super) fn slice_index(&mut self, shape: SliceShape, span: Span) -> Result<Option<Rc<Grouping>>> {
        if let Some(index) = self.indexes.slices.get(&shape) {
            return Ok(index.clone());
        }
        let (model, members) = (&self.model, &self.families[&shape.family]);
        let grouping = Grouping::build(members.iter().copied(), |option, key| {
            let keys = model.options.keys(option);
            key.extend(keys.iter().zip(&shape.named_keys).filter(|&(_, &is_named)| is_named).map(|(&key, _)| key));
            key.extend(shape.attributes.iter().map(|&attribute| model.value(option, attribute).unwrap_or(Atom::BLANK)));
            shape.named_keys.is_empty() || shape.named_keys.len() == keys.len()
        });
        self.store(members.len(), span)?;
        Ok(self.indexes.slices.entry(shape).or_insert(grouping.usable()).clone())
    }
}
