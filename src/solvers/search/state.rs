//! What one search knows, and how it bounds the present ranges.

use super::pseudocosts::Pseudocosts;
use crate::model::{Row, Rows, UNLIMITED};
use crate::solvers::answer::Found;
use crate::solvers::domain::{Change, Domain};
use crate::solvers::lp::{Relaxation, WHOLE};
use crate::solvers::{Budget, Problem, common_unit};

/// How often the relaxation is solved again at one node, because its prices have narrowed the ranges.
const MOST_BOUNDING_ROUNDS: u32 = 5;

/// How much work a search may do. Counting nodes, not seconds, keeps results the same on every run.
#[derive(Clone, Copy)]
pub(in crate::solvers) struct Effort {
    pub nodes: u64,
    /// Whether it adds cuts, and starts smaller searches to find good plans.
    pub is_main: bool,
    /// Whether it probes, and tries every family of cuts. A main search starts again so once it has taken long.
    pub is_thorough: bool,
    /// Whether it is done with blocks, which a thorough search tries once.
    pub is_decomposed: bool,
}

impl Effort {
    pub const FULL: Effort = Effort::main(u64::MAX);

    pub const fn main(nodes: u64) -> Effort {
        Effort { nodes, is_main: true, is_thorough: false, is_decomposed: false }
    }

    pub const fn light(nodes: u64) -> Effort {
        Effort { nodes, is_main: false, is_thorough: false, is_decomposed: false }
    }
}

/// The state of one search over a reduced problem.
pub(super) struct Search<'a> {
    pub problem: Problem,
    pub domain: Domain,
    pub relaxation: Relaxation,
    pub pseudocosts: Pseudocosts,
    /// Only plans of at least this value are wanted.
    pub cutoff: i128,
    /// The rows with two sides and mixed coefficients, which whole numbers may be unable to meet.
    narrow_rows: Rows,
    /// Every plan's value is a multiple of this.
    pub step: i128,
    pub best: Option<Found>,
    /// The best plan from here or elsewhere, as near as it comes to these ranges. It only guides.
    pub incumbent: Option<Vec<i64>>,
    pub smaller_search_work: u64,
    pub budget: Budget<'a>,
}

impl<'a> Search<'a> {
    pub fn new(problem: Problem, cutoff: i128, budget: Budget<'a>) -> Search<'a> {
        let mut narrow_rows = Rows::default();
        problem
            .rows()
            .filter(|row| !row.is_unit() && row.terms().any(|(_, size)| size.abs() > (row.high - row.low + 1).max(1)))
            .for_each(|row| narrow_rows.push_row(row));
        budget.charge(100 * problem.term_count());
        let mut search = Search {
            narrow_rows,
            domain: Domain::new(&problem),
            relaxation: Relaxation::new(&problem),
            pseudocosts: Pseudocosts::new(problem.len()),
            step: common_unit(problem.gain.iter().copied()),
            incumbent: problem.hints.start.as_deref().map(<[i64]>::to_vec),
            problem,
            cutoff: -UNLIMITED,
            best: None,
            smaller_search_work: 0,
            budget,
        };
        if cutoff > -UNLIMITED {
            search.raise_cutoff(cutoff);
        }
        search
    }

    fn raise_cutoff(&mut self, cutoff: i128) {
        self.cutoff = cutoff + (-cutoff).rem_euclid(self.step);
        self.domain.set_cutoff(self.cutoff);
    }

    /// Takes in a plan that was found elsewhere.
    pub fn hear_news(&mut self) {
        if let Some(found) = self.budget.news.and_then(|news| news()).filter(|found| found.value >= self.cutoff) {
            self.raise_cutoff(found.value + 1);
            self.incumbent = Some(found.counts);
        }
    }

    pub fn has_cutoff(&self) -> bool {
        self.cutoff > -UNLIMITED
    }

    /// Keeps the plan if it is valid and the best so far.
    pub fn offer(&mut self, counts: Vec<i64>) -> bool {
        let value = self.problem.value(&counts);
        let is_better = value >= self.cutoff && self.problem.admits(&counts);
        if is_better {
            self.budget.tell(&counts);
            self.incumbent = Some(counts.clone());
            self.best = Some(Found { counts, value });
            self.raise_cutoff(value + self.step);
        }
        is_better
    }

    /// Propagates and bounds the present ranges, and narrows them by the bound. `None` if no wanted plan is left.
    pub fn bound(&mut self) -> Option<i128> {
        if !self.narrow_rows.iter().all(|row| self.has_multiple_between_sides(row)) {
            return None;
        }
        self.budget.charge(std::mem::take(&mut self.domain.work));
        self.hear_news();
        let mut rounds = 0;
        loop {
            let (domain, relaxation) = (&mut self.domain, &mut self.relaxation);
            if !domain.propagate() || !relaxation.may_reach(&domain.lower, &domain.upper, self.cutoff, self.budget) {
                return None;
            }
            let mark = domain.mark();
            let narrowings: Vec<Change> =
                relaxation.certificate.narrowings(&domain.lower, &domain.upper, self.cutoff).collect();
            if !narrowings.into_iter().all(|change| domain.narrow(change)) || !domain.propagate() {
                return None;
            }
            let cuts_off_guide = |change: Change| {
                let value = relaxation.values[change.variable as usize];
                value < change.lower as f64 - WHOLE || value > change.upper as f64 + WHOLE
            };
            rounds += 1;
            if rounds == MOST_BOUNDING_ROUNDS || !domain.changes_since(mark).any(cuts_off_guide) {
                let bound = relaxation.certificate.bound().min(domain.best_case());
                return Some(bound - bound.rem_euclid(self.step));
            }
        }
    }

    /// What is still free can only add multiples of its common divisor, which a relaxation does not see.
    fn has_multiple_between_sides(&self, row: Row) -> bool {
        let (mut divisor, mut base) = (0, 0);
        for (variable, coefficient) in row.terms() {
            base += coefficient * i128::from(self.domain.lower[variable as usize]);
            divisor = if self.domain.is_fixed(variable) { divisor } else { num_integer::gcd(divisor, coefficient) };
            if divisor == 1 {
                return true;
            }
        }
        divisor == 0 || (base - row.low).rem_euclid(divisor) <= row.high - row.low
    }

    /// The relaxation's plan, rounded into the present ranges.
    pub fn rounded(&self, variable: usize) -> i64 {
        (self.relaxation.values[variable].round() as i64)
            .clamp(self.domain.lower[variable], self.domain.upper[variable])
    }

    pub fn rounded_plan(&self) -> Vec<i64> {
        (0..self.problem.len()).map(|variable| self.rounded(variable)).collect()
    }
}
