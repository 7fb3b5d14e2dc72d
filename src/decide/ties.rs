//! The plans that tie on every objective: as a list, or as a problem of their own.

use std::ops::ControlFlow;

use super::ranked::TieSpace;
use super::{Decider, Interruption, Ranked, Scored, Settling, Stage};
use crate::base::Result;
use crate::model::Linear;
use crate::solvers::{Budget, Listing, Prepared, Problem, Solver};

/// The most options that all listed plans together may take, which bounds their memory.
const MOST_LISTED_OPTIONS: usize = 100_000_000;
/// Up to this many ties are listed even where they need not be, since a list tells the user more.
const FEW: usize = 30;
/// Such a list is tried with up to this many open options, for this many nodes.
const FEW_OPEN: usize = 400;
const FEW_NODES: u64 = 1_000;

/// Tied plans, too many to list.
#[derive(Clone)]
pub(crate) struct Tied {
    /// It has no gain.
    pub(super) space: Problem,
    /// A sum that must also be at its best, and that best. Kept apart, it can be weighed in with the next one.
    pub(super) held: Option<(Linear, i128)>,
    /// One of the plans: the count of each option, and then the value of each helper.
    pub counts: Vec<i64>,
}

pub(crate) enum Contenders {
    /// In canonical order.
    Few(Vec<Scored>),
    Many(Box<Tied>),
}

impl Tied {
    /// A problem whose plans are just these.
    pub fn problem(&self) -> Result<Problem> {
        let mut problem = self.space.clone();
        self.held.iter().try_for_each(|(sum, best)| problem.require_at_least(sum, *best))?;
        Ok(problem)
    }

    pub fn least(&self, option: u32) -> i64 {
        self.space.ends(option).0
    }

    /// The options on which the plans may differ.
    pub fn open_options(&self) -> Vec<u32> {
        self.space.open_options().collect()
    }
}

