//! `needs` and `excludes`.

use std::borrow::Cow;

use super::Compiler;
use super::condition::Condition;
use super::evaluate::Context;
use crate::base::Result;
use crate::model::Logic;
use crate::syntax::{Requirement, Selection, Statement};

impl<'a> Compiler<'a> {
    pub(super) fn needs(
        &mut self,
        statement: &'a Statement,
        options: &'a Selection,
        needed: &'a Requirement,
    ) -> Result<()> {
        let (only, selected);
        let options = match &options.parts[..] {
            [part] if options.filter.is_none() && self.names_one_option(part) => {
                only = [self.option(part, Context::Data)?];
                &only[..]
            }
            _ => {
                selected = self.select(options)?;
                &selected[..]
            }
        };
        let mut condition = std::mem::take(&mut self.logic);
        condition.clear();
        self.requirement(needed, &mut condition)?;
        self.imply(statement, options, |_| Cow::Borrowed(&condition))?;
        self.logic = condition;
        Ok(())
    }

    pub(super) fn excludes(
        &mut self,
        statement: &'a Statement,
        options: &'a Selection,
        others: &'a Selection,
    ) -> Result<()> {
        let (options, others) = (self.select(options)?, self.select(others)?);
        self.imply(statement, &options, |option| {
            let others = others.iter().filter(|&&other| other != option).map(|&other| Logic::NotTaken(other));
            std::iter::once(Logic::All(others.clone().count() as u32)).chain(others).collect()
        })
    }

    fn requirement(&mut self, requirement: &'a Requirement, condition: &mut Vec<Logic>) -> Result<()> {
        let node = |all: bool, parts: usize| if all { Logic::All(parts as u32) } else { Logic::Any(parts as u32) };
        match requirement {
            Requirement::Option(reference) => condition.push(Logic::Taken(self.option(reference, Context::Data)?)),
            Requirement::Quantified { all, selection } => {
                let options = self.select(selection)?;
                condition.push(node(*all, options.len()));
                condition.extend(options.into_iter().map(Logic::Taken));
            }
            Requirement::Joined { all, parts } => {
                condition.push(node(*all, parts.len()));
                return parts.iter().try_for_each(|part| self.requirement(part, condition));
            }
        }
        Ok(())
    }

    /// One rule: each of the options is taken only where its condition holds.
    fn imply<'c>(
        &mut self,
        statement: &'a Statement,
        options: &[u32],
        condition: impl Fn(u32) -> Cow<'c, [Logic]>,
    ) -> Result<()> {
        if statement.bend.is_some() {
            let mut cases = Vec::new();
            for &option in options {
                let condition = condition(option);
                self.store(8 * condition.len(), statement.span)?;
                cases.push(Condition::joined(
                    false,
                    [Condition::taken(option).negated(), as_condition(&mut &condition[..])],
                ));
            }
            let condition = Condition::joined(true, cases);
            return self
                .rule(statement, |compiler, keeping| compiler.require_condition(condition, keeping, statement.span))
                .map(drop);
        }
        let rule = self.new_rule(statement)?;
        for &option in options {
            let condition = condition(option);
            self.store(condition.len(), statement.span)?;
            self.model.rules.implications.push(option, rule, condition.iter().map(|&logic| logic.into()));
        }
        Ok(())
    }
}

/// The condition that starts the slice, which it moves past.
fn as_condition(logic: &mut &[Logic]) -> Condition {
    let node = logic[0];
    *logic = &logic[1..];
    match node {
        Logic::Taken(option) => Condition::taken(option),
        Logic::NotTaken(option) => Condition::taken(option).negated(),
        Logic::All(parts) | Logic::Any(parts) => {
            let parts: Vec<Condition> = (0..parts).map(|_| as_condition(logic)).collect();
            Condition::joined(matches!(node, Logic::All(_)), parts)
        }
    }
}
