//! One solve: telling of its progress, ending it at the gap, and taking in its answer.

use std::cell::Cell;
use std::sync::atomic::{AtomicBool, Ordering};

use super::{Decider, Ranked};
use crate::base::{Diagnostic, Place, Result};
use crate::model::{Choice, Number};
use crate::solvers::{Answer, Budget, Prepared, Solver};

/// Hears a solve's best value and its bound, and says whether that is good enough to stop.
pub(super) type Listener<'a> = &'a dyn Fn(Option<i128>, i128) -> bool;

/// Hears an objective's best score and its bound, and says the same.
pub(super) type ScoreListener<'a> = &'a dyn Fn(Option<Number>, Option<Number>) -> bool;

/// For a solve that must run to its proof.
pub(super) const TO_THE_END: Listener = &|_, _| false;

impl Decider<'_> {
    /// If the listener ends the solve, the answer has an open bound, but `ranked` does not count as stopped.
    pub(super) fn run(
        &self,
        prepared: &Prepared,
        cutoff: i128,
        ranked: &mut Ranked,
        listener: Listener,
    ) -> Result<Answer> {
        let (is_first, is_content, heard) = (ranked.solver.is_none(), AtomicBool::new(false), Cell::new(i128::MAX));
        let (content, set_content) =
            (|| is_content.load(Ordering::Relaxed), |to| is_content.store(to, Ordering::Relaxed));
        let relay = |best: Option<i128>, bound: i128| {
            if !content() && listener(best, bound) {
                set_content(true);
                heard.set(bound);
            }
        };
        let is_heard = self.gap.is_some() || self.watcher.is_some();
        let budget = Budget {
            is_content: Some(&is_content),
            teller: self.teller,
            ..self.budget.watched_by(is_heard.then_some(&relay))
        };
        let mut answer = prepared.solve_from(ranked.counts.as_deref().or(self.start), cutoff, budget)?;
        // On its way out, a solver may not get back to the bound that it had.
        let best = answer.best.as_ref().map_or(cutoff - 1, |best| best.value);
        answer.open_bound = answer.open_bound.map(|bound| bound.min(heard.get())).filter(|&bound| bound > best);
        // Only the plan that comes back counts, whatever was heard on the way.
        let returned = answer.best.as_ref().map(|best| best.value);
        if content() && answer.open_bound.is_some_and(|bound| !listener(returned, bound)) {
            set_content(false);
            answer = prepared.solve(cutoff, self.budget.watched_by(None))?;
        }
        self.relax();
        if is_first {
            ranked.solver = Some(match answer.handover {
                Some(cause) => (Solver::Search, cause.to_owned()),
                None if answer.is_numeric && prepared.solver() == Solver::Search => {
                    (Solver::Mip, "`search` found no quick proof".into())
                }
                None => (
                    self.forced.filter(|_| prepared.is_contradiction()).unwrap_or(prepared.solver()),
                    prepared.reason(),
                ),
            });
        }
        if let Some(found) = &mut answer.best {
            self.teller.inspect(|teller| teller(&found.counts));
            ranked.counts = Some(self.within_limits(self.model.completed(std::mem::take(&mut found.counts)))?);
        }
        ranked.is_numeric |= answer.is_numeric;
        ranked.is_stopped = answer.open_bound.is_some() && !content();
        Ok(answer)
    }

    /// Tells the watcher of an objective's progress, and says whether it is within the gap.
    pub(super) fn is_near_enough(&self, objective: usize, best: Option<Number>, bound: Option<Number>) -> bool {
        let wanted = &self.model.objectives[objective];
        if let (Some(watcher), Some(bound), 0) = (self.watcher, bound, objective) {
            watcher(best.map(|best| wanted.oriented(best)), wanted.oriented(bound));
        }
        let is_near = || {
            let (gap, best, bound) = (self.gap?, wanted.rounded(best?)?, wanted.rounded(bound?)?);
            // A share of the smaller of the two, so that it holds whichever of them one divides by.
            let is_one_sign = (best < Number::ZERO) == (bound < Number::ZERO);
            Some(is_one_sign && bound.minus(best)? <= gap.times(best.abs().min(bound.abs()))?)
        };
        is_near() == Some(true)
    }

    /// Refuses a plan that only the limit on `up to infinity` may have kept from being better still.
    pub(super) fn within_limits(&self, mut values: Vec<i64>) -> Result<Vec<i64>> {
        let model = self.model;
        if model.runaway(&values).is_some() {
            let choice = Choice::from_counts(&values[..model.option_count()]);
            let leaner = super::without_idle(model, &choice, &self.base.lower, self.budget);
            values = leaner.map_or(values, |leaner| model.completed(leaner));
        }
        let Some(option) = model.runaway(&values) else { return Ok(values) };
        let (name, line) = (model.option_name(option), model.option_line(option));
        Err(Diagnostic::error(format!("the objective can improve without end, by taking more and more of `{name}`"))
            .at(Place::without_excerpt(&model.source_name, line, 1))
            .hint("add a rule that limits it, or write `up to N`; `up to infinity` serves for plans of fewer than 1e12 steps"))
    }
}
