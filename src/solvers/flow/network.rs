//! A minimum-cost flow, by sifting: guessed prices decide most edges, the simplex works on the doubtful ones, and any
//! edge that its prices show to be decided wrongly joins them, until none is.

use num_traits::{PrimInt, Signed, WrappingAdd, WrappingSub};

use super::ascent;
use super::simplex::Simplex;
use crate::model::Lists;
use crate::solvers::Budget;

/// The node that takes whatever no tally does.
pub(super) const ROOT: u32 = 0;
/// How many edges the simplex starts with, for each node.
const FIRST_EDGES_PER_NODE: usize = 3;
/// Every so many edges are looked at, to find how doubtful those are.
const SAMPLE_STRIDE: usize = 37;

#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub tail: u32,
    pub head: u32,
    pub capacity: i64,
}

pub(super) struct Network {
    pub edges: Vec<Edge>,
    /// How much more must leave each node than enters it.
    pub supplies: Vec<i64>,
}

/// A whole number that is wide enough for the network's prices.
pub(super) trait Cost: PrimInt + Signed + WrappingAdd + WrappingSub + Into<i128> + TryFrom<i128> {
    fn of(value: i128) -> Self {
        Self::try_from(value).ok().expect("the type was picked to fit")
    }
}

impl Cost for i64 {}
impl Cost for i128 {}

/// Flows, and prices at which no edge could gain by carrying more or less.
pub(super) struct Solution {
    pub flows: Vec<i64>,
    prices: Vec<i128>,
    /// What each node is left with. Unless that is 0 for all, there is no valid flow.
    excess: Vec<i64>,
}

impl Solution {
    pub fn is_valid(&self) -> bool {
        self.excess.iter().all(|&excess| excess == 0)
    }

    pub fn reduced_cost(&self, edge: Edge, cost: i128) -> i128 {
        cost + self.prices[edge.tail as usize] - self.prices[edge.head as usize]
    }
}

impl Network {
    /// `None` if the budget ran out.
    pub fn solve(&self, costs: impl Iterator<Item = i128> + Clone, budget: Budget) -> Option<Solution> {
        // No path costs more than this, and no guessed price does.
        let longest = (costs.clone().map(i128::abs).max().unwrap_or(0) + 1) * self.supplies.len() as i128;
        match i64::try_from(64 * longest) {
            Ok(_) => self.sift(costs.map(i64::of).collect(), i64::of(longest), budget),
            Err(_) => self.sift(costs.collect(), longest, budget),
        }
    }

    fn sift<C: Cost>(&self, mut costs: Vec<C>, longest: C, budget: Budget) -> Option<Solution> {
        let guesses = ascent::prices(self, &costs, longest, budget);
        let (mut excess, mut flows) = (self.supplies.clone(), vec![0; self.edges.len()]);
        for ((edge, cost), flow) in self.edges.iter().zip(&mut costs).zip(&mut flows) {
            *cost = *cost + guesses[edge.tail as usize] - guesses[edge.head as usize];
            if cost.is_negative() {
                *flow = edge.capacity;
                excess[edge.tail as usize] -= edge.capacity;
                excess[edge.head as usize] += edge.capacity;
            }
        }
        let mut sample: Vec<C> = costs.iter().step_by(SAMPLE_STRIDE).map(Signed::abs).collect();
        let rank = (FIRST_EDGES_PER_NODE * excess.len() / SAMPLE_STRIDE).min(sample.len().saturating_sub(1));
        let doubt = if sample.is_empty() { C::zero() } else { *sample.select_nth_unstable(rank).1 };
        let mut is_waiting: Vec<bool> = self.edges.iter().map(|it| it.capacity > 0 && it.tail != it.head).collect();
        let mut joining: Vec<usize> =
            (0..costs.len()).filter(|&at| is_waiting[at] && costs[at].abs() <= doubt).collect();

        let (mut simplex, mut joined) = (Simplex::new(&excess, longest * C::of(8)), Vec::new());
        loop {
            for at in scattered(&joining) {
                simplex.add_edge(self.edges[at], costs[at], flows[at]);
                is_waiting[at] = false;
                joined.push(at as u32);
            }
            if !simplex.run(budget) {
                return None;
            }
            let is_wrong = |&at: &usize| {
                let reduced = simplex.reduced_cost(self.edges[at].tail, self.edges[at].head, costs[at]);
                is_waiting[at] && if costs[at].is_negative() { reduced.is_positive() } else { reduced.is_negative() }
            };
            joining = (0..costs.len()).filter(is_wrong).collect();
            if joining.is_empty() {
                break;
            }
        }
        joined.iter().zip(simplex.flows()).for_each(|(&at, &flow)| flows[at as usize] = flow);
        let price = |(node, &guess): (u32, &C)| (guess + simplex.reduced_cost(node, ROOT, C::zero())).into();
        Some(Solution { flows, prices: (0..).zip(&guesses).map(price).collect(), excess: simplex.excess() })
    }

