//! `allot new`: the examples in `scripts/`, built into the program.

use std::path::Path;

use allot::{Diagnostic, printable};
use clap::ValueEnum;

use crate::Result;
use crate::runner::{Exit, Output, write_atomically};

#[derive(Clone, Copy, ValueEnum)]
pub(super) enum Example {
    /// Share two budgets between divisions
    #[value(alias = "budgets")]
    Divisions,
    /// Give out tasks so that they are done early
    #[value(alias = "contest")]
    Tasks,
    /// Accept orders, and rent or buy machines
    #[value(alias = "orders")]
    RentOrBuy,
    /// Pick the features with the best return
    Features,
    /// Fund projects under house rules
    Portfolio,
    /// Pick a team under a salary cap
    Team,
    /// Fill a week's shifts from a grid of who can work
    Roster,
    /// Ship goods at the least cost, from a grid of prices
    Shipping,
    /// Mix ingredients to a specification
    #[value(alias = "diet")]
    Blend,
}

macro_rules! files {
    ($folder:literal: $($name:literal),*) => {
        &[$(($name, include_str!(concat!("../../../../scripts/", $folder, "/", $name)))),*]
    };
}

impl Example {
    fn files(self) -> &'static [(&'static str, &'static str)] {
        match self {
            Example::Divisions => files!("divisions": "scenario.allot", "plans.csv"),
            Example::Tasks => files!("tasks": "scenario.allot", "people.csv", "steps.csv"),
            Example::RentOrBuy => files!("rent-or-buy": "scenario.allot", "orders.csv", "machines.csv", "rentals.csv"),
            Example::Features => files!("features": "scenario.allot", "features.csv", "customers.csv", "wants.csv"),
            Example::Portfolio => files!("portfolio": "scenario.allot", "projects.csv", "fair.rhai"),
            Example::Team => files!("team": "scenario.allot", "players.csv"),
            Example::Roster => files!("roster": "scenario.allot", "staff.csv"),
            Example::Shipping => files!("shipping": "scenario.allot", "freight.csv"),
            Example::Blend => files!("blend": "scenario.allot", "ingredients.csv"),
        }
    }

    pub fn write(self, folder: Option<&Path>, output: Output) -> Result<Exit> {
        let own_name = self.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default();
        let folder = folder.unwrap_or(Path::new(&own_name));
        let paths = || self.files().iter().map(|(name, text)| (folder.join(name), *text));
        if let Some((taken, _)) = paths().find(|(path, _)| path.symlink_metadata().is_ok()) {
            let error = Diagnostic::error(format!("`{}` exists already, so nothing was written", taken.display()));
            return Err(error.hint(format!("name another folder: `allot new {own_name} FOLDER`")));
        }
        std::fs::create_dir_all(folder)
            .map_err(|error| Diagnostic::error(format!("cannot make `{}`: {error}", folder.display())))?;
        for (path, text) in paths() {
            write_atomically(&path, text.as_bytes())?;
            output.print(&format!("Wrote {}\n", printable(&path.to_string_lossy())));
        }
        output
            .print(&format!("Solve it with: allot {}\n", printable(&folder.join("scenario.allot").to_string_lossy())));
        Ok(Exit::Done)
    }
}
