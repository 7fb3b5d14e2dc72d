//! The tied plan with the fewest changes from an earlier one. Each step of an option that comes or goes is a change.

use super::run::TO_THE_END;
use super::ties::{Contenders, Tied};
use super::{Decider, Ranked, Scored, Settling};
use crate::base::Result;
use crate::model::{Choice, Linear, NO_RULE, Rows, UNLIMITED};
use crate::solvers::Budget;

/// For a search that no one has asked for.
const HASTY_NODES: u64 = 2_000;

#[derive(Clone)]
pub(crate) struct Target {
    pub plan: Choice,
    /// Whether the nearest that a short search finds will do.
    pub is_hasty: bool,
}

impl Target {
    pub fn distance(&self, other: &Choice) -> i128 {
        let gone = self.plan.iter().filter(|&(option, _)| other.count(option) == 0).map(|(_, count)| count);
        other.iter().map(|(option, count)| (count - self.plan.count(option)).abs()).chain(gone).map(i128::from).sum()
    }

    /// A sum that is greatest where the distance is least. Where an option can move either way, a helper is its
    /// surplus, and its distance is twice that less its move.
    fn closeness(&self, tied: &mut Tied) -> Result<Linear> {
        let (mut sum, mut surpluses) = (Linear::default(), Vec::new());
        for option in tied.open_options() {
            let ((least, most), wanted) = (tied.space.ends(option), self.plan.count(option));
            sum.options.push(option);
            sum.coefficients.push(if wanted <= least { -1 } else { 1 });
            if least < wanted && wanted < most {
                surpluses.push((option, tied.space.add_whole(0, (most - wanted).into())?, wanted));
            }
        }
        let mut rows = Rows::default();
        for (option, surplus, wanted) in surpluses {
            rows.push([(option, -1), (surplus, 1)].into_iter(), (-wanted).into(), UNLIMITED, NO_RULE);
            sum.options.push(surplus);
            sum.coefficients.push(-2);
        }
        tied.space.add_rows(rows);
        Ok(sum)
    }
}

impl Decider<'_> {
    pub(super) fn prefer_near(&self, mut tied: Tied, target: &Target) -> Settling<Contenders> {
        if target.is_hasty {
            return Ok(Contenders::Few(vec![self.hastily_near(tied, target)?]));
        }
        let sum = target.closeness(&mut tied)?;
        self.prefer_sum(tied, &sum)
    }

    /// A plan that ties with the best, and is no farther from the target. `ranked` must hold a proven plan.
    pub fn nearer(&self, ranked: &mut Ranked, best: Scored, target: &Target) -> Settling<Scored> {
        let counts = target.plan.to_counts(self.model.option_count());
        let is_allowed = (0..)
            .zip(&counts)
            .all(|(option, count)| (self.base.ends(option).0..=self.base.ends(option).1).contains(count));
        if let Some(same) = self.checked(&counts).ok().filter(|same| is_allowed && same.scores == best.scores) {
            return Ok(same);
        }
        let counts = self.model.completed(best.choice.to_counts(counts.len()));
        let space = self.tie_space(ranked)?;
        let mut tied = self.tied(&space.prepared, space.best, space.margin, counts)?;
        if space.margin > 0 {
            (tied.space, tied.held) = (tied.problem()?, None);
        }
        self.hastily_near(tied, target)
    }

    fn hastily_near(&self, mut tied: Tied, target: &Target) -> Settling<Scored> {
        let (sum, known) = (target.closeness(&mut tied)?, self.checked(&tied.counts)?);
        if sum.options.is_empty() {
            return Ok(known);
        }
        let hasty = self.with_budget(Budget { most_nodes: Some(HASTY_NODES), ..self.budget });
        let prepared = match hasty.specialised(&tied, &sum, 0)? {
            Some(prepared) => prepared,
            None => hasty.maximizing(&tied, &sum)?.0,
        };
        let mut ranked = Ranked::starting_from(tied.counts);
        hasty.run(&prepared, -UNLIMITED, &mut ranked, TO_THE_END)?;
        let found = self.checked(&ranked.counts.unwrap_or_default())?;
        let is_nearer = found.scores == known.scores && target.distance(&found.choice) < target.distance(&known.choice);
        Ok(if is_nearer { found } else { known })
    }
}