    /// The edges at each node.
    pub fn incidence(&self) -> Lists<u32> {
        let open = || (0..).zip(&self.edges).filter(|(_, edge)| edge.capacity > 0 && edge.tail != edge.head);
        let ends = |(at, edge): (u32, &Edge)| [(edge.tail as usize, at), (edge.head as usize, at)];
        Lists::grouped(self.supplies.len(), || open().flat_map(ends))
    }

    /// For a solution that is not valid, a small set of nodes that has more to give than can leave it.
    pub fn blocked_nodes(&self, solution: &Solution) -> Vec<bool> {
        let incidence = self.incidence();
        // Either what one surplus can reach, or all but what can reach one lack.
        let closure = |sign: i64| {
            let mut is_reached = vec![false; self.supplies.len()];
            let is_start = |node: &usize| solution.excess[*node].signum() == sign;
            let mut stack = Vec::from_iter((0..is_reached.len()).rev().find(is_start));
            while let Some(node) = stack.pop() {
                if std::mem::replace(&mut is_reached[node], true) {
                    continue;
                }
                for &at in &incidence[node] {
                    let (edge, flow) = (self.edges[at as usize], solution.flows[at as usize]);
                    let has_room =
                        if (edge.tail as usize == node) == (sign > 0) { flow < edge.capacity } else { flow > 0 };
                    stack.extend(has_room.then_some((edge.tail ^ edge.head) as usize ^ node));
                }
            }
            is_reached
        };
        let size = |set: &[bool]| set.iter().filter(|&&is_in| is_in).count();
        let (surplus, lack) = (closure(1), closure(-1));
        if size(&surplus) <= size(&lack) { surplus } else { lack.into_iter().map(|is_in| !is_in).collect() }
    }
}

/// The same items, with neighbours far apart. The simplex picks better from a block of unrelated edges.
fn scattered(items: &[usize]) -> impl Iterator<Item = usize> + '_ {
    let stride = items.len().isqrt() / 2 + 1;
    (0..stride).flat_map(move |first| items.iter().skip(first).step_by(stride).copied())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::settings::Settings;

    /// Networks large enough for sifting, held to the conditions that prove a flow best or impossible.
    #[test]
    fn every_answer_carries_its_proof() {
        let (settings, mut valid) = (Settings::new(), 0);
        for seed in 0..300 {
            let mut random = fastrand::Rng::with_seed(seed);
            let (nodes, scale) = (random.u32(2..60), if seed % 3 == 0 { 1 << 70 } else { 1 });
            let mut edge = || Edge { tail: random.u32(..nodes), head: random.u32(..nodes), capacity: random.i64(0..5) };
            let edges: Vec<Edge> = (0..u64::from(nodes) * (1 + seed % 20)).map(|_| edge()).collect();
            let costs: Vec<i128> = edges.iter().map(|_| random.i128(-9..30) * scale).collect();
            let mut supplies: Vec<i64> = (0..nodes).map(|_| random.i64(-3..=3)).collect();
            supplies[0] -= supplies.iter().sum::<i64>();
            let network = Network { edges, supplies };
            let solution = network.solve(costs.iter().copied(), settings.budget()).unwrap();
            if !solution.is_valid() {
                let is_in = network.blocked_nodes(&solution);
                let leaving =
                    network.edges.iter().filter(|edge| is_in[edge.tail as usize] && !is_in[edge.head as usize]);
                let supply: i64 = network.supplies.iter().zip(&is_in).map(|(own, &is_in)| own * i64::from(is_in)).sum();
                assert!(supply > leaving.map(|edge| edge.capacity).sum(), "seed {seed}");
                continue;
            }
            let mut left = network.supplies.clone();
            for ((&edge, &cost), &flow) in network.edges.iter().zip(&costs).zip(&solution.flows) {
                left[edge.tail as usize] -= flow;
                left[edge.head as usize] += flow;
                let reduced = solution.reduced_cost(edge, cost);
                assert!((0..=edge.capacity).contains(&flow), "seed {seed}");
                assert!((reduced >= 0 || flow == edge.capacity) && (reduced <= 0 || flow == 0), "seed {seed}");
            }
            assert!(left.iter().all(|&left| left == 0), "seed {seed}");
            valid += 1;
        }
        assert!((100..280).contains(&valid), "{valid}");
    }
}
