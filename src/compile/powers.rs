//! `^` and `sqrt`. A result that is not exact goes on as an interval, which only `round` makes a number again.

use std::rc::Rc;

use num_integer::Roots;

use super::Compiler;
use super::value::Value;
use crate::base::{Diagnostic, Result, Span};
use crate::model::{Interval, Number};
use crate::syntax::Operator;

const HIGHEST_ROOT: i128 = 1_000;

impl Compiler<'_> {
    pub(super) fn power(&mut self, (base, span): (Value, Span), exponent: Number) -> Result<Value> {
        let (power, degree) = (exponent.numerator(), exponent.denominator());
        if degree > HIGHEST_ROOT {
            let error = self.error(span, format!("an exponent's denominator may be at most {HIGHEST_ROOT}"));
            return Err(error.hint("round the exponent to three places"));
        }
        let exact = (!matches!(base, Value::Inexact(_))).then(|| self.as_number(&base, span)).transpose()?;
        if exact == Some(Number::ZERO) && power < 0 {
            return Err(self.divides_by_zero(&base, span));
        }
        if let Some(result) = exact.and_then(|base| exact_power(base, power, degree as u32)) {
            return self.spend(8, span).map(|()| Value::Number(result));
        }
        let interval = self.interval(&base, span)?;
        if degree > 1 && interval.may_be_negative() {
            return Err(self
                .misuse(&base, "this takes a root of a number below 0".into(), span)
                .hint("put it in `abs(…)`"));
        }
        self.spend(20 * degree.pow(2) as usize, span)?;
        let result = if degree > 1 { interval.root(degree as u32) } else { interval };
        self.inexact(if power == 1 { Some(result) } else { result.power(power) }, span)
    }

    fn interval(&self, value: &Value, span: Span) -> Result<Interval> {
        if let Value::Inexact(interval) = value {
            Ok((**interval).clone())
        } else {
            self.as_number(value, span).map(Interval::from)
        }
    }

    fn inexact(&self, interval: Option<Interval>, span: Span) -> Result<Value> {
        interval.map(|interval| Value::Inexact(Rc::new(interval))).ok_or_else(|| self.too_large(span))
    }

    pub(super) fn operate_inexactly(
        &mut self,
        left: &(Value, Span),
        operator: Operator,
        right: &(Value, Span),
    ) -> Result<Value> {
        let (first, second, span) =
            (self.interval(&left.0, left.1)?, self.interval(&right.0, right.1)?, left.1.to(right.1));
        self.spend(20, span)?;
        let result = match operator {
            Operator::Add => Some(first.plus(&second)),
            Operator::Subtract => Some(first.plus(&second.negated())),
            Operator::Multiply => first.times(&second),
            Operator::Divide => Some(first.over(&second).ok_or_else(|| self.divides_by_zero(&right.0, right.1))?),
            Operator::Modulo => return Err(self.not_exact(span)),
        };
        self.inexact(result, span)
    }

    pub(super) fn not_exact(&self, span: Span) -> Diagnostic {
        self.error(span, "this has no exact value of up to 37 digits")
            .hint(format!("say how many places to keep: `round({}, 2)`", self.source.slice(span)))
    }

    pub(super) fn round_inexact(&self, interval: &Interval, places: i32, span: Span) -> Result<Value> {
        interval.round(places).map(Value::Number).ok_or_else(|| {
            self.error(span, "this is too large, or too near a half, to be rounded for certain")
                .hint("round each root or power on its own")
        })
    }
}

fn exact_power(base: Number, power: i128, degree: u32) -> Option<Number> {
    let raise = |part: i128| {
        let root = (part >= 0 || degree == 1)
            .then(|| part.nth_root(degree))
            .filter(|root| root.checked_pow(degree) == Some(part))?;
        // Of a huge exponent, only whether it is odd matters to 1 and -1.
        let times = u32::try_from(power.unsigned_abs()).ok().or((root.abs() <= 1).then_some(2 + (power & 1) as u32))?;
        root.checked_pow(times)
    };
    let (above, below) = (raise(base.numerator())?, raise(base.denominator())?);
    if power < 0 { Number::fraction(below, above) } else { Number::fraction(above, below) }
}
