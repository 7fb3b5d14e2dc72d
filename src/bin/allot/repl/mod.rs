//! The REPL: reading entries from a terminal or a pipe, and telling commands, statements and expressions apart.
//!
//! Each file uses only those listed before it.

mod session;

mod files;

mod actions;
mod help;
mod show;

mod commands;

mod editor;

use std::io::{BufRead, IsTerminal, Read};
use std::path::{Path, PathBuf};

use allot::editing::{Edit, is_expression};
use allot::{Diagnostic, Input, Loader};
use editor::{entries, is_unfinished};
use rustyline::error::ReadlineError;
use rustyline::{CompletionType, Config, Editor};
use session::Session;

use crate::Result;
use crate::runner::{Commands, Effort, Exit, read_input};

/// A device or a pipe may have no end.
const LONGEST_ENTRY: usize = 128 << 20;

/// What the command line asks for before the first entry.
pub(crate) struct Start<'a> {
    pub file: Option<&'a Path>,
    pub sets: &'a [(String, String)],
    pub scripts: &'a [PathBuf],
}

pub(crate) fn is_interactive() -> bool {
    std::io::stdin().is_terminal()
}

pub(crate) fn run(commands: Commands, loader: Loader, effort: Effort, start: Start) -> Result<Exit> {
    let mut session = Session::new(commands, loader, effort);
    let sets = start.sets.iter().cloned().map(|(name, value)| Edit::Set(name, value));
    start.file.map_or(Ok(()), |file| session.load(file, Vec::new()))?;
    sets.chain((!start.scripts.is_empty()).then(|| Edit::Tiebreaks(start.scripts.into())))
        .try_for_each(|edit| session.edit(edit))?;
    session.undo.clear();
    let ending = if is_interactive() { read_terminal(&mut session) } else { read_pipe(&mut session) };
    Ok(ending.unwrap_or_else(|mistake| session.commands().output.fail(&mistake)))
}

fn carry_out(session: &mut Session, entry: &str) -> Result<()> {
    session.commands().interrupt.cancel.reset();
    entry.trim().clone_into(&mut session.entry);
    if let Some(command) = entry.trim().strip_prefix(':') {
        return commands::run(session, command);
    }
    let outcome = match entry.trim() {
        "" => Ok(()),
        _ if is_expression(entry) => actions::evaluate(session, entry),
        _ => session.edit(Edit::Statements(entry.to_owned())),
    };
    outcome.map_err(|mistake| match entry.split_whitespace().next().and_then(commands::find) {
        Some(command)
            if command.name != "tiebreak"
                && !entry.contains(" by ")
                && !entry.contains(" per ")
                && !entry.contains(['<', '>', '+', '*']) =>
        {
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
        true => Box::new(std::io::Cursor::new(read_input(Path::new("-"), &session.loader)?.into_text()?)),
        false => Box::new(std::io::stdin().lock()),
    };
    let mut entry = String::new();
    loop {
        let mut bytes = Vec::new();
        if (&mut input).take(LONGEST_ENTRY as u64 + 1).read_until(b'\n', &mut bytes).map_err(unreadable)? == 0 {
            return carry_out(session, &entry).map(|()| Exit::Done);
        }
        if entry.len() + bytes.len() > LONGEST_ENTRY {
            return Err(Diagnostic::error(format!("this passes the limit of {LONGEST_ENTRY} bytes in one entry"))
                .hint("put the data in a file"));
        }
        for line in Input::new("<stdin>", bytes).into_text()?.split_inclusive('\n') {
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
        editor
            .set_helper(Some(editor::Assistant { scenario: session.compiled.clone(), has_colour: output.has_colour }));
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
        for entry in if has_command || parts.iter().any(|entry| is_expression(entry)) { parts } else { vec![text] } {
            if let Err(mistake) = carry_out(session, &entry) {
                session.commands().output.fail(&mistake);
                break;
            }
        }
    }
    Ok(Exit::Done)
}
