//! A plan that may break rules, and the price of moving it: its cost, and a weight for each rule that it misses.
//!
//! A peak is priced as a smooth maximum of its rows, so that lowering any high one counts for something.

use super::terrain::{FAR, Hold, Limits, Role, Terrain, steps};
use crate::solvers::NO_INDEX;

/// Past this, the smooth maximum grows in a straight line.
const STEEPEST: f64 = 4.0;

#[derive(Clone, Copy)]
pub(super) struct Sum {
    /// Without slacks and peaks.
    pub now: i64,
    /// What the move under trial adds.
    pub pending: i64,
    /// Between these, the row costs nothing.
    pub low: i64,
    pub high: i64,
    is_touched: bool,
}

pub(super) struct Walk {
    pub counts: Vec<i64>,
    pub sums: Vec<Sum>,
    /// For each group, the exclusive or of the members that are taken.
    pub holders: Vec<u32>,
    pub weights: Vec<f64>,
    /// What all weights are multiplied by.
    pub severity: f64,
    /// The cost of the variables and the slacks.
    pub cost: f64,
    pub broken: Vec<u32>,
    broken_places: Vec<u32>,
    /// For each peak, how smooth its maximum is and where that now lies.
    smoothings: Vec<(f64, f64)>,
    /// The move under trial: the counts that it has replaced, and the rows that it touches.
    pub changes: Vec<(u32, i64)>,
    pub touched: Vec<u32>,
    pending_cost: f64,
    pub work: usize,
}

/// What a move changes.
#[derive(Clone, Copy, Default)]
pub(super) struct Effect {
    pub cost: f64,
    pub peaks: f64,
    pub penalty: f64,
}

impl Hold {
    pub fn need(&self, sum: i64) -> i64 {
        steps(self.sign * sum - self.limit, self.size)
    }
}

impl Limits {
    /// How much of which slack a sum takes, and by how much it still misses.
    pub fn overflow(&self, sum: i64) -> (Option<(super::terrain::Slack, i64)>, i64) {
        let (excess, slack) =
            if sum > self.high { (sum - self.high, self.slacks[1]) } else { (self.low - sum, self.slacks[0]) };
        match slack {
            _ if excess <= 0 || self.peak.is_some() => (None, 0),
            None => (None, excess),
            Some(slack) => {
                let used = steps(excess, slack.size).min(slack.range);
                (Some((slack, used)), (excess - used * slack.size).max(0))
            }
        }
    }

    fn price(&self, sum: i64) -> (f64, i64) {
        let (used, miss) = self.overflow(sum);
        (used.map_or(0.0, |(slack, used)| slack.cost * used as f64), miss)
    }
}

fn growth(exponent: f64) -> f64 {
    if exponent < STEEPEST { exponent.exp() } else { STEEPEST.exp() * (1.0 + exponent - STEEPEST) }
}

impl Walk {
    pub fn new(terrain: &Terrain, start: &[i64]) -> Walk {
        let sum = |limits: &Limits| {
            // A row that holds a peak always has a price, and is always better off on one side.
            let (low, high) =
                limits.peak.map_or((limits.low, limits.high), |(_, hold)| (-hold.sign * FAR, -hold.sign * FAR));
            Sum { now: 0, pending: 0, low, high, is_touched: true }
        };
        let rows = terrain.limits.len();
        let mut walk = Walk {
            counts: vec![0; start.len()],
            sums: terrain.limits.iter().map(sum).collect(),
            holders: vec![0; rows],
            weights: terrain.limits.iter().map(|limits| 1.0 / limits.unit).collect(),
            severity: 1.0,
            cost: terrain.limits.iter().map(|limits| limits.price(0).0).sum(),
            broken: Vec::new(),
            broken_places: vec![NO_INDEX; rows],
            smoothings: vec![(1.0, 0.0); terrain.peaks.len()],
            changes: Vec::new(),
            pending_cost: 0.0,
            touched: (0..rows as u32).collect(),
            work: 20 * terrain.columns.items().len(),
        };
        terrain.free.iter().for_each(|&variable| walk.set(terrain, variable, start[variable as usize]));
        let effect = walk.effect(terrain);
        walk.keep(terrain, effect);
        walk
    }

    fn put(&mut self, terrain: &Terrain, variable: u32, count: i64) -> i64 {
        if let Some(holders) = self.holders.get_mut(terrain.group_of[variable as usize] as usize) {
            *holders ^= variable;
        }
        std::mem::replace(&mut self.counts[variable as usize], count)
    }

    /// Adds a change to the move under trial.
    pub fn set(&mut self, terrain: &Terrain, variable: u32, count: i64) {
        if count == self.counts[variable as usize] {
            return;
        }
        let (old, column) = (self.put(terrain, variable, count), &terrain.columns[variable as usize]);
        self.changes.push((variable, old));
        self.pending_cost += terrain.costs[variable as usize] * (count - old) as f64;
        self.work += 20 + 7 * column.len();
        for &(row, each) in column {
            let sum = &mut self.sums[row as usize];
            sum.pending += each * (count - old);
            if !std::mem::replace(&mut sum.is_touched, true) {
                self.touched.push(row);
            }
        }
    }

