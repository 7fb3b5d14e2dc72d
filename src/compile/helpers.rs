//! Makes linear what is not: each `max`, comparison and `if` on the plan becomes one helper, shared by its repeats.

use num_integer::Integer;

use super::Compiler;
use super::condition::Condition;
use super::formula::Formula;
use crate::base::{Result, Span};
use crate::model::{Definition, LARGEST_HELPER, Linear, MAX_MAGNITUDE, Number, helper_end};

/// A helper's rows add up a few of its terms.
const LARGEST_TERM: i128 = MAX_MAGNITUDE >> 3;

impl Compiler<'_> {
    pub(super) fn linear(&mut self, formula: Formula, span: Span) -> Result<Linear> {
        match formula {
            Formula::Linear(linear) => Ok(linear),
            Formula::Extreme { is_max, parts, mut offset } => {
                let sign = Number::from(if is_max { 1 } else { -1 });
                let parts = parts.into_iter().map(|part| self.scaled(part, sign, span)).collect::<Result<_>>()?;
                let greatest = self.greatest(parts, span)?;
                offset.add_scaled(&greatest, sign).ok_or_else(|| self.too_large(span))?;
                Ok(offset)
            }
            other => Err(self.unsupported(&other, span)),
        }
    }

    pub(super) fn greatest(&mut self, parts: Vec<Linear>, span: Span) -> Result<Linear> {
        let (mut terms, unit) = self.in_common_units(parts, span)?;
        let ends: Vec<(i128, i128)> = terms.iter().map(|term| self.ends(term)).collect();
        let (leader, &(floor, _)) = ends.iter().enumerate().max_by_key(|(_, ends)| **ends).expect("there are parts");
        let mut can_lead = ends.iter().enumerate().map(|(at, &(_, most))| at == leader || most > floor);
        terms.retain(|_| can_lead.next() == Some(true));
        let whole = if terms.len() == 1 { terms.remove(0) } else { self.helper(Definition::Greatest(terms), span)? };
        self.scaled(whole, unit, span)
    }

    /// The condition that the term is at least 0.
    pub(super) fn holds(&mut self, term: Linear, span: Span) -> Result<Condition> {
        let mut term = self.in_common_units(vec![term], span)?.0.remove(0);
        let factor = term.coefficients.iter().fold(0, |factor: i128, amount| factor.gcd(amount)).max(1);
        term.coefficients.iter_mut().for_each(|amount| *amount /= factor);
        term.constant = term.constant.div_euclid(factor);
        Ok(match self.ends(&term) {
            (0.., _) => Condition::Fact(true),
            (_, ..0) => Condition::Fact(false),
            _ => Condition::Holds(term),
        })
    }

    /// A term that is 1 where the condition holds, and otherwise 0.
    pub(super) fn flag(&mut self, condition: Condition, span: Span) -> Result<Linear> {
        match condition {
            Condition::Fact(truth) => Ok(Linear::constant(i64::from(truth).into())),
            Condition::Holds(term) => match self.ends(&term) {
                (0.., _) => self.flag(Condition::Fact(true), span),
                (_, ..0) => self.flag(Condition::Fact(false), span),
                (-1, 0) => Ok(term.affine(1, 1)),
                // A comparison and its opposite share one helper.
                _ if term.coefficients[0] < 0 => {
                    Ok(self.helper(Definition::Holds(term.affine(-1, -1)), span)?.affine(-1, 1))
                }
                _ => self.helper(Definition::Holds(term), span),
            },
            Condition::Joined { all, parts } => {
                let surplus = self.surplus(all, parts, span)?;
                let condition = self.holds(surplus, span)?;
                self.flag(condition, span)
            }
        }
    }

    /// How many more of the parts hold than must.
    pub(super) fn surplus(&mut self, all: bool, parts: Vec<Condition>, span: Span) -> Result<Linear> {
        let needed = if all { parts.len() as i64 } else { 1 };
        parts.into_iter().try_fold(Linear::constant((-needed).into()), |sum, part| {
            let flag = self.flag(part, span)?;
            self.sum(sum, &flag, span)
        })
    }

    /// The first amount where the flag is 1, and the second where it is 0.
    pub(super) fn either(&mut self, flag: Linear, then: Linear, otherwise: Linear, span: Span) -> Result<Linear> {
        let (terms, unit) = self.in_common_units(vec![then, otherwise], span)?;
        let [then, otherwise] = terms.try_into().expect("two terms went in");
        let whole = if then.terms().eq(otherwise.terms()) {
            let rise = flag.affine(then.constant - otherwise.constant, 0);
            self.sum(otherwise, &rise, span)?
        } else {
            self.helper(Definition::Either(Box::new([flag, then, otherwise])), span)?
        };
        self.scaled(whole, unit, span)
    }

    /// The parts as whole terms with no common factor, and what one of their units is worth.
    pub(super) fn in_common_units(&mut self, parts: Vec<Linear>, span: Span) -> Result<(Vec<Linear>, Number)> {
        if parts.iter().any(|part| part.finish != 0) {
            return Err(self.misplaced_finish(span));
        }
        let mut terms = self.over_one_denominator(parts, span)?;
        let amounts = terms.iter().flat_map(|term| term.coefficients.iter().chain([&term.constant]));
        let factor = amounts.fold(0, |factor: i128, amount| factor.gcd(amount)).max(1);
        let unit = Number::fraction(factor, terms[0].denominator).ok_or_else(|| self.too_large(span))?;
        for term in &mut terms {
            term.coefficients.iter_mut().chain([&mut term.constant]).for_each(|amount| *amount /= factor);
            term.denominator = 1;
            self.model.magnitude(term).filter(|&size| size < LARGEST_TERM).ok_or_else(|| self.too_large(span))?;
        }
        Ok((terms, unit))
    }

    pub(super) fn ends(&self, term: &Linear) -> (i128, i128) {
        term.ends(&|variable| self.model.range(variable))
    }

    fn helper(&mut self, definition: Definition, span: Span) -> Result<Linear> {
        let (least, most) = definition.ends(&|variable| self.model.range(variable));
        // With `up to infinity` any range is too wide. A plan that comes near its end is refused when it is found.
        if least.abs().max(most.abs()) > LARGEST_HELPER.into() && self.model.quantities.endless.is_empty() {
            let error = self.error(span, "this can pass the limit of 18 digits for a `max`, `min`, `abs` or `if`");
            return Err(error.hint("measure in larger units, or round the amounts to fewer places"));
        }
        let (helper, is_new) = self.model.helpers.definitions.insert_full(definition);
        if is_new {
            self.model.helpers.ranges.push([least, most].map(helper_end).into());
            self.store(40, span)?;
        }
        Ok(Linear::count(vec![(self.model.option_count() + helper) as u32]))
    }
}
