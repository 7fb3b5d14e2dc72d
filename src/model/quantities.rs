//! An option is counted in its steps. A step is 1 unless the scenario says otherwise.

use super::{LARGEST_HELPER, Model, Number};

pub(crate) const MOST_STEPS: i64 = 1_000_000_000_000_000;
/// The most steps of an option that is declared `up to infinity`.
pub(crate) const ENDLESS: i64 = MOST_STEPS + 1;
/// A plan that needs this many steps of such an option may be held back only by [`ENDLESS`].
pub(crate) const RUNAWAY: i64 = MOST_STEPS / 1_000;

#[derive(Clone, Debug, Default)]
pub(crate) struct Quantities {
    /// Each option's step, up to the last that is not 1.
    steps: Vec<Number>,
    /// The options that are declared `up to infinity`.
    pub endless: Vec<u32>,
}

impl Model {
    /// Adds the range of the next option.
    pub fn push_quantity(&mut self, most_steps: i64, step: Number) {
        if step != Number::ONE {
            self.quantities.steps.resize(self.most_taken.len(), Number::ONE);
            self.quantities.steps.push(step);
        }
        self.quantities.endless.extend((most_steps == ENDLESS).then_some(self.most_taken.len() as u32));
        self.most_taken.push(most_steps);
    }

    /// Adds this many options with the last one's range.
    pub fn repeat_quantity(&mut self, count: usize) {
        let known = self.most_taken.len();
        let (most_steps, step) = (self.most_taken[known - 1], self.step(known as u32 - 1));
        if step != Number::ONE {
            self.quantities.steps.resize(known + count, step);
        }
        if most_steps == ENDLESS {
            self.quantities.endless.extend((known as u32..).take(count));
        }
        self.most_taken.resize(known + count, most_steps);
    }

    pub fn has_steps(&self) -> bool {
        !self.quantities.steps.is_empty()
    }

    pub fn step(&self, option: u32) -> Number {
        self.quantities.steps.get(option as usize).copied().unwrap_or(Number::ONE)
    }

    /// What one step adds, given what one unit adds.
    #[inline]
    pub fn per_step(&self, option: u32, amount: Number) -> Option<Number> {
        self.quantities.steps.get(option as usize).map_or(Some(amount), |&step| amount.times(step))
    }

    /// How much this many steps are.
    pub fn quantity(&self, option: u32, steps: i64) -> Number {
        self.per_step(option, steps.into()).expect("a step has at most 15 digits")
    }

    /// What follows `up to`.
    pub fn spell_most(&self, option: u32) -> String {
        let (most, step) = (self.most_taken[option as usize], self.step(option));
        let most = if most == ENDLESS { "infinity".into() } else { self.quantity(option, most).to_string() };
        if step == Number::ONE { most } else { format!("{most} step {step}") }
    }

    /// The option that has no bound and is taken most, if the completed plan is so large that the limits may bind.
    pub fn runaway(&self, values: &[i64]) -> Option<u32> {
        let largest = self.quantities.endless.iter().copied().rev().max_by_key(|&option| values[option as usize])?;
        let strains_helper = values[self.option_count()..].iter().any(|value| value.abs() > LARGEST_HELPER / 4);
        (values[largest as usize] >= RUNAWAY || strains_helper).then_some(largest)
    }
}