    fn move_followers(&mut self, terrain: &Terrain) {
        let mut next = 0;
        while let Some(&row) = self.touched.get(next) {
            next += 1;
            let follower = terrain.follower_of[row as usize];
            if follower != NO_INDEX {
                let need =
                    |hold: &Hold| hold.need(self.sums[hold.row as usize].now + self.sums[hold.row as usize].pending);
                let more = terrain.holds[follower as usize].iter().map(need).max().unwrap_or(0);
                self.set(
                    terrain,
                    follower,
                    (self.counts[follower as usize] + more).clamp(0, terrain.upper[follower as usize]),
                );
            }
        }
    }

    /// Completes the move under trial, and prices it.
    pub fn effect(&mut self, terrain: &Terrain) -> Effect {
        if !terrain.holds.items().is_empty() {
            self.move_followers(terrain);
        }
        let mut effect = Effect { cost: self.pending_cost, ..Effect::default() };
        for &row in &self.touched {
            let Sum { now, pending, low, high, .. } = self.sums[row as usize];
            let next = now + pending;
            if pending == 0 || (now.min(next) >= low && now.max(next) <= high) {
                continue;
            }
            let limits = &terrain.limits[row as usize];
            self.work += 20;
            if let Some((peak, hold)) = limits.peak {
                let (width, level) = self.smoothings[peak as usize];
                let height =
                    |sum: i64| growth(((hold.sign * sum - hold.limit) as f64 / hold.size as f64 - level) / width);
                effect.peaks += terrain.peaks[peak as usize].cost * width * (height(next) - height(now));
            } else {
                let (before, after) = (limits.price(now), limits.price(next));
                effect.cost += after.0 - before.0;
                effect.penalty += self.weights[row as usize] * (after.1 - before.1) as f64;
            }
        }
        Effect { penalty: effect.penalty * self.severity, ..effect }
    }

    pub fn keep(&mut self, terrain: &Terrain, effect: Effect) {
        (self.cost, self.pending_cost) = (self.cost + effect.cost, 0.0);
        self.changes.clear();
        for row in self.touched.drain(..) {
            let (sum, place) = (&mut self.sums[row as usize], self.broken_places[row as usize]);
            *sum = Sum { now: sum.now + sum.pending, pending: 0, is_touched: false, ..*sum };
            let is_broken =
                !(sum.low..=sum.high).contains(&sum.now) && terrain.limits[row as usize].overflow(sum.now).1 > 0;
            if is_broken && place == NO_INDEX {
                self.broken_places[row as usize] = self.broken.len() as u32;
                self.broken.push(row);
            } else if !is_broken && place != NO_INDEX {
                self.broken_places[self.broken[self.broken.len() - 1] as usize] = place;
                self.broken_places[self.broken.swap_remove(place as usize) as usize] = NO_INDEX;
            }
        }
    }

    pub fn undo(&mut self, terrain: &Terrain) {
        self.pending_cost = 0.0;
        while let Some((variable, old)) = self.changes.pop() {
            self.put(terrain, variable, old);
        }
        for row in self.touched.drain(..) {
            let sum = &mut self.sums[row as usize];
            (sum.pending, sum.is_touched) = (0, false);
        }
    }

    /// The cost with each peak at its true height.
    pub fn true_cost(&mut self, terrain: &Terrain) -> f64 {
        let mut cost = self.cost;
        for peak in &terrain.peaks {
            self.work += 4 * peak.holds.len();
            cost += peak.cost
                * peak.holds.iter().map(|hold| hold.need(self.sums[hold.row as usize].now)).fold(0, i64::max) as f64;
        }
        cost
    }

    /// Sets how smooth each peak is, as a cost for each of its rows, and centres it on the sums as they are.
    pub fn smooth(&mut self, terrain: &Terrain, cost_per_row: f64) {
        const SHARPEST: f64 = 0.3;
        for (peak, smoothing) in terrain.peaks.iter().zip(&mut self.smoothings) {
            let width = (cost_per_row * peak.holds.len() as f64 / peak.cost).max(SHARPEST);
            let height =
                |hold: &Hold| (hold.sign * self.sums[hold.row as usize].now - hold.limit) as f64 / hold.size as f64;
            let highest = peak.holds.iter().map(height).fold(0.0, f64::max);
            let mass: f64 = peak.holds.iter().map(height).chain([0.0]).map(|own| ((own - highest) / width).exp()).sum();
            *smoothing = (width, highest + width * mass.ln());
            self.work += 20 * peak.holds.len();
        }
    }
}

/// Gives the slacks and the peaks the counts that the other variables call for.
pub(super) fn complete(terrain: &Terrain, counts: &mut [i64]) {
    let mut sums = vec![0; terrain.limits.len()];
    for (variable, count) in counts.iter_mut().enumerate().filter(|(_, count)| **count != 0) {
        match terrain.roles[variable] {
            Role::Slack | Role::Peak => *count = 0,
            _ => terrain.columns[variable].iter().for_each(|&(row, each)| sums[row as usize] += each * *count),
        }
    }
    for (slack, used) in terrain.limits.iter().zip(&sums).filter_map(|(limits, &sum)| limits.overflow(sum).0) {
        counts[slack.variable as usize] = used;
    }
    for peak in &terrain.peaks {
        let (at, need) = (
            peak.variable as usize,
            peak.holds.iter().map(|hold| hold.need(sums[hold.row as usize])).fold(0, i64::max),
        );
        counts[at] = if terrain.costs[at] < 0.0 { terrain.upper[at] - need } else { need };
    }
}
