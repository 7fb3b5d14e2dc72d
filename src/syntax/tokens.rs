//! A scanner that never fails. It knows just enough to tell code from comments, texts, table rows and Rhai.

use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum TokenKind {
    Word,
    Number,
    Text,
    Comment,
    LineBreak,
    Sign(char),
    /// A stretch of a table's rows or of a Rhai block.
    Raw,
}

#[derive(Clone, Debug)]
pub(crate) struct Token {
    pub kind: TokenKind,
    pub range: Range<usize>,
}

#[derive(Clone, Copy, PartialEq)]
enum Mode {
    Code,
    TableRows,
    Rhai,
}

pub(crate) struct Tokens<'a> {
    text: &'a str,
    at: usize,
    mode: Mode,
    /// The statement's first word, and how many tokens it has so far.
    opening: (&'a str, usize),
}

pub(crate) fn tokens(text: &str) -> Tokens<'_> {
    Tokens { text, at: 0, mode: Mode::Code, opening: ("", 0) }
}

pub(crate) fn is_name_part(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || unicode_normalization::char::is_combining_mark(c)
}

fn line_length(rest: &str) -> usize {
    rest.find('\n').unwrap_or(rest.len())
}

/// The length of the quoted text that starts `rest`, or of its line if it is never closed.
fn quoted_length(rest: &str, quote: u8, spans_lines: bool) -> usize {
    let mut escaped = false;
    for (at, byte) in rest.bytes().enumerate().skip(1) {
        if byte == b'\n' && !spans_lines {
            return at;
        }
        if byte == quote && !escaped {
            return at + 1;
        }
        escaped = byte == b'\\' && !escaped;
    }
    rest.len()
}

/// Up to the closing brace or a comment. Both are ordinary characters inside a quoted cell.
fn table_rows_length(rest: &str) -> usize {
    let (mut quoted, mut may_open) = (false, true);
    for (at, byte) in rest.bytes().enumerate() {
        match byte {
            b'"' if quoted => (quoted, may_open) = (false, true),
            _ if quoted => {}
            b'"' if may_open => quoted = true,
            b'}' | b'#' => return at,
            b' ' | b'\t' => {}
            _ => may_open = matches!(byte, b',' | b'\n'),
        }
    }
    rest.len()
}

fn rhai_length(text: &str) -> usize {
    let (mut at, mut depth) = (0, 0_usize);
    while let Some(c) = text[at..].chars().next() {
        let rest = &text[at..];
        at += match c {
            '}' if depth == 0 => break,
            '"' | '\'' | '`' => quoted_length(rest, c as u8, c == '`'),
            '/' if rest.starts_with("//") => line_length(rest),
            '/' if rest.starts_with("/*") => rest[2..].find("*/").map_or(rest.len(), |end| end + 4),
            _ => {
                depth = depth + usize::from(c == '{') - usize::from(c == '}');
                c.len_utf8()
            }
        };
    }
    at
}

impl<'a> Tokens<'a> {
    fn scan(&mut self, rest: &'a str, first: char) -> (TokenKind, usize) {
        let word_length = || rest.find(|c| !is_name_part(c)).unwrap_or(rest.len());
        match (self.mode, first) {
            (Mode::Rhai, _) if first != '}' => (TokenKind::Raw, rhai_length(rest)),
            (_, '#') => (TokenKind::Comment, line_length(rest)),
            (Mode::TableRows, _) if first != '}' => (TokenKind::Raw, table_rows_length(rest)),
            (_, '\n') => (TokenKind::LineBreak, 1),
            (_, '"') => (TokenKind::Text, quoted_length(rest, b'"', false)),
            (_, '0'..='9') => (TokenKind::Number, word_length()),
            _ if is_name_part(first) => (TokenKind::Word, word_length()),
            _ => (TokenKind::Sign(first), first.len_utf8()),
        }
    }
}

impl Iterator for Tokens<'_> {
    type Item = Token;

    fn next(&mut self) -> Option<Token> {
        if self.mode == Mode::Code {
            self.at = self.text.len() - self.text[self.at..].trim_start_matches([' ', '\t', '\u{a0}']).len();
        }
        let rest = &self.text[self.at..];
        let (kind, length) = self.scan(rest, rest.chars().next()?);
        match (kind, self.opening) {
            (TokenKind::Sign('{'), ("table", count))
                if count == 2 || self.text[..self.at].trim_end().ends_with(']') =>
            {
                self.mode = Mode::TableRows
            }
            (TokenKind::Sign('{'), ("tiebreak", 1..=3)) => self.mode = Mode::Rhai,
            (TokenKind::Sign('}'), _) => self.mode = Mode::Code,
            _ => {}
        }
        self.opening = match (kind, self.opening) {
            (TokenKind::LineBreak | TokenKind::Sign('{' | '}'), _) => ("", 0),
            (_, (_, 0)) => (&rest[..length], 1),
            (_, (first, count)) => (first, count + 1),
        };
        self.at += length;
        Some(Token { kind, range: self.at - length..self.at })
    }
}
