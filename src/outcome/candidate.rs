//! One option, as a program's tie-break rule sees it.

use super::Key;
use crate::model::{Model, Number};

/// An option that a tied plan may take.
#[non_exhaustive]
pub struct Candidate<'a> {
    pub(crate) model: &'a Model,
    pub(crate) option: u32,
}

impl Candidate<'_> {
    /// As a scenario would spell it: `rent["desk", "saw"]`.
    pub fn name(&self) -> String {
        self.model.option_name(self.option)
    }

    /// The name before the keys.
    pub fn family(&self) -> String {
        self.model.pool.plain(self.model.options.head(self.option))
    }

    /// What stands in the square brackets.
    pub fn keys(&self) -> Vec<Key> {
        self.model.options.keys(self.option).iter().map(|&key| Key::of(self.model, key)).collect()
    }

    /// An attribute's value, if the option has it and it is a number.
    pub fn number(&self, attribute: &str) -> Option<Number> {
        self.model.pool.amount(self.model.value(self.option, self.model.find_attribute(attribute)?)?)
    }

    /// An attribute's value as text, if the option has it.
    pub fn text(&self, attribute: &str) -> Option<String> {
        Some(self.model.pool.plain(self.model.value(self.option, self.model.find_attribute(attribute)?)?))
    }
}
