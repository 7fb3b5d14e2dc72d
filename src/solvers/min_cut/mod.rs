//! `needs` rules, each with or without a private way out such as renting, as a minimum cut.
//!
//! Exact: a rule "a needs b, or else pay r" costs r just when a is in the chosen set and b is not, which is an edge of
//! a cut. A maximum flow in integers gives a cut of the same value, and that is the proof.
//! The cost is O(n² √m) at worst, and close to a few passes over the rules in practice.

mod network;
mod push_relabel;

use std::sync::OnceLock;

pub(crate) use network::{Edge, Network};

use super::answer::{Answer, Found, Misfit};
use super::domain::Tightened;
use super::problem::LiveRow;
use super::{Budget, Problem};
use crate::model::{Lists, NO_RULE, Rows, Runs};
use crate::solvers::LARGEST_SUM;

/// A 0-1 variable, or its negation.
#[derive(Clone, Copy)]
struct Literal(u32);

impl Literal {
    fn new(variable: u32, is_positive: bool) -> Literal {
        Literal(variable << 1 | u32::from(is_positive))
    }

    fn variable(self) -> usize {
        (self.0 >> 1) as usize
    }

    fn is_positive(self) -> bool {
        self.0 & 1 == 1
    }

    fn sign(self) -> i128 {
        if self.is_positive() { 1 } else { -1 }
    }
}

/// Nodes that are in every chosen set and in none. They stand in for a missing end of an edge.
const ALWAYS: u32 = 0;
const NEVER: u32 = 1;
const NO_NODE: u32 = u32::MAX;

pub(super) struct Shape {
    /// At least one literal of each must hold.
    clauses: Lists<Literal>,
    /// For each variable in more than one clause, its node. The others are private ways out.
    nodes: Vec<u32>,
    node_count: usize,
    /// The network after a finished run, and each edge's clause. Ties follow from its flows.
    finished: OnceLock<(Network, Lists<u32>)>,
}

pub(super) fn recognise(problem: Tightened) -> Result<Shape, Misfit> {
    let problem = problem.get();
    if problem.finish_cost != 0 {
        return Err(Misfit::FINISH);
    }
    let (mut clauses, mut rules) = (Lists::default(), Runs::default());
    clauses.reserve(problem.blocks.iter().map(|block| block.rows.len()).sum(), problem.term_count());
    for live in problem.live_rows() {
        for side in live.sides() {
            add_clauses(problem, &live, side, &mut clauses).map_err(|reason| Misfit::at(live.row.rule, reason))?;
        }
        (rules.len()..clauses.len()).for_each(|_| rules.push(live.row.rule));
    }
    let mut nodes = vec![0_u32; problem.len()];
    clauses.items().iter().for_each(|literal| nodes[literal.variable()] += 1);
    let total_gain: i128 =
        nodes.iter().zip(problem.gain.iter()).filter(|(uses, _)| **uses > 0).map(|(_, gain)| gain.abs()).sum();
    let mut node_count = 2;
    for uses in &mut nodes {
        (*uses, node_count) = if *uses > 1 { (node_count as u32, node_count + 1) } else { (NO_NODE, node_count) };
    }
    for (clause, rule) in clauses.iter().zip(rules.iter()) {
        let shared = |sense: bool| {
            clause
                .iter()
                .filter(|literal| literal.is_positive() == sense && nodes[literal.variable()] != NO_NODE)
                .count()
        };
        if shared(true) > 1 || shared(false) > 1 {
            return Err(Misfit::at(rule, "it chooses between options that other rules use too"));
        }
    }
    if total_gain >= LARGEST_SUM {
        return Err(Misfit::of_data("the amounts add up to more than 2e18"));
    }
    Ok(Shape { clauses, nodes, node_count, finished: OnceLock::new() })
}

/// Writes `sign · sum <= limit` as clauses, if it is one, or says that one literal holds or else all the others do.
fn add_clauses(
    problem: &Problem,
    live: &LiveRow,
    (sign, limit): (i128, i128),
    clauses: &mut Lists<Literal>,
) -> Result<(), &'static str> {
    let terms = problem.free_terms(live);
    if terms.clone().any(|(variable, _)| problem.range(variable) > 1) {
        return Err("it involves an option with `up to`");
    }
    // Each literal that holds brings the sum down by its weight from the worst case.
    let weighted =
        terms.map(|(variable, coefficient)| (Literal::new(variable, coefficient * sign < 0), coefficient.abs()));
    let needed = if sign > 0 { live.most } else { -live.least } - limit;
    if weighted.clone().all(|(_, weight)| weight >= needed) {
        clauses.push(weighted.map(|(literal, _)| literal));
        return Ok(());
    }
    let not_a_need = "it limits a total, and does not say what needs what";
    let (pivot, _) = weighted.clone().find(|&(_, weight)| weight >= needed).ok_or(not_a_need)?;
    let others = weighted.filter(|(literal, _)| literal.0 != pivot.0);
    let spare = others.clone().map(|(_, weight)| weight).sum::<i128>() - needed;
    if spare < 0 || others.clone().any(|(_, weight)| weight <= spare) {
        return Err(not_a_need);
    }
    others.for_each(|(literal, _)| clauses.push([pivot, literal]));
    Ok(())
}

impl Shape {
    fn ends(&self, clause: &[Literal]) -> (u32, u32) {
        clause.iter().fold((ALWAYS, NEVER), |(tail, head), literal| match self.nodes[literal.variable()] {
            NO_NODE => (tail, head),
            node if literal.is_positive() => (tail, node),
            node => (node, head),
        })
    }

