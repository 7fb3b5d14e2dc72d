//! Runs a command for the command line or the REPL: its solve, its output and files, Ctrl-C, and progress.
//!
//! Each file uses only those listed before it.

mod files;
mod output;
mod progress;
mod values;

mod interrupt;

mod commands;

pub(crate) use commands::Commands;
pub(crate) use files::{Destinations, is_report, read_input, write_atomically};
pub(crate) use interrupt::Interrupt;
pub(crate) use output::{Exit, Output};
pub(crate) use values::{Effort, closest, gap, seconds, setting};
