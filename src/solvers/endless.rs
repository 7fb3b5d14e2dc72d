//! Problems in which `up to infinity` leaves ranges too wide for floating point to steer in.
//!
//! Exact: plans are first sought in small boxes, but only to raise the cutoff. The cutoff then narrows the ranges, and
//! the last solve covers all that is left of them. It costs a few short solves more than a bounded problem does.

use super::answer::{Answer, Found};
use super::lp::Relaxation;
use super::presolve::{Presolved, presolve};
use super::{Budget, Prepared, Problem, Solver, TooLarge, domain};
use crate::model::{Linear, NO_RULE, RUNAWAY, Rows, UNLIMITED, helper_end};

/// How far from its least size each trial lets a variable go.
pub(crate) const TRIAL_BOXES: [i64; 5] = [1 << 10, 1 << 17, 1 << 24, 1 << 31, 1 << 38];
/// How far the relaxation looks, each time that it is asked.
const HORIZONS: [i64; 4] = [1 << 20, 1 << 28, 1 << 36, 1 << 28];
const WIDE: i64 = 1 << 24;
const TRIAL_NODES: u64 = 300;
const LONGEST_RAY: i64 = 1 << 16;

impl Problem {
    pub fn is_endless(&self) -> bool {
        self.endless.iter().any(|&option| self.range(option) > WIDE)
    }

    /// The same problem, with no variable more than `size` from the end of its range that is nearest to 0.
    pub fn boxed(&self, size: i64) -> Problem {
        let mut boxed = Problem { endless: Default::default(), ..self.clone() };
        let narrow = |boxed: &mut Problem, variable: u32, size: i64| {
            let nearest = 0.max(boxed.lower[variable as usize]).min(boxed.upper[variable as usize]);
            boxed.narrow(variable, nearest.saturating_sub(size), nearest.saturating_add(size));
        };
        self.endless.iter().for_each(|&option| narrow(&mut boxed, option, size));
        // Helpers hold sums of amounts, and mostly follow by themselves.
        if domain::tighten(&mut boxed) {
            (self.options as u32..self.len() as u32).for_each(|helper| narrow(&mut boxed, helper, size << 20));
        }
        boxed
    }
}

pub(super) fn prepare(problem: Problem, solver: Option<Solver>) -> Prepared {
    let problem = Problem { endless: Default::default(), ..problem };
    solver
        .and_then(|solver| Prepared::forced(problem.clone(), solver).ok())
        .unwrap_or_else(|| Prepared::automatic(problem))
}

pub(super) fn solve(
    problem: &Problem,
    solver: Option<Solver>,
    cutoff: i128,
    budget: Budget,
) -> Result<Answer, TooLarge> {
    let (mut rest, mut so_far) = (problem.clone(), Answer::stopped(None, problem.loose_bound()));
    let short = Budget { most_nodes: Some(TRIAL_NODES), ..budget.watched_by(None) };
    for size in TRIAL_BOXES {
        if !rest.is_endless() || budget.is_spent() {
            break;
        }
        let trial = prepare(rest.boxed(size), None).solve(so_far.next_cutoff(cutoff), short)?;
        if let (Some(first), None) = (&trial.best, &so_far.best)
            && let Some(far) = runaway(problem, first, short)?
        {
            return Ok(Answer { best: Some(far), ..so_far });
        }
        so_far.best = trial.best.or(so_far.best);
        if !narrow_above(&mut rest, so_far.next_cutoff(cutoff), short) {
            return Ok(Answer::proven(so_far.best));
        }
    }
    let known = so_far.best.as_ref().map(|best| best.value);
    let relay = |better: Option<i128>, bound: i128| budget.report(better.or(known), bound);
    Ok(prepare(rest, solver).solve(so_far.next_cutoff(cutoff), budget.watched_by(Some(&relay)))?.after(so_far))
}

/// Narrows the ranges to what plans of at least `cutoff` need. False if there are none.
pub(super) fn narrow_above(problem: &mut Problem, cutoff: i128, budget: Budget) -> bool {
    let mut horizons = HORIZONS.into_iter();
    while domain::tighten_above(problem, cutoff) {
        let Some(horizon) = horizons.next().filter(|_| problem.is_endless()) else { return true };
        // Rules that bound nothing one at a time may do so together, so the relaxation is asked for the most in all.
        let wide: Vec<u32> = problem.endless.iter().copied().filter(|&option| problem.range(option) > WIDE).collect();
        let (mut question, mut good) = (problem.clone(), Rows::default());
        good.push((0..).zip(problem.gain.iter().copied()).filter(|&(_, gain)| gain != 0), cutoff, UNLIMITED, NO_RULE);
        question.add_rows(good);
        let Ok(()) = question.set_gain(&Linear::count(wide.clone())) else { return true };
        let Some(Presolved { problem: question, offset, .. }) = presolve(question, true, budget) else { return false };
        let mut relaxation = Relaxation::looking_within(&question, horizon);
        if !relaxation.may_reach(&question.lower, &question.upper, -UNLIMITED, budget) {
            return false;
        }
        let most = helper_end(relaxation.certificate.bound() + offset);
        wide.iter().for_each(|&option| problem.narrow(option, 0, most));
        if wide.iter().any(|&option| problem.range(option) < 0) {
            return false;
        }
    }
    false
}

/// The plan, moved to the end of the ranges along a direction that gains and that no row resists, if there is one.
fn runaway(problem: &Problem, start: &Found, budget: Budget) -> Result<Option<Found>, TooLarge> {
    let mut cone = Problem { options: problem.options, gain: problem.gain.clone(), ..Problem::default() };
    let reach = |variable: usize, end: i64| {
        let is_open = variable >= problem.options || problem.endless.binary_search(&(variable as u32)).is_ok();
        if is_open && end.abs() > RUNAWAY { end.signum() * LONGEST_RAY } else { 0 }
    };
    cone.lower =
        problem.lower.iter().enumerate().map(|(variable, &end)| reach(variable, end.min(0))).collect::<Vec<_>>().into();
    cone.upper =
        problem.upper.iter().enumerate().map(|(variable, &end)| reach(variable, end.max(0))).collect::<Vec<_>>().into();
    let (mut rows, side) = (Rows::default(), |side: i128| if side.abs() == UNLIMITED { side } else { 0 });
    problem.rows().for_each(|row| rows.push(row.terms(), side(row.low), side(row.high), row.rule));
    cone.add_rows(rows);
    let Some(ray) = Prepared::automatic(cone).solve(1, budget)?.best else { return Ok(None) };
    let room = |(variable, &stride): (usize, &i64)| {
        let end = if stride > 0 { problem.upper[variable] } else { problem.lower[variable] };
        (end - start.counts[variable]).checked_div(stride)
    };
    let strides = ray.counts.iter().enumerate().filter_map(room).min().unwrap_or(0);
    let mut counts = start.counts.clone();
    counts.iter_mut().zip(&ray.counts).for_each(|(count, stride)| *count += strides * stride);
    let is_far = problem.endless.iter().any(|&option| counts[option as usize] >= RUNAWAY);
    Ok(is_far.then(|| Found { value: problem.value(&counts), counts }))
}
