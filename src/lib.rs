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

// Each module uses only those in the groups before its own, or before it in its group.
mod base;
mod input;
mod model;

mod data;
mod solvers;
mod syntax;

mod compile;
mod decide;
mod outcome;
mod stored;
mod tiebreak;

mod conflict;
mod settings;

mod scenario;
mod solve;

mod explain;
mod report;

pub mod classic;
pub mod editing;

pub use base::{Diagnostic, Error, FileAccess, Place, printable};
pub use explain::{Audit, Broken, Contested, Frontier, NearMiss, Overview, Point, Sweep, SweepRange, TableRead, Why};
pub use input::Input;
pub use model::{Extent, Number};
pub use outcome::{
    Bent, Candidate, Cell, Chosen, Conflict, Key, Outcome, Plan, Progress, Proof, Rule, Status, Ties, Turn, View,
};
pub use report::{ExportFormat, Format, Report, Style};
/// The version of Rhai that scripts run on, for [`Settings::rhai`].
pub use rhai;
pub use scenario::{Loader, Scenario};
pub use settings::{Cancel, Settings};
pub use solvers::Solver;
pub use stored::StoredPlan;
pub use tiebreak::draw;

#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct LibraryManual;
