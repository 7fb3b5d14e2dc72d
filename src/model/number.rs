//! Exact numbers. Every operation that could overflow returns `None` instead.

use std::cmp::Ordering;
use std::fmt;

use num_integer::Integer;
use num_rational::Ratio;
use num_traits::{CheckedAdd, CheckedMul};

/// An exact fraction. It displays as a decimal where that is exact (`7.75`), and as a fraction otherwise (`1/3`).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Number {
    numerator: i128,
    denominator: i128,
}

/// Leaves room to negate, double, and multiply a remainder by ten without overflow.
const LARGEST: u128 = 1 << 123;

impl Number {
    pub(crate) const ZERO: Number = Number { numerator: 0, denominator: 1 };
    pub(crate) const ONE: Number = Number { numerator: 1, denominator: 1 };

    pub(crate) fn whole(value: i128) -> Option<Number> {
        (value.unsigned_abs() < LARGEST).then_some(Number { numerator: value, denominator: 1 })
    }

    /// The fraction in lowest terms, or `None` if the denominator is 0 or a part has more than 37 digits.
    pub fn fraction(numerator: i128, denominator: i128) -> Option<Number> {
        if denominator == 1 {
            return Number::whole(numerator);
        }
        if denominator == 0 || numerator == i128::MIN || denominator == i128::MIN {
            return None;
        }
        Number::from_ratio(Ratio::new(numerator, denominator))
    }

    fn from_ratio(ratio: Ratio<i128>) -> Option<Number> {
        let (numerator, denominator) = ratio.into_raw();
        (numerator.unsigned_abs() < LARGEST && denominator.unsigned_abs() < LARGEST)
            .then_some(Number { numerator, denominator })
    }

    fn ratio(self) -> Ratio<i128> {
        Ratio::new_raw(self.numerator, self.denominator)
    }

    /// The numerator in lowest terms, which carries the sign.
    pub fn numerator(self) -> i128 {
        self.numerator
    }

    /// The denominator in lowest terms, always above 0.
    pub fn denominator(self) -> i128 {
        self.denominator
    }

    /// The value, approximately.
    pub fn to_f64(self) -> f64 {
        self.numerator as f64 / self.denominator as f64
    }

    pub(crate) fn as_whole(self) -> Option<i128> {
        (self.denominator == 1).then_some(self.numerator)
    }

    pub(crate) fn is_zero(self) -> bool {
        self.numerator == 0
    }

    pub(crate) fn negated(self) -> Number {
        Number { numerator: -self.numerator, ..self }
    }

    pub(crate) fn abs(self) -> Number {
        Number { numerator: self.numerator.abs(), ..self }
    }

    pub(crate) fn plus(self, other: Number) -> Option<Number> {
        if self.denominator == 1 && other.denominator == 1 {
            return Number::whole(self.numerator + other.numerator);
        }
        Number::from_ratio(self.ratio().checked_add(&other.ratio())?)
    }

    pub(crate) fn minus(self, other: Number) -> Option<Number> {
        self.plus(other.negated())
    }

    pub(crate) fn times(self, other: Number) -> Option<Number> {
        if self.denominator == 1 && other.denominator == 1 {
            return Number::whole(self.numerator.checked_mul(other.numerator)?);
        }
        Number::from_ratio(self.ratio().checked_mul(&other.ratio())?)
    }

    pub(crate) fn over(self, other: Number) -> Option<Number> {
        self.times(Number::fraction(other.denominator, other.numerator)?)
    }

    pub(crate) fn floor(self) -> Number {
        Number { numerator: Integer::div_floor(&self.numerator, &self.denominator), denominator: 1 }
    }

    pub(crate) fn ceil(self) -> Number {
        self.negated().floor().negated()
    }

    pub(crate) fn power_of_ten(exponent: i32) -> Option<Number> {
        let power = 10_i128.checked_pow(exponent.unsigned_abs())?;
        if exponent >= 0 { Number::whole(power) } else { Number::fraction(1, power) }
    }

    /// Rounds to this many decimal places, with halves going away from zero.
    pub(crate) fn round(self, places: i32) -> Option<Number> {
        let scale = Number::power_of_ten(places)?;
        let scaled = self.abs().times(scale)?;
        let (whole, rest) = scaled.numerator.div_rem(&scaled.denominator);
        let rounded = whole + i128::from(2 * rest >= scaled.denominator);
        Number::whole(rounded * self.numerator.signum())?.over(scale)
    }

