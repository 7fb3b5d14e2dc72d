//! The solvers, and the choice between them. They know only `model`, and recognise structure in its rows, so the
//! way that a scenario is spelled makes no difference.

mod answer;
mod assignment;
mod budget;
mod domain;
mod endless;
mod general;
mod helpers;
mod knapsack;
mod lower;
mod lp;
mod min_cut;
mod mip;
mod presolve;
mod problem;
mod search;
mod terms;

use std::borrow::Cow;
use std::fmt;

use answer::Found;
pub(crate) use answer::{Answer, Listing, Misfit, Obstacle, Visitor};
pub(crate) use budget::Budget;
pub(crate) use endless::TRIAL_BOXES;
pub(crate) use lower::{lower, lower_rules, lower_to_vary};
pub(crate) use min_cut::{Edge, Network};
pub(crate) use problem::Problem;
pub(crate) use terms::{TooLarge, constant_value};

use crate::model::UNLIMITED;

/// Stands for no variable, row or node.
const NO_INDEX: u32 = u32::MAX;
/// The specialised solvers work in 64 bits, and keep each sum below this so that a few can be added.
const LARGEST_SUM: i128 = 1 << 61;

/// One of the built-in solvers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Solver {
    /// Options, loose or in choose-one groups, under a few limits
    Knapsack,
    /// `needs` rules, with or without a way to rent
    Cut,
    /// Jobs to places or queues
    Assignment,
    /// Any model, in exact arithmetic
    Search,
    /// Any well-scaled model, on a floating-point engine
    Mip,
}

impl fmt::Display for Solver {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(match self {
            Solver::Knapsack => "knapsack",
            Solver::Cut => "cut",
            Solver::Assignment => "assignment",
            Solver::Search => "search",
            Solver::Mip => "mip",
        })
    }
}

enum Structure {
    Knapsack(knapsack::Shape),
    MinCut(min_cut::Shape),
    Assignment(assignment::Shape),
    Search,
    Mip,
    /// Each independent part goes to its own best solver.
    General,
}

impl Structure {
    /// The problem must be tightened. Only `assignment` takes a cost on finishing times.
    fn solve(&self, problem: &Problem, cutoff: i128, budget: Budget) -> Answer {
        match self {
            Structure::Knapsack(shape) => knapsack::solve(problem, shape, cutoff, budget),
            Structure::MinCut(shape) => min_cut::solve(problem, shape, budget),
            Structure::Assignment(shape) => assignment::solve(problem, shape, budget),
            Structure::Search => search::solve(problem.clone(), cutoff, search::Effort::FULL, budget),
            Structure::Mip => search::with_presolve(problem.clone(), cutoff, budget, mip::solve),
            Structure::General => search::with_presolve(problem.clone(), cutoff, budget, general::solve),
        }
    }
}

/// A problem with its solver picked.
pub(crate) struct Prepared {
    problem: Problem,
    structure: Structure,
    /// False if propagation alone has shown that there is no plan.
    may_have_plan: bool,
    /// The solver that was asked for.
    forced: Option<Solver>,
}

impl Prepared {
    pub fn automatic(mut problem: Problem) -> Prepared {
        let may_have_plan = domain::tighten(&mut problem);
        let structure = if may_have_plan { recognise(&as_recognised(&problem)) } else { Structure::Search };
        Prepared { problem, structure, may_have_plan, forced: None }
    }

    pub fn forced(mut problem: Problem, solver: Solver) -> Result<Prepared, Misfit> {
        let may_have_plan = domain::tighten(&mut problem);
        let shown = as_recognised(&problem);
        let structure = match solver {
            _ if !may_have_plan => Structure::Search,
            Solver::Knapsack => Structure::Knapsack(knapsack::recognise(&shown, knapsack::MOST_SIDES)?),
            Solver::Cut => Structure::MinCut(min_cut::recognise(&shown)?),
            Solver::Assignment => Structure::Assignment(assignment::recognise(&shown)?),
            Solver::Search => Structure::Search,
            Solver::Mip => Structure::Mip,
        };
        Ok(Prepared { problem, structure, may_have_plan, forced: Some(solver) })
    }

    pub fn solver(&self) -> Solver {
        match self.structure {
            Structure::Knapsack(_) => Solver::Knapsack,
            Structure::MinCut(_) => Solver::Cut,
            Structure::Assignment(_) => Solver::Assignment,
            Structure::Search | Structure::General => Solver::Search,
            Structure::Mip => Solver::Mip,
        }
    }

    /// Whether propagation alone has shown that there is no plan, so that no solver runs.
    pub fn is_contradiction(&self) -> bool {
        !self.may_have_plan
    }

    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    pub fn is_specialised(&self) -> bool {
        !matches!(self.solver(), Solver::Search | Solver::Mip)
    }

