//! Judges a plan that someone made: the rules that it breaks, or how far it is from the best.

use crate::base::Result;
use crate::model::{Breach, Model, Number};
use crate::outcome::{Outcome, Plan, Rule};
use crate::scenario::Scenario;
use crate::settings::Settings;
use crate::stored::StoredPlan;

/// The result of [`Scenario::audit`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Audit {
    /// The plan breaks these rules.
    Invalid(Vec<Broken>),
    /// The plan keeps every rule.
    #[non_exhaustive]
    Valid {
        /// The plan.
        plan: Plan,
        /// The scenario's own solve.
        best: Box<Outcome>,
        /// Whether the plan is proven to be as good as the best.
        is_best: bool,
    },
}

/// A rule that a plan breaks.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Broken {
    /// The rule.
    pub rule: Rule,
    /// What the plan comes to, and the limit that it misses.
    pub amounts: Option<(Number, Number)>,
}

impl Scenario {
    /// Judges a plan: the rules that it breaks, or how far it is from the best.
    pub fn audit(&self, plan: impl Into<StoredPlan>, settings: &Settings) -> Result<Audit> {
        audit(self, settings, &plan.into().exact_counts(&self.model)?)
    }
}

fn audit(scenario: &Scenario, settings: &Settings, counts: &[i64]) -> Result<Audit> {
    let model = &scenario.model;
    let counts = &model.completed(counts.to_vec());
    let mut broken: Vec<Broken> =
        model.breaches(counts).into_iter().map(|breach| describe(model, breach, counts)).collect();
    if !broken.is_empty() {
        broken.sort_by_key(|broken| broken.rule.line);
        return Ok(Audit::Invalid(broken));
    }
    let plan = scenario.plan(scenario.decider(settings, settings.budget()).checked(counts)?);
    let plain = Settings { tiebreaks: Some(Vec::new()), near: None, ..settings.for_series() };
    let best = scenario.solve(&plain.what_if(&plan))?;
    let is_best =
        !best.stopped && best.gap.is_none() && best.plans.first().is_some_and(|best| best.scores() == plan.scores());
    Ok(Audit::Valid { plan, best: Box::new(best), is_best })
}

fn describe(model: &Model, breach: Breach, counts: &[i64]) -> Broken {
    match breach {
        Breach::Count { option } => {
            let amounts = [counts, &model.most_taken].map(|steps| model.quantity(option, steps[option as usize]));
            let text = format!("{} up to {}", model.option_name(option), model.spell_most(option));
            let rule = Rule { text, line: model.option_line(option), label: None, values: Vec::new() };
            Broken { rule, amounts: Some(amounts.into()) }
        }
        Breach::Row { row: index, sum } => {
            let row = model.rules.rows.get(index);
            let written = |amount: i128| Number::fraction(amount, model.rules.row_denominators[index]);
            let resource = model.resources.iter().find(|resource| resource.rule == Some(row.rule));
            let limit = match (resource, sum > row.high) {
                (Some(resource), is_over) => {
                    if is_over {
                        resource.high
                    } else {
                        resource.low
                    }
                }
                (None, is_over) => written(if is_over { row.high } else { row.low }),
            };
            let amount = written(sum).and_then(|sum| sum.plus(resource.map_or(Number::ZERO, |resource| resource.base)));
            // The user would not recognise a sum of helpers.
            let is_plain =
                resource.is_some() || row.variables.last().is_none_or(|&last| (last as usize) < model.option_count());
            Broken { rule: Rule::of(model, row.rule), amounts: amount.zip(limit).filter(|_| is_plain) }
        }
        Breach::Implication { rule } => Broken { rule: Rule::of(model, rule), amounts: None },
        Breach::Denominator { objective } => {
            Broken { rule: Rule::of_denominator(&model.objectives[objective]), amounts: None }
        }
    }
}
