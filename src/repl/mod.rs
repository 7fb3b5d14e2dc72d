//! The REPL: reading entries from a terminal or a pipe, and telling commands, statements and expressions apart.

mod actions;
mod commands;
mod draft;
mod editor;
mod files;
mod help;
mod session;
mod set;
mod show;

use std::io::{BufRead, IsTerminal, Read};
use std::path::{Path, PathBuf};

use rustyline::error::ReadlineError;
use rustyline::{CompletionType, Config, Editor};
use session::{Edit, Session};

use crate::base::{Diagnostic, Limits, Result, Source};
use crate::front::{Commands, Exit, read_input};
use crate::syntax;

/// What the command line asks for before the first entry.
pub(crate) struct Start<'a> {
    pub file: Option<&'a Path>,
    pub sets: &'a [(String, String)],
    pub scripts: &'a [PathBuf],
}

pub(crate) fn is_interactive() -> bool {
    std::io::stdin().is_terminal()
}

pub(crate) fn run(commands: Commands, limits: Limits, start: Start) -> Result<Exit> {
    let mut session = Session::new(commands, limits);
    let sets = start.sets.iter().cloned().map(|(name, value)| Edit::Set { name, value });
    start.file.map_or(Ok(()), |file| session.load(file, Vec::new()))?;
    sets.chain((!start.scripts.is_empty()).then(|| Edit::Tiebreaks(start.scripts.into())))
        .try_for_each(|edit| session.edit(edit))?;
    session.undo.clear();
    let ending = if is_interactive() { read_terminal(&mut session) } else { read_pipe(&mut session) };
    Ok(ending.unwrap_or_else(|mistake| session.commands().output.fail(&mistake)))
}

fn is_unfinished(entry: &str) -> bool {
    !entry.trim_start().starts_with(':') && syntax::is_unfinished(entry)
}

/// Splits pasted text into entries.
fn entries(text: &str) -> Vec<String> {
    let mut entries: Vec<String> = Vec::new();
    for line in text.split_inclusive('\n') {
        match entries.last_mut().filter(|last| is_unfinished(last)) {
            Some(last) => last.push_str(line),
            None => entries.push(line.to_owned()),
        }
    }
    entries
}

fn carry_out(session: &mut Session, entry: &str) -> Result<()> {
    session.commands().interrupt.cancel.reset();
    entry.trim().clone_into(&mut session.entry);
    if let Some(command) = entry.trim().strip_prefix(':') {
        return commands::run(session, command);
    }
    let source = Source::new("entry", entry);
    let is_expression = syntax::parse(&source, &session.limits).is_err()
        && syntax::parse_expression(&source, &mut Default::default(), &session.limits).is_ok();
    let outcome = match entry.trim() {
        "" => Ok(()),
        _ if is_expression => actions::evaluate(session, entry),
        _ => session.edit(Edit::Statements(entry.to_owned())),
    };
    outcome.map_err(|mistake| match entry.split_whitespace().next().and_then(commands::find) {
        Some(command) if command.name != "tiebreak" && !entry.contains(['<', '>', '+', '*']) => {
            Diagnostic::error("a command starts with a colon").hint(format!("write `{}`", command.usage()))
        }
        _ => mistake,
    })
}

/// No prompt, and the first mistake ends the run. Each entry is answered as it arrives.
fn read_pipe(session: &mut Session) -> Result<Exit> {
    let unreadable = |error: std::io::Error| Diagnostic::error(format!("cannot read standard input: {error}"));
    // UTF-16 cannot be split into lines before it is decoded.
    let is_wide = std::io::stdin().lock().fill_buf().map_err(unreadable)?.contains(&0);
    let mut input: Box<dyn BufRead> = match is_wide {
        true => Box::new(std::io::Cursor::new(read_input(Path::new("-"), &session.limits)?.text)),
        false => Box::new(std::io::stdin().lock()),
    };
    let (mut entry, most) = (String::new(), session.limits.file_bytes);
    loop {
        let mut bytes = Vec::new();
        if (&mut input).take(most as u64 + 1).read_until(b'\n', &mut bytes).map_err(unreadable)? == 0 {
            return carry_out(session, &entry).map(|()| Exit::Done);
        }
        if entry.len() + bytes.len() > most {
            return Err(Limits::exceeded("bytes in one entry", most));
        }
        for line in Source::decode("<stdin>".into(), bytes)?.text.split_inclusive('\n') {
            entry.push_str(line);
            // Long tables would otherwise be scanned again for each of their rows.
            let is_plain_row = entry.len() > 10_000 && entry.trim_start().starts_with("table") && !line.contains('}');
            if !is_plain_row && !is_unfinished(&entry) {
                carry_out(session, &std::mem::take(&mut entry))?;
            }
            if session.commands().interrupt.cancel.is_cancelled() {
                return Ok(Exit::Stopped);
            }
            if session.has_ended {
                return Ok(Exit::Done);
            }
        }
    }
}

fn read_terminal(session: &mut Session) -> Result<Exit> {
    let broken = |error: ReadlineError| Diagnostic::error(format!("cannot use this terminal: {error}"));
    let config =
        Config::builder().max_history_size(5_000).map_err(broken)?.completion_type(CompletionType::List).build();
    let mut editor = Editor::with_config(config).map_err(broken)?;
    // History is a convenience, so a home that cannot be written to is no error.
    let folder =
        dirs::data_dir().map(|data| data.join("allot")).filter(|folder| std::fs::create_dir_all(folder).is_ok());
    let history = folder.map(|folder| folder.join("history"));
    history.iter().for_each(|history| drop(editor.load_history(history)));
    let output = session.commands().output;
    output.print(&format!("Allot {}. `:help` shows how to start, and Ctrl-D leaves.\n", env!("CARGO_PKG_VERSION")));
    while !session.has_ended {
        let model = session.compiled.as_ref().map(|scenario| scenario.model.clone());
        editor.set_helper(Some(editor::Assistant { model, has_colour: output.style.has_colour }));
        let text = match editor.readline("allot> ") {
            Ok(text) => text,
            Err(ReadlineError::Interrupted) => continue,
            Err(ReadlineError::Io(error)) if error.kind() == std::io::ErrorKind::InvalidData => continue,
            Err(ReadlineError::Eof) => break,
            Err(error) => return Err(broken(error)),
        };
        if editor.add_history_entry(text.trim_end()).unwrap_or(false) {
            history.iter().for_each(|history| drop(editor.append_history(history)));
        }
        // A pasted scenario is one change, so that it goes in whole or not at all.
        let parts = entries(&text);
        let has_command = parts.iter().any(|entry| entry.trim_start().starts_with(':'));
        let is_expression = |entry: &String| {
            syntax::parse_expression(&Source::new("", entry), &mut Default::default(), &session.limits).is_ok()
        };
        for entry in if has_command || parts.iter().any(is_expression) { parts } else { vec![text] } {
            if let Err(mistake) = carry_out(session, &entry) {
                session.commands().output.fail(&mistake);
                break;
            }
        }
    }
    Ok(Exit::Done)
}
