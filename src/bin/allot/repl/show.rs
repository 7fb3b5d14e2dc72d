//! `:show`.

use allot::printable;

use super::session::Session;
use crate::Result;

pub(super) fn show(session: &mut Session, name: &str) -> Result<()> {
    let output = session.commands().output;
    let text =
        if name.is_empty() { Some(scenario(session)) } else { session.state.draft.describe(name, output.style)? };
    let Some(text) = text else { return super::actions::evaluate(session, name) };
    output.print(&text);
    Ok(())
}

/// With the line numbers that mistakes and conflicts refer to.
fn scenario(session: &Session) -> String {
    let (effort, text) = (session.state.effort, session.state.draft.text());
    let numbered = (1..)
        .zip(text.lines())
        .map(|(number, line)| format!("{number:>4}  {}", printable(&line.replace('\t', "    "))));
    let empty = text.is_empty().then(|| "The scenario is empty. `:help` shows how to start.".to_owned());
    let solver = effort.solver.map(|solver| format!("Solver: {solver}"));
    let limit = effort.time_limit.map(|limit| format!("Time limit: {} s", limit.as_secs_f64()));
    let gap = effort.gap.map(|gap| format!("Gap: {}%", (gap * 1e12).round() / 1e10));
    numbered.chain(empty).chain(solver).chain(limit).chain(gap).map(|line| format!("{}\n", line.trim_end())).collect()
}
