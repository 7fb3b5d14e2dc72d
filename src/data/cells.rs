//! Decides what each cell is. A column is read one way as a whole.

use std::borrow::Cow;

use super::grid::{ERROR_MARK, Grid, NUMBER_MARK, Style};
use super::header::Layout;
use super::numbers;
use crate::model::{Atom, Fault, Number, Pool, is_padded_digits};

const POINT: usize = 0;
const COMMA: usize = 1;

/// What a column's cells say about how to read it.
#[derive(Default)]
struct Survey {
    /// Cells that are numbers in some reading, and cells that are words.
    figures: usize,
    words: usize,
    /// For each decimal mark, whether some cell makes sense only with it.
    demands: [bool; 2],
    /// The rows that are more than small whole numbers.
    unread: Vec<u32>,
    /// The first currency sign among the figures, and whether one stands after its digits, as in `1.200 €`.
    currency: Option<char>,
    has_sign_after: bool,
}

fn is_missing_mark(cell: &str) -> bool {
    let bare = cell.trim_matches(['$', '€', '£', ' ']);
    ["NA", "N/A", "-", "–", "—"].iter().any(|mark| mark.eq_ignore_ascii_case(bare))
}

fn is_spreadsheet_error(cell: &str) -> bool {
    const ERRORS: [&str; 9] = ["#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!", "#SPILL!", "#CALC!"];
    cell.starts_with(ERROR_MARK) || ERRORS.contains(&cell)
}

/// The commonest kind of cell, read without further ado.
fn small_whole(cell: &str) -> Option<Atom> {
    let digits = cell.as_bytes();
    let is_plain =
        matches!(digits, [b'0'] | [b'1'..=b'9', ..]) && digits.len() <= 9 && digits.iter().all(u8::is_ascii_digit);
    is_plain.then(|| Atom::small(digits.iter().fold(0, |value, digit| value * 10 + i64::from(digit - b'0'))))?
}

/// What is known of the columns before their cells are seen.
pub(super) struct Typing {
    pub decimal: Option<char>,
    pub is_text: Vec<bool>,
    /// The columns of a grid, which are read as one.
    pub shared: Vec<usize>,
}

pub(super) fn read(grid: &Grid, layout: &Layout, typing: &Typing, pool: &mut Pool) -> Vec<Vec<Atom>> {
    let cell = |row: u32, column: usize| grid.cell(layout.rows[row as usize] as usize, layout.columns[column].1);
    let mut columns = vec![vec![Atom::BLANK; layout.rows.len()]; layout.columns.len()];
    let mut surveys: Vec<Survey> = layout.columns.iter().map(|_| Survey::default()).collect();
    for row in 0..layout.rows.len() as u32 {
        for (column, survey) in surveys.iter_mut().enumerate() {
            let quick = grid.small_whole(layout.rows[row as usize] as usize, layout.columns[column].1);
            match quick.map_or_else(|| small_whole(cell(row, column)), Atom::small) {
                Some(atom) => (columns[column][row as usize], survey.figures) = (atom, survey.figures + 1),
                None => survey.note(row, cell(row, column)),
            }
        }
    }
    let whole = typing.shared.iter().fold(Survey::default(), |whole, &column| whole.with(&surveys[column]));
    for &column in &typing.shared {
        surveys[column] = Survey { unread: std::mem::take(&mut surveys[column].unread), ..whole };
    }
    let numeric = || surveys.iter().zip(&typing.is_text).filter(|&(survey, &is_text)| survey.is_numeric() && !is_text);
    let is_demanded = [POINT, COMMA].map(|mark| numeric().any(|(survey, _)| survey.demands[mark]));
    for (column, survey) in surveys.iter().enumerate() {
        let mark = match (typing.decimal, survey.demands) {
            (Some(named), _) => Some(if named == ',' { COMMA } else { POINT }),
            (None, [true, false]) => Some(POINT),
            (None, [false, true]) => Some(COMMA),
            (None, [true, true]) => None,
            (None, [false, false]) if survey.has_sign_after && is_demanded == [false; 2] => None,
            (None, [false, false]) => customary_mark(grid.style, is_demanded),
        };
        for &row in &survey.unread {
            let cell = cell(row, column);
            let is_text = typing.is_text[column] && !is_spreadsheet_error(cell);
            columns[column][row as usize] =
                if is_text { pool.key(&shown(cell)) } else { survey.atom(cell, mark, pool) };
        }
    }
    columns
}

