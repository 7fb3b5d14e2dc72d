//! A truth that depends on the plan.

use crate::model::Linear;

#[derive(Clone, Debug)]
pub(super) enum Condition {
    Fact(bool),
    /// This whole term is at least 0.
    Holds(Linear),
    /// Two or more parts, and no facts among them.
    Joined {
        all: bool,
        parts: Vec<Condition>,
    },
}

impl Condition {
    pub fn taken(option: u32) -> Condition {
        Condition::Holds(Linear { constant: -1, ..Linear::count(vec![option]) })
    }

    pub fn joined(all: bool, conditions: impl IntoIterator<Item = Condition>) -> Condition {
        let mut parts = Vec::new();
        for condition in conditions {
            match condition {
                Condition::Fact(truth) if truth == all => {}
                Condition::Fact(truth) => return Condition::Fact(truth),
                Condition::Joined { all: same, parts: inner } if same == all => parts.extend(inner),
                other => parts.push(other),
            }
        }
        match parts.len() {
            0 => Condition::Fact(all),
            1 => parts.remove(0),
            _ => Condition::Joined { all, parts },
        }
    }

    pub fn negated(self) -> Condition {
        match self {
            Condition::Fact(truth) => Condition::Fact(!truth),
            Condition::Holds(term) => Condition::Holds(term.affine(-1, -1)),
            Condition::Joined { all, parts } => {
                Condition::Joined { all: !all, parts: parts.into_iter().map(Condition::negated).collect() }
            }
        }
    }

    pub fn size(&self) -> usize {
        match self {
            Condition::Fact(_) => 1,
            Condition::Holds(term) => term.options.len() + 4,
            Condition::Joined { parts, .. } => parts.iter().map(Condition::size).sum(),
        }
    }
}
