//! Raising the least of several amounts, and for a leximin then the next, and the next.

use super::run::{ScoreListener, TO_THE_END};
use super::{Decider, Ranked};
use crate::base::Result;
use crate::model::{Linear, Number, UNLIMITED};
use crate::solvers::{Prepared, Problem, TooLarge, common_unit};

impl Decider<'_> {
    /// The solver for the first step.
    pub(super) fn prepare_least(&self, terms: &[Linear], space: &Problem) -> Result<Prepared> {
        if let Some(bare) = self.prepare_bottleneck(terms, space) {
            return Ok(bare);
        }
        let mut problem = space.clone();
        problem.set_gain_to_least(terms)?;
        self.prepare(problem)
    }

    /// A floor under terms of one option each only narrows ranges, so a specialised solver can test each floor.
    fn prepare_bottleneck(&self, terms: &[Linear], space: &Problem) -> Option<Prepared> {
        let is_simple = |term: &Linear| term.options.len() <= 1 && term.finish == 0;
        let bare = (terms.iter().all(is_simple) && !space.is_endless()).then(|| self.prepare(space.clone()).ok())??;
        bare.is_specialised().then_some(bare)
    }

    /// Returns a bound on the score, unless it is proven best.
    pub(super) fn best_least(
        &self,
        is_near_enough: ScoreListener,
        terms: &[Linear],
        space: &Problem,
        ranked: &mut Ranked,
    ) -> Result<Option<Number>> {
        if let Some(bare) = self.prepare_bottleneck(terms, space) {
            return self.bisect(terms, &bare, ranked);
        }
        let known = terms.iter().filter_map(|term| self.reached(term, ranked)).min();
        let score = |value: i128| Number::fraction(value, terms[0].denominator);
        let listener = |best: Option<i128>, bound| is_near_enough(best.or(known).and_then(score), score(bound));
        let answer = self.run(
            &self.prepare_least(terms, space)?,
            known.map_or(-UNLIMITED, |value| value + 1),
            ranked,
            &listener,
        )?;
        Ok(answer.open_bound.and_then(score))
    }

    fn bisect(&self, terms: &[Linear], bare: &Prepared, ranked: &mut Ranked) -> Result<Option<Number>> {
        if !ranked.has_plan() {
            self.run(bare, -UNLIMITED, ranked, TO_THE_END)?;
        }
        let space = bare.problem();
        let mut most = terms.iter().map(|term| term.ends(&|variable| space.ends(variable)).1).min().unwrap_or(0);
        while let Some(reached) = terms.iter().filter_map(|term| self.reached(term, ranked)).min()
            && reached < most
            && !ranked.is_stopped
        {
            let (mut trial, floor) = (space.clone(), most - (most - reached - 1) / 2);
            terms.iter().try_for_each(|term| trial.require_at_least(term, floor))?;
            if self.run(&self.prepare(trial)?, -UNLIMITED, ranked, TO_THE_END)?.best.is_none() && !ranked.is_stopped {
                most = floor - 1;
            }
        }
        Ok(Number::fraction(most, terms[0].denominator).filter(|_| ranked.is_stopped))
    }

    /// With the lowest levels settled, two solves settle the next: the fewest amounts on the last level, and then the
    /// highest level that all the others can reach. Both are linear in how far amounts fall short of a level.
    pub(super) fn best_leximin(
        &self,
        is_near_enough: ScoreListener,
        terms: &[Linear],
        space: &Problem,
        ranked: &mut Ranked,
    ) -> Result<Option<Number>> {
        let bound = self.best_least(is_near_enough, terms, space, ranked)?;
        if bound.is_some() || !ranked.has_plan() {
            return Ok(bound);
        }
        let first = Number::fraction(self.amounts(terms, ranked)[0], terms[0].denominator);
        let (terms, mut space, mut settled) = (in_common_units(terms), space.clone(), 0);
        while settled < terms.len() && !ranked.is_stopped {
            if settled > 0 {
                self.raise_next_level(&terms, settled, &space, ranked)?;
            }
            let amounts = self.amounts(&terms, ranked);
            let level = amounts[settled];
            hold_level(&terms, &amounts, level, &mut space)?;
            if amounts.get(settled + 1) == Some(&level) && !ranked.is_stopped {
                let mut problem = space.clone();
                let missed = shortfall(&terms, &whole(level + 1), &mut problem)?;
                problem.set_gain(&missed.affine(-1, 0))?;
                self.run(&self.prepare(problem)?, 1 - shortfall_of(&amounts, level + 1), ranked, TO_THE_END)?;
            }
            settled = self.amounts(&terms, ranked).partition_point(|&amount| amount <= level);
        }
        Ok(first.filter(|_| ranked.is_stopped))
    }

    fn raise_next_level(&self, terms: &[Linear], settled: usize, space: &Problem, ranked: &mut Ranked) -> Result<()> {
        let (amounts, mut problem) = (self.amounts(terms, ranked), space.clone());
        let mut ceilings: Vec<i128> = terms.iter().map(|term| space.reach(term).1).collect();
        ceilings.sort_unstable();
        if ceilings[settled] <= amounts[settled] {
            return Ok(());
        }
        let level = Linear::count(vec![problem.add_whole(amounts[settled] + 1, ceilings[settled])?]);
        // Only the settled amounts may fall short of it.
        let mut room = level.affine(settled as i128, -amounts[..settled].iter().sum::<i128>());
        room.add_scaled(&shortfall(terms, &level, &mut problem)?, (-1).into()).ok_or(TooLarge::Numbers)?;
        problem.require_at_least(&room, 0)?;
        problem.set_gain(&level)?;
        self.run(&self.prepare(problem)?, -UNLIMITED, ranked, TO_THE_END).map(drop)
    }

    /// Keeps to the plans whose amounts are, in some order, those of the plan so far. That must be the best.
    pub(super) fn hold_leximin(&self, terms: &[Linear], space: &mut Problem, ranked: &Ranked) -> Result<()> {
        let terms = in_common_units(terms);
        let amounts = self.amounts(&terms, ranked);
        amounts.chunk_by(|a, b| a == b).try_for_each(|same| hold_level(&terms, &amounts, same[0], space))
    }

    /// The numerators on the plan so far, in rising order.
    fn amounts(&self, terms: &[Linear], ranked: &Ranked) -> Vec<i128> {
        let mut amounts: Vec<i128> = terms.iter().filter_map(|term| self.reached(term, ranked)).collect();
        amounts.sort_unstable();
        amounts
    }
}

