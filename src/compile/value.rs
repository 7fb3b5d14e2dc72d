//! What an expression can evaluate to.

use std::rc::Rc;

use super::condition::Condition;
use super::formula::Formula;
use crate::model::{Atom, Interval, Number};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct CellPlace {
    pub table: u32,
    pub row: u32,
    pub column: u32,
}

impl CellPlace {
    pub fn header(table: u32, column: u32) -> CellPlace {
        CellPlace { table, row: u32::MAX, column }
    }

    pub fn is_header(self) -> bool {
        self.row == u32::MAX
    }
}

#[derive(Clone, Debug)]
pub(super) enum Value {
    Number(Number),
    /// A text or a stored number, with the cell that it came from.
    Atom(Atom, Option<CellPlace>),
    /// An attribute that the option at hand does not have: 0 as a number, and `""` as a text.
    Absent,
    Truth(bool),
    Inexact(Rc<Interval>),
    Row {
        table: u32,
        row: u32,
    },
    List(List),
    Formula(Box<Formula>),
    /// What the name of an amount holds, until it is used.
    Named(usize),
}

#[derive(Clone, Debug)]
pub(super) enum List {
    Items {
        items: Rc<[Value]>,
        depth: u8,
        depends_on_plan: bool,
    },
    Range {
        first: i64,
        length: usize,
    },
    /// With the number of its key, if it has one.
    Table(u32, Option<u32>),
    Column {
        table: u32,
        column: u32,
    },
}

impl List {
    pub fn of(items: Vec<Value>) -> List {
        let depth = items.iter().map(Value::depth).max().unwrap_or(0) + 1;
        List::Items { depth, depends_on_plan: items.iter().any(Value::depends_on_plan), items: items.into() }
    }
}

impl Value {
    /// How many levels of lists it has.
    pub fn depth(&self) -> u8 {
        if let Value::List(List::Items { depth, .. }) = self { *depth } else { 0 }
    }

    pub fn depends_on_plan(&self) -> bool {
        matches!(self, Value::Formula(_) | Value::Named(_) | Value::List(List::Items { depends_on_plan: true, .. }))
    }

    pub fn is_truth(&self) -> bool {
        match self {
            Value::Formula(formula) => matches!(**formula, Formula::Condition(_)),
            other => matches!(other, Value::Truth(_)),
        }
    }
}

impl From<Formula> for Value {
    fn from(formula: Formula) -> Value {
        Value::Formula(Box::new(formula))
    }
}

impl From<Condition> for Value {
    fn from(condition: Condition) -> Value {
        if let Condition::Fact(truth) = condition { Value::Truth(truth) } else { Formula::Condition(condition).into() }
    }
}
