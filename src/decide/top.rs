//! The K best plans, tied or not.

use std::collections::{BTreeMap, HashSet};
use std::ops::ControlFlow;

use super::ranked::TieSpace;
use super::{Decider, Ranked, Scored, Stage};
use crate::base::Result;
use crate::model::{Linear, Number};
use crate::solvers::{Listing, Problem};

/// A part of the plans that are not listed yet: those of `parent`, other than its best, that first fall short of that
/// best at its `position`-th option. Past the last position are the plans that take all of it and more.
struct Part {
    parent: std::rc::Rc<(Problem, Scored)>,
    position: usize,
}

enum Entry {
    Unsolved(Part),
    Solved(Box<(Problem, Scored)>),
}

impl Decider<'_> {
    /// The best plans in order, starting with `first`, and whether they are proven to be the best.
    pub fn top(&self, ranked: &Ranked, first: Scored, count: usize) -> Result<(Vec<Scored>, bool)> {
        let (mut plans, is_proven) = match &ranked.tie_space {
            Some(space) if space.ranks_all => self.top_by_margin(space, first, count)?,
            _ => self.top_by_parts(ranked, first, count)?,
        };
        plans.sort_by(|a, b| self.rank(b).cmp(&self.rank(a)).then_with(|| a.choice.canonical_order(&b.choice)));
        Ok((plans, is_proven))
    }

    /// Where one sum ranks all plans: list those within a margin of the best, and widen it until there are enough.
    fn top_by_margin(&self, space: &TieSpace, first: Scored, count: usize) -> Result<(Vec<Scored>, bool)> {
        let problem = space.prepared.problem();
        let reaches =
            (0..).zip(problem.gain.iter()).map(|(variable, gain)| gain.abs() * i128::from(problem.range(variable)));
        let widest = reaches.sum::<i128>() + problem.finish_cost * problem.queues.longest_finish;
        let mut seen = HashSet::from([first.choice.clone()]);
        let mut kept = vec![(0, first)];
        // Every plan that falls short by at most `covered` has been seen.
        let (mut covered, mut margin) = (-1, 0);
        loop {
            let mut room = count.saturating_mul(4).saturating_add(100);
            let listing = self.list(&space.prepared, space.best, margin, &mut |plan, shortfall| {
                if seen.insert(plan.choice.clone()) {
                    kept.push((shortfall, plan));
                }
                room -= 1;
                if room == 0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            })?;
            kept.sort_by(|a, b| a.0.cmp(&b.0).then_with(|| a.1.choice.canonical_order(&b.1.choice)));
            kept.truncate(count);
            covered = if listing == Listing::Complete { margin } else { covered };
            let last = kept.get(count - 1).map(|&(shortfall, _)| shortfall);
            let is_proven = last.is_some_and(|last| last <= covered + 1) || covered >= widest;
            if is_proven || listing == Listing::Stopped {
                kept.retain(|&(shortfall, _)| is_proven || shortfall <= covered + 1);
                return Ok((kept.into_iter().map(|(_, plan)| plan).collect(), is_proven));
            }
            margin = last.map_or((3 * margin + 1).min(widest), |last| covered + (last - covered) / 2);
        }
    }

    /// Lawler's method: split what is left around each plan that is taken, and take the best of the parts' bests.
    fn top_by_parts(&self, ranked: &Ranked, first: Scored, count: usize) -> Result<(Vec<Scored>, bool)> {
        let mut space = self.base.clone();
        ranked
            .thresholds
            .iter()
            .try_for_each(|&(objective, least)| self.require(&mut space, objective, least, false))?;
        let stages: Vec<Stage> = self.ranking().into_iter().map(Stage::strict).collect();
        // A part waits under its parent's rank, and is solved only if it comes to the front.
        let mut queue: BTreeMap<(Vec<Number>, bool, usize), Entry> = BTreeMap::new();
        queue.insert((self.rank(&first), true, 0), Entry::Solved(Box::new((space, first))));
        let (mut plans, mut serial) = (Vec::new(), 0);
        while let Some(((rank, _, number), entry)) = queue.pop_last().filter(|_| plans.len() < count) {
            match entry {
                Entry::Solved(solved) => {
                    plans.push(solved.1.clone());
                    let parent = std::rc::Rc::new(*solved);
                    for position in 0..=parent.1.choice.len() {
                        serial += 1;
                        queue.insert(
                            (rank.clone(), false, serial),
                            Entry::Unsolved(Part { parent: parent.clone(), position }),
                        );
                    }
                }
                Entry::Unsolved(part) => {
                    let space = self.space_of(&part)?;
                    let best = self.best(space.clone(), &stages)?;
                    if best.is_stopped || self.budget.is_spent() {
                        return Ok((plans, false));
                    }
                    if let Some(plan) = best.counts.map(|counts| self.checked(&counts)).transpose()? {
                        queue.insert((self.rank(&plan), true, number), Entry::Solved(Box::new((space, plan))));
                    }
                }
            }
        }
        Ok((plans, true))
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
