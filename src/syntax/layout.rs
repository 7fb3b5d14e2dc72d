//! Prepares text for the grammar, and refuses what is too deep or too long before any recursion can start.

use super::tokens::{Token, TokenKind, tokens};
use crate::base::{Diagnostic, Limits, MAX_NESTING, Result, Source, Span};

struct Open {
    sign: char,
    at: usize,
    /// Whether line breaks inside it are mere spaces.
    joins_lines: bool,
    depth_outside: usize,
}

struct Layout<'a> {
    source: &'a Source,
    blanked: Vec<u8>,
    open: Vec<Open>,
    /// Open brackets, plus the `if`s that may still be open.
    depth: usize,
    statement_start: &'a str,
    statement_tokens: usize,
    previous: &'a str,
    /// Whether the last token is an `else` that belongs to a rule, and not to a block.
    starts_bend: bool,
}

/// The text with comments, raw blocks and line breaks inside brackets turned to spaces.
pub(super) fn blanked(source: &Source, limits: &Limits) -> Result<String> {
    let blanked = source.text.clone().into_bytes();
    let mut layout = Layout {
        source,
        blanked,
        open: Vec::new(),
        depth: 0,
        statement_start: "",
        statement_tokens: 0,
        previous: "",
        starts_bend: false,
    };
    for (count, token) in tokens(&source.text).enumerate() {
        let place = || source.place(Span::new(token.range.start, token.range.end));
        layout.take(&token)?;
        if layout.depth > MAX_NESTING {
            return Err(Diagnostic::error(format!("this passes the limit of {MAX_NESTING} levels of nesting"))
                .at(place())
                .hint("name the inner parts with `let`"));
        }
        if layout.statement_tokens > limits.statement_tokens {
            return Err(Limits::exceeded("words and signs in one statement", limits.statement_tokens).at(place()));
        }
        if count >= limits.scenario_tokens {
            return Err(Limits::exceeded("words and signs in one scenario", limits.scenario_tokens).at(place()));
        }
    }
    match layout.open.last() {
        Some(open) => Err(layout.unclosed(open)),
        None => Ok(String::from_utf8_lossy(&layout.blanked).into_owned()),
    }
}

fn closer(opener: char) -> char {
    match opener {
        '(' => ')',
        '[' => ']',
        _ => '}',
    }
}

impl<'a> Layout<'a> {
    fn take(&mut self, token: &Token) -> Result<()> {
        let text = &self.source.text[token.range.clone()];
        let in_brackets = self.open.last().is_some_and(|open| open.joins_lines);
        let depth_inside = self.open.last().map_or(0, |open| open.depth_outside + 1);
        match token.kind {
            TokenKind::LineBreak if !in_brackets => {
                if !continues(self.previous) {
                    (self.depth, self.statement_tokens) = (depth_inside, 0);
                }
                return Ok(());
            }
            TokenKind::LineBreak | TokenKind::Comment | TokenKind::Raw => {
                self.blanked[token.range.clone()].fill(b' ');
                return Ok(());
            }
            TokenKind::Text if text.len() == 1 || !text.ends_with('"') => {
                let span = Span::new(token.range.start, token.range.end);
                return Err(self.source.error(span, "this text is never closed").hint("end it with a straight `\"`"));
            }
            TokenKind::Sign(sign @ ('(' | '[' | '{')) => {
                let holds_attributes = self.starts_bend || matches!(self.statement_start, "option" | "options");
                let joins_lines = sign != '{' || in_brackets || holds_attributes;
                self.open.push(Open { sign, at: token.range.start, joins_lines, depth_outside: self.depth });
                self.depth += 1;
                if !joins_lines {
                    (self.statement_tokens, self.previous) = (0, text);
                    return Ok(());
                }
            }
            TokenKind::Sign(sign @ (')' | ']' | '}')) => self.close(sign, token.range.start)?,
            TokenKind::Sign(',') if in_brackets => self.depth = depth_inside,
            TokenKind::Word if text == "if" && self.previous != "else" => self.depth += 1,
            _ => {}
        }
        if self.statement_tokens == 0 {
            self.statement_start = text;
        }
        self.statement_tokens += 1;
        self.starts_bend = text == "else" && self.previous != "}";
        self.previous = text;
        Ok(())
    }

    fn close(&mut self, sign: char, at: usize) -> Result<()> {
        let span = Span::new(at, at + 1);
        match self.open.pop() {
            Some(open) if closer(open.sign) == sign => {
                self.depth = open.depth_outside;
                self.statement_start = if open.joins_lines { self.statement_start } else { "" };
                Ok(())
            }
            Some(open) => Err(self.unclosed(&open).at(self.source.place(span).labelled("this comes first"))),
            None => Err(self.source.error(span, format!("this `{sign}` closes nothing")).hint("remove it")),
        }
    }

    fn unclosed(&self, open: &Open) -> Diagnostic {
        let error = self.source.error(Span::new(open.at, open.at + 1), format!("this `{}` is never closed", open.sign));
        error.hint(format!("add `{}`", closer(open.sign)))
    }
}

/// Whether a line that ends in this token goes on in the next.
fn continues(last: &str) -> bool {
    const WORDS: [&str; 11] = ["and", "or", "mod", "in", "of", "where", "needs", "excludes", "from", "then", "else"];
    WORDS.contains(&last)
        || last.ends_with(['+', '-', '*', '/', ',', '<', '>', '=', '.', '^', '−', '×', '÷', '≤', '≥', '≠'])
}

/// Whether more lines are needed to finish the text.
pub(crate) fn is_unfinished(text: &str) -> bool {
    let (mut depth, mut last) = (0_isize, "");
    for token in tokens(text).filter(|token| !matches!(token.kind, TokenKind::Comment | TokenKind::LineBreak)) {
        match token.kind {
            TokenKind::Sign('(' | '[' | '{') => depth += 1,
            TokenKind::Sign(')' | ']' | '}') => depth -= 1,
            _ => {}
        }
        last = &text[token.range];
    }
    depth > 0 || (depth == 0 && continues(last))
}

/// A table block's text, with its comments turned to spaces.
pub(super) fn table_rows(block: &str) -> String {
    const OPENING: &str = "table t {";
    let text = format!("{OPENING}{block}");
    let mut bytes = text.clone().into_bytes();
    tokens(&text).filter(|token| token.kind == TokenKind::Comment).for_each(|token| bytes[token.range].fill(b' '));
    String::from_utf8_lossy(&bytes[OPENING.len()..]).into_owned()
}

/// Source text on one line, without comments, for quoting in reports.
pub(crate) fn one_line(text: &str) -> String {
    let (mut line, mut end) = (String::new(), 0);
    for token in tokens(text).filter(|token| !matches!(token.kind, TokenKind::Comment | TokenKind::LineBreak)) {
        line.extend((token.range.start > end && !line.is_empty()).then_some(' '));
        end = token.range.end;
        line.push_str(&text[token.range]);
    }
    line
}
