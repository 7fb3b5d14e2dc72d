//! Arithmetic on amounts that depend on the plan. Only shapes that a solver can prove best are allowed.

use super::Compiler;
use super::value::Value;
use crate::base::{Diagnostic, Result, Span};
use crate::model::{Linear, Number};
use crate::syntax::Operator;

#[derive(Clone, Debug)]
pub(super) enum Formula {
    Linear(Linear),
    /// The largest or the least of two or more terms.
    Extreme {
        is_max: bool,
        parts: Vec<Linear>,
    },
    Ratio(Linear, Linear),
    Rounded(Box<Formula>, i32),
    /// The name `finish`, before `sum`, `mean` or `max` has made it an amount.
    FinishTimes,
}

impl Formula {
    fn size(&self) -> usize {
        match self {
            Formula::Linear(linear) => linear.options.len() + 4,
            Formula::Extreme { parts, .. } => parts.iter().map(|part| part.options.len() + 4).sum(),
            Formula::Ratio(above, below) => above.options.len() + below.options.len(),
            Formula::Rounded(inner, _) => inner.size(),
            Formula::FinishTimes => 0,
        }
    }

    pub fn extreme(is_max: bool, mut parts: Vec<Linear>) -> Formula {
        if parts.len() == 1 { Formula::Linear(parts.remove(0)) } else { Formula::Extreme { is_max, parts } }
    }

    fn as_constant(&self) -> Option<Number> {
        if let Formula::Linear(linear) = self { linear.as_constant() } else { None }
    }
}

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
        self.spend(second.size() + if is_sum && matches!(first, Formula::Linear(_)) { 0 } else { first.size() }, span)?;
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
                .hint("multiply for each option: `sum(price * amount of item)`; for \"both are taken\", add an option that `needs` both")),
            (Operator::Divide, _, Some(divisor)) if divisor_is_data => match Number::ONE.over(divisor) {
                Some(factor) => self.scale(first, factor, span),
                None => Err(self.error(right.1, "this divides by zero").hint("guard it: `if b == 0 then 0 else a / b`")),
            },
            (Operator::Divide, ..) => match (first, second) {
                (Formula::Linear(above), Formula::Linear(below)) => Ok(Formula::Ratio(above, below)),
                (Formula::Linear(_), other) | (other, _) => Err(self.unsupported(&other, span)),
            },
            (Operator::Modulo, ..) => Err(self
                .error(span, "`mod` works only on data")
                .hint("for a multiple of 5, declare `option batches up to N` and require `… == 5 * batches`")),
        }
    }

    pub(super) fn scale(&self, formula: Formula, factor: Number, span: Span) -> Result<Formula> {
        let scaled = |linear: Linear| linear.scaled(factor).ok_or_else(|| self.too_large(span));
        Ok(match formula {
            Formula::Linear(linear) => Formula::Linear(scaled(linear)?),
            Formula::Extreme { is_max, parts } => Formula::Extreme {
                is_max: is_max != (factor < Number::ZERO),
                parts: parts.into_iter().map(scaled).collect::<Result<_>>()?,
            },
            Formula::Ratio(above, below) => Formula::Ratio(scaled(above)?, below),
            other => return Err(self.unsupported(&other, span)),
        })
    }

    pub(super) fn add(&mut self, first: Formula, second: Formula, span: Span) -> Result<Formula> {
        let sum = |mut linear: Linear, other: &Linear| linear.add_scaled(other, Number::ONE).map(|()| linear);
        let result = match (first, second) {
            (Formula::Linear(linear), Formula::Linear(other)) => {
                if linear.options.len() > self.inputs.limits.terms {
                    return Err(self.exceeded("terms, attributes and list items", self.inputs.limits.terms, span));
                }
                sum(linear, &other).map(Formula::Linear)
            }
            (Formula::Extreme { is_max, parts }, Formula::Linear(other))
            | (Formula::Linear(other), Formula::Extreme { is_max, parts }) => {
                self.store(parts.len().saturating_mul(other.options.len()), span)?;
                parts
                    .into_iter()
                    .map(|part| sum(part, &other))
                    .collect::<Option<_>>()
                    .map(|parts| Formula::Extreme { is_max, parts })
            }
            // max(a, b) + max(c, d) is the largest of the four sums. This is what `max(…) - min(…)` becomes.
            (Formula::Extreme { is_max, parts }, Formula::Extreme { is_max: same, parts: others })
                if is_max == same =>
            {
                let size = |parts: &[Linear]| parts.iter().map(|part| part.options.len() + 8).sum::<usize>();
                self.store(
                    size(&parts).saturating_mul(others.len()).saturating_add(size(&others).saturating_mul(parts.len())),
                    span,
                )?;
                let sums = parts.iter().flat_map(|part| others.iter().map(|other| sum(part.clone(), other)));
                sums.collect::<Option<_>>().map(|parts| Formula::Extreme { is_max, parts })
            }
            (Formula::Ratio(mut above, below), Formula::Linear(other))
            | (Formula::Linear(other), Formula::Ratio(mut above, below))
                if other.as_constant().is_some() =>
            {
                other
                    .as_constant()
                    .and_then(|shift| above.add_scaled(&below, shift))
                    .map(|()| Formula::Ratio(above, below))
            }
            (Formula::Linear(_), other) | (other, _) => return Err(self.unsupported(&other, span)),
        };
        result.ok_or_else(|| self.too_large(span))
    }

    pub(super) fn unsupported(&self, formula: &Formula, span: Span) -> Diagnostic {
        let (message, hint) = match formula {
            Formula::Ratio(..) => (
                "a ratio of two amounts that depend on the plan must be a whole objective",
                "in a rule, multiply through: `sales >= 2 * cost`; to weigh it against another aim, rank them with `then`",
            ),
            Formula::Rounded(..) => (
                "`round` of an amount that depends on the plan must be a whole objective",
                "put `round(…, places)` around everything, or leave it out",
            ),
            Formula::FinishTimes => {
                ("`finish` is a list of times", "write `sum(finish)`, `mean(finish)` or `max(finish)`")
            }
            _ => (
                "`max` and `min` of amounts that depend on the plan cannot be combined like this",
                "`minimize max(…)`, `maximize min(…)`, `require max(…) <= …` and `require min(…) >= …` all work",
            ),
        };
        self.error(span, message).hint(hint)
    }

    /// Makes a term ready for the model: tidy, and small enough for every plan's sum to fit.
    pub(super) fn settled(&mut self, mut linear: Linear, span: Span) -> Result<Linear> {
        self.store(linear.options.len(), span)?;
        let fits =
            linear.tidy().and_then(|()| linear.magnitude(&self.model.most_taken, self.model.queues.longest_finish));
        fits.map(|_| linear).ok_or_else(|| self.too_large(span))
    }
}
