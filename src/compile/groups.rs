//! `per`: once for each group of options, with totals and selections narrowed to that group.

use std::borrow::Cow;
use std::rc::Rc;

use indexmap::IndexMap;

use super::Compiler;
use super::evaluate::Context;
use super::index::Grouping;
use super::value::{List, Value};
use crate::base::{Diagnostic, Result, Span};
use crate::model::Atom;
use crate::syntax::Grouper;

/// The options that have these values of these attributes. With no attributes, that is all options.
#[derive(Default)]
pub(super) struct Group {
    pub attributes: Vec<u32>,
    pub key: Vec<Atom>,
    /// Each attribute's name, as written.
    pub names: Vec<Atom>,
    /// Tells one visit to a group from the next. It is 0 outside all groups.
    pub visit: usize,
}

type Visit<'v, 'a> = &'v mut dyn FnMut(&mut Compiler<'a>, &[u32]) -> Result<()>;

/// One `per`, part of the way through.
struct Walk<'v, 'a> {
    per: &'a [Grouper],
    grouping: &'v Grouping,
    /// The values that the options have, for each attribute whose values are not listed.
    found: Vec<Vec<Value>>,
    /// How many attributes the groups around this one have.
    outer: usize,
    yields_to_constants: bool,
}

impl<'a> Compiler<'a> {
    /// Shows `visit` the members of each group: of `selected` if given, or else of all options in sight.
    pub(super) fn each_group(
        &mut self,
        per: &'a [Grouper],
        selected: Option<&[u32]>,
        visit: Visit<'_, 'a>,
    ) -> Result<()> {
        let Some(first) = per.first() else { return visit(self, selected.unwrap_or(&[])) };
        let span = first.attribute.span;
        let attributes = per.iter().map(|grouper| self.grouping_attribute(grouper)).collect::<Result<Vec<u32>>>()?;
        let options = match (selected, self.group_members(span)?) {
            (Some(selected), _) => Cow::Borrowed(selected),
            (None, Some(members)) => members.into(),
            (None, None) => self.holders_of(attributes[0]).map(|(option, _)| option).collect(),
        };
        self.spend(options.len(), span)?;
        let grouping = self.grouped(options.iter().copied(), &attributes);
        self.check_groups(&grouping, per, &attributes, options.first().copied())?;

        let (outer, visit_before, scope) = (self.group.key.len(), self.group.visit, self.scope.enter());
        self.group.attributes.extend(&attributes);
        self.group.names.extend(per.iter().map(|grouper| self.atoms[grouper.attribute.name.word].name));
        let is_listed = per.iter().any(|grouper| grouper.values.is_some());
        let found = if is_listed { self.found_values(&grouping, &attributes) } else { Vec::new() };
        // In `for day in … { choose exactly day of … per day }`, the count is the loop's.
        let walk =
            Walk { per, grouping: &grouping, found, outer, yields_to_constants: selected.is_some() && !is_listed };
        let result = if is_listed { self.visit_listed(&walk, visit) } else { self.visit_found(&walk, visit) };
        self.scope.leave(scope);
        self.group.attributes.truncate(outer);
        self.group.names.truncate(outer);
        self.group.key.truncate(outer);
        self.group.visit = visit_before;
        result
    }

    fn visit_found(&mut self, walk: &Walk<'_, 'a>, visit: Visit<'_, 'a>) -> Result<()> {
        for (group, members) in (0..).zip(walk.grouping.groups.iter()) {
            let scope = self.scope.enter();
            self.group.key.truncate(walk.outer);
            self.group.key.extend(walk.grouping.keys.get(group));
            for level in 0..walk.per.len() {
                let value = self.attribute_value(members[0], self.group.attributes[walk.outer + level]);
                self.name_group(walk, level, value.unwrap_or(Value::Absent));
            }
            let result = self.visit_group(members, walk.per[0].attribute.span, visit);
            self.scope.leave(scope);
            result?;
        }
        Ok(())
    }

