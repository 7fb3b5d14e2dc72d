//! A model that no specialised solver takes whole. Once presolved it often falls into parts that they do take.

use super::answer::{Answer, Found};
use super::domain::Tightened;
use super::search::Effort;
use super::structure::Structure;
use super::{Budget, Problem, mip, presolve, shifted, side_rules, team};
use crate::model::UNLIMITED;

/// With HiGHS built in, `search` gets this many nodes to find an exact proof before HiGHS takes over.
const NODES_BEFORE_HIGHS: u64 = 200_000;

const FIRST_NODES: u64 = 100;

/// Solves a presolved problem.
pub(super) fn solve(problem: Problem, cutoff: i128, budget: Budget) -> Answer {
    let parts = presolve::parts(&problem);
    if parts.is_empty() {
        return solve_part(problem, cutoff, budget);
    }
    let mut whole = Found { counts: vec![0; problem.len()], value: 0 };
    let (mut bound, mut has_plan, mut is_numeric) = (problem.loose_bound(), true, false);
    let mut shares = Vec::new();
    for (part, variables) in parts {
        // Every part gets a first plan before any gets its proof, so that a stop still leaves a whole plan.
        let first = match specialised(&part) {
            _ if budget.is_spent() => Answer::stopped(None, part.loose_bound()),
            Some(structure) => structure.solve(&part, -UNLIMITED, budget.watched_by(None)),
            None => team::solve(part.clone(), -UNLIMITED, Effort::main(FIRST_NODES), budget.watched_by(None)),
        };
        let Some(part_bound) = reach(&first) else { return Answer::proven(None) };
        bound += part_bound - part.loose_bound();
        shares.push((part, variables, first));
    }
    let value = |answer: &Answer| answer.best.as_ref().map(|best| best.value);
    let mut without_plan = shares.iter().filter(|(.., first)| first.best.is_none()).count();
    let mut sum: i128 = shares.iter().filter_map(|(.., first)| value(first)).sum();
    for (_, variables, first) in &shares {
        first.best.iter().for_each(|found| place(&mut whole.counts, variables, &found.counts));
    }
    if without_plan == 0 {
        budget.tell(&whole.counts);
    }
    for (mut part, variables, mut answer) in shares {
        if let Some(before) = answer.open_bound.filter(|_| !budget.is_spent()) {
            let known = value(&answer);
            (sum, without_plan) = (sum - known.unwrap_or(0), without_plan - usize::from(known.is_none()));
            let relay = |better: Option<i128>, part_bound: i128| {
                let (own, part_bound) = (better.or(known), part_bound.min(before));
                let best = own.filter(|_| without_plan == 0).map(|own| sum + own);
                budget.report(best, bound - before + own.map_or(part_bound, |own| own.max(part_bound)));
            };
            relay(None, before);
            let part_cutoff = answer.next_cutoff(shifted(cutoff, bound - before));
            let teller = |counts: &[i64]| {
                let mut all = whole.counts.clone();
                place(&mut all, &variables, counts);
                budget.tell(&all);
            };
            part.hints.start = answer.best.as_ref().map(|best| best.counts.as_slice().into()).or(part.hints.start);
            let own = Budget { teller: (without_plan == 0).then_some(&teller), ..budget.watched_by(Some(&relay)) };
            answer = solve_part(part, part_cutoff, own).after(answer);
            (sum, without_plan) =
                (sum + value(&answer).unwrap_or(0), without_plan + usize::from(answer.best.is_none()));
            let Some(after) = reach(&answer) else { return Answer::proven(None) };
            bound += after - before;
        }
        is_numeric |= answer.is_numeric;
        has_plan &= answer.best.is_some();
        if let Some(found) = answer.best {
            place(&mut whole.counts, &variables, &found.counts);
            whole.value += found.value;
        }
    }
    Answer { is_numeric, ..Answer::stopped(has_plan.then_some(whole), bound) }
}

fn place(whole: &mut [i64], variables: &[u32], counts: &[i64]) {
    variables.iter().zip(counts).for_each(|(&variable, &count)| whole[variable as usize] = count);
}

/// The most that a part can still be worth, or `None` if it has no plan.
fn reach(answer: &Answer) -> Option<i128> {
    answer.open_bound.or(answer.best.as_ref().map(|best| best.value))
}

fn solve_part(problem: Problem, cutoff: i128, budget: Budget) -> Answer {
    match specialised(&problem) {
        None if problem.len() >= side_rules::SMALLEST
            && let Some(split) = side_rules::split(&problem) =>
        {
            side_rules::solve(problem, split, cutoff, budget)
        }
        None if cfg!(feature = "highs") && budget.most_nodes.is_none() && mip::is_well_scaled(&problem) => {
            let first = team::solve(problem.clone(), cutoff, Effort::main(NODES_BEFORE_HIGHS), budget);
            if first.open_bound.is_none() || budget.is_spent() {
                first
            } else {
                mip::resume(problem, cutoff, first, budget)
            }
        }
        None => team::solve(problem, cutoff, Effort::FULL, budget),
        Some(structure) => structure.solve(&problem, cutoff, budget),
    }
}

fn specialised(problem: &Problem) -> Option<Structure> {
    Some(Structure::recognise(problem, Tightened::check(problem))).filter(|found| !matches!(found, Structure::General))
}
