//! Allot decides who gets what. A scenario states resources, options and objectives; solving it gives a plan that
//! is proven best, in exact arithmetic.
//!
//! ```
//! use allot::{Loader, Settings, Status};
//!
//! let rows = [["name", "cost", "value"], ["roof", "60", "90"], ["lift", "50", "60"], ["ramp", "50", "55"]];
//! let text = "let cap = 0 \n resource cost <= cap \n options job[name] from \"jobs.csv\" \n maximize value";
//! let scenario = Loader::new().set("cap", 100).table("jobs.csv", rows).text(text)?;
//! let outcome = scenario.solve(&Settings::new())?;
//! assert_eq!(outcome.status, Status::Optimal);
//! assert_eq!(outcome.plans[0].total("value"), Some(115.into()));
//! assert_eq!(outcome.plans[0].count("job[roof]"), Some(0));
//! # Ok::<(), allot::Error>(())
//! ```
//!
//! Data flows one way, with one type at each stage:
//!
//! ```text
//! text ─ syntax ─▶ Ast ─ compile (+ data) ─▶ Model ─ decide (solvers), tiebreak ─▶ Outcome ─ report ─▶ text, JSON, …
//! ```
//!
//! The library never prints or exits. Build it with `default-features = false` to leave out the command line.
//! It turns on Rhai's `decimal`, `internals`, `no_float` and `no_time` features, and Cargo shares those with your own use of Rhai.

#![warn(missing_docs)]
// Some of what the library works out is shown only by the command line.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod base;
pub mod classic;
#[cfg(feature = "cli")]
mod cli;
mod compile;
mod conflict;
mod data;
mod decide;
mod explain;
#[cfg(feature = "cli")]
mod front;
mod model;
mod outcome;
#[cfg(feature = "cli")]
mod repl;
#[cfg(feature = "cli")]
mod report;
mod scenario;
mod settings;
mod solve;
mod solvers;
mod stored;
mod syntax;
mod tiebreak;

pub use base::{Diagnostic, Error, FileAccess, Place};
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::run as run_command_line;
pub use model::Number;
pub use outcome::{Bent, Candidate, Chosen, Conflict, Key, Outcome, Plan, Proof, Rule, Status, Ties, Turn};
/// The version of Rhai that scripts run on, for [`Settings::rhai`].
pub use rhai;
pub use scenario::{Loader, Scenario};
pub use settings::{Cancel, Settings};
pub use solvers::Solver;
pub use tiebreak::draw;

#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct LibraryManual;
