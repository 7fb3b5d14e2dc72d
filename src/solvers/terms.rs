//! Putting the model's linear terms into a problem, as its gain or as rows.

use std::sync::Arc;

use super::{LARGEST_SUM, Problem, common_unit};
use crate::model::{Linear, MAX_MAGNITUDE, NO_RULE, Rows, UNLIMITED, helper_end};

/// The most helper variables that finishing times may take.
const MOST_STEPS: usize = 4_000_000;

/// A problem that exact arithmetic or memory cannot hold.
#[derive(Clone, Copy, Debug)]
pub(crate) enum TooLarge {
    Numbers,
    Queues,
}

/// The numerator of a term, if `choose exactly` rules give it one value on every valid plan.
pub(crate) fn constant_value(rows: &Rows, term: &Linear) -> Option<i128> {
    let mut rest = vec![0; term.options.last().map_or(0, |&last| last as usize + 1)];
    term.terms().for_each(|(option, coefficient)| rest[option as usize] = coefficient);
    let mut value = term.constant;
    for row in rows.iter().filter(|row| row.low == row.high && row.is_unit()) {
        let mut weights = row.variables.iter().map(|&option| rest.get(option as usize).copied().unwrap_or(0));
        if let Some(weight) = weights.next().filter(|&first| first != 0 && weights.all(|other| other == first)) {
            value = value.checked_add(weight.checked_mul(row.low)?)?;
            row.variables.iter().for_each(|&option| rest[option as usize] = 0);
        }
    }
    (term.finish == 0 && rest.iter().all(|&left| left == 0)).then_some(value)
}

impl Problem {
    fn check_size(&self, term: &Linear) -> Result<(), TooLarge> {
        (term.is_plainly_small() || self.magnitude(term).is_some()).then_some(()).ok_or(TooLarge::Numbers)
    }

    /// A lower bound on a term's numerator, from the ranges or from a row on the same sum.
    pub fn least_of(&self, term: &Linear) -> i128 {
        let same_sum = self.rows().filter(|row| row.terms().eq(term.terms()));
        same_sum.map(|row| row.low + term.constant).fold(self.reach(term).0, i128::max)
    }

    /// Makes the term's numerator, less its constant, the value to maximize.
    pub fn set_gain(&mut self, term: &Linear) -> Result<(), TooLarge> {
        self.check_size(term)?;
        let mut gain = vec![0; self.len()];
        term.terms().for_each(|(option, coefficient)| gain[option as usize] += coefficient);
        (self.gain, self.finish_cost) = (Arc::new(gain), -term.finish);
        Ok(())
    }

    /// The gain as a term, with what the fixed variables add as its constant.
    pub fn gain_term(&self) -> Linear {
        let gains = (0..).zip(self.gain.iter().copied()).filter(|&(_, gain)| gain != 0);
        self.add_open(Linear { finish: -self.finish_cost, ..Linear::default() }, gains)
    }

    /// The same term, with what the fixed variables add moved into its constant.
    pub fn open_part(&self, term: &Linear) -> Linear {
        self.add_open(Linear { options: Vec::new(), coefficients: Vec::new(), ..*term }, term.terms())
    }

    fn add_open(&self, mut term: Linear, terms: impl Iterator<Item = (u32, i128)>) -> Linear {
        for (variable, gain) in terms {
            if self.range(variable) == 0 {
                term.constant += gain * i128::from(self.lower[variable as usize]);
            } else {
                term.options.push(variable);
                term.coefficients.push(gain);
            }
        }
        term
    }

    /// Demands that the tidy term's numerator be at least `threshold`.
    pub fn require_at_least(&mut self, term: &Linear, threshold: i128) -> Result<(), TooLarge> {
        self.check_size(term)?;
        let mut rows = Rows::default();
        let (steps, fixed) = if term.finish == 0 { (Vec::new(), 0) } else { self.finish_steps(&mut rows)? };
        let steps = steps.iter().map(|&(step, ticks)| (step, ticks * term.finish));
        let threshold = threshold.clamp(-2 * MAX_MAGNITUDE, 2 * MAX_MAGNITUDE) - term.constant - fixed * term.finish;
        rows.push(term.terms().chain(steps), threshold, UNLIMITED, NO_RULE);
        self.add_rows(rows);
        Ok(())
    }

