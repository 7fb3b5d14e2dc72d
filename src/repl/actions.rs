//! The commands that solve, try what-ifs and change settings.

use std::path::{Path, PathBuf};

use clap::ValueEnum;

use super::files::path;
use super::session::{Edit, Session, Shown, State};
use crate::base::{Diagnostic, Result};
use crate::compile::{self, Setting};
use crate::explain::Range;
use crate::front::{self, Commands, Format, seconds, setting};
use crate::outcome::Plan;
use crate::report::json;
use crate::solvers::Solver;

fn misread(argument: &str, hint: impl Into<String>) -> Diagnostic {
    Diagnostic::error(format!("cannot make sense of `{argument}` here")).hint(hint)
}

fn solve_with(session: &mut Session, commands: Commands) -> Result<()> {
    let scenario = session.scenario()?;
    let outcome = commands.solve(&scenario, session.last_plan.as_ref().map(|shown| &shown.plan))?;
    if let Some(plan) = outcome.plans.into_iter().next() {
        session.last_plan = Some(Shown {
            plan,
            text: session.state.draft.text(),
            is_proven: !outcome.stopped && outcome.gap.is_none(),
        });
    }
    session.compiled = Some(scenario);
    Ok(())
}

pub(super) fn solve(session: &mut Session, _: &str) -> Result<()> {
    solve_with(session, session.commands())
}

pub(super) fn ties(session: &mut Session, _: &str) -> Result<()> {
    let commands = session.commands();
    solve_with(session, Commands { settings: commands.settings.all_ties(), ..commands })
}

pub(super) fn contested(session: &mut Session, _: &str) -> Result<()> {
    session.commands().contested(&session.scenario()?).map(drop)
}

pub(super) fn top(session: &mut Session, count: &str) -> Result<()> {
    let count =
        count.parse().ok().filter(|&count| count > 0).ok_or_else(|| misread(count, "give a count, as in `:top 3`"))?;
    let commands = session.commands();
    solve_with(session, Commands { settings: commands.settings.top(count), ..commands })
}

pub(super) fn why(session: &mut Session, option: &str) -> Result<()> {
    session.commands().why(&session.scenario()?, option).map(drop)
}

fn with_svg(argument: &str) -> Result<(&str, Option<PathBuf>)> {
    match argument.split_once("--svg").map(|(rest, file)| (rest.trim(), file.trim_start_matches('=').trim())) {
        Some((_, "")) => Err(misread(argument, "name a file after `--svg`")),
        Some((rest, file)) => Ok((rest, Some(path(file)))),
        None => Ok((argument, None)),
    }
}

pub(super) fn sweep(session: &mut Session, argument: &str) -> Result<()> {
    let (range, svg) = with_svg(argument)?;
    let range: Range = range.parse().map_err(|hint: String| misread(range, hint))?;
    let source = Session::source_of(&session.state);
    let compile = |value: &Setting| {
        session.loader(false).with_setting(&range.name, value.clone()).source(source.clone(), PathBuf::new())
    };
    session.commands().sweep(&range, &compile, svg.as_deref()).map(drop)
}

pub(super) fn frontier(session: &mut Session, argument: &str) -> Result<()> {
    match with_svg(argument)? {
        ("", svg) => session.commands().frontier(&session.scenario()?, svg.as_deref()).map(drop),
        _ => Err(misread(argument, "write `:frontier`, or `:frontier --svg FILE`")),
    }
}

pub(super) fn check(session: &mut Session, plan: &str) -> Result<()> {
    let (commands, scenario) = (session.commands(), session.scenario()?);
    match plan.trim_start_matches("--plan").trim() {
        "" => commands.check(&scenario).map(drop),
        plan => commands.check_plan(&scenario, &path(plan), &session.limits).map(drop),
    }
}

