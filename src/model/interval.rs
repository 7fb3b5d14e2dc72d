//! Numbers that no fraction of ours can say, such as roots. Each is known to lie between two long decimals, which is
//! enough to round it correctly.

use std::sync::LazyLock;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive, Zero};

use super::Number;

const PLACES: u32 = 60;
/// Far more than can be rounded to a [`Number`], and little enough to multiply quickly.
const MOST_BITS: u64 = 2_000;

static SCALE: LazyLock<BigInt> = LazyLock::new(|| BigInt::from(10).pow(PLACES));

/// From `low` to `high`, both over the scale. Every operation rounds outwards, and gives `None` past the limits.
#[derive(Clone, Debug)]
pub(crate) struct Interval {
    low: BigInt,
    high: BigInt,
}

impl From<Number> for Interval {
    fn from(number: Number) -> Interval {
        let (scaled, denominator) = (&*SCALE * number.numerator(), BigInt::from(number.denominator()));
        Interval { low: scaled.div_floor(&denominator), high: scaled.div_ceil(&denominator) }
    }
}

impl Interval {
    /// The span of these quotients.
    fn around(quotients: [(BigInt, &BigInt); 4]) -> Option<Interval> {
        let low = quotients.iter().map(|(above, below)| above.div_floor(below)).min()?;
        let high = quotients.iter().map(|(above, below)| above.div_ceil(below)).max()?;
        (low.bits().max(high.bits()) < MOST_BITS).then_some(Interval { low, high })
    }

    pub fn plus(&self, other: &Interval) -> Interval {
        Interval { low: &self.low + &other.low, high: &self.high + &other.high }
    }

    pub fn negated(&self) -> Interval {
        Interval { low: -&self.high, high: -&self.low }
    }

    pub fn abs(&self) -> Interval {
        let opposite = self.negated();
        Interval {
            low: self.low.clone().max(opposite.low).max(BigInt::zero()),
            high: self.high.clone().max(opposite.high),
        }
    }

    pub fn times(&self, other: &Interval) -> Option<Interval> {
        Interval::around(self.corners(other).map(|(first, second)| (first * second, &*SCALE)))
    }

    pub fn over(&self, other: &Interval) -> Option<Interval> {
        let is_clear_of_zero = other.low.is_positive() || other.high.is_negative();
        is_clear_of_zero
            .then(|| Interval::around(self.corners(other).map(|(above, below)| (above * &*SCALE, below))))?
    }

    fn corners<'a>(&'a self, other: &'a Interval) -> [(&'a BigInt, &'a BigInt); 4] {
        [(&self.low, &other.low), (&self.low, &other.high), (&self.high, &other.low), (&self.high, &other.high)]
    }

    pub fn may_be_negative(&self) -> bool {
        self.low.is_negative()
    }

    /// The interval must not be negative.
    pub fn root(&self, degree: u32) -> Interval {
        let lift = SCALE.pow(degree - 1);
        Interval { low: (&self.low * &lift).nth_root(degree), high: (&self.high * &lift).nth_root(degree) + 1 }
    }

    pub fn power(&self, exponent: i128) -> Option<Interval> {
        let mut result = Interval::from(Number::ONE);
        for bit in (0..i128::BITS - exponent.unsigned_abs().leading_zeros()).rev() {
            result = result.times(&result)?;
            result = if exponent.unsigned_abs() >> bit & 1 == 1 { result.times(self)? } else { result };
        }
        if exponent < 0 { Interval::from(Number::ONE).over(&result) } else { Some(result) }
    }

    /// As [`Number::round`], if both ends round alike.
    pub fn round(&self, places: i32) -> Option<Number> {
        let unit = BigInt::from(10).pow(PLACES.checked_add_signed(-places)?);
        let [low, high] = [&self.low, &self.high].map(|end| (end.abs() + &unit / 2) / &unit * end.signum());
        Number::whole((low == high).then(|| BigInt::to_i128(&low))??)?.over(Number::power_of_ten(places)?)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn number(text: &str) -> Number {
        Number::parse(text).unwrap()
    }

    #[test]
    fn roots_and_long_powers_round_correctly() {
        let root = Interval::from(number("2")).root(2);
        assert_eq!(root.round(18), Some(number("1.414213562373095049")));
        assert_eq!(root.negated().round(1), Some(number("-1.4")));
        assert_eq!(Interval::from(number("1.05")).power(-360).unwrap().round(12), Some(number("0.000000023542")));
    }

    #[test]
    fn what_lies_on_a_half_is_not_guessed() {
        let root = Interval::from(number("2")).root(2);
        assert_eq!(root.times(&root).unwrap().over(&number("4").into()).unwrap().round(0), None);
    }
}
