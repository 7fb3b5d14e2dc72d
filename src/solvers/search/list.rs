//! Lists every plan of at least a given value, in one depth-first pass.
//!
//! A split on a helper only serves to find one wanted plan, and is then taken back. So no plan comes twice.

use super::state::Search;
use crate::solvers::answer::{Listing, Visitor};
use crate::solvers::domain::Change;
use crate::solvers::presolve::presolve;
use crate::solvers::{Budget, Problem};

pub(in crate::solvers) fn list(problem: Problem, cutoff: i128, budget: Budget, visitor: Visitor) -> Listing {
    let Some(mut reduced) = presolve(problem, true, budget) else { return Listing::Complete };
    let cutoff = crate::solvers::shifted(cutoff, reduced.offset);
    let mut search = Search::new(std::mem::take(&mut reduced.problem), cutoff, budget);
    let (options, variables) = (search.problem.options, search.problem.len());
    // The halves not yet tried: each with the domain's mark before its split, and the value there.
    let mut untried = Vec::new();
    // A wanted plan within the present ranges. While there is one, bounds have nothing to add.
    let mut witness: Option<Vec<i64>> = None;
    // Where the first split on a helper was made: how many halves were untried, and the domain's mark.
    let mut detour: Option<(usize, usize)> = None;
    let (mut is_open, mut nodes) = (true, 0);
    while !budget.is_spent() && budget.most_nodes.is_none_or(|most| nodes < most) {
        nodes += u64::from(witness.is_none());
        is_open = is_open && search.domain.propagate() && (witness.is_some() || search.find_witness(&mut witness));
        if let Some((depth, mark)) = detour.take_if(|_| is_open && witness.is_some()) {
            untried.truncate(depth);
            search.domain.undo(mark);
        }
        let split = match &witness {
            _ if !is_open => None,
            Some(plan) => search.split_around(plan).map(|[own, other]| (own, other, None)),
            None => search.split(0..variables).map(|[first, second]| (first.change, second.change, Some(second))),
        };
        if let Some((first, second, branch)) = split {
            if first.variable as usize >= options {
                detour.get_or_insert((untried.len(), search.domain.mark()));
            }
            untried.push((search.domain.mark(), second, branch.map(|branch| (branch, search.relaxation.estimate()))));
            is_open = search.domain.narrow(first);
            continue;
        }
        if witness.take().is_some_and(|plan| is_open && visitor(&reduced.expand(&plan)).is_break()) {
            return Listing::Full;
        }
        let Some((mark, change, origin)) = untried.pop() else { return Listing::Complete };
        detour.take_if(|(depth, _)| untried.len() < *depth);
        search.domain.undo(mark);
        is_open = search.domain.narrow(change) && search.find_witness(&mut witness);
        if let Some((branch, estimate)) = origin.filter(|_| is_open) {
            search.pseudocosts.record(branch, estimate - search.relaxation.estimate());
        }
    }
    Listing::Stopped
}

impl Search<'_> {
    /// Bounds the present ranges, and takes the relaxation's plan if it is a wanted one. False if there can be none.
    fn find_witness(&mut self, witness: &mut Option<Vec<i64>>) -> bool {
        let is_open = self.domain.propagate() && (self.domain.lower == self.domain.upper || self.bound().is_some());
        let is_whole = is_open && !(0..self.problem.len()).any(|variable| self.is_fractional(variable));
        *witness = is_whole
            .then(|| self.rounded_plan())
            .filter(|plan| self.problem.value(plan) >= self.cutoff && self.problem.admits(plan));
        is_open
    }

    /// Halves the range of the first option that is still free: the half with this plan in it, and the other.
    fn split_around(&self, plan: &[i64]) -> Option<[Change; 2]> {
        let mut free = (0..self.problem.options).filter(|&option| !self.domain.is_fixed(option as u32));
        let at = free.clone().find(|&option| plan[option] > self.domain.lower[option]).or_else(|| free.next())?;
        let (variable, lower, upper) = (at as u32, self.domain.lower[at], self.domain.upper[at]);
        let middle = lower.midpoint(upper);
        let (down, up) = (Change { variable, lower, upper: middle }, Change { variable, lower: middle + 1, upper });
        Some(if plan[at] > middle { [up, down] } else { [down, up] })
    }
}
