//! `allot classic`.

use std::path::Path;
use std::time::Instant;

use allot::classic::{Case, Cases, Kind};
use allot::{Format, Proof, Status, Style};

use super::arguments::Classic;
use crate::Result;
use crate::runner::{Commands, Exit};

pub(super) fn run(arguments: &Classic, mut commands: Commands) -> Result<Exit> {
    let (shared, output) = (&arguments.shared, commands.output);
    let mut cases = Cases::new(arguments.kind, shared.read(arguments.file.as_deref().unwrap_or(Path::new("-")))?)?;
    if arguments.to_scenario {
        output.print(&cases.only(arguments.case.unwrap_or(1))?.scenario());
        return Ok(Exit::Done);
    }
    if let Some(number) = arguments.case.or((arguments.kind == Kind::Orders).then_some(1)) {
        let case = cases.only(number)?;
        // The input's text is let go before the solver takes its memory.
        output.warn(cases.finish().filter(|_| arguments.case.is_none()).as_slice());
        return answer(case, number, arguments, &commands);
    }
    let (started, mut exit, mut number) = (Instant::now(), Exit::Done, 0);
    while let Some(case) = cases.next_case()? {
        number += 1;
        if number > 1 && output.format == Format::Text {
            output.print(case.separator());
        }
        // All cases share the time limit.
        if let Some(limit) = shared.time_limit {
            commands.settings = commands.settings.time_limit(limit.saturating_sub(started.elapsed()));
        }
        exit = exit.max(answer(case, number, arguments, &commands)?);
        if commands.interrupt.cancel.is_cancelled() {
            return Ok(Exit::Stopped);
        }
    }
    output.warn(cases.finish().as_slice());
    Ok(exit)
}

fn answer(case: Case, number: usize, arguments: &Classic, commands: &Commands) -> Result<Exit> {
    // Each case's JSON is one line.
    let (output, loader) = (commands.output.with_style(Style::PLAIN), arguments.shared.loader());
    let answer = commands.watched(|settings| case.solve(&loader, settings, output.format != Format::Text))?;
    match answer.outcome.as_ref().filter(|_| output.format != Format::Text) {
        Some(outcome) => output.report(outcome),
        None => output.print(&answer.text),
    }
    let Some(outcome) = answer.outcome else {
        return Ok(if answer.status == Status::Optimal { Exit::Done } else { Exit::Stopped });
    };
    output.warn(&outcome.warnings);
    if outcome.proof == Proof::Numeric && output.format != Format::Json {
        output.note(&format!("case {number}: the proof is numeric, in floating point"));
    }
    Ok(Exit::of(&outcome))
}
