//! A problem with its solver picked.

use super::answer::{Answer, Found, Listing, Misfit, Visitor};
use super::domain::{self, Tightened};
use super::structure::Structure;
use super::{Budget, Problem, Solver, TRIAL_BOXES, TooLarge, detached, endless, knapsack, search, shifted};
use crate::model::UNLIMITED;

pub(crate) struct Prepared {
    problem: Problem,
    /// `None` if propagation alone has shown that there is no plan.
    structure: Option<Structure>,
    /// The solver that was asked for.
    forced: Option<Solver>,
}

/// Tightens the problem, and shows it to `pick` unless that leaves no plan.
fn picked<T>(problem: &mut Problem, pick: impl FnOnce(&Problem, Option<Tightened>) -> T) -> Option<T> {
    problem.pad_gain();
    if let Some(tight) = Tightened::check(problem).filter(|_| !problem.is_endless()) {
        return Some(pick(problem, Some(tight)));
    }
    if !domain::tighten(problem) {
        return None;
    }
    // An endless problem is solved in boxes, each with a structure of its own. The first stands for them all.
    let first_box = problem.is_endless().then(|| problem.boxed(TRIAL_BOXES[0])).take_if(domain::tighten);
    let shown = first_box.as_ref().unwrap_or(problem);
    Some(pick(shown, Tightened::check(shown)))
}

/// Below this many variables, a search is over before a start could help it.
const SMALLEST_STARTED: usize = 30;
const COMPLETING_NODES: u64 = 50;

fn solve_linear(
    problem: &Problem,
    structure: &Structure,
    start: Option<&[i64]>,
    cutoff: i128,
    budget: Budget,
) -> Result<Answer, TooLarge> {
    let (mut linear, offset) = problem.without_finish_cost()?;
    let mut started = Answer::stopped(None, linear.loose_bound());
    if let Some(start) = start.map(|start| &start[..problem.options]).filter(|_| linear.len() >= SMALLEST_STARTED) {
        let mut fixed = linear.clone();
        (0..).zip(start).for_each(|(option, &count)| fixed.narrow(option, count, count));
        started.best =
            search::solve(fixed, -UNLIMITED, search::Effort::light(COMPLETING_NODES), budget.watched_by(None)).best;
        let padded = || start.iter().chain(&linear.lower[start.len()..]).copied().collect();
        linear.hints.start = Some(started.best.as_ref().map_or_else(padded, |best| best.counts.as_slice().into()));
    }
    let known = started.best.as_ref().map(|best| best.value);
    let relay =
        |best: Option<i128>, bound: i128| budget.report(best.or(known).map(|best| best + offset), bound + offset);
    let cutoff = started.next_cutoff(shifted(cutoff, offset));
    let mut answer = structure.solve(&linear, cutoff, Budget { watcher: Some(&relay), ..budget }).after(started);
    answer.best.iter_mut().for_each(|best| best.value = problem.value(&best.counts));
    Ok(Answer { open_bound: answer.open_bound.map(|bound| bound + offset), ..answer })
}

impl Prepared {
    pub fn automatic(mut problem: Problem) -> Prepared {
        Prepared { structure: picked(&mut problem, Structure::recognise), problem, forced: None }
    }

    pub fn forced(mut problem: Problem, solver: Solver) -> Result<Prepared, Misfit> {
        let structure = picked(&mut problem, |shown, tight| Structure::forced(shown, tight, solver)).transpose()?;
        Ok(Prepared { problem, structure, forced: Some(solver) })
    }

    pub fn solver(&self) -> Solver {
        self.structure.as_ref().map_or(Solver::Search, Structure::solver)
    }

    /// Whether propagation alone has shown that there is no plan, so that no solver runs.
    pub fn is_contradiction(&self) -> bool {
        self.structure.is_none()
    }

    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    pub fn is_specialised(&self) -> bool {
        !matches!(self.solver(), Solver::Search | Solver::Mip)
    }

    /// Why this solver, in words.
    pub fn reason(&self) -> String {
        self.structure.as_ref().map_or_else(|| "the rules contradict each other outright".into(), Structure::reason)
    }

    /// The best plan whose value is at least `cutoff`.
    pub fn solve(&self, cutoff: i128, budget: Budget) -> Result<Answer, TooLarge> {
        self.solve_from(None, cutoff, budget)
    }

