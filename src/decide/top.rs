//! The K best plans, tied or not.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashSet};
use std::ops::ControlFlow;
use std::rc::Rc;

use super::ranked::TieSpace;
use super::{Decider, Interruption, Ranked, Scored, Settling};
use crate::base::Result;
use crate::model::Linear;
use crate::solvers::{Listing, Problem};

/// A part of the plans that are not listed yet: those of `parent`, other than its best, that first fall short of that
/// best at its `position`-th option. Past the last position are the plans that take all of it and more.
struct Part {
    parent: Rc<(Problem, Scored)>,
    position: usize,
}

impl Part {
    fn is_empty(&self) -> bool {
        let (space, plan) = &*self.parent;
        plan.choice.iter().nth(self.position).is_some_and(|(option, count)| space.ends(option).0 == count)
    }
}

enum Entry {
    Unsolved(Part),
    Solved(Box<(Problem, Scored)>),
}

impl Decider<'_> {
    /// The best plans in order, starting with `first`, and whether they are proven to be the best.
    pub fn top(&self, ranked: &Ranked, first: Scored, count: usize) -> Result<(Vec<Scored>, bool)> {
        let (mut plans, is_proven) = match ranked.tie_space.as_ref().filter(|space| space.ranks_all) {
            // These come in the final order already.
            Some(space) if self.is_exactly_ranked() => return self.top_by_margin(space, first, count),
            Some(space) => self.top_by_margin(space, first, count)?,
            None => {
                let (space, stages) = self.strict_space(ranked)?;
                let best_in = |part: &Problem| match self.best(part, &stages)? {
                    Ranked { is_stopped: true, .. } => Err(Interruption::Stopped),
                    best => Ok(best.counts.map(|counts| self.checked(&counts)).transpose()?),
                };
                self.top_by_parts(space, first, count, &best_in, &|plan| Ok(self.rank(plan)))?
            }
        };
        let reference = plans.first().map(|plan| plan.choice.clone()).unwrap_or_default();
        plans.sort_by_cached_key(|plan| (Reverse(self.rank(plan)), plan.choice.canonical_key(&reference)));
        Ok((plans, is_proven))
    }

    /// Whether plans with different sums never tie, as they can under `round`.
    pub(super) fn is_exactly_ranked(&self) -> bool {
        self.model.objectives.iter().all(|objective| objective.places.is_none())
    }

    /// Where one sum ranks all plans: list those within a margin of the best, and widen it until there are enough.
    fn top_by_margin(&self, space: &TieSpace, first: Scored, count: usize) -> Result<(Vec<Scored>, bool)> {
        let problem = space.prepared.problem();
        let reaches =
            (0..).zip(problem.gain.iter()).map(|(variable, gain)| gain.abs() * i128::from(problem.range(variable)));
        let widest = reaches.sum::<i128>() + problem.finish_cost * problem.queues.longest_finish;
        let (reference, mut seen) = (first.choice.clone(), HashSet::from([first.choice.clone()]));
        let mut kept = vec![(0, reference.canonical_key(&reference), first)];
        // Every plan that falls short by at most `covered` has been seen.
        let (mut covered, mut margin) = (-1, 0);
        loop {
            let mut room = count.saturating_mul(4).saturating_add(100);
            let listing = self.list(&space.prepared, space.best, margin, self.budget, &mut |plan, shortfall| {
                if seen.insert(plan.choice.clone()) {
                    kept.push((shortfall, plan.choice.canonical_key(&reference), plan));
                }
                room -= 1;
                if room == 0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            })?;
            kept.sort_by(|a, b| (a.0, &a.1).cmp(&(b.0, &b.1)));
            kept.truncate(count);
            covered = if listing == Listing::Complete { margin } else { covered };
            let last = kept.get(count - 1).map(|&(shortfall, ..)| shortfall);
            let is_proven = last.is_some_and(|last| last <= covered + 1) || covered >= widest;
            if is_proven || listing == Listing::Stopped {
                kept.retain(|&(shortfall, ..)| is_proven || shortfall <= covered + 1);
                return Ok((kept.into_iter().map(|(.., plan)| plan).collect(), is_proven));
            }
            margin = last.map_or((3 * margin + 1).min(widest), |last| covered + (last - covered) / 2);
        }
    }

    /// Lawler's method: split what is left around each plan that is taken, and take the best of the parts' bests.
    pub fn top_by_parts<Rank: Ord>(
        &self,
        space: Problem,
        first: Scored,
        count: usize,
        best_in: &dyn Fn(&Problem) -> Settling<Option<Scored>>,
        rank_of: &dyn Fn(&Scored) -> Settling<Rank>,
    ) -> Result<(Vec<Scored>, bool)> {
        let mut plans = Vec::new();
        let take_all = || {
            // A part waits under its parent's rank, and is solved only if it comes to the front.
            let (mut queue, mut serial) = (BTreeMap::new(), 0);
            queue.insert((Rc::new(rank_of(&first)?), true, serial), Entry::Solved(Box::new((space, first))));
            while let Some(((rank, _, number), entry)) = queue.pop_last().filter(|_| plans.len() < count) {
                match entry {
                    Entry::Solved(solved) => {
                        plans.push(solved.1.clone());
                        let parent = Rc::new(*solved);
                        for position in 0..=parent.1.choice.len() {
                            serial += 1;
                            queue.insert(
                                (rank.clone(), false, serial),
                                Entry::Unsolved(Part { parent: parent.clone(), position }),
                            );
                        }
                    }
                    Entry::Unsolved(_) if self.budget.is_spent() => return Err(Interruption::Stopped),
                    Entry::Unsolved(part) if part.is_empty() => {}
                    Entry::Unsolved(part) => {
                        let space = self.space_of(&part)?;
                        if let Some(plan) = best_in(&space)? {
                            queue.insert(
                                (Rc::new(rank_of(&plan)?), true, number),
                                Entry::Solved(Box::new((space, plan))),
                            );
                        }
                    }
                }
            }
            Ok(())
        };
        match take_all() {
            Err(Interruption::Mistake(mistake)) => Err(mistake),
            ending => Ok((plans, ending.is_ok())),
        }
    }

    fn space_of(&self, part: &Part) -> Result<Problem> {
        let (mut space, choice) = (part.parent.0.clone(), &part.parent.1.choice);
        choice.iter().take(part.position).for_each(|(option, count)| space.narrow(option, count, i64::MAX));
        match choice.iter().nth(part.position) {
            Some((option, count)) => space.narrow(option, 0, count - 1),
            None => {
                let everything = Linear::count((0..self.model.option_count() as u32).collect());
                space.require_at_least(
                    &everything,
                    choice.iter().map(|(_, count)| i128::from(count)).sum::<i128>() + 1,
                )?;
            }
        }
        Ok(space)
    }
}
