//! The solvers, and the choice between them. They know only `model`, and recognise structure in its rows.

mod answer;
mod assignment;
mod budget;
mod detached;
mod domain;
mod endless;
mod flow;
mod general;
mod helpers;
mod hints;
mod improve;
mod keys;
mod knapsack;
mod literal;
mod lower;
mod lp;
mod min_cut;
mod mip;
mod prepared;
mod presolve;
mod priorities;
mod problem;
mod sampler;
mod search;
mod side_rules;
mod structure;
mod team;
mod terms;

use std::fmt;

pub(crate) use answer::{Answer, Listing, Misfit, Obstacle};
pub(crate) use budget::{Budget, Teller};
pub(crate) use endless::TRIAL_BOXES;
pub(crate) use flow::{possibilities, shortage};
pub(crate) use lower::{lower, lower_rules, lower_to_vary};
pub(crate) use min_cut::{Edge, Network};
pub(crate) use prepared::Prepared;
pub(crate) use priorities::raise_in_turn;
pub(crate) use problem::Problem;
pub(crate) use sampler::Sampler;
pub(crate) use terms::{TooLarge, constant_value};

use crate::model::UNLIMITED;

/// Stands for no variable, row or node.
const NO_INDEX: u32 = u32::MAX;
/// The specialised solvers work in 64 bits, and keep each sum below this so that a few can be added.
const LARGEST_SUM: i128 = 1 << 61;

/// One of the built-in solvers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Solver {
    /// Options, loose or in choose-one groups, under a few limits
    Knapsack,
    /// `needs` rules, with or without a way to rent
    Cut,
    /// Jobs to places or queues
    Assignment,
    /// Any model, in exact arithmetic
    Search,
    /// Any well-scaled model, on a floating-point engine
    Mip,
    /// Many to many: counts within counts, quantities and balances
    Flow,
}

impl fmt::Display for Solver {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(match self {
            Solver::Knapsack => "knapsack",
            Solver::Cut => "cut",
            Solver::Assignment => "assignment",
            Solver::Search => "search",
            Solver::Mip => "mip",
            Solver::Flow => "flow",
        })
    }
}

/// The greatest number that divides all the amounts, or 1 if they are all 0.
pub(crate) fn common_unit(amounts: impl IntoIterator<Item = i128>) -> i128 {
    let mut unit = 0;
    for amount in amounts {
        // Most amounts are multiples already, which one division shows.
        let mut other = amount.abs();
        while unit != 0 && other != 0 {
            (unit, other) = match other % unit {
                0 => (unit, 0),
                rest => (rest, unit),
            };
        }
        unit = unit.max(other);
        if unit == 1 {
            break;
        }
    }
    unit.max(1)
}

/// A cutoff for a problem whose values are `offset` less.
fn shifted(cutoff: i128, offset: i128) -> i128 {
    if cutoff <= -UNLIMITED { cutoff } else { cutoff - offset }
}
