//! A `let` that depends on the plan. It is worked out where it is used, so that a `per` narrows it too.

use super::evaluate::{Context, not_data};
use super::formula::Formula;
use super::value::{List, Value};
use super::{Compiler, Pass};
use crate::base::{MAX_NESTING, Result, Span};
use crate::model::{NamedAmount, Score};
use crate::syntax::{Expr, Name};

/// It guards the stack.
const MOST_NESTED: usize = MAX_NESTING / 2;

struct Named<'a> {
    name: Name,
    expression: &'a Expr,
    /// How many definitions came before it. It sees no later ones.
    scope_depth: usize,
    whole: Option<Value>,
    /// Its value on the latest visit to a group.
    in_group: Option<(usize, Value)>,
}

#[derive(Default)]
pub(super) struct NamedAmounts<'a> {
    all: Vec<Named<'a>>,
    /// How many are being worked out, each inside the last.
    nested: usize,
}

impl<'a> Compiler<'a> {
    /// What can be read as data is, so a constant here may share its name with an attribute.
    pub(super) fn data_or_amount(&mut self, expression: &'a Expr) -> Result<Value> {
        let data = self.if_data(|compiler| compiler.evaluate(expression, Context::Data))?;
        data.map_or_else(|| self.evaluate(expression, Context::Plan), Ok)
    }

    pub(super) fn name_amount(&mut self, name: Name, expression: &'a Expr, is_top_level: bool) -> Result<Value> {
        self.store(16, name.span)?;
        self.named.all.push(Named { name, expression, scope_depth: self.scope.depth(), whole: None, in_group: None });
        let number = self.named.all.len() - 1;
        if is_top_level && self.pass == Pass::Rules {
            // This keeps a long chain of names shallow. It may fail, since a group's value is known only in a `per`.
            drop(self.named_amount(number, name.span));
        }
        Ok(Value::Named(number))
    }

    pub(super) fn named_amount(&mut self, number: usize, span: Span) -> Result<Value> {
        if self.is_trying_data {
            return Err(not_data());
        }
        let (named, visit) = (&self.named.all[number], self.group.visit);
        let in_group = || named.in_group.as_ref().filter(|(then, _)| *then == visit).map(|(_, value)| value);
        if let Some(known) = if visit == 0 { named.whole.clone() } else { in_group().cloned() } {
            return self
                .spend(if let Value::Formula(formula) = &known { formula.size() } else { 0 }, span)
                .map(|()| known);
        }
        if self.named.nested == MOST_NESTED {
            let error =
                self.error(span, format!("this passes the limit of {MOST_NESTED} named amounts inside each other"));
            return Err(error.hint("write the chain as one `sum(… for …)`"));
        }
        // While options are being declared there is no plan, and reading it as data says what is wrong.
        let context = if self.pass == Pass::Declarations { Context::Data } else { Context::Plan };
        let (expression, hidden) = (named.expression, self.scope.hide_from(named.scope_depth));
        self.named.nested += 1;
        let value = self.evaluate(expression, context);
        self.named.nested -= 1;
        self.scope.hide(hidden);
        let mut value = value?;
        // Otherwise `let b = a + a` would double the terms.
        if let Value::Formula(formula) = &mut value
            && let Formula::Linear(term) | Formula::Extreme { offset: term, .. } = &mut **formula
        {
            term.tidy().ok_or_else(|| self.too_large(span))?;
        }
        self.store(size(&value), span)?;
        let named = &mut self.named.all[number];
        if visit == 0 {
            named.whole = Some(value.clone())
        } else {
            named.in_group = Some((visit, value.clone()))
        }
        Ok(value)
    }

    /// Keeps the top-level amounts in the model, for reports, and raises the mistake in any that has no use.
    pub(super) fn publish_amounts(&mut self) -> Result<()> {
        for word in self.scope.words().collect::<Vec<_>>() {
            let Some(&Value::Named(number)) = self.scope.get(word).map(|variable| &variable.value) else { continue };
            let (name, span) = (self.word(word).to_owned(), self.named.all[number].name.span);
            self.model.amount_names.push(name.clone());
            let formula = match self.named_amount(number, span) {
                Ok(Value::Formula(formula)) => *formula,
                Err(error)
                    if self.named.all[number].in_group.is_none()
                        && !(self.inputs.is_draft && error.is_undeclared()) =>
                {
                    return Err(error);
                }
                _ => continue,
            };
            let (formula, places) = formula.unrounded();
            // A condition, say, has no figure to report.
            if let Ok(value) = self.reportable(formula, span) {
                self.model.amounts.push(NamedAmount { name, value, places });
            }
        }
        Ok(())
    }

    pub(super) fn reportable(&mut self, formula: Formula, span: Span) -> Result<Score> {
        match formula {
            Formula::Ratio(above, below) => self.ratio(above, below, span),
            other => self.linear(other, span).and_then(|term| self.settled(term, span)).map(Score::Linear),
        }
    }
}

fn size(value: &Value) -> usize {
    match value {
        Value::Formula(formula) => formula.size(),
        Value::List(List::Items { items, depends_on_plan: true, .. }) => items.len(),
        _ => 0,
    }
}
