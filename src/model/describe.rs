//! The model's parts, named as the user named them.

use super::{Atom, Bound, Constant, Content, Model, Resource, Typed, fold_name, spell_reference};

impl Model {
    pub fn option_name(&self, option: u32) -> String {
        self.options.spelled(option, &self.pool)
    }

    pub fn attribute_name(&self, attribute: u32) -> String {
        let name = self.pool.plain(self.attribute_spellings[attribute as usize]);
        spell_reference(&name, self.attributes.keys(attribute), &self.pool)
    }

    pub fn find_option(&self, typed: &str) -> Option<u32> {
        Typed::readings(typed).iter().find_map(|reading| reading.find(&self.options, &self.pool))
    }

    /// The option here that has the same name as one in another model.
    pub fn counterpart(&self, other: &Model, option: u32) -> Option<u32> {
        if std::ptr::eq(self, other) {
            return Some(option);
        }
        let translate = |&atom: &Atom| match other.pool.content(atom) {
            Content::Number(number) => self.pool.find_number(number),
            Content::Text(text) => self.pool.find_text(text),
            Content::Fault(_) => None,
        };
        self.options.0.find(&other.options.0.get(option).iter().map(translate).collect::<Option<Vec<Atom>>>()?)
    }

    pub fn find_attribute(&self, typed: &str) -> Option<u32> {
        let find = |typed: Typed| Typed { name: fold_name(&typed.name), ..typed }.find(&self.attributes, &self.pool);
        Typed::readings(typed).into_iter().find_map(find)
    }

    pub fn option_names(&self) -> impl Iterator<Item = String> + Clone + '_ {
        self.options.ids().map(|option| self.option_name(option))
    }

    /// Whether an option is in a family, or in a slice whose `None` keys match anything.
    pub fn option_matches(&self, option: u32, pattern: &[Option<Atom>]) -> bool {
        let name = self.options.0.get(option);
        let parts_match = pattern.iter().zip(name).all(|(wanted, part)| wanted.is_none_or(|wanted| wanted == *part));
        parts_match && (pattern.len() == 1 || pattern.len() == name.len())
    }

    /// The pattern of a family, or of a slice that has options.
    pub fn find_selection(&self, typed: &str) -> Option<Vec<Option<Atom>>> {
        let is_family = |pattern: &[Option<Atom>]| matches!(pattern, [Some(head)] if self.families.contains(head));
        let exists = |pattern: &Vec<_>| {
            is_family(pattern) || self.options.ids().any(|option| self.option_matches(option, pattern))
        };
        Typed::readings(typed).iter().filter_map(|typed| typed.pattern(&self.pool)).find(exists)
    }

    pub fn spell_selection(&self, pattern: &[Option<Atom>]) -> String {
        let keys: Vec<String> =
            pattern[1..].iter().map(|key| key.map_or("*".into(), |key| self.pool.spelled(key))).collect();
        let family = self.pool.plain(pattern[0].unwrap_or(Atom::BLANK));
        if keys.is_empty() { family } else { format!("{family}[{}]", keys.join(", ")) }
    }

    pub fn rule_line(&self, rule: u32) -> usize {
        self.rules.statements[self.rules.all.at(rule).statement as usize].line
    }

    pub fn rule_text(&self, rule: u32) -> &str {
        &self.rules.statements[self.rules.all.at(rule).statement as usize].text
    }

    pub fn rule_label(&self, rule: u32) -> Option<String> {
        self.rules.all.at(rule).label.map(|label| self.pool.plain(label))
    }

    /// The loop values that made a rule, outermost first.
    pub fn rule_values(&self, rule: u32) -> Vec<(String, String)> {
        let binding = |index: Option<u32>| index.map(|index| self.rules.bindings.at(index));
        let chain = std::iter::successors(binding(self.rules.all.at(rule).binding), |inner| binding(inner.outer));
        let mut values: Vec<_> =
            chain.map(|bound| (self.pool.plain(bound.name), self.spell_bound(bound.value))).collect();
        values.reverse();
        values
    }

    pub fn spell_bound(&self, value: Bound) -> String {
        match value {
            Bound::Atom(atom) => self.pool.spelled(atom),
            Bound::Row { table, row } => {
                let columns = self.tables[table as usize].columns.iter().take(6);
                let cells =
                    columns.map(|column| format!("{}: {}", column.name, self.pool.spelled(column.cells[row as usize])));
                format!("{{{}}}", cells.collect::<Vec<_>>().join(", "))
            }
        }
    }

    pub fn spell_constant(&self, constant: &Constant) -> String {
        match constant {
            Constant::Atom(atom) => self.pool.spelled(*atom),
            Constant::Truth(truth) => truth.to_string(),
            Constant::Row { table, row } => self.spell_bound(Bound::Row { table: *table, row: *row }),
            Constant::List(items) => {
                format!("[{}]", items.iter().map(|item| self.spell_constant(item)).collect::<Vec<_>>().join(", "))
            }
        }
    }

    /// The rule's label or else its text, with the loop values that made it.
    pub fn rule_name(&self, rule: u32) -> String {
        let name = self.rule_label(rule).unwrap_or_else(|| self.rule_text(rule).to_owned());
        with_values(&name, " ", &self.rule_values(rule))
    }

    pub fn resource_name(&self, resource: &Resource) -> String {
        let rule = resource.rule.filter(|_| resource.group_total.is_some());
        let mut values = rule.map(|rule| self.rule_values(rule)).unwrap_or_default();
        values.retain(|(name, _)| name != SET_LIMIT);
        with_values(&self.attribute_name(resource.attribute), " ", &values)
    }

    /// The limit on an attribute's whole total.
    pub fn resource_on(&self, attribute: u32) -> Option<&Resource> {
        self.resources.iter().find(|resource| resource.attribute == attribute && resource.group_total.is_none())
    }
}

/// The name under which a rule's values show a limit that was set from outside.
pub(crate) const SET_LIMIT: &str = "limit";

pub(crate) fn with_values(name: &str, space: &str, values: &[(String, String)]) -> String {
    let values: Vec<String> = values.iter().map(|(name, value)| format!("{name} = {value}")).collect();
    if values.is_empty() { name.to_owned() } else { format!("{name}{space}(for {})", values.join(", ")) }
}
