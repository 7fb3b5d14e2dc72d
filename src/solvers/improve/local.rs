//! Local search, which needs no relaxation. It runs in one of two ways:
//!
//! - **Mending** looks only for a plan that breaks no rule and beats a target. Rules that stay broken gain weight, as
//!   in feasibility jump.
//! - **Annealing** also counts the cost, and accepts a worse plan less and less often.

use super::moves::{Moves, Push};
use super::terrain::{Role, Terrain};
use super::walk::{Effect, Walk, complete};
use crate::solvers::keys::Keys;

const BATCH: usize = 100;
const BATCHES_PER_DEAL: u64 = 30;
/// The first and the last temperature, as shares of a large and of a small cost, and at least this far apart.
const HOT: f64 = 0.2;
const COLD: f64 = 0.1;
/// Most of the time goes to the large costs, which are the first to freeze.
const COOLING_POWER: i32 = 2;
const LEAST_COOLING: f64 = 50.0;
const MOST_COOLING: f64 = 2_000.0;
/// While annealing is hot, this share of the rules may be broken without gaining weight.
const TOLERATED: f64 = 0.002;
const TOLERANT_UNTIL: f64 = 0.8;
const WEIGHT_GAIN: f64 = 1.005;
const LAST_WEIGHT_GAIN: f64 = 1.15;
const WEIGHT_LOSS: f64 = 0.9998;
const HEAVIEST: f64 = 1e6;
/// Weights fall together, and are held to their least whenever they have fallen this far.
const LEAST_SEVERITY: f64 = 0.8;
/// As a share of a rule's first weight.
const MENDING_TEMPERATURE: f64 = 0.1;
/// The share of the moves that start from a broken rule.
const MENDING_FOCUS: f64 = 0.8;
const ANNEALING_FOCUS: f64 = 0.5;
/// A rise of this many times the temperature is refused without a draw.
const HOPELESS: f64 = 20.0;
const SMOOTHNESS: f64 = 10.0;
/// What a move that changes nothing in price earns for its kind, beside one that improves.
const SIDEWAYS_REWARD: f64 = 0.1;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Manner {
    /// With the cost to get below, if there is one.
    Mending(Option<f64>),
    /// With a share of the usual first temperature, the least that a broken rule weighs beside a large cost, and how
    /// far the cooling has come.
    Annealing { heat: f64, lightest: f64, progress: f64 },
}

pub(super) struct LocalSearch {
    pub terrain: Terrain,
    moves: Moves,
    pub walk: Walk,
    /// A large cost of one move, and a small one.
    scales: (f64, f64),
    target_weight: f64,
    batches: u64,
    /// The best valid plan of this run, its cost, and the variables that have changed since.
    best: Vec<i64>,
    pub best_cost: f64,
    journal: Vec<u32>,
    is_unreported: bool,
}

fn scales(terrain: &Terrain) -> (f64, f64) {
    let own = terrain.costs.iter().zip(&terrain.roles).filter(|(cost, role)| **role != Role::Peak && **cost != 0.0);
    let mut costs: Vec<f64> = own.map(|(cost, _)| cost.abs()).collect();
    costs.sort_unstable_by(f64::total_cmp);
    let mut scales = costs.get(costs.len() * 97 / 100).map(|&large| (large, costs[costs.len() / 10]));
    for peak in &terrain.peaks {
        let (each, hold) = (peak.cost / peak.holds.len() as f64, peak.holds[0]);
        let own = (each * terrain.limits[hold.row as usize].unit / hold.size as f64, each);
        scales = Some(scales.map_or(own, |(large, small)| (large.max(own.0), small.min(own.1))));
    }
    scales.unwrap_or((1.0, 1.0))
}

impl LocalSearch {
    pub fn new(terrain: Terrain, keys: &Keys, start: Option<&[i64]>, seed: u64) -> LocalSearch {
        let (mut moves, mut counts) = (Moves::new(keys, seed), vec![0; terrain.upper.len()]);
        let must_be_taken = |&(row, members): &(usize, &[(u32, i64)])| {
            terrain.limits[row].low == 1
                && members.first().is_some_and(|first| terrain.group_of[first.0 as usize] as usize == row)
        };
        for (_, members) in terrain.rows.iter().enumerate().filter(must_be_taken) {
            counts[members[moves.random.usize(..members.len())].0 as usize] = 1;
        }
        let walk = Walk::new(&terrain, start.unwrap_or(&counts));
        let (best, journal, scales) = (walk.counts.clone(), Vec::new(), scales(&terrain));
        let mut search = LocalSearch {
            terrain,
            moves,
            walk,
            scales,
            target_weight: 1.0,
            batches: 0,
            best,
            best_cost: f64::INFINITY,
            journal,
            is_unreported: false,
        };
        search.note_if_best();
        search
    }

    /// Starts again with fresh weights: from a plan, or from where it is.
    pub fn restart(&mut self, start: Option<&[i64]>) {
        self.walk = Walk::new(&self.terrain, start.unwrap_or(&self.walk.counts));
        self.best.clone_from(&self.walk.counts);
        (self.best_cost, self.target_weight) = (f64::INFINITY, 1.0);
        self.journal.clear();
        self.note_if_best();
    }

    /// Whether the plan at hand would be the best if its broken rules were mended at no cost.
    pub fn is_promising(&mut self) -> bool {
        !self.walk.broken.is_empty() && self.walk.true_cost(&self.terrain) < self.best_cost
    }

    /// The best plan of this run, if it has not been given before.
    pub fn news(&mut self) -> Option<Vec<i64>> {
        let mut counts = std::mem::take(&mut self.is_unreported).then(|| self.best.clone())?;
        complete(&self.terrain, &mut counts);
        self.walk.work += 4 * self.terrain.columns.items().len();
        Some(counts)
    }

