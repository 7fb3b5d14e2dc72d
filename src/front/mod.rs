//! What the command line and the REPL share: each command from its solve to its output, Ctrl-C, and progress.

mod commands;
mod files;
mod interrupt;
mod output;
mod progress;
mod values;

pub(crate) use commands::Commands;
pub(crate) use files::{read_input, write_atomically};
pub(crate) use interrupt::Interrupt;
pub(crate) use output::{Exit, Format, Output};
pub(crate) use values::{gap, seconds, setting};
