//! Whole numbers split by white space. Each read says what it expects, for the error if that is not there.

use std::ops::RangeInclusive;

use crate::base::{Diagnostic, Result, Source, Span, leading_digits};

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

    pub fn bytes_left(&self) -> usize {
        self.source.text.len() - self.at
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
    #[inline]
    pub fn amount(&mut self, what: impl Fn() -> String) -> Result<i64> {
        self.within(-LARGEST..=LARGEST, what)
    }

    /// An amount of 0 or more.
    #[inline]
    pub fn size(&mut self, what: impl Fn() -> String) -> Result<i64> {
        self.within(0..=LARGEST, what)
    }

    /// How many items follow. Nothing is allocated for them until they are read.
    pub fn count(&mut self, what: impl Fn() -> String) -> Result<usize> {
        self.within(0..=1_000_000_000, what).map(|count| count as usize)
    }

    /// A position among `count` items, from 1.
    #[inline]
    pub fn position(&mut self, count: usize, what: impl Fn() -> String) -> Result<usize> {
        self.within(1..=count as i64, what).map(|position| position as usize)
    }

    /// The next two numbers, if both are short and `accepts` takes the first. Otherwise nothing is read.
    #[inline(always)]
    pub fn short_pair(&mut self, accepts: impl FnOnce(usize) -> bool) -> Option<(usize, i64)> {
        const EACH: u128 = u128::MAX / 255;
        let bytes: &[u8; 17] = self.source.text.as_bytes()[self.at..].first_chunk()?;
        // Where the pair ends is found in one step, so that the next need not wait for these values.
        let digits = u128::from_le_bytes(*bytes.last_chunk()?) ^ (EACH * u128::from(b'0'));
        let others = (digits.wrapping_add(EACH * 0x76) | digits) & (EACH * 0x80);
        let end = 1 + (others & others.wrapping_sub(1)).trailing_zeros() as usize / 8;
        let (first, length) = short_number(bytes.first_chunk()?)?;
        let (second, _) = short_number(bytes[1 + length..].first_chunk()?)?;
        accepts(first as usize).then(|| {
            (self.word_start, self.at) = (self.at + 2 + length, self.at + end);
            (first as usize, second)
        })
    }

    /// An error at the number that was read last.
    pub fn error(&self, problem: String) -> Diagnostic {
        let line = self.source.line_of(self.word_start);
        let case = if self.case == 0 { String::new() } else { format!("case {}, ", self.case) };
        self.source.error(Span::new(self.word_start, self.at), format!("{case}line {line}: {problem}"))
    }

    #[inline(always)]
    fn within(&mut self, range: RangeInclusive<i64>, what: impl Fn() -> String) -> Result<i64> {
        match self.source.text.as_bytes()[self.at..].first_chunk().and_then(short_number) {
            Some((value, digits)) if range.contains(&value) => {
                (self.word_start, self.at) = (self.at + 1, self.at + 1 + digits);
                Ok(value)
            }
            _ => self.unusual(range, &what),
        }
    }

    /// Signs, long numbers, other white space, and mistakes.
    #[cold]
    fn unusual(&mut self, range: RangeInclusive<i64>, what: &dyn Fn() -> String) -> Result<i64> {
        if self.is_over() {
            let error = self.error(format!("expected {}, but the input ends", what()));
            return Err(error.hint("add the missing numbers, or check the counts before them"));
        }
        let word = self.source.text[self.at..].split(char::is_whitespace).next().unwrap_or("");
        let digits = word.strip_prefix(['-', '+']).unwrap_or(word);
        let is_whole = !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
        let value = word.parse().ok().filter(|value| range.contains(value));
        (self.word_start, self.at) = (self.at, self.at + word.len());
        value.ok_or_else(|| {
            self.error(format!("expected {}, but found `{word:.40}`", what())).hint(match is_whole {
                false => "write whole numbers only, with nothing but white space between them".into(),
                true if range.is_empty() => "there are none to choose from; check the counts before it".into(),
                true => format!("it must be from {} to {}", range.start(), range.end()),
            })
        })
    }
}

/// One separator and then up to seven digits, read all at once: the value and the number of digits.
#[inline(always)]
fn short_number([separator, word @ ..]: &[u8; 9]) -> Option<(i64, usize)> {
    let (value, length) = leading_digits(word);
    let is_space = |byte: u8| (byte == b' ') | (byte == b'\n');
    (is_space(*separator) & (1..8).contains(&length) & is_space(word[length % 8])).then_some((value, length))
}
