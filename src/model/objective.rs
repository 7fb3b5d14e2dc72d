//! What is wanted. Every objective is held as a score to maximize; minimizing negates it.

use super::{Linear, Number};

#[derive(Clone, Debug)]
pub(crate) enum Score {
    Linear(Linear),
    /// The least of several terms, which share one denominator.
    Least(Vec<Linear>),
    /// Such terms, compared by the least of them, then by the next, and so on. The score is the least.
    Leximin(Vec<Linear>),
    /// The first term over the second. They share one denominator.
    Ratio([Linear; 2]),
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Tolerance {
    Amount(Number),
    /// A share of the size of the best value.
    Share(Number),
}

#[derive(Clone, Debug)]
pub(crate) struct Objective {
    /// As written, without `then` or `within`.
    pub goal: String,
    pub label: Option<String>,
    pub line: usize,
    pub minimized: bool,
    pub score: Score,
    pub places: Option<i32>,
    pub within: Option<Tolerance>,
}

/// A top-level `let` that is one amount, and depends on the plan.
#[derive(Clone, Debug)]
pub(crate) struct NamedAmount {
    pub name: String,
    pub value: Score,
    pub places: Option<i32>,
}

impl Score {
    pub fn parts(&self) -> &[Linear] {
        match self {
            Score::Linear(linear) => std::slice::from_ref(linear),
            Score::Least(parts) | Score::Leximin(parts) => parts,
            Score::Ratio(parts) => parts,
        }
    }

    /// The score, given each part's numerator. `None` for a ratio over 0.
    pub fn combine(&self, numerators: &[i128]) -> Option<Number> {
        match self {
            Score::Ratio(_) => Number::fraction(numerators[0], numerators[1]),
            _ => Number::fraction(*numerators.iter().min()?, self.parts()[0].denominator),
        }
    }

    /// What decides between equal scores: a leximin's amounts in rising order, and for any other kind nothing.
    pub fn levels(&self, numerators: &[i128]) -> Option<Vec<Number>> {
        let Score::Leximin(parts) = self else { return Some(Vec::new()) };
        let mut sorted = numerators.to_vec();
        sorted.sort_unstable();
        sorted.into_iter().map(|numerator| Number::fraction(numerator, parts[0].denominator)).collect()
    }
}

impl Objective {
    /// The label, or else the goal without its `maximize` or `minimize`.
    pub fn subject(&self) -> &str {
        self.label.as_deref().unwrap_or_else(|| self.goal.split_once(' ').map_or("", |(_, subject)| subject))
    }

    /// What reports call it.
    pub fn title(&self) -> String {
        format!("{} {}", if self.minimized { "minimize" } else { "maximize" }, self.subject())
    }

    pub fn rounded(&self, score: Number) -> Option<Number> {
        self.places.map_or(Some(score), |places| score.round(places))
    }

    /// Turns a score into the value that the user sees, and back.
    pub fn oriented(&self, score: Number) -> Number {
        if self.minimized { score.negated() } else { score }
    }
}
