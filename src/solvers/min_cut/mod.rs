//! `needs` rules, each with or without a private way out such as renting, as a minimum cut.
//!
//! Exact: a rule "a needs b, or else pay r" costs r just when a is in the chosen set and b is not, which is an edge of
//! a cut. A maximum flow in integers gives a cut of the same value, and that is the proof.
//! The cost is O(n² √m) at worst, and close to a few passes over the rules in practice.

mod clauses;
mod network;
mod push_relabel;

use clauses::Clauses;
pub(crate) use network::{Edge, Network};

use super::answer::{Answer, Found, Misfit};
use super::domain::Tightened;
use super::literal::Literal;
use super::{Budget, Problem};
use crate::model::{NO_RULE, Rows};
use crate::solvers::LARGEST_SUM;

/// Nodes that are in every chosen set and in none. They stand in for a missing end of an edge.
const ALWAYS: u32 = 0;
const NEVER: u32 = 1;
const NO_NODE: u32 = u32::MAX;
/// A few passes over the clauses fix most of a large problem. What they leave is found by general propagation.
const SETTLING_PASSES: usize = 8;

pub(super) struct Shape {
    clauses: Clauses,
    /// For each variable in more than one clause, its node. The others are private ways out.
    nodes: Vec<u32>,
    /// Each clause is an edge. This is where each node's edges start, and last where they all end.
    starts: Vec<u32>,
}

pub(super) fn recognise(problem: Tightened) -> Result<Shape, Misfit> {
    let problem = problem.get();
    if problem.finish_cost != 0 {
        return Err(Misfit::FINISH);
    }
    let (clauses, mut nodes) = (Clauses::of(problem)?, vec![0_u32; problem.len()]);
    clauses.each(|clause| clause.iter().for_each(|literal| nodes[literal.variable() as usize] += 1));
    let total_gain: i128 =
        nodes.iter().zip(problem.gain.iter()).filter(|(uses, _)| **uses > 0).map(|(_, gain)| gain.abs()).sum();
    let mut node_count = 2;
    for uses in &mut nodes {
        (*uses, node_count) = if *uses > 1 { (node_count as u32, node_count + 1) } else { (NO_NODE, node_count) };
    }
    let (mut starts, mut seen, mut misfit) = (vec![0; node_count + 1], 0, None);
    clauses.each(|clause| {
        let (mut tail, mut tails, mut heads) = (ALWAYS, 0, 0);
        for literal in clause {
            match nodes[literal.variable() as usize] {
                NO_NODE => {}
                _ if literal.is_one() => heads += 1,
                node => (tail, tails) = (node, tails + 1),
            }
        }
        misfit = misfit.or((tails > 1 || heads > 1).then_some(seen));
        starts[tail as usize + 1] += 1;
        seen += 1;
    });
    if let Some(rule) = misfit.and_then(|clause| clauses.rules().nth(clause)) {
        return Err(Misfit::at(rule, "it chooses between options that other rules use too"));
    }
    if total_gain >= LARGEST_SUM {
        return Err(Misfit::of_data("the amounts add up to more than 2e18"));
    }
    (1..starts.len()).for_each(|node| starts[node] += starts[node - 1]);
    Ok(Shape { clauses, nodes, starts })
}

impl Shape {
    #[inline]
    fn ends(&self, clause: &[Literal]) -> (u32, u32) {
        clause.iter().fold((ALWAYS, NEVER), |(tail, head), literal| match self.nodes[literal.variable() as usize] {
            NO_NODE => (tail, head),
            node if literal.is_one() => (tail, node),
            node => (node, head),
        })
    }

    /// The clause's cheapest private literal, and what making it hold costs.
    #[inline]
    fn way_out(&self, clause: &[Literal], problem: &Problem) -> Option<(Literal, i64)> {
        let mut cheapest = None;
        for &literal in clause.iter().filter(|literal| self.nodes[literal.variable() as usize] == NO_NODE) {
            let gain = problem.gain[literal.variable() as usize] as i64;
            let cost = if literal.is_one() { -gain } else { gain };
            if cheapest.is_none_or(|(_, least)| cost < least) {
                cheapest = Some((literal, cost));
            }
        }
        cheapest
    }

    /// Shows each clause with the number of its edge, and the edge's head.
    #[inline]
    fn each_edge(&self, mut visit: impl FnMut(&[Literal], usize, u32)) {
        let mut next = self.starts.clone();
        self.clauses.each(|clause| {
            let (tail, head) = self.ends(clause);
            visit(clause, next[tail as usize] as usize, head);
            next[tail as usize] += 1;
        });
    }

    /// The network after a run, and whether that came to its end.
    fn flow(&self, problem: &Problem, budget: Budget) -> (Network, bool) {
        let mut edges = vec![Edge::new(NEVER, 0); self.starts[self.starts.len() - 1] as usize];
        self.each_edge(|clause, edge, head| {
            let capacity = self.way_out(clause, problem).map_or(Network::UNCUTTABLE, |(_, cost)| cost.max(0));
            edges[edge] = Edge::new(head, capacity);
        });
        let mut network = Network::new(edges, self.starts.clone());
        let shared = self.nodes.iter().zip(problem.gain.iter()).filter(|(node, _)| **node != NO_NODE);
        let gains = [2 * LARGEST_SUM, -2 * LARGEST_SUM].into_iter().chain(shared.map(|(_, &gain)| gain));
        let is_finished = network.run(gains.collect(), budget);
        (network, is_finished)
    }

