//! A rule on whole plans, where too many tie to list: candidates from all over, improved by the plans near them.
//!
//! The work is counted in plans, so the result is the same on every run.

use std::collections::HashSet;

use super::plans::{Plans, Settled};
use crate::decide::{Interruption, Scored, Settling, Spread, Tied};
use crate::outcome::Plan;

/// The draws stop after this many options and terms in all, though never before this many plans.
const MOST_WORK: usize = 30_000_000;
const FEWEST_DRAWS: usize = 64;
/// One draw in this many is from anywhere. The others are from near a good plan, this many at a time.
const SPREAD_SHARE: usize = 10;
const NEIGHBOURS: usize = 16;
/// A climb ends after this many rounds without a better plan.
const PATIENCE: usize = 40;

impl Plans<'_> {
    pub(super) fn beyond_cap(&self, tied: &Tied, listed: Vec<Scored>) -> Settling<Settled> {
        let (mut pool, _) = self.ordered(listed, self.wanted())?;
        // The listed plans are alike, and favour the options that are declared first. A lottery must not see them.
        let seed = self.judges.lottery_seed();
        let unfair = if seed.is_some() { std::mem::take(&mut pool) } else { Vec::new() };
        let size = self.scenario.base.len() + self.scenario.base.term_count();
        let mut draws = (MOST_WORK / size.max(1)).min(self.decider.most_ties).max(FEWEST_DRAWS);
        let mut spread = Spread::new(self.decider, tied, seed.unwrap_or(0))?;

        let mut starts = self.drawn(&mut spread, None, draws / SPREAD_SHARE)?;
        starts.extend(pool.first().cloned());
        let mut found = if starts.is_empty() { unfair } else { self.judges.order(&starts, usize::MAX)?.0 };
        for start in found.clone() {
            if draws >= NEIGHBOURS {
                found.push(self.climb(&mut spread, start, &mut draws)?);
            }
        }
        let mut seen = HashSet::new();
        let count = pool.len();
        pool.truncate(if self.wanted() == 1 { 2 } else { count });
        pool.extend(found);
        pool.retain(|plan| seen.insert(plan.choice().clone()));
        let reference = pool.first().map(|plan| plan.choice().clone()).unwrap_or_default();
        pool.sort_by_cached_key(|plan| plan.choice().canonical_key(&reference));
        let (plans, settlement) = self.judges.order(&pool, self.wanted())?;
        Ok(Settled { seen: count.max(plans.len()), plans, settlement, is_complete: false, is_exact: false })
    }

    fn drawn(&self, spread: &mut Spread, near: Option<&Plan>, tries: usize) -> Settling<Vec<Plan>> {
        let counts = near.map(|plan| plan.choice().to_counts(self.scenario.model.option_count()));
        let mut plans = Vec::new();
        for _ in 0..tries {
            if self.decider.budget.is_spent() {
                return Err(Interruption::Stopped);
            }
            plans.extend(spread.draw(counts.as_deref())?.map(|plan| self.scenario.plan(plan)));
        }
        Ok(plans)
    }

    /// Moves to a nearby plan that is better, or as good, for as long as that leads anywhere.
    fn climb(&self, spread: &mut Spread, mut plan: Plan, draws: &mut usize) -> Settling<Plan> {
        let mut fruitless = 0;
        while fruitless < PATIENCE && *draws >= NEIGHBOURS {
            *draws -= NEIGHBOURS;
            let mut rivals = self.drawn(spread, Some(&plan), NEIGHBOURS)?;
            rivals.push(plan.clone());
            let next = self.judges.order(&rivals, 1)?.0.swap_remove(0);
            let is_better = self.judges.order(&[plan.clone(), next.clone()], 1)?.0[0].choice() != plan.choice();
            (plan, fruitless) = (next, if is_better { 0 } else { fruitless + 1 });
        }
        Ok(plan)
    }
}
