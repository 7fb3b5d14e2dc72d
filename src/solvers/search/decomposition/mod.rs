//! Dantzig-Wolfe decomposition: column generation for a bound, and dives on it for plans.
//!
//! Exact: for any whole prices on the links, no plan gains more than the priced sides and each block's best priced
//! plan, which a search finds in integers. Floating point only picks the prices. The cost is some dozens of small
//! searches for each block, and as many again for each dive.

mod blocks;
mod master;

use std::cell::RefCell;
use std::sync::Arc;

pub(super) use blocks::Blocks;
use fastrand::Rng;
use master::{Master, Mix};

use super::root;
use super::state::{Effort, Search};
use crate::model::{NO_RULE, Rows, UNLIMITED};
use crate::solvers::lp::to_float;
use crate::solvers::{Budget, Problem};

/// Prices are whole multiples of one over this, and at most the largest.
const SCALE: i128 = 1 << 12;
const LARGEST_PRICE: f64 = 1e15;
/// The work for the bound, and as much again for the dives.
const MOST_WORK: u64 = 6_000_000_000;
const PRICING_NODES: u64 = 2_000;
/// How far the prices stay with those of the best bound, which keeps them from swinging.
const SMOOTHING: f64 = 0.6;
/// A mix has reached a bound when it is within this of it, and this share of the gap.
const SETTLED: f64 = 0.01;
const SETTLED_SHARE: f64 = 0.15;
/// The gap is taken to be at most this share of the value, since the best plan so far may be poor.
const LIKELY_GAP: f64 = 0.05;
const MOST_DIVES: usize = 30;
/// The dives end with one that has held fewer than one in this many blocks.
const SHALLOW_PARTS: usize = 3;
/// A dive ends if this many rounds of pricing leave the mix short of a better plan.
const PATIENT_ROUNDS: usize = 8;
/// The blocks' rows are dense, and are kept only if they close this share of the gap.
const WORTHWHILE_SHARE: f64 = 0.85;

/// What some prices prove, times [`SCALE`].
#[derive(Clone)]
struct Pricing {
    prices: Vec<f64>,
    gains: Vec<i128>,
    /// The most that each block can gain.
    bests: Vec<i128>,
    bound: i128,
}

struct Generator<'a, 'b> {
    search: &'a mut Search<'b>,
    problem: &'a Problem,
    blocks: &'a Blocks,
    master: Master<'a>,
    /// The column that each block is held to in a dive.
    fixed: Vec<Option<usize>>,
    budget: Budget<'b>,
}

impl Search<'_> {
    /// Rows that give the relaxation the decomposition's bound. `None` if no wanted plan is left.
    pub(super) fn decompose(&mut self, blocks: &Blocks) -> Option<Rows> {
        let plain = self.bound()?;
        let prices = blocks.link_rows.iter().map(|&row| self.relaxation.price(row)).collect();
        let (problem, budget) = (&self.problem.clone(), self.budget.at_most(MOST_WORK));
        let (master, fixed) = (Master::new(problem, blocks), vec![None; blocks.all.len()]);
        let mut generator = Generator { search: self, problem, blocks, master, fixed, budget };
        let first = generator.price(prices)?;
        let best = generator.generate_and_dive(first);
        let bound = generator.whole(best.bound);
        (bound >= self.cutoff).then_some(())?;
        let mut rows = Rows::default();
        if to_float(plain - bound) >= WORTHWHILE_SHARE * to_float(plain - self.cutoff) || !self.has_cutoff() {
            for (block, &most) in blocks.all.iter().zip(&best.bests) {
                let terms = block.variables.iter().map(|&variable| (variable, best.gains[variable as usize]));
                rows.push(terms.filter(|&(_, gain)| gain != 0), -UNLIMITED, most, NO_RULE);
            }
        }
        Some(rows)
    }
}

impl Generator<'_, '_> {
    /// The most that a plan can be worth under this scaled bound.
    fn whole(&self, bound: i128) -> i128 {
        bound.div_euclid(SCALE * self.search.step) * self.search.step
    }

