//! The value of one expression at the end of a scenario, for the REPL.

use std::sync::Arc;

use super::evaluate::Context;
use super::formula::Formula;
use super::value::Value;
use super::{Compiler, Inputs};
use crate::base::{Result, Source, Span};
use crate::model::{Linear, Number};
use crate::syntax::{self, Expr};

pub(super) struct Queried<'a> {
    counts: Option<&'a [i64]>,
    lacks_plan: bool,
}

/// The expression's value as a scenario would spell it, or `None` if it needs a plan and none is given.
pub(crate) fn query(
    scenario: &Source,
    expression: &str,
    inputs: &Inputs,
    counts: Option<&[i64]>,
) -> Result<Option<String>> {
    let mut ast = syntax::parse(scenario, &inputs.limits)?;
    // Both texts get their offsets in one source, so that a mistake can point into either.
    let padded = Source::new("", " ".repeat(scenario.text.len()) + expression);
    let parsed = syntax::parse_expression(&padded, &mut ast, &inputs.limits)?;
    let joined = Arc::new(Source::new(&scenario.name, [&scenario.text, expression].concat()));
    let mut compiler = Compiler::new(&joined, &ast, inputs, Vec::new());
    compiler.run_both_passes()?;
    compiler.queried = Some(Queried { counts, lacks_plan: false });
    let value = compiler.evaluate(&parsed, Context::Plan);
    if compiler.queried.as_ref().is_some_and(|queried| queried.lacks_plan) {
        return Ok(None);
    }
    match value? {
        Value::Formula(formula) => Err(compiler.unsupported(&formula, parsed.span)),
        value => match compiler.constant(&value, &mut 10_000) {
            Some(constant) => Ok(Some(compiler.model.spell_constant(&constant))),
            None => Err(compiler.error(parsed.span, "this list is too long to show").hint("try `count(…)` of it")),
        },
    }
}

impl<'a> Compiler<'a> {
    /// Turns each amount into a number as soon as it appears, so that any arithmetic works on it.
    #[cold]
    pub(super) fn evaluate_on_plan(&mut self, expression: &'a Expr, context: Context) -> Result<Value> {
        match self.evaluate_open(expression, context)? {
            Value::Formula(formula) if !matches!(*formula, Formula::FinishTimes) => {
                self.number_on_plan(&formula, expression.span).map(Value::Number)
            }
            value => Ok(value),
        }
    }

    fn number_on_plan(&mut self, formula: &Formula, span: Span) -> Result<Number> {
        let Some(counts) = self.queried.as_ref().and_then(|queried| queried.counts) else {
            self.queried = Some(Queried { counts: None, lacks_plan: true });
            return Ok(Number::ZERO);
        };
        let queues = &self.model.queues;
        let amount = |term: &Linear| {
            self.model.magnitude(term)?;
            Number::fraction(term.numerator_on(counts, queues.finish_sum(counts)), term.denominator)
        };
        let value = match formula {
            Formula::Linear(term) => amount(term),
            Formula::Ratio(above, below) => {
                amount(above).zip(amount(below)).and_then(|(above, below)| above.over(below))
            }
            Formula::Extreme { is_max, parts, offset } => {
                let all = parts.iter().map(amount).collect::<Option<Vec<_>>>().unwrap_or_default().into_iter();
                if *is_max { all.max() } else { all.min() }.and_then(|extreme| extreme.plus(amount(offset)?))
            }
            other => return Err(self.unsupported(other, span)),
        };
        value.ok_or_else(|| self.error(span, "this has no value on the current plan"))
    }
}
