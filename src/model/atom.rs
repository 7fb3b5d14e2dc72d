//! Cells, keys and attribute values in four bytes each. Equal values are equal atoms, so joins compare integers.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use unicode_normalization::UnicodeNormalization;

use super::Number;

/// A small whole number in place, or an index into the [`Pool`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Atom(pub u32);

const SMALL_BIAS: i64 = 1 << 29;
const NUMBERS: u32 = 1 << 30;
const TEXTS: u32 = 2 << 30;
const FAULTS: u32 = 3 << 30;
const INDEX: u32 = NUMBERS - 1;

impl Atom {
    /// An empty cell, which is also the text `""`.
    pub const BLANK: Atom = Atom(TEXTS);

    pub fn small(value: i64) -> Option<Atom> {
        (-SMALL_BIAS..SMALL_BIAS).contains(&value).then(|| Atom((value + SMALL_BIAS) as u32))
    }

    pub fn as_small(self) -> Option<i64> {
        (self.0 < NUMBERS).then(|| i64::from(self.0) - SMALL_BIAS)
    }

    pub fn is_number(self) -> bool {
        self.0 < TEXTS
    }

    pub fn is_fault(self) -> bool {
        self.0 >= FAULTS
    }
}

/// A cell that has no one meaning. It is an error only if the scenario uses it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Fault {
    pub spelling: String,
    pub problem: String,
    pub hint: String,
}

