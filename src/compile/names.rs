//! What a name means where it stands: a constant, a column, an attribute or an option.

use super::Compiler;
use super::evaluate::Context;
use super::formula::Formula;
use super::value::{CellPlace, List, Value};
use crate::base::{Diagnostic, Place, Result};
use crate::model::{Atom, Linear};
use crate::syntax::Reference;

impl<'a> Compiler<'a> {
    /// Calls `then` with the reference's name and keys as one tuple.
    pub(super) fn with_tuple<T>(
        &mut self,
        reference: &'a Reference,
        context: Context,
        then: impl FnOnce(&mut Self, &mut [Atom]) -> Result<T>,
    ) -> Result<T> {
        // A reference inside a key finds the buffer taken, and starts its own.
        let mut tuple = std::mem::take(&mut self.keys);
        tuple.clear();
        tuple.push(self.atoms[reference.name.word].name);
        for key in &reference.keys {
            if let Some(cell) = self.plain_cell(key) {
                tuple.push(cell);
                continue;
            }
            let value = self.evaluate(key, context.for_data())?;
            tuple.push(self.as_key(&value, key.span)?);
        }
        self.steps += tuple.len();
        let result = then(self, &mut tuple);
        self.keys = tuple;
        result
    }

    pub(super) fn option(&mut self, reference: &'a Reference, context: Context) -> Result<u32> {
        self.with_tuple(reference, context, |compiler, tuple| {
            compiler.model.options.0.find(tuple).ok_or_else(|| compiler.unknown_option(reference, tuple))
        })
    }

    pub(super) fn attribute_called(&self, word: usize) -> Option<u32> {
        self.model.attributes.0.find(&[self.atoms[word].folded])
    }

    /// The attribute that a tuple names once its name is folded.
    pub(super) fn find_attribute(&self, reference: &Reference, tuple: &mut [Atom]) -> Option<u32> {
        let name = std::mem::replace(&mut tuple[0], self.atoms[reference.name.word].folded);
        let attribute = self.model.attributes.0.find(tuple);
        tuple[0] = name;
        attribute
    }

    pub(super) fn resolve(&mut self, reference: &'a Reference, context: Context) -> Result<Value> {
        let word = reference.name.word;
        if !reference.keys.is_empty() && self.scope.get(word).is_some() && !self.names_part_of_plan(word, context) {
            return self.look_up(reference, context);
        }
        let defined = self.scope.get(word).filter(|_| reference.keys.is_empty());
        let (is_group_value, variable) =
            (defined.is_some_and(|it| it.is_group_value), defined.map(|it| it.value.clone()));
        let found = match context {
            Context::Option(option) if is_group_value => {
                self.attribute_called(word).and_then(|attribute| self.attribute_value(option, attribute)).or(variable)
            }
            _ if is_group_value => variable,
            Context::Data if self.is_trying_data && variable.as_ref().is_some_and(Value::depends_on_plan) => None,
            Context::Data => variable,
            Context::Row { table, row } => {
                match (self.find_column(table, word).filter(|_| reference.keys.is_empty()), variable) {
                    (Some(column), Some(variable)) if could_be_amount(&variable) => {
                        return Err(self.clash(
                            reference,
                            "a column",
                            self.cell_place(CellPlace { table, row, column }),
                        ));
                    }
                    (Some(column), _) => Some(self.cell(CellPlace { table, row, column })),
                    (None, variable) => variable,
                }
            }
            Context::Option(option) => self.resolve_on_option(reference, option, variable)?,
            Context::Plan => self.resolve_on_plan(reference, variable)?,
        };
        if let Some(Value::Named(number)) = found {
            return self.named_amount(number, reference.span);
        }
        let truth = || self.word(word).parse().ok().filter(|_| reference.keys.is_empty()).map(Value::Truth);
        found.or_else(truth).ok_or_else(|| self.unknown_reference(reference, context))
    }

    /// Whether `word[…]` is an option or an attribute here, even though a table or a list has that name too.
    fn names_part_of_plan(&self, word: usize, context: Context) -> bool {
        let is_attribute = || self.keyed_attributes.contains(&self.atoms[word].folded);
        match context {
            Context::Option(_) => is_attribute(),
            _ if context == Context::Plan || self.is_trying_data => {
                is_attribute() || self.families.contains_key(&self.atoms[word].name)
            }
            _ => false,
        }
    }

