//! The engine of the `highs` feature.

use std::time::{Duration, Instant};

use highs::{HighsModelStatus, HighsSolutionStatus, RowProblem, Sense};

use super::{Report, Verdict};
use crate::model::UNLIMITED;
use crate::solvers::Problem;

/// Reports once, when HiGHS ends. It cannot be interrupted, so it is told the deadline, less time to report.
pub(super) fn run(problem: &Problem, deadline: Option<Instant>, tell: &dyn Fn(Report) -> bool) {
    let mut model = RowProblem::default();
    let add_column = |(&gain, &most): (&i128, &i64)| model.add_integer_column(gain as f64, 0.0..=most as f64);
    let columns: Vec<_> = problem.gain.iter().zip(&problem.upper).map(add_column).collect();
    for row in problem.rows() {
        let side = |side: i128| if side.abs() == UNLIMITED { side as f64 * f64::INFINITY } else { side as f64 };
        let terms: Vec<_> = row.terms().map(|(variable, weight)| (columns[variable as usize], weight as f64)).collect();
        model.add_row(side(row.low)..=side(row.high), terms);
    }
    let Ok(mut model) = model.try_optimise(Sense::Maximise) else { return };
    model.make_quiet();
    model.set_option("mip_rel_gap", 0.0);
    model.set_option("mip_abs_gap", 0.0);
    if let Some(deadline) = deadline {
        let left = deadline.saturating_duration_since(Instant::now() + Duration::from_millis(50));
        model.set_option("time_limit", left.as_secs_f64());
    }
    let Ok(solved) = model.try_solve() else { return };
    let verdict = match solved.status() {
        HighsModelStatus::Optimal => Verdict::Optimal,
        HighsModelStatus::Infeasible => Verdict::Infeasible,
        _ => Verdict::Working,
    };
    let has_plan = solved.primal_solution_status() == HighsSolutionStatus::Feasible;
    let bound = solved.double_info_value(c"mip_dual_bound").ok().filter(|bound| bound.is_finite());
    tell(Report { plan: has_plan.then(|| solved.get_solution().columns().to_vec()), bound, verdict });
}
