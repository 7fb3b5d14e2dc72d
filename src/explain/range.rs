//! The values that a sweep goes through.

use crate::compile::Setting;
use crate::model::Number;

const MOST_POINTS: usize = 10_000;
/// Without a step, a range of whole numbers up to this long goes one by one.
const LONGEST_UNIT_RANGE: i64 = 200;

/// A name and its values, parsed from `NAME=A..B`, `NAME=A..B:STEP` or `NAME=a,b,c`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SweepRange {
    pub(crate) name: String,
    pub(crate) values: Vec<Setting>,
}

impl std::str::FromStr for SweepRange {
    type Err = String;

    fn from_str(text: &str) -> Result<SweepRange, String> {
        const FORM: &str = "write NAME=A..B, NAME=A..B:STEP or NAME=a,b,c, as in `budget=100..500:50`";
        let (name, values) = text
            .split_once('=')
            .filter(|(name, values)| !name.trim().is_empty() && !values.trim().is_empty())
            .ok_or(FORM)?;
        let values = match values.split_once("..") {
            Some((first, rest)) => {
                let read =
                    |text: &str| number(text).ok_or_else(|| format!("`{}` is not a number; {FORM}", text.trim()));
                let (last, step) = rest.split_once(':').map_or((rest, None), |(last, step)| (last, Some(step)));
                steps(read(first)?, read(last)?, step.map(read).transpose()?)?
                    .into_iter()
                    .map(Setting::Number)
                    .collect()
            }
            None => values.split(',').map(listed).collect::<Result<_, _>>()?,
        };
        Ok(SweepRange { name: name.trim().to_owned(), values })
    }
}

fn number(text: &str) -> Option<Number> {
    let text = text.trim().replace('_', "");
    text.strip_suffix('%').map_or_else(|| Number::parse(&text), |share| Number::parse(share)?.over(100.into()))
}

fn listed(text: &str) -> Result<Setting, String> {
    match text.trim() {
        "" => Err("a value is missing between the commas".into()),
        zeros if zeros.starts_with("000") => Err("commas part the values, so write thousands as `90_000`".into()),
        span if span
            .split_once('-')
            .is_some_and(|(first, last)| number(first).and(number(last)).is_some() && !last.starts_with('0')) =>
        {
            Err(format!("write a range as `{}`", span.replace('-', "..")))
        }
        padded if crate::model::is_padded_digits(padded) => Ok(Setting::Typed(padded.into())),
        text => Ok(number(text).map_or_else(|| Setting::Typed(text.into()), Setting::Number)),
    }
}

fn steps(first: Number, last: Number, step: Option<Number>) -> Result<Vec<Number>, String> {
    const TOO_LARGE: &str = "these numbers pass the limit of 37 digits";
    let length = last.minus(first).ok_or(TOO_LARGE)?.abs();
    let size = step.map_or_else(|| round_step(first, length), |step| Some(step.abs())).ok_or(TOO_LARGE)?;
    let count = length.over(size).ok_or("the step cannot be 0")?.floor().numerator();
    if count >= MOST_POINTS as i128 {
        return Err(format!("this passes the limit of {MOST_POINTS} points; take a larger step"));
    }
    let stride = if last < first { size.negated() } else { size };
    let values = (0..=count as i64).map(|step| stride.times(step.into())?.plus(first));
    let mut values: Vec<Number> = values.collect::<Option<_>>().ok_or(TOO_LARGE)?;
    values.extend((step.is_none() && values.last() != Some(&last)).then_some(last));
    Ok(values)
}

/// 1 for a short range of whole numbers. Otherwise 1, 2 or 5 times a power of ten, for at most 20 steps.
fn round_step(first: Number, length: Number) -> Option<Number> {
    let is_whole = first.as_whole().is_some() && length.as_whole().is_some();
    if length.is_zero() || (is_whole && length <= LONGEST_UNIT_RANGE.into()) {
        return Some(Number::ONE);
    }
    let least = length.over(20.into())?;
    let sizes = (-30..36).flat_map(|power| [1, 2, 5].map(|digit| Number::power_of_ten(power)?.times(digit.into())));
    sizes.flatten().find(|&size| size >= least)
}

impl std::fmt::Display for Setting {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Setting::Number(number) => number.fmt(formatter),
            Setting::Typed(text) => text.fmt(formatter),
        }
    }
}
