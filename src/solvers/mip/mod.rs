//! Any well-scaled model, on a library's floating-point branch and bound.
//!
//! Not exact: the plan is checked in integers, but that nothing is better rests on the engine's tolerances, and the
//! answer says so. Whatever the engine cannot be trusted with goes to `search`. The cost is exponential at worst.

#[cfg_attr(feature = "highs", path = "highs.rs")]
#[cfg_attr(not(feature = "highs"), path = "microlp.rs")]
mod engine;

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use super::answer::{Answer, Found};
use super::search::{self, Effort};
use super::{Budget, Problem};

/// An engine that does not propagate can branch for hours on a few wide ranges. After this many of its reports, and
/// at each doubling, `search` gets a short turn.
const PATIENCE: u64 = 256;
const NODES_PER_REPORT: u64 = 4;

/// What an engine has to say.
struct Report {
    plan: Option<Vec<f64>>,
    bound: Option<f64>,
    verdict: Verdict,
}

#[derive(PartialEq)]
enum Verdict {
    Optimal,
    Infeasible,
    Working,
}

/// Whether one unit stands well clear of the engines' tolerances, in every row and in the gain.
pub(super) fn is_well_scaled(problem: &Problem) -> bool {
    let reach = |(variable, coefficient): (u32, i128)| coefficient.abs() * i128::from(problem.upper[variable as usize]);
    let row_fits = |row: crate::model::Row| {
        row.terms().all(|term| term.1.abs() <= 1_000_000) && row.terms().map(reach).sum::<i128>() <= 1_000_000_000
    };
    problem.upper.iter().all(|&most| most <= 100_000_000)
        && (0..).zip(problem.gain.iter().copied()).map(reach).sum::<i128>() <= 100_000_000
        && problem.rows().all(row_fits)
}

/// Solves a presolved problem.
pub(super) fn solve(problem: Problem, cutoff: i128, budget: Budget) -> Answer {
    if !is_well_scaled(&problem) {
        let answer = super::team::solve(problem, cutoff, Effort::FULL, budget);
        return Answer { handover: Some("the amounts are too large or too fine for floating point"), ..answer };
    }
    // An engine that is stopped early may have nothing to show, so a plan and an exact bound are put by first.
    let first = search::solve_presolved(problem.clone(), cutoff, Effort::light(1), budget);
    resume(problem, cutoff, first, budget)
}

/// Lets the engine solve a problem on which `search` has made a start.
pub(super) fn resume(problem: Problem, cutoff: i128, first: Answer, budget: Budget) -> Answer {
    let (sender, reports) = mpsc::channel();
    let (copy, deadline) = (problem.clone(), budget.deadline);
    // The engines cannot be interrupted, so they get a thread. They give up once nobody hears their reports.
    // If that thread cannot start or dies, the channel closes, and `search` takes over.
    drop(
        std::thread::Builder::new().spawn(move || engine::run(&copy, deadline, &|report| sender.send(report).is_ok())),
    );

    let (mut best, mut bound, mut is_numeric) = (first.best.clone(), first.open_bound, false);
    let mut heard = 0_u64;
    while !budget.is_spent() {
        let report = match reports.recv_timeout(Duration::from_millis(10)) {
            Ok(report) => report,
            Err(RecvTimeoutError::Timeout) => continue,
            Err(RecvTimeoutError::Disconnected) => break,
        };
        let counts = report.plan.map(|plan| plan.iter().map(|value| value.round() as i64).collect::<Vec<i64>>());
        let found = counts
            .filter(|counts| problem.admits(counts))
            .map(|counts| Found { value: problem.value(&counts), counts });
        let is_credible = match (&report.verdict, &found) {
            (Verdict::Optimal, Some(found)) => best.as_ref().is_none_or(|best| best.value <= found.value),
            (Verdict::Infeasible, _) => best.is_none(),
            _ => false,
        };
        if is_credible {
            return Answer { is_numeric: true, ..Answer::proven(found) };
        }
        best = best.into_iter().chain(found).max_by_key(|found| found.value);
        let value = best.as_ref().map(|best| best.value);
        if let Some(claimed) = report
            .bound
            .map(|bound| (bound + 1e-3).floor() as i128)
            .filter(|&claimed| Some(claimed) > value && Some(claimed) < bound)
        {
            (bound, is_numeric) = (Some(claimed), true);
        }
        bound.inspect(|&bound| budget.report(value, bound));
        heard += 1;
        if heard >= PATIENCE && heard.is_power_of_two() {
            let (so_far, effort) = (Answer::proven(best), Effort::light(heard * NODES_PER_REPORT));
            let turn =
                search::solve_presolved(problem.clone(), so_far.next_cutoff(cutoff), effort, budget).after(so_far);
            if turn.open_bound.is_none() {
                return Answer { handover: Some("it came to a proof before the floating-point engine did"), ..turn };
            }
            best = turn.best;
        }
    }
    if budget.is_spent() {
        return bound.map_or(first, |bound| Answer { is_numeric, ..Answer::stopped(best, bound) });
    }
    let so_far = Answer { best, ..first };
    let rest = search::solve_presolved(problem, so_far.next_cutoff(cutoff), Effort::FULL, budget);
    Answer {
        handover: Some("the floating-point engine gave no plan that passes the exact check"),
        ..rest.after(so_far)
    }
}
