//! Cutting planes: rows that every wanted whole plan keeps, but the relaxation's plan does not.

mod cliques;
mod covers;
mod point;
mod rounding;
mod zero_half;

use point::{Point, Pool};

use super::probing::Implications;
use super::state::Search;
use crate::model::Rows;
use crate::solvers::Problem;
use crate::solvers::domain::Domain;
use crate::solvers::lp::Relaxation;

type Separator = fn(&Point, &mut Pool);

/// A search that is not thorough tries only the first.
const SEPARATORS: [Separator; 6] = [
    covers::separate,
    cliques::separate,
    cliques::separate_bounds,
    rounding::separate_rows,
    zero_half::separate,
    rounding::separate_tableau,
];

const MOST_ROUNDS: usize = 50;
const MOST_WORK: u64 = 1_500_000_000;
/// The rounds end after this many in a row that each close less than this share of the gap.
const MOST_STALLED: usize = 3;
const MOST_STALLED_IF_CLOSE: usize = 25;
const STALLED_SHARE: f64 = 0.003;
/// Cuts are kept if they close this share of the gap, and so pay for the slower relaxation. Light ones need less.
const WORTHWHILE_SHARE: f64 = 0.15;
/// The gap is taken to be at most this share of the value, since the best plan so far may be poor.
const LIKELY_GAP: f64 = 0.01;
/// One round may add this many terms, and half as many as the problem has.
const FREE_TERMS: usize = 2_000;

impl Search<'_> {
    /// Adds rounds of cuts, and says whether it has kept any. `None` if no wanted plan is left.
    pub(super) fn add_cuts(&mut self, is_thorough: bool, implications: &Implications) -> Option<bool> {
        let (plain, start, first_work) = (self.problem.clone(), self.relaxation.estimate(), self.budget.work());
        let (mut cuts, mut stalled) = (Rows::default(), 0);
        let gap = (start - self.cutoff as f64 + self.step as f64).min(LIKELY_GAP * start.abs() + self.step as f64);
        // With so little gap, cuts may be at work though the bound stands still.
        let is_close = is_thorough && start - (self.cutoff as f64) < 0.5 * self.step as f64;
        for _ in 0..MOST_ROUNDS {
            let work = self.budget.work() - first_work;
            if stalled >= if is_close && work < MOST_WORK / 2 { MOST_STALLED_IF_CLOSE } else { MOST_STALLED }
                || work > MOST_WORK
                || self.budget.is_spent()
            {
                break;
            }
            let (point, mut pool) = (Point::new(self, plain.rows().count(), implications), Pool::default());
            SEPARATORS
                .iter()
                .take(if is_thorough { usize::MAX } else { 1 })
                .for_each(|separate| separate(&point, &mut pool));
            let fresh = pool.best(&point, FREE_TERMS + plain.term_count() / 2);
            if fresh.len() == 0 {
                break;
            }
            let before = self.relaxation.estimate();
            cuts = self.replace_cuts(&plain, &cuts, &fresh, true);
            self.bound()?;
            stalled = if before - self.relaxation.estimate() < STALLED_SHARE * gap { stalled + 1 } else { 0 };
        }
        let base = plain.rows().count();
        let binding =
            cuts.iter().zip(base..).filter(|&(_, row)| self.relaxation.binds(row)).map(|(cut, _)| cut.variables.len());
        let burden =
            if is_thorough { (binding.sum::<usize>() as f64 / plain.term_count() as f64).min(1.0) } else { 1.0 };
        let are_worthwhile = is_close || start - self.relaxation.estimate() > WORTHWHILE_SHARE * burden * gap;
        if cuts.len() > 0 {
            self.replace_cuts(&plain, &cuts, &Rows::default(), are_worthwhile);
            let mut domain = Domain::new(&self.problem);
            domain.set_cutoff(self.cutoff);
            self.domain.changes_since(0).for_each(|change| _ = domain.narrow(change));
            self.domain = domain;
            self.bound()?;
        }
        Some(are_worthwhile)
    }

    /// Rebuilds the relaxation with the fresh cuts and, if `keeps_binding`, the old ones that bind. Returns its cuts.
    fn replace_cuts(&mut self, plain: &Problem, old: &Rows, fresh: &Rows, keeps_binding: bool) -> Rows {
        let base = plain.rows().count();
        let kept: Vec<usize> =
            (0..old.len()).filter(|&cut| keeps_binding && self.relaxation.binds(base + cut)).collect();
        let mut cuts = Rows::default();
        kept.iter().map(|&cut| old.get(cut)).chain(fresh.iter()).for_each(|row| cuts.push_row(row));
        self.problem = plain.clone();
        self.problem.add_rows(cuts.clone());
        self.budget.charge(60 * self.problem.term_count());
        let previous = std::mem::replace(&mut self.relaxation, Relaxation::new(&self.problem));
        self.relaxation.start_from(&previous, |row| {
            if row < base { Some(row) } else { kept.get(row - base).map(|cut| base + cut) }
        });
        cuts
    }
}

#[cfg(test)]
mod tests {
    use super::super::probing::probe;
    use super::super::samples::{all_plans, problem};
    use super::*;
    use crate::model::UNLIMITED;

    /// Over several rounds, so that cuts are made from cuts.
    #[test]
    fn every_cut_and_every_bound_keeps_every_plan() {
        let (settings, mut made) = (crate::Settings::new(), [0; SEPARATORS.len()]);
        for seed in 0..1_500 {
            let plain = problem(seed, 12);
            let (plans, mut cuts) = (all_plans(&plain), Rows::default());
            let mut search = Search::new(plain.clone(), -UNLIMITED, settings.budget());
            let implications = search
                .domain
                .propagate()
                .then(|| probe(&mut search.domain, search.budget))
                .flatten()
                .unwrap_or_default();
            for _ in (0..4).filter(|_| !plans.is_empty()) {
                let bound = search.bound().expect("there is a plan");
                assert!(plans.iter().all(|plan| plain.value(plan) <= bound), "seed {seed}");
                let (point, mut pool) = (Point::new(&search, plain.rows().count(), &implications), Pool::default());
                for (separate, made) in SEPARATORS.iter().zip(&mut made) {
                    let before = pool.0.len();
                    separate(&point, &mut pool);
                    *made += pool.0.len() - before;
                }
                for (cut, plan) in pool.0.iter().flat_map(|cut| plans.iter().map(move |plan| (cut, plan))) {
                    let sum: i128 =
                        cut.terms.iter().map(|&(variable, each)| each * i128::from(plan[variable as usize])).sum();
                    assert!(sum <= cut.limit, "seed {seed}: {:?} <= {} loses {plan:?}", cut.terms, cut.limit);
                }
                let fresh = pool.best(&point, 12);
                cuts = search.replace_cuts(&plain, &cuts, &fresh, true);
            }
        }
        assert!(made.iter().all(|&made| made > 30), "the families made {made:?} cuts");
    }
}