    /// Goes through the values of the next attribute, and through all combinations of the later ones.
    fn visit_listed(&mut self, walk: &Walk<'_, 'a>, visit: Visit<'_, 'a>) -> Result<()> {
        let level = self.group.key.len() - walk.outer;
        let Some(grouper) = walk.per.get(level) else {
            let members = walk.grouping.members(&self.group.key[walk.outer..]);
            let span = walk.per[0].attribute.span;
            if members.is_empty() {
                self.warn_of_missed_group(walk.grouping, walk.outer, span);
            }
            return self.visit_group(members, span, visit);
        };
        let (span, mut values) =
            (grouper.values.as_ref().map_or(grouper.attribute.span, |list| list.span), IndexMap::new());
        let list_key =
            match grouper.values.as_ref().and_then(|list| self.scope.get(list.bare_name()?)).map(|list| &list.value) {
                Some(&Value::List(List::Table(_, key))) => key,
                _ => None,
            };
        let mut add = |compiler: &mut Self, value: Value| {
            let value = compiler.key_of_row(list_key, value);
            values.entry(compiler.as_key(&value, span)?).or_insert(value);
            Ok(())
        };
        match &grouper.values {
            Some(list) => {
                // The list is worked out among the groups around this one.
                let inner = self.group.attributes.split_off(self.group.key.len());
                let listed = self.each_item(list, Context::Data, &mut add);
                self.group.attributes.extend(inner);
                listed?
            }
            None => walk.found[level].iter().try_for_each(|value| add(self, value.clone()))?,
        }
        for (key, value) in values {
            let scope = self.scope.enter();
            self.group.key.push(key);
            self.name_group(walk, level, value);
            let result = self.visit_listed(walk, visit);
            self.group.key.truncate(walk.outer + level);
            self.scope.leave(scope);
            result?;
        }
        Ok(())
    }

    fn visit_group(&mut self, members: &[u32], span: Span, visit: Visit<'_, 'a>) -> Result<()> {
        self.spend(4, span)?;
        self.group.visit = self.steps;
        visit(self, members)
    }

    fn name_group(&mut self, walk: &Walk, level: usize, value: Value) {
        let (attribute, name) = (&walk.per[level].attribute, walk.per[level].attribute.name);
        let is_constant = matches!(
            self.scope.get(name.word).map(|variable| &variable.value),
            Some(Value::Number(_) | Value::Atom(..))
        );
        if attribute.keys.is_empty() && !(walk.yields_to_constants && is_constant) {
            self.scope.define_group_value(name, value);
        }
    }

    fn found_values(&self, grouping: &Grouping, attributes: &[u32]) -> Vec<Vec<Value>> {
        let values = |(level, &attribute): (usize, &u32)| {
            let mut seen = rustc_hash::FxHashSet::default();
            let firsts =
                (0..).zip(grouping.groups.iter()).filter(|(group, _)| seen.insert(grouping.keys.get(*group)[level]));
            firsts.filter_map(|(_, members)| self.attribute_value(members[0], attribute)).collect()
        };
        attributes.iter().enumerate().map(values).collect()
    }

    pub(super) fn grouping_attribute(&mut self, grouper: &'a Grouper) -> Result<u32> {
        let reference = &grouper.attribute;
        let found =
            self.with_tuple(reference, Context::Data, |compiler, tuple| Ok(compiler.find_attribute(reference, tuple)))?;
        let attribute = found.ok_or_else(|| self.unknown_group(reference))?;
        self.attribute_notes[attribute as usize].is_used = true;
        Ok(attribute)
    }

    /// An option that lacks one of the attributes belongs to no group.
    fn grouped(&self, options: impl Iterator<Item = u32> + Clone, attributes: &[u32]) -> Grouping {
        if let [attribute] = *attributes {
            return Grouping::by_one(options, self.model.values.reader(attribute));
        }
        Grouping::build(options, |option, key| {
            key.extend(attributes.iter().map_while(|&attribute| self.model.value(option, attribute)));
            key.len() == attributes.len()
        })
    }

