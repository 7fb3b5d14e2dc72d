//! Solving a case.

use std::sync::Arc;
use std::time::Instant;

use super::orders::Orders;
use super::{Case, Problem};
use crate::base::{Diagnostic, Result, Source};
use crate::model::Number;
use crate::outcome::{Outcome, Status};
use crate::scenario::Loader;
use crate::settings::Settings;
use crate::solvers::Solver;

const NOT_PROVEN: &str = "Stopped early: not proven best";

/// The result of [`Case::solve`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Answer {
    /// In the problem's own format.
    pub text: String,
    /// The verdict.
    pub status: Status,
    /// The same with the names of the scenario. It is there whenever those were asked for.
    pub outcome: Option<Outcome>,
}

impl Case {
    /// Solves the case. Without `needs_names`, what only names could say may be left out, which saves time and memory.
    pub fn solve(self, loader: &Loader, settings: &Settings, needs_names: bool) -> Result<Answer> {
        // A script may look at any option, and another solver needs them all.
        let is_plain = settings.tiebreaks.is_none() && settings.near.is_none() && loader.inputs.settings.is_empty();
        let case = match self.problem {
            Problem::Orders(orders) if is_plain && matches!(settings.solver, None | Some(Solver::Cut)) => {
                return solve_orders(orders, loader, settings, needs_names);
            }
            _ => self,
        };
        let source = Source::new(format!("case {} as a scenario", case.number), case.scenario());
        let settings = Settings { skips_conflict: !needs_names, ..settings.clone() };
        let outcome = loader.source(Arc::new(source), None)?.solve(&settings)?;
        let remark = match outcome.status {
            Status::Optimal => None,
            Status::Feasible => Some(NOT_PROVEN),
            Status::Infeasible => Some("No valid plan exists"),
            Status::Unknown => Some("Stopped early, with no plan"),
        };
        Ok(Answer { text: case.text(outcome.plans.first(), remark), status: outcome.status, outcome: Some(outcome) })
    }
}

/// Millions of rentals would not fit the problem's memory limit as options, so only those that are taken become any.
fn solve_orders(orders: Orders, loader: &Loader, settings: &Settings, needs_names: bool) -> Result<Answer> {
    let started = Instant::now();
    let decision = orders.decide(settings.budget())?;
    let (profit, bound, elapsed) = (decision.profit, decision.bound, started.elapsed());
    let (text, status) = match bound {
        None => (format!("{profit}\n"), Status::Optimal),
        Some(_) => (format!("{NOT_PROVEN}\n{profit}\n"), Status::Feasible),
    };
    if !needs_names {
        return Ok(Answer { text, status, outcome: None });
    }
    let scenario = loader.source(Arc::new(Source::new("the plan as a scenario", decision.into_scenario())), None)?;
    let plan = scenario.plan_of(&vec![1; scenario.model.option_count()])?;
    if plan.objectives()[0].numerator() != profit {
        return Err(Diagnostic::error("the plan does not earn what its proof says").hint("this is a fault in Allot"));
    }
    let outcome = Outcome::of_plan(plan, Solver::Cut, bound.and_then(Number::whole), elapsed, scenario.background);
    Ok(Answer { text, status, outcome: Some(outcome) })
}
