//! Branch and bound, for any model.
//!
//! Exact: a branch is dropped only when propagation or a bound, both taken in integers, shows that it holds nothing
//! better, and a plan is taken only after its rows are summed in integers. Floating point merely steers.
//! The cost is exponential at worst; each node costs a few simplex pivots and a pass over the rows.

mod branching;
mod cuts;
mod decomposition;
mod heuristics;
mod list;
mod probing;
mod pseudocosts;
mod root;
#[cfg(test)]
pub(super) mod samples;
mod state;
mod tree;

pub(super) use list::list;
pub(super) use root::solve as solve_presolved;

pub(super) use state::Effort;
use state::Search;

use super::answer::Answer;
use super::presolve::{presolve, with_presolve};
use super::{Budget, Problem};

/// The best plan with a value of at least `cutoff`, for a problem with a linear gain.
pub(super) fn solve(problem: Problem, cutoff: i128, effort: Effort, budget: Budget) -> Answer {
    with_presolve(problem, cutoff, budget, |reduced, cutoff, budget| root::solve(reduced, cutoff, effort, budget))
}

/// Narrows the ranges by the relaxation, to what plans of at least `cutoff` can do.
pub(super) fn narrow(problem: &mut Problem, cutoff: i128, budget: Budget) {
    let Some(mut reduced) = presolve(problem.clone(), true, budget) else { return };
    let mut search = Search::new(std::mem::take(&mut reduced.problem), super::shifted(cutoff, reduced.offset), budget);
    if search.problem.len() == 0 || search.bound().is_some() {
        (problem.lower, problem.upper) =
            (reduced.expand(&search.domain.lower).into(), reduced.expand(&search.domain.upper).into());
    }
}

#[cfg(test)]
mod tests {
    use super::samples::{all_plans, problem};
    use super::*;
    use crate::model::UNLIMITED;

    const THOROUGH: Effort = Effort { is_thorough: true, ..Effort::FULL };

    fn best(problem: &Problem, effort: Effort) -> Option<i128> {
        let answer = solve(problem.clone(), -UNLIMITED, effort, crate::Settings::new().budget());
        assert!(answer.open_bound.is_none() && answer.best.iter().all(|best| problem.admits(&best.counts)));
        answer.best.map(|best| best.value)
    }

    #[test]
    fn a_thorough_search_agrees_with_brute_force() {
        for problem in (0..600).map(|seed| problem(seed, 12)) {
            assert_eq!(best(&problem, THOROUGH), all_plans(&problem).iter().map(|plan| problem.value(plan)).max());
        }
    }

    /// Fixings by the cutoff, and restarts, need larger problems.
    #[test]
    fn cuts_probing_and_restarts_lose_nothing_that_a_plain_tree_finds() {
        for (seed, problem) in (0..300).map(|seed| (seed, problem(seed, 90))) {
            let plain = best(&problem, Effort::light(u64::MAX));
            assert_eq!([best(&problem, Effort::FULL), best(&problem, THOROUGH)], [plain; 2], "seed {seed}");
        }
    }
}