    /// The same, where `search` begins from these counts of the options. They need not make a valid plan.
    pub fn solve_from(&self, start: Option<&[i64]>, cutoff: i128, budget: Budget) -> Result<Answer, TooLarge> {
        let mut answer = match &self.structure {
            None => Answer::proven(None),
            Some(_) if self.problem.is_endless() => endless::solve(&self.problem, self.forced, cutoff, budget)?,
            Some(specialised) if self.is_specialised() => specialised.solve(&self.problem, cutoff, budget),
            Some(general) => self.solve_general(general, start, cutoff, budget)?,
        };
        if let (None, Some(bound)) = (&answer.best, answer.open_bound)
            && self.problem.admits(&self.problem.lower)
        {
            // Taking as little as can be is often valid, and a stopped run should have something to show.
            let least = Found { counts: self.problem.lower.to_vec(), value: self.problem.value(&self.problem.lower) };
            answer = Answer {
                is_numeric: answer.is_numeric,
                handover: answer.handover,
                ..Answer::stopped(Some(least), bound)
            };
        }
        answer.best.take_if(|best| best.value < cutoff);
        answer.open_bound.take_if(|bound| *bound < cutoff);
        Ok(answer)
    }

    fn solve_general(
        &self,
        structure: &Structure,
        start: Option<&[i64]>,
        cutoff: i128,
        budget: Budget,
    ) -> Result<Answer, TooLarge> {
        let problem = &self.problem;
        let steps =
            if problem.finish_cost == 0 { 0 } else { problem.queues.jobs.iter().map(|jobs| jobs.len().pow(2)).sum() };
        if problem.term_count() + steps < detached::LARGE {
            return solve_linear(problem, structure, start, cutoff, budget);
        }
        // Lowering long queues takes time, so a plan of short jobs is put by first.
        let first = (steps > 0).then(|| {
            Prepared::automatic(problem.with_durations_as_cost()).any_plan(-UNLIMITED, budget.watched_by(None))
        });
        let first = first
            .transpose()?
            .and_then(|first| first.best)
            .map(|first| Found { value: problem.value(&first.counts), ..first });
        let start = start.or(first.as_ref().map(|first| &first.counts[..])).map(<[i64]>::to_vec);
        let (own, structure) = (problem.clone(), structure.general_copy());
        let answer = detached::solve(problem, budget, move |budget| {
            solve_linear(&own, &structure, start.as_deref(), cutoff, budget)
        })?;
        Ok(answer.after(Answer::stopped(first, problem.loose_bound())))
    }

    /// A plan whose value is at least `cutoff`: a good one, but not proven best.
    pub fn any_plan(&self, cutoff: i128, budget: Budget) -> Result<Answer, TooLarge> {
        const FIRST_NODES: u64 = 50;
        let mut nodes = FIRST_NODES;
        loop {
            let answer = self.solve(cutoff, Budget { most_nodes: Some(nodes), ..budget })?;
            if answer.best.is_some() || answer.open_bound.is_none() || budget.is_spent() || nodes == u64::MAX {
                return Ok(answer);
            }
            nodes = nodes.saturating_mul(FIRST_NODES);
        }
    }

    /// The problem cut down to what plans within `margin` of the best value, which is `best`, can do, and whether all
    /// that is left are such plans. `None` if the budget ran out.
    pub fn narrowed(&self, best: i128, margin: i128, budget: Budget) -> Option<(Problem, bool)> {
        let mut problem = self.problem.clone();
        let is_level = problem.finish_cost == 0 && problem.gain.iter().all(|&gain| gain == 0);
        match &self.structure {
            _ if is_level => {}
            _ if problem.is_endless() => _ = endless::narrow_above(&mut problem, best - margin, budget),
            Some(priced @ (Structure::MinCut(_) | Structure::Assignment(_) | Structure::Flow(_))) => {
                return priced.narrow(&problem, margin, budget);
            }
            _ if problem.finish_cost == 0 => search::narrow(&mut problem, best - margin, budget),
            _ => {}
        }
        Some((problem, is_level))
    }

    /// Gives the visitor each plan that is within `margin` of the best value, which is `best`.
    pub fn list(&self, best: i128, margin: i128, budget: Budget, visitor: Visitor) -> Result<Listing, TooLarge> {
        let Some(structure) = &self.structure else { return Ok(Listing::Complete) };
        if self.problem.is_endless() {
            let mut near = self.problem.clone();
            if !endless::narrow_above(&mut near, best - margin, budget) {
                return Ok(Listing::Complete);
            }
            return endless::prepare(near, Some(Solver::Search)).list(best, margin, budget, visitor);
        }
        if let Structure::Knapsack(shape) = structure
            && let Some(listing) = knapsack::list(&self.problem, shape, best, margin, budget, visitor)
        {
            return Ok(listing);
        }
        let Some((mut narrowed, all_tie)) = structure.narrow(&self.problem, margin, budget) else {
            return Ok(Listing::Stopped);
        };
        if all_tie {
            narrowed.gain = vec![0; narrowed.len()].into();
            return Ok(search::list(narrowed, -UNLIMITED, budget, visitor));
        }
        if !domain::tighten(&mut narrowed) {
            return Ok(Listing::Complete);
        }
        let (linear, offset) = narrowed.without_finish_cost()?;
        Ok(search::list(linear, best - margin - offset, budget, visitor))
    }
}
