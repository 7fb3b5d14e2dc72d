//! What every stage that reads input shares: diagnostics, decoding, file access and limits.

mod diagnostic;
mod files;
mod halves;
mod limits;
mod suggest;
mod text;

pub use diagnostic::{Diagnostic, Error, Place};
pub(crate) use diagnostic::{Result, Source, Span};
pub use files::FileAccess;
pub(crate) use files::read_bounded;
pub(crate) use halves::on_halves;
pub(crate) use limits::{Limits, MAX_NESTING};
pub(crate) use suggest::{did_you_mean, nearest, unknown_option};
pub use text::printable;
pub(crate) use text::{decode, decode_as, is_in_code_page, leading_digits, line_starts, plural, steers_terminal};
