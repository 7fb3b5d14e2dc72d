//! `:set`, as an edit to the scenario's text, so that what is saved is what was solved.

use crate::base::{Diagnostic, Limits, Result, Source, Span};
use crate::model::{Model, Resource};
use crate::syntax::{self, Ast, Comparator, Statement, StatementKind};

/// The text with `name` given the value that it has in `model`, which was compiled with that setting.
pub(super) fn rewritten(source: &Source, model: &Model, name: &str, limits: &Limits) -> Result<String> {
    let ast = syntax::parse(source, limits)?;
    let (span, replacement) =
        constant_edit(&ast, model, name).or_else(|| limit_edit(&ast, source, model, name)).ok_or_else(|| {
            Diagnostic::error(format!("cannot set `{name}` here")).hint("declare it again with the new value")
        })?;
    let mut text = source.text.clone();
    text.replace_range(span.range(), &replacement);
    Ok(text)
}

fn constant_edit(ast: &Ast, model: &Model, wanted: &str) -> Option<(Span, String)> {
    let (_, constant) = model.constants.iter().find(|(name, _)| name == wanted)?;
    ast.statements.iter().find_map(|statement| match &statement.kind {
        StatementKind::Let { name, value } if ast.words[name.word] == wanted => {
            Some((value.span, model.spell_constant(constant)))
        }
        _ => None,
    })
}

fn limit_edit(ast: &Ast, source: &Source, model: &Model, wanted: &str) -> Option<(Span, String)> {
    let attribute = model.find_attribute(wanted)?;
    let of_group = || model.resources.iter().find(|resource| resource.attribute == attribute);
    let Resource { low, high, rule, .. } = *model.resource_on(attribute).or_else(of_group)?;
    let mut found: Option<(&Statement, bool)> = None;
    for top in &ast.statements {
        top.walk(&mut |statement| {
            let is_it = rule.is_some_and(|rule| {
                source.line_of(statement.span.start as usize) == model.rule_line(rule)
                    && syntax::one_line(source.slice(statement.span)) == model.rule_text(rule)
            });
            found = found.or(is_it.then_some((statement, statement.span == top.span)));
        });
    }
    let (Statement { kind: StatementKind::Resource { name, limits, .. }, .. }, is_top_level) = found? else {
        return None;
    };
    let value = if matches!(limits[..], [(Comparator::AtLeast, _)]) { low } else { high }?;
    let is_alone = is_top_level || name.keys.is_empty();
    Some(match limits.last() {
        Some((_, old)) if is_alone => (old.span, value.to_string()),
        None if is_alone => (Span { start: name.span.end, end: name.span.end }, format!(" <= {value}")),
        // One statement in a loop declares many resources, and only this one changes.
        Some((_, old)) => {
            let keys = name.keys.iter().zip(model.attributes.keys(attribute));
            let tests: Vec<String> = keys
                .map(|(key, &atom)| format!("({}) == {}", source.slice(key.span), model.pool.spelled(atom)))
                .collect();
            (old.span, format!("(if {} then {value} else {})", tests.join(" and "), source.slice(old.span)))
        }
        None => (
            Span::new(source.text.len(), source.text.len()),
            format!("require {} <= {value}\n", model.attribute_name(attribute)),
        ),
    })
}
