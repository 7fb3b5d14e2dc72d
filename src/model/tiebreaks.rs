//! The kinds of tie-break rule that a scenario can hold in place.

use crate::base::Span;

/// What a rule says of one option at a time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Aspect {
    Weight,
    Priority,
    Share,
}

impl Aspect {
    pub const ALL: [Aspect; 3] = [Aspect::Weight, Aspect::Priority, Aspect::Share];

    pub fn name(self) -> &'static str {
        match self {
            Aspect::Weight => "weight",
            Aspect::Priority => "priority",
            Aspect::Share => "share",
        }
    }
}

/// The body of a script's function. With no aspect, it scores a whole plan.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Block {
    pub body: Span,
    pub aspect: Option<Aspect>,
}
