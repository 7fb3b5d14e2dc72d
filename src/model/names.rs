//! References such as `rent["desk", "saw"]`: numbering them, spelling them, and reading them as people type them.

use unicode_normalization::UnicodeNormalization;

use super::{Atom, Number, Pool, Tuples, unescape};

/// Numbered references. Each is a name followed by its keys.
#[derive(Clone, Debug, Default)]
pub(crate) struct Names(pub Tuples);

impl Names {
    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn ids(&self) -> std::ops::Range<u32> {
        0..self.len() as u32
    }

    pub fn head(&self, id: u32) -> Atom {
        self.0.get(id)[0]
    }

    pub fn keys(&self, id: u32) -> &[Atom] {
        &self.0.get(id)[1..]
    }

    pub fn spelled(&self, id: u32, pool: &Pool) -> String {
        let mut text = String::with_capacity(32);
        self.spell(id, pool, &mut text);
        text
    }

    pub fn spell(&self, id: u32, pool: &Pool, text: &mut String) {
        match pool.as_text(self.head(id)) {
            Some(name) => text.push_str(name),
            None => text.push_str(&pool.plain(self.head(id))),
        }
        spell_keys(self.keys(id), pool, text);
    }
}

/// The form in which column and attribute names are compared: `Unit Cost ($)` is `unit_cost`.
pub(crate) fn fold_name(name: &str) -> String {
    let is_letter = |c: char| c.is_alphanumeric() || unicode_normalization::char::is_combining_mark(c);
    let lower: String = name.nfc().flat_map(char::to_lowercase).collect();
    lower.split(|c| !is_letter(c)).filter(|word| !word.is_empty()).collect::<Vec<_>>().join("_")
}

pub(crate) fn spell_reference(name: &str, keys: &[Atom], pool: &Pool) -> String {
    let mut text = name.to_owned();
    spell_keys(keys, pool, &mut text);
    text
}

fn spell_keys(keys: &[Atom], pool: &Pool, text: &mut String) {
    for (position, &key) in keys.iter().enumerate() {
        text.push_str(if position == 0 { "[" } else { ", " });
        pool.spell(key, text);
    }
    if !keys.is_empty() {
        text.push(']');
    }
}

/// A reference as typed on a command line or in a script, where quotes are optional.
pub(crate) struct Typed {
    pub name: String,
    /// `None` stands for `*`.
    pub keys: Vec<Option<String>>,
}

impl Typed {
    /// Each way to read the text: an unquoted comma may part two keys or belong to one.
    pub fn readings(text: &str) -> Vec<Typed> {
        let text = text.trim();
        let Some((name, inside)) = text.strip_suffix(']').and_then(|open| open.split_once('[')) else {
            return vec![Typed { name: text.to_owned(), keys: Vec::new() }];
        };
        let reading = |keys: Vec<&str>| Typed { name: name.trim().into(), keys: keys.into_iter().map(key).collect() };
        vec![reading(split_keys(inside)), reading(vec![inside])]
    }

    /// The name's atom, then each key's. `None` if some part appears nowhere in the scenario.
    pub fn pattern(&self, pool: &Pool) -> Option<Vec<Option<Atom>>> {
        let atom = |key: &String| pool.find_key(key).or_else(|| pool.find_number(Number::parse_fraction(key)?));
        let keys = self.keys.iter().map(|key| key.as_ref().map_or(Some(None), |key| atom(key).map(Some)));
        std::iter::once(pool.find_text(&self.name).map(Some)).chain(keys).collect()
    }

    pub fn find(&self, names: &Names, pool: &Pool) -> Option<u32> {
        names.0.find(&self.pattern(pool)?.into_iter().collect::<Option<Vec<Atom>>>()?)
    }
}

fn key(text: &str) -> Option<String> {
    let text = text.trim();
    let between = |quote: char| text.strip_prefix(quote)?.strip_suffix(quote);
    (text != "*").then(|| between('"').map(unescape).unwrap_or_else(|| between('\'').unwrap_or(text).to_owned()))
}

fn split_keys(inside: &str) -> Vec<&str> {
    let (mut quoted, mut escaped) = (false, false);
    let is_separator = |c: char| {
        quoted ^= c == '"' && !escaped;
        escaped = quoted && c == '\\' && !escaped;
        c == ',' && !quoted
    };
    inside.split(is_separator).collect()
}
