//! `resource` and `choose`: limits on a total and on a count.

use super::Compiler;
use super::comparisons::Comparison;
use super::formula::Formula;
use super::value::Value;
use crate::base::{Result, Span};
use crate::model::{Linear, Number, Resource, SET_LIMIT};
use crate::syntax::{Comparator, Expr, Reference, Selection, Statement};

/// The sides of a limit.
#[derive(Default)]
struct Sides {
    low: Option<Number>,
    high: Option<Number>,
    /// Those that depend on the plan.
    moving: Vec<(Comparator, (Value, Span))>,
}

impl<'a> Compiler<'a> {
    pub(super) fn limit(
        &mut self,
        statement: &'a Statement,
        name: &'a Reference,
        limits: &'a [(Comparator, Expr)],
    ) -> Result<()> {
        let attribute = self.declare_attribute(name)?;
        // A setting goes to the limit on the whole if there is one, and otherwise to that on each group.
        let is_settable = statement.per.is_empty() || !self.is_whole_resource(attribute);
        let setting = if is_settable { self.limit_setting(attribute, name.span)? } else { None };
        self.each_group(&statement.per, None, &mut |compiler, _| {
            let mut sides = compiler.sides(limits, false)?;
            if let Some(setting) = setting {
                sides.set(limits, setting);
            }
            let (total, low, high) = (compiler.total(attribute, name)?, sides.low, sides.high);
            let is_in_group = !statement.per.is_empty();
            let own_total =
                is_in_group.then(|| compiler.settled(total.clone(), name.span).map(Box::new)).transpose()?;
            let base =
                Number::fraction(total.constant, total.denominator).ok_or_else(|| compiler.too_large(name.span))?;
            let mut resource = Resource { attribute, low, high, base, rule: None, group_total: own_total };
            if !limits.is_empty() || setting.is_some() || is_in_group {
                let (is_fixed, rule) = (sides.moving.is_empty(), compiler.keep_within(statement, total, sides)?);
                if let Some(setting) = setting {
                    // Reports quote the statement, which still shows the old limit.
                    let (name, value) = (compiler.model.pool.text(SET_LIMIT), compiler.model.pool.number(setting));
                    compiler.bind(name, value);
                }
                resource.rule = Some(rule);
                if !is_fixed {
                    return Ok(());
                }
            }
            compiler.model.resources.push(resource);
            Ok(())
        })
    }

    pub(super) fn choose(
        &mut self,
        statement: &'a Statement,
        limits: &'a [(Comparator, Expr)],
        selection: &'a Selection,
    ) -> Result<()> {
        let options = self.select(selection)?;
        let are_whole =
            !self.model.has_steps() || options.iter().all(|&option| self.model.step(option).denominator() == 1);
        self.rows.reserve(options.len());
        self.each_group(&statement.per, Some(&options), &mut |compiler, members| {
            let (sides, count) =
                (compiler.sides(limits, are_whole)?, compiler.count_of(members.to_vec(), statement.span)?);
            compiler.keep_within(statement, count, sides).map(drop)
        })
    }

    fn sides(&mut self, limits: &'a [(Comparator, Expr)], are_whole: bool) -> Result<Sides> {
        let mut sides = Sides::default();
        for (comparator, limit) in limits {
            let number = match self.data_or_amount(limit)? {
                value @ Value::Formula(_) => {
                    sides.moving.push((*comparator, (value, limit.span)));
                    continue;
                }
                value if are_whole => self.as_whole(&value, limit.span)?.into(),
                value => self.as_number(&value, limit.span)?,
            };
            sides.low = sides.low.or((*comparator != Comparator::AtMost).then_some(number));
            sides.high = sides.high.or((*comparator != Comparator::AtLeast).then_some(number));
        }
        Ok(sides)
    }

    fn keep_within(&mut self, statement: &'a Statement, amount: Linear, sides: Sides) -> Result<u32> {
        self.rule(statement, |compiler, keeping| {
            for (comparator, right) in sides.moving {
                let left = (Formula::Linear(amount.clone()).into(), right.1);
                compiler.require_comparison(Comparison { left, comparator, right }, keeping)?;
            }
            let parts = sides.low.or(sides.high).map(|_| amount).into_iter().collect();
            compiler.demand_between(parts, (sides.low, sides.high), keeping, statement.span)
        })
    }
}

impl Sides {
    /// Of two sides, a setting moves the upper.
    fn set(&mut self, written: &[(Comparator, Expr)], limit: Number) {
        let moved = written.last().map_or(Comparator::AtMost, |&(comparator, _)| comparator);
        self.moving.retain(|&(comparator, _)| comparator != moved);
        self.low = if moved == Comparator::AtMost { self.low } else { Some(limit) };
        self.high = if moved == Comparator::AtLeast { self.high } else { Some(limit) };
    }
}