    /// The options of the group at hand, in declared order, or `None` outside all groups.
    pub(super) fn group_members(&mut self, span: Span) -> Result<Option<Vec<u32>>> {
        let Some(&first) = self.group.attributes.first() else { return Ok(None) };
        if !self.indexes.groups.contains_key(&self.group.attributes) {
            let holders = self.holders_of(first);
            let (count, grouping) =
                (self.holder_count(first), self.grouped(holders.map(|held| held.0), &self.group.attributes));
            self.indexes.groups.insert(self.group.attributes.clone(), Rc::new(grouping));
            self.store(count, span)?;
        }
        let members = self.indexes.groups[&self.group.attributes].members(&self.group.key).to_vec();
        self.spend(members.len(), span).map(|()| Some(members))
    }

    fn check_groups(
        &mut self,
        grouping: &Grouping,
        per: &[Grouper],
        attributes: &[u32],
        example: Option<u32>,
    ) -> Result<()> {
        let first = per[0].attribute.span;
        if let (Some(option), 0, 0) = (example, grouping.keys.len(), self.group.visit) {
            let lacked = attributes.iter().position(|&attribute| self.model.value(option, attribute).is_none());
            let span = per[lacked.unwrap_or(0)].attribute.span;
            let (name, option) = (self.source.slice(span), self.model.option_name(option));
            let hint = format!("give the options that attribute: `option {option} {{ {name}: … }}`");
            return Err(self.error(span, format!("none of these options has `{name}`")).hint(hint).undeclared());
        }
        for (group, members) in (0..).zip(grouping.groups.iter()) {
            let is_unusable =
                |(&key, grouper): (&Atom, &Grouper)| key.is_fault() || (key == Atom::BLANK && grouper.values.is_none());
            let Some(at) = grouping.keys.get(group).iter().zip(per).position(is_unusable) else { continue };
            let (value, span) = (self.attribute_value(members[0], attributes[at]), per[at].attribute.span);
            let (value, name) = (value.unwrap_or(Value::Absent), self.source.slice(span));
            self.as_key(&value, span)?;
            let error =
                self.misuse(&value, format!("`{}` has an empty `{name}`", self.model.option_name(members[0])), span);
            return Err(error.hint(format!(
                "fill it in, leave such options out with `where {name} != \"\"`, or list the groups: `per {name} in LIST`"
            )));
        }
        if self.group.visit == 0 {
            self.warn_of_split_groups(grouping, first);
        }
        Ok(())
    }

    /// A limit that is an attribute is its total, which is a surprise where the whole group shares one value.
    pub(super) fn warn_of_summed_limit(&mut self, limit: Span) -> Result<()> {
        let name = self.source.slice(limit);
        let Some(&grouper) = self.group.names.last().filter(|_| name.chars().all(|c| c.is_alphanumeric() || c == '_'))
        else {
            return Ok(());
        };
        let Some(attribute) = self.model.find_attribute(name) else { return Ok(()) };
        let members = self.group_members(limit)?.unwrap_or_default();
        let values: Vec<Atom> = members.iter().filter_map(|&option| self.model.value(option, attribute)).collect();
        if values.len() > 1 && values.iter().all(|&value| value == values[0]) {
            let key = self.model.pool.plain(grouper);
            let warning = Diagnostic::warning(format!("`{name}` is added up here, once for each option that is taken"))
                .hint(format!(
                    "for each {key}'s own figure, declare `table rows[{key}] = …` and write `rows[{key}].{name}`"
                ))
                .hint(format!("for the total, write `sum({name} of …)`"));
            self.warn(|compiler| Some(warning.at(compiler.source.place(limit))));
        }
        Ok(())
    }

    /// A listed group that is empty only because of case or spaces.
    fn warn_of_missed_group(&mut self, grouping: &Grouping, outer: usize, span: Span) {
        let key = self.group.key[outer..].to_vec();
        if let Some((wanted, found)) = self.lookalike(&key, &grouping.keys) {
            let warning = Diagnostic::warning(format!("no option here has {wanted}, so its group is empty"));
            let hint = format!("there is {found}, which differs only in case or spaces");
            self.warn(|compiler| Some(warning.at(compiler.source.place(span)).hint(hint)));
        }
    }
}