    /// Finds each block's best plan at these prices, and adds it to the master. `None` if a block has no plan.
    fn price(&mut self, prices: Vec<f64>) -> Option<Pricing> {
        let (mut gains, mut bound) = (Vec::from_iter(self.problem.gain.iter().map(|gain| gain * SCALE)), 0);
        for (row, price) in self.blocks.links.iter().zip(&prices) {
            let price = (price * to_float(SCALE)).round().clamp(-LARGEST_PRICE, LARGEST_PRICE) as i128;
            let side = if price > 0 { row.high } else { row.low };
            if let Some(priced) = price.checked_mul(side).filter(|_| side.abs() < i64::MAX.into()) {
                row.terms().for_each(|(variable, each)| gains[variable as usize] -= price * each);
                bound += priced;
            }
        }
        let loose = self.blocks.loose.iter().map(|&at| gains[at as usize].max(0) * i128::from(self.problem.range(at)));
        bound += loose.sum::<i128>();
        let bests = (0..self.fixed.len()).map(|block| self.best_of(block, &gains)).collect::<Option<Vec<_>>>()?;
        Some(Pricing { bound: bound + bests.iter().sum::<i128>(), prices, gains, bests })
    }

    fn best_of(&mut self, block: usize, gains: &[i128]) -> Option<i128> {
        let (own, columns) = (&self.blocks.all[block], &self.master.columns);
        let gain = Arc::new(own.variables.iter().map(|&variable| gains[variable as usize]).collect());
        let priced = Problem { gain, ..own.problem.clone() };
        if let Some(column) = self.fixed[block] {
            return Some(priced.value(&columns[column].counts));
        }
        let known = columns.iter().filter(|it| it.block == block).map(|it| priced.value(&it.counts)).max();
        let found = RefCell::new(Vec::new());
        let teller = |counts: &[i64]| found.borrow_mut().push(counts.to_vec());
        let (cutoff, budget) = (known.map_or(-UNLIMITED, |it| it + 1), Budget { teller: Some(&teller), ..self.budget });
        let answer = root::solve(priced, cutoff, Effort::light(PRICING_NODES), budget);
        let best = answer.best.as_ref().map(|best| best.value).max(answer.open_bound).max(known);
        let better = found.into_inner().into_iter().chain(answer.best.map(|best| best.counts));
        better.for_each(|counts| _ = self.master.add(block, counts));
        best
    }

    /// Adds columns until the mix meets the bound. Gives the best pricing, and the mix if that is worth going on from.
    fn generate(&mut self, mut best: Pricing) -> (Pricing, Option<Mix>) {
        let (is_root, mut smoothing) = (self.fixed.iter().all(Option::is_none), SMOOTHING);
        let mut rounds = 0;
        loop {
            rounds += 1;
            let bound = self.whole(best.bound);
            self.search.hear_news();
            if is_root {
                self.search.budget.report(self.search.best.as_ref().map(|best| best.value), bound);
            }
            let is_open = bound >= self.search.cutoff && !self.budget.is_spent();
            let Some(mix) = is_open.then(|| self.master.solve(&self.fixed, self.budget)).flatten() else {
                return (best, None);
            };
            if !is_root && rounds > PATIENT_ROUNDS && mix.value < to_float(self.search.cutoff) {
                return (best, None);
            }
            let columns = self.master.columns.len();
            let gap = to_float(bound - self.search.cutoff).min(LIKELY_GAP * to_float(bound).abs());
            if mix.value < to_float(bound) - SETTLED - SETTLED_SHARE * gap {
                let prices = best.prices.iter().zip(&mix.prices).map(|(old, new)| new + smoothing * (old - new));
                let Some(next) = self.price(prices.collect()) else { return (best, None) };
                best = if next.bound < best.bound { next } else { best };
                let has_grown = self.master.columns.len() > columns;
                if std::mem::replace(&mut smoothing, if has_grown { SMOOTHING } else { 0.0 }) > 0.0 || has_grown {
                    continue;
                }
            }
            if !mix.breaks_links || !self.master.raise_penalty() {
                return (best, Some(mix));
            }
        }
    }

