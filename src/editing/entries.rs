//! What a line editor needs to know of the language.

use std::ops::Range;

use crate::base::{Limits, Source};
use crate::compile::function_names;
use crate::syntax::{self, STATEMENT_WORDS, TokenKind};

const INNER_WORDS: [&str; 37] = [
    "needs", "excludes", "from", "where", "of", "per", "one", "exactly", "at", "most", "least", "up", "to", "in",
    "and", "or", "not", "else", "as", "within", "with", "mod", "header", "blank", "decimal", "sheet", "range", "end",
    "text", "dates", "encoding", "rows", "cells", "step", "infinity", "by", "near",
];

/// A stretch of text that an editor may colour.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Highlight {
    /// A word of the language.
    Keyword,
    /// A number.
    Number,
    /// A text in quotes.
    Text,
    /// A comment.
    Comment,
}

/// The stretches to colour, in order. The text need not be valid.
pub fn highlights(text: &str) -> impl Iterator<Item = (Range<usize>, Highlight)> + '_ {
    syntax::tokens(text).filter_map(|token| {
        let (before, word) = (&text[..token.range.start], &text[token.range.clone()]);
        let highlight = match token.kind {
            TokenKind::Word if before.ends_with('.') => return None,
            TokenKind::Word if STATEMENT_WORDS.contains(&word) || INNER_WORDS.contains(&word) => Highlight::Keyword,
            TokenKind::Number => Highlight::Number,
            TokenKind::Text => Highlight::Text,
            TokenKind::Comment => Highlight::Comment,
            _ => return None,
        };
        Some((token.range, highlight))
    })
}

/// The language's words and functions.
pub fn words() -> impl Iterator<Item = &'static str> {
    STATEMENT_WORDS.into_iter().chain(INNER_WORDS).chain(function_names())
}

/// The name, or the start of one, that a text ends with.
pub fn last_word(text: &str) -> &str {
    &text[text.trim_end_matches(syntax::is_name_part).len()..]
}

/// Whether a text goes on in the next line, as after a comma or within brackets.
pub fn is_unfinished(text: &str) -> bool {
    syntax::is_unfinished(text)
}

/// Whether a text is one expression, and no statement.
pub fn is_expression(text: &str) -> bool {
    let (source, limits) = (Source::new("entry", text), Limits::default());
    syntax::parse_expression(&source, &mut Default::default(), &limits).is_ok()
        && syntax::parse(&source, &limits).is_err()
}
