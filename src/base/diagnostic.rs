//! One record for every mistake and warning, from any stage.

use std::fmt;
use std::ops::Range;
use std::sync::OnceLock;

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};

use super::{line_starts, printable};

pub(crate) type Result<T> = std::result::Result<T, Diagnostic>;

/// Byte offsets into a [`Source`]. Lines and columns are worked out only to report.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(start: usize, end: usize) -> Span {
        Span { start: start as u32, end: end as u32 }
    }

    pub fn to(self, last: Span) -> Span {
        Span { start: self.start, end: last.end }
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// A named text.
#[derive(Clone, Debug)]
pub(crate) struct Source {
    pub name: String,
    pub text: String,
    line_starts: OnceLock<Vec<usize>>,
}

impl Source {
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Source {
        Source { name: name.into(), text: text.into(), line_starts: OnceLock::new() }
    }

    fn starts(&self) -> &[usize] {
        self.line_starts.get_or_init(|| line_starts(&self.text))
    }

    pub fn slice(&self, span: Span) -> &str {
        &self.text[span.range()]
    }

    /// The line, from 1, that holds this offset.
    pub fn line_of(&self, offset: usize) -> usize {
        self.starts().partition_point(|&start| start <= offset)
    }

    /// Where a line, counted from 1, starts. Lines past the end start at the end.
    pub fn line_start(&self, line: usize) -> usize {
        self.starts().get(line.max(1) - 1).copied().unwrap_or(self.text.len())
    }

    pub fn place(&self, span: Span) -> Place {
        let start = self.text.floor_char_boundary(span.start as usize);
        let line = self.line_of(start);
        let first = self.line_start(line);
        let last = self.text[start..].find('\n').map_or(self.text.len(), |length| start + length);
        let end = self.text.floor_char_boundary(span.end as usize).clamp(start, last);
        // A very long line is shown only around the mark.
        let from = self.text.floor_char_boundary(start.saturating_sub(200).max(first));
        let end = self.text.floor_char_boundary(end.min(start + 200));
        let until = self.text.floor_char_boundary((end + 200).min(last));
        let show = |range: Range<usize>| printable(&self.text[range].replace('\t', " ")).into_owned();
        let (before, marked) = (show(from..start), show(start..end));
        Place {
            file: self.name.clone(),
            line,
            column: self.text[first..start].chars().count() + 1,
            mark: before.len()..before.len() + marked.len(),
            excerpt: [before, marked, show(end..until)].concat(),
            label: String::new(),
        }
    }

    pub fn error(&self, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(message).at(self.place(span))
    }
}

/// A spot in a scenario, data file or script.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Place {
    /// The file's name, as it was opened.
    pub file: String,
    /// The line, or a workbook's row, from 1.
    pub line: usize,
    /// The character in that line, or a workbook's column, from 1.
    pub column: usize,
    pub(crate) label: String,
    excerpt: String,
    mark: Range<usize>,
}

impl Place {
    /// A place in something that has no lines of text to show, such as a workbook.
    pub(crate) fn without_excerpt(file: &str, line: usize, column: usize) -> Place {
        Place { file: file.into(), line, column, label: String::new(), excerpt: String::new(), mark: 0..0 }
    }

    pub(crate) fn labelled(mut self, label: impl Into<String>) -> Place {
        self.label = label.into();
        self
    }
}

/// A mistake or a warning: what is wrong, where, and what to do about it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Diagnostic(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    is_error: bool,
    /// A name that a later statement could still declare. The REPL waits with such mistakes until it solves.
    is_undeclared: bool,
    is_stop: bool,
    message: String,
    places: Vec<Place>,
    hints: Vec<String>,
}

impl Diagnostic {
    /// A mistake that a program reports in the same form as Allot's own.
    pub fn error(message: impl Into<String>) -> Diagnostic {
        let message = message.into();
        Diagnostic(Box::new(Details {
            is_error: true,
            is_undeclared: false,
            is_stop: false,
            message,
            places: vec![],
            hints: vec![],
        }))
    }

    /// The same for what does not stop the work.
    pub fn warning(message: impl Into<String>) -> Diagnostic {
        let mut warning = Diagnostic::error(message);
        warning.0.is_error = false;
        warning
    }

    pub(crate) fn at(mut self, place: Place) -> Diagnostic {
        self.0.places.push(place);
        self
    }

    /// Adds the place unless there is one already.
    pub(crate) fn or_at(self, place: impl FnOnce() -> Place) -> Diagnostic {
        if self.0.places.is_empty() { self.at(place()) } else { self }
    }

    /// Adds what to do about it.
    pub fn hint(self, hint: impl Into<String>) -> Diagnostic {
        self.maybe_hint(Some(hint.into()))
    }

    pub(crate) fn maybe_hint(mut self, hint: Option<String>) -> Diagnostic {
        self.0.hints.extend(hint);
        self
    }

    pub(crate) fn stop(mut self) -> Diagnostic {
        self.0.is_stop = true;
        self
    }

    /// Whether a time limit or a cancel is the cause, and no mistake.
    pub fn is_stopped(&self) -> bool {
        self.0.is_stop
    }

    pub(crate) fn undeclared(mut self) -> Diagnostic {
        self.0.is_undeclared = true;
        self
    }

    pub(crate) fn is_undeclared(&self) -> bool {
        self.0.is_undeclared
    }

    /// False for a warning.
    pub fn is_error(&self) -> bool {
        self.0.is_error
    }

    /// What is wrong.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// Where: the main place first, then any that bear on it.
    pub fn places(&self) -> &[Place] {
        &self.0.places
    }

    /// What to try next.
    pub fn hints(&self) -> &[String] {
        &self.0.hints
    }

    pub(crate) fn rendered(&self, colour: bool) -> String {
        let safe = |text: &str| printable(text).into_owned();
        let level = if self.0.is_error { Level::ERROR } else { Level::WARNING };
        let mut group = Group::with_title(level.primary_title(safe(&self.0.message)));
        for place in &self.0.places {
            if place.excerpt.is_empty() {
                group = group.element(Origin::path(safe(&place.file)).line(place.line).char_column(place.column));
                continue;
            }
            let label = Some(safe(&place.label)).filter(|label| !label.is_empty());
            let mark = AnnotationKind::Primary.span(place.mark.clone()).label(label);
            let snippet = Snippet::source(place.excerpt.as_str()).line_start(place.line).path(safe(&place.file));
            group = group.element(snippet.annotation(mark));
        }
        for hint in &self.0.hints {
            group = group.element(Level::HELP.with_name("hint").message(safe(hint)));
        }
        if colour { Renderer::styled() } else { Renderer::plain() }.render(&[group])
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.rendered(false))
    }
}

impl std::error::Error for Diagnostic {}

/// What the library's calls fail with.
pub type Error = Diagnostic;
