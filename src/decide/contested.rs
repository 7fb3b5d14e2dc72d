//! Which options are in every tied plan, in some, and in none.

use super::ties::{Contenders, Tied};
use super::{Decider, Interruption, Ranked, Settling};
use crate::model::{Linear, UNLIMITED};
use crate::solvers::possibilities;

/// For each option, whether a tied plan is known that leaves it out, and whether one is known that takes it.
pub(crate) type Possibilities = Vec<[bool; 2]>;

fn note(known: &mut Possibilities, counts: &[i64]) {
    known.iter_mut().zip(counts).for_each(|(own, &count)| own[usize::from(count > 0)] = true);
}

impl Decider<'_> {
    /// Adds to `known` all that the tied plans can do. `ranked` must hold a proven plan.
    pub fn find_possibilities(&self, ranked: &mut Ranked, known: &mut Possibilities) -> Settling<()> {
        note(known, ranked.counts.as_deref().unwrap_or_default());
        match self.contenders(ranked)? {
            Contenders::Few(plans) => plans.iter().for_each(|plan| note(known, &plan.choice.to_counts(known.len()))),
            Contenders::Many(tied) => match possibilities(&tied.problem()?, self.budget) {
                Some(found) => *known = found.ok_or(Interruption::Stopped)?,
                None => self.find_witnesses(&tied, known)?,
            },
        }
        Ok(())
    }

    /// Each solve shows something new for some option, or that nothing is left to show.
    fn find_witnesses(&self, tied: &Tied, known: &mut Possibilities) -> Settling<()> {
        let open = tied.open_options();
        loop {
            let mut novelty = Linear::default();
            for &option in &open {
                let sign = match (known[option as usize], tied.space.ends(option)) {
                    ([_, false], _) => 1,
                    ([false, _], (0, 1)) => -1,
                    _ => continue,
                };
                novelty.options.push(option);
                novelty.coefficients.push(sign);
            }
            // Every plan so far has the least novelty that there can be.
            let (prepared, least) = self.maximizing(tied, &novelty)?;
            if novelty.options.is_empty() || !self.witness(&prepared, least.unwrap_or(0) + 1, known)? {
                break;
            }
        }
        for option in open {
            if !known[option as usize][0] && tied.space.ends(option).0 == 0 && tied.space.range(option) > 1 {
                let mut without = tied.problem()?;
                without.narrow(option, 0, 0);
                self.witness(&self.prepare(without)?, -UNLIMITED, known)?;
            }
        }
        Ok(())
    }

    /// Notes a plan that reaches the cutoff. False if there is none.
    fn witness(&self, prepared: &crate::solvers::Prepared, cutoff: i128, known: &mut Possibilities) -> Settling<bool> {
        let answer = prepared.any_plan(cutoff, self.budget)?;
        match answer.best {
            Some(found) => note(known, &self.checked(&found.counts)?.choice.to_counts(known.len())),
            None if answer.open_bound.is_some() => return Err(Interruption::Stopped),
            None => return Ok(false),
        }
        Ok(true)
    }
}
