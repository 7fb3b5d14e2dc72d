//! The commands that read and write files.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use allot::classic::{Cases, Kind};
use allot::{Diagnostic, ExportFormat};
use clap::ValueEnum;

use super::session::{Session, State};
use crate::Result;
use crate::runner::{is_report, read_input, write_atomically};

/// A path as typed: perhaps in quotes, or starting from the home folder. It is never standard input.
pub(super) fn path(typed: &str) -> PathBuf {
    let bare = ['"', '\''].iter().find_map(|&quote| typed.strip_prefix(quote)?.strip_suffix(quote)).unwrap_or(typed);
    match (bare.strip_prefix("~/"), dirs::home_dir()) {
        (Some(rest), Some(home)) => home.join(rest),
        _ if bare == "-" => "./-".into(),
        _ => bare.into(),
    }
}

fn confirm_loaded(session: &Session, name: &str) {
    let Some((options, rules)) = session.compiled.as_ref().map(|scenario| scenario.size()) else { return };
    let ending = |count: usize| if count == 1 { "" } else { "s" };
    session.say(&format!("Loaded {name}: {options} option{}, {rules} rule{}.", ending(options), ending(rules)));
}

pub(super) fn load(session: &mut Session, file: &str) -> Result<()> {
    session.load(&path(file), Vec::new())?;
    session.last = None;
    confirm_loaded(session, file);
    Ok(())
}

pub(super) fn reload(session: &mut Session, _: &str) -> Result<()> {
    let file = session
        .state
        .draft
        .file()
        .map(Path::to_owned)
        .ok_or_else(|| Diagnostic::error("no file has been loaded").hint("write `:load FILE`"))?;
    session.load(&file, session.state.draft.edits().to_vec())?;
    confirm_loaded(session, &file.to_string_lossy());
    Ok(())
}

pub(super) fn classic(session: &mut Session, argument: &str) -> Result<()> {
    let parts = argument.split_once(' ').and_then(|(kind, rest)| Some((Kind::from_str(kind, true).ok()?, rest.trim())));
    let (kind, rest) = parts.ok_or_else(|| {
        Diagnostic::error("`:classic` needs a kind and a file")
            .hint("the kinds are divisions, contest, orders and features")
    })?;
    let numbered = rest.rsplit_once(' ').and_then(|(file, case)| Some((file.trim(), case.parse().ok()?)));
    let (file, number) = numbered.unwrap_or((rest, 1));
    let case = Cases::new(kind, read_input(&path(file), &session.loader)?)?.only(number)?;
    let (draft, compiled) = session.state.draft.opened(&case.scenario(), None)?;
    session.commit(State { draft, own_files: Vec::new(), ..session.state.clone() }, Some(compiled));
    session.last = None;
    confirm_loaded(session, &format!("case {number} of {file}"));
    Ok(())
}

/// Unless told to, this replaces only a file that holds the same, or one that is as it was loaded or saved here.
fn write(session: &mut Session, file: &Path, text: String, may_replace: bool, command: &str) -> Result<()> {
    if let Some(real) = file.canonicalize().ok().filter(|_| !may_replace) {
        let held = real.is_file().then(|| session.loader.read(file).ok()?.into_text().ok()).flatten();
        let mut known = session.state.own_files.iter().filter(|(own, _)| *own == real);
        if !held.is_some_and(|held| held == text || known.clone().any(|(_, then)| **then == *held)) {
            let error = match known.next() {
                Some(_) => Diagnostic::error(format!("`{}` has changed since it was read", file.display()))
                    .hint("`:reload` takes in those changes, and keeps yours"),
                None => Diagnostic::error(format!("`{}` exists, and holds something else", file.display())),
            };
            return Err(error.hint(format!("to replace it, write `:{command}! {}`", file.display())));
        }
    }
    write_atomically(file, text.as_bytes())?;
    // States from before the last load never saw what that load brought in, so they may not write over it.
    let (known, written) =
        (session.state.own_files.clone(), file.canonicalize().ok().map(|real| (real, Rc::from(text))));
    let states = session.undo.iter_mut().map(|(state, _)| state).chain([&mut session.state]);
    states.filter(|state| state.own_files == known).for_each(|state| state.own_files.extend(written.clone()));
    session.say(&format!("Wrote {}.", file.display()));
    Ok(())
}

fn save_as(session: &mut Session, file: &Path, may_replace: bool) -> Result<()> {
    if is_report(file) && !may_replace {
        let error = Diagnostic::error("`:save` writes the scenario, and this is the name of a plan's file");
        return Err(error.hint(format!("for the plan, write `:write {}`", file.display())));
    }
    let draft = session.state.draft.clone();
    // A draft that cannot be solved yet can still be saved.
    let scenario =
        session.last.as_ref().filter(|shown| shown.is_steered && shown.is_proven()).and_then(|_| draft.scenario().ok());
    let plan = scenario.as_ref().and_then(|scenario| session.current(scenario)).map(|shown| shown.plan());
    let text = session.commands().watched(|settings| draft.text_for(file, plan, settings))?;
    write(session, file, text, may_replace, "save")?;
    if let Some(solver) = session.state.effort.solver {
        session.say(&format!(
            "A scenario does not name its solver. For the same plan among ties, add `--solver {solver}`."
        ));
    }
    // The file now holds the edits, so `:reload` must not make them again.
    if draft.file().is_none_or(|loaded| loaded.canonicalize().ok() == file.canonicalize().ok()) {
        session.state.draft = draft.kept_in(file);
    }
    Ok(())
}

pub(super) fn save(session: &mut Session, file: &str) -> Result<()> {
    save_as(session, &path(file), false)
}

pub(super) fn save_over(session: &mut Session, file: &str) -> Result<()> {
    save_as(session, &path(file), true)
}

fn export_as(session: &mut Session, file: &Path, may_replace: bool) -> Result<()> {
    let format =
        ExportFormat::from_str(&file.extension().unwrap_or_default().to_string_lossy(), true).map_err(|_| {
            Diagnostic::error(format!("cannot tell the format of `{}`", file.display()))
                .hint("end the name in `.lp` or `.mps`")
        })?;
    let text = session.commands().exported(&session.state.draft.scenario()?, format)?;
    write(session, file, text, may_replace, "export")
}

pub(super) fn export(session: &mut Session, file: &str) -> Result<()> {
    export_as(session, &path(file), false)
}

pub(super) fn export_over(session: &mut Session, file: &str) -> Result<()> {
    export_as(session, &path(file), true)
}