/// Prints an expression's value. If that needs a plan, and the last one is out of date, it solves first.
pub(super) fn evaluate(session: &mut Session, expression: &str) -> Result<()> {
    let (source, inputs, commands) =
        (Session::source_of(&session.state), session.loader(true).inputs, session.commands());
    let mut value = compile::query(&source, expression, &inputs, None)?;
    if value.is_none() {
        let scenario = session.scenario()?;
        let is_current = |plan: &Plan| {
            let (then, now) = (plan.model(), &*scenario.model);
            then.tables == now.tables && then.pool == now.pool
        };
        let plan = match session.last_plan.as_ref().filter(|shown| shown.text == source.text && is_current(&shown.plan))
        {
            Some(shown) => {
                if !shown.is_proven {
                    commands.output.note("On the last plan, which is not proven best:");
                }
                shown.plan.clone()
            }
            None => {
                let outcome = commands.watched(|settings, _| scenario.solve(settings))?;
                if outcome.gap.is_some() {
                    commands.output.note("On a plan that is not proven best:");
                }
                let plan = outcome.plans.into_iter().next().filter(|_| !outcome.stopped);
                let missing = || Diagnostic::error("this needs a plan, and there is none").hint("`:solve` says why");
                let (plan, is_proven) = (plan.ok_or_else(missing)?, outcome.gap.is_none());
                // The plan that was last shown stays the one to compare with.
                session.last_plan.get_or_insert_with(|| Shown {
                    plan: plan.clone(),
                    text: source.text.clone(),
                    is_proven,
                });
                plan
            }
        };
        value =
            compile::query(&source, expression, &inputs, Some(&plan.choice().to_counts(plan.model().option_count())))?;
    }
    let value = value.unwrap_or_default();
    match commands.output.format {
        Format::Json => commands.output.print(&commands.output.json(&json::value(&value))),
        _ => commands.output.print(&format!("{}\n", crate::base::printable(&value))),
    }
    Ok(())
}

pub(super) fn pin(session: &mut Session, option: &str) -> Result<()> {
    session.edit(Edit::Pin { option: option.into(), is_taken: true })
}

pub(super) fn ban(session: &mut Session, option: &str) -> Result<()> {
    session.edit(Edit::Pin { option: option.into(), is_taken: false })
}

pub(super) fn free(session: &mut Session, option: &str) -> Result<()> {
    session.edit(Edit::Free(option.into()))
}

pub(super) fn set(session: &mut Session, argument: &str) -> Result<()> {
    let (name, value) = setting(argument).map_err(|hint| misread(argument, hint))?;
    session.edit(Edit::Set { name, value })
}

pub(super) fn tiebreak(session: &mut Session, script: &str) -> Result<()> {
    session.edit(Edit::Tiebreaks(Some(path(script)).filter(|script| script != Path::new("off")).into_iter().collect()))
}

pub(super) fn solver(session: &mut Session, name: &str) -> Result<()> {
    let named = || {
        Solver::from_str(name, true)
            .map_err(|_| misread(name, "give auto, knapsack, cut, assignment, flow, search or mip"))
    };
    let solver = (name != "auto").then(named).transpose()?;
    session.commit(State { solver, ..session.state.clone() }, None);
    Ok(())
}

pub(super) fn limit(session: &mut Session, time: &str) -> Result<()> {
    let time_limit = (time != "off").then(|| seconds(time).map_err(|hint| misread(time, hint))).transpose()?;
    session.commit(State { time_limit, ..session.state.clone() }, None);
    Ok(())
}

pub(super) fn gap(session: &mut Session, share: &str) -> Result<()> {
    let gap = (share != "off").then(|| front::gap(share).map_err(|hint| misread(share, hint))).transpose()?;
    session.commit(State { gap: gap.filter(|gap| !gap.is_zero()), ..session.state.clone() }, None);
    Ok(())
}

pub(super) fn json(session: &mut Session, switch: &str) -> Result<()> {
    let format = match switch {
        "on" => Format::Json,
        "off" => Format::Text,
        _ => return Err(misread(switch, "write `:json on` or `:json off`")),
    };
    session.commit(State { format, ..session.state.clone() }, None);
    Ok(())
}

pub(super) fn undo(session: &mut Session, _: &str) -> Result<()> {
    let (state, entry) = session.undo.pop().ok_or_else(|| Diagnostic::error("there is nothing to undo"))?;
    session.state = state;
    session.compiled = session.tried(&session.state).ok();
    session.say(&format!("Undone: {}", entry.lines().next().unwrap_or("")));
    Ok(())
}

pub(super) fn reset(session: &mut Session, _: &str) -> Result<()> {
    session.commit(State::empty(session.state.format), None);
    (session.last_plan, session.compiled) = (None, None);
    Ok(())
}

pub(super) fn quit(session: &mut Session, _: &str) -> Result<()> {
    session.has_ended = true;
    Ok(())
}
