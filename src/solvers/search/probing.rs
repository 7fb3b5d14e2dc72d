//! Tries each 0-1 variable both ways: what follows from either is fixed, and what follows from one is noted.

use rustc_hash::FxHashMap;

use crate::solvers::Budget;
use crate::solvers::domain::{Change, Domain};
use crate::solvers::literal::Literal;

const MOST_WORK: usize = 300_000_000;
const MOST_NOTED: usize = 2_000_000;

#[derive(Default)]
pub(super) struct Implications {
    /// For each literal, in order, those that cannot hold with it.
    pub conflicts: Vec<Vec<Literal>>,
    /// What literals do to wider ranges.
    pub bounds: Vec<(Literal, Change)>,
}

/// `None` if no wanted plan is left.
pub(super) fn probe(domain: &mut Domain, budget: Budget) -> Option<Implications> {
    let is_flag: Vec<bool> = domain.lower.iter().zip(&domain.upper).map(|ends| ends == (&0, &1)).collect();
    let mut found = Implications { conflicts: vec![Vec::new(); 2 * is_flag.len()], bounds: Vec::new() };
    let (mut work, mut noted) = (0, 0);
    // Options that others depend on, such as sites that open, are often declared first, and helpers come last.
    let both_ends = (0..is_flag.len()).map(|at| if at % 2 == 0 { at / 2 } else { is_flag.len() - 1 - at / 2 });
    for variable in both_ends.filter(|&at| is_flag[at]).map(|at| at as u32) {
        if work > MOST_WORK || noted > MOST_NOTED || budget.is_spent() {
            break;
        }
        if domain.is_fixed(variable) {
            continue;
        }
        let [off, on] = [0, 1].map(|value| {
            let (mark, is_open) = (domain.mark(), domain.assume(Change { variable, lower: value, upper: value }));
            let changes = is_open.then(|| domain.changes_since(mark).collect::<Vec<Change>>());
            domain.undo(mark);
            changes
        });
        let certain = match (off, on) {
            (Some(off), Some(on)) => {
                for (literal, changes) in [(Literal::new(variable, false), &off), (Literal::new(variable, true), &on)] {
                    changes
                        .iter()
                        .filter(|change| change.variable != variable)
                        .for_each(|&change| found.note(literal, change, &is_flag));
                    noted += changes.len();
                }
                either(off, on)
            }
            (off, on) => off.or(on)?,
        };
        (certain.into_iter().all(|change| domain.narrow(change)) && domain.propagate()).then_some(())?;
        work += domain.work;
        budget.charge(std::mem::take(&mut domain.work));
    }
    for conflicts in &mut found.conflicts {
        conflicts.sort_unstable();
        conflicts.dedup();
    }
    Some(found)
}

/// The ranges that hold on both sides.
fn either(first: Vec<Change>, second: Vec<Change>) -> Vec<Change> {
    let (few, many) = if first.len() < second.len() { (first, second) } else { (second, first) };
    let few: FxHashMap<u32, Change> = few.into_iter().map(|change| (change.variable, change)).collect();
    let hull = |own: Change| {
        let other = few.get(&own.variable)?;
        Some(Change { lower: own.lower.min(other.lower), upper: own.upper.max(other.upper), ..own })
    };
    many.into_iter().filter_map(hull).collect()
}

impl Implications {
    fn note(&mut self, literal: Literal, change: Change, is_flag: &[bool]) {
        if !is_flag[change.variable as usize] {
            return self.bounds.push((literal, change));
        }
        let ruled_out = Literal::new(change.variable, change.upper == 0);
        self.conflicts[literal.index()].push(ruled_out);
        self.conflicts[ruled_out.index()].push(literal);
    }
}

#[cfg(test)]
mod tests {
    use super::super::samples::{all_plans, problem};
    use super::*;

    #[test]
    fn no_plan_is_lost_and_every_conflict_is_real() {
        let (settings, mut fixed, mut conflicts) = (crate::Settings::new(), 0, 0);
        for seed in 0..400 {
            let problem = problem(seed, 12);
            let (plans, mut domain) = (all_plans(&problem), Domain::new(&problem));
            let (is_open, mark) = (domain.propagate(), domain.mark());
            let Some(found) = is_open.then(|| probe(&mut domain, settings.budget())).flatten() else {
                assert!(plans.is_empty(), "seed {seed}");
                continue;
            };
            for plan in &plans {
                let holds = |literal: &Literal| plan[literal.variable() as usize] == i64::from(literal.is_one());
                let keeps = |change: Change| (change.lower..=change.upper).contains(&plan[change.variable as usize]);
                assert!(domain.changes_since(0).all(keeps), "seed {seed}");
                assert!(found.bounds.iter().all(|(literal, change)| !holds(literal) || keeps(*change)), "seed {seed}");
                let mut lists = (0..)
                    .map(|index| Literal::new(index / 2, index % 2 == 1))
                    .zip(&found.conflicts)
                    .filter(|(literal, _)| holds(literal));
                assert!(lists.all(|(_, others)| !others.iter().any(holds)), "seed {seed}");
            }
            (fixed, conflicts) = (fixed + domain.mark() - mark, conflicts + found.conflicts.concat().len());
        }
        assert!(fixed > 50 && conflicts > 1_000, "{fixed} fixings and {conflicts} conflicts");
    }
}
