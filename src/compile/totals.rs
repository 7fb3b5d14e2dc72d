//! Functions over options: `count(SELECTION)`, and `sum`, `mean`, `max` and `min` with `of`.

use super::Compiler;
use super::condition::Condition;
use super::evaluate::Context;
use super::formula::Formula;
use super::value::Value;
use crate::base::{Result, Span};
use crate::model::{Linear, Number};
use crate::syntax::{Expr, ExprKind, Name, Selection};

impl<'a> Compiler<'a> {
    /// `count(SELECTION)`, or `None` if the arguments are data.
    pub(super) fn count_options(
        &mut self,
        arguments: &'a [Expr],
        filter: Option<&'a Expr>,
        context: Context,
        span: Span,
    ) -> Result<Option<Value>> {
        let reference = |argument: &'a Expr| {
            if let ExprKind::Reference(reference) = &argument.kind { Some(reference) } else { None }
        };
        let Some(parts) = arguments.iter().map(reference).collect::<Option<Vec<_>>>().filter(|parts| !parts.is_empty())
        else {
            return Ok(None);
        };
        let family = self.families.get(&self.atoms[parts[0].name.word].name);
        let is_list = parts[0].keys.is_empty()
            && self
                .scope
                .get(parts[0].name.word)
                .is_some_and(|found| matches!(found.value, Value::List(_) | Value::Named(_)));
        if let (Some(&option), true, Context::Plan, None) =
            (family.and_then(|members| members.first()), is_list, context, filter)
        {
            return Err(self.clash(parts[0], "a family of options", self.declaration_place(option)));
        }
        let is_data = is_list && (family.is_none() || context != Context::Plan);
        if is_data || (family.is_none() && (context != Context::Plan || self.word(parts[0].name.word) == "finish")) {
            return Ok(None);
        }
        self.needs_plan(context, span)?;
        let options = self.select_parts(parts.into_iter(), filter)?;
        Ok(Some(Formula::Linear(self.count_of(options, span)?).into()))
    }

    pub(super) fn call_over(
        &mut self,
        function: Name,
        term: &'a Expr,
        selection: &'a Selection,
        context: Context,
        span: Span,
    ) -> Result<Value> {
        let name = self.function(function)?;
        if !matches!(name, "sum" | "mean" | "max" | "min") {
            let error = self.error(function.span, "only `sum`, `mean`, `max` and `min` work with `of`");
            return Err(error.hint("write `count(NAME)` to count options"));
        }
        self.needs_plan(context, span)?;
        let written = self.source.slice(term.span);
        if written.bytes().all(|byte| byte.is_ascii_digit()) && self.model.find_attribute(written).is_some() {
            let error = self.error(term.span, format!("`{written}` could mean a number or a column here"));
            return Err(error.hint(format!("write `_{written}` for the column, or `({written})` for the number")));
        }
        let options = self.select(selection)?;
        let formula = match name {
            "sum" => Formula::Linear(self.sum_over(term, &options, span)?),
            "mean" => Formula::Ratio(self.sum_over(term, &options, span)?, self.count_of(options, span)?),
            _ => self.extreme_over(name == "max", term, &options, span)?,
        };
        Ok(formula.into())
    }

    pub(super) fn sum_over(&mut self, term: &'a Expr, options: &[u32], span: Span) -> Result<Linear> {
        if let (Some(word), []) = (term.bare_name(), options)
            && self.scope.get(word).is_none()
        {
            let unknown = || self.unknown_name(Name { word, span: term.span }, Context::Plan);
            let attribute = self.attribute_called(word).ok_or_else(unknown)?;
            self.mark_totalled(attribute, self.atoms[word].name);
        }
        let mut sum = Linear::default();
        self.is_adding_up = true;
        let added = options.iter().try_for_each(|&option| {
            let amount = self.number(term, Context::Option(option))?;
            let amount = self.model.per_step(option, amount);
            amount.and_then(|amount| sum.add_term(option, amount)).ok_or_else(|| self.too_large(span))
        });
        self.is_adding_up = false;
        added.map(|()| sum)
    }

    /// An option that is not taken counts with the value that can never lead.
    fn extreme_over(&mut self, is_max: bool, term: &'a Expr, options: &[u32], span: Span) -> Result<Formula> {
        let values = options.iter().map(|&option| self.number(term, Context::Option(option)));
        let values = values.collect::<Result<Vec<Number>>>()?;
        let idle = if is_max { values.iter().min() } else { values.iter().max() }.copied().ok_or_else(|| {
            self.error(span, "this selects no options, so it has no value")
                .hint("widen the selection, or guard the rule with `if`")
        })?;
        let mut parts = vec![Linear::constant(idle)];
        for (&option, value) in options.iter().zip(values).filter(|(_, value)| *value != idle) {
            let (is_taken, mut part) = (self.flag(Condition::taken(option), span)?, Linear::constant(idle));
            value.minus(idle).and_then(|lead| part.add_scaled(&is_taken, lead)).ok_or_else(|| self.too_large(span))?;
            parts.push(part);
            self.store(8, span)?;
        }
        Ok(Formula::extreme(is_max, parts))
    }
}
