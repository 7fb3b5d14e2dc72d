//! Linear constraints in integers, in flat arrays.

use super::Lists;

/// Stands for a side with no limit. It is beyond any sum, and small enough to subtract one from.
pub(crate) const UNLIMITED: i128 = 1 << 124;

/// The `rule` of a row that no statement wrote.
pub(crate) const NO_RULE: u32 = u32::MAX;

/// A row that a loop repeats has the same coefficients and sides each time, so they are stored once.
#[derive(Clone, Debug, Default)]
pub(crate) struct Rows {
    variables: Lists<u32>,
    /// For each row, its pattern and its rule. The rows past its end have the last pattern, and the next rules.
    heads: Vec<(u32, u32)>,
    /// Each pattern's coefficients: none if they are all 1, as most are.
    coefficients: Lists<i128>,
    sides: Vec<(i128, i128)>,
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
    pub fn reserve(&mut self, terms: usize) {
        self.variables.reserve(terms);
    }

    pub fn push(&mut self, terms: impl Iterator<Item = (u32, i128)> + Clone, low: i128, high: i128, rule: u32) {
        let coefficients = terms.clone().map(|(_, coefficient)| coefficient);
        let is_unit = coefficients.clone().all(|coefficient| coefficient == 1);
        let sides = (low.clamp(-UNLIMITED, UNLIMITED), high.clamp(-UNLIMITED, UNLIMITED));
        let pattern = self.pattern(coefficients.take(if is_unit { 0 } else { usize::MAX }), sides);
        self.push_head((pattern, rule));
        self.variables.push(terms.map(|(variable, _)| variable));
    }

    /// Adds a row with the last one's coefficients and sides.
    #[inline]
    pub fn push_like_last(&mut self, variables: impl Iterator<Item = u32>, rule: u32) {
        self.push_head((self.heads[self.heads.len() - 1].0, rule));
        self.variables.push(variables);
    }

    #[inline]
    fn head(&self, row: usize) -> (u32, u32) {
        self.heads.get(row).copied().unwrap_or_else(|| {
            let (pattern, rule) = self.heads[self.heads.len() - 1];
            (pattern, rule.wrapping_add((row + 1 - self.heads.len()) as u32))
        })
    }

    #[inline]
    fn push_head(&mut self, head: (u32, u32)) {
        if self.heads.is_empty() || self.head(self.len()) != head {
            self.spell_out_heads();
            self.heads.push(head);
        }
    }

    fn spell_out_heads(&mut self) {
        (self.heads.len()..self.len()).for_each(|row| self.heads.push(self.head(row)));
    }

    fn pattern(&mut self, coefficients: impl Iterator<Item = i128> + Clone, sides: (i128, i128)) -> u32 {
        let is_same = |&last: &usize| {
            self.sides[last] == sides && coefficients.clone().eq(self.coefficients[last].iter().copied())
        };
        if self.sides.len().checked_sub(1).filter(is_same).is_none() {
            self.coefficients.push(coefficients);
            self.sides.push(sides);
        }
        self.sides.len() as u32 - 1
    }

    pub fn push_row(&mut self, row: Row) {
        self.push(row.terms(), row.low, row.high, row.rule);
    }

    pub fn narrow(&mut self, row: usize, low: i128, high: i128) {
        self.spell_out_heads();
        let old = self.heads[row].0 as usize;
        let (coefficients, sides) = (self.coefficients[old].to_vec(), self.sides[old]);
        self.heads[row].0 = self.pattern(coefficients.into_iter(), (sides.0.max(low), sides.1.min(high)));
    }

    pub fn len(&self) -> usize {
        self.variables.len()
    }

    pub fn term_count(&self) -> usize {
        self.variables.items().len()
    }

    #[inline]
    pub fn get(&self, row: usize) -> Row<'_> {
        let (pattern, rule) = self.head(row);
        let (low, high) = self.sides[pattern as usize];
        Row { variables: &self.variables[row], coefficients: &self.coefficients[pattern as usize], low, high, rule }
    }

    /// The end of the run of rows that differ from this one only in their variables and their rule.
    pub fn end_of_likes(&self, row: usize) -> usize {
        let (pattern, length) = (self.head(row).0, self.variables[row].len());
        // Coefficients say how long a row is, unless they are left out.
        let is_unit = self.coefficients[pattern as usize].is_empty();
        let is_like =
            |&other: &usize| self.head(other).0 == pattern && (!is_unit || self.variables[other].len() == length);
        row + (row..self.len()).take_while(is_like).count()
    }

    /// The variables of these rows, end to end.
    pub fn variables_of(&self, rows: std::ops::Range<usize>) -> &[u32] {
        &self.variables.items()[self.variables.range(rows.start).start..self.variables.range(rows.end - 1).end]
    }

    pub fn iter(&self) -> impl Iterator<Item = Row<'_>> + Clone {
        (0..self.len()).map(|row| self.get(row))
    }
}
