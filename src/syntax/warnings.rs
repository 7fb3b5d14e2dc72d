//! Notes, while parsing, what is valid but probably not meant, and the texts to check against the data later.

use super::Builder;
use super::ast::{Comparator, Expr, ExprKind, Mention, MentionKind, Name, Operator, Reference};
use crate::base::{Diagnostic, Span};

const MOST_NOTES: usize = 1_000;

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

impl Builder<'_> {
    pub(super) fn warn(&mut self, span: Span, message: &str, hint: &str) {
        if self.ast.warnings.len() < MOST_NOTES {
            self.ast.warnings.push(Diagnostic::warning(message).at(self.source.place(span)).hint(hint));
        }
    }

    fn mention(&mut self, owner: usize, text: &Expr, kind: MentionKind) {
        if let (ExprKind::Text(word), true) = (&text.kind, self.ast.mentions.len() < MOST_NOTES) {
            self.ast.mentions.push(Mention { owner, text: Name { word: *word, span: text.span }, kind });
        }
    }

    pub(super) fn note_slice(&mut self, reference: &Reference) {
        if reference.keys.iter().any(|key| matches!(key.kind, ExprKind::AnyKey)) {
            for (position, key) in reference.keys.iter().enumerate() {
                self.mention(reference.name.word, key, MentionKind::Key { position });
            }
        }
    }

    pub(super) fn note(&mut self, expression: &Expr) {
        match &expression.kind {
            ExprKind::Compare(left, rest) if rest.len() == 1 => self.note_comparison(left, rest[0].0, &rest[0].1),
            ExprKind::List(items) | ExprKind::Call { arguments: items, .. } => self.note_thousands(items),
            ExprKind::Arithmetic(_, rest) if rest.len() == 2 && rest[0].0 == Operator::Subtract => {
                let parts: Vec<&str> = self.source.slice(expression.span).split('-').collect();
                let is_dated = matches!(parts[..], [year, month, day] if ("1900".."2200").contains(&year) && year.len() == 4 && month.len() == 2 && day.len() == 2);
                if is_dated && parts.iter().all(|part| is_digits(part)) {
                    self.warn(
                        expression.span,
                        "this is a subtraction, not a date",
                        "a date is a text, so put it in quotes",
                    );
                }
            }
            _ => {}
        }
    }

    fn note_comparison(&mut self, left: &Expr, comparator: Comparator, right: &Expr) {
        let kind = match comparator {
            Comparator::Equal | Comparator::In => MentionKind::Wanted,
            Comparator::Unequal | Comparator::NotIn => MentionKind::Excluded,
            _ => return,
        };
        for (subject, other) in [(left, right), (right, left)] {
            let owner =
                if let ExprKind::Field(_, column) = subject.kind { Some(column.word) } else { subject.bare_name() };
            let texts = if let ExprKind::List(items) = &other.kind { &items[..] } else { std::slice::from_ref(other) };
            owner.into_iter().for_each(|owner| texts.iter().for_each(|text| self.mention(owner, text, kind)));
        }
        if matches!((&left.kind, &right.kind), (ExprKind::Text(a), ExprKind::Text(b)) if a != b) {
            self.warn(left.span, "this compares two fixed texts", "write a column's name without quotes");
        }
    }

    /// `[100,200]` is a list, but `[1,200, 2,500]` and `min(2,000)` are slips.
    fn note_thousands(&mut self, items: &[Expr]) {
        let is_tight = |pair: &[Expr]| pair[1].span.start == pair[0].span.end + 1;
        let has_spaces = !items.windows(2).all(is_tight);
        let is_split = |pair: &&[Expr]| {
            let (first, second) = (self.source.slice(pair[0].span), self.source.slice(pair[1].span));
            is_tight(pair)
                && is_digits(first)
                && first.len() <= 3
                && is_digits(second)
                && second.len() == 3
                && (has_spaces || second.starts_with('0'))
        };
        if let Some(pair) = items.windows(2).find(is_split) {
            self.warn(
                pair[0].span.to(pair[1].span),
                "this is two numbers",
                "write one number as `1_200`, or put a space after the comma",
            );
        }
    }

    /// In `Room #2`, the `#` is unlikely to be meant as a comment.
    pub(super) fn note_hashes(&mut self, block: Span, without_comments: &str) {
        let (written, kept) = (self.source.slice(block).as_bytes(), without_comments.as_bytes());
        let starts_comment = |at: usize| {
            kept[at] != b'#'
                && written[..at]
                    .iter()
                    .rev()
                    .zip(kept[..at].iter().rev())
                    .take_while(|(byte, _)| **byte != b'\n')
                    .all(|(a, b)| a == b)
        };
        let is_joined = |at: usize| {
            written.get(at + 1).is_some_and(u8::is_ascii_digit)
                || written[..at].last().is_some_and(u8::is_ascii_alphabetic)
        };
        if let Some(at) = memchr::memchr_iter(b'#', written).find(|&at| is_joined(at) && starts_comment(at)) {
            let start = block.start as usize + at;
            self.warn(
                Span::new(start, start + 1),
                "this `#` starts a comment",
                "to keep it in the cell, put the cell in quotes",
            );
        }
    }
}
