//! The value of one expression at the end of a scenario, for the REPL.

use std::sync::Arc;

use super::evaluate::Context;
use super::formula::Formula;
use super::value::{List, Value};
use super::{Compiler, Inputs};
use crate::base::{Result, Source, Span};
use crate::model::{Linear, Model, Number};
use crate::syntax::{self, Expr};

pub(super) struct Queried {
    /// The options' counts, and then the values of the helpers so far.
    values: Option<Vec<i64>>,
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
    compiler.queried = Some(Queried { values: counts.map(<[i64]>::to_vec), lacks_plan: false });
    let value = compiler.evaluate(&parsed, Context::Plan);
    if compiler.queried.as_ref().is_some_and(|queried| queried.lacks_plan) {
        return Ok(None);
    }
    match value? {
        Value::Formula(formula) => Err(compiler.unsupported(&formula, parsed.span)),
        Value::Inexact(_) => Err(compiler.not_exact(parsed.span)),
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
        let value = self.evaluate_open(expression, context)?;
        self.on_plan(value, expression.span)
    }

    fn on_plan(&mut self, value: Value, span: Span) -> Result<Value> {
        match value {
            Value::List(List::Items { items, depends_on_plan: true, .. }) => {
                let items = items.iter().map(|item| self.on_plan(item.clone(), span));
                Ok(Value::List(List::of(items.collect::<Result<_>>()?)))
            }
            Value::Formula(formula) => match *formula {
                Formula::FinishTimes => Ok(Formula::FinishTimes.into()),
                Formula::Condition(condition) => {
                    let flag = self.flag(condition, span)?;
                    Ok(Value::Truth(self.number_on_plan(&Formula::Linear(flag), span)? == Number::ONE))
                }
                Formula::Sorted { is_max, parts } => {
                    let amounts = parts.into_iter().map(|part| self.number_on_plan(&Formula::Linear(part), span));
                    let mut amounts = amounts.collect::<Result<Vec<Number>>>()?;
                    amounts.sort_by_key(|&amount| if is_max { amount.negated() } else { amount });
                    Ok(Value::List(List::of(amounts.into_iter().map(Value::Number).collect())))
                }
                formula => self.number_on_plan(&formula, span).map(Value::Number),
            },
            value => Ok(value),
        }
    }

    fn number_on_plan(&mut self, formula: &Formula, span: Span) -> Result<Number> {
        let Some(Queried { values: Some(values), .. }) = &mut self.queried else {
            self.queried = Some(Queried { values: None, lacks_plan: true });
            return Ok(Number::ZERO);
        };
        for helper in values.len() - self.model.option_count()..self.model.helpers.ranges.len() {
            values.push(self.model.helper_value(helper, values));
        }
        value_on(formula, &self.model, values).ok_or_else(|| self.error(span, "this has no value on the current plan"))
    }
}

fn value_on(formula: &Formula, model: &Model, values: &[i64]) -> Option<Number> {
    let amount = |term: &Linear| {
        model.magnitude(term)?;
        let finish = if term.finish == 0 { 0 } else { model.queues.finish_sum(values) };
        Number::fraction(term.numerator_on(values, finish), term.denominator)
    };
    match formula {
        Formula::Linear(term) => amount(term),
        Formula::Ratio(above, below) => amount(above)?.over(amount(below)?),
        Formula::Extreme { is_max, parts, offset } => {
            let all = parts.iter().map(amount).collect::<Option<Vec<_>>>()?.into_iter();
            if *is_max { all.max() } else { all.min() }?.plus(amount(offset)?)
        }
        Formula::Rounded(inner, places) => value_on(inner, model, values)?.round(*places),
        Formula::Sorted { .. } | Formula::Condition(_) | Formula::FinishTimes => None,
    }
}