    fn note_if_best(&mut self) {
        let Some(cost) = self.walk.broken.is_empty().then(|| self.walk.true_cost(&self.terrain)) else { return };
        if cost < self.best_cost - 0.5 {
            if self.journal.len() >= self.best.len() {
                self.best.clone_from(&self.walk.counts);
            }
            self.journal
                .drain(..)
                .for_each(|variable| self.best[variable as usize] = self.walk.counts[variable as usize]);
            (self.best_cost, self.is_unreported) = (cost, true);
        }
    }

    fn first_push(&mut self, manner: Manner) -> Option<Push> {
        let (terrain, walk, moves) = (&self.terrain, &mut self.walk, &mut self.moves);
        let focus = if matches!(manner, Manner::Mending(_)) { MENDING_FOCUS } else { ANNEALING_FOCUS };
        if !walk.broken.is_empty() && moves.random.f64() < focus {
            let row = walk.broken[moves.random.usize(..walk.broken.len())];
            return moves.mending(terrain, walk, row, 0);
        }
        let is_short = matches!(manner, Manner::Mending(Some(target)) if walk.cost > target) && moves.random.bool();
        let pushes = (0..if is_short { 16 } else { 1 }).map(|_| moves.any_push(terrain, walk));
        pushes.min_by_key(|&(variable, by)| terrain.costs[variable as usize] * by as f64 >= 0.0)
    }

    fn temperature(&self, heat: f64, progress: f64) -> f64 {
        let hot = HOT * self.scales.0;
        let cold = (COLD * self.scales.1).clamp(hot / MOST_COOLING, hot / LEAST_COOLING);
        let first = (hot * heat).max(2.0 * cold);
        cold + (first - cold) * (1.0 - progress).max(0.0).powi(COOLING_POWER)
    }

    /// Tries a batch of moves, and then weighs the broken rules anew.
    pub fn run_batch(&mut self, keys: &Keys, manner: Manner) {
        let temperature = match manner {
            Manner::Mending(_) => MENDING_TEMPERATURE,
            Manner::Annealing { heat, progress, .. } => self.temperature(heat, progress),
        };
        self.walk.smooth(&self.terrain, SMOOTHNESS * temperature);
        for _ in 0..BATCH {
            let before = self.walk.work;
            self.walk.work += 40;
            let Some(push) = self.first_push(manner) else { continue };
            let kind = self.moves.propose(&self.terrain, keys, &mut self.walk, push);
            let reward = if self.walk.changes.is_empty() { 0.0 } else { self.judge(manner, temperature) };
            self.moves.reward(kind, reward, self.walk.work - before);
        }
        self.batches += 1;
        if self.batches.is_multiple_of(BATCHES_PER_DEAL) {
            self.moves.deal_tickets();
        }
        self.reweigh(manner);
    }

    /// Keeps the move under trial or takes it back, and returns what it earns.
    fn judge(&mut self, manner: Manner, temperature: f64) -> f64 {
        let effect @ Effect { cost, peaks, penalty } = self.walk.effect(&self.terrain);
        let rise = match manner {
            Manner::Mending(None) => penalty,
            Manner::Mending(Some(target)) => {
                let excess = |cost: f64| (cost - target).max(0.0) / self.scales.0;
                penalty + self.target_weight * (excess(self.walk.cost + cost) - excess(self.walk.cost))
            }
            Manner::Annealing { .. } => cost + peaks + penalty * self.scales.0,
        };
        if rise > 0.0 && (rise > HOPELESS * temperature || self.moves.random.f64() > (-rise / temperature).exp()) {
            self.walk.undo(&self.terrain);
            return 0.0;
        }
        if self.journal.len() < self.best.len() {
            self.journal.extend(self.walk.changes.iter().map(|change| change.0));
        }
        self.walk.keep(&self.terrain, effect);
        self.note_if_best();
        if rise < 0.0 { 1.0 } else { SIDEWAYS_REWARD }
    }

    fn reweigh(&mut self, manner: Manner) {
        let (walk, limits) = (&mut self.walk, &self.terrain.limits);
        walk.work += 3 * walk.broken.len();
        match manner {
            Manner::Mending(target) => {
                // Each broken rule needs a few tries before it has earned more weight.
                let gain = (1.0 / (walk.broken.len() as f64).sqrt()).min(0.5);
                walk.broken.iter().for_each(|&row| walk.weights[row as usize] += gain / limits[row as usize].unit);
                if target.is_some_and(|target| walk.cost > target)
                    && (walk.broken.is_empty() || self.moves.random.u8(..4) == 0)
                {
                    self.target_weight += if walk.broken.is_empty() { 0.5 + 0.02 * self.target_weight } else { 0.5 };
                }
            }
            Manner::Annealing { lightest, progress, .. } => {
                if walk.broken.len() as f64
                    <= TOLERATED * limits.len() as f64 * (1.0 - progress / TOLERANT_UNTIL).max(0.0)
                {
                    walk.severity *= WEIGHT_LOSS;
                    if walk.severity < LEAST_SEVERITY {
                        let settled = walk.weights.iter_mut().zip(limits);
                        settled.for_each(|(weight, own)| *weight = (*weight * walk.severity).max(lightest / own.unit));
                        walk.severity = 1.0;
                    }
                    return;
                }
                for &row in &walk.broken {
                    let weight = &mut walk.weights[row as usize];
                    *weight = (*weight * if progress < 1.0 { WEIGHT_GAIN } else { LAST_WEIGHT_GAIN }).min(HEAVIEST);
                }
            }
        }
    }
}
