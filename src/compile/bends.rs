//! Rules that may bend. Each unit of a miss adds to some attributes, so their totals need every miss that adds to them.
//!
//! These rules are therefore stated before all others, in rounds: one that reads a total which is still being added to
//! waits for the next round.

use rustc_hash::{FxHashMap, FxHashSet};

use super::evaluate::Context;
use super::rules::Keeping;
use super::{Compiler, Pass};
use crate::base::{Diagnostic, Result, Span, did_you_mean};
use crate::model::{Atom, Bend, Linear, Number};
use crate::syntax::{Attributes, Statement};

/// An attribute after `per`, and its value.
type GroupValue = (u32, Atom);

/// A bend, and what each unit of its miss adds.
type Addition = (usize, Number);

#[derive(Default)]
pub(super) struct Bends {
    /// By where they start: the statements that are to run in this round, and those that must wait.
    due: FxHashSet<u32>,
    waiting: FxHashMap<u32, Diagnostic>,
    /// The folded names of the attributes that those add to.
    unsettled: FxHashSet<Atom>,
    has_read_unsettled: bool,
    /// For each attribute, the bends that add to it and how much: all of them, and those with each value of a `per`.
    adding: FxHashMap<(u32, Option<GroupValue>), Vec<Addition>>,
    /// Each bend's group.
    groups: Vec<Vec<GroupValue>>,
    /// The attributes whose misses some total has taken in.
    counted: FxHashSet<u32>,
    /// Where each statement's attributes are written, and which they are.
    written: FxHashMap<u32, (Span, Vec<u32>)>,
}

impl<'a> Compiler<'a> {
    pub(super) fn state_bendable_rules(&mut self) -> Result<()> {
        let mut due = Vec::new();
        self.ast.statements.iter().for_each(|top| {
            top.walk(&mut |inner| due.extend(inner.bend.as_ref().map(|adds| (inner.span.start, adds))))
        });
        self.pass = Pass::Bends;
        while let Some(&(first, _)) = due.first() {
            self.bends.due = due.iter().map(|&(start, _)| start).collect();
            let added = due.iter().flat_map(|(_, adds)| *adds);
            self.bends.unsettled = added.map(|(attribute, _)| self.atoms[attribute.name.word].folded).collect();
            self.run_scenario()?;
            let mut waiting = std::mem::take(&mut self.bends.waiting);
            if waiting.len() == due.len() {
                return Err(waiting.remove(&first).expect("all of them wait"));
            }
            due.retain(|(start, _)| waiting.contains_key(start));
        }
        self.bends.unsettled.clear();
        Ok(())
    }

    pub(super) fn state_if_due(&mut self, statement: &'a Statement) -> Result<()> {
        let start = statement.span.start;
        if !self.bends.due.contains(&start) || self.bends.waiting.contains_key(&start) {
            return Ok(());
        }
        let result = self.state(statement);
        let can_wait =
            std::mem::take(&mut self.bends.has_read_unsettled) && !self.statement_numbers.contains_key(&start);
        match result {
            Err(error) if can_wait => self.bends.waiting.insert(start, error),
            result => return result,
        };
        Ok(())
    }

    pub(super) fn bendable_rule(
        &mut self,
        statement: &'a Statement,
        attributes: &'a Attributes,
        demand: impl FnOnce(&mut Self, &mut Keeping) -> Result<()>,
    ) -> Result<u32> {
        let mut keeping = Keeping::Bendable(Linear::default());
        demand(self, &mut keeping)?;
        let Keeping::Bendable(miss) = keeping else { unreachable!("a demand only adds to the miss") };
        let mut adds: Vec<(u32, Number)> = Vec::new();
        for (attribute, amount) in attributes {
            let id = self.declare_attribute(attribute)?;
            if adds.iter().any(|&(earlier, _)| earlier == id) {
                return Err(self.repeated_attribute(id, attribute.span));
            }
            adds.push((id, self.number(amount, Context::Data)?));
        }
        let group: Vec<_> = self.group.attributes.iter().copied().zip(self.group.key.iter().copied()).collect();
        let (miss, rule) = (self.settled(miss, statement.span)?, self.new_rule(statement)?);
        for &(attribute, amount) in &adds {
            for place in group.iter().copied().map(Some).chain([None]) {
                self.bends.adding.entry((attribute, place)).or_default().push((self.model.bends.len(), amount));
            }
        }
        let span = attributes.first().map_or(statement.span, |(first, _)| first.span);
        let written = self.bends.written.entry(statement.span.start).or_insert((span, Vec::new()));
        written.1.extend(adds.iter().map(|&(attribute, _)| attribute));
        self.store(20 + 8 * adds.len() * (1 + group.len()), statement.span)?;
        self.bends.groups.push(group);
        self.model.bends.push(Bend { rule, miss, adds });
        Ok(rule)
    }

    /// Adds to an attribute's total what the misses add. In a group, those are the misses of that group's rules.
    pub(super) fn add_misses(&mut self, total: &mut Linear, attribute: u32, span: Span) -> Result<()> {
        if self.bends.unsettled.contains(&self.model.attributes.head(attribute)) {
            self.bends.has_read_unsettled = true;
            let name = self.model.attribute_name(attribute);
            let error = self.error(span, format!("this rule's miss depends on `{name}`, and `{name}` on the miss"));
            return Err(error.hint("let `else { … }` add to another attribute, such as `penalty`"));
        }
        let group = self.group.attributes.iter().copied().zip(self.group.key.iter().copied());
        let Some(adding) = self.bends.adding.get(&(attribute, group.clone().next())) else { return Ok(()) };
        self.bends.counted.insert(attribute);
        for &(bend, amount) in adding {
            if group.clone().all(|value| self.bends.groups[bend].contains(&value)) {
                total.add_scaled(&self.model.bends[bend].miss, amount).ok_or_else(|| self.too_large(span))?;
            }
        }
        self.spend(adding.len(), span)
    }

    pub(super) fn is_added_by_misses(&self, attribute: u32) -> bool {
        self.bends.adding.contains_key(&(attribute, None))
    }

    pub(super) fn warn_of_free_bends(&mut self) {
        let mut written: Vec<_> = std::mem::take(&mut self.bends.written).into_values().collect();
        written.sort_by_key(|(span, _)| span.start);
        for (span, attributes) in written.into_iter().filter(|_| !self.inputs.is_draft) {
            let Some(&first) = attributes.first() else { continue };
            if !attributes.iter().any(|attribute| self.bends.counted.contains(attribute)) {
                let (name, totalled) = (self.model.attribute_name(first), self.model.totalled.iter());
                let hint = did_you_mean(&name, totalled.map(|&other| self.model.attribute_name(other)))
                    .unwrap_or_else(|| format!("add `{name}` to an objective, or limit it"));
                let warning =
                    Diagnostic::warning(format!("nothing uses the total `{name}`, so this rule bends for free"));
                self.warn(|compiler| Some(warning.at(compiler.source.place(span)).hint(hint)));
            }
        }
    }
}
