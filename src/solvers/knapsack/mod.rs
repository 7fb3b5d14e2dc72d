//! Options, loose or in choose-one groups, under a few limits.
//!
//! Exact: with integer prices on the limits, a plan's value is a bound less the losses of its choices and of its
//! unused room. A dynamic programme follows every undominated plan whose losses fit between that bound and a target,
//! and the target is lowered until a plan meets it. The cost is the number of such plans, which depends on how close
//! the choices are, and not on how large the amounts are.

mod groups;
mod prices;
mod states;
mod trail;

use std::ops::ControlFlow;

use groups::Knapsack;
pub(super) use groups::{Shape, recognise};
use prices::Priced;
use states::{Pass, PassEnd};

use super::answer::{Answer, Found, Listing, Visitor};
use super::{Budget, LARGEST_SUM, NO_INDEX, Problem, search};

/// How many limits, with a range counting as two, the solver can take, and how many it is the best choice for.
pub(super) const MOST_SIDES: usize = 16;
pub(super) const QUICK_SIDES: usize = 4;
/// The memory for one list of states. With the other lists and the trails, a pass stays under 2 GB.
const STATE_BYTES: usize = 200 << 20;
/// With several limits or wide quantities, `search` is the better bet once this much work has not sufficed.
const WORK_BEFORE_SEARCH: usize = 150_000_000;

macro_rules! for_sides {
    ($shape:expr, $function:ident($($argument:expr),*)) => {
        match $shape.sides() {
            0 | 1 => $function::<1>($($argument),*),
            2 => $function::<2>($($argument),*),
            3 | 4 => $function::<4>($($argument),*),
            _ => $function::<MOST_SIDES>($($argument),*),
        }
    };
}

pub(super) fn solve(problem: &Problem, shape: &Shape, cutoff: i128, budget: Budget) -> Answer {
    let branch = |cutoff: i128, nodes: u64| search::solve(problem.clone(), cutoff, search::Effort::main(nodes), budget);
    // A few options in great quantities make very many states, but only a small tree.
    let is_few_and_wide = shape.widest_range(problem) > 100 && problem.len() <= 200;
    let first = if is_few_and_wide { branch(cutoff, 500) } else { Answer::stopped(None, problem.loose_bound()) };
    if is_few_and_wide && (first.open_bound.is_none() || budget.is_spent()) {
        return first;
    }
    let (answer, is_out_of_room) = for_sides!(shape, widen_until_found(problem, shape, cutoff, budget));
    let answer = answer.after(first);
    if !is_out_of_room {
        return answer;
    }
    // Under one limit, what defeats the states nearly always defeats a tree too, so it gets only a short try.
    let rest = branch(answer.next_cutoff(cutoff), if suits_search(problem, shape) { u64::MAX } else { 20_000 });
    let handover =
        (rest.open_bound.is_none() || suits_search(problem, shape)).then_some("the knapsack had too many close plans");
    Answer { handover, ..rest.after(answer) }
}

fn suits_search(problem: &Problem, shape: &Shape) -> bool {
    shape.sides() > 1 || shape.widest_range(problem) > 100
}

fn new_pass<'a, const SIDES: usize>(
    problem: &Problem,
    shape: &Shape,
    priced: &'a Priced<SIDES>,
    budget: Budget<'a>,
) -> Pass<'a, SIDES> {
    let (share, most_work) = match SIDES {
        _ if !suits_search(problem, shape) => (1, usize::MAX),
        2 => (4, WORK_BEFORE_SEARCH),
        _ => (20, WORK_BEFORE_SEARCH / 20),
    };
    let most_states = STATE_BYTES / share / (8 * SIDES + 16);
    Pass { priced, target: 0, wanted: 0, margin: None, most_states, most_work, work: 0, budget }
}

fn counts<const SIDES: usize>(
    problem: &Problem,
    knapsack: &Knapsack<SIDES>,
    priced: &Priced<SIDES>,
    swaps: &[u32],
) -> Vec<i64> {
    let mut counts = problem.lower.to_vec();
    let swapped =
        swaps.iter().map(|&swap| priced.swaps.items()[swap as usize]).flat_map(|swap| [(swap.from, -1), (swap.to, 1)]);
    for (choice, sign) in priced.base.iter().map(|&choice| (choice, 1)).chain(swapped) {
        let choice = &knapsack.groups.items()[choice as usize];
        if choice.variable != NO_INDEX {
            counts[choice.variable as usize] += sign * choice.amount;
        }
    }
    counts
}

