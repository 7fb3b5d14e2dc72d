//! The default engine: microlp, in pure Rust.

use std::time::Instant;

use microlp::{ComparisonOp, Error, OptimizationDirection, SolveOptions, Variable};

use super::{Report, Verdict};
use crate::model::UNLIMITED;
use crate::solvers::Problem;

/// Nodes between two reports. The gap is 0 by default.
const SLICE: u64 = 200;

/// Reports until there is a verdict, the engine fails, or `tell` returns false.
pub(super) fn run(problem: &Problem, _deadline: Option<Instant>, tell: &dyn Fn(Report) -> bool) {
    let mut model = microlp::Problem::new(OptimizationDirection::Maximize);
    let add_variable = |(&gain, &most): (&i128, &i64)| model.add_integer_var(gain as f64, (0, most as i32));
    let variables: Vec<Variable> = problem.gain.iter().zip(&problem.upper).map(add_variable).collect();
    for row in problem.rows() {
        let sides = match row.low == row.high {
            true => vec![(ComparisonOp::Eq, row.low)],
            false => vec![(ComparisonOp::Ge, row.low), (ComparisonOp::Le, row.high)],
        };
        for (comparison, side) in sides.into_iter().filter(|(_, side)| side.abs() != UNLIMITED) {
            model.add_constraint(
                row.terms().map(|(variable, weight)| (variables[variable as usize], weight as f64)),
                comparison,
                side as f64,
            );
        }
    }
    let mut options = SolveOptions::default();
    options.node_limit = Some(SLICE);
    let mut result = model.solve_with(options);
    while let Ok(outcome) = result {
        let plan =
            outcome.solution().map(|solution| variables.iter().map(|&variable| solution.var_value(variable)).collect());
        let verdict = if outcome.is_optimal() { Verdict::Optimal } else { Verdict::Working };
        if !tell(Report { plan, bound: outcome.stats().best_bound, verdict }) || outcome.is_optimal() {
            return;
        }
        result = outcome.resume();
    }
    if matches!(result, Err(Error::Infeasible)) {
        tell(Report { plan: None, bound: None, verdict: Verdict::Infeasible });
    }
}