    fn resolve_on_option(
        &mut self,
        reference: &'a Reference,
        option: u32,
        variable: Option<Value>,
    ) -> Result<Option<Value>> {
        let (attribute, is_vacant) = self.with_tuple(reference, Context::Option(option), |compiler, tuple| {
            let attribute = compiler.find_attribute(reference, tuple);
            Ok((attribute, attribute.is_none() && compiler.is_vacant(reference, tuple)?))
        })?;
        let value = attribute.and_then(|attribute| self.attribute_value(option, attribute));
        if let Some(attribute) = attribute.filter(|_| value.is_some() || variable.is_none()) {
            self.attribute_notes[attribute as usize].is_used = true;
            if self.is_adding_up {
                self.mark_totalled(attribute, self.atoms[reference.name.word].name);
            }
        }
        Ok(match (value, variable) {
            (Some(_), Some(variable)) if could_be_amount(&variable) => {
                return Err(self.clash(reference, "an attribute", self.declaration_place(option)));
            }
            (None, Some(variable)) => Some(variable),
            (value, _) => value.or((attribute.is_some() || is_vacant).then_some(Value::Absent)),
        })
    }

    fn resolve_on_plan(&mut self, reference: &'a Reference, variable: Option<Value>) -> Result<Option<Value>> {
        self.with_tuple(reference, Context::Plan, |compiler, tuple| {
            let option = compiler.model.options.0.find(tuple);
            let attribute = compiler.find_attribute(reference, tuple);
            let is_finish = tuple.len() == 1 && compiler.word(reference.name.word) == "finish" && compiler.has_queues();
            let meanings = || {
                let option = option.map(|option| ("an option", compiler.declaration_place(option)));
                let attribute = attribute.map(|attribute| ("an attribute", compiler.attribute_place(attribute)));
                let finish = is_finish.then(|| ("the list of finishing times", compiler.source.place(reference.span)));
                option.into_iter().chain(attribute).chain(finish)
            };
            let count = usize::from(option.is_some()) + usize::from(attribute.is_some()) + usize::from(is_finish);
            if count > 0 && variable.as_ref().is_some_and(could_be_amount) {
                return Err(meanings()
                    .map(|(kind, place)| compiler.clash(reference, kind, place))
                    .next()
                    .expect("one meaning"));
            }
            if count > 1 {
                return Err(compiler.ambiguous(reference, meanings()));
            }
            Ok(Some(Value::from(match (option, attribute) {
                (Some(option), _) => Formula::Linear(compiler.count_of(vec![option], reference.span)?),
                (_, Some(attribute)) => Formula::Linear(compiler.total(attribute, reference)?),
                _ if is_finish => Formula::FinishTimes,
                _ if variable.is_some() => return Ok(variable),
                _ if compiler.families.contains_key(&tuple[0]) => return Err(compiler.unknown_option(reference, tuple)),
                _ if compiler.is_vacant(reference, tuple)? => Formula::Linear(Linear::default()),
                _ => return Ok(None),
            })))
        })
    }

    /// A constant's name that also means something else here.
    pub(super) fn clash(&self, reference: &Reference, kind: &'static str, place: Place) -> Diagnostic {
        let constant = self.scope.get(reference.name.word).map(|variable| {
            let kind = if matches!(variable.value, Value::List(List::Table(_, _))) { "a table" } else { "a constant" };
            (kind, self.source.place(variable.span))
        });
        self.ambiguous(reference, constant.into_iter().chain([(kind, place)]))
    }

    fn ambiguous(&self, reference: &Reference, meanings: impl Iterator<Item = (&'static str, Place)>) -> Diagnostic {
        let (kinds, places): (Vec<_>, Vec<_>) = meanings.map(|(kind, place)| (kind, place.labelled(kind))).unzip();
        let message = format!("`{}` could mean {} here", self.source.slice(reference.span), kinds.join(" or "));
        places.into_iter().fold(self.error(reference.span, message), Diagnostic::at).hint("rename one of them")
    }
}

/// A table or a row cannot be meant where an amount stands, so its name may be an attribute's too.
fn could_be_amount(value: &Value) -> bool {
    !matches!(value, Value::Row { .. } | Value::List(List::Table(_, _)))
}