pub(crate) enum Content<'a> {
    Number(Number),
    Text(&'a str),
    Fault(&'a Fault),
}

#[derive(Clone, Debug)]
pub(crate) struct Pool {
    numbers: IndexSet<Number, FxBuildHasher>,
    texts: IndexSet<Box<str>, FxBuildHasher>,
    faults: IndexSet<Fault, FxBuildHasher>,
    /// Whether `"1.10"` is a text, and another key than `1.1`. It is where some column is declared to be text.
    pub keeps_spellings: bool,
}

/// Pools are equal if each atom means the same in both.
impl PartialEq for Pool {
    fn eq(&self, other: &Pool) -> bool {
        self.numbers.iter().eq(&other.numbers)
            && self.texts.iter().eq(&other.texts)
            && self.faults.iter().eq(&other.faults)
    }
}

impl Default for Pool {
    fn default() -> Pool {
        Pool {
            numbers: IndexSet::default(),
            texts: [Box::from("")].into_iter().collect(),
            faults: IndexSet::default(),
            keeps_spellings: false,
        }
    }
}

fn small(number: Number) -> Option<Atom> {
    Atom::small(number.as_whole()?.try_into().ok()?)
}

/// Texts that look the same are the same: accents are composed, and a no-break space is a space.
fn normal_form(text: &str) -> String {
    if text.is_ascii() {
        return text.into();
    }
    text.nfc().map(|c| if matches!(c, '\u{a0}' | '\u{202f}') { ' ' } else { c }).collect()
}

/// `007` and the like: digits that name something, whose zeros must survive.
pub(crate) fn is_padded_digits(text: &str) -> bool {
    text.len() > 1 && text.starts_with('0') && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// The number that a text such as `1` or `-2.50` stands for as a key.
fn plain_number(text: &str) -> Option<Number> {
    let unsigned = text.strip_prefix('-').unwrap_or(text);
    let (whole, decimals) = unsigned.split_once('.').unwrap_or((unsigned, "0"));
    let digits = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    (digits(whole) && digits(decimals) && !is_padded_digits(whole)).then(|| Number::parse(text)).flatten()
}

impl Pool {
    pub fn number(&mut self, number: Number) -> Atom {
        small(number).unwrap_or_else(|| Atom(NUMBERS | self.numbers.insert_full(number).0 as u32))
    }

    pub fn text(&mut self, text: &str) -> Atom {
        if let Some(index) = self.texts.get_index_of(text) {
            return Atom(TEXTS | index as u32);
        }

        Atom(TEXTS | self.texts.insert_full(normal_form(text).into()).0 as u32)
    }

    /// A text, unless it spells a plain number: `"1"` and `1` are one key.
    pub fn key(&mut self, text: &str) -> Atom {
        match plain_number(text).filter(|number| !self.keeps_spellings || number.to_string() == text) {
            Some(number) => self.number(number),
            None => self.text(text),
        }
    }

    /// As [`Pool::key`], for a pool that is finished.
    pub fn find_key(&self, text: &str) -> Option<Atom> {
        match plain_number(text) {
            Some(number) if self.keeps_spellings && number.to_string() != text => self.find_text(text),
            Some(number) => self.find_number(number),
            None => self.find_text(text),
        }
    }

    pub fn find_number(&self, number: Number) -> Option<Atom> {
        small(number).or_else(|| Some(Atom(NUMBERS | self.numbers.get_index_of(&number)? as u32)))
    }

    pub fn find_text(&self, text: &str) -> Option<Atom> {
        Some(Atom(TEXTS | self.texts.get_index_of(normal_form(text).as_str())? as u32))
    }

    /// The texts in the order they were added, from this place on.
    pub fn texts_from(&self, place: usize) -> impl Iterator<Item = (Atom, &str)> {
        (place..self.texts.len()).map(|index| (Atom(TEXTS | index as u32), &*self.texts[index]))
    }

    pub fn fault(&mut self, fault: Fault) -> Atom {
        Atom(FAULTS | self.faults.insert_full(fault).0 as u32)
    }

    pub fn content(&self, atom: Atom) -> Content<'_> {
        let index = (atom.0 & INDEX) as usize;
        match atom.0 & !INDEX {
            0 => Content::Number((i64::from(atom.0) - SMALL_BIAS).into()),
            NUMBERS => Content::Number(self.numbers[index]),
            TEXTS => Content::Text(&self.texts[index]),
            _ => Content::Fault(&self.faults[index]),
        }
    }

    pub fn as_text(&self, atom: Atom) -> Option<&str> {
        if let Content::Text(text) = self.content(atom) { Some(text) } else { None }
    }

    /// The atom as an amount. `007` is a text as a key, but 7 here.
    pub fn amount(&self, atom: Atom) -> Option<Number> {
        match self.content(atom) {
            Content::Number(number) => Some(number),
            Content::Text(text) if is_padded_digits(text) => Number::parse(text),
            _ => None,
        }
    }

    /// The value without quotes.
    pub fn plain(&self, atom: Atom) -> String {
        match self.content(atom) {
            Content::Number(number) => number.to_string(),
            Content::Text(text) => text.to_owned(),
            Content::Fault(fault) => fault.spelling.clone(),
        }
    }

    /// Appends the value as a scenario would spell it.
    pub fn spell(&self, atom: Atom, out: &mut String) {
        match self.content(atom) {
            Content::Number(number) => number.write(out),
            Content::Text(text) => quote(text, out),
            Content::Fault(fault) => quote(&fault.spelling, out),
        }
    }

    pub fn spelled(&self, atom: Atom) -> String {
        let mut text = String::new();
        self.spell(atom, &mut text);
        text
    }
}

/// Appends a text literal that reads back as `text`.
pub(crate) fn quote(text: &str, out: &mut String) {
    out.push('"');
    for c in text.chars() {
        match c {
            '"' | '\\' => out.extend(['\\', c]),
            c if c.is_control() => out.extend(c.escape_default()),
            c => out.push(c),
        }
    }
    out.push('"');
}

/// The text between a literal's quotes, with escapes undone. An unknown escape stands, as in a Windows path.
pub(crate) fn unescape(body: &str) -> String {
    let mut text = String::new();
    let mut rest = body;
    while let Some((before, after)) = rest.split_once('\\') {
        text.push_str(before);
        let coded = || {
            let (digits, _) = after.strip_prefix("u{")?.split_once('}')?;
            Some((char::from_u32(u32::from_str_radix(digits, 16).ok()?)?, digits.len() + 3))
        };
        let (c, length) = match after.chars().next() {
            Some(c @ ('"' | '\\')) => (c, 1),
            Some('n') => ('\n', 1),
            Some('r') => ('\r', 1),
            Some('t') => ('\t', 1),
            _ => coded().unwrap_or(('\\', 0)),
        };
        text.push(c);
        rest = &after[length..];
    }
    text + rest
}
