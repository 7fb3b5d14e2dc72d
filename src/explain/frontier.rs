//! Every undominated pair of the first two objectives.
//!
//! Each solve takes the best plan among those that beat the last one on the second objective. Unlike weighing the
//! two against each other, that also finds the pairs inside the convex hull.

use std::sync::Arc;

use crate::base::{Diagnostic, Result};
use crate::model::{Number, Score};
use crate::outcome::{Outcome, Plan, Progress, Proof, Status};
use crate::scenario::Scenario;
use crate::settings::Settings;
use crate::solvers::Solver;

/// The result of [`Scenario::frontier`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Frontier {
    /// From the best on the first objective to the best on the second.
    pub plans: Vec<Plan>,
    /// Whether there are no more.
    pub is_complete: bool,
    /// What that rests on.
    pub proof: Proof,
    /// The gap, if some plan is only that near to the best.
    pub gap: Option<Number>,
    /// The solve that found nothing more. If there are no plans, it says why.
    pub last: Outcome,
}

impl Scenario {
    /// Lists every undominated trade-off between the first two objectives.
    pub fn frontier(&self, settings: &Settings) -> Result<Frontier> {
        frontier(self, settings, &|found| settings.tell(Progress::Points(found, None)))
    }
}

fn frontier(scenario: &Scenario, settings: &Settings, progress: &dyn Fn(usize)) -> Result<Frontier> {
    if scenario.model.objectives.len() < 2 {
        let error = Diagnostic::error("a frontier needs two objectives to trade against each other");
        return Err(error.hint("add a second one, such as `then minimize cost`"));
    }
    // "Better on a leximin" is no linear rule, so a leximin is solved for, and the other objective is stepped through.
    let is_leximin = |objective: usize| matches!(scenario.model.objectives[objective].score, Score::Leximin(_));
    let stepped = [1, 0].into_iter().find(|&objective| !is_leximin(objective)).ok_or_else(|| {
        Diagnostic::error("a frontier cannot trade two leximins against each other")
            .hint("use `min` or `max` for one of them")
    })?;
    let order = [1 - stepped, stepped].into_iter().chain(2..scenario.model.objectives.len()).collect();
    let mut settings =
        Settings { strict_order: Some(order), on_progress: None, what_if_of: None, ..settings.for_series() };
    let (mut plans, mut proof, mut narrowed) = (Vec::new(), Proof::Exact, scenario.clone());
    let (mut warnings, mut gap) = (Vec::new(), None);
    loop {
        let mut last = narrowed.solve(&settings)?;
        proof = if last.proof == Proof::Numeric { last.proof } else { proof };
        warnings = if warnings.is_empty() { std::mem::take(&mut last.warnings) } else { warnings };
        gap = gap.or(last.gap);
        let found = last.plans.pop().filter(|_| last.status == Status::Optimal || last.gap.is_some());
        // A plan that was only near the best can be beaten on both counts by a later one.
        let solved = |plan: &Plan| scenario.model.levels(plan.scores(), 1 - stepped).to_vec();
        while plans.pop_if(|earlier| found.as_ref().is_some_and(|found| solved(found) >= solved(earlier))).is_some() {}
        plans.extend(found.clone());
        let Some(plan) = found.filter(|_| !last.stopped && !settings.budget().is_spent()) else {
            if stepped == 0 {
                plans.reverse();
            }
            let is_complete = last.status == Status::Infeasible;
            return Ok(Frontier { plans, is_complete, proof, gap, last: Outcome { warnings, ..last } });
        };
        progress(plans.len());
        let mut space = (*scenario.base).clone();
        scenario.decider(&settings, settings.budget()).require(&mut space, stepped, plan.scores()[stepped], true)?;
        narrowed.base = Arc::new(space);
        // The added rule is not the user's, so a specialised solver that was asked for need not fit it.
        settings.solver.take_if(|solver| !matches!(solver, Solver::Search | Solver::Mip));
        settings.skips_conflict = true;
    }
}
