//! A compiled scenario in exact integers, and the checker for its plans.

mod atom;
mod check;
mod choice;
mod describe;
mod helpers;
mod interval;
mod linear;
mod lists;
mod names;
mod number;
mod objective;
mod quantities;
mod queues;
mod rows;
mod rules;
mod runs;
mod shared;
mod table;
mod tiebreaks;
mod tuples;
mod values;
mod views;

pub(crate) use atom::{Atom, Content, Fault, Pool, is_padded_digits, quote, unescape};
pub(crate) use check::{Breach, holds};
pub(crate) use choice::Choice;
pub(crate) use describe::{SET_LIMIT, with_values};
pub(crate) use helpers::{Definition, Helpers, LARGEST_HELPER, helper_end};
pub(crate) use interval::Interval;
pub(crate) use linear::{Linear, MAX_MAGNITUDE};
pub(crate) use lists::Lists;
pub(crate) use names::{Names, Typed, fold_name, spell_reference};
pub use number::Number;
pub(crate) use objective::{NamedAmount, Objective, Score, Tolerance};
pub(crate) use quantities::{ENDLESS, MOST_STEPS, Quantities, RUNAWAY};
pub(crate) use queues::{Job, Queues, Run};
pub(crate) use rows::{NO_RULE, Row, Rows, UNLIMITED};
pub(crate) use rules::{Bend, Binding, Bound, Logic, NO_AMOUNT, Node, Resource, Rule, Rules, Statement};
pub(crate) use runs::{Runs, Stepping};
pub(crate) use shared::Shared;
pub use table::Extent;
pub(crate) use table::{Column, Table, TableInUse};
pub(crate) use tiebreaks::{Aspect, Block};
pub(crate) use tuples::Tuples;
pub(crate) use values::{Holding, Values};
pub(crate) use views::{Axis, Show, Shown};

/// Options, attributes and rules are numbered in the order they were declared.
#[derive(Clone, Debug, Default)]
pub(crate) struct Model {
    pub source_name: String,
    pub pool: Pool,
    pub options: Names,
    /// Every family that a statement declares, even if it came to no options.
    pub families: Vec<Atom>,
    /// In steps.
    pub most_taken: Shared<i64>,
    pub quantities: Quantities,
    pub helpers: Helpers,
    /// The first option of each run that one statement declares, and the statement's line.
    pub option_lines: Vec<(u32, usize)>,
    pub values: Values,
    /// Attribute names in their folded form.
    pub attributes: Names,
    /// How each attribute's name was written.
    pub attribute_spellings: Vec<Atom>,
    /// The attributes that a resource, rule or objective adds up.
    pub totalled: Vec<u32>,
    pub resources: Vec<Resource>,
    pub queues: Queues,
    pub rules: Rules,
    pub bends: Vec<Bend>,
    pub objectives: Vec<Objective>,
    pub amounts: Vec<NamedAmount>,
    /// Those of `amounts`, and of the lists and conditions that depend on the plan.
    pub amount_names: Vec<String>,
    pub shows: Vec<Show>,
    /// For each family whose keys all have names, the attributes that hold them.
    pub key_attributes: Vec<(Atom, Vec<u32>)>,
    /// For each attribute, whether the scenario names it.
    pub is_named: Vec<bool>,
    pub tables: Vec<Table>,
    pub tables_in_use: Vec<TableInUse>,
    pub table_names: Vec<(String, u32)>,
    pub constants: Vec<(String, Constant)>,
}

/// The value of a top-level `let`.
#[derive(Clone, Debug)]
pub(crate) enum Constant {
    Atom(Atom),
    Truth(bool),
    Row { table: u32, row: u32 },
    List(Vec<Constant>),
}

impl Model {
    pub fn option_count(&self) -> usize {
        self.most_taken.len()
    }

    pub fn option_line(&self, option: u32) -> usize {
        self.option_lines[self.option_lines.partition_point(|&(first, _)| first <= option) - 1].1
    }

    /// The attributes that hold an option's keys, or none unless they all have names.
    pub fn named_keys(&self, option: u32) -> &[u32] {
        let own = self.key_attributes.iter().find(|(family, _)| *family == self.options.head(option));
        own.map(|(_, named)| &named[..]).filter(|named| named.len() == self.options.keys(option).len()).unwrap_or(&[])
    }

    #[inline]
    pub fn value(&self, option: u32, attribute: u32) -> Option<Atom> {
        self.values.position(option, attribute).map(|position| self.values.atoms()[position])
    }

    /// Each attribute's total over a plan: `None` where a chosen option has no number for it, or the sum is too large.
    pub fn totals(&self, choice: &Choice) -> Vec<Option<Number>> {
        let mut totals = vec![Some(Number::ZERO); self.attributes.len()];
        for (option, count) in choice.iter() {
            for (attribute, value) in self.values.of(option) {
                let total = &mut totals[attribute as usize];
                *total = total.and_then(|sum| sum.plus(self.pool.amount(value)?.times(self.quantity(option, count))?));
            }
        }
        totals
    }
}
