//! Turning "this objective is at least so good" into linear rows.

use std::borrow::Cow;

use super::Decider;
use crate::model::{Linear, Number, Score, Tolerance};
use crate::solvers::{Problem, TooLarge};

/// Terms whose numerators must all reach a floor.
pub(super) struct Demand<'a> {
    pub terms: Cow<'a, [Linear]>,
    pub floor: i128,
    /// The unrounded score at the edge of what is demanded.
    pub threshold: Number,
}

impl Decider<'_> {
    /// The places that an objective is rounded to, unless that changes nothing.
    pub(super) fn places(&self, objective: usize) -> Option<i32> {
        let is_idle = |places: i32| match &*self.scores[objective] {
            Score::Ratio(_) => false,
            score => u32::try_from(places).is_ok_and(|places| 10_i128.pow(places) % score.parts()[0].denominator == 0),
        };
        self.model.objectives[objective].places.filter(|&places| !is_idle(places))
    }

    /// What it takes for the rounded score to reach the threshold, or with `is_strict` to pass it.
    pub(super) fn demand(&self, objective: usize, threshold: Number, is_strict: bool) -> Option<Demand<'_>> {
        let (threshold, is_strict) = match self.places(objective) {
            None => (threshold, is_strict),
            Some(places) => {
                let scale = Number::power_of_ten(places)?;
                let steps = next_whole(threshold.times(scale)?, is_strict);
                // Halves round away from zero, so the half below counts only above zero.
                (Number::fraction(2 * steps - 1, 2)?.over(scale)?, steps <= 0)
            }
        };
        match &*self.scores[objective] {
            Score::Ratio([above, below]) => {
                let mut surplus =
                    Linear { denominator: 1, ..above.clone() }.scaled(Number::whole(threshold.denominator())?)?;
                surplus
                    .add_scaled(&Linear { denominator: 1, ..below.clone() }, Number::whole(-threshold.numerator())?)?;
                surplus.tidy()?;
                Some(Demand { terms: Cow::Owned(vec![surplus]), floor: is_strict.into(), threshold })
            }
            score => {
                let floor = next_whole(threshold.times(Number::whole(score.parts()[0].denominator)?)?, is_strict);
                Some(Demand { terms: Cow::Borrowed(score.parts()), floor, threshold })
            }
        }
    }

    pub fn require(
        &self,
        space: &mut Problem,
        objective: usize,
        threshold: Number,
        is_strict: bool,
    ) -> Result<(), TooLarge> {
        let demand = self.demand(objective, threshold, is_strict).ok_or(TooLarge::Numbers)?;
        demand.terms.iter().try_for_each(|term| space.require_at_least(term, demand.floor))
    }

    /// The least score that an objective's `within` admits, given its best.
    pub(super) fn tolerated(&self, objective: usize, best: Number) -> Option<Number> {
        best.minus(match self.model.objectives[objective].within {
            Some(Tolerance::Amount(amount)) => amount,
            Some(Tolerance::Share(share)) => share.times(best.abs())?,
            None => Number::ZERO,
        })
    }
}

fn next_whole(number: Number, is_strict: bool) -> i128 {
    if is_strict { number.floor().numerator() + 1 } else { number.ceil().numerator() }
}
