//! Linear terms over the plan, in integers over one common denominator.

use num_integer::Integer;

use super::Number;

/// No sum of a rule's or objective's terms may reach this, so that solvers can add a few of them without checks.
pub(crate) const MAX_MAGNITUDE: i128 = 1 << 120;

/// `(Σ coefficient · count + finish · (sum of finishing times, in ticks) + constant) / denominator`
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Linear {
    /// Options, or the helpers that are numbered after them.
    pub options: Vec<u32>,
    pub coefficients: Vec<i128>,
    pub finish: i128,
    pub constant: i128,
    pub denominator: i128,
}

impl Default for Linear {
    fn default() -> Linear {
        Linear::constant(Number::ZERO)
    }
}

impl Linear {
    pub fn constant(value: Number) -> Linear {
        let (constant, denominator) = (value.numerator(), value.denominator());
        Linear { options: Vec::new(), coefficients: Vec::new(), finish: 0, constant, denominator }
    }

    /// How often these options are taken.
    pub fn count(options: Vec<u32>) -> Linear {
        Linear { coefficients: vec![1; options.len()], options, ..Linear::default() }
    }

    pub fn terms(&self) -> impl Iterator<Item = (u32, i128)> + Clone + '_ {
        self.options.iter().copied().zip(self.coefficients.iter().copied())
    }

    pub fn as_constant(&self) -> Option<Number> {
        (self.options.is_empty() && self.finish == 0).then(|| Number::fraction(self.constant, self.denominator))?
    }

    fn multiply_numerators(&mut self, factor: i128) -> Option<()> {
        if factor == -1 && !self.coefficients.contains(&i128::MIN) {
            self.coefficients.iter_mut().for_each(|value| *value = -*value);
            (self.finish, self.constant) = (self.finish.checked_neg()?, self.constant.checked_neg()?);
        } else if factor != 1 {
            for value in self.coefficients.iter_mut().chain([&mut self.finish, &mut self.constant]) {
                *value = value.checked_mul(factor).filter(|&product| product != i128::MIN)?;
            }
        }
        Some(())
    }

    /// Widens the denominator to a multiple of `other`, and returns how many times `other` goes into it.
    #[inline]
    pub fn share_denominator(&mut self, other: i128) -> Option<i128> {
        if other == self.denominator {
            return Some(1);
        }
        if self.denominator % other != 0 {
            let factor = other / self.denominator.gcd(&other);
            self.multiply_numerators(factor)?;
            self.denominator = self.denominator.checked_mul(factor)?;
        }
        Some(self.denominator / other)
    }

    #[inline]
    pub fn add_term(&mut self, option: u32, amount: Number) -> Option<()> {
        if !amount.is_zero() {
            let factor = self.share_denominator(amount.denominator())?;
            self.coefficients.push(if factor == 1 {
                amount.numerator()
            } else {
                amount.numerator().checked_mul(factor)?
            });
            self.options.push(option);
        }
        Some(())
    }

    /// Adds `factor · other`. Repeated options stay apart until [`Linear::tidy`].
    pub fn add_scaled(&mut self, other: &Linear, factor: Number) -> Option<()> {
        let widening = self.share_denominator(other.denominator.checked_mul(factor.denominator())?)?;
        let factor = factor.numerator().checked_mul(widening)?;
        self.options.extend_from_slice(&other.options);
        let start = self.coefficients.len();
        self.coefficients.extend_from_slice(&other.coefficients);
        for coefficient in self.coefficients[start..].iter_mut().take_while(|_| factor != 1) {
            *coefficient = coefficient.checked_mul(factor)?;
        }
        self.finish = self.finish.checked_add(other.finish.checked_mul(factor)?)?;
        self.constant = self.constant.checked_add(other.constant.checked_mul(factor)?)?;
        Some(())
    }

    pub fn scaled(mut self, factor: Number) -> Option<Linear> {
        self.multiply_numerators(factor.numerator())?;
        self.denominator = self.denominator.checked_mul(factor.denominator())?;
        Some(self)
    }

    /// Sorts the terms by option, merges repeats, and drops zeros.
    pub fn tidy(&mut self) -> Option<()> {
        if self.options.is_sorted_by(|a, b| a < b) && !self.coefficients.contains(&0) {
            return Some(());
        }
        let mut order: Vec<u32> = (0..self.options.len() as u32).collect();
        order.sort_by_key(|&term| self.options[term as usize]);
        let (mut options, mut coefficients) = (Vec::with_capacity(order.len()), Vec::with_capacity(order.len()));
        for repeats in order.chunk_by(|&a, &b| self.options[a as usize] == self.options[b as usize]) {
            let sum =
                repeats.iter().try_fold(0_i128, |sum, &term| sum.checked_add(self.coefficients[term as usize]))?;
            if sum != 0 {
                options.push(self.options[repeats[0] as usize]);
                coefficients.push(sum);
            }
        }
        (self.options, self.coefficients) = (options, coefficients);
        Some(())
    }

    /// The most that the numerator can be in size, if that is within [`MAX_MAGNITUDE`].
    pub fn magnitude(&self, range: impl Fn(u32) -> (i64, i64), longest_finish: i128) -> Option<i128> {
        let mut sum =
            self.finish.checked_abs()?.checked_mul(longest_finish)?.checked_add(self.constant.checked_abs()?)?;
        for (option, coefficient) in self.terms() {
            let size = coefficient.checked_abs()?;
            let (least, most) = range(option);
            let most = most.max(-least);
            sum = sum.checked_add(if most <= 1 { size } else { size.checked_mul(most.into())? })?;
        }
        (sum < MAX_MAGNITUDE && self.denominator < MAX_MAGNITUDE).then_some(sum)
    }

    /// Whether it is within [`MAX_MAGNITUDE`] for any ranges at all, which is far quicker to see.
    pub fn is_plainly_small(&self) -> bool {
        const ROOM: u128 = MAX_MAGNITUDE as u128 >> 64;
        let sizes = self.coefficients.iter().chain([&self.constant, &self.denominator]).map(|it| it.unsigned_abs());
        self.finish == 0 && sizes.fold(0, |bits, size| bits | size) < ROOM / (self.coefficients.len() as u128 + 1)
    }

    /// The least and the most that the numerator can be, finishing times aside. The magnitude must have been checked.
    pub fn ends(&self, range: &impl Fn(u32) -> (i64, i64)) -> (i128, i128) {
        self.terms().fold((self.constant, self.constant), |(least, most), (variable, coefficient)| {
            let (low, high) = range(variable);
            let (first, second) = (coefficient * i128::from(low), coefficient * i128::from(high));
            (least + first.min(second), most + first.max(second))
        })
    }

    /// `factor · self + constant`, for a whole term whose magnitude leaves room.
    pub fn affine(&self, factor: i128, constant: i128) -> Linear {
        Linear {
            coefficients: self.coefficients.iter().map(|coefficient| coefficient * factor).collect(),
            finish: self.finish * factor,
            constant: self.constant * factor + constant,
            options: self.options.clone(),
            denominator: self.denominator,
        }
    }

    /// One option's coefficient, in a tidy term.
    pub fn coefficient(&self, option: u32) -> i128 {
        self.options.binary_search(&option).map_or(0, |term| self.coefficients[term])
    }

    /// The value's numerator on a plan. It cannot overflow once the magnitude has been checked.
    pub fn numerator_on(&self, counts: &[i64], finish_ticks: i128) -> i128 {
        let taken = self.terms().filter(|&(option, _)| counts[option as usize] != 0);
        let sum: i128 = taken.map(|(option, coefficient)| coefficient * i128::from(counts[option as usize])).sum();
        sum + self.finish * finish_ticks + self.constant
    }
}