    fn plan(&self, problem: &Problem, is_chosen: &[bool]) -> Vec<i64> {
        let (lower, mut counts) = (&problem.lower[..], problem.best_ends());
        for (variable, &node) in self.nodes.iter().enumerate().filter(|(_, node)| **node != NO_NODE) {
            counts[variable] = lower[variable] + i64::from(is_chosen[node as usize]);
        }
        self.clauses.each(|clause| {
            let holds = |literal: &Literal| {
                (counts[literal.variable() as usize] > lower[literal.variable() as usize]) == literal.is_one()
            };
            if !clause.iter().any(holds)
                && let Some((literal, _)) = self.way_out(clause, problem)
            {
                counts[literal.variable() as usize] = lower[literal.variable() as usize] + i64::from(literal.is_one());
            }
        });
        counts
    }

    /// Each variable's gain once every clause is priced at its flow.
    fn reduced_gains(&self, problem: &Problem, network: &Network) -> Vec<i128> {
        let mut gains = problem.gain.to_vec();
        self.each_edge(|clause, edge, _| {
            let flow = i128::from(network.flow(edge));
            clause
                .iter()
                .for_each(|literal| gains[literal.variable() as usize] += if literal.is_one() { flow } else { -flow });
        });
        gains
    }
}

pub(super) fn solve(problem: &Problem, shape: &Shape, budget: Budget) -> Answer {
    let (network, is_finished) = shape.flow(problem, budget);
    let (is_chosen, bound) = (network.chosen().to_vec(), network.bound());
    // The counts of a large plan take its place in memory.
    drop(network);
    let counts = shape.plan(problem, &is_chosen);
    if is_finished {
        return Answer::proven(Some(Found { value: problem.value(&counts), counts }));
    }
    // Each unit that has found its way to a loss is a unit that no plan can gain.
    let supplied = 2 * LARGEST_SUM
        + (0..problem.len()).filter(|&at| shape.nodes[at] != NO_NODE).map(|at| problem.gain[at].max(0)).sum::<i128>();
    let plan = problem.admits(&counts).then(|| Found { value: problem.value(&counts), counts });
    Answer::stopped(plan, problem.loose_bound() - (supplied - bound))
}

/// The problem cut down to what plans within `margin` of the best can do. With no margin, just the ties are left.
pub(super) fn narrow(problem: &Problem, shape: &Shape, margin: i128, budget: Budget) -> Option<Problem> {
    let (network, true) = shape.flow(problem, budget) else { return None };
    let mut narrowed = problem.clone();
    let (lower, upper) = (&mut narrowed.lower[..], &mut narrowed.upper[..]);
    for (variable, gain) in shape.reduced_gains(problem, &network).into_iter().enumerate() {
        if gain > margin {
            lower[variable] = upper[variable];
        } else if -gain > margin {
            upper[variable] = lower[variable];
        }
    }
    // A clause that carries flow is met once and no more: a second literal would be paid for and wasted.
    let is_met_once = |edge: usize| i128::from(network.flow(edge)) > margin;
    for _ in 0..SETTLING_PASSES {
        let mut has_changed = false;
        shape.each_edge(|clause, edge, _| has_changed |= settle(clause, || is_met_once(edge), problem, lower, upper));
        if !has_changed || budget.is_spent() {
            break;
        }
    }
    let mut rows = Rows::default();
    shape.each_edge(|literals, edge, _| {
        if is_met_once(edge)
            && literals.iter().any(|literal| lower[literal.variable() as usize] < upper[literal.variable() as usize])
        {
            let falsity = |literal: &Literal| {
                i128::from(problem.lower[literal.variable() as usize] + i64::from(!literal.is_one())) * literal.sign()
            };
            let once = 1 + literals.iter().map(falsity).sum::<i128>();
            rows.push(literals.iter().map(|literal| (literal.variable(), literal.sign())), once, once, NO_RULE);
        }
    });
    narrowed.add_rows(rows);
    Some(narrowed)
}

/// Fixes the literals that a clause leaves no choice in, and says whether there were any.
#[inline]
fn settle(
    clause: &[Literal],
    is_met_once: impl Fn() -> bool,
    problem: &Problem,
    lower: &mut [i64],
    upper: &mut [i64],
) -> bool {
    let (mut open, mut is_met) = (0, false);
    for literal in clause {
        let at = literal.variable() as usize;
        open += usize::from(lower[at] < upper[at]);
        is_met |= lower[at] == upper[at] && (lower[at] > problem.lower[at]) == literal.is_one();
    }
    let is_forced = if is_met { open > 0 && is_met_once() } else { open == 1 };
    for literal in clause.iter().filter(|_| is_forced) {
        let at = literal.variable() as usize;
        let value = if literal.is_one() == is_met { lower[at] } else { upper[at] };
        (lower[at], upper[at]) = (value, value);
    }
    is_forced
}