    /// A new variable. Where ranges only stand for infinity, so may its own.
    pub fn add_whole(&mut self, least: i128, most: i128) -> Result<u32, TooLarge> {
        if !self.endless.is_empty() {
            return Ok(self.add_variable(helper_end(least), helper_end(most)));
        }
        let fits = least.abs().max(most.abs()) < 2 * LARGEST_SUM;
        fits.then(|| self.add_variable(least as i64, most as i64)).ok_or(TooLarge::Numbers)
    }

    /// Makes the least of the terms' numerators the value to maximize, by way of a helper below them all.
    pub fn set_gain_to_least(&mut self, terms: &[Linear]) -> Result<(), TooLarge> {
        terms.iter().try_for_each(|term| self.check_size(term))?;
        let end = |term: &Linear, sign: i128| if sign < 0 { self.reach(term).0 } else { self.reach(term).1 };
        // Counting in the amounts' common unit lets bounds round down to values that can occur.
        let amounts = terms.iter().flat_map(|term| term.coefficients.iter().chain([&term.constant, &term.finish]));
        let unit = common_unit(amounts.copied());
        let least_end = |sign: i128| terms.iter().map(|term| end(term, sign) / unit).min().unwrap_or(0);
        let (low, high) = (least_end(-1), least_end(1));
        let least = self.add_whole(low, high)?;
        for term in terms {
            let mut surplus = term.clone();
            surplus.options.push(least);
            surplus.coefficients.push(-unit);
            self.require_at_least(&surplus, 0)?;
        }
        self.set_gain(&Linear { options: vec![least], coefficients: vec![unit], ..Linear::default() })
    }

    /// A rough stand-in, in which each job costs its own duration and no one else's wait.
    pub(super) fn with_durations_as_cost(&self) -> Problem {
        let mut rough = Problem { finish_cost: 0, ..self.clone() };
        let gain = Arc::make_mut(&mut rough.gain);
        self.queues.jobs.items().iter().for_each(|job| gain[job.option as usize] -= job.ticks * self.finish_cost);
        rough
    }

    /// The same problem with a linear gain, and the amount to add to its values.
    pub fn without_finish_cost(&self) -> Result<(Problem, i128), TooLarge> {
        let mut linear = Problem { finish_cost: 0, ..self.clone() };
        if self.finish_cost == 0 {
            return Ok((linear, 0));
        }
        let mut rows = Rows::default();
        let (steps, fixed) = linear.finish_steps(&mut rows)?;
        linear.add_rows(rows);
        let gain = Arc::make_mut(&mut linear.gain);
        steps.iter().for_each(|&(step, ticks)| gain[step as usize] = -ticks * self.finish_cost);
        Ok((linear, -fixed * self.finish_cost))
    }

    /// Helpers whose weighted sum, plus a constant, is at least the sum of finishing times and can equal it.
    ///
    /// If N jobs in a queue last `d` or more, each tick from the next shorter duration up to `d` is waited for
    /// 1 + 2 + … + N times. So each duration gets 0-1 steps that cost 1, 2, 3, … and must add up to N.
    fn finish_steps(&mut self, rows: &mut Rows) -> Result<(Vec<(u32, i128)>, i128), TooLarge> {
        let (queues, mut steps, mut fixed) = (self.queues.clone(), Vec::new(), 0);
        for jobs in queues.jobs.iter() {
            let possible: Vec<_> =
                jobs.iter().filter(|job| self.upper[job.option as usize] > 0 && job.ticks > 0).collect();
            let levels: Vec<_> = possible.chunk_by(|a, b| a.ticks == b.ticks).collect();
            let (mut least, mut most, mut longer) = (0_i128, 0_i128, 0..0);
            for (position, level) in levels.iter().enumerate().rev() {
                let height = level[0].ticks - position.checked_sub(1).map_or(0, |below| levels[below][0].ticks);
                let pinned: i128 = level.iter().map(|job| i128::from(self.lower[job.option as usize])).sum();
                least += pinned;
                most += level.iter().map(|job| i128::from(self.upper[job.option as usize])).sum::<i128>();
                if most - least + steps.len() as i128 > MOST_STEPS as i128 {
                    return Err(TooLarge::Queues);
                }
                fixed += height * (least * (least + 1) / 2);
                let first = self.len() as u32;
                steps.extend((least + 1..=most).map(|turn| (self.add_variable(0, 1), height * turn)));
                let own = first..self.len() as u32;
                let counted = level.iter().map(|job| job.option).chain(longer).map(|variable| (variable, 1));
                rows.push(counted.chain(own.clone().map(|step| (step, -1))), pinned, pinned, NO_RULE);
                longer = own;
            }
        }
        Ok((steps, fixed))
    }
}
