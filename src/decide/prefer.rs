//! Narrows tied plans to those that a rule on options prefers, without listing them.

use super::run::TO_THE_END;
use super::ties::{Contenders, Tied};
use super::{Decider, Interruption, Ranked, Settling, Target};
use crate::model::{Linear, Number, UNLIMITED};
use crate::solvers::{Budget, Prepared, Problem, TooLarge, common_unit, raise_in_turn};

/// Weights that are too long for a specialised solver are first cut to one of these lengths, in bits.
const SHORT_WEIGHTS: [u32; 3] = [44, 34, 24];
/// Canonical order is applied to plans that no rule tells apart if they have up to this many open options.
const MOST_CANONICAL: usize = 300;
const CANONICAL_NODES: u64 = 2_000;

/// What a rule on options asks for.
pub(crate) enum Preference {
    Sum(Linear),
    /// The most of the first, then of the second, and so on.
    InTurn(Vec<Linear>),
    Leximin(Vec<Linear>),
    Near(Target),
}

impl Decider<'_> {
    /// The plans that the rule prefers. A list may have others too, which the rule puts after those.
    pub fn prefer(&self, tied: Tied, preference: &Preference) -> Settling<Contenders> {
        let (space, counts) = match preference {
            Preference::Sum(sum) => return self.prefer_sum(tied, sum),
            Preference::Near(target) => return self.prefer_near(tied, target),
            Preference::InTurn(levels) => {
                let raised = raise_in_turn(&tied.problem()?, &tied.counts, levels, self.budget)?;
                let (space, counts) = raised.ok_or(Interruption::Stopped)?;
                (space, self.within_limits(self.model.completed(counts))?)
            }
            Preference::Leximin(shares) if shares.is_empty() => return Ok(Contenders::Many(tied.into())),
            Preference::Leximin(shares) => {
                let (mut space, mut ranked) = (tied.problem()?, Ranked::starting_from(tied.counts));
                let shares: Vec<Linear> = shares.iter().map(|share| space.open_part(share)).collect();
                self.best_leximin(&|_, _| false, &shares, &space, &mut ranked)?;
                if ranked.is_stopped {
                    return Err(Interruption::Stopped);
                }
                self.hold_leximin(&shares, &mut space, &ranked)?;
                (space, ranked.counts.unwrap_or_default())
            }
        };
        self.within(&self.prepare(space.lean())?, 0, 0, counts)
    }

    pub(super) fn prefer_sum(&self, tied: Tied, sum: &Linear) -> Settling<Contenders> {
        let unit = common_unit(sum.coefficients.iter().copied());
        let coefficients = sum.coefficients.iter().map(|each| each / unit).collect();
        let sum = Linear { options: sum.options.clone(), coefficients, ..Linear::default() };
        if sum.options.is_empty() {
            return Ok(Contenders::Many(tied.into()));
        }
        let mut ranked = Ranked::starting_from(tied.counts.clone());
        let (prepared, known) = match self.specialised(&tied, &sum, 0)? {
            Some(prepared) => (prepared, None),
            None if let Some(plans) = self.shortlist(&tied, &sum)? => return Ok(plans),
            None => self.maximizing(&tied, &sum)?,
        };
        let answer = self.run(&prepared, known.map_or(-UNLIMITED, |value| value + 1), &mut ranked, TO_THE_END)?;
        let best = answer.best.map(|found| found.value).or(known).filter(|_| !ranked.is_stopped);
        self.within(&prepared, best.ok_or(Interruption::Stopped)?, 0, ranked.counts.unwrap_or_default())
    }

    /// The problem of the highest sum among tied plans, and the value there of the one that is known.
    pub(super) fn maximizing(&self, tied: &Tied, sum: &Linear) -> Settling<(Prepared, Option<i128>)> {
        let mut problem = tied.problem()?;
        problem.set_gain(sum)?;
        let is_on_options = sum.options.last().is_none_or(|&last| (last as usize) < problem.options);
        Ok((self.prepare(problem)?, is_on_options.then(|| sum.numerator_on(&tied.counts, 0))))
    }

    /// The same problem for a specialised solver, if one takes it. What is held then outweighs the sum, by more than
    /// `margin`.
    pub(super) fn specialised(&self, tied: &Tied, sum: &Linear, margin: i128) -> Settling<Option<Prepared>> {
        let mut problem: Problem = tied.space.clone();
        let weighed = |(held, _): &(Linear, i128)| {
            let (least, most) = problem.magnitude(sum).map(|_| problem.reach(sum))?;
            let mut both = Linear { constant: 0, ..held.clone() }.scaled(Number::whole(most - least + margin + 1)?)?;
            both.add_scaled(sum, Number::ONE).map(|()| both)
        };
        let gain = tied.held.as_ref().map_or(Some(sum.clone()), weighed);
        let fits = gain.is_some_and(|gain| problem.set_gain(&gain).is_ok()) && !problem.is_endless();
        Ok(fits.then(|| self.prepare(problem)).transpose()?.filter(Prepared::is_specialised))
    }

    /// The plans that are best, or nearly so, once the weights are cut short. What is cut off adds less than 1 for
    /// each unit, so the best under the whole weights is among them.
    fn shortlist(&self, tied: &Tied, sum: &Linear) -> Settling<Option<Contenders>> {
        let length = sum.coefficients.iter().map(|each| each.unsigned_abs().ilog2()).max().unwrap_or(0);
        let margin: i128 = sum.options.iter().map(|&option| i128::from(tied.space.range(option))).sum();
        for shift in SHORT_WEIGHTS.into_iter().filter_map(|bits| length.checked_sub(bits)) {
            let mut short =
                Linear { coefficients: sum.coefficients.iter().map(|each| each >> shift).collect(), ..sum.clone() };
            short.tidy().ok_or(TooLarge::Numbers)?;
            let Some(prepared) = self.specialised(tied, &short, margin)? else { continue };
            let answer = prepared.solve(-UNLIMITED, self.budget)?;
            let best = answer.best.filter(|_| answer.open_bound.is_none()).ok_or(Interruption::Stopped)?;
            return Ok(self.few(&prepared, best.value, margin)?.map(Contenders::Few));
        }
        Ok(None)
    }

    /// The first of the plans in canonical order, if that is quickly found.
    pub fn canonical(&self, tied: &Tied) -> Settling<Option<Contenders>> {
        let open = tied.open_options();
        if open.len() > MOST_CANONICAL {
            return Ok(None);
        }
        let hasty = self.with_budget(Budget { most_nodes: Some(CANONICAL_NODES), ..self.budget });
        let as_declared = Preference::InTurn(open.iter().map(|&option| Linear::count(vec![option])).collect());
        let first =
            hasty.prefer(tied.clone(), &Preference::Sum(Linear::count(open).affine(-1, 0))).and_then(|fewest| {
                match fewest {
                    Contenders::Many(fewest) => hasty.prefer(*fewest, &as_declared),
                    few => Ok(few),
                }
            });
        match first {
            Err(Interruption::Stopped) => Ok(None),
            first => first.map(Some),
        }
    }
}