/// A cell without the mark of its type.
pub(super) fn shown(cell: &str) -> Cow<'_, str> {
    let number = cell.strip_prefix(NUMBER_MARK).and_then(Number::parse);
    number.map_or(cell.trim_start_matches([NUMBER_MARK, ERROR_MARK]).into(), |number| number.to_string().into())
}

/// The mark for a column that does not show its own, where the separator and the other columns agree on one.
fn customary_mark(style: Style, is_demanded: [bool; 2]) -> Option<usize> {
    match (style, is_demanded) {
        (Style::InPlace, _) | (Style::File { separator: b',' }, [_, false]) => Some(POINT),
        (Style::File { separator: b'\t' | b'|' }, [true, false]) => Some(POINT),
        (Style::File { separator: b'\t' | b'|' | b';' }, [false, true]) => Some(COMMA),
        _ => None,
    }
}

impl Survey {
    fn note(&mut self, row: u32, cell: &str) {
        if cell.is_empty() {
            return;
        }
        self.unread.push(row);
        match numbers::readings(cell) {
            _ if cell.starts_with(NUMBER_MARK) => self.figures += 1,
            [None, None] => self.words += usize::from(!is_missing_mark(cell) && !is_spreadsheet_error(cell)),
            [point, comma] => {
                self.figures += 1;
                self.currency = self.currency.or(numbers::currency(cell));
                self.has_sign_after |= cell.ends_with('€');
                self.demands[POINT] |= comma.is_none();
                self.demands[COMMA] |= point.is_none();
            }
        }
    }

    fn with(self, other: &Survey) -> Survey {
        Survey {
            figures: self.figures + other.figures,
            words: self.words + other.words,
            demands: [POINT, COMMA].map(|mark| self.demands[mark] || other.demands[mark]),
            currency: self.currency.or(other.currency),
            has_sign_after: self.has_sign_after || other.has_sign_after,
            ..self
        }
    }

    /// A stray word leaves a column numeric, so that the error can point at the word.
    fn is_numeric(&self) -> bool {
        self.figures > 0 && self.figures >= self.words
    }

    fn atom(&self, cell: &str, mark: Option<usize>, pool: &mut Pool) -> Atom {
        let mut fault = |problem: String, hint: &str| {
            let spelling = cell.trim_start_matches([ERROR_MARK, NUMBER_MARK]).to_owned();
            pool.fault(Fault { problem: format!("`{spelling}` {problem}"), spelling, hint: hint.to_owned() })
        };
        if is_spreadsheet_error(cell) {
            return fault("is a spreadsheet error, not a value".into(), "mend the formula, or clear the cell");
        }
        if let Some(typed) = cell.strip_prefix(NUMBER_MARK) {
            return match Number::parse(typed) {
                Some(number) => pool.number(number),
                None => fault("passes the limit of 37 digits".into(), "round it in the spreadsheet"),
            };
        }
        if is_padded_digits(cell) || (!self.is_numeric() && self.figures == 0) {
            return pool.text(cell);
        }
        if is_missing_mark(cell) && self.is_numeric() {
            return Atom::BLANK;
        }
        if self.is_numeric()
            && numbers::currency(cell).is_some_and(|own| self.currency.is_some_and(|first| first != own))
        {
            return fault("is in a column that mixes currencies".into(), "convert the column to one currency");
        }
        const SETTLE: &str = "after the file's name, add `with decimal \".\"` or `with decimal \",\"`";
        let number = match (numbers::readings(cell), mark) {
            ([None, None], _) => return pool.text(cell),
            // Among words, `(300)` or `1e5` is a name. Only plain digits are the same key everywhere.
            _ if !self.is_numeric()
                && !cell.trim_start_matches('-').bytes().all(|byte| matches!(byte, b'0'..=b'9' | b'.' | b',')) =>
            {
                return pool.text(cell);
            }
            ([Some(point), Some(comma)], None) if point != comma => {
                return fault(format!("could be {point} or {comma}"), SETTLE);
            }
            ([Some(same), Some(_)], None) => same,
            (_, None) if !self.is_numeric() => return pool.key(cell),
            (_, None) => {
                return fault("is in a column that mixes decimal points and commas".into(), "use one mark throughout");
            }
            (readings, Some(mark)) => match readings[mark] {
                Some(number) => number,
                None => return pool.text(cell),
            },
        };
        pool.number(number)
    }
}
