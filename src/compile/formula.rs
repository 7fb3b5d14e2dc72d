//! An amount that depends on the plan.

use super::condition::Condition;
use crate::model::{Linear, Number};

#[derive(Clone, Debug)]
pub(super) enum Formula {
    Linear(Linear),
    /// The largest or the least of two or more terms, plus the offset. Where it is used may spare it a helper.
    Extreme {
        is_max: bool,
        parts: Vec<Linear>,
        offset: Linear,
    },
    /// `leximax` or `leximin`.
    Sorted {
        is_max: bool,
        parts: Vec<Linear>,
    },
    Ratio(Linear, Linear),
    Rounded(Box<Formula>, i32),
    /// Never a mere fact.
    Condition(Condition),
    /// The name `finish`, before `sum`, `mean` or `max` has made it an amount.
    FinishTimes,
}

impl Formula {
    pub fn size(&self) -> usize {
        match self {
            Formula::Linear(linear) => linear.options.len() + 4,
            Formula::Extreme { parts, offset, .. } => {
                parts.iter().chain([offset]).map(|part| part.options.len() + 4).sum()
            }
            Formula::Sorted { parts, .. } => parts.iter().map(|part| part.options.len() + 4).sum(),
            Formula::Ratio(above, below) => above.options.len() + below.options.len(),
            Formula::Rounded(inner, _) => inner.size(),
            Formula::Condition(condition) => condition.size(),
            Formula::FinishTimes => 0,
        }
    }

    pub fn extreme(is_max: bool, mut parts: Vec<Linear>) -> Formula {
        if parts.len() == 1 {
            Formula::Linear(parts.remove(0))
        } else {
            Formula::Extreme { is_max, parts, offset: Linear::default() }
        }
    }

    /// What stands inside a `round`, and its places.
    pub fn unrounded(self) -> (Formula, Option<i32>) {
        match self {
            Formula::Rounded(inner, places) => (*inner, Some(places)),
            formula => (formula, None),
        }
    }

    pub fn as_constant(&self) -> Option<Number> {
        if let Formula::Linear(linear) = self { linear.as_constant() } else { None }
    }
}
