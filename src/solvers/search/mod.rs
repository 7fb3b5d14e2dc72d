//! Branch and bound, for any model.
//!
//! Exact: a branch is dropped only when propagation or a bound, both taken in integers, shows that it holds nothing
//! better, and a plan is taken only after its rows are summed in integers. Floating point merely steers.
//! The cost is exponential at worst; each node costs a few simplex pivots and a pass over the rows.

mod branching;
mod covers;
mod heuristics;
mod list;
mod root;
mod tree;

pub(super) use list::list;
pub(super) use root::solve as solve_presolved;

use super::answer::{Answer, Found};
use super::domain::{Change, Domain};
use super::lp::Relaxation;
use super::presolve::presolve;
use super::{Budget, Problem, common_unit};
use crate::model::{Row, Rows, UNLIMITED};

/// How much work a search may do. Counting nodes, not seconds, keeps results the same on every run.
#[derive(Clone, Copy)]
pub(super) struct Effort {
    pub nodes: u64,
    /// How many levels of smaller searches it may start, to find good plans.
    pub nesting: u32,
}

impl Effort {
    pub const FULL: Effort = Effort { nodes: u64::MAX, nesting: 1 };
}

/// The best plan with a value of at least `cutoff`, for a problem with a linear gain.
pub(super) fn solve(problem: Problem, cutoff: i128, effort: Effort, budget: Budget) -> Answer {
    with_presolve(problem, cutoff, budget, |reduced, cutoff, budget| root::solve(reduced, cutoff, effort, budget))
}

/// Presolves a problem, lets `solver` work on what is left, and translates back.
pub(super) fn with_presolve(
    problem: Problem,
    cutoff: i128,
    budget: Budget,
    solver: impl FnOnce(Problem, i128, Budget) -> Answer,
) -> Answer {
    let Some(mut reduced) = presolve(problem, false, budget) else { return Answer::proven(None) };
    let offset = reduced.offset;
    let cutoff = super::shifted(cutoff, offset);
    let relay = |best: Option<i128>, bound: i128| budget.report(best.map(|best| best + offset), bound + offset);
    let answer = match reduced.problem.len() {
        0 => Answer::proven((cutoff <= 0).then(|| Found { counts: Vec::new(), value: 0 })),
        _ if budget.is_spent() => Answer::stopped(None, reduced.problem.loose_bound()),
        _ => solver(std::mem::take(&mut reduced.problem), cutoff, budget.watched_by(Some(&relay))),
    };
    let best = answer.best.map(|best| Found { counts: reduced.expand(&best.counts), value: best.value + offset });
    Answer { best, open_bound: answer.open_bound.map(|bound| bound + offset), ..answer }
}

/// Narrows the ranges by the relaxation, to what plans of at least `cutoff` can do.
pub(super) fn narrow(problem: &mut Problem, cutoff: i128, budget: Budget) {
    let Some(mut reduced) = presolve(problem.clone(), true, budget) else { return };
    let mut search = Search::new(std::mem::take(&mut reduced.problem), super::shifted(cutoff, reduced.offset), budget);
    if search.problem.len() == 0 || search.bound().is_some() {
        (problem.lower, problem.upper) = (reduced.expand(&search.domain.lower), reduced.expand(&search.domain.upper));
    }
}

/// The state of one search over a reduced problem.
struct Search<'a> {
    problem: Problem,
    domain: Domain,
    relaxation: Relaxation,
    pseudocosts: branching::Pseudocosts,
    /// Only plans of at least this value are wanted.
    cutoff: i128,
    /// The rows with two sides and mixed coefficients, which whole numbers may be unable to meet.
    narrow_rows: Rows,
    /// Every plan's value is a multiple of this.
    step: i128,
    best: Option<Found>,
    budget: Budget<'a>,
}

impl<'a> Search<'a> {
    fn new(problem: Problem, cutoff: i128, budget: Budget<'a>) -> Search<'a> {
        let mut narrow_rows = Rows::default();
        problem
            .rows()
            .filter(|row| !row.is_unit() && row.terms().any(|(_, size)| size.abs() > (row.high - row.low + 1).max(1)))
            .for_each(|row| narrow_rows.push_row(row));
        let mut search = Search {
            narrow_rows,
            domain: Domain::new(&problem),
            relaxation: Relaxation::new(&problem),
            pseudocosts: branching::Pseudocosts::new(problem.len()),
            step: common_unit(problem.gain.iter().copied()),
            problem,
            cutoff: -UNLIMITED,
            best: None,
            budget,
        };
        if cutoff > -UNLIMITED {
            search.raise_cutoff(cutoff + (-cutoff).rem_euclid(search.step));
        }
        search
    }

    fn raise_cutoff(&mut self, cutoff: i128) {
        self.cutoff = cutoff;
        self.domain.set_cutoff(cutoff);
    }

    /// Keeps the plan if it is valid and the best so far.
    fn offer(&mut self, counts: Vec<i64>) -> bool {
        let value = self.problem.value(&counts);
        let is_better = value >= self.cutoff && self.problem.admits(&counts);
        if is_better {
            self.best = Some(Found { counts, value });
            self.raise_cutoff(value + self.step);
        }
        is_better
    }

    /// Propagates and bounds the present ranges, and narrows them by the bound. `None` if no wanted plan is left.
    fn bound(&mut self) -> Option<i128> {
        if !self.narrow_rows.iter().all(|row| self.has_multiple_between_sides(row)) {
            return None;
        }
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
                value < change.lower as f64 - 1e-6 || value > change.upper as f64 + 1e-6
            };
            rounds += 1;
            if rounds == 5 || !domain.changes_since(mark).any(cuts_off_guide) {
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
    fn rounded(&self, variable: usize) -> i64 {
        (self.relaxation.values[variable].round() as i64)
            .clamp(self.domain.lower[variable], self.domain.upper[variable])
    }

    fn rounded_plan(&self) -> Vec<i64> {
        (0..self.problem.len()).map(|variable| self.rounded(variable)).collect()
    }
}
