//! `let`, and the settings that replace a constant from outside.

use super::evaluate::Context;
use super::scope::Variable;
use super::value::{List, Value};
use super::{Compiler, Inputs};
use crate::base::{Diagnostic, Result, Source, Span, did_you_mean};
use crate::model::{Constant, Number};
use crate::syntax::{self, Ast, Expr, Name, Word};

#[derive(Clone, Debug)]
pub(crate) enum Setting {
    Number(Number),
    /// An expression if it reads as one, and otherwise a text.
    Typed(String),
}

pub(super) struct PendingSetting {
    name: String,
    value: Setting,
    expression: Option<Expr>,
    is_used: bool,
    /// The resource that has taken it.
    resource: Option<Span>,
}

pub(super) fn parse_settings(inputs: &Inputs, ast: &mut Ast) -> Vec<PendingSetting> {
    let pending = |(name, value): &(String, Setting)| {
        let expression = match value {
            Setting::Typed(text) => syntax::parse_expression(&Source::new("", text), ast, &inputs.limits).ok(),
            Setting::Number(_) => None,
        };
        PendingSetting {
            name: name.trim().to_owned(),
            value: value.clone(),
            expression,
            is_used: false,
            resource: None,
        }
    };
    inputs.settings.iter().map(pending).collect()
}

impl<'a> Compiler<'a> {
    pub(super) fn define(&mut self, name: Name, value: Value) -> Result<()> {
        if let Some(first) = self.scope.in_this_block(name.word) {
            return Err(self
                .error(name.span, format!("`{}` is defined twice", self.word(name.word)))
                .at(self.source.place(first.span).labelled("first defined here"))
                .hint("rename one of them, or remove it"));
        }
        self.scope.define(name, value);
        Ok(())
    }

    pub(super) fn define_constant(&mut self, name: Name, expression: &'a Expr, is_top_level: bool) -> Result<()> {
        let written = self.if_data(|compiler| compiler.evaluate(expression, Context::Data));
        let word = self.word(name.word);
        let setting = if is_top_level { self.take_setting(|_, setting| setting == word) } else { None };
        let value = match setting {
            Some(setting) => self.setting_value(setting, written.ok().flatten().as_ref(), name.span)?,
            None => written?.map_or_else(|| self.name_amount(name, expression, is_top_level), Ok)?,
        };
        self.define(name, value)
    }

    /// Marks the settings with a matching name as used, and returns the last.
    fn take_setting(&mut self, matches: impl Fn(&Self, &str) -> bool) -> Option<usize> {
        let found: Vec<usize> = (0..self.settings.len()).filter(|&at| matches(self, &self.settings[at].name)).collect();
        found.iter().for_each(|&at| self.settings[at].is_used = true);
        found.last().copied()
    }

    /// The limit that a setting gives a resource. A constant of the same name comes first.
    pub(super) fn limit_setting(&mut self, attribute: u32, span: Span) -> Result<Option<Number>> {
        let names_resource = |compiler: &Self, setting: &str| {
            let is_constant = compiler.ast.statements.iter().any(|statement| {
                matches!(statement.kind, syntax::StatementKind::Let { name, .. } if compiler.word(name.word) == setting)
            });
            !is_constant && compiler.model.find_attribute(setting) == Some(attribute)
        };
        let Some(setting) = self.take_setting(names_resource) else { return Ok(None) };
        if let Some(first) = self.settings[setting].resource.replace(span).filter(|&first| first != span) {
            let message = format!("`{}` has several limits, so it cannot be set", self.settings[setting].name);
            let error = self.error(span, message).at(self.source.place(first).labelled("another one"));
            return Err(error.hint("name the limit with `let`, and set that"));
        }
        let value = self.setting_value(setting, Some(&Value::Number(Number::ZERO)), span)?;
        self.as_number(&value, span).map(Some)
    }