    /// Reads `-12.5` or `1e6`, with nothing around it.
    pub(crate) fn parse(text: &str) -> Option<Number> {
        let (mantissa, exponent) = match text.split_once(['e', 'E']) {
            Some((mantissa, exponent)) => (mantissa, exponent.parse::<i32>().ok()?),
            None => (text, 0),
        };
        let unsigned = mantissa.strip_prefix(['-', '+']).unwrap_or(mantissa);
        let (whole, decimals) = unsigned.split_once('.').unwrap_or((unsigned, ""));
        if whole.is_empty() && decimals.is_empty() {
            return None;
        }
        let decimals = decimals.trim_end_matches('0');
        let mut digits = 0_i128;
        for digit in whole.chars().chain(decimals.chars()) {
            digits = digits.checked_mul(10)?.checked_add(digit.to_digit(10)?.into())?;
        }
        let digits = Number::whole(if mantissa.starts_with('-') { -digits } else { digits })?;
        digits.times(Number::power_of_ten(exponent.checked_sub(decimals.len().try_into().ok()?)?)?)
    }

    /// Reads `31/4`, with nothing around it.
    pub(crate) fn parse_fraction(text: &str) -> Option<Number> {
        let (numerator, denominator) = text.split_once('/')?;
        Number::fraction(numerator.parse().ok()?, denominator.parse().ok()?)
    }

    pub(crate) fn is_decimal(self) -> bool {
        let mut rest = self.denominator >> self.denominator.trailing_zeros();
        while rest % 5 == 0 {
            rest /= 5;
        }
        rest == 1
    }

    /// Decimal digits, cut off after `places` if they go on.
    pub(crate) fn to_decimal(self, places: usize) -> String {
        let (whole, mut rest) = self.numerator.abs().div_rem(&self.denominator);
        let mut text = format!("{}{whole}", if self.numerator < 0 { "-" } else { "" });
        for place in 0..places {
            if rest == 0 {
                break;
            }
            if place == 0 {
                text.push('.');
            }
            let (digit, next) = (rest * 10).div_rem(&self.denominator);
            text.push(char::from(b'0' + digit as u8));
            rest = next;
        }
        text
    }

    /// A whole number or a reduced fraction: `31/4`.
    pub(crate) fn to_fraction(self) -> String {
        self.ratio().to_string()
    }
}

impl From<i64> for Number {
    fn from(value: i64) -> Number {
        Number { numerator: value.into(), denominator: 1 }
    }
}

impl Ord for Number {
    fn cmp(&self, other: &Number) -> Ordering {
        self.ratio().cmp(&other.ratio())
    }
}

impl PartialOrd for Number {
    fn partial_cmp(&self, other: &Number) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Number {
    /// Appends what it displays as. A report may have millions, and `fmt` is slow.
    pub(crate) fn write(self, text: &mut String) {
        match self.as_whole().and_then(|whole| i64::try_from(whole).ok()) {
            Some(whole) => text.push_str(itoa::Buffer::new().format(whole)),
            None => text.push_str(&self.to_string()),
        }
    }
}

impl fmt::Display for Number {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self.as_whole() {
            Some(whole) => whole.fmt(formatter),
            None if self.is_decimal() => formatter.pad(&self.to_decimal(usize::MAX)),
            None => formatter.pad(&self.to_fraction()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Number;

    fn number(text: &str) -> Number {
        Number::parse(text).unwrap()
    }

    #[test]
    fn decimals_are_exact() {
        assert_eq!(number("0.1").plus(number("0.2")), Some(number("0.3")));
        assert_eq!(number("-1.25e-1").to_string(), "-0.125");
        assert_eq!(number("1").over(number("3")).unwrap().to_string(), "1/3");
    }

    #[test]
    fn halves_round_away_from_zero() {
        assert_eq!(number("2.5").round(0), Some(number("3")));
        assert_eq!(number("-0.125").round(2), Some(number("-0.13")));
        assert_eq!(number("149").round(-2), Some(number("100")));
    }

    #[test]
    fn what_does_not_fit_is_none() {
        assert_eq!(Number::parse("1e40"), None);
        assert_eq!(number("1e30").times(number("1e30")), None);
        assert_eq!(number("1").over(number("0")), None);
    }
}
