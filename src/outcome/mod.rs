//! What solving gives.

mod candidate;
mod change;
mod plan;
mod value;
mod view;

use std::sync::Arc;
use std::time::Duration;

pub use candidate::Candidate;
pub(crate) use change::Change;
pub(crate) use plan::Stretch;
pub use plan::{Bent, Chosen, Key, Plan, Turn};
pub use value::Value;
pub use view::{Cell, View};

use crate::base::Diagnostic;
use crate::model::{Model, Number};
use crate::solvers::Solver;

/// The verdict on a scenario.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Status {
    /// The first plan is proven best.
    Optimal,
    /// Stopped, by a limit or at the gap, with a valid plan that is not proven best.
    Feasible,
    /// No valid plan exists.
    Infeasible,
    /// Stopped with no plan.
    Unknown,
}

/// What the verdict rests on. Plans themselves are always checked exactly.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Proof {
    /// Integer arithmetic.
    Exact,
    /// A floating-point engine.
    Numeric,
}

/// The result of [`Scenario::solve`](crate::Scenario::solve).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// The verdict.
    pub status: Status,
    /// What the verdict rests on.
    pub proof: Proof,
    /// The solver that ran.
    pub solver: Solver,
    /// The plans, best first. There is at most one, unless all ties or the K best were asked for.
    pub plans: Vec<Plan>,
    /// Unless the plan is proven best, the best value that the first objective could still have.
    pub bound: Option<Number>,
    /// Whether a limit or a cancel ended the work early. A proven plan can still have its ties cut short.
    pub stopped: bool,
    /// If the solve ended because the plan was near enough to the best, the share that was asked for.
    pub gap: Option<Number>,
    /// The ties, if they were listed or settled.
    pub ties: Option<Ties>,
    /// Why there is no valid plan, if there is none.
    pub conflict: Option<Conflict>,
    /// What the user should know about this result.
    pub warnings: Vec<Diagnostic>,
    pub(crate) reason: String,
    pub(crate) elapsed: Duration,
    pub(crate) background: Background,
    /// A plan that the report compares with.
    pub(crate) earlier: Option<Plan>,
}

/// What reports say of the scenario itself.
#[derive(Clone)]
pub(crate) struct Background {
    pub model: Arc<Model>,
    pub warnings: Arc<[Diagnostic]>,
    pub compiling: Duration,
}

impl std::fmt::Debug for Background {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.debug_struct("Background").finish_non_exhaustive()
    }
}

/// How far the work has come. It displays as one short line.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Progress {
    /// The first objective's value in the best plan so far, if there is one, and the best that it could still have.
    Bounds(Option<Number>, Number),
    /// How many points of a sweep or a frontier are done, and how many there are if that is known.
    Points(usize, Option<usize>),
}

impl Outcome {
    /// The same outcome, whose text also says what has changed since this plan.
    pub fn compared_with(self, earlier: &Plan) -> Outcome {
        Outcome { earlier: Some(earlier.clone()), ..self }
    }

    /// For a plan that is proven best, unless there is a bound.
    pub(crate) fn of_plan(
        plan: Plan,
        solver: Solver,
        bound: Option<Number>,
        elapsed: Duration,
        background: Background,
    ) -> Outcome {
        Outcome {
            status: if bound.is_some() { Status::Feasible } else { Status::Optimal },
            proof: Proof::Exact,
            solver,
            plans: vec![plan],
            bound,
            stopped: bound.is_some(),
            gap: None,
            ties: None,
            conflict: None,
            warnings: Vec::new(),
            reason: "the rules only say what needs what".into(),
            elapsed,
            background,
            earlier: None,
        }
    }
}

/// The plans that tie on every objective.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Ties {
    /// How many were found.
    pub found: usize,
    /// Whether that is all of them.
    pub complete: bool,
    /// Whether the first plan is proven to be the one that the tie-break rules choose, however many plans tie.
    pub exact: bool,
    pub(crate) has_rules: bool,
    pub(crate) settlement: Settlement,
}

/// What put the first of the tied plans ahead of the second.
#[derive(Clone, Debug, Default)]
pub(crate) struct Settlement {
    /// `None` for canonical order.
    pub rule: Option<String>,
    /// The winner's and the runner-up's.
    pub scores: Option<(String, String)>,
}

/// Rules that cannot all hold.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Conflict {
    /// The rules, in the order they were written.
    pub rules: Vec<Rule>,
    /// Whether dropping any one of them is proven to end the conflict.
    pub minimal: bool,
    /// What the rules ask for in all, and the most that they allow, where they count one thing.
    pub(crate) shortage: Option<(Number, Number)>,
    /// Limits that would give a valid plan if one of them were moved this far.
    pub(crate) remedies: Vec<Remedy>,
}

#[derive(Clone, Debug)]
pub(crate) struct Remedy {
    pub resource: String,
    pub limit: Number,
}

/// One rule of a scenario.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Rule {
    /// The statement, as written.
    pub text: String,
    /// The line that it starts on.
    pub line: usize,
    /// What follows its `as`.
    pub label: Option<String>,
    /// The names and values of the loops and the `per` that made it.
    pub values: Vec<(String, String)>,
}

impl Rule {
    pub(crate) fn of(model: &Model, rule: u32) -> Rule {
        Rule {
            text: model.rule_text(rule).into(),
            line: model.rule_line(rule),
            label: model.rule_label(rule),
            values: model.rule_values(rule),
        }
    }

    /// That an objective's denominator be above 0 is a rule too.
    pub(crate) fn of_denominator(objective: &crate::model::Objective) -> Rule {
        Rule {
            text: format!("the denominator of `{}` is above 0", objective.goal),
            line: objective.line,
            label: None,
            values: Vec::new(),
        }
    }
}
