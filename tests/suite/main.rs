//! All integration tests, in one program so that they link once.

mod amounts;
mod bends;
mod books;
mod classic;
mod commands;
mod data;
mod docs;
mod fuzz;
mod gap;
mod groups;
mod handover;
mod language;
mod library;
mod lookups;
mod misreadings;
mod mistakes;
mod quantities;
mod random;
mod released;
mod repl;
mod sheets;
mod solving;
mod support;
#[cfg(unix)]
mod terminal;
mod tiebreaks;
mod ties;
