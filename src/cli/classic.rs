//! `allot classic`.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::arguments::Classic;
use crate::base::{Result, Source};
use crate::classic::{Case, Cases, Kind, Orders};
use crate::front::{Commands, Exit, Format, read_input};
use crate::outcome::{Proof, Status};
use crate::report::{csv, json};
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
        let needs_names = output.format != Format::Text || !shared.tiebreak.is_empty() || !shared.set.is_empty();
        return match case {
            Case::Orders(orders) if !needs_names && matches!(shared.solver, None | Some(Solver::Cut)) => {
                profit(orders, &commands)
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

fn profit(orders: Orders, commands: &Commands) -> Result<Exit> {
    let (profit, is_proven) = commands.watched(|settings, _| orders.profit(settings.budget()))?;
    commands.output.print(&if is_proven { format!("{profit}\n") } else { format!("{NOT_PROVEN}\n{profit}\n") });
    Ok(if is_proven { Exit::Done } else { Exit::Stopped })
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
    commands.output.print(&match commands.output.format {
        Format::Text => case.answer(number, outcome.plans.first(), remark),
        Format::Json => json::written(&json::outcome(&outcome, &[], scenario.elapsed), false),
        Format::Csv => csv::plans(&scenario.model, &outcome.plans),
    });
    commands.output.warn(&outcome.warnings);
    if outcome.proof == Proof::Numeric && commands.output.format != Format::Json {
        commands.output.note(&format!("case {number}: the proof is numeric, in floating point"));
    }
    Ok(Exit::of(&outcome))
}
