//! Jobs that each pick one place, by shortest augmenting paths. In a queue, the k-th job from the end costs k times
//! its duration, so a queue is a row of places.
//!
//! Exact: places carry integer prices at which every job holds its cheapest place and only full places cost anything.
//! No other plan can then be cheaper. The cost is O(jobs · edges · log) at worst, and near one pass in practice.

mod paths;
mod placement;
mod shape;

use paths::Paths;
use placement::Placement;
use shape::{ANYWHERE, Edge};
pub(super) use shape::{Shape, recognise};

use super::answer::{Answer, Found};
use super::{Budget, NO_INDEX, Problem};
use crate::model::{Lists, NO_RULE, Rows};

enum Run<'a> {
    Placed(&'a Placement),
    Infeasible,
    /// With a whole plan, if finishing it greedily gave one.
    Stopped(Option<Placement>),
}

fn run<'a>(problem: &'a Problem, shape: &'a Shape, budget: Budget) -> Run<'a> {
    if let Some(known) = shape.placement.get() {
        return Run::Placed(known);
    }
    let mut paths = Paths::new(problem, shape);
    let mut order: Vec<usize> = (0..shape.jobs.len()).collect();
    if !shape.ticks.is_empty() {
        // A job shorter than all before it goes to the front of a queue, and displaces few.
        let shortest = |job: usize| {
            shape.jobs[job].iter().filter_map(|edge| shape.ticks.get(edge.variable as usize)).min().copied()
        };
        order.sort_by_cached_key(|&job| std::cmp::Reverse(shortest(job)));
    }
    for (done, &job) in order.iter().enumerate() {
        if budget.is_spent() {
            let is_whole = order[done..].iter().all(|&job| paths.add_greedily(job)) && paths.meets_least_counts();
            return Run::Stopped(is_whole.then(|| paths.placement()));
        }
        if !paths.add(job) {
            return Run::Infeasible;
        }
    }
    if paths.meets_least_counts() {
        Run::Placed(shape.placement.get_or_init(|| paths.placement()))
    } else {
        Run::Infeasible
    }
}

pub(super) fn solve(problem: &Problem, shape: &Shape, budget: Budget) -> Answer {
    let plan = |taken: &[u32]| {
        let mut counts = problem.best_ends();
        let variables = shape.jobs.items().iter().map(|edge| edge.variable).filter(|&variable| variable != NO_INDEX);
        variables.for_each(|variable| counts[variable as usize] = problem.upper[variable as usize] - 1);
        taken.iter().for_each(|&variable| counts[variable as usize] += 1);
        Found { value: problem.value(&counts), counts }
    };
    match run(problem, shape, budget) {
        Run::Placed(placement) => Answer::proven(Some(plan(&placement.taken))),
        Run::Infeasible => Answer::proven(None),
        Run::Stopped(finished) => {
            let least_cost = |&edge: &Edge| edge.cost(problem) + shape.cost_per_turn(problem, edge);
            let least_costs = shape.jobs.iter().filter_map(|edges| edges.iter().map(least_cost).min());
            let bound = plan(&[]).value - least_costs.sum::<i128>();
            Answer::stopped(finished.map(|placement| plan(&placement.taken)), bound)
        }
    }
}

/// The problem cut down to what plans within `margin` of the best can do. With no margin and no queue, just the
/// ties are left.
pub(super) fn narrow(problem: &Problem, shape: &Shape, margin: i128, budget: Budget) -> Option<Problem> {
    let Run::Placed(placement) = run(problem, shape, budget) else { return None };
    let loss = |job: usize, edge: Edge| {
        placement.loss(job, edge.place as usize, edge.cost(problem), shape.cost_per_turn(problem, edge))
    };
    let (mut narrowed, mut rows) = (problem.clone(), Rows::default());
    let mut is_loose = vec![true; problem.len()];
    let mut open_edges = Vec::new();
    let mut require = |variables: &mut dyn Iterator<Item = u32>, taken: usize| {
        let terms: Vec<(u32, i128)> = variables.map(|variable| (variable, 1)).collect();
        let sum = taken as i128
            + terms.iter().map(|&(variable, _)| i128::from(problem.upper[variable as usize] - 1)).sum::<i128>();
        rows.push(terms.into_iter(), sum, sum, NO_RULE);
    };
    let upper = &mut narrowed.upper[..];
    for (job, edges) in shape.jobs.iter().enumerate() {
        let first_open = open_edges.len();
        for &edge in edges.iter().filter(|edge| edge.variable != NO_INDEX) {
            is_loose[edge.variable as usize] = false;
            match loss(job, edge) > margin {
                true => upper[edge.variable as usize] -= 1,
                false => open_edges.push(edge),
            }
        }
        if edges.iter().any(|&edge| edge.variable == NO_INDEX && loss(job, edge) > margin) {
            require(&mut open_edges[first_open..].iter().map(|edge| edge.variable), 1);
        }
    }
    let by_place =
        Lists::grouped(shape.places.len(), || open_edges.iter().map(|edge| (edge.place as usize, edge.variable)));
    for (at, place) in shape.places.iter().enumerate().filter(|&(at, place)| at != ANYWHERE as usize && !place.is_queue)
    {
        if placement.scarcity(at).abs() > margin {
            require(
                &mut by_place[at].iter().copied(),
                if placement.scarcity(at) > 0 { place.most } else { place.least },
            );
        }
    }
    for variable in (0..problem.len()).filter(|&variable| is_loose[variable] && problem.gain[variable].abs() > margin) {
        let end = if problem.gain[variable] > 0 { problem.upper[variable] } else { problem.lower[variable] };
        narrowed.narrow(variable as u32, end, end);
    }
    narrowed.add_rows(rows);
    Some(narrowed)
}
