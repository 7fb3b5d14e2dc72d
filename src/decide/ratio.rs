//! The best ratio, by Dinkelbach's iteration: ask for the plan that clears the ratio so far by the most, until none does.

use super::{Decider, Ranked};
use crate::base::Result;
use crate::model::{Linear, Number, UNLIMITED};
use crate::solvers::{Prepared, Problem, TRIAL_BOXES, TooLarge};

impl Decider<'_> {
    pub(super) fn best_ratio(
        &self,
        objective: usize,
        above: &Linear,
        below: &Linear,
        space: &Problem,
        ranked: &mut Ranked,
    ) -> Result<Option<Number>> {
        if space.is_endless() && !Prepared::automatic(space.clone()).is_contradiction() {
            // From a poor ratio, clearing it by the most would run to infinity even where the best is near.
            for size in &TRIAL_BOXES[..2] {
                self.best_ratio(objective, above, below, &space.boxed(*size), ranked)?;
            }
        }
        // If `above - rate · below` is at most some surplus, the ratio is at most `rate + surplus / below`.
        let mut bound: Option<Number> = None;
        loop {
            let reached = self.best_score(ranked, objective)?;
            let demand =
                reached.map(|score| self.demand(objective, score, true).ok_or(TooLarge::Numbers)).transpose()?;
            let (term, floor) = demand
                .as_ref()
                .map_or((above, -UNLIMITED), |demand| (&demand.terms[0], demand.floor - demand.terms[0].constant));
            let mut problem = space.clone();
            problem.set_gain(term)?;
            let answer = self.run(&self.prepare(problem)?, floor, ranked, &|_| None)?;
            let Some(most) = answer.open_bound.or(answer.best.as_ref().map(|found| found.value)) else {
                return Ok(None);
            };
            let (rate, weight) =
                demand.as_ref().map_or((Number::ZERO, 1), |demand| (demand.threshold, demand.threshold.denominator()));
            let least_below = space.least_of(below).max(1);
            let surplus = weight
                .checked_mul(least_below)
                .and_then(|divisor| Number::fraction((most + term.constant).max(0), divisor));
            bound = bound.into_iter().chain(surplus.and_then(|surplus| surplus.plus(rate))).min();
            if let (Some(watcher), Some(bound), 0) = (self.watcher, bound, objective) {
                let wanted = &self.model.objectives[objective];
                watcher(
                    self.best_score(ranked, objective)?.map(|score| wanted.oriented(score)),
                    wanted.oriented(bound),
                );
            }
            if ranked.is_stopped {
                return Ok(bound);
            }
        }
    }
}
