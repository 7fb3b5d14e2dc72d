//! Conditions that depend on the plan: comparisons and options, joined by `and`, `or` and `not`, and the `if` on them.

use super::Compiler;
use super::condition::Condition;
use super::evaluate::Context;
use super::formula::Formula;
use super::value::Value;
use crate::base::{Result, Span};
use crate::model::{Linear, Number};
use crate::syntax::{Comparator, Expr, ExprKind, Operator, Reference};

impl<'a> Compiler<'a> {
    /// What can be read as data is, so a constant here may share its name with an attribute.
    pub(super) fn condition(&mut self, expression: &'a Expr) -> Result<Condition> {
        match self.if_data(|compiler| compiler.truth(expression, Context::Data))? {
            Some(truth) => Ok(Condition::Fact(truth)),
            None => self.plan_condition(expression),
        }
    }

    pub(super) fn plan_condition(&mut self, expression: &'a Expr) -> Result<Condition> {
        match &expression.kind {
            // Of a family or a slice, `not` can only mean that none is taken.
            ExprKind::Not(inner) if let Some(reference) = self.named_options(inner) => {
                let options = self.select_parts(std::iter::once(reference), None)?;
                Ok(Condition::joined(false, options.into_iter().map(Condition::taken)).negated())
            }
            ExprKind::Not(inner) => Ok(self.plan_condition(inner)?.negated()),
            ExprKind::And(parts) | ExprKind::Or(parts) => {
                let (all, mut conditions) = (matches!(expression.kind, ExprKind::And(_)), Vec::new());
                for part in parts {
                    match self.plan_condition(part)? {
                        Condition::Fact(truth) if truth != all => return Ok(Condition::Fact(truth)),
                        condition => conditions.push(condition),
                    }
                }
                Ok(Condition::joined(all, conditions))
            }
            ExprKind::Compare(first, rest) => {
                let mut conditions = Vec::new();
                self.each_comparison(first, rest, &mut |compiler, comparison| {
                    conditions.push(compiler.comparison(comparison)?);
                    Ok(())
                })?;
                Ok(Condition::joined(true, conditions))
            }
            ExprKind::Quantified { all, selection } => {
                Ok(Condition::joined(*all, self.select(selection)?.into_iter().map(Condition::taken)))
            }
            _ if let Some(reference) = self.named_options(expression) => {
                self.option(reference, Context::Data).map(Condition::taken)
            }
            _ => {
                let value = self.evaluate(expression, Context::Plan)?;
                self.as_condition(value, expression.span)
            }
        }
    }

    pub(super) fn named_options(&self, expression: &'a Expr) -> Option<&'a Reference> {
        match &expression.kind {
            ExprKind::Reference(name) if self.families.contains_key(&self.atoms[name.name.word].name) => Some(name),
            _ => None,
        }
    }

    pub(super) fn as_condition(&self, value: Value, span: Span) -> Result<Condition> {
        let Value::Formula(formula) = value else { return self.as_truth(&value, span).map(Condition::Fact) };
        match *formula {
            Formula::Condition(condition) => Ok(condition),
            Formula::Linear(term)
                if let [option] = term.options[..]
                    && (option as usize) < self.model.option_count()
                    && term.constant == 0
                    && term.coefficients[0] > 0 =>
            {
                Ok(Condition::taken(option))
            }
            _ => Err(self
                .error(span, "a comparison or an option is needed here, but this is an amount")
                .hint(format!("compare it with something: `{} >= 1`", self.source.slice(span)))),
        }
    }

    /// Shows `visit` each link of a chain such as `a <= b < c`, and both ends of `a in LOW..HIGH`.
    pub(super) fn each_comparison(
        &mut self,
        first: &'a Expr,
        rest: &'a [(Comparator, Expr)],
        visit: &mut dyn FnMut(&mut Self, Comparison) -> Result<()>,
    ) -> Result<()> {
        let mut left = (self.evaluate(first, Context::Plan)?, first.span);
        for (position, &(comparator, ref operand)) in rest.iter().enumerate() {
            if let (Comparator::In | Comparator::NotIn, ExprKind::Range(low, high)) = (comparator, &operand.kind) {
                let mut side = |comparator, end: &'a Expr| -> Result<Comparison> {
                    Ok(Comparison {
                        left: left.clone(),
                        comparator,
                        right: (self.evaluate(end, Context::Plan)?, end.span),
                    })
                };
                let [low, high] = [side(Comparator::AtLeast, low)?, side(Comparator::AtMost, high)?];
                if comparator == Comparator::In {
                    visit(self, low).and_then(|()| visit(self, high))?;
                    continue;
                }
                let inside = Condition::joined(true, [self.comparison(low)?, self.comparison(high)?]);
                let (left, right) = ((inside.into(), left.1), (Value::Truth(false), operand.span));
                visit(self, Comparison { left, comparator: Comparator::Equal, right })?;
                continue;
            }
            let right = (self.evaluate(operand, Context::Plan)?, operand.span);
            let next = if position + 1 < rest.len() { right.clone() } else { (Value::Absent, right.1) };
            visit(self, Comparison { left: std::mem::replace(&mut left, next), comparator, right })?;
        }
        Ok(())
    }

