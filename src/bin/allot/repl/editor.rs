//! Completion, highlighting and entries of several lines, for the line editor.

use std::borrow::Cow;

use allot::editing::{self, Highlight};
use allot::{Scenario, printable};
use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::highlight::{CmdKind, Highlighter};
use rustyline::validate::{ValidationContext, ValidationResult, Validator};

use super::commands::{self, COMMANDS, Takes};
use super::help;

const MOST_CANDIDATES: usize = 500;

#[derive(Default)]
pub(super) struct Assistant {
    pub scenario: Option<Scenario>,
    pub has_colour: bool,
}

pub(super) fn is_unfinished(entry: &str) -> bool {
    !entry.trim_start().starts_with(':') && editing::is_unfinished(entry)
}

/// Splits pasted text into entries.
pub(super) fn entries(text: &str) -> Vec<String> {
    let mut entries: Vec<String> = Vec::new();
    for line in text.split_inclusive('\n') {
        match entries.last_mut().filter(|last| is_unfinished(last)) {
            Some(last) => last.push_str(line),
            None => entries.push(line.to_owned()),
        }
    }
    entries
}

/// The names that start with what is typed. Quotes and case count for nothing.
fn matching(typed: &str, names: impl Iterator<Item: AsRef<str>>) -> Vec<Pair> {
    let plain = |name: &str| name.to_lowercase().replace(['"', ' '], "");
    let typed = plain(typed);
    let found = names.filter(|name| plain(name.as_ref()).starts_with(&typed)).take(MOST_CANDIDATES);
    let found: std::collections::BTreeSet<String> = found.map(|name| printable(name.as_ref()).into_owned()).collect();
    found.into_iter().map(|name| Pair { display: name.clone(), replacement: name }).collect()
}

/// Paths, unescaped, since a command takes the rest of its line as the path.
fn paths(typed: &str) -> Vec<Pair> {
    let quoted = format!("'{typed}");
    FilenameCompleter::new().complete_path(&quoted, quoted.len()).map(|(_, paths)| paths).unwrap_or_default()
}

impl Assistant {
    fn options(&self) -> impl Iterator<Item = String> + '_ {
        self.scenario.iter().flat_map(Scenario::options)
    }

    fn names(&self) -> impl Iterator<Item = String> + '_ {
        self.scenario.iter().flat_map(Scenario::names)
    }

    /// The part of the line to replace, and its candidates.
    fn after_colon<'a>(&self, line: &'a str) -> (&'a str, Vec<Pair>) {
        let Some((name, argument)) = line.split_once(' ') else {
            return (line, matching(line, COMMANDS.iter().map(|command| command.name)));
        };
        let argument = argument.trim_start();
        let last_word = argument.rsplit(' ').next().unwrap_or("");
        match commands::find(name).map_or(Takes::Nothing, |command| command.takes) {
            _ if argument.contains("--svg ") => (last_word, paths(last_word)),
            Takes::Nothing | Takes::Text => (argument, Vec::new()),
            Takes::Option => (argument, matching(argument, self.options())),
            Takes::Name if argument.contains('[') => (argument, matching(argument, self.names().chain(self.options()))),
            Takes::Name => (argument, matching(argument, self.names())),
            Takes::File => (argument, paths(argument)),
            Takes::Word(words) => (argument, matching(argument, words.iter())),
            Takes::WordOrFile(_) if last_word != argument => (last_word, paths(last_word)),
            Takes::WordOrFile(words) => {
                (argument, matching(argument, words.iter()).into_iter().chain(paths(argument)).collect())
            }
            Takes::Topic => {
                (argument, matching(argument, help::topics().chain(COMMANDS.iter().map(|command| command.name))))
            }
        }
    }

    fn in_statement<'a>(&self, line: &'a str) -> (&'a str, Vec<Pair>) {
        let word_before = |end: usize| &line[end - editing::last_word(&line[..end]).len()..];
        let bracket = line.rfind('[').filter(|&open| !line[open..].contains(']'));
        let keyed = bracket
            .map(word_before)
            .map(|reference| (reference, matching(reference, self.options().chain(self.names()))));
        if let Some(found) = keyed.filter(|(reference, found)| !reference.starts_with('[') && !found.is_empty()) {
            return found;
        }
        if let Some(quote) = line.rfind('"').filter(|_| line.matches('"').count() % 2 == 1) {
            return (&line[quote + 1..], paths(&line[quote + 1..]));
        }
        let word = word_before(line.len());
        if line[..line.len() - word.len()].ends_with('.') {
            return (word, matching(word, self.scenario.iter().flat_map(Scenario::columns)));
        }
        let keywords = editing::words().map(String::from);
        (word, matching(word, keywords.chain(self.names())))
    }
}

impl Completer for Assistant {
    type Candidate = Pair;

    fn complete(&self, text: &str, cursor: usize, _: &rustyline::Context) -> rustyline::Result<(usize, Vec<Pair>)> {
        let line = text[..cursor].rsplit('\n').next().unwrap_or("");
        let (replaced, candidates) = match line.trim_start().strip_prefix(':') {
            Some(command) => self.after_colon(command),
            None => self.in_statement(line),
        };
        Ok((cursor - replaced.len(), candidates))
    }
}

impl Highlighter for Assistant {
    fn highlight<'l>(&self, text: &'l str, _: usize) -> Cow<'l, str> {
        if !self.has_colour {
            return text.into();
        }
        if let Some(command) = text.strip_prefix(':') {
            let (name, argument) = command.split_at(command.find(' ').unwrap_or(command.len()));
            return format!(":\x1b[1;36m{name}\x1b[0m{argument}").into();
        }
        let (mut painted, mut done) = (String::new(), 0);
        for (range, highlight) in editing::highlights(text) {
            let colour = match highlight {
                Highlight::Keyword => "1;34",
                Highlight::Number => "33",
                Highlight::Text => "32",
                _ => "2",
            };
            painted.push_str(&format!("{}\x1b[{colour}m{}\x1b[0m", &text[done..range.start], &text[range.clone()]));
            done = range.end;
        }
        painted.push_str(&text[done..]);
        painted.into()
    }

    fn highlight_char(&self, _: &str, _: usize, kind: CmdKind) -> bool {
        self.has_colour && kind != CmdKind::MoveCursor
    }
}

impl Validator for Assistant {
    fn validate(&self, context: &mut ValidationContext) -> rustyline::Result<ValidationResult> {
        let goes_on = entries(context.input()).last().is_some_and(|entry| is_unfinished(entry));
        Ok(if goes_on { ValidationResult::Incomplete } else { ValidationResult::Valid(None) })
    }
}

impl rustyline::hint::Hinter for Assistant {
    type Hint = String;
}

impl rustyline::Helper for Assistant {}
