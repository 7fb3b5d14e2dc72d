//! The work before any branching: a first plan, cuts, and starting again on a smaller problem when much is fixed.

use super::decomposition::Blocks;
use super::probing::{self, Implications};
use super::state::{Effort, Search};
use super::tree::{self, RootBound, TreeEnd};
use crate::solvers::answer::Answer;
use crate::solvers::{Budget, Problem};

/// Below this many variables, a whole tree is cheaper than cuts and smaller searches.
const SMALL: usize = 45;
const MOST_RINS_ROUNDS: usize = 5;

pub(in crate::solvers) fn solve(problem: Problem, cutoff: i128, mut effort: Effort, budget: Budget) -> Answer {
    effort.nodes = effort.nodes.min(budget.most_nodes.unwrap_or(u64::MAX));
    let mut search = Search::new(problem, cutoff, budget);
    if !search.domain.propagate() {
        return Answer::proven(None);
    }
    search.dive_to_least();
    let is_undecided = effort.is_thorough && !effort.is_decomposed;
    let blocks = is_undecided.then(|| Blocks::find(&search.problem)).flatten();
    let may_wait = blocks.as_ref().is_some_and(Blocks::are_rigid) && budget.work() <= tree::LONG_WORK;
    effort.is_decomposed |= is_undecided && !may_wait;
    if let Some(blocks) = blocks.filter(|_| !may_wait) {
        let Some(rows) = search.decompose(&blocks) else { return Answer::proven(search.best) };
        let bound = search.problem.loose_bound();
        search.problem.add_rows(rows);
        return search.restart(bound, effort);
    }
    let Some(root) = search.prepare(effort) else { return Answer::proven(search.best) };
    match tree::explore(&mut search, &root, &mut effort) {
        TreeEnd::Exhausted => Answer::proven(search.best),
        TreeEnd::Stopped { bound } => Answer::stopped(search.best, bound),
        TreeEnd::WorthRestarting => {
            let problem = &mut search.problem;
            (problem.lower, problem.upper) = (root.lower.clone().into(), root.upper.clone().into());
            root.narrowings(search.cutoff).for_each(|it| problem.narrow(it.variable, it.lower, it.upper));
            search.restart(root.certificate.bound(), effort)
        }
    }
}

impl Search<'_> {
    /// Presolves the problem as it now is, and starts again.
    fn restart(self, bound: i128, effort: Effort) -> Answer {
        let Search { mut problem, best, cutoff, incumbent, budget, .. } = { self };
        problem.hints.start = incumbent.map(Into::into);
        let so_far = best.as_ref().map(|best| best.value);
        let relay = |better: Option<i128>, own: i128| budget.report(better.or(so_far), own.min(bound));
        super::solve(problem, cutoff, effort, Budget { watcher: Some(&relay), ..budget })
            .after(Answer::stopped(best, bound))
    }

    /// `None` if nothing better than the best plan is left.
    fn prepare(&mut self, effort: Effort) -> Option<RootBound> {
        let implications =
            if effort.is_thorough { probing::probe(&mut self.domain, self.budget)? } else { Implications::default() };
        self.bound_and_report()?;
        self.dive_by_relaxation();
        self.bound_and_report()?;
        if (self.problem.len() > SMALL || effort.is_thorough) && effort.is_main && !self.budget.is_spent() {
            if !effort.is_thorough {
                self.search_near_root(effort)?;
            }
            if self.add_cuts(effort.is_thorough, &implications)? || effort.is_thorough {
                self.search_near_root(effort)?;
            }
            if effort.is_thorough {
                self.dive_with_solves();
            }
        }
        let domain = &mut self.domain;
        let is_open =
            domain.propagate() && self.relaxation.may_reach(&domain.lower, &domain.upper, self.cutoff, self.budget);
        is_open.then(|| RootBound {
            certificate: self.relaxation.certificate.clone(),
            lower: domain.lower.clone(),
            upper: domain.upper.clone(),
        })
    }

    fn search_near_root(&mut self, effort: Effort) -> Option<()> {
        self.rens();
        for _ in 0..MOST_RINS_ROUNDS {
            self.bound_and_report()?;
            if !self.may_search_smaller() || !self.rins(effort) {
                return Some(());
            }
        }
        self.bound_and_report()
    }

    fn bound_and_report(&mut self) -> Option<()> {
        self.bound().map(|bound| self.budget.report(self.best.as_ref().map(|best| best.value), bound))
    }
}
