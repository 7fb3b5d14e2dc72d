//! Questions about a plan, each answered by solving again: why, what if, at what cost, and is mine any good.

mod audit;
mod contested;
mod frontier;
mod overview;
mod range;
mod sweep;
mod tables;
mod why;

pub use audit::{Audit, Broken};
pub use contested::Contested;
pub use frontier::Frontier;
pub use overview::{NearMiss, Overview};
pub use range::SweepRange;
pub use sweep::{Point, Sweep};
pub use tables::TableRead;
pub use why::Why;