    fn setting_value(&mut self, setting: usize, replaced: Option<&Value>, span: Span) -> Result<Value> {
        let text = match self.settings[setting].value.clone() {
            Setting::Number(number) => return Ok(Value::Number(number)),
            Setting::Typed(text) => text,
        };
        let is_number = |value: &Value| {
            matches!(value, Value::Number(_)) || matches!(value, Value::Atom(atom, _) if atom.is_number())
        };
        let replaces_text = matches!(replaced, Some(Value::Atom(atom, _)) if !atom.is_number());
        // `2027-01-15` in place of a text is that text, not a subtraction.
        let expression = self.settings[setting].expression.take();
        let usable = expression.as_ref().filter(|_| !replaces_text || text.trim_start().starts_with('"'));
        let value = usable.and_then(|expression| self.evaluate_detached(expression));
        self.settings[setting].expression = expression;
        let value = value.unwrap_or_else(|| Value::Atom(self.model.pool.key(&text), None));
        let needed = match replaced {
            Some(old) if is_number(old) && !is_number(&value) => "a number, such as `1200` or `12.5`",
            Some(Value::Truth(_)) if !matches!(value, Value::Truth(_)) => "`true` or `false`",
            Some(Value::List(_)) if !matches!(value, Value::List(_)) => "a list, such as `[1, 2]` or `[\"a\", \"b\"]`",
            _ => return Ok(value),
        };
        let name = &self.settings[setting].name;
        Err(self.error(span, format!("`{name}` cannot be set to `{text}`")).hint(format!("give {needed}")))
    }

    /// Evaluates an expression whose spans lie in another text. It may use no names but `true` and `false`.
    fn evaluate_detached(&mut self, expression: &Expr) -> Option<Value> {
        use syntax::ExprKind;
        match &expression.kind {
            ExprKind::Number(number) => Some(Value::Number(*number)),
            ExprKind::Text(word) => Some(Value::Atom(self.atoms[*word].literal, None)),
            ExprKind::Reference(_) => self.word(expression.bare_name()?).parse().ok().map(Value::Truth),
            ExprKind::Negate(inner) => Some(Value::Number(self.detached_number(inner)?.negated())),
            ExprKind::Arithmetic(first, rest) => {
                let first = self.detached_number(first)?;
                let step = |left, (sign, right): &(_, Expr)| {
                    super::evaluate::calculate(left, *sign, self.detached_number(right)?)
                };
                rest.iter().try_fold(first, step).map(Value::Number)
            }
            ExprKind::List(items) => {
                let items = items.iter().map(|item| self.evaluate_detached(item)).collect::<Option<_>>()?;
                Some(Value::List(List::of(items)))
            }
            _ => None,
        }
    }

    fn detached_number(&mut self, expression: &Expr) -> Option<Number> {
        match self.evaluate_detached(expression)? {
            Value::Number(number) => Some(number),
            _ => None,
        }
    }

    pub(super) fn check_settings_were_used(&self) -> Result<()> {
        let Some(unused) = self.settings.iter().find(|setting| !setting.is_used) else {
            return self.check_tables_were_used();
        };
        let constants = self.scope.words().filter(|&word| !self.is_table(word)).map(|word| self.word(word).to_owned());
        let resources = self.model.resources.iter().map(|resource| self.model.attribute_name(resource.attribute));
        let mut known: Vec<String> = constants.chain(resources).collect();
        known.dedup();
        let listed = || match known.len() {
            0 => format!("add `let {} = …` to the scenario, and use it there", unused.name),
            count => format!("these can be set: {}", known[..count.min(10)].join(", ")),
        };
        Err(Diagnostic::error(format!(
            "cannot set `{}`: `{}` has no such constant or resource",
            unused.name, self.source.name
        ))
        .hint(did_you_mean(&unused.name, &known).unwrap_or_else(listed)))
    }

    fn is_table(&self, word: Word) -> bool {
        matches!(self.scope.get(word), Some(Variable { value: Value::List(List::Table(_, _)), .. }))
    }

    /// Keeps the top-level constants and tables in the model, for scripts to read.
    pub(super) fn publish_constants(&mut self) {
        let mut room = 1_000_000;
        for word in self.scope.words().collect::<Vec<_>>() {
            let name = self.word(word).to_owned();
            match self.scope.get(word).map(|variable| variable.value.clone()) {
                Some(Value::List(List::Table(table, _))) => self.model.table_names.push((name, table)),
                Some(value) => {
                    let constant = self.constant(&value, &mut room);
                    self.model.constants.extend(constant.map(|constant| (name, constant)));
                }
                None => {}
            }
        }
    }

    /// `None` for a list too long for any script to take.
    pub(super) fn constant(&mut self, value: &Value, room: &mut usize) -> Option<Constant> {
        Some(match *value {
            Value::Truth(truth) => Constant::Truth(truth),
            Value::Row { table, row } => Constant::Row { table, row },
            Value::List(ref list) => {
                *room = room.checked_sub(self.length(list))?;
                let items = (0..self.length(list)).map(|at| self.constant(&self.item(list, at), room));
                Constant::List(items.collect::<Option<_>>()?)
            }
            _ => Constant::Atom(self.as_atom(value, Span::default()).ok()?),
        })
    }
}