fn whole(constant: i128) -> Linear {
    Linear { constant, ..Linear::default() }
}

fn in_common_units(terms: &[Linear]) -> Vec<Linear> {
    let unit = common_unit(terms.iter().flat_map(|term| term.coefficients.iter().chain([&term.constant])).copied());
    let divided = |term: &Linear| Linear {
        options: term.options.clone(),
        coefficients: term.coefficients.iter().map(|coefficient| coefficient / unit).collect(),
        ..whole(term.constant / unit)
    };
    terms.iter().map(divided).collect()
}

fn shortfall_of(amounts: &[i128], level: i128) -> i128 {
    amounts.iter().map(|amount| (level - amount).max(0)).sum()
}

/// The terms fall short of the level by no more in all than these amounts do.
fn hold_level(terms: &[Linear], amounts: &[i128], level: i128, space: &mut Problem) -> Result<()> {
    match shortfall_of(amounts, level) {
        0 => terms.iter().try_for_each(|term| space.require_at_least(term, level))?,
        allowed => {
            let missed = shortfall(terms, &whole(level), space)?;
            space.require_at_least(&missed.affine(-1, allowed), 0)?
        }
    }
    Ok(())
}

/// A sum of new variables that is at least how far the terms fall short of the level, and can equal that.
fn shortfall(terms: &[Linear], level: &Linear, problem: &mut Problem) -> Result<Linear> {
    let (highest, mut gaps) = (level.ends(&|variable| problem.ends(variable)).1, Vec::new());
    for term in terms {
        let widest = highest - problem.reach(term).0;
        if widest > 0 {
            gaps.push(problem.add_whole(0, widest)?);
            let mut surplus = term.clone();
            surplus.add_term(gaps[gaps.len() - 1], Number::ONE).ok_or(TooLarge::Numbers)?;
            surplus.add_scaled(level, (-1).into()).and_then(|()| surplus.tidy()).ok_or(TooLarge::Numbers)?;
            problem.require_at_least(&surplus, 0)?;
        }
    }
    Ok(Linear::count(gaps))
}