    /// Why this solver, in words.
    pub fn reason(&self) -> String {
        match &self.structure {
            _ if !self.may_have_plan => "the rules contradict each other outright".into(),
            Structure::Knapsack(shape) => shape.describe(),
            Structure::MinCut(_) => "the rules only say what needs what".into(),
            Structure::Assignment(shape) => shape.describe(),
            Structure::General => "no specialised solver fits these rules".into(),
            Structure::Search | Structure::Mip => "it was asked for".into(),
        }
    }

    /// The best plan whose value is at least `cutoff`.
    pub fn solve(&self, cutoff: i128, budget: Budget) -> Result<Answer, TooLarge> {
        let mut answer = match &self.structure {
            _ if self.may_have_plan && self.problem.is_endless() => {
                endless::solve(&self.problem, self.forced, cutoff, budget)?
            }
            Structure::Search | Structure::Mip | Structure::General if self.may_have_plan => {
                let (linear, offset) = self.problem.without_finish_cost()?;
                let relay =
                    |best: Option<i128>, bound: i128| budget.report(best.map(|best| best + offset), bound + offset);
                let mut answer =
                    self.structure.solve(&linear, shifted(cutoff, offset), budget.watched_by(Some(&relay)));
                answer.best.iter_mut().for_each(|best| best.value = self.problem.value(&best.counts));
                Answer { open_bound: answer.open_bound.map(|bound| bound + offset), ..answer }
            }
            specialised if self.may_have_plan => specialised.solve(&self.problem, cutoff, budget),
            _ => Answer::proven(None),
        };
        if let (None, Some(bound)) = (&answer.best, answer.open_bound)
            && self.problem.admits(&self.problem.lower)
        {
            // Taking as little as can be is often valid, and a stopped run should have something to show.
            let least = Found { counts: self.problem.lower.clone(), value: self.problem.value(&self.problem.lower) };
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

    /// Gives the visitor each plan that is within `margin` of the best value, which is `best`.
    pub fn list(&self, best: i128, margin: i128, budget: Budget, visitor: Visitor) -> Result<Listing, TooLarge> {
        let narrowed = match &self.structure {
            _ if !self.may_have_plan => return Ok(Listing::Complete),
            _ if self.problem.is_endless() => {
                let mut near = self.problem.clone();
                if !endless::narrow_above(&mut near, best - margin, budget) {
                    return Ok(Listing::Complete);
                }
                return endless::prepare(near, Some(Solver::Search)).list(best, margin, budget, visitor);
            }
            Structure::Knapsack(shape) => match knapsack::list(&self.problem, shape, best, margin, budget, visitor) {
                Some(listing) => return Ok(listing),
                None => Some((self.problem.clone(), false)),
            },
            Structure::MinCut(shape) => {
                min_cut::narrow(&self.problem, shape, margin, budget).map(|problem| (problem, margin == 0))
            }
            Structure::Assignment(shape) => {
                let all_tie = margin == 0 && self.problem.finish_cost == 0;
                assignment::narrow(&self.problem, shape, margin, budget).map(|problem| (problem, all_tie))
            }
            _ => Some((self.problem.clone(), false)),
        };
        let Some((mut narrowed, all_tie)) = narrowed else { return Ok(Listing::Stopped) };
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

/// The greatest number that divides all the amounts, or 1 if they are all 0.
pub(crate) fn common_unit(amounts: impl IntoIterator<Item = i128>) -> i128 {
    let mut unit = 0;
    for amount in amounts {
        unit = num_integer::gcd(unit, amount);
        if unit == 1 {
            break;
        }
    }
    unit.max(1)
}

/// A cutoff for a problem whose values are `offset` less.
fn shifted(cutoff: i128, offset: i128) -> i128 {
    if cutoff <= -UNLIMITED { cutoff } else { cutoff - offset }
}

/// An endless problem is solved in boxes, each with a structure of its own. The first stands for them all.
fn as_recognised(problem: &Problem) -> Cow<'_, Problem> {
    let mut first = Some(problem).filter(|problem| problem.is_endless()).map(|problem| problem.boxed(TRIAL_BOXES[0]));
    first.take_if(domain::tighten).map_or(Cow::Borrowed(problem), Cow::Owned)
}

fn recognise(problem: &Problem) -> Structure {
    // Any two-option rule is a clause, so `cut` is picked only where something does need something.
    let is_need = |row: crate::model::Row| {
        !row.is_unit() && row.terms().any(|term| term.1 < 0) && row.terms().any(|term| term.1 > 0)
    };
    if problem.rows().any(is_need)
        && let Ok(shape) = min_cut::recognise(problem)
    {
        return Structure::MinCut(shape);
    }
    let assignment = assignment::recognise(problem).ok();
    let knapsack = || knapsack::recognise(problem, knapsack::QUICK_SIDES).ok().map(Structure::Knapsack);
    match assignment {
        Some(shape) if shape.is_two_sided() => Structure::Assignment(shape),
        other => knapsack().or(other.map(Structure::Assignment)).unwrap_or(Structure::General),
    }
}
