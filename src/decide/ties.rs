//! Lists the plans that tie with the best on every objective.

use std::ops::ControlFlow;

use super::ranked::TieSpace;
use super::{Decider, Ranked, Scored};
use crate::base::Result;
use crate::solvers::{Listing, Prepared};

/// The most options that all listed plans together may take, which bounds their memory.
const MOST_LISTED_OPTIONS: usize = 100_000_000;

impl Decider<'_> {
    /// Up to `most` tied plans, and how the listing ended. `ranked` must hold a proven plan.
    pub fn ties(&self, ranked: &mut Ranked, most: usize) -> Result<(Vec<Scored>, Listing)> {
        let space = match (ranked.tie_space.take(), ranked.last.take()) {
            (Some(space), _) => space,
            (None, Some((mut space, stages))) => {
                self.hold(&stages, &mut space, ranked)?;
                TieSpace { prepared: self.prepare(space)?, best: 0, margin: 0, ranks_all: false }
            }
            (None, None) => return Ok((Vec::new(), Listing::Complete)),
        };
        let (mut plans, mut stored) = (Vec::<(_, Scored)>::new(), 0);
        let listing = self.list(&space.prepared, space.best, space.margin, &mut |plan, _| {
            if plans.len() == most || stored > MOST_LISTED_OPTIONS {
                return ControlFlow::Break(());
            }
            stored += plan.choice.len();
            plans.push((plan.choice.canonical_key(&plans.first().map_or(&plan, |(_, first)| first).choice), plan));
            ControlFlow::Continue(())
        })?;
        ranked.tie_space = Some(space);
        // The listing is exact, so it would show up a floating-point engine that had missed a better plan.
        let best = plans.iter().map(|(_, plan)| self.rank(plan)).max();
        plans.retain(|(_, plan)| Some(self.rank(plan)) == best);
        plans.sort_by(|a, b| a.0.cmp(&b.0));
        Ok((plans.into_iter().map(|(_, plan)| plan).collect(), listing))
    }

    /// Shows `visit` each checked plan within `margin` of `best`, with how far short of `best` it falls.
    pub(super) fn list(
        &self,
        prepared: &Prepared,
        best: i128,
        margin: i128,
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
        let listing = prepared.list(best, margin, self.budget.watched_by(None), &mut visitor)?;
        failure.map_or(
            Ok(if listing == Listing::Full && self.budget.is_spent() { Listing::Stopped } else { listing }),
            Err,
        )
    }
}
