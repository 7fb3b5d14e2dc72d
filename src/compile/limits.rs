//! `resource` and `choose`: limits on a total and on a count.

use super::Compiler;
use super::evaluate::Context;
use super::index::Grouping;
use super::value::Value;
use crate::base::Result;
use crate::model::{Atom, Linear, Number, Resource};
use crate::syntax::{Comparator, Expr, Reference, Selection, Statement};

impl<'a> Compiler<'a> {
    pub(super) fn limit(
        &mut self,
        statement: &Statement,
        name: &'a Reference,
        limits: &'a [(Comparator, Expr)],
    ) -> Result<()> {
        let attribute = self.declare_attribute(name)?;
        let (mut low, mut high) = (None, None);
        for (comparator, limit) in limits {
            let limit = self.number(limit, Context::Data)?;
            low = low.or((*comparator != Comparator::AtMost).then_some(limit));
            high = high.or((*comparator != Comparator::AtLeast).then_some(limit));
        }
        let setting = self.limit_setting(attribute, name.span)?;
        if let Some(setting) = setting {
            match limits {
                [(Comparator::AtLeast, _)] => low = Some(setting),
                [(Comparator::Equal, _)] => (low, high) = (Some(setting), Some(setting)),
                _ => high = Some(setting),
            }
        }
        let total = self.total(attribute, name)?;
        let rule = low.or(high).map(|_| self.new_rule(statement)).transpose()?;
        if let (Some(rule), Some(setting)) = (rule, setting) {
            // Reports quote the statement, which still shows the old limit.
            let (name, value) = (self.model.pool.text("limit"), self.model.pool.number(setting));
            self.bind(rule, name, value);
        }
        self.model.resources.push(Resource { attribute, low, high, rule });
        rule.map_or(Ok(()), |rule| self.add_row(total, low, high, rule, statement.span))
    }

    pub(super) fn choose(
        &mut self,
        statement: &Statement,
        comparator: Comparator,
        count: &'a Expr,
        selection: &'a Selection,
        per: &'a [Reference],
    ) -> Result<()> {
        let count = Number::from(self.whole(count, Context::Data)?);
        let (low, high) =
            ((comparator != Comparator::AtMost).then_some(count), (comparator != Comparator::AtLeast).then_some(count));
        let options = self.select(selection)?;
        if per.is_empty() {
            let rule = self.new_rule(statement)?;
            return self.add_row(Linear::count(options), low, high, rule, statement.span);
        }
        let grouping = self.group_by(&options, per)?;
        self.warn_of_split_groups(&grouping, per[0].span);
        for (group, members) in (0..).zip(grouping.groups.iter()) {
            let rule = self.new_rule(statement)?;
            for (attribute, &value) in per.iter().zip(grouping.keys.get(group)) {
                self.bind(rule, self.atoms[attribute.name.word].name, value);
            }
            self.add_row(Linear::count(members.to_vec()), low, high, rule, statement.span)?;
        }
        Ok(())
    }

    /// Groups options by attributes. An option that lacks one belongs to no group.
    fn group_by(&mut self, options: &[u32], per: &'a [Reference]) -> Result<Grouping> {
        let mut attributes = Vec::new();
        for reference in per {
            let found = self.with_tuple(reference, Context::Data, |compiler, tuple| {
                Ok(compiler.find_attribute(reference, tuple))
            })?;
            let attribute = found.ok_or_else(|| self.unknown_reference(reference, Context::Plan))?;
            self.attribute_notes[attribute as usize].is_used = true;
            attributes.push(attribute);
        }
        let grouping = Grouping::build(options.iter().copied(), |option, key| {
            key.extend(attributes.iter().map_while(|&attribute| self.model.value(option, attribute)));
            key.len() == attributes.len()
        });
        if let (Some(&option), 0) = (options.first(), grouping.keys.len()) {
            let name = self.source.slice(per[0].span);
            let hint =
                format!("give the options that attribute: `option {} {{ {name}: … }}`", self.model.option_name(option));
            return Err(self.error(per[0].span, format!("none of these options has `{name}`")).hint(hint).undeclared());
        }
        for (group, members) in (0..).zip(grouping.groups.iter()) {
            let Some(at) = grouping.keys.get(group).iter().position(|&key| key == Atom::BLANK || key.is_fault()) else {
                continue;
            };
            let value = self.attribute_value(members[0], attributes[at]).unwrap_or(Value::Absent);
            self.as_key(&value, per[at].span)?;
            let name = self.source.slice(per[at].span);
            let error = self.misuse(
                &value,
                format!("`{}` has an empty `{name}`", self.model.option_name(members[0])),
                per[at].span,
            );
            return Err(
                error.hint(format!("fill it in, or leave such options out with `where {name} != \"\"` before `per`"))
            );
        }
        Ok(grouping)
    }
}
