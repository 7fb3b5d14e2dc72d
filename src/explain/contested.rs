//! Who is affected by a tie: the options that are in every best plan, in some, and in none.

use std::sync::Arc;

use crate::base::Result;
use crate::decide::Interruption;
use crate::model::Model;
use crate::outcome::{Outcome, Status};
use crate::scenario::Scenario;
use crate::settings::Settings;

pub(crate) struct Contested {
    pub model: Arc<Model>,
    pub always: Vec<u32>,
    pub sometimes: Vec<u32>,
    pub never: Vec<u32>,
    /// If not, `always` and `never` hold only for the best plans that were found.
    pub is_complete: bool,
    pub best: Outcome,
}

pub(crate) fn contested(scenario: &Scenario, settings: &Settings) -> Result<Contested> {
    let settings = Settings { tiebreaks: Some(Vec::new()), gap: None, ..settings.for_series() };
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
    let with =
        |wanted: [bool; 2]| (0..).zip(&known).filter(|&(_, &own)| own == wanted).map(|(option, _)| option).collect();
    let [always, sometimes, never] = [[false, true], [true, true], [true, false]].map(with);
    Ok(Contested { model: scenario.model.clone(), always, sometimes, never, is_complete, best })
}
