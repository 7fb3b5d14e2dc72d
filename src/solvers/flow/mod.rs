//! Counting rules in two families that may nest, quantities, balances and bent rules, as a minimum-cost flow.
//!
//! Exact: the network simplex works in integers, and ends with a price for each node at which no edge could gain by
//! carrying more or less. No other flow can then be cheaper. Pivots are exponential at worst, and in practice a few
//! for each node, after a handful of passes over the edges.

mod ascent;
mod circulation;
mod network;
mod shape;
mod simplex;
mod tallies;

pub(super) use shape::{Shape, recognise};

use circulation::Circulation;

use super::answer::{Answer, Found};
use super::{Budget, Problem};

pub(super) fn solve(problem: &Problem, shape: &Shape, budget: Budget) -> Answer {
    if shape.impossible_tally().is_some() {
        return Answer::proven(None);
    }
    let Some(solution) = shape.solved(problem, budget) else {
        return Answer::stopped(None, problem.loose_bound());
    };
    let counts = solution.is_valid().then(|| shape.plan(problem, &solution.flows));
    Answer::proven(counts.map(|counts| Found { value: problem.value(&counts), counts }))
}

/// The problem, which has a plan, cut down to what plans within `margin` of the best can do. With no margin, just
/// the ties are left.
pub(super) fn narrow(problem: &Problem, shape: &Shape, margin: i128, budget: Budget) -> Option<Problem> {
    let solution = shape.solved(problem, budget)?;
    Some(shape.held(problem, |at| {
        let edge = shape.network.edges[at];
        let loss = solution.reduced_cost(edge, shape.cost(problem, at));
        let play = match loss.abs() {
            0 => edge.capacity,
            size if size > margin => 0,
            size => (margin / size).min(edge.capacity.into()) as i64,
        };
        if loss < 0 { (edge.capacity - play, edge.capacity) } else { (0, play) }
    }))
}

fn circulation<'a>(shape: &'a Shape, budget: Budget) -> Option<Circulation<'a>> {
    let network = &shape.network;
    Some(Circulation::new(network, network.solve(network.edges.iter().map(|_| 0), budget)?.flows))
}

/// For a problem that has a plan: those that take the most of the first level's variables, then of the next, and
/// one of them. `None` if the budget ran out.
pub(super) fn raise_in_turn<'a>(
    problem: &Problem,
    shape: &Shape,
    levels: impl Iterator<Item = &'a [u32]>,
    budget: Budget,
) -> Option<(Problem, Vec<i64>)> {
    let mut circulation = circulation(shape, budget)?;
    for level in levels {
        (!budget.is_spent()).then(|| circulation.raise(level))?;
    }
    let Circulation { flows, is_frozen, .. } = circulation;
    let range = |at: usize| if is_frozen[at] { (flows[at], flows[at]) } else { (0, shape.network.edges[at].capacity) };
    Some((shape.held(problem, range), shape.plan(problem, &flows)))
}

/// For a problem that has a plan, whether some plan leaves each option out, and whether some plan takes it. The outer
/// `None` is for a problem that is no flow, and the inner one for a budget that ran out.
pub(crate) fn possibilities(problem: &Problem, budget: Budget) -> Option<Option<Vec<[bool; 2]>>> {
    let shape = recognise(problem).ok()?;
    Some(circulation(&shape, budget).and_then(|mut circulation| {
        let possible = |option: usize| {
            if problem.lower[option] > 0 || problem.upper[option] == 0 {
                return Some([problem.lower[option] == 0, problem.lower[option] > 0]);
            }
            (!budget.is_spent()).then(|| circulation.try_both_ways(option))?;
            Some([circulation.seen[option].0 == 0, circulation.seen[option].1 > 0])
        };
        (0..problem.options).map(possible).collect()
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
