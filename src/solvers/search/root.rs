//! The work before any branching: a first plan, cuts, and starting again on a smaller problem when much is fixed.

use super::tree::{self, TreeEnd};
use super::{Effort, Search, covers};
use crate::model::Rows;
use crate::solvers::answer::Answer;
use crate::solvers::domain::{Change, Domain};
use crate::solvers::lp::{Certificate, Relaxation};
use crate::solvers::{Budget, Problem};

/// The bound at the root, kept so that each better plan can fix more variables.
pub(super) struct RootBound {
    certificate: Certificate,
    lower: Vec<i64>,
    upper: Vec<i64>,
}

impl RootBound {
    fn narrowings(&self, cutoff: i128) -> impl Iterator<Item = Change> + '_ {
        self.certificate.narrowings(&self.lower, &self.upper, cutoff)
    }

    /// The share of the variables that no plan of at least `cutoff` can move.
    pub fn fixed_share(&self, cutoff: i128) -> f64 {
        let fixed = self.lower.iter().zip(&self.upper).filter(|(lower, upper)| lower == upper).count();
        (fixed + self.narrowings(cutoff).filter(|change| change.lower == change.upper).count()) as f64
            / self.lower.len() as f64
    }
}

/// Below this many variables, a whole tree is cheaper than cuts and smaller searches.
const SMALL: usize = 45;

pub(in crate::solvers) fn solve(problem: Problem, cutoff: i128, mut effort: Effort, budget: Budget) -> Answer {
    effort.nodes = effort.nodes.min(budget.most_nodes.unwrap_or(u64::MAX));
    let mut search = Search::new(problem, cutoff, budget);
    if !search.domain.propagate() {
        return Answer::proven(None);
    }
    search.dive_to_least();
    let Some(root) = search.prepare(effort) else { return Answer::proven(search.best) };
    let bound = root.certificate.bound();
    match tree::explore(&mut search, &root, &mut effort) {
        TreeEnd::Exhausted => Answer::proven(search.best),
        TreeEnd::Stopped { bound } => Answer::stopped(search.best, bound),
        TreeEnd::WorthRestarting => {
            let Search { mut problem, best, cutoff, .. } = search;
            (problem.lower, problem.upper) = (root.lower.clone(), root.upper.clone());
            root.narrowings(cutoff).for_each(|change| problem.narrow(change.variable, change.lower, change.upper));
            let so_far = best.as_ref().map(|best| best.value);
            let relay = |better: Option<i128>, bound: i128| budget.report(better.or(so_far), bound);
            super::solve(problem, cutoff, effort, budget.watched_by(Some(&relay))).after(Answer::stopped(best, bound))
        }
    }
}

impl Search<'_> {
    /// `None` if nothing better than the best plan is left.
    fn prepare(&mut self, effort: Effort) -> Option<RootBound> {
        self.bound_and_report()?;
        self.dive_by_relaxation();
        self.bound_and_report()?;
        if self.problem.len() > SMALL && !self.budget.is_spent() {
            for _ in 0..5 {
                if !self.rins(effort) {
                    break;
                }
                self.bound_and_report()?;
            }
            if effort.nesting > 0 && self.add_cuts()? {
                self.rins(effort);
            }
        }
        let domain = &mut self.domain;
        let is_open =
            domain.propagate() && self.relaxation.may_reach(&domain.lower, &domain.upper, self.cutoff, self.budget);
        is_open.then(|| RootBound {
            certificate: self.relaxation.certificate.clone(),
            lower: domain.lower.clone(),
            upper: domain.upper.clone(),
        })
    }

    fn bound_and_report(&mut self) -> Option<()> {
        self.bound().map(|bound| self.budget.report(self.best.as_ref().map(|best| best.value), bound))
    }

    /// Adds rounds of cuts, and keeps them if they close enough of the gap to pay for the slower relaxation.
    fn add_cuts(&mut self) -> Option<bool> {
        let (plain, start) = (self.problem.clone(), self.relaxation.estimate());
        let (mut cuts, mut stalled) = (Rows::default(), 0);
        let gap = (start - self.cutoff as f64 + self.step as f64).min(0.01 * start.abs() + self.step as f64);
        for _ in 0..50 {
            let mut fresh = Rows::default();
            plain.rows().for_each(|row| covers::separate(row, &plain.upper, &self.relaxation.values, &mut fresh));
            if fresh.len() == 0 || stalled == 3 || self.budget.is_spent() {
                break;
            }
            let before = self.relaxation.estimate();
            cuts = self.replace_cuts(&plain, &cuts, &fresh, true);
            self.bound()?;
            stalled = if before - self.relaxation.estimate() < 0.003 * gap { stalled + 1 } else { 0 };
        }
        let are_worthwhile = start - self.relaxation.estimate() > 0.15 * gap;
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
        let previous = std::mem::replace(&mut self.relaxation, Relaxation::new(&self.problem));
        self.relaxation.start_from(&previous, |row| {
            if row < base { Some(row) } else { kept.get(row - base).map(|cut| base + cut) }
        });
        cuts
    }
}
