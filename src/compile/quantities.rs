//! `up to` and `step`: how much of an option can be taken.

use super::Compiler;
use super::evaluate::Context;
use super::value::Value;
use crate::base::{Result, Span};
use crate::model::{ENDLESS, Linear, MOST_STEPS, Number};
use crate::syntax::{Clauses, Expr, ExprKind};

#[derive(Clone, Copy)]
pub(super) struct Quantity {
    pub most_steps: i64,
    pub step: Number,
}

impl<'a> Compiler<'a> {
    pub(super) fn quantity(&mut self, clauses: &'a Clauses, context: Context) -> Result<Quantity> {
        let step = clauses.step.as_ref().map_or(Ok(Number::ONE), |step| self.step(step, context))?;
        let Some(written) = clauses.up_to.as_ref().or(clauses.step.as_ref()) else {
            return Ok(Quantity { most_steps: 1, step });
        };
        let most = match &clauses.up_to {
            None if step > Number::ONE => {
                let error = self.error(written.span, format!("a step of {step} cannot be taken within the usual 1"));
                return Err(error.hint("put `up to N` or `up to infinity` before it"));
            }
            None => Value::Number(Number::ONE),
            Some(up_to) => match self.unless_infinite(up_to, context)? {
                Some(finite) => self.evaluate(finite, context)?,
                None => return Ok(Quantity { most_steps: ENDLESS, step }),
            },
        };
        let number = match clauses.step {
            Some(_) => self.as_number(&most, written.span)?,
            None => {
                self.as_whole(&most, written.span).map_err(|error| error.hint("for fractions, add `step 0.1`"))?.into()
            }
        };
        let steps =
            number.over(step).map(Number::floor).filter(|steps| (Number::ZERO..=MOST_STEPS.into()).contains(steps));
        let steps = steps.ok_or_else(|| {
            let message = format!("`up to` takes a number from 0 to the limit of 1e15 steps, not {number}");
            self.misuse(&most, message, written.span).hint("give the most that could ever be taken, or `infinity`")
        })?;
        Ok(Quantity { most_steps: steps.numerator() as i64, step })
    }

    /// How much is taken of these options.
    pub(super) fn count_of(&self, options: Vec<u32>, span: Span) -> Result<Linear> {
        if !self.model.has_steps() {
            return Ok(Linear::count(options));
        }
        let mut count = Linear::default();
        let added = options.into_iter().try_for_each(|option| count.add_term(option, self.model.step(option)));
        added.map(|()| count).ok_or_else(|| self.too_large(span))
    }

    fn step(&mut self, step: &'a Expr, context: Context) -> Result<Number> {
        let value = self.evaluate(step, context)?;
        let size = self.as_number(&value, step.span)?;
        if size <= Number::ZERO || size.numerator().max(size.denominator()) > MOST_STEPS.into() {
            let error =
                self.misuse(&value, format!("a step is above 0, and has at most 15 digits, unlike {size}"), step.span);
            return Err(error.hint("give the smallest amount that can be taken, such as `step 0.25`"));
        }
        Ok(size)
    }

    /// What gives the number after `up to`. `infinity` is a word of its own unless something else has that name.
    fn unless_infinite(&mut self, up_to: &'a Expr, context: Context) -> Result<Option<&'a Expr>> {
        if let ExprKind::If(branches, otherwise) = &up_to.kind {
            for (condition, value) in branches {
                if self.truth(condition, context)? {
                    return self.unless_infinite(value, context);
                }
            }
            return self.unless_infinite(otherwise, context);
        }
        let is_word = up_to.bare_name().is_some_and(|word| self.word(word) == "infinity");
        let is_infinite = is_word && self.if_data(|compiler| compiler.evaluate(up_to, context))?.is_none();
        Ok((!is_infinite).then_some(up_to))
    }
}
