//! The best ratio, by Dinkelbach's iteration: ask for the plan that clears the ratio so far by the most, until none does.

use super::run::ScoreListener;
use super::{Decider, Ranked};
use crate::base::Result;
use crate::model::{Linear, Number, UNLIMITED};
use crate::solvers::{Prepared, Problem, TRIAL_BOXES, TooLarge};

impl Decider<'_> {
    /// Returns a bound on the score, unless it is proven best.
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
                self.iterate(objective, [above, below], &space.boxed(*size), ranked, &|_, _| false)?;
            }
        }
        self.iterate(objective, [above, below], space, ranked, &|best, bound| {
            self.is_near_enough(objective, best, bound)
        })
    }

    fn iterate(
        &self,
        objective: usize,
        [above, below]: [&Linear; 2],
        space: &Problem,
        ranked: &mut Ranked,
        is_near_enough: ScoreListener,
    ) -> Result<Option<Number>> {
        let (mut bound, least_below) = (None, space.least_of(below).max(1));
        loop {
            let reached = self.best_score(ranked, objective)?;
            let demand =
                reached.map(|score| self.demand(objective, score, true).ok_or(TooLarge::Numbers)).transpose()?;
            let (term, floor) = demand
                .as_ref()
                .map_or((above, -UNLIMITED), |demand| (&demand.terms[0], demand.floor - demand.terms[0].constant));
            let (rate, weight) =
                demand.as_ref().map_or((Number::ZERO, 1), |demand| (demand.threshold, demand.threshold.denominator()));
            // If `above - rate · below` is at most some surplus, the ratio is at most `rate + surplus / below`.
            let bound_for = |most: i128| {
                let surplus =
                    weight.checked_mul(least_below).and_then(|by| Number::fraction((most + term.constant).max(0), by));
                bound.into_iter().chain(surplus.and_then(|surplus| surplus.plus(rate))).min()
            };
            // Where no proof is wanted, most of the step that can be made is as good as all of it.
            let listener = |best: Option<i128>, most: i128| {
                let is_long = best.is_some_and(|best| reached.is_none() || 2 * (best - floor) >= most - floor);
                is_near_enough(reached, bound_for(most)) || (self.gap.is_some() && is_long)
            };
            let mut problem = space.clone();
            problem.set_gain(term)?;
            let answer = self.run(&self.prepare(problem)?, floor, ranked, &listener)?;
            let Some(most) = answer.open_bound.or(answer.best.as_ref().map(|found| found.value)) else {
                return Ok(None);
            };
            bound = bound_for(most);
            if is_near_enough(self.best_score(ranked, objective)?, bound) || ranked.is_stopped {
                return Ok(bound);
            }
        }
    }
}
