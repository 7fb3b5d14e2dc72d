//! Counting rules in two families that may nest, quantities, balances and bent rules, as a minimum-cost flow.
//!
//! Exact: the network simplex works in integers, and ends with a price for each node at which no edge could gain by
//! carrying more or less. No other flow can then be cheaper. Pivots are exponential at worst, and in practice a few
//! for each node, after a handful of passes over the edges.

mod ascent;
mod network;
mod shape;
mod simplex;
mod tallies;

pub(super) use shape::{Shape, recognise};

use super::answer::{Answer, Found};
use super::{Budget, Problem};

pub(super) fn solve(problem: &Problem, shape: &Shape, budget: Budget) -> Answer {
    if shape.impossible_tally().is_some() {
        return Answer::proven(None);
    }
    let Some(solution) = shape.network.solve(shape.costs(problem), budget) else {
        return Answer::stopped(None, problem.loose_bound());
    };
    let counts = solution.is_valid().then(|| shape.plan(problem, &solution.flows));
    Answer::proven(counts.map(|counts| Found { value: problem.value(&counts), counts }))
}

/// The problem, which has a plan, cut down to what plans within `margin` of the best can do. With no margin, just
/// the ties are left.
pub(super) fn narrow(problem: &Problem, shape: &Shape, margin: i128, budget: Budget) -> Option<Problem> {
    let solution = shape.network.solve(shape.costs(problem), budget)?;
    let costs: Vec<i128> = shape.costs(problem).collect();
    Some(shape.held(problem, |at| {
        let edge = shape.network.edges[at];
        let loss = solution.reduced_cost(edge, costs[at]);
        let play = match loss.abs() {
            0 => edge.capacity,
            size if size > margin => 0,
            size => (margin / size).min(edge.capacity.into()) as i64,
        };
        if loss < 0 { (edge.capacity - play, edge.capacity) } else { (0, play) }
    }))
}

/// Rules that together ask for more than they allow.
pub(crate) struct Shortage {
    pub rules: Vec<u32>,
    /// What they ask for and what they allow, if all their rows weigh a unit alike, and in that weight.
    pub amounts: Option<(i128, i128)>,
}

/// Why a problem has no plan, if it is a flow that has none.
pub(crate) fn shortage(problem: &Problem, budget: Budget) -> Option<Shortage> {
    let shape = (!problem.has_empty_range()).then(|| recognise(problem).ok())??;
    if let Some(tally) = shape.impossible_tally() {
        return Some(Shortage { rules: vec![tally.rule], amounts: None });
    }
    let network = &shape.network;
    let solution = network.solve(network.edges.iter().map(|_| 0), budget).filter(|found| !found.is_valid())?;
    let is_blocked = network.blocked_nodes(&solution);
    // 1 for an edge that leaves the blocked nodes, and -1 for one that enters them.
    let crossing = |at: usize| {
        i128::from(is_blocked[network.edges[at].tail as usize])
            - i128::from(is_blocked[network.edges[at].head as usize])
    };
    let mut outlets: Vec<i128> =
        (0..problem.len()).filter(|&at| crossing(at) > 0).map(|at| network.edges[at].capacity.into()).collect();
    let (mut rules, mut weights) = (Vec::new(), Vec::new());
    for (at, tally) in shape.tallies.all.iter().enumerate() {
        match crossing(shape.edges_of(at).start) {
            0 => continue,
            1 => outlets.push(tally.high),
            _ => outlets.push(-tally.low),
        }
        rules.push(tally.rule);
        weights.push(tally.weight);
    }
    let sum = |sign: i128| outlets.iter().map(|outlet| (outlet * sign).max(0)).sum::<i128>();
    let weight = weights.first().filter(|&first| weights.iter().all(|other| other == first));
    Some(Shortage { rules, amounts: weight.map(|weight| (weight * sum(-1), weight * sum(1))) })
}
