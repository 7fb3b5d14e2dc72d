//! `maximize` and `minimize`.

use super::Compiler;
use super::evaluate::Context;
use super::formula::Formula;
use crate::base::{Result, Span};
use crate::model::{Linear, Number, Objective, Score, Tolerance};
use crate::syntax::{Expr, Goal, Statement};

const MOST_OBJECTIVES: usize = 1_000;

impl<'a> Compiler<'a> {
    pub(super) fn objective(&mut self, statement: &'a Statement, goal: &'a Goal) -> Result<()> {
        let span = goal.value.span;
        let direction = if goal.minimized { "minimize" } else { "maximize" };
        self.check_rank(statement, goal, direction)?;
        let value = self.evaluate(&goal.value, Context::Plan)?;
        let (formula, places) = self.as_formula(value, span)?.unrounded();
        let sign = Number::from(if goal.minimized { -1 } else { 1 });
        let score = match formula {
            Formula::Sorted { is_max, parts }
                if is_max == goal.minimized && places.is_none() && goal.within.is_none() =>
            {
                let parts = parts.into_iter().map(|part| self.scaled(part, sign, span)).collect::<Result<_>>()?;
                Score::Leximin(self.over_one_denominator(parts, span)?)
            }
            formula => self.score(self.scale(formula, sign, span)?, span)?,
        };
        let within =
            goal.within.as_ref().map(|(amount, is_percentage)| self.tolerance(amount, *is_percentage)).transpose()?;
        let goal_text = format!("{direction} {}", self.one_line(span));
        let label = statement.label.as_deref().map(|label| self.label(label)).transpose()?;
        self.model.objectives.push(Objective {
            goal: goal_text,
            label: label.map(|label| self.model.pool.plain(label)),
            line: self.source.line_of(statement.span.start as usize),
            minimized: goal.minimized,
            score,
            places,
            within,
        });
        Ok(())
    }

    fn check_rank(&self, statement: &Statement, goal: &Goal, direction: &str) -> Result<()> {
        let (message, hint) = match self.model.objectives.len() {
            MOST_OBJECTIVES => {
                (format!("this passes the limit of {MOST_OBJECTIVES} objectives"), "add some of them up".into())
            }
            0 if goal.is_later && self.loop_values.is_empty() && !self.inputs.is_draft => {
                ("`then` has no objective before it".into(), "remove `then`".into())
            }
            1.. if !goal.is_later => {
                ("there is an objective already".into(), format!("to rank this one next, write `then {direction} …`"))
            }
            _ => return Ok(()),
        };
        Err(self.error(statement.span, message).hint(hint))
    }

    fn score(&mut self, formula: Formula, span: Span) -> Result<Score> {
        let score = match formula {
            Formula::Ratio(above, below) => self.ratio(above, below, span)?,
            other => {
                let parts = self.parts_of(other, false, span)?;
                let mut parts = self.over_one_denominator(parts, span)?;
                if parts.len() == 1 { Score::Linear(parts.remove(0)) } else { Score::Least(parts) }
            }
        };
        let misuses_finish = |(position, part): (usize, &Linear)| part.finish > 0 || (part.finish != 0 && position > 0);
        if score.parts().iter().enumerate().any(misuses_finish) {
            let error = self.error(span, "finishing times can only be minimized");
            return Err(error.hint("write `minimize sum(finish)`, `minimize mean(finish)` or `minimize max(finish)`"));
        }
        Ok(score)
    }

    pub(super) fn ratio(&mut self, above: Linear, below: Linear, span: Span) -> Result<Score> {
        let parts = self.over_one_denominator(vec![above, below], span)?;
        Ok(Score::Ratio(parts.try_into().expect("two parts went in")))
    }

    fn tolerance(&mut self, amount: &'a Expr, is_percentage: bool) -> Result<Tolerance> {
        let size = self.number(amount, Context::Data)?;
        if size < Number::ZERO {
            return Err(self
                .error(amount.span, "`within` cannot be negative")
                .hint("give how much may be lost: `within 2%`"));
        }
        self.warn_of_hidden_percentage(amount);
        let share = || size.over(100.into()).map(Tolerance::Share).ok_or_else(|| self.too_large(amount.span));
        if is_percentage { share() } else { Ok(Tolerance::Amount(size)) }
    }
}
