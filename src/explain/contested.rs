//! Who is affected by a tie: the options that are in every best plan, in some, and in none.

use crate::base::Result;
use crate::decide::Interruption;
use crate::outcome::{Outcome, Status};
use crate::scenario::Scenario;
use crate::settings::Settings;

/// The result of [`Scenario::contested`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Contested {
    /// The options that every best plan takes.
    pub always: Vec<String>,
    /// Those that some best plans take, and others do not.
    pub sometimes: Vec<String>,
    /// Those that no best plan takes.
    pub never: Vec<String>,
    /// If not, `always` and `never` hold only for the best plans that were found.
    pub is_complete: bool,
    /// The solve, without any tie-break.
    pub best: Outcome,
}

impl Scenario {
    /// Sorts the options into those in every best plan, in some, and in none.
    pub fn contested(&self, settings: &Settings) -> Result<Contested> {
        contested(self, settings)
    }
}

fn contested(scenario: &Scenario, settings: &Settings) -> Result<Contested> {
    let settings =
        Settings { tiebreaks: Some(Vec::new()), gap: None, near: None, what_if_of: None, ..settings.for_series() };
    let (best, mut ranked) = scenario.solve_ranked(&settings)?;
    let (mut known, mut is_complete) = (Vec::new(), false);
    if best.status == Status::Optimal {
        let mut decider = scenario.decider(&settings, settings.budget());
        decider.turn_to_ties();
        known.resize(scenario.model.option_count(), [false; 2]);
        match decider.find_possibilities(&mut ranked, &mut known) {
            Err(Interruption::Mistake(mistake)) => return Err(mistake),
            ending => is_complete = ending.is_ok(),
        }
    }
    let with = |wanted: [bool; 2]| {
        (0..)
            .zip(&known)
            .filter(|&(_, &own)| own == wanted)
            .map(|(option, _)| scenario.model.option_name(option))
            .collect()
    };
    let [always, sometimes, never] = [[false, true], [true, true], [true, false]].map(with);
    Ok(Contested { always, sometimes, never, is_complete, best })
}
