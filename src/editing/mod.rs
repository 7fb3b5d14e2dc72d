//! For programs that let a person work on a scenario, as the REPL does.

mod entries;
mod set;
mod statements;

mod draft;
mod inspect;

pub use draft::{Draft, Edit};
pub use entries::{Highlight, highlights, is_expression, is_unfinished, last_word, words};

pub use crate::outcome::Value;
