//! Completion, highlighting and entries of several lines, for the line editor.

use std::borrow::Cow;
use std::sync::Arc;

use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::highlight::{CmdKind, Highlighter};
use rustyline::validate::{ValidationContext, ValidationResult, Validator};

use super::commands::{self, COMMANDS, Takes};
use super::help;
use crate::base::printable;
use crate::compile::function_names;
use crate::model::Model;
use crate::syntax::{self, STATEMENT_WORDS, TokenKind, is_name_part};

const INNER_WORDS: [&str; 35] = [
    "needs", "excludes", "from", "where", "of", "per", "one", "exactly", "at", "most", "least", "up", "to", "in",
    "and", "or", "not", "else", "as", "within", "with", "mod", "header", "blank", "decimal", "sheet", "range", "end",
    "text", "dates", "encoding", "rows", "cells", "step", "infinity",
];
const MOST_CANDIDATES: usize = 500;

#[derive(Default)]
pub(super) struct Assistant {
    pub model: Option<Arc<Model>>,
    pub has_colour: bool,
}

/// Every name that the scenario has, short of single options.
pub(super) fn live_names(model: &Model) -> impl Iterator<Item = String> + '_ {
    let families = model.families.iter().map(|&family| model.pool.plain(family));
    let attributes = model.attributes.ids().map(|attribute| model.attribute_name(attribute));
    let tables = model.table_names.iter().map(|(name, _)| name.clone());
    let constants = model.constants.iter().map(|(name, _)| name).chain(&model.amount_names).cloned();
    families.chain(attributes).chain(tables).chain(constants)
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
        self.model.iter().flat_map(|model| model.option_names())
    }

    fn names(&self) -> impl Iterator<Item = String> + '_ {
        self.model.iter().flat_map(|model| live_names(model))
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
        let word_before = |end: usize| &line[line[..end].trim_end_matches(is_name_part).len()..];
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
            let columns = self.model.iter().flat_map(|model| &model.tables).flat_map(|table| &table.columns);
            return (word, matching(word, columns.map(|column| &column.name)));
        }
        let keywords = STATEMENT_WORDS.into_iter().chain(INNER_WORDS).chain(function_names()).map(String::from);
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
        let (mut painted, mut done) = (String::new(), 0);
        for token in syntax::tokens(text) {
            let (before, word) = (&text[..token.range.start], &text[token.range.clone()]);
            let colour = match token.kind {
                TokenKind::Word if before.trim_start() == ":" => "1;36",
                TokenKind::Word if before.ends_with('.') || text.starts_with(':') => continue,
                TokenKind::Word if STATEMENT_WORDS.contains(&word) || INNER_WORDS.contains(&word) => "1;34",
                TokenKind::Number => "33",
                TokenKind::Text => "32",
                TokenKind::Comment => "2",
                _ => continue,
            };
            painted.push_str(&format!("{}\x1b[{colour}m{word}\x1b[0m", &before[done..]));
            done = token.range.end;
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
        let is_unfinished = super::entries(context.input()).last().is_some_and(|entry| super::is_unfinished(entry));
        Ok(if is_unfinished { ValidationResult::Incomplete } else { ValidationResult::Valid(None) })
    }
}

impl rustyline::hint::Hinter for Assistant {
    type Hint = String;
}

impl rustyline::Helper for Assistant {}