    pub(super) fn comparison(&mut self, comparison: Comparison) -> Result<Condition> {
        let (span, is_data, is_on_truths) = (comparison.span(), comparison.is_data(), comparison.is_on_truths());
        let Comparison { left, comparator, right } = comparison;
        if is_data {
            return self.compare(&left, comparator, &right).map(Condition::Fact);
        }
        let positive = match comparator {
            Comparator::In | Comparator::NotIn => {
                let (items, mut matches) = (self.as_list(right.0, right.1)?, Vec::new());
                self.each_stored(&items, right.1, &mut |compiler, item| {
                    let (left, right) = (left.clone(), (item, right.1));
                    matches.push(compiler.comparison(Comparison { left, comparator: Comparator::Equal, right })?);
                    Ok(())
                })?;
                Condition::joined(false, matches)
            }
            Comparator::Equal | Comparator::Unequal if is_on_truths => {
                let (first, second) = (self.as_condition(left.0, left.1)?, self.as_condition(right.0, right.1)?);
                let (first, second) = (self.flag(first, span)?, self.flag(second, span)?);
                let difference = self.sum(first, &second.affine(-1, 0), span)?;
                self.is_zero(difference, span)?
            }
            Comparator::Equal | Comparator::Unequal => {
                let difference = self.operate_on_plan(left, Operator::Subtract, right)?;
                let difference = self.linear(difference, span)?;
                self.is_zero(difference, span)?
            }
            Comparator::AtLeast | Comparator::Less => self.is_at_least(left, right, span)?,
            Comparator::AtMost | Comparator::Greater => self.is_at_least(right, left, span)?,
        };
        let is_negated =
            matches!(comparator, Comparator::NotIn | Comparator::Unequal | Comparator::Less | Comparator::Greater);
        Ok(if is_negated { positive.negated() } else { positive })
    }

    fn is_at_least(&mut self, amount: (Value, Span), floor: (Value, Span), span: Span) -> Result<Condition> {
        let (amount, floor) = ((amount.0, span), (floor.0, span));
        let surplus = self.operate_on_plan(amount, Operator::Subtract, floor)?;
        let surplus = self.linear(surplus, span)?;
        self.holds(surplus, span)
    }

    fn is_zero(&mut self, term: Linear, span: Span) -> Result<Condition> {
        let negated = self.scaled(term.clone(), Number::from(-1), span)?;
        Ok(Condition::joined(true, [self.holds(term, span)?, self.holds(negated, span)?]))
    }

    /// `if … then … else …` in a rule or an objective.
    pub(super) fn choice_on_plan(&mut self, branches: &'a [(Expr, Expr)], otherwise: &'a Expr) -> Result<Value> {
        let (mut open, mut last) = (Vec::new(), otherwise);
        for (condition, value) in branches {
            match self.condition(condition)? {
                Condition::Fact(false) => {}
                Condition::Fact(true) => {
                    last = value;
                    break;
                }
                doubtful => open.push((self.flag(doubtful, condition.span)?, value)),
            }
        }
        let mut result = self.evaluate(last, Context::Plan)?;
        for (flag, expression) in open.into_iter().rev() {
            let (value, span) = (self.evaluate(expression, Context::Plan)?, expression.span);
            let is_on_truths = value.is_truth() || result.is_truth();
            let mut amount = |value: Value, span: Span| match is_on_truths {
                true => self.as_condition(value, span).and_then(|condition| self.flag(condition, span)),
                false => self.as_formula(value, span).and_then(|formula| self.linear(formula, span)),
            };
            let (then, otherwise) = (amount(value, span)?, amount(result, last.span)?);
            let either = self.either(flag, then, otherwise, span)?;
            result = match is_on_truths {
                true => self.holds(either.affine(1, -either.denominator), span)?.into(),
                false => Formula::Linear(either).into(),
            };
        }
        Ok(result)
    }
}

pub(super) struct Comparison {
    pub left: (Value, Span),
    pub comparator: Comparator,
    pub right: (Value, Span),
}

impl Comparison {
    pub fn span(&self) -> Span {
        self.left.1.to(self.right.1)
    }

    pub fn is_data(&self) -> bool {
        !self.left.0.depends_on_plan() && !self.right.0.depends_on_plan()
    }

    pub fn is_on_truths(&self) -> bool {
        self.left.0.is_truth() || self.right.0.is_truth()
    }
}
