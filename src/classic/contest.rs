//! Give out problems to members so that they are finished early on average.

use std::fmt::{self, Write};

use super::input::Input;
use crate::base::Result;
use crate::outcome::Plan;

pub(crate) struct Contest {
    brightness: Vec<i64>,
    /// For each problem, the brightness and the time of each step.
    problems: Vec<Vec<(i64, i64)>>,
}

impl Contest {
    /// `None` at the end marker.
    pub(super) fn read(input: &mut Input) -> Result<Option<Contest>> {
        let members = input.count(|| "the number of members".into())?;
        let problems =
            if members == 0 && input.is_over() { 0 } else { input.count(|| "the number of problems".into())? };
        if (members, problems) == (0, 0) {
            return Ok(None);
        }
        let member = |member: usize| input.amount(|| format!("the brightness of member {member}"));
        let brightness = (1..=members).map(member).collect::<Result<_>>()?;
        let problems = (1..=problems).map(|problem| read_steps(input, problem)).collect::<Result<_>>()?;
        Ok(Some(Contest { brightness, problems }))
    }

    pub(super) fn write_scenario(&self, out: &mut String) -> fmt::Result {
        writeln!(out, "table members {{\n  id, brightness")?;
        (1..).zip(&self.brightness).try_for_each(|(member, brightness)| writeln!(out, "  {member}, {brightness}"))?;
        writeln!(out, "}}\ntable steps {{\n  problem, brightness, time")?;
        for (problem, steps) in (1..).zip(&self.problems) {
            steps.iter().try_for_each(|(brightness, time)| writeln!(out, "  {problem}, {brightness}, {time}"))?;
        }
        let queues = if self.brightness.is_empty() { "queue desk" } else { "for m in members { queue desk[m.id] }" };
        // A mean of nothing has no value.
        let (count, goal) = (self.problems.len(), if self.problems.is_empty() { "sum" } else { "mean" });
        writeln!(
            out,
            "}}

{queues}
for problem in 1..{count} {{
  for m in members {{
    let reached = [s.time for s in steps where s.problem == problem and s.brightness <= m.brightness]
    if count(reached) > 0 {{
      option work[problem, m.id] {{ desk[m.id]: last(reached) }}
    }}
  }}
  choose one of work[problem, *]
}}

minimize {goal}(finish)"
        )
    }
}

fn read_steps(input: &mut Input, problem: usize) -> Result<Vec<(i64, i64)>> {
    let count = input.count(|| format!("the number of pairs for problem {problem}"))?;
    let step = |step: usize| {
        let brightness = input.amount(|| format!("the brightness in pair {step} of problem {problem}"))?;
        Ok((brightness, input.size(|| format!("the time in pair {step} of problem {problem}"))?))
    };
    (1..=count).map(step).collect()
}

pub(super) fn answer(plan: &Plan) -> String {
    let mut stretches = plan.stretches();
    stretches.sort_by_key(|stretch| stretch.option);
    let lines = super::chosen_keys(plan, "work").zip(stretches).map(|(keys, stretch)| {
        format!("Problem {} is solved by member {} from {} to {}\n", keys[0], keys[1], stretch.start, stretch.finish)
    });
    std::iter::once(format!("Average solution time = {}\n", super::fixed(plan.objectives()[0], 2)))
        .chain(lines)
        .collect()
}
