//! Whole numbers split by white space. Each read says what it expects, for the error if that is not there.

use std::ops::RangeInclusive;

use crate::base::{Diagnostic, Result, Source, Span};

const LARGEST: i64 = 1_000_000_000_000_000_000;

pub(super) struct Input {
    source: Source,
    at: usize,
    /// Where the last word starts.
    word_start: usize,
    /// The case being read, from 1.
    pub case: usize,
}

impl Input {
    pub fn new(source: Source) -> Input {
        Input { source, at: 0, word_start: 0, case: 0 }
    }

    pub fn is_over(&mut self) -> bool {
        self.at = self.source.text.len() - self.source.text[self.at..].trim_start().len();
        self.at == self.source.text.len()
    }

    /// Passes over the rest of an end marker that is written as a whole line of zeros.
    pub fn skip_zeros(&mut self) {
        if self.source.text[self.at..].split_whitespace().all(|word| word == "0") {
            self.at = self.source.text.len();
        }
    }

    pub fn leftover(&mut self) -> Option<Diagnostic> {
        let warning = Diagnostic::warning("the input goes on after its last case, and the rest is not read");
        (!self.is_over()).then(|| {
            warning.at(self.source.place(Span::new(self.at, self.at + 1))).hint("check the counts in the cases above")
        })
    }

    /// Any amount, negative too.
    pub fn amount(&mut self, what: impl Fn() -> String) -> Result<i64> {
        self.within(-LARGEST..=LARGEST, what)
    }

    /// An amount of 0 or more.
    pub fn size(&mut self, what: impl Fn() -> String) -> Result<i64> {
        self.within(0..=LARGEST, what)
    }

    /// How many items follow. Nothing is allocated for them until they are read.
    pub fn count(&mut self, what: impl Fn() -> String) -> Result<usize> {
        self.within(0..=1_000_000_000, what).map(|count| count as usize)
    }

    /// A position among `count` items, from 1.
    pub fn position(&mut self, count: usize, what: impl Fn() -> String) -> Result<usize> {
        self.within(1..=count as i64, what).map(|position| position as usize)
    }

    /// An error at the number that was read last.
    pub fn error(&self, problem: String) -> Diagnostic {
        let line = self.source.line_of(self.word_start);
        let case = if self.case == 0 { String::new() } else { format!("case {}, ", self.case) };
        self.source.error(Span::new(self.word_start, self.at), format!("{case}line {line}: {problem}"))
    }

    #[inline]
    fn within(&mut self, range: RangeInclusive<i64>, what: impl Fn() -> String) -> Result<i64> {
        let (bytes, mut end, mut value) = (self.source.text.as_bytes(), self.at, 0_i64);
        while matches!(bytes.get(end), Some(b' ' | b'\n')) {
            end += 1;
        }
        let start = end;
        while let Some(digit @ b'0'..=b'9') = bytes.get(end) {
            (value, end) = (value.wrapping_mul(10).wrapping_add(i64::from(digit - b'0')), end + 1);
        }
        if (1..=18).contains(&(end - start))
            && matches!(bytes.get(end), Some(b' ' | b'\n') | None)
            && range.contains(&value)
        {
            (self.word_start, self.at) = (start, end);
            return Ok(value);
        }
        self.unusual(range, &what)
    }

    /// Signs, other white space, and mistakes.
    #[cold]
    fn unusual(&mut self, range: RangeInclusive<i64>, what: &dyn Fn() -> String) -> Result<i64> {
        if self.is_over() {
            let error = self.error(format!("expected {}, but the input ends", what()));
            return Err(error.hint("add the missing numbers, or check the counts before them"));
        }
        let word = self.source.text[self.at..].split(char::is_whitespace).next().unwrap_or("");
        let digits = word.strip_prefix(['-', '+']).unwrap_or(word);
        let is_whole = !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
        let (value, shown) = (word.parse().ok().filter(|value| range.contains(value)), format!("{word:.40}"));
        (self.word_start, self.at) = (self.at, self.at + word.len());
        value.ok_or_else(|| {
            self.error(format!("expected {}, but found `{shown}`", what())).hint(match is_whole {
                false => "write whole numbers only, with nothing but white space between them".into(),
                true if range.is_empty() => "there are none to choose from; check the counts before it".into(),
                true => format!("it must be from {} to {}", range.start(), range.end()),
            })
        })
    }
}
