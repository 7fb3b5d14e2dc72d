//! What it costs to reverse the decision on one option.

use std::sync::Arc;

use crate::base::{Result, unknown_option};
use crate::decide::{Interruption, Pin};
use crate::outcome::{Outcome, Plan, Settlement, Status};
use crate::scenario::Scenario;
use crate::settings::Settings;

/// The result of [`Scenario::why`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Why {
    /// The option, as a scenario would spell it.
    pub option: String,
    /// Whether the best plan takes it.
    pub is_chosen: bool,
    /// The solve as the scenario stands.
    pub best: Outcome,
    /// The solve with the decision reversed. There is none if the first solve proved no plan best.
    pub reversed: Option<Outcome>,
    /// If both plans are equally good, what put the first ahead.
    pub(crate) tie: Option<Settlement>,
}

impl Scenario {
    /// Finds what it costs to reverse the decision on an option. Quotes around its keys may be left out.
    pub fn why(&self, option: &str, settings: &Settings) -> Result<Why> {
        why(self, settings, option)
    }
}

fn why(scenario: &Scenario, settings: &Settings, typed: &str) -> Result<Why> {
    let (model, settings) = (&scenario.model, settings.for_series());
    let option = model.find_option(typed).ok_or_else(|| unknown_option(typed, model.option_names()))?;
    let best = scenario.solve(&settings)?;
    let is_chosen = best.plans.first().is_some_and(|plan| plan.choice().count(option) > 0);
    let mut why = Why { option: model.option_name(option), is_chosen, best, reversed: None, tie: None };
    if why.best.status != Status::Optimal && why.best.gap.is_none() {
        return Ok(why);
    }
    let pin = if is_chosen { Pin { option, least: 0, most: 0 } } else { Pin { option, least: 1, most: i64::MAX } };
    let mut base = (*scenario.base).clone();
    base.narrow(option, pin.least, pin.most);
    let mut pinned = scenario.clone();
    (pinned.base, pinned.pin) = (Arc::new(base), Some(pin));
    let reversed = pinned.solve(&settings.clone().what_if(&why.best.plans[0]))?;
    if let Some(other) = reversed.plans.first().filter(|other| other.scores() == why.best.plans[0].scores()) {
        why.tie = Some(settlement(scenario, &settings, [why.best.plans[0].clone(), other.clone()])?);
    }
    Ok(Why { reversed: Some(reversed), ..why })
}

fn settlement(scenario: &Scenario, settings: &Settings, plans: [Plan; 2]) -> Result<Settlement> {
    match scenario.judges(settings, settings.budget())?.order(&plans, 2) {
        Ok((order, settlement)) if order[0].choice() == plans[0].choice() => Ok(settlement),
        Ok(_) | Err(Interruption::Stopped) => Ok(Settlement::default()),
        Err(Interruption::Mistake(mistake)) => Err(mistake),
    }
}
