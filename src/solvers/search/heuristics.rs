//! Quick ways to a good plan. None of them is needed for the proof.

use super::state::{Effort, Search};
use crate::solvers::domain::Change;
use crate::solvers::lp::WHOLE;

const RINS_NODES: u64 = 300;
/// Smaller searches may take one part in this many of all work, and each of them this much in any case.
const SMALLER_SEARCH_PARTS: u64 = 8;
const FREE_WORK: u64 = 30_000_000;
const WORK_PER_TERM: u64 = 500;
/// A dive that solves the relaxation may take this many pivots, and as many again as the search has taken so far.
const FREE_DIVE_PIVOTS: u64 = 1_000;

impl Search<'_> {
    /// Fixes variables one by one to what `wanted` gives, or else to the nearest value that propagation allows.
    fn dive(&mut self, order: impl Iterator<Item = usize>, wanted: impl Fn(&Self, usize) -> i64) -> bool {
        let mark = self.domain.mark();
        let (mut reached_end, mut steps) = (true, 0);
        for at in order {
            let (variable, before) = (at as u32, self.domain.mark());
            if self.domain.is_fixed(variable) {
                continue;
            }
            let value = wanted(self, at).clamp(self.domain.lower[at], self.domain.upper[at]);
            steps += 1;
            reached_end = (steps % 16 != 0 || !self.budget.is_spent())
                && [value, value - 1, value + 1].into_iter().any(|count| {
                    self.domain.undo(before);
                    self.domain.assume(Change { variable, lower: count, upper: count })
                });
            if !reached_end {
                break;
            }
        }
        let plan = reached_end.then(|| self.domain.lower.clone());
        self.domain.undo(mark);
        plan.is_some_and(|plan| self.offer(plan))
    }

    /// Takes as little as the rules allow. This settles most questions of validity with no relaxation at all.
    pub(super) fn dive_to_least(&mut self) -> bool {
        self.dive(0..self.problem.len(), |search, variable| search.domain.lower[variable])
    }

    /// Follows the relaxation, surest variables first, and then takes whatever else still fits and gains.
    pub(super) fn dive_by_relaxation(&mut self) -> bool {
        let mut order: Vec<usize> =
            (0..self.problem.len()).filter(|&variable| !self.domain.is_fixed(variable as u32)).collect();
        let (values, gain) = (&self.relaxation.values, &self.problem.gain);
        let share = |variable: usize| values[variable] / self.problem.upper[variable] as f64;
        order.sort_by(|&a, &b| share(b).total_cmp(&share(a)).then(gain[b].cmp(&gain[a])));
        self.dive(order.into_iter(), |search, variable| match search.problem.gain[variable] {
            1.. => search.relaxation.values[variable].ceil().max(1.0) as i64,
            _ => search.rounded(variable),
        })
    }

    /// Rounds up the variable that is nearest to it and solves the relaxation again, until that is whole.
    pub(super) fn dive_with_solves(&mut self) -> bool {
        let (mark, snapshot) = (self.domain.mark(), self.relaxation.snapshot());
        let (most_pivots, mut is_better) = (2 * self.relaxation.iterations() + FREE_DIVE_PIVOTS, false);
        while self.relaxation.iterations() < most_pivots && !self.budget.is_spent() {
            let values = &self.relaxation.values;
            let merit = |at: usize| values[at].fract() + f64::from(u8::from(self.problem.upper[at] == 1));
            let fractional = (0..values.len()).filter(|&variable| self.is_fractional(variable));
            let Some(at) = fractional.max_by(|&a, &b| merit(a).total_cmp(&merit(b))) else {
                is_better = self.offer(self.rounded_plan());
                break;
            };
            let (variable, below, before) = (at as u32, values[at] as i64, self.domain.mark());
            let is_open = [(below + 1, i64::MAX), (0, below)].into_iter().any(|(lower, upper)| {
                self.domain.undo(before);
                self.domain.narrow(Change { variable, lower, upper }) && self.bound().is_some()
            });
            if !is_open {
                break;
            }
        }
        self.domain.undo(mark);
        self.relaxation.restore(snapshot);
        is_better
    }

    /// Searches, briefly, among the plans that keep whatever the relaxation and the best plan agree on.
    pub(super) fn rins(&mut self, effort: Effort) -> bool {
        effort.is_main && self.search_between(self.incumbent.clone())
    }

    /// The same among the roundings of the relaxation alone.
    pub(super) fn rens(&mut self) -> bool {
        self.search_between(None)
    }

    fn search_between(&mut self, plan: Option<Vec<i64>>) -> bool {
        let mut near = self.problem.clone();
        for (at, &value) in self.relaxation.values.iter().enumerate() {
            let (low, high) = ((value + WHOLE).floor() as i64, (value - WHOLE).ceil() as i64);
            let other = plan.as_ref().map_or(low, |plan| plan[at]);
            near.narrow(at as u32, low.min(other), high.max(other));
        }
        let free = (0..near.len() as u32).filter(|&variable| near.range(variable) > 0).count();
        let before = self.budget.work();
        let allowance = (before / SMALLER_SEARCH_PARTS).saturating_sub(self.smaller_search_work);
        let budget = self.budget.at_most(FREE_WORK + WORK_PER_TERM * near.term_count() as u64 + allowance);
        let answer =
            (3 * free <= 2 * near.len()).then(|| super::solve(near, self.cutoff, Effort::light(RINS_NODES), budget));
        self.smaller_search_work += self.budget.work() - before;
        answer.and_then(|answer| answer.best).is_some_and(|found| self.offer(found.counts))
    }

    /// Whether smaller searches have had less than their share of the work.
    pub(super) fn may_search_smaller(&self) -> bool {
        self.smaller_search_work <= 2 * FREE_WORK + self.budget.work() / SMALLER_SEARCH_PARTS
    }
}
