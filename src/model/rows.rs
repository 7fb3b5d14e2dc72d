//! Linear constraints in integers, in flat arrays.

use super::Lists;

/// Stands for a side with no limit. It is beyond any sum, and small enough to subtract one from.
pub(crate) const UNLIMITED: i128 = 1 << 124;

/// The `rule` of a row that no statement wrote.
pub(crate) const NO_RULE: u32 = u32::MAX;

#[derive(Clone, Debug, Default)]
pub(crate) struct Rows {
    variables: Lists<u32>,
    /// Empty for a row whose coefficients are all 1, as most are.
    coefficients: Lists<i128>,
    sides: Vec<(i128, i128)>,
    rules: Vec<u32>,
}

/// `low <= Σ coefficient · variable <= high`, with no variable twice and no coefficient 0.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Row<'a> {
    pub variables: &'a [u32],
    coefficients: &'a [i128],
    pub low: i128,
    pub high: i128,
    pub rule: u32,
}

impl<'a> Row<'a> {
    pub fn coefficient(&self, position: usize) -> i128 {
        self.coefficients.get(position).copied().unwrap_or(1)
    }

    pub fn is_unit(&self) -> bool {
        self.coefficients.is_empty()
    }

    pub fn terms(self) -> impl Iterator<Item = (u32, i128)> + Clone + 'a {
        self.variables.iter().enumerate().map(move |(position, &variable)| (variable, self.coefficient(position)))
    }

    pub fn sum_on(self, counts: &[i64]) -> i128 {
        if self.is_unit() {
            return self.variables.iter().map(|&variable| i128::from(counts[variable as usize])).sum();
        }
        self.terms().map(|(variable, coefficient)| coefficient * i128::from(counts[variable as usize])).sum()
    }

    pub fn admits(self, sum: i128) -> bool {
        self.low <= sum && sum <= self.high
    }
}

impl Rows {
    pub fn push(&mut self, terms: impl Iterator<Item = (u32, i128)> + Clone, low: i128, high: i128, rule: u32) {
        let coefficients = terms.clone().map(|(_, coefficient)| coefficient);
        let is_unit = coefficients.clone().all(|coefficient| coefficient == 1);
        self.coefficients.push(coefficients.take(if is_unit { 0 } else { usize::MAX }));
        self.variables.push(terms.map(|(variable, _)| variable));
        self.sides.push((low.clamp(-UNLIMITED, UNLIMITED), high.clamp(-UNLIMITED, UNLIMITED)));
        self.rules.push(rule);
    }

    pub fn push_row(&mut self, row: Row) {
        self.push(row.terms(), row.low, row.high, row.rule);
    }

    pub fn narrow(&mut self, row: usize, low: i128, high: i128) {
        let sides = &mut self.sides[row];
        *sides = (sides.0.max(low), sides.1.min(high));
    }

    pub fn len(&self) -> usize {
        self.rules.len()
    }

    pub fn term_count(&self) -> usize {
        self.variables.items().len()
    }

    pub fn get(&self, row: usize) -> Row<'_> {
        let (low, high) = self.sides[row];
        Row { variables: &self.variables[row], coefficients: &self.coefficients[row], low, high, rule: self.rules[row] }
    }

    pub fn iter(&self) -> impl Iterator<Item = Row<'_>> + Clone {
        (0..self.len()).map(|row| self.get(row))
    }
}
