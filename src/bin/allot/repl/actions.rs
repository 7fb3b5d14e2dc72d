//! The commands that solve, try what-ifs and change settings.

use std::path::{Path, PathBuf};

use allot::editing::{Draft, Edit};
use allot::{Diagnostic, Format, Scenario, Solver, SweepRange};
use clap::ValueEnum;

use super::files::path;
use super::session::{Session, Shown, State};
use crate::Result;
use crate::runner::{self, Commands, Destinations, Effort, read_input, seconds, setting};

fn misread(argument: &str, hint: impl Into<String>) -> Diagnostic {
    Diagnostic::error(format!("cannot make sense of `{argument}` here")).hint(hint)
}

fn solve_with(session: &mut Session, commands: Commands) -> Result<()> {
    let scenario = session.state.draft.scenario()?;
    let outcome = commands.solve(&scenario, session.last.as_ref().map(Shown::plan))?;
    if !outcome.plans.is_empty() {
        session.last = Some(Shown { outcome, text: session.state.draft.text(), is_steered: session.last.is_some() });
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
    session.commands().contested(&session.state.draft.scenario()?).map(drop)
}

pub(super) fn top(session: &mut Session, count: &str) -> Result<()> {
    let count =
        count.parse().ok().filter(|&count| count > 0).ok_or_else(|| misread(count, "give a count, as in `:top 3`"))?;
    let commands = session.commands();
    solve_with(session, Commands { settings: commands.settings.top(count), ..commands })
}

pub(super) fn why(session: &mut Session, option: &str) -> Result<()> {
    session.commands().why(&session.state.draft.scenario()?, option).map(drop)
}

fn with_svg(argument: &str) -> Result<(&str, Option<PathBuf>)> {
    match argument.split_once("--svg").map(|(rest, file)| (rest.trim(), file.trim_start_matches('=').trim())) {
        Some((_, "")) => Err(misread(argument, "name a file after `--svg`")),
        Some((rest, file)) => Ok((rest, Some(path(file)))),
        None => Ok((argument, None)),
    }
}

/// The files that no report may replace.
fn inputs(session: &Session, scenario: &Scenario) -> Vec<PathBuf> {
    scenario.files().iter().cloned().chain(session.state.draft.file().map(Path::to_owned)).collect()
}

pub(super) fn sweep(session: &mut Session, argument: &str) -> Result<()> {
    let (range, svg) = with_svg(argument)?;
    let (range, scenario): (SweepRange, _) =
        (range.parse().map_err(|hint: String| misread(range, hint))?, session.state.draft.scenario()?);
    let destinations = Destinations::new(&[], svg.as_deref(), &inputs(session, &scenario))?;
    session.commands().sweep(&scenario, &range, &destinations).map(drop)
}

pub(super) fn frontier(session: &mut Session, argument: &str) -> Result<()> {
    let ("", svg) = with_svg(argument)? else {
        return Err(misread(argument, "write `:frontier`, or `:frontier --svg FILE`"));
    };
    let scenario = session.state.draft.scenario()?;
    session
        .commands()
        .frontier(&scenario, &Destinations::new(&[], svg.as_deref(), &inputs(session, &scenario))?)
        .map(drop)
}

pub(super) fn check(session: &mut Session, plan: &str) -> Result<()> {
    let (commands, scenario) = (session.commands(), session.state.draft.scenario()?);
    match plan.trim_start_matches("--plan").trim() {
        "" => commands.check(&scenario).map(drop),
        plan => commands.check_plan(&scenario, read_input(&path(plan), &session.loader)?).map(drop),
    }
}

/// Writes the plan that was last shown. If that is out of date, it solves and shows one first.
pub(super) fn write(session: &mut Session, file: &str) -> Result<()> {
    let scenario = session.state.draft.scenario()?;
    let destinations = Destinations::new(&[path(file)], None, &inputs(session, &scenario))?;
    if session.current(&scenario).is_none() {
        solve(session, "")?;
    }
    let shown = session.current(&scenario).ok_or_else(|| Diagnostic::error("there is no plan to write"))?;
    session.commands().write(&shown.outcome, &destinations, true)
}

/// Prints an expression's value. If that needs a plan, and the last one is out of date, it solves first.
pub(super) fn evaluate(session: &mut Session, expression: &str) -> Result<()> {
    let (draft, commands) = (session.state.draft.clone(), session.commands());
    let mut value = draft.value(expression, None)?;
    if value.is_none() {
        let scenario = draft.scenario()?;
        let plan = match session.current(&scenario) {
            Some(shown) => {
                if !shown.is_proven() {
                    commands.output.note("On the last plan, which is not proven best:");
                }
                shown.plan().clone()
            }
            None => {
                let outcome = commands.watched(|settings| scenario.solve(settings))?;
                if outcome.gap.is_some() {
                    commands.output.note("On a plan that is not proven best:");
                }
                let missing = || Diagnostic::error("this needs a plan, and there is none").hint("`:solve` says why");
                let plan = outcome.plans.first().filter(|_| !outcome.stopped).cloned().ok_or_else(missing)?;
                // The plan that was last shown stays the one to compare with.
                session.last.get_or_insert(Shown { outcome, text: draft.text(), is_steered: false });
                plan
            }
        };
        value = draft.value(expression, Some(&plan))?;
    }
    match (value, commands.output.format) {
        (Some(value), Format::Json) => commands.output.report(&value),
        (value, _) => commands.output.print(&format!("{}\n", value.map(|value| value.to_string()).unwrap_or_default())),
    }
    Ok(())
}

pub(super) fn pin(session: &mut Session, option: &str) -> Result<()> {
    session.edit(Edit::Pin(option.into()))
}

pub(super) fn ban(session: &mut Session, option: &str) -> Result<()> {
    session.edit(Edit::Ban(option.into()))
}

pub(super) fn free(session: &mut Session, option: &str) -> Result<()> {
    session.edit(Edit::Free(option.into()))
}

pub(super) fn set(session: &mut Session, argument: &str) -> Result<()> {
    let (name, value) = setting(argument).map_err(|hint| misread(argument, hint))?;
    session.edit(Edit::Set(name, value))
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
    session.set_effort(Effort { solver, ..session.state.effort });
    Ok(())
}

pub(super) fn limit(session: &mut Session, time: &str) -> Result<()> {
    let time_limit = (time != "off").then(|| seconds(time).map_err(|hint| misread(time, hint))).transpose()?;
    session.set_effort(Effort { time_limit, ..session.state.effort });
    Ok(())
}

pub(super) fn gap(session: &mut Session, share: &str) -> Result<()> {
    let gap = (share != "off").then(|| runner::gap(share).map_err(|hint| misread(share, hint))).transpose()?;
    session.set_effort(Effort { gap: gap.filter(|&gap| gap > 0.0), ..session.state.effort });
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
    session.compiled = session.state.draft.tried().ok();
    session.say(&format!("Undone: {}", entry.lines().next().unwrap_or("")));
    Ok(())
}

pub(super) fn reset(session: &mut Session, _: &str) -> Result<()> {
    let (draft, format) = (Draft::new(session.loader.clone()), session.state.format);
    session.commit(State { draft, own_files: Vec::new(), effort: Effort::default(), format }, None);
    (session.last, session.compiled) = (None, None);
    Ok(())
}

pub(super) fn quit(session: &mut Session, _: &str) -> Result<()> {
    session.has_ended = true;
    Ok(())
}