    /// The clause's cheapest private literal, and what making it hold costs.
    fn way_out(&self, clause: &[Literal], problem: &Problem) -> Option<(Literal, i128)> {
        let private = clause.iter().filter(|literal| self.nodes[literal.variable()] == NO_NODE);
        private
            .map(|&literal| (literal, -problem.gain[literal.variable()] * literal.sign()))
            .min_by_key(|&(_, cost)| cost)
    }

    /// The error is the network of a run that was stopped.
    fn flow(&self, problem: &Problem, budget: Budget) -> Result<&(Network, Lists<u32>), Box<Network>> {
        if let Some(finished) = self.finished.get() {
            return Ok(finished);
        }
        let by_tail = Lists::grouped(self.node_count, || {
            (0..).zip(self.clauses.iter()).map(|(at, clause)| (self.ends(clause).0 as usize, at))
        });
        let edge = |&clause: &u32| {
            let clause = &self.clauses[clause as usize];
            Edge::new(
                self.ends(clause).1,
                self.way_out(clause, problem).map_or(Network::UNCUTTABLE, |(_, cost)| cost.max(0) as i64),
            )
        };
        let starts =
            (0..self.node_count).map(|node| by_tail.range(node).start as u32).chain([self.clauses.len() as u32]);
        let mut network = Network::new(by_tail.items().iter().map(edge).collect(), starts.collect());
        let shared = (0..problem.len())
            .filter(|&variable| self.nodes[variable] != NO_NODE)
            .map(|variable| problem.gain[variable]);
        let is_finished = network.run([2 * LARGEST_SUM, -2 * LARGEST_SUM].into_iter().chain(shared).collect(), budget);
        if is_finished { Ok(self.finished.get_or_init(|| (network, by_tail))) } else { Err(network.into()) }
    }

    fn plan(&self, problem: &Problem, network: &Network) -> Vec<i64> {
        let (is_chosen, mut counts) = (network.chosen(), problem.best_ends());
        for (variable, &node) in self.nodes.iter().enumerate().filter(|(_, node)| **node != NO_NODE) {
            counts[variable] = problem.lower[variable] + i64::from(is_chosen[node as usize]);
        }
        for clause in self.clauses.iter() {
            let holds = |literal: &Literal| {
                (counts[literal.variable()] > problem.lower[literal.variable()]) == literal.is_positive()
            };
            if !clause.iter().any(holds)
                && let Some((literal, _)) = self.way_out(clause, problem)
            {
                counts[literal.variable()] = problem.lower[literal.variable()] + i64::from(literal.is_positive());
            }
        }
        counts
    }

    /// Each variable's gain once every clause is priced at its flow.
    fn reduced_gains(&self, problem: &Problem, network: &Network, edges: &Lists<u32>) -> Vec<i128> {
        let mut gains = problem.gain.to_vec();
        for (edge, &clause) in edges.items().iter().enumerate() {
            self.clauses[clause as usize]
                .iter()
                .for_each(|literal| gains[literal.variable()] += literal.sign() * i128::from(network.flow(edge)));
        }
        gains
    }
}

pub(super) fn solve(problem: &Problem, shape: &Shape, budget: Budget) -> Answer {
    let network = match shape.flow(problem, budget) {
        Ok((network, _)) => {
            let counts = shape.plan(problem, network);
            return Answer::proven(Some(Found { value: problem.value(&counts), counts }));
        }
        Err(stopped) => stopped,
    };
    let counts = shape.plan(problem, &network);
    // Each unit that has found its way to a loss is a unit that no plan can gain.
    let supplied = 2 * LARGEST_SUM
        + (0..problem.len()).filter(|&at| shape.nodes[at] != NO_NODE).map(|at| problem.gain[at].max(0)).sum::<i128>();
    let plan = problem.admits(&counts).then(|| Found { value: problem.value(&counts), counts });
    Answer::stopped(plan, problem.loose_bound() - (supplied - network.bound()))
}

/// The problem cut down to what plans within `margin` of the best can do. With no margin, just the ties are left.
pub(super) fn narrow(problem: &Problem, shape: &Shape, margin: i128, budget: Budget) -> Option<Problem> {
    let ((network, edges), mut narrowed) = (shape.flow(problem, budget).ok()?, problem.clone());
    for (variable, gain) in shape.reduced_gains(problem, network, edges).into_iter().enumerate() {
        if gain > margin {
            narrowed.lower[variable] = narrowed.upper[variable];
        } else if -gain > margin {
            narrowed.upper[variable] = narrowed.lower[variable];
        }
    }
    // A clause that carries flow is met once and no more: a second literal would be paid for and wasted.
    let mut rows = Rows::default();
    for (edge, &clause) in edges.items().iter().enumerate() {
        let literals = &shape.clauses[clause as usize];
        if i128::from(network.flow(edge)) > margin
            && literals.iter().any(|literal| narrowed.range(literal.variable() as u32) > 0)
        {
            let falsity = |literal: &Literal| {
                i128::from(problem.lower[literal.variable()] + i64::from(!literal.is_positive())) * literal.sign()
            };
            let once = 1 + literals.iter().map(falsity).sum::<i128>();
            rows.push(literals.iter().map(|literal| (literal.variable() as u32, literal.sign())), once, once, NO_RULE);
        }
    }
    narrowed.add_rows(rows);
    Some(narrowed)
}
