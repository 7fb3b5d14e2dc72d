//! Takes the most of the first level's options, then of the next, for any number of levels.
//!
//! Exact: a guess gives each level all that propagation leaves it, so it is the best if any plan bears it out. Where
//! none does, a few levels at a time are weighed so that each outweighs all that follow. It costs a solve for each
//! such step, and far less on a flow.

use super::domain::{Change, Domain};
use super::{Budget, Prepared, Problem, TooLarge, common_unit, flow};
use crate::model::{Linear, Number, UNLIMITED};

/// Floating point steers well between weights up to this.
const LARGEST_WEIGHT: i128 = 1 << 20;
const SHORTEST_GUESS: usize = 8;
const FIRST_GUESS: usize = 64;

/// The plans that are left, and the counts of the options in one of them.
type Raised = (Problem, Vec<i64>);

/// `plan` has a count for each option in some valid plan. `None` if the budget ran out.
pub(crate) fn raise_in_turn(
    problem: &Problem,
    plan: &[i64],
    levels: &[Linear],
    budget: Budget,
) -> Result<Option<Raised>, TooLarge> {
    let is_count = |level: &Linear| level.coefficients.iter().all(|&each| each == level.coefficients[0]);
    if let Some(shape) = levels.iter().all(is_count).then(|| flow::recognise(problem).ok()).flatten() {
        return Ok(flow::raise_in_turn(problem, &shape, levels.iter().map(|level| &level.options[..]), budget));
    }
    let (mut space, mut plan, mut rest, mut length) = (problem.clone(), plan.to_vec(), levels, FIRST_GUESS);
    while !rest.is_empty() {
        let (mut trial, guessed, settled) = guess(&space, rest, length);
        let is_guess = length >= SHORTEST_GUESS && settled > 0;
        let (settled, cutoff) = if is_guess { (settled, -UNLIMITED) } else { weigh(&space, &plan, rest, &mut trial)? };
        let fits = |option: usize| (trial.lower[option]..=trial.upper[option]).contains(&plan[option]);
        if !(is_guess && (0..space.options).all(fits)) {
            let answer = Prepared::automatic(trial).solve(cutoff, budget)?;
            match answer.best {
                _ if answer.open_bound.is_some() || budget.is_spent() => return Ok(None),
                Some(found) => plan = found.counts,
                None if is_guess => {
                    length = guessed / 2;
                    continue;
                }
                None => {}
            }
        }
        rest[..settled].iter().try_for_each(|level| hold(&mut space, level, &plan))?;
        space = space.without_fixed();
        (rest, length) =
            (&rest[settled..], if is_guess { 2 * length.min(levels.len()) } else { 0 }.max(SHORTEST_GUESS));
    }
    Ok(Some((space, plan)))
}

/// Narrows the ranges level by level, for at most `length` that are open. Returns how many were, and how many in all.
fn guess(space: &Problem, levels: &[Linear], length: usize) -> (Problem, usize, usize) {
    let (mut domain, mut guessed, mut settled) = (Domain::new(space), 0, 0);
    domain.propagate();
    for level in levels {
        let open = level.options.iter().filter(|&&option| !domain.is_fixed(option));
        let most = |&variable: &u32| {
            let upper = domain.upper[variable as usize];
            Change { variable, lower: upper, upper }
        };
        let (changes, mark): (Vec<Change>, usize) = (open.map(most).collect(), domain.mark());
        if !changes.is_empty() && guessed == length {
            break;
        }
        if !(changes.iter().all(|&change| domain.narrow(change)) && domain.propagate()) {
            domain.undo(mark);
            let one_less = |only: Change| Change { lower: only.lower - 1, upper: only.lower - 1, ..only };
            let is_flag = |only: Change| domain.lower[only.variable as usize] == only.lower - 1;
            if !(changes.len() == 1 && is_flag(changes[0]) && domain.assume(one_less(changes[0]))) {
                domain.undo(mark);
                break;
            }
        }
        (guessed, settled) = (guessed + usize::from(!changes.is_empty()), settled + 1);
    }
    (Problem { lower: domain.lower.into(), upper: domain.upper.into(), ..space.clone() }, guessed, settled)
}

/// Makes `trial` the space with a gain that ranks its first levels. Returns how many, and what would beat the plan.
fn weigh(space: &Problem, plan: &[i64], levels: &[Linear], trial: &mut Problem) -> Result<(usize, i128), TooLarge> {
    let (mut gain, mut span, mut count) = (Linear::default(), 1_i128, 0);
    for level in levels {
        let open = level.terms().filter(|&(option, _)| space.range(option) > 0);
        let unit = common_unit(open.clone().map(|(_, each)| each));
        let (options, coefficients) = open.map(|(option, each)| (option, each / unit)).unzip();
        let level = Linear { options, coefficients, ..Linear::default() };
        let (least, most) = level.ends(&|option| space.ends(option));
        span = span.saturating_mul(most - least + 1);
        if span > LARGEST_WEIGHT && !gain.options.is_empty() {
            break;
        }
        gain = gain.affine(most - least + 1, 0);
        gain.add_scaled(&level, Number::ONE).ok_or(TooLarge::Numbers)?;
        count += 1;
    }
    *trial = space.clone();
    trial.set_gain(&gain)?;
    Ok((count, gain.numerator_on(plan, 0) + 1))
}

/// Keeps a level at what it is in the plan, which is its most.
fn hold(space: &mut Problem, level: &Linear, plan: &[i64]) -> Result<(), TooLarge> {
    let open = || level.options.iter().copied().filter(|&option| space.range(option) > 0);
    let are_all_at = |ends: &[i64]| open().all(|option| plan[option as usize] == ends[option as usize]);
    if open().count() > 1 && !are_all_at(&space.upper) && !are_all_at(&space.lower) {
        return space.require_at_least(level, level.numerator_on(plan, 0));
    }
    level.options.iter().for_each(|&option| space.narrow(option, plan[option as usize], plan[option as usize]));
    Ok(())
}
