//! Plans drawn from all over the tied ones, and from near a given one.

use super::ties::Tied;
use super::{Decider, Scored, Settling};
use crate::model::{Linear, UNLIMITED};
use crate::solvers::{Budget, Sampler};

const DIVES_PER_PLAN: usize = 4;
/// Where dives fail, a short solve with random weights stands in, this many times in all.
const MOST_SOLVES: usize = 40;
const SOLVE_NODES: u64 = 200;
const LARGEST_WEIGHT: i128 = 1 << 16;

pub(crate) struct Spread<'a> {
    decider: &'a Decider<'a>,
    tied: &'a Tied,
    sampler: Sampler,
    solves: usize,
}

impl<'a> Spread<'a> {
    pub fn new(decider: &'a Decider<'a>, tied: &'a Tied, seed: u64) -> Settling<Spread<'a>> {
        Ok(Spread { decider, tied, sampler: Sampler::new(&tied.problem()?, seed), solves: 0 })
    }

    /// A random tied plan, near the given one if there is one. `None` if this try came to nothing.
    pub fn draw(&mut self, near: Option<&[i64]>) -> Settling<Option<Scored>> {
        let sampler = &mut self.sampler;
        let dived = (0..DIVES_PER_PLAN).find_map(|_| match near {
            Some(plan) => sampler.near(plan).filter(|counts| counts[..plan.len()] != *plan),
            None => sampler.anywhere(),
        });
        let counts = match dived {
            None if self.solves < MOST_SOLVES * (1 + usize::from(near.is_some())) => self.solve(near)?,
            dived => dived,
        };
        let model = self.decider.model;
        let is_in_reach = |counts: &Vec<i64>| model.runaway(&model.completed(counts.clone())).is_none();
        Ok(counts
            .filter(|counts| model.quantities.endless.is_empty() || is_in_reach(counts))
            .map(|counts| self.decider.checked(&counts))
            .transpose()?)
    }

    fn solve(&mut self, near: Option<&[i64]>) -> Settling<Option<Vec<i64>>> {
        self.solves += 1;
        let (options, random) = (self.tied.open_options(), &mut self.sampler.random);
        let weight = |&option: &u32| match near.filter(|_| random.u8(..4) > 0) {
            Some(plan) => random.i128(1..=LARGEST_WEIGHT) * if plan[option as usize] > 0 { 4 } else { -4 },
            None => random.i128(1..=LARGEST_WEIGHT) * if random.bool() { 1 } else { -1 },
        };
        let weights = Linear { coefficients: options.iter().map(weight).collect(), options, ..Linear::default() };
        let short = Budget { most_nodes: Some(SOLVE_NODES), ..self.decider.budget };
        Ok(self.decider.maximizing(self.tied, &weights)?.0.solve(-UNLIMITED, short)?.best.map(|found| found.counts))
    }
}
