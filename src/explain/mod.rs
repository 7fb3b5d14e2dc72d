//! Questions about a plan, each answered by solving again: why, what if, at what cost, and is mine any good.

mod audit;
mod contested;
mod frontier;
mod overview;
mod sweep;
mod tables;
mod why;

pub(crate) use audit::{Audit, Broken, audit};
pub(crate) use contested::{Contested, contested};
pub(crate) use frontier::{Frontier, frontier};
pub(crate) use overview::{Overview, overview};
pub(crate) use sweep::{Point, Range, Sweep, sweep};
pub(crate) use tables::TableRead;
pub(crate) use why::{Why, why};