impl Decider<'_> {
    /// `ranked` must hold a proven plan.
    pub fn tie_space<'r>(&self, ranked: &'r mut Ranked) -> Result<&'r TieSpace> {
        if let Some((mut space, stages)) = ranked.last.take() {
            self.hold(&stages, &mut space, ranked)?;
            ranked.tie_space = Some(TieSpace { prepared: self.prepare(space)?, best: 0, margin: 0, ranks_all: false });
        }
        Ok(ranked.tie_space.as_ref().expect("a proven plan leaves its last problem behind"))
    }

    /// Up to `most` plans that tie with the best, and how the listing ended.
    pub fn ties(&self, ranked: &mut Ranked, most: usize) -> Result<(Vec<Scored>, Listing)> {
        let space = self.tie_space(ranked)?;
        let (mut plans, listing) = self.listed(&space.prepared, space.best, space.margin, most, self.budget)?;
        // The listing is exact, so it would show up a floating-point engine that had missed a better plan.
        let best = plans.iter().map(|plan| self.rank(plan)).max();
        plans.retain(|plan| Some(self.rank(plan)) == best);
        Ok((plans, listing))
    }

    pub fn list_tied(&self, tied: &Tied, most: usize) -> Result<(Vec<Scored>, Listing)> {
        self.listed(&self.prepare(tied.problem()?)?, 0, 0, most, self.budget)
    }

    /// Up to `most` plans that tie with this lesser one. Any plans that are better may be among them.
    pub fn ties_of(&self, ranked: &Ranked, plan: &Scored, most: usize) -> Result<(Vec<Scored>, Listing)> {
        let counts = self.model.completed(plan.choice.to_counts(self.model.option_count()));
        if let Some(space) = ranked.tie_space.as_ref().filter(|space| space.ranks_all && self.is_exactly_ranked()) {
            let margin = space.best - space.prepared.problem().value(&counts);
            return self.listed(&space.prepared, space.best, margin, most, self.budget);
        }
        let (mut space, stages) = self.strict_space(ranked)?;
        self.hold(&stages, &mut space, &mut Ranked::starting_from(counts))?;
        self.listed(&self.prepare(space)?, 0, 0, most, self.budget)
    }

    /// The plans that every `within` admits, and the stages that put them in order.
    pub fn strict_space(&self, ranked: &Ranked) -> Result<(Problem, Vec<Stage>)> {
        let mut space = self.base.clone();
        ranked
            .thresholds
            .iter()
            .try_for_each(|&(objective, least)| self.require(&mut space, objective, least, false))?;
        Ok((space, self.ranking().into_iter().map(Stage::strict).collect()))
    }

    /// The plans that tie with the best. `ranked` must hold a proven plan.
    pub fn contenders(&self, ranked: &mut Ranked) -> Settling<Contenders> {
        let counts = ranked.counts.clone().unwrap_or_default();
        let space = self.tie_space(ranked)?;
        self.within(&space.prepared, space.best, space.margin, counts)
    }

    /// The plans within `margin` of the problem's best value, of which `counts` is one.
    pub(super) fn within(
        &self,
        prepared: &Prepared,
        best: i128,
        margin: i128,
        counts: Vec<i64>,
    ) -> Settling<Contenders> {
        let is_knapsack = prepared.solver() == Solver::Knapsack;
        if let Some(plans) = is_knapsack.then(|| self.few(prepared, best, margin)).transpose()?.flatten() {
            return Ok(Contenders::Few(plans));
        }
        let mut tied = self.tied(prepared, best, margin, counts)?;
        if tied.space.open_options().next().is_none() {
            return Ok(Contenders::Few(vec![self.checked(&tied.counts)?]));
        }
        if !is_knapsack && tied.space.open_options().count() <= FEW_OPEN {
            let (mut problem, none) = (tied.space.clone(), (Linear::default(), 0));
            let (sum, least) = tied.held.as_ref().unwrap_or(&none);
            problem.set_gain(sum)?;
            if let Some(plans) = self.few(&self.prepare(problem)?, least + margin - sum.constant, margin)? {
                return Ok(Contenders::Few(plans));
            }
        }
        if margin > 0 {
            (tied.space, tied.held) = (tied.problem()?, None);
        }
        Ok(Contenders::Many(tied.into()))
    }

    /// The same plans, never listed.
    pub(super) fn tied(&self, prepared: &Prepared, best: i128, margin: i128, counts: Vec<i64>) -> Settling<Tied> {
        let (narrowed, all_tie) = prepared.narrowed(best, margin, self.budget).ok_or(Interruption::Stopped)?;
        let held = (!all_tie).then(|| (narrowed.gain_term(), best - margin));
        Ok(Tied { space: narrowed.lean(), held, counts })
    }

    /// All the plans within `margin` of `best`, if they are few and quickly found.
    pub(super) fn few(&self, prepared: &Prepared, best: i128, margin: i128) -> Result<Option<Vec<Scored>>> {
        let short = Budget { most_nodes: Some(FEW_NODES), ..self.budget };
        let (plans, listing) = self.listed(prepared, best, margin, FEW.min(self.most_ties), short)?;
        Ok((listing == Listing::Complete && !plans.is_empty()).then_some(plans))
    }

    fn listed(
        &self,
        prepared: &Prepared,
        best: i128,
        margin: i128,
        most: usize,
        budget: Budget,
    ) -> Result<(Vec<Scored>, Listing)> {
        let (mut plans, mut stored) = (Vec::new(), 0);
        let listing = self.list(prepared, best, margin, budget, &mut |plan, _| {
            if plans.len() == most || stored > MOST_LISTED_OPTIONS {
                return ControlFlow::Break(());
            }
            stored += plan.choice.len();
            plans.push(plan);
            ControlFlow::Continue(())
        })?;
        sort_canonically(&mut plans);
        Ok((plans, listing))
    }

    /// Shows `visit` each checked plan within `margin` of `best`, with how far short of `best` it falls.
    pub(super) fn list(
        &self,
        prepared: &Prepared,
        best: i128,
        margin: i128,
        budget: Budget,
        visit: &mut dyn FnMut(Scored, i128) -> ControlFlow<()>,
    ) -> Result<Listing> {
        let mut failure = None;
        let mut visitor = |counts: &[i64]| match self.checked(counts) {
            _ if self.budget.is_spent() => ControlFlow::Break(()),
            Ok(plan) if margin == 0 => visit(plan, 0),
            Ok(plan) => visit(plan, best - prepared.problem().value(&self.model.completed(counts.to_vec()))),
            Err(error) => {
                failure = Some(error);
                ControlFlow::Break(())
            }
        };
        let listing = prepared.list(best, margin, budget.watched_by(None), &mut visitor)?;
        failure.map_or(
            Ok(if listing == Listing::Full && self.budget.is_spent() { Listing::Stopped } else { listing }),
            Err,
        )
    }
}

pub(crate) fn sort_canonically(plans: &mut [Scored]) {
    let reference = plans.first().map(|plan| plan.choice.clone()).unwrap_or_default();
    plans.sort_by_cached_key(|plan| plan.choice.canonical_key(&reference));
}
