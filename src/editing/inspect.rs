//! Looking into a draft: its names, its parts, and the values of expressions.

use super::draft::Draft;
use crate::base::{Diagnostic, Result, did_you_mean, printable};
use crate::compile;
use crate::model::{Model, Resource, Typed};
use crate::outcome::Plan;
use crate::outcome::Value;
use crate::report::{Style, views};
use crate::scenario::Scenario;

impl Scenario {
    /// Every name that it declares, short of single options.
    pub fn names(&self) -> impl Iterator<Item = String> + '_ {
        let model = &self.model;
        let families = model.families.iter().map(|&family| model.pool.plain(family));
        let attributes = model.attributes.ids().map(|attribute| model.attribute_name(attribute));
        let tables = model.table_names.iter().map(|(name, _)| name.clone());
        let constants = model.constants.iter().map(|(name, _)| name).chain(&model.amount_names).cloned();
        families.chain(attributes).chain(tables).chain(constants)
    }

    /// The names of its tables' columns.
    pub fn columns(&self) -> impl Iterator<Item = &str> {
        self.model.tables.iter().flat_map(|table| &table.columns).map(|column| column.name.as_str())
    }

    /// How many options it has, and how many rules.
    pub fn size(&self) -> (usize, usize) {
        (self.model.option_count(), self.model.rules.all.len())
    }

    /// Whether a plan was made from the same data as this scenario has.
    pub fn has_data_of(&self, plan: &Plan) -> bool {
        plan.model().tables == self.model.tables && plan.model().pool == self.model.pool
    }
}

impl Draft {
    /// An expression's value on a plan of this draft. `None` if it needs a plan, and none is given.
    pub fn value(&self, expression: &str, plan: Option<&Plan>) -> Result<Option<Value>> {
        let in_draft = |plan: &Plan| crate::stored::StoredPlan::from(plan).exact_counts(&self.tried()?.model);
        let counts = plan.map(in_draft).transpose()?;
        Ok(compile::query(&self.source(), expression, &self.lenient().inputs, counts.as_deref())?.map(Value))
    }

    /// A table, a constant, a resource or some options, as text. `None` for an amount, which needs a plan.
    pub fn describe(&self, name: &str, style: Style) -> Result<Option<String>> {
        let scenario = self.tried()?;
        let shown: String =
            [table, constant, resource, options].iter().filter_map(|show| show(style, &scenario.model, name)).collect();
        if shown.is_empty() && !scenario.model.amount_names.iter().any(|known| known == name) {
            let hint = did_you_mean(name, scenario.names())
                .unwrap_or_else(|| "`:show` alone prints the whole scenario".into());
            return Err(
                Diagnostic::error(format!("there is no table, constant, resource or option `{name}`")).hint(hint)
            );
        }
        Ok(Some(shown).filter(|shown| !shown.is_empty()))
    }
}

fn table(style: Style, model: &Model, name: &str) -> Option<String> {
    model.table_names.iter().find(|(known, _)| known == name).map(|&(_, table)| views::data(style, model, table))
}

fn constant(_: Style, model: &Model, name: &str) -> Option<String> {
    let (_, value) = model.constants.iter().find(|(known, _)| known == name)?;
    Some(format!("let {name} = {}\n", printable(&model.spell_constant(value))))
}

fn resource(_: Style, model: &Model, name: &str) -> Option<String> {
    let attribute = model.find_attribute(name)?;
    let line = |resource: &Resource| {
        let limit = match (resource.low, resource.high) {
            (Some(low), Some(high)) => format!(" in {low}..{high}"),
            (Some(low), None) => format!(" >= {low}"),
            (None, Some(high)) => format!(" <= {high}"),
            (None, None) => String::new(),
        };
        format!("resource {}{limit}\n", printable(&model.resource_name(resource)))
    };
    Some(model.resources.iter().filter(|resource| resource.attribute == attribute).map(line).collect())
}

/// A family, a slice, one option, or the options that have an attribute.
fn options(style: Style, model: &Model, name: &str) -> Option<String> {
    let patterns: Vec<_> = Typed::readings(name).iter().filter_map(|typed| typed.pattern(&model.pool)).collect();
    let attribute = model.find_attribute(name);
    let is_meant = |&option: &u32| {
        patterns.iter().any(|pattern| model.option_matches(option, pattern))
            || attribute.is_some_and(|attribute| model.value(option, attribute).is_some())
    };
    let members: Vec<u32> = model.options.ids().filter(is_meant).collect();
    (!members.is_empty()).then(|| views::declared(style, model, &members))
}
