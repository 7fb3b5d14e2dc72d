//! From a model to its best plans: ranked objectives, ratios, ties and the K best, written once above all solvers.

mod contested;
mod demand;
mod fold;
mod idle;
mod interruption;
mod least;
mod near;
mod prefer;
mod ranked;
mod ratio;
mod run;
mod spread;
mod ties;
mod top;

use std::borrow::Cow;
use std::cell::Cell;

pub(crate) use idle::without_idle;
pub(crate) use interruption::{Interruption, Settling};
pub(crate) use near::Target;
pub(crate) use prefer::Preference;
pub(crate) use ranked::{Ranked, Stage};
pub(crate) use spread::Spread;
pub(crate) use ties::{Contenders, Tied, sort_canonically};

use crate::base::{Diagnostic, Result};
use crate::model::{Choice, Linear, Model, Number, Score};
use crate::solvers::{self, Budget, Misfit, Obstacle, Prepared, Problem, Solver, Teller, TooLarge};

const MOST_TIES: usize = 10_000;

/// The first objective's best value so far, and the best that is still possible.
pub(crate) type ProgressWatcher<'a> = &'a dyn Fn(Option<Number>, Number);

/// A range that an option is held to, whatever the rules.
#[derive(Clone, Copy)]
pub(crate) struct Pin {
    pub option: u32,
    pub least: i64,
    pub most: i64,
}

/// A plan that has passed the checker.
#[derive(Clone, Debug)]
pub(crate) struct Scored {
    pub choice: Choice,
    pub scores: Vec<Number>,
}

#[derive(Clone)]
pub(crate) struct Decider<'a> {
    pub model: &'a Model,
    /// The model's rules, with no objective.
    pub base: &'a Problem,
    pub budget: Budget<'a>,
    pub watcher: Option<ProgressWatcher<'a>>,
    /// Hears the plans that solves come to on their way.
    pub teller: Option<Teller<'a>>,
    /// The counts that a search begins from.
    pub start: Option<&'a [i64]>,
    /// How near to its best each objective need be, as a share.
    pub gap: Option<Number>,
    /// The most tied plans that are listed.
    pub most_ties: usize,
    forced: Option<Solver>,
    /// Only the first problem must fit a forced solver. Later ones carry rules that the user never wrote.
    must_fit: Cell<bool>,
    /// Each objective's score, with ratios over a fixed amount made linear.
    scores: Vec<Cow<'a, Score>>,
}

impl From<TooLarge> for Diagnostic {
    fn from(cause: TooLarge) -> Diagnostic {
        match cause {
            TooLarge::Numbers => Diagnostic::error("the objective's amounts pass the limit of exact arithmetic").hint(
                "measure in larger units, round long decimals in the data, or put a ratio inside `round(…, places)`",
            ),
            TooLarge::Queues => Diagnostic::error(
                "these queues are too long to combine with other rules or objectives",
            )
            .hint("without `up to`, limits on the queues or `within`, the assignment solver takes far longer ones"),
        }
    }
}

impl<'a> Decider<'a> {
    pub fn new(model: &'a Model, base: &'a Problem, forced: Option<Solver>, budget: Budget<'a>) -> Decider<'a> {
        let simplified = |score: &'a Score| match score {
            Score::Ratio([above, below]) => match solvers::constant_value(&model.rules.rows, below) {
                Some(denominator @ 1..) => Cow::Owned(Score::Linear(Linear { denominator, ..above.clone() })),
                _ => Cow::Borrowed(score),
            },
            _ => Cow::Borrowed(score),
        };
        let scores = model.objectives.iter().map(|objective| simplified(&objective.score)).collect();
        Decider {
            model,
            base,
            budget,
            watcher: None,
            teller: None,
            start: None,
            gap: None,
            most_ties: MOST_TIES,
            forced,
            must_fit: Cell::new(true),
            scores,
        }
    }

    fn with_budget(&self, budget: Budget<'a>) -> Decider<'a> {
        Decider { budget, ..self.clone() }
    }

    /// An objective's score in its simplest form.
    pub fn score(&self, objective: usize) -> &Score {
        &self.scores[objective]
    }

    /// Gets ready for ties and runners-up, which must be in their true order whatever was allowed for the first plan.
    pub fn turn_to_ties(&mut self) {
        (self.gap, self.watcher, self.teller, self.start) = (None, None, None, None);
        self.forced.take_if(|solver| *solver == Solver::Mip);
        // A search with a cap on its nodes never hands over to floating point.
        self.budget.most_nodes = Some(u64::MAX);
        self.relax();
    }

    /// Lets a forced solver give way wherever it does not fit.
    pub fn relax(&self) {
        self.must_fit.set(false);
    }

    fn prepare(&self, problem: Problem) -> Result<Prepared> {
        let Some(solver) = self.forced else { return Ok(Prepared::automatic(problem)) };
        match Prepared::forced(problem.clone(), solver) {
            Ok(prepared) => Ok(prepared),
            Err(misfit) if self.must_fit.get() => Err(self.misfit(solver, misfit)),
            Err(_) => Ok(Prepared::automatic(problem)),
        }
    }

    fn misfit(&self, solver: Solver, misfit: Misfit) -> Diagnostic {
        let is_plain = self.scores.iter().all(|score| matches!(**score, Score::Linear(_)));
        let cause = match misfit.obstacle {
            Obstacle::Lowering if !is_plain => "its objective is not a plain sum".to_owned(),
            Obstacle::Lowering | Obstacle::Data => misfit.reason.to_owned(),
            Obstacle::Rule(rule) => format!(
                "`{}` on line {} is in the way: {}",
                self.model.rule_name(rule),
                self.model.rule_line(rule),
                misfit.reason
            ),
        };
        Diagnostic::error(format!("the {solver} solver does not fit this scenario: {cause}"))
            .hint("let Allot pick the solver, or ask for `search`, which takes any scenario")
    }

    /// Passes a solver's plan through the checker.
    pub fn checked(&self, counts: &[i64]) -> Result<Scored> {
        let has_helpers = !self.model.helpers.ranges.is_empty();
        let values = if has_helpers { self.model.completed(counts.to_vec()).into() } else { Cow::Borrowed(counts) };
        if !self.model.breaches(&values).is_empty() {
            return Err(Diagnostic::error("a solver gave a plan that breaks a rule, so it is not shown")
                .hint("this is a fault in Allot; `--solver search` may avoid it"));
        }
        let scores = self.model.scores(&values).ok_or(TooLarge::Numbers)?;
        Ok(Scored { choice: Choice::from_counts(&counts[..self.model.option_count()]), scores })
    }

    /// The objectives in the order that they compare plans. One with `within` ranks after all that follow it.
    pub fn ranking(&self) -> Vec<usize> {
        let is_deferred = |objective: &usize| self.model.objectives[*objective].within.is_some();
        let all = 0..self.model.objectives.len();
        all.clone().filter(|objective| !is_deferred(objective)).chain(all.rev().filter(is_deferred)).collect()
    }

    /// What plans compare by: the greater is the better.
    pub fn rank(&self, plan: &Scored) -> Vec<Number> {
        self.ranking().into_iter().flat_map(|objective| self.model.levels(&plan.scores, objective)).copied().collect()
    }
}
