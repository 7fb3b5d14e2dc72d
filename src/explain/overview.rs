//! Which solver a scenario would get, and which rule keeps it from a faster one.

use super::tables::{TableRead, tables_read};
use crate::base::{Diagnostic, Result};
use crate::scenario::Scenario;
use crate::settings::Settings;
use crate::solvers::{Solver, lower_rules};

/// Trying without each statement stops after this many options and terms in all.
const MOST_WORK: usize = 30_000_000;
const MOST_NEAR_MISSES: usize = 3;

/// The result of [`Scenario::check`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Overview {
    /// How many options there are.
    pub options: usize,
    /// How many rules the statements make.
    pub rules: usize,
    /// How many objectives there are.
    pub objectives: usize,
    /// The solver that would run.
    pub solver: Solver,
    /// Why that one, in words.
    pub reason: String,
    /// The statements that make the fewest rules come first.
    pub near_misses: Vec<NearMiss>,
    /// What was read from each file.
    pub tables: Vec<TableRead>,
    pub(crate) warnings: Vec<Diagnostic>,
}

/// A statement without which a specialised solver would fit.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct NearMiss {
    /// The statement, as written.
    pub text: String,
    /// The line that it starts on.
    pub line: usize,
    /// The solver that would fit.
    pub solver: Solver,
}

impl Scenario {
    /// Checks the tie-break rules too, and says what was read and which solver would run, without solving.
    pub fn check(&self, settings: &Settings) -> Result<Overview> {
        overview(self, settings)
    }
}

fn overview(scenario: &Scenario, settings: &Settings) -> Result<Overview> {
    scenario.judges(settings, settings.budget())?;
    let (decider, rules) = (scenario.decider(settings, settings.budget()), &scenario.model.rules);
    let route = decider.route(&scenario.base)?;
    let mut overview = Overview {
        options: scenario.model.option_count(),
        rules: rules.all.len(),
        objectives: scenario.model.objectives.len(),
        warnings: scenario.warnings().into(),
        solver: route.solver(),
        reason: route.reason(),
        near_misses: Vec::new(),
        tables: tables_read(&scenario.model),
    };
    if route.is_specialised() || route.is_contradiction() || settings.solver.is_some() {
        return Ok(overview);
    }
    let mut sizes = vec![0; rules.statements.len()];
    rules.all.iter().for_each(|rule| sizes[rule.statement as usize] += 1);
    // Of equal ones, the last is the likeliest to have been added.
    let mut statements: Vec<usize> = (0..sizes.len()).rev().collect();
    statements.sort_by_key(|&statement| sizes[statement]);
    let trials = (MOST_WORK / (scenario.base.len() + scenario.base.term_count() + 1)).max(3);
    for statement in statements.into_iter().take(trials) {
        if overview.near_misses.len() == MOST_NEAR_MISSES {
            break;
        }
        let keeps = |rule: u32| rules.all.get(rule).is_none_or(|rule| rule.statement as usize != statement);
        let without = decider.route(&lower_rules(&scenario.model, keeps))?;
        if without.is_specialised() {
            let written = &rules.statements[statement];
            overview.near_misses.push(NearMiss {
                text: written.text.clone(),
                line: written.line,
                solver: without.solver(),
            });
        }
    }
    Ok(overview)
}
