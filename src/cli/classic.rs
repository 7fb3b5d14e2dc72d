//! `allot classic`.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Instant;

use super::arguments::Classic;
use crate::base::{Diagnostic, Result, Source};
use crate::classic::{Case, Cases, Kind, Orders};
use crate::front::{Commands, Exit, Format, read_input};
use crate::model::Number;
use crate::outcome::{Outcome, Proof, Status};
use crate::report::{csv, json};
use crate::scenario::Scenario;
use crate::solvers::Solver;

const NOT_PROVEN: &str = "Stopped early: not proven best";

pub(super) fn run(arguments: &Classic, mut commands: Commands) -> Result<Exit> {
    let (shared, output) = (&arguments.shared, commands.output);
    let source = read_input(arguments.file.as_deref().unwrap_or(Path::new("-")), &shared.loader().inputs.limits)?;
    let mut cases = Cases::new(arguments.kind, source)?;
    if arguments.to_scenario {
        output.print(&cases.only(arguments.case.unwrap_or(1))?.scenario());
        return Ok(Exit::Done);
    }
    commands.settings.skips_conflict = output.format != Format::Json;
    if let Some(number) = arguments.case.or((arguments.kind == Kind::Orders).then_some(1)) {
        let case = cases.only(number)?;
        // The input's text is let go before the solver takes its memory.
        let leftover = cases.finish().filter(|_| arguments.case.is_none());
        output.warn(leftover.as_slice());
        // A script may look at any option, and another solver needs them all.
        let is_plain = shared.tiebreak.is_empty() && shared.set.is_empty();
        return match case {
            Case::Orders(case) if is_plain && matches!(shared.solver, None | Some(Solver::Cut)) => {
                orders(case, arguments, &commands)
            }
            case => answer(&case, number, arguments, &commands),
        };
    }
    commands.settings = commands.settings.for_series();
    let mut exit = Exit::Done;
    while let Some((number, case)) = cases.next()? {
        if number > 1 && output.format == Format::Text {
            output.print(case.separator());
        }
        exit = exit.max(answer(&case, number, arguments, &commands)?);
        if commands.interrupt.cancel.is_cancelled() {
            return Ok(Exit::Stopped);
        }
    }
    output.warn(cases.finish().as_slice());
    Ok(exit)
}

fn orders(orders: Orders, arguments: &Classic, commands: &Commands) -> Result<Exit> {
    let started = Instant::now();
    let decision = commands.watched(|settings, _| orders.decide(settings.budget()))?;
    let (profit, bound, elapsed) = (decision.profit, decision.bound, started.elapsed());
    if commands.output.format == Format::Text {
        commands.output.print(&if bound.is_none() {
            format!("{profit}\n")
        } else {
            format!("{NOT_PROVEN}\n{profit}\n")
        });
        return Ok(if bound.is_none() { Exit::Done } else { Exit::Stopped });
    }
    let source = Arc::new(Source::new("the plan as a scenario", decision.into_scenario()));
    let scenario = arguments.shared.loader().source(source, PathBuf::new())?;
    let plan = scenario.plan_of(&vec![1; scenario.model.option_count()])?;
    if plan.objectives()[0].numerator() != profit {
        return Err(Diagnostic::error("the plan does not earn what its proof says").hint("this is a fault in Allot"));
    }
    let outcome = Outcome::of_plan(plan, Solver::Cut, bound.and_then(Number::whole), elapsed);
    print_data(&scenario, &outcome, commands);
    Ok(Exit::of(&outcome))
}

fn print_data(scenario: &Scenario, outcome: &Outcome, commands: &Commands) {
    match commands.output.format {
        Format::Csv => commands.output.print(&csv::plans(&scenario.model, &outcome.plans)),
        _ => commands.output.print_json(&json::outcome(outcome, &[], scenario.elapsed), false),
    }
}

fn answer(case: &Case, number: usize, arguments: &Classic, commands: &Commands) -> Result<Exit> {
    let source = Arc::new(Source::new(format!("case {number} as a scenario"), case.scenario()));
    let scenario = arguments.shared.loader().source(source, PathBuf::new())?;
    let outcome = commands.watched(|settings, _| scenario.solve(settings))?;
    let remark = match outcome.status {
        Status::Optimal => None,
        Status::Feasible => Some(NOT_PROVEN),
        Status::Infeasible => Some("No valid plan exists"),
        Status::Unknown => Some("Stopped early, with no plan"),
    };
    match commands.output.format {
        Format::Text => commands.output.print(&case.answer(number, outcome.plans.first(), remark)),
        _ => print_data(&scenario, &outcome, commands),
    }
    commands.output.warn(&outcome.warnings);
    if outcome.proof == Proof::Numeric && commands.output.format != Format::Json {
        commands.output.note(&format!("case {number}: the proof is numeric, in floating point"));
    }
    Ok(Exit::of(&outcome))
}
