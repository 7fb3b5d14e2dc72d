//! Arithmetic on amounts that depend on the plan. Only shapes that a solver can prove best are allowed.

use super::Compiler;
use super::formula::Formula;
use super::value::Value;
use crate::base::{Diagnostic, Result, Span};
use crate::model::{Linear, Number};
use crate::syntax::Operator;

impl Compiler<'_> {
    pub(super) fn as_formula(&self, value: Value, span: Span) -> Result<Formula> {
        match value {
            Value::Formula(formula) => Ok(*formula),
            _ => Ok(Formula::Linear(Linear::constant(self.as_number(&value, span)?))),
        }
    }

    pub(super) fn operate_on_plan(
        &mut self,
        left: (Value, Span),
        operator: Operator,
        right: (Value, Span),
    ) -> Result<Formula> {
        let span = left.1.to(right.1);
        let divisor_is_data = !matches!(right.0, Value::Formula(_));
        let (first, second) = (self.as_formula(left.0, left.1)?, self.as_formula(right.0, right.1)?);
        let is_sum = matches!(operator, Operator::Add | Operator::Subtract);
        self.spend(
            second.size() + if is_sum && !matches!(first, Formula::Ratio(..)) { 0 } else { first.size() },
            span,
        )?;
        match (operator, first.as_constant(), second.as_constant()) {
            (Operator::Add, ..) => self.add(first, second, span),
            (Operator::Subtract, ..) => {
                let negated = self.scale(second, (-1).into(), span)?;
                self.add(first, negated, span)
            }
            (Operator::Multiply, _, Some(factor)) => self.scale(first, factor, span),
            (Operator::Multiply, Some(factor), _) => self.scale(second, factor, span),
            (Operator::Multiply, ..) => Err(self
                .error(span, "this multiplies two amounts that both depend on the plan")
                .hint("multiply for each option: `sum(price * amount of item)`; where one is an option, write `if OPTION then AMOUNT else 0`")),
            (Operator::Divide, _, Some(divisor)) if divisor_is_data => match Number::ONE.over(divisor) {
                Some(factor) => self.scale(first, factor, span),
                None => Err(self.divides_by_zero(&Value::Absent, right.1)),
            },
            (Operator::Divide, ..) => Ok(Formula::Ratio(self.linear(first, span)?, self.linear(second, span)?)),
            (Operator::Modulo, ..) => Err(self
                .error(span, "`mod` works only on data")
                .hint("for a multiple of 5, declare `option batches up to N` and require `… == 5 * batches`")),
        }
    }

    pub(super) fn scaled(&self, linear: Linear, factor: Number, span: Span) -> Result<Linear> {
        linear.scaled(factor).ok_or_else(|| self.too_large(span))
    }

    pub(super) fn scale(&self, formula: Formula, factor: Number, span: Span) -> Result<Formula> {
        let scaled = |linear: Linear| self.scaled(linear, factor, span);
        Ok(match formula {
            Formula::Linear(linear) => Formula::Linear(scaled(linear)?),
            Formula::Extreme { is_max, parts, offset } => Formula::Extreme {
                is_max: is_max != (factor < Number::ZERO),
                parts: parts.into_iter().map(scaled).collect::<Result<_>>()?,
                offset: scaled(offset)?,
            },
            Formula::Ratio(above, below) => Formula::Ratio(scaled(above)?, below),
            other => return Err(self.unsupported(&other, span)),
        })
    }

    pub(super) fn sum(&self, mut sum: Linear, addend: &Linear, span: Span) -> Result<Linear> {
        if sum.options.len() > self.inputs.limits.terms {
            return Err(self.exceeded("terms, attributes and list items", self.inputs.limits.terms, span));
        }
        sum.add_scaled(addend, Number::ONE).map(|()| sum).ok_or_else(|| self.too_large(span))
    }

    pub(super) fn add(&mut self, first: Formula, second: Formula, span: Span) -> Result<Formula> {
        match (first, second) {
            (Formula::Ratio(mut above, below), other) | (other, Formula::Ratio(mut above, below))
                if let Some(shift) = other.as_constant() =>
            {
                above.add_scaled(&below, shift).ok_or_else(|| self.too_large(span))?;
                Ok(Formula::Ratio(above, below))
            }
            (Formula::Linear(linear), Formula::Extreme { is_max, parts, offset }) => {
                Ok(Formula::Extreme { is_max, parts, offset: self.sum(linear, &offset, span)? })
            }
            (Formula::Extreme { is_max, parts, offset }, other) => {
                let addend = self.linear(other, span)?;
                Ok(Formula::Extreme { is_max, parts, offset: self.sum(offset, &addend, span)? })
            }
            (first, second) => {
                let (first, second) = (self.linear(first, span)?, self.linear(second, span)?);
                let added = first.options.len();
                if second.options.len() <= 64 * added.max(1) {
                    return self.sum(first, &second, span).map(Formula::Linear);
                }
                // A far longer term is not copied. The terms keep their order, which spares sorting them.
                let mut sum = self.sum(second, &first, span)?;
                sum.options.rotate_right(added);
                sum.coefficients.rotate_right(added);
                Ok(Formula::Linear(sum))
            }
        }
    }

    /// Terms whose largest, or whose least, is the formula. A `max` that cannot be taken apart so gets its helper.
    pub(super) fn parts_of(&mut self, formula: Formula, wants_max: bool, span: Span) -> Result<Vec<Linear>> {
        let room = 4 * formula.size();
        match formula {
            Formula::Extreme { is_max, parts, offset }
                if is_max == wants_max
                    && parts.len().saturating_mul(offset.options.len()) <= room
                    && !self.model.has_helpers(&offset) =>
            {
                parts.into_iter().map(|part| self.sum(part, &offset, span)).collect()
            }
            other => Ok(vec![self.linear(other, span)?]),
        }
    }

    pub(super) fn over_one_denominator(&mut self, parts: Vec<Linear>, span: Span) -> Result<Vec<Linear>> {
        let mut common = Linear::default();
        let shared = parts.iter().try_for_each(|part| common.share_denominator(part.denominator).map(drop));
        let widen = |mut part: Linear| {
            shared.and_then(|()| part.share_denominator(common.denominator)).ok_or_else(|| self.too_large(span))?;
            self.settled(part, span)
        };
        parts.into_iter().map(widen).collect()
    }

    pub(super) fn misplaced_finish(&self, span: Span) -> Diagnostic {
        self.error(span, "`sum(finish)` can only be an objective")
            .hint("limit `max(finish)`, or write `minimize sum(finish) within …`")
    }

    pub(super) fn misused_finish_times(&self, span: Span) -> Diagnostic {
        self.error(span, "`finish` is the list of all finishing times, and cannot be used like this")
            .hint("it can be used in `sum(finish)`, `mean(finish)`, `max(finish)` and `count(finish)`")
    }

    pub(super) fn unsupported(&self, formula: &Formula, span: Span) -> Diagnostic {
        let (message, hint) = match formula {
            Formula::Ratio(..) => (
                "a ratio of two amounts that depend on the plan must be a whole objective",
                "in a rule, multiply through: `sales >= 2 * cost`; to weigh it against another aim, rank them with `then`",
            ),
            Formula::Sorted { .. } => (
                "`leximin` and `leximax` must be a whole objective, and go only one way",
                "write `maximize leximin(LIST)` or `minimize leximax(LIST)`, with no `round` or `within`",
            ),
            Formula::Rounded(..) => (
                "`round` of an amount that depends on the plan must be a whole objective",
                "put `round(…, places)` around everything, or leave it out",
            ),
            Formula::Condition(_) => {
                ("an amount is needed here, but this is a condition", "turn it into one: `if CONDITION then 1 else 0`")
            }
            Formula::FinishTimes => return self.misused_finish_times(span),
            Formula::Linear(_) | Formula::Extreme { .. } => (
                "this depends on the plan, but only data can stand here",
                "use it in `require`, `maximize` or `minimize`",
            ),
        };
        self.error(span, message).hint(hint)
    }

    /// Makes a term ready for the model: tidy, and small enough for every plan's sum to fit.
    pub(super) fn settled(&mut self, mut linear: Linear, span: Span) -> Result<Linear> {
        self.store(linear.options.len(), span)?;
        let fits = linear.tidy().is_some() && (linear.is_plainly_small() || self.model.magnitude(&linear).is_some());
        fits.then_some(linear).ok_or_else(|| self.too_large(span))
    }
}
