//! Numbers for people to read. They stay exact.

use std::borrow::Cow;

use crate::model::Number;
use crate::outcome::Cell;

/// `93,500`, `7.75`, or `1/3`. Four digits are not grouped, so that years stay years.
pub(super) fn figure(number: Number) -> String {
    let mut text = String::new();
    write_figure(number, &mut text);
    text
}

pub(super) fn write_figure(number: Number, text: &mut String) {
    let start = text.len() + usize::from(number.numerator() < 0);
    number.write(text);
    if text.len() - start > 4 && !text[start..].contains('/') {
        let end = text[start..].find('.').map_or(text.len(), |point| start + point);
        (start + 1..end.saturating_sub(2))
            .rev()
            .step_by(3)
            .filter(|_| end - start > 4)
            .for_each(|at| text.insert(at, ','));
    }
}

pub(super) fn cell_text(cell: &Cell, is_amount: bool) -> Cow<'_, str> {
    match cell {
        Cell::Empty => "".into(),
        Cell::Number(number) if is_amount => figure(*number).into(),
        Cell::Number(number) => number.to_string().into(),
        Cell::Text(text) => text.into(),
    }
}

/// A figure, with a decimal beside it if it is a fraction: `31/3 (about 10.3333)`.
pub(super) fn glossed(number: Number) -> String {
    if number.is_decimal() {
        return figure(number);
    }
    let places = if number.abs() < Number::ONE { 6 } else { 4 };
    format!("{number} (about {})", number.round(places).unwrap_or(number).to_decimal(places as usize))
}

/// `+5`, `-2.5`, or `same`.
pub(super) fn difference(before: Number, after: Number) -> String {
    match after.minus(before) {
        Some(Number::ZERO) => "same".into(),
        Some(rise) => format!("{}{}", if rise > Number::ZERO { "+" } else { "" }, figure(rise)),
        None => if after > before { "higher" } else { "lower" }.into(),
    }
}

/// How far a value may be from the best, as a share of the larger of the two, rounded up.
pub(crate) fn gap(value: Number, bound: Number) -> String {
    format!("{:.2}%", (gap_share(value, bound) * 10_000.0).ceil() / 100.0)
}

pub(super) fn gap_share(value: Number, bound: Number) -> f64 {
    let distance =
        bound.minus(value).map_or((bound.to_f64() - value.to_f64()).abs(), |distance| distance.abs().to_f64());
    distance / value.abs().max(bound.abs()).to_f64().max(f64::MIN_POSITIVE)
}

pub(crate) fn percentage(share: Number) -> String {
    format!("{}%", share.times(100.into()).unwrap_or(share))
}

/// An option's name, with its count if that is not 1.
pub(super) fn counted(name: &str, count: Number) -> String {
    if count == Number::ONE { name.to_owned() } else { format!("{name} × {count}") }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn figures_are_grouped_from_five_digits() {
        let shown = ["2027", "93500", "-100000.25", "1234567"].map(|text| figure(Number::parse(text).unwrap()));
        assert_eq!(shown, ["2027", "93,500", "-100,000.25", "1,234,567"]);
    }
}
