//! Choosing where to split: by the losses that earlier splits caused, and by trial while those are unknown.

use std::ops::Range;

use super::pseudocosts::Branch;
use super::state::Search;
use crate::solvers::domain::Change;
use crate::solvers::lp::WHOLE;

const LOOKAHEAD: usize = 6;
const STRONG_PIVOTS: usize = 25;
/// Strong branching may take half of all pivots, and this many more.
const FREE_STRONG_PIVOTS: u64 = 2_000;
/// Keeps a side that loses nothing from hiding what the other loses.
const LEAST_LOSS: f64 = 1e-6;
/// An objective of up to this many amounts, such as a highest less a lowest, is split on first.
const FEW_AMOUNTS: usize = 4;

fn merit(losses: [f64; 2]) -> f64 {
    losses[0].max(LEAST_LOSS) * losses[1].max(LEAST_LOSS)
}

impl Search<'_> {
    /// The two halves of a variable's range: up to `below`, and above it.
    fn halves(&self, variable: usize, below: i64) -> [Branch; 2] {
        let (lower, upper, value) =
            (self.domain.lower[variable], self.domain.upper[variable], self.relaxation.values[variable]);
        let (variable, below) = (variable as u32, below.clamp(lower, upper - 1));
        [
            Branch { change: Change { variable, lower, upper: below }, is_up: false, distance: value - below as f64 },
            Branch {
                change: Change { variable, lower: below + 1, upper },
                is_up: true,
                distance: (below + 1) as f64 - value,
            },
        ]
    }

    pub(super) fn is_fractional(&self, variable: usize) -> bool {
        let value = self.relaxation.values[variable];
        !self.domain.is_fixed(variable as u32) && (value - (value + 0.5) as i64 as f64).abs() > WHOLE
    }

    /// A split on one of these variables, with the half to try first in front. `None` if they are all fixed.
    pub(super) fn split(&mut self, variables: Range<usize>) -> Option<[Branch; 2]> {
        let scored = |variable: usize| {
            let halves = self.halves(variable, self.relaxation.values[variable] as i64);
            (halves.each_ref().map(|half| self.pseudocosts.expected_loss(half)), halves)
        };
        let mut candidates: Vec<_> =
            variables.clone().filter(|&variable| self.is_fractional(variable)).map(scored).collect();
        if candidates.is_empty() {
            return self.split_whole(variables);
        }
        let counts = |variable: usize| self.problem.gain[variable] != 0;
        let is_amount = |(_, [half, _]): &(_, [Branch; 2])| {
            let variable = half.change.variable as usize;
            counts(variable) && self.problem.upper[variable] > 1
        };
        // Rounding such an amount settles more than any split below it could.
        let amounts = variables.clone().filter(|&variable| counts(variable)).take(FEW_AMOUNTS + 1).count();
        if amounts <= FEW_AMOUNTS && candidates.iter().any(is_amount) {
            // A lone amount is rounded by the bound itself, and its fraction is all that steers the other splits.
            let wants_amount = amounts > 1 || candidates.len() == 1;
            candidates.retain(|candidate| is_amount(candidate) == wants_amount);
        }
        candidates.sort_by(|a, b| merit(b.0).total_cmp(&merit(a.0)));
        let (mut best, mut fruitless) = (None::<([f64; 2], [Branch; 2])>, 0);
        let may_try = self.relaxation.is_optimal
            && candidates.len() > 1
            && self.pseudocosts.strong_pivots < self.relaxation.iterations() / 2 + FREE_STRONG_PIVOTS;
        for (mut losses, halves) in candidates {
            if may_try && !self.pseudocosts.is_reliable(halves[0].change.variable) && !self.budget.is_spent() {
                losses = halves.map(|half| self.strong_branch(half));
            }
            fruitless += 1;
            if best.is_none_or(|(best, _)| merit(losses) > merit(best)) {
                (best, fruitless) = (Some((losses, halves)), 0);
            }
            if fruitless == LOOKAHEAD || losses.contains(&f64::INFINITY) {
                break;
            }
        }
        // Taking an option settles more than leaving it out, so that side leads unless it looks much worse.
        best.map(
            |(losses, [down, up])| {
                if losses[1] > 4.0 * losses[0] && up.distance > 0.5 { [down, up] } else { [up, down] }
            },
        )
    }

    fn strong_branch(&mut self, branch: Branch) -> f64 {
        let before = self.relaxation.iterations();
        let loss = self.relaxation.probe(branch.change, self.cutoff, STRONG_PIVOTS);
        self.pseudocosts.strong_pivots += self.relaxation.iterations() - before + 1;
        self.pseudocosts.record(branch, loss);
        if self.relaxation.estimate() - loss < self.cutoff as f64 - 0.05 { f64::INFINITY } else { loss }
    }

    /// A split where the relaxation gives no lead. Wide ranges are halved, so that the depth stays logarithmic.
    fn split_whole(&self, variables: Range<usize>) -> Option<[Branch; 2]> {
        let mut free = variables.filter(|&variable| !self.domain.is_fixed(variable as u32));
        let variable = free
            .clone()
            .find(|&variable| self.rounded(variable) > self.domain.lower[variable])
            .or_else(|| free.next())?;
        let middle = self.domain.lower[variable].midpoint(self.domain.upper[variable]);
        let [down, up] = self.halves(variable, middle).map(|half| Branch { distance: 0.0, ..half });
        Some(if self.rounded(variable) > middle { [up, down] } else { [down, up] })
    }
}
