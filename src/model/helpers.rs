//! Whole numbers that follow from the plan but are not linear in it. `max`, `min`, `abs`, `if`, `or` and the miss of
//! a bent rule are all made of these. They are numbered after the options, and each uses only what comes before it.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::{Linear, Model};

/// No helper is larger than this in size.
pub(crate) const LARGEST_HELPER: i64 = 1 << 61;

pub(crate) fn helper_end(end: i128) -> i64 {
    end.clamp((-LARGEST_HELPER).into(), LARGEST_HELPER.into()) as i64
}

/// What a helper means. Every term here is tidy, and has the denominator 1.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Definition {
    Greatest(Vec<Linear>),
    /// 1 if the term is at least 0, and otherwise 0.
    Holds(Linear),
    /// The second term if the first is 1, and the third if it is 0.
    Either(Box<[Linear; 3]>),
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Helpers {
    pub definitions: IndexSet<Definition, FxBuildHasher>,
    /// The least and the most that each can be, rules aside.
    pub ranges: Vec<(i64, i64)>,
}

impl Definition {
    pub fn terms(&self) -> &[Linear] {
        match self {
            Definition::Greatest(terms) => terms,
            Definition::Holds(term) => std::slice::from_ref(term),
            Definition::Either(terms) => &terms[..],
        }
    }

    /// The least and the most that it can be, given the range of each variable.
    pub fn ends(&self, range: &impl Fn(u32) -> (i64, i64)) -> (i128, i128) {
        match self {
            Definition::Greatest(terms) => {
                let ends = terms.iter().map(|term| term.ends(range));
                ends.reduce(|a, b| (a.0.max(b.0), a.1.max(b.1))).unwrap_or_default()
            }
            Definition::Holds(term) => {
                let (least, most) = term.ends(range);
                ((least >= 0).into(), (most >= 0).into())
            }
            Definition::Either(terms) => match terms.each_ref().map(|term| term.ends(range)) {
                [(1, _), then, _] => then,
                [(_, 0), _, otherwise] => otherwise,
                [_, then, otherwise] => (then.0.min(otherwise.0), then.1.max(otherwise.1)),
            },
        }
    }

    fn value(&self, values: &[i64]) -> i128 {
        let value = |term: &Linear| term.numerator_on(values, 0);
        match self {
            Definition::Greatest(terms) => terms.iter().map(value).max().unwrap_or(0),
            Definition::Holds(term) => (value(term) >= 0).into(),
            Definition::Either(terms) => value(&terms[if value(&terms[0]) == 1 { 1 } else { 2 }]),
        }
    }
}

impl Model {
    /// The range of an option or a helper, rules aside.
    #[inline]
    pub fn range(&self, variable: u32) -> (i64, i64) {
        match self.most_taken.get(variable as usize) {
            Some(&most) => (0, most),
            None => self.helpers.ranges[variable as usize - self.option_count()],
        }
    }

    pub fn magnitude(&self, term: &Linear) -> Option<i128> {
        term.magnitude(|variable| self.range(variable), self.queues.longest_finish)
    }

    pub fn has_helpers(&self, term: &Linear) -> bool {
        !self.helpers.ranges.is_empty() && term.options.iter().any(|&variable| variable as usize >= self.option_count())
    }

    /// A helper's value, given those of the variables before it.
    pub fn helper_value(&self, helper: usize, values: &[i64]) -> i64 {
        // Only a plan with too many of an option leaves the range. This much more still fits in every sum.
        let (least, most) = self.helpers.ranges[helper];
        let reach = i128::from(least.abs().max(most.abs()).max(1).saturating_mul(64).min(LARGEST_HELPER));
        self.helpers.definitions[helper].value(values).clamp(-reach, reach) as i64
    }

    /// The count of each option, followed by the value of each helper. Whatever a solver gave those is dropped.
    pub fn completed(&self, mut values: Vec<i64>) -> Vec<i64> {
        values.truncate(self.option_count());
        let fits = self.helpers.ranges.is_empty() || self.can_add_up(&values);
        for helper in 0..self.helpers.ranges.len() {
            values.push(if fits { self.helper_value(helper, &values) } else { 0 });
        }
        values
    }
}
