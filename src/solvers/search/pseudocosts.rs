//! What earlier splits on each variable have cost the bound.

use crate::solvers::domain::Change;
use crate::solvers::lp::WHOLE;

const RELIABLE_AFTER: u32 = 4;
/// What a split is taken to lose before any has been made.
const FIRST_GUESS: f64 = 1e-3;

/// One half of a split.
#[derive(Clone, Copy)]
pub(super) struct Branch {
    pub change: Change,
    pub is_up: bool,
    /// How far it moves the variable from the relaxation's value.
    pub distance: f64,
}

#[derive(Clone, Copy, Default)]
struct Average {
    sum: f64,
    count: u32,
}

/// The average loss per unit of moving each variable down and up.
pub(super) struct Pseudocosts {
    by_variable: Vec<[Average; 2]>,
    overall: Average,
    pub strong_pivots: u64,
}

impl Pseudocosts {
    pub fn new(variables: usize) -> Pseudocosts {
        Pseudocosts {
            by_variable: vec![Default::default(); variables],
            overall: Average { sum: FIRST_GUESS, count: 1 },
            strong_pivots: 0,
        }
    }

    pub fn record(&mut self, branch: Branch, loss: f64) {
        if branch.distance > WHOLE && loss.is_finite() {
            for average in
                [&mut self.by_variable[branch.change.variable as usize][usize::from(branch.is_up)], &mut self.overall]
            {
                *average = Average {
                    sum: average.sum + loss.max(0.0) / branch.distance,
                    count: average.count.saturating_add(1),
                };
            }
        }
    }

    pub fn expected_loss(&self, branch: &Branch) -> f64 {
        let own = self.by_variable[branch.change.variable as usize][usize::from(branch.is_up)];
        let average = if own.count > 0 { own } else { self.overall };
        branch.distance * average.sum / f64::from(average.count)
    }

    pub fn is_reliable(&self, variable: u32) -> bool {
        self.by_variable[variable as usize].iter().all(|average| average.count >= RELIABLE_AFTER)
    }
}
