//! Puts tied plans in order by the user's rules. This is the only module that knows Rhai.
//!
//! Each file uses only those listed before it.

mod draws;
mod rule;
mod score;
mod sorting;
mod watch;

mod sizes;

mod api;
mod builtins;
mod script;

mod per_option;
mod sandbox;

mod judges;

pub use draws::draw;
pub(crate) use judges::Judges;
pub(crate) use rule::{Host, Tiebreak};
