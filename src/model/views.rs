//! What `show` statements ask for.

use super::{Atom, Linear, NamedAmount};

#[derive(Clone, Debug)]
pub(crate) struct Show {
    pub title: String,
    /// The options or the amount, as written.
    pub subject: String,
    pub content: Shown,
}

#[derive(Clone, Debug)]
pub(crate) enum Shown {
    /// Options that have a place on each of one or two axes. With an amount, cells add that up.
    Options { options: Vec<u32>, axes: Vec<Axis>, amount: Option<Linear> },
    /// An amount for each group of the attributes with these names. With no names there is one group.
    Amounts { names: Vec<String>, groups: Vec<(Vec<Atom>, NamedAmount)> },
}

#[derive(Clone, Debug)]
pub(crate) struct Axis {
    pub name: String,
    pub attribute: u32,
    pub values: indexmap::IndexSet<Atom>,
}
