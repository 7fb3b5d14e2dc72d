//! What a plan must keep to, and where each rule was written.

use std::sync::Arc;

use super::{Atom, Linear, Lists, Number, Rows, Runs, Stepping};

/// One node of a condition on which options are taken, in prefix order.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Logic {
    Taken(u32),
    NotTaken(u32),
    /// Followed by this many conditions.
    All(u32),
    Any(u32),
}

/// A [`Logic`] in four bytes. The limits keep its number below 2^30.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Node(u32);

impl From<Logic> for Node {
    fn from(logic: Logic) -> Node {
        Node(match logic {
            Logic::Taken(option) => option << 2,
            Logic::NotTaken(option) => option << 2 | 1,
            Logic::All(parts) => parts << 2 | 2,
            Logic::Any(parts) => parts << 2 | 3,
        })
    }
}

impl Node {
    #[inline]
    pub fn logic(self) -> Logic {
        match self.0 & 3 {
            0 => Logic::Taken(self.0 >> 2),
            1 => Logic::NotTaken(self.0 >> 2),
            2 => Logic::All(self.0 >> 2),
            _ => Logic::Any(self.0 >> 2),
        }
    }

    pub fn taken(self) -> Option<u32> {
        if let Logic::Taken(option) = self.logic() { Some(option) } else { None }
    }
}

/// "If this option is taken, the condition holds": what `needs` and `excludes` say.
#[derive(Clone, Debug, Default)]
pub(crate) struct Implications {
    /// The option and the rule.
    heads: Runs<Head>,
    pub conditions: Lists<Node>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Head(u32, u32);

impl Stepping for Head {
    fn after(self, steps: u32) -> Head {
        Head(self.0, self.1 + steps)
    }
}

impl Implications {
    pub fn push(&mut self, option: u32, rule: u32, condition: impl Iterator<Item = Node>) {
        self.heads.push(Head(option, rule));
        self.conditions.push(condition);
    }

    pub fn option(&self, implication: u32) -> u32 {
        self.heads.at(implication).0
    }

    /// Each option, with its rule and its condition.
    pub fn iter(&self) -> impl Iterator<Item = (u32, u32, &[Node])> {
        self.heads.iter().enumerate().map(|(at, Head(option, rule))| (option, rule, &self.conditions[at]))
    }
}

/// A statement that makes rules.
#[derive(Clone, Debug)]
pub(crate) struct Statement {
    pub text: String,
    pub line: usize,
}

/// One rule: a statement, on one pass of the loops around it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Rule {
    pub statement: u32,
    /// The innermost of its loop values in [`Rules::bindings`].
    pub binding: Option<u32>,
    pub label: Option<Atom>,
}

impl Stepping for Rule {
    fn after(self, steps: u32) -> Rule {
        Rule { binding: self.binding.map(|binding| binding + steps), ..self }
    }
}

/// The value that a loop's name, or the attribute after `per`, had.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Binding {
    pub outer: Option<u32>,
    pub name: Atom,
    pub value: Bound,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Bound {
    Atom(Atom),
    Row { table: u32, row: u32 },
}

impl Stepping for Binding {
    fn after(self, steps: u32) -> Binding {
        let value = match self.value {
            Bound::Atom(atom) => Bound::Atom(Atom(atom.0.wrapping_add(steps))),
            Bound::Row { table, row } => Bound::Row { table, row: row + steps },
        };
        Binding { value, ..self }
    }
}

/// The denominator of a row whose sum means nothing to the user, such as that of an `or`.
pub(crate) const NO_AMOUNT: i128 = 0;

#[derive(Clone, Debug, Default)]
pub(crate) struct Rules {
    pub all: Runs<Rule>,
    pub statements: Vec<Statement>,
    pub bindings: Runs<Binding>,
    pub rows: Arc<Rows>,
    /// For each row, what to divide by to get back the amounts as written.
    pub row_denominators: Vec<i128>,
    pub implications: Implications,
}

/// A rule that may bend.
#[derive(Clone, Debug)]
pub(crate) struct Bend {
    pub rule: u32,
    /// By how much a plan misses it.
    pub miss: Linear,
    /// What each unit of that adds to each attribute.
    pub adds: Vec<(u32, Number)>,
}

/// A limit on an attribute's total. A queue is one too.
#[derive(Clone, Debug)]
pub(crate) struct Resource {
    pub attribute: u32,
    pub low: Option<Number>,
    pub high: Option<Number>,
    pub rule: Option<u32>,
    /// The part of the total that its row leaves out, being the same on every plan.
    pub base: Number,
    /// What it adds up, if it is for one group of a `per`.
    pub group_total: Option<Box<Linear>>,
}
