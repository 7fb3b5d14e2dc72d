//! A problem's rows as clauses: at least one literal of each must hold.

use crate::model::{Lists, Runs};
use crate::solvers::answer::Misfit;
use crate::solvers::literal::Literal;
use crate::solvers::problem::{LiveRow, Problem, RowRun};

/// A shorter run of rows is copied, which takes less room than saying where it is.
const SHORTEST_BORROWED: usize = 8;

#[derive(Default)]
pub(super) struct Clauses {
    copied: Lists<Literal>,
    copied_rules: Runs<u32>,
    /// Rows that are clauses as they stand, with the sense of each place in them.
    borrowed: Vec<(RowRun, Vec<bool>)>,
}

impl Clauses {
    pub fn of(problem: &Problem) -> Result<Clauses, Misfit> {
        let mut clauses = Clauses::default();
        for (live, likes) in problem.live_runs() {
            let first = clauses.copied.len();
            clauses.copy(problem, &live)?;
            let Some(likes) = likes else { continue };
            let variables = live.row.variables.iter().copied();
            let is_whole_row = clauses.copied.len() == first + 1
                && clauses.copied[first].iter().map(|literal| literal.variable()).eq(variables);
            if is_whole_row && likes.range.len() >= SHORTEST_BORROWED {
                let senses = clauses.copied[first].iter().map(|literal| literal.is_one());
                clauses.borrowed.push((likes, senses.collect()));
            } else {
                likes.range.clone().try_for_each(|row| clauses.copy(problem, &live.like(likes.rows.get(row))))?;
            }
        }
        Ok(clauses)
    }

    fn copy(&mut self, problem: &Problem, live: &LiveRow) -> Result<(), Misfit> {
        for side in live.sides() {
            add_clauses(problem, live, side, &mut self.copied).map_err(|reason| Misfit::at(live.row.rule, reason))?;
        }
        (self.copied_rules.len()..self.copied.len()).for_each(|_| self.copied_rules.push(live.row.rule));
        Ok(())
    }

    /// Shows each clause, always in the same order.
    #[inline]
    pub fn each(&self, mut visit: impl FnMut(&[Literal])) {
        self.copied.iter().for_each(&mut visit);
        let mut literals = Vec::new();
        for (run, senses) in &self.borrowed {
            // Many rows are turned at once, so that a literal is not read just after it was written.
            for variables in run.rows.variables_of(run.range.clone()).chunks(senses.len() * 256) {
                literals.clear();
                literals.extend(variables.iter().map(|&variable| Literal::new(variable, false)));
                for (place, _) in senses.iter().enumerate().filter(|(_, is_positive)| **is_positive) {
                    literals[place..].iter_mut().step_by(senses.len()).for_each(|literal| *literal = literal.negated());
                }
                literals.chunks_exact(senses.len()).for_each(&mut visit);
            }
        }
    }

    /// The rule of each clause, in that order.
    pub fn rules(&self) -> impl Iterator<Item = u32> {
        let borrowed = self.borrowed.iter().flat_map(|(run, _)| run.range.clone().map(|row| run.rows.get(row).rule));
        self.copied_rules.iter().chain(borrowed)
    }
}

/// Writes `sign · sum <= limit` as clauses, if it is one, or says that one literal holds or else all the others do.
fn add_clauses(
    problem: &Problem,
    live: &LiveRow,
    (sign, limit): (i128, i128),
    clauses: &mut Lists<Literal>,
) -> Result<(), &'static str> {
    let terms = problem.free_terms(live);
    if terms.clone().any(|(variable, _)| problem.range(variable) > 1) {
        return Err("it involves an option with `up to`");
    }
    // Each literal that holds brings the sum down by its weight from the worst case.
    let weighted =
        terms.map(|(variable, coefficient)| (Literal::new(variable, coefficient * sign < 0), coefficient.abs()));
    let needed = if sign > 0 { live.most } else { -live.least } - limit;
    if weighted.clone().all(|(_, weight)| weight >= needed) {
        clauses.push(weighted.map(|(literal, _)| literal));
        return Ok(());
    }
    let not_a_need = "it limits a total, and does not say what needs what";
    let (pivot, _) = weighted.clone().find(|&(_, weight)| weight >= needed).ok_or(not_a_need)?;
    let others = weighted.filter(|&(literal, _)| literal != pivot);
    let spare = others.clone().map(|(_, weight)| weight).sum::<i128>() - needed;
    if spare < 0 || others.clone().any(|(_, weight)| weight <= spare) {
        return Err(not_a_need);
    }
    others.for_each(|(literal, _)| clauses.push([pivot, literal]));
    Ok(())
}
