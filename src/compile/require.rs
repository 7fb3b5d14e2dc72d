//! `require`.

use num_integer::Integer;

use super::Compiler;
use super::comparisons::Comparison;
use super::condition::Condition;
use super::rules::Keeping;
use super::value::Value;
use crate::base::{Result, Span};
use crate::model::{Linear, NO_AMOUNT, Number};
use crate::syntax::{Comparator, Expr, ExprKind, Operator};

impl<'a> Compiler<'a> {
    pub(super) fn require(&mut self, condition: &'a Expr, keeping: &mut Keeping) -> Result<()> {
        let span = condition.span;
        let condition = match &condition.kind {
            ExprKind::Compare(first, rest) => {
                return self
                    .each_comparison(first, rest, &mut |compiler, link| compiler.require_comparison(link, keeping));
            }
            ExprKind::Not(inner) if self.named_options(inner).is_some() => self.plan_condition(condition)?,
            _ if self.named_options(condition).is_some() => self.plan_condition(condition)?,
            _ => self.condition(condition)?,
        };
        self.require_condition(condition, keeping, span)
    }

    /// A condition that is broken is missed by one.
    pub(super) fn require_condition(&mut self, condition: Condition, keeping: &mut Keeping, span: Span) -> Result<()> {
        match keeping {
            Keeping::Firm(rule) => self.add_condition(condition, *rule, span),
            Keeping::Bendable(miss) => {
                let is_broken = self.flag(condition.negated(), span)?;
                *miss = self.sum(std::mem::take(miss), &is_broken, span)?;
                Ok(())
            }
        }
    }

    fn add_condition(&mut self, condition: Condition, rule: u32, span: Span) -> Result<()> {
        match condition {
            // A condition on data alone makes every plan valid, or none.
            Condition::Fact(holds) => self.add_row(Linear::default(), Some(i64::from(!holds).into()), None, rule, span),
            Condition::Holds(term) if term.coefficients[0] < 0 => {
                self.add_row(term.affine(-1, 0), None, Some(Number::ZERO), rule, span)
            }
            Condition::Holds(term) => self.add_row(term, Some(Number::ZERO), None, rule, span),
            Condition::Joined { all: true, parts } => {
                parts.into_iter().try_for_each(|part| self.add_condition(part, rule, span))
            }
            Condition::Joined { parts, .. } => {
                let surplus = self.surplus(false, parts, span)?;
                self.add_row(surplus, Some(Number::ZERO), None, rule, span)?;
                self.model.rules.row_denominators.last_mut().into_iter().for_each(|last| *last = NO_AMOUNT);
                Ok(())
            }
        }
    }

    pub(super) fn require_comparison(&mut self, comparison: Comparison, keeping: &mut Keeping) -> Result<()> {
        let (span, comparator) = (comparison.span(), comparison.comparator);
        let is_floor = matches!(comparator, Comparator::Greater | Comparator::AtLeast | Comparator::Equal);
        let is_ceiling = matches!(comparator, Comparator::Less | Comparator::AtMost | Comparator::Equal);
        let has_distance = matches!(keeping, Keeping::Bendable(_))
            && [&comparison.left, &comparison.right].iter().all(|(value, span)| self.as_number(value, *span).is_ok());
        if (comparison.is_data() && !has_distance) || comparison.is_on_truths() || !(is_floor || is_ceiling) {
            let condition = self.comparison(comparison)?;
            return self.require_condition(condition, keeping, span);
        }
        if matches!((&comparison.left.0, &comparison.right.0), (Value::Formula(_), Value::Formula(_))) {
            self.warn_of_summed_limit(comparison.right.1)?;
        }
        let difference = self.operate_on_plan(comparison.left, Operator::Subtract, comparison.right)?;
        let parts = if is_floor && is_ceiling {
            vec![self.linear(difference, span)?]
        } else {
            self.parts_of(difference, is_ceiling, span)?
        };
        if parts.iter().any(|part| part.finish != 0) {
            return Err(self.misplaced_finish(span));
        }
        // Sums are whole multiples of one over a denominator, so a strict comparison is one such step inside.
        let mut step = Number::ZERO;
        if matches!(comparator, Comparator::Less | Comparator::Greater) {
            step = self.finest_step(&parts).ok_or_else(|| self.too_large(span))?;
        }
        self.demand_between(parts, (is_floor.then_some(step), is_ceiling.then_some(step.negated())), keeping, span)
    }

    fn finest_step(&self, parts: &[Linear]) -> Option<Number> {
        let mut common = Linear::default();
        for part in parts {
            let factor = part
                .coefficients
                .iter()
                .fold(part.constant.gcd(&part.denominator), |factor, amount| factor.gcd(amount));
            common.share_denominator(part.denominator / factor)?;
        }
        Number::fraction(1, common.denominator)
    }
}
