//! `:show`.

use super::editor::live_names;
use super::session::Session;
use crate::base::{Diagnostic, Result, did_you_mean, printable};
use crate::model::{Model, Resource, Typed};
use crate::report::{Style, listing, percentage};

pub(super) fn show(session: &mut Session, name: &str) -> Result<()> {
    let output = session.commands().output;
    if name.is_empty() {
        output.print(&scenario(session));
        return Ok(());
    }
    let model = session.tried(&session.state)?.model;
    let shown: String =
        [table, constant, resource, options].iter().filter_map(|show| show(output.style, &model, name)).collect();
    if shown.is_empty() && model.amount_names.iter().any(|known| known == name) {
        return super::actions::evaluate(session, name);
    }
    if shown.is_empty() {
        let hint =
            did_you_mean(name, live_names(&model)).unwrap_or_else(|| "`:show` alone prints the whole scenario".into());
        return Err(Diagnostic::error(format!("there is no table, constant, resource or option `{name}`")).hint(hint));
    }
    output.print(&shown);
    Ok(())
}

/// With the line numbers that mistakes and conflicts refer to.
fn scenario(session: &Session) -> String {
    let (state, text) = (&session.state, session.state.draft.text());
    let numbered = (1..)
        .zip(text.lines())
        .map(|(number, line)| format!("{number:>4}  {}", printable(&line.replace('\t', "    "))));
    let empty = text.is_empty().then(|| "The scenario is empty. `:help` shows how to start.".to_owned());
    let solver = state.solver.map(|solver| format!("Solver: {solver}"));
    let limit = state.time_limit.map(|limit| format!("Time limit: {} s", limit.as_secs_f64()));
    let gap = state.gap.map(|gap| format!("Gap: {}", percentage(gap)));
    numbered.chain(empty).chain(solver).chain(limit).chain(gap).map(|line| format!("{}\n", line.trim_end())).collect()
}

fn table(style: Style, model: &Model, name: &str) -> Option<String> {
    model.table_names.iter().find(|(known, _)| known == name).map(|&(_, table)| listing::data(style, model, table))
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
    (!members.is_empty()).then(|| listing::declared(style, model, &members))
}
