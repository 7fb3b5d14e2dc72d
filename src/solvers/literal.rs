//! What clauses, probing and cliques are made of.

/// A 0-1 variable at one of its values.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Literal(u32);

impl Literal {
    pub fn new(variable: u32, is_one: bool) -> Literal {
        Literal(variable << 1 | u32::from(is_one))
    }

    pub fn variable(self) -> u32 {
        self.0 >> 1
    }

    pub fn is_one(self) -> bool {
        self.0 & 1 == 1
    }

    /// 1, or -1 for the value 0.
    pub fn sign(self) -> i128 {
        i128::from(self.0 & 1) * 2 - 1
    }

    pub fn negated(self) -> Literal {
        Literal(self.0 ^ 1)
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// How true it is in a fractional plan.
    pub fn value(self, values: &[f64]) -> f64 {
        let value = values[self.variable() as usize];
        if self.is_one() { value } else { 1.0 - value }
    }
}
