//! A file's contents, with what is needed to read on from it.

use std::path::PathBuf;

use crate::base::{Error, Limits, Source};

/// A scenario, a script, a plan or a classic problem, as it came from a file or from memory.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Input {
    pub(crate) name: String,
    pub(crate) bytes: Vec<u8>,
    /// Where it was read from.
    pub(crate) path: Option<PathBuf>,
    pub(crate) limits: Limits,
}

impl Input {
    /// Text or a workbook from memory. Messages call it by this name.
    pub fn new(name: &str, contents: impl Into<Vec<u8>>) -> Input {
        Input { name: name.into(), bytes: contents.into(), path: None, limits: Limits::default() }
    }

    /// The text, from UTF-8, UTF-16 or Windows-1252, with each line ending in `\n`.
    pub fn into_text(self) -> Result<String, Error> {
        self.into_source().map(|source| source.text)
    }

    pub(crate) fn into_source(self) -> Result<Source, Error> {
        Source::decode(self.name, self.bytes)
    }
}