/// The answer, and whether it is open for lack of memory.
fn widen_until_found<const SIDES: usize>(
    problem: &Problem,
    shape: &Shape,
    cutoff: i128,
    budget: Budget,
) -> (Answer, bool) {
    let knapsack = Knapsack::<SIDES>::new(problem, shape, None);
    let Some(priced) = prices::price(&knapsack, budget) else { return (Answer::proven(None), false) };
    let offset = problem.value(&problem.lower);
    let mut pass = new_pass(problem, shape, &priced, budget);
    let mut best = priced.greedy_plan();
    let (mut ceiling, mut wanted) =
        (priced.ceiling, best.as_ref().map_or(priced.least_value, |best| i128::from(best.0) + 1).max(cutoff - offset));
    let (mut gap, mut growth, mut last_work, mut end) = (0.0_f64, 2.0_f64, 0, PassEnd::Finished);
    while wanted <= ceiling {
        let target = (priced.ceiling - gap as i128).clamp(wanted, ceiling);
        (pass.target, pass.wanted) = (target as i64, wanted as i64);
        let work_before = pass.work;
        end = pass.run(&mut |value, swaps| {
            if best.as_ref().is_none_or(|best| value > best.0) {
                best = Some((value, swaps.to_vec()));
                budget.report(Some(i128::from(value) + offset), ceiling + offset);
            }
            if i128::from(value) >= ceiling { ControlFlow::Break(()) } else { ControlFlow::Continue(value + 1) }
        });
        wanted = pass.wanted.into();
        if end != PassEnd::Finished {
            break;
        }
        ceiling = target - 1;
        budget.report(best.as_ref().map(|best| i128::from(best.0) + offset), ceiling + offset);
        // Aim for each pass to cost a few times the one before, so that the last one is most of the work.
        let work = pass.work - work_before;
        let rise = (work as f64 + 200.0) / (last_work as f64 + 200.0);
        growth = growth.powf(3_f64.ln() / rise.max(1.4).ln()).clamp(1.05, if work < 10_000 { 2.0 } else { 64.0 });
        (gap, last_work) = ((gap * growth).max(gap + 1.0), work);
    }
    let found = best.map(|(value, swaps)| Found {
        counts: counts(problem, &knapsack, &priced, &swaps),
        value: i128::from(value) + offset,
    });
    let is_proven = matches!(end, PassEnd::Finished | PassEnd::Satisfied);
    (
        if is_proven { Answer::proven(found) } else { Answer::stopped(found, ceiling + offset) },
        end == PassEnd::OutOfRoom,
    )
}

/// Lists the plans within `margin` of `best`, or returns `None`, having listed nothing, if `search` should.
pub(super) fn list(
    problem: &Problem,
    shape: &Shape,
    best: i128,
    margin: i128,
    budget: Budget,
    visitor: Visitor,
) -> Option<Listing> {
    let is_narrow = shape.widest_range(problem) <= 100 && shape.sides() <= 2;
    // Helpers that can move would make one plan look like several.
    let has_helpers = (problem.options..problem.len()).any(|helper| problem.range(helper as u32) > 0);
    (is_narrow && !has_helpers).then(|| for_sides!(shape, list_within(problem, shape, best, margin, budget, visitor)))
}

fn list_within<const SIDES: usize>(
    problem: &Problem,
    shape: &Shape,
    best: i128,
    margin: i128,
    budget: Budget,
    visitor: Visitor,
) -> Listing {
    let margin = margin.min(2 * LARGEST_SUM);
    let knapsack = Knapsack::<SIDES>::new(problem, shape, Some(margin as i64));
    let Some(priced) = prices::price(&knapsack, budget) else { return Listing::Complete };
    let cutoff = (best - margin - problem.value(&problem.lower)).max(priced.least_value) as i64;
    let mut pass = Pass {
        target: cutoff,
        wanted: cutoff,
        margin: Some(margin as i64),
        most_work: usize::MAX,
        ..new_pass(problem, shape, &priced, budget)
    };
    pass.most_states = STATE_BYTES / (8 * SIDES + 16);
    match pass.run(&mut |_, swaps| visitor(&counts(problem, &knapsack, &priced, swaps)).map_continue(|()| cutoff)) {
        PassEnd::Finished => Listing::Complete,
        PassEnd::Satisfied => Listing::Full,
        PassEnd::Stopped | PassEnd::OutOfRoom => Listing::Stopped,
    }
}
