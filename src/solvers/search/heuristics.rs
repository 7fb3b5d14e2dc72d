//! Quick ways to a good plan. None of them is needed for the proof.

use super::{Effort, Search};
use crate::solvers::domain::Change;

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

    /// Searches, briefly, among the plans that keep whatever the relaxation and the best plan agree on.
    pub(super) fn rins(&mut self, effort: Effort) -> bool {
        if effort.nesting == 0 {
            return false;
        }
        let mut near = self.problem.clone();
        for (at, &value) in self.relaxation.values.iter().enumerate() {
            let (low, high) = ((value + 1e-6).floor() as i64, (value - 1e-6).ceil() as i64);
            let other = self.best.as_ref().map_or(low, |best| best.counts[at]);
            near.narrow(at as u32, low.min(other), high.max(other));
        }
        let free = (0..near.len() as u32).filter(|&variable| near.range(variable) > 0).count();
        let effort = Effort { nodes: 300, nesting: effort.nesting - 1 };
        let answer =
            (3 * free <= 2 * near.len()).then(|| super::solve(near, self.cutoff, effort, self.budget.watched_by(None)));
        answer.and_then(|answer| answer.best).is_some_and(|found| self.offer(found.counts))
    }
}
