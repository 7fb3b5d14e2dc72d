//! Folds ranked linear objectives into one, which keeps the structure that a specialised solver needs.

use std::borrow::Cow;

use super::{Decider, Stage};
use crate::base::Result;
use crate::model::{Linear, Number, Score};
use crate::solvers::{Prepared, Problem};

/// The general solvers steer in floating point, and would lose sight of a later objective in larger weights.
const LARGEST_GENERAL_WEIGHT: i128 = 1 << 26;
const LARGEST_FOLD: i128 = 1 << 100;

/// `scale · first + rest`, where one step of an earlier objective outweighs all that the later ones can vary.
#[derive(Clone)]
pub(super) struct Fold<'a> {
    pub term: Cow<'a, Linear>,
    pub objectives: usize,
    scale: i128,
    least_rest: i128,
}

impl<'a> Fold<'a> {
    fn then(&self, next: &Linear, space: &Problem) -> Option<Fold<'a>> {
        let next = Linear { denominator: 1, constant: 0, ..next.clone() };
        let weight = space.magnitude(&next).map(|_| space.reach(&next)).map(|(least, most)| most - least + 1)?;
        let mut term =
            Linear { denominator: 1, constant: 0, ..self.term.clone().into_owned() }.scaled(Number::whole(weight)?)?;
        term.add_scaled(&next, Number::ONE)?;
        term.tidy()?;
        space.magnitude(&term).filter(|&size| size < LARGEST_FOLD)?;
        let least_rest = self.least_rest.checked_mul(weight)?.checked_add(space.reach(&next).0)?;
        Some(Fold {
            term: Cow::Owned(term),
            objectives: self.objectives + 1,
            scale: self.scale.checked_mul(weight)?,
            least_rest,
        })
    }

    /// The most that the first objective's numerator, less its constant, can be at this folded value.
    pub fn first_within(&self, value: i128) -> i128 {
        (value - self.least_rest).div_euclid(self.scale)
    }
}

impl Decider<'_> {
    pub(super) fn plain_linear(&self, stage: Stage) -> Option<&Linear> {
        match &*self.scores[stage.objective] {
            Score::Linear(term) if !stage.is_tolerant && self.places(stage.objective).is_none() => Some(term),
            _ => None,
        }
    }

    /// Folds as many stages into the first, whose term is given, as the solver that would run can take.
    pub(super) fn fold<'t>(
        &self,
        first: &'t Linear,
        stages: &[Stage],
        space: &Problem,
    ) -> Result<(Fold<'t>, Prepared)> {
        let mut folds = vec![Fold { term: Cow::Borrowed(first), objectives: 1, scale: 1, least_rest: 0 }];
        for next in stages.iter().map_while(|&stage| self.plain_linear(stage)).skip(1) {
            let Some(longer) = folds[folds.len() - 1].then(next, space) else { break };
            folds.push(longer);
        }
        loop {
            let fold = folds.remove(folds.len() - 1);
            let mut problem = space.clone();
            problem.set_gain(&fold.term)?;
            // A gap is measured on one objective at a time.
            let has_small_weights = || {
                self.gap.is_none()
                    && fold
                        .term
                        .coefficients
                        .iter()
                        .chain([&fold.term.finish])
                        .all(|weight| weight.abs() <= LARGEST_GENERAL_WEIGHT)
            };
            match self.prepare(problem) {
                prepared if folds.is_empty() => return Ok((fold, prepared?)),
                Ok(prepared)
                    if (prepared.is_specialised() && !prepared.problem().is_endless()) || has_small_weights() =>
                {
                    return Ok((fold, prepared));
                }
                _ => {}
            }
        }
    }
}