    /// Gives the pricing with the best bound.
    fn generate_and_dive(&mut self, mut root: Pricing) -> Pricing {
        let mut random = Rng::with_seed(0);
        for dive in 0..MOST_DIVES {
            self.fixed.fill(None);
            let mix;
            (root, mix) = self.generate(root);
            if mix.is_none() {
                break;
            }
            if dive == 0 {
                self.budget = self.search.budget.at_most(MOST_WORK);
            }
            // The first dive follows the heaviest columns, and the others stray more and more.
            self.dive(root.clone(), &mut || 1.0 + random.f64() * dive as f64);
            // The bound is then too weak to tell good columns from bad ones.
            if SHALLOW_PARTS * self.fixed.iter().flatten().count() < self.fixed.len() {
                break;
            }
        }
        root
    }

    /// Holds one block after another to a column of the mix, and generates columns for the others.
    fn dive(&mut self, mut best: Pricing, luck: &mut dyn FnMut() -> f64) -> Option<()> {
        while self.fixed.contains(&None) {
            let mix;
            (best, mix) = self.generate(best);
            let open = mix?
                .weights
                .into_iter()
                .enumerate()
                .filter(|&(at, weight)| weight > SETTLED && self.fixed[self.master.columns[at].block].is_none());
            let (column, _) = open.map(|(at, weight)| (at, weight * luck())).max_by(|a, b| a.1.total_cmp(&b.1))?;
            let block = self.master.columns[column].block;
            let counts = self.blocks.all[block].variables.iter().zip(&self.master.columns[column].counts);
            let value: i128 = counts.map(|(&at, &count)| best.gains[at as usize] * i128::from(count)).sum();
            best.bound += value - std::mem::replace(&mut best.bests[block], value);
            self.fixed[block] = Some(column);
        }
        let rest = self.master.with_columns(self.fixed.iter().flatten().copied());
        let found = super::solve(rest, self.search.cutoff, Effort::light(PRICING_NODES), self.budget).best?;
        self.search.offer(found.counts).then_some(())
    }
}

#[cfg(test)]
mod tests {
    use super::super::samples::all_plans;
    use super::*;
    use crate::solvers::NO_INDEX;

    /// Three blocks of four flags under knapsacks, with a loose variable and links across them all.
    fn linked(random: &mut Rng) -> Problem {
        let mut rows = Rows::default();
        for first in [0, 0, 4, 4, 8, 8] {
            let terms: Vec<_> = (first..first + 4).map(|variable| (variable, random.i128(1..9))).collect();
            rows.push(terms.into_iter(), random.i128(-6..6), random.i128(6..16), NO_RULE);
        }
        for place in 0..3 {
            let terms = [(place, 1), (place + 4, 1), (place + 8, random.i128(1..3)), (12, -1)];
            let high = random.i128(0..3);
            rows.push(terms.into_iter(), if random.bool() { high } else { -UNLIMITED }, high, NO_RULE);
        }
        let upper = (0..13).map(|variable| if variable == 12 { 2 } else { 1 }).collect();
        Problem::from_parts(upper, 13, rows, (0..13).map(|_| random.i128(-9..20)).collect())
    }

    #[test]
    fn its_proofs_and_rows_keep_every_plan() {
        let (settings, mut random, mut proofs, mut rows) = (crate::Settings::new(), Rng::with_seed(1), 0, 0);
        let block_of: Vec<u32> = (0..12).map(|variable| variable / 4).chain([NO_INDEX]).collect();
        for round in 0..600 {
            let problem = linked(&mut random);
            let (plans, mut search) =
                (all_plans(&problem), Search::new(problem.clone(), -UNLIMITED, settings.budget()));
            match search.decompose(&Blocks::of(&problem, &block_of)) {
                Some(cuts) => {
                    assert!(plans.iter().all(|plan| cuts.iter().all(|cut| cut.admits(cut.sum_on(plan)))), "{round}");
                    rows += cuts.len();
                }
                None => {
                    let best = plans.iter().map(|plan| problem.value(plan)).max();
                    assert_eq!(search.best.map(|best| best.value), best, "{round}");
                    proofs += usize::from(best.is_some());
                }
            }
        }
        assert!(proofs > 100 && rows > 30, "{proofs} proofs, {rows} rows");
    }
}
