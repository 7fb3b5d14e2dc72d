//! Which solver a problem's rows call for.

use super::answer::{Answer, Misfit};
use super::domain::Tightened;
use super::presolve::with_presolve;
use super::{Budget, Problem, Solver, assignment, flow, general, knapsack, min_cut, mip, search, team};
use crate::model::Row;

pub(super) enum Structure {
    Knapsack(knapsack::Shape),
    MinCut(min_cut::Shape),
    Assignment(assignment::Shape),
    Flow(flow::Shape),
    Search,
    Mip,
    /// Each independent part goes to its own best solver.
    General,
}

impl Structure {
    /// `tight` is the same problem, if it is tight.
    pub fn recognise(problem: &Problem, tight: Option<Tightened>) -> Structure {
        let flow = || flow::recognise(problem).ok().map(Structure::Flow);
        let Some(tight) = tight else { return flow().unwrap_or(Structure::General) };
        // Any two-option rule is a clause, so `cut` is picked only where something does need something.
        let is_need =
            |row: Row| !row.is_unit() && row.terms().any(|term| term.1 < 0) && row.terms().any(|term| term.1 > 0);
        if problem.rows().any(is_need)
            && let Ok(shape) = min_cut::recognise(tight)
        {
            return Structure::MinCut(shape);
        }
        let mut assignment = assignment::recognise(tight).ok();
        if let Some(shape) = assignment.take_if(|shape| shape.is_two_sided()) {
            return Structure::Assignment(shape);
        }
        let mut knapsack = knapsack::recognise(tight, knapsack::QUICK_SIDES).ok();
        let simple = knapsack.take_if(|shape| shape.limit_rows() <= 1).map(Structure::Knapsack);
        (simple.or_else(flow).or(knapsack.map(Structure::Knapsack)).or(assignment.map(Structure::Assignment)))
            .unwrap_or(Structure::General)
    }

    pub fn forced(problem: &Problem, tight: Option<Tightened>, solver: Solver) -> Result<Structure, Misfit> {
        let tight = || tight.ok_or(Misfit::of_data("its rules narrow each other's ranges a step at a time"));
        Ok(match solver {
            Solver::Knapsack => Structure::Knapsack(knapsack::recognise(tight()?, knapsack::MOST_SIDES)?),
            Solver::Cut => Structure::MinCut(min_cut::recognise(tight()?)?),
            Solver::Assignment => Structure::Assignment(assignment::recognise(tight()?)?),
            Solver::Flow => Structure::Flow(flow::recognise(problem)?),
            Solver::Search => Structure::Search,
            Solver::Mip => Structure::Mip,
        })
    }

    /// For a structure that is not a specialised one.
    pub fn general_copy(&self) -> Structure {
        match self {
            Structure::Search => Structure::Search,
            Structure::Mip => Structure::Mip,
            _ => Structure::General,
        }
    }

    pub fn solver(&self) -> Solver {
        match self {
            Structure::Knapsack(_) => Solver::Knapsack,
            Structure::MinCut(_) => Solver::Cut,
            Structure::Assignment(_) => Solver::Assignment,
            Structure::Flow(_) => Solver::Flow,
            Structure::Search | Structure::General => Solver::Search,
            Structure::Mip => Solver::Mip,
        }
    }

    /// Why this solver, in words.
    pub fn reason(&self) -> String {
        match self {
            Structure::Knapsack(shape) => shape.describe(),
            Structure::MinCut(_) => "the rules only say what needs what".into(),
            Structure::Assignment(shape) => shape.describe(),
            Structure::Flow(_) => "the rules count what goes from where to where".into(),
            Structure::General => "no specialised solver fits these rules".into(),
            Structure::Search | Structure::Mip => "it was asked for".into(),
        }
    }

    /// Solves the problem that this was recognised in. Only `assignment` takes a cost on finishing times.
    pub fn solve(&self, problem: &Problem, cutoff: i128, budget: Budget) -> Answer {
        match self {
            Structure::Knapsack(shape) => knapsack::solve(problem, shape, cutoff, budget.watched_by(budget.watcher)),
            Structure::MinCut(shape) => min_cut::solve(problem, shape, budget),
            Structure::Assignment(shape) => assignment::solve(problem, shape, budget),
            Structure::Flow(shape) => flow::solve(problem, shape, budget),
            Structure::Search => with_presolve(problem.clone(), cutoff, budget, |reduced, cutoff, budget| {
                team::solve(reduced, cutoff, search::Effort::FULL, budget)
            }),
            Structure::Mip => with_presolve(problem.clone(), cutoff, budget, mip::solve),
            Structure::General => with_presolve(problem.clone(), cutoff, budget, general::solve),
        }
    }

    /// The problem cut down by the solver's prices to what plans within `margin` of the best can do, and whether all
    /// that is left are such plans. `None` if the budget ran out.
    pub fn narrow(&self, problem: &Problem, margin: i128, budget: Budget) -> Option<(Problem, bool)> {
        let narrowed = match self {
            Structure::MinCut(shape) => min_cut::narrow(problem, shape, margin, budget),
            Structure::Assignment(shape) => assignment::narrow(problem, shape, margin, budget),
            Structure::Flow(shape) => flow::narrow(problem, shape, margin, budget),
            _ => return Some((problem.clone(), false)),
        };
        Some((narrowed?, margin == 0 && problem.finish_cost == 0))
    }
}
