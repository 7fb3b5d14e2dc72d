//! Numbers as spreadsheets show them: `$1,200.50`, `1 200,50 €`, `(300)`, `12%`.

use crate::model::Number;

const CURRENCY_SIGNS: [char; 12] = ['$', '€', '£', '¥', '₹', '₩', '₽', '₺', '₪', '₫', '₴', '¤'];
const CURRENCY_WORDS: [&str; 20] = [
    "USD", "EUR", "GBP", "CHF", "JPY", "CAD", "AUD", "PLN", "SEK", "NOK", "DKK", "CZK", "INR", "US$", "R$", "C$", "A$",
    "zł", "Kč", "kr",
];

fn is_space(c: char) -> bool {
    matches!(c, ' ' | '\u{a0}' | '\u{202f}' | '\u{2009}')
}

/// For each currency, the signs and words that may stand for it.
const CURRENCIES: [&[&str]; 22] = [
    &["USD", "US$", "$"],
    &["CAD", "C$", "$"],
    &["AUD", "A$", "$"],
    &["R$"],
    &["EUR", "€"],
    &["GBP", "£"],
    &["JPY", "¥"],
    &["INR", "₹"],
    &["PLN", "zł"],
    &["CZK", "Kč"],
    &["SEK", "kr"],
    &["NOK", "kr"],
    &["DKK", "kr"],
    &["CHF"],
    &["₩"],
    &["₽"],
    &["₺"],
    &["₪"],
    &["₫"],
    &["₴"],
    &["¤"],
    &["CNY", "¥"],
];

/// The currencies that a sign may stand for, a bit for each.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Currency(pub u32);

impl Currency {
    pub const ANY: Currency = Currency(u32::MAX);

    pub fn of_cell(cell: &str) -> Option<Currency> {
        if cell.bytes().all(|byte| (b' '..=b'9').contains(&byte) && byte != b'$') {
            return None;
        }
        let sign =
            CURRENCIES.iter().copied().flatten().filter(|sign| cell.contains(**sign)).max_by_key(|sign| sign.len())?;
        Some(Currency((0..).zip(CURRENCIES).filter(|(_, signs)| signs.contains(sign)).map(|(bit, _)| 1 << bit).sum()))
    }

    /// In a workbook's number format, `[$€-407]` stands for `€`.
    pub fn of_format(code: &str) -> Option<Currency> {
        Currency::of_cell(&code.replace("[$", "[").replace(['\\', '"'], ""))
    }

    pub fn common(self, other: Currency) -> Option<Currency> {
        Some(Currency(self.0 & other.0)).filter(|common| common.0 != 0)
    }
}

/// The cell's value if the decimal mark is a point, and if it is a comma.
pub(super) fn readings(cell: &str) -> [Option<Number>; 2] {
    let Some((digits, factor)) = undress(cell) else { return [None, None] };
    [('.', ','), (',', '.')].map(|(decimal, grouping)| read_digits(digits, decimal, grouping)?.times(factor))
}

/// Takes off a sign, brackets, a currency and a percent sign, and returns the rest with what to multiply it by.
fn undress(cell: &str) -> Option<(&str, Number)> {
    if cell.len() > 100 || !cell.bytes().any(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let (mut rest, mut factor) = (cell, Number::ONE);
    let (mut has_sign, mut has_unit) = (false, false);
    loop {
        let bracketed = || rest.strip_prefix('(')?.strip_suffix(')');
        let negative = || rest.strip_prefix(['-', '−', '–']).or_else(|| rest.strip_suffix('-')).or_else(bracketed);
        // A word before the digits needs a space or a sign, or else the code `EUR1` would be an amount.
        let word_before =
            |word: &str| rest.strip_prefix(word).filter(|after| word.ends_with('$') || after.starts_with(is_space));
        let currency = || {
            let word = || CURRENCY_WORDS.iter().find_map(|word| word_before(word).or_else(|| rest.strip_suffix(word)));
            rest.strip_prefix(CURRENCY_SIGNS).or_else(|| rest.strip_suffix(CURRENCY_SIGNS)).or_else(word)
        };
        if let Some(inner) = negative().filter(|_| !has_sign) {
            (rest, factor, has_sign) = (inner, factor.negated(), true);
        } else if let Some(inner) = rest.strip_prefix('+').filter(|_| !has_sign) {
            (rest, has_sign) = (inner, true);
        } else if let Some(inner) = rest.strip_suffix('%').filter(|_| !has_unit) {
            (rest, factor, has_unit) = (inner, factor.over(100.into())?, true);
        } else if let Some(inner) = currency().filter(|_| !has_unit) {
            (rest, has_unit) = (inner, true);
        } else {
            return Some((rest, factor));
        }
        rest = rest.trim_matches(is_space);
    }
}

fn read_digits(text: &str, decimal: char, grouping: char) -> Option<Number> {
    if !text.starts_with(|c: char| c.is_ascii_digit() || c == decimal) {
        return None;
    }
    let (mantissa, exponent) = text.split_at(text.find(['e', 'E']).unwrap_or(text.len()));
    let (whole, decimals) = mantissa.split_once(decimal).unwrap_or((mantissa, ""));
    let is_digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
    let groups: Vec<&str> = whole.split(|c| c == grouping || is_space(c) || matches!(c, '\'' | '’' | '_')).collect();
    let is_grouped_well = match groups[..] {
        [first, ref middle @ .., last] => {
            // Groups of two are the Indian way: 12,34,567.
            let middle_has = |length: usize| middle.iter().all(|group| group.len() == length);
            (1..=3).contains(&first.len())
                && !first.starts_with('0')
                && (middle_has(3) || middle_has(2))
                && last.len() == 3
        }
        _ => true,
    };
    // A spreadsheet writes `1.2E+4`, so `12E3` is a code.
    let is_code = exponent.strip_prefix('E').is_some_and(is_digits) && mantissa == whole;
    let is_number = !is_code && is_grouped_well && groups.iter().all(|group| is_digits(group)) && is_digits(decimals);
    is_number.then(|| Number::parse(&format!("{}.{decimals}{exponent}", groups.concat())))?
}

#[cfg(test)]
mod tests {
    use super::readings;

    fn shown(cell: &str) -> [String; 2] {
        readings(cell).map(|reading| reading.map_or("-".into(), |number| number.to_string()))
    }

    #[test]
    fn each_spelling_has_its_readings() {
        for (cell, point, comma) in [
            ("$1,200.50", "1200.5", "-"),
            ("1 200,50 €", "-", "1200.5"),
            ("(300)", "-300", "-300"),
            ("-$5", "-5", "-5"),
            ("12%", "0.12", "0.12"),
            ("1,200", "1200", "1.2"),
            ("0,125", "-", "0.125"),
            ("1.5E+3", "1500", "-"),
            ("12,34,567", "1234567", "-"),
            ("03.10.2022", "-", "-"),
            ("1-2", "-", "-"),
            ("12E3", "-", "-"),
            ("--3", "-", "-"),
        ] {
            assert_eq!(shown(cell), [point, comma], "{cell}");
        }
    }
}
