//! Decides what each cell is. A column is read one way as a whole.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::grid::{ERROR_MARK, Grid, NUMBER_MARK, Style, UNCALCULATED_MARK, shown, typed_number};
use super::layout::Layout;
use super::numbers::{self, Currency};
use crate::base::{Diagnostic, on_halves};
use crate::model::{Atom, Fault, Number, Pool, is_padded_digits};

const POINT: usize = 0;
const COMMA: usize = 1;

/// What a column's cells say about how to read it.
#[derive(Clone, Copy, Default)]
struct Survey {
    /// Cells that are numbers in some reading, and cells that are words.
    figures: usize,
    words: usize,
    /// For each decimal mark, whether some cell makes sense only with it.
    demands: [bool; 2],
    /// What the figures' currencies can all be, up to the first that cannot.
    currency: Option<Currency>,
    /// Whether a sign stands after its digits, as in `1.200 €`.
    has_sign_after: bool,
}

/// The cells of a column that are more than small whole numbers. Each spelling is read once.
#[derive(Default)]
struct Spellings<'a> {
    /// Each with its first row, and how often it occurs.
    distinct: IndexMap<&'a str, (u32, usize), FxBuildHasher>,
    /// Each such row, and the number of its spelling.
    rows: Vec<(u32, u32)>,
}

fn is_missing_mark(cell: &str) -> bool {
    let bare = cell.trim_matches(['$', '€', '£', ' ']);
    ["NA", "N/A", "None", "null", "NaN", "-", "–", "—"].iter().any(|mark| mark.eq_ignore_ascii_case(bare))
}

fn is_spreadsheet_error(cell: &str) -> bool {
    const ERRORS: [&str; 9] = ["#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!", "#SPILL!", "#CALC!"];
    cell.starts_with([ERROR_MARK, UNCALCULATED_MARK]) || ERRORS.contains(&cell)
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

fn currency(cell: &str) -> Option<Currency> {
    typed_number(cell).map_or_else(|| Currency::of_cell(cell), |(_, currency)| currency)
}

/// The columns, and by column name a warning where two spellings have become one number.
pub(super) fn read(
    grid: &Grid,
    layout: &Layout,
    typing: &Typing,
    pool: &mut Pool,
) -> (Vec<Vec<Atom>>, Vec<(String, Diagnostic)>) {
    let (mut columns, is_all_small) = small_wholes(grid, layout);
    let mut spellings: Vec<Spellings> = layout.columns.iter().map(|_| Spellings::default()).collect();
    let figures = |atoms: &Vec<Atom>| {
        if is_all_small { atoms.len() } else { atoms.iter().filter(|&&atom| atom != Atom::BLANK).count() }
    };
    let mut surveys: Vec<_> =
        columns.iter().map(|atoms| Survey { figures: figures(atoms), ..Survey::default() }).collect();
    let unfinished: Vec<usize> = (0..columns.len()).filter(|&it| surveys[it].figures < layout.rows.len()).collect();
    for (row, &in_grid) in (0..).zip(&layout.rows).take_while(|_| !unfinished.is_empty()) {
        for &column in &unfinished {
            let atom = &mut columns[column][row as usize];
            let cell = if *atom == Atom::BLANK { grid.value(in_grid as usize, layout.columns[column].1) } else { "" };
            if let Some(small) = small_whole(cell) {
                (*atom, surveys[column].figures) = (small, surveys[column].figures + 1);
            } else if !cell.is_empty() {
                let entry = spellings[column].distinct.entry(cell);
                let number = entry.index() as u32;
                entry.or_insert((row, 0)).1 += 1;
                spellings[column].rows.push((row, number));
            }
        }
    }
    for (survey, own) in surveys.iter_mut().zip(&spellings) {
        own.distinct.iter().for_each(|(cell, &(_, count))| survey.note(cell, count));
    }
    let whole = typing.shared.iter().fold(Survey::default(), |whole, &column| whole.with(&surveys[column]));
    typing.shared.iter().for_each(|&column| surveys[column] = whole);
    let mut twins = Vec::new();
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
        let atom = |cell: &&str| match typing.is_text[column] && !is_spreadsheet_error(cell) {
            true => pool.key(&shown(cell)),
            false => survey.atom(cell, mark, pool),
        };
        let (own, (name, place)) = (&spellings[column], &layout.columns[column]);
        let atoms: Vec<Atom> = own.distinct.keys().map(atom).collect();
        if let Some(rows) = twin_rows(own, &atoms, &columns[column]) {
            let rows = rows.map(|row| layout.rows[row as usize] as usize);
            let [first, second] = rows.map(|row| shown(grid.value(row, *place)));
            let warning = Diagnostic::warning(format!("`{first}` and `{second}` are read as one number"))
                .at(grid.place(rows[1], *place))
                .hint(format!("to keep them apart, add `with text {name}` after the file's name; if they are one, spell them alike"));
            twins.push((name.clone(), warning));
        }
        own.rows.iter().for_each(|&(row, number)| columns[column][row as usize] = atoms[number as usize]);
    }
    (columns, twins)
}

/// The columns with just the cells that are a few bare digits. The rest are blank, unless there are none, which it says.
fn small_wholes(grid: &Grid, layout: &Layout) -> (Vec<Vec<Atom>>, bool) {
    let mut columns = vec![vec![Atom::BLANK; layout.rows.len()]; layout.columns.len()];
    let (upper, lower) = layout.rows.split_at(layout.rows.len() / 2);
    let (tops, bottoms): (Vec<_>, Vec<_>) = columns.iter_mut().map(|atoms| atoms.split_at_mut(upper.len())).unzip();
    let have_others = on_halves(grid.cell_count(), [(upper, tops), (lower, bottoms)], |(rows, mut columns)| {
        let mut has_others = false;
        for (row, &in_grid) in rows.iter().enumerate() {
            let value = grid.small_wholes(in_grid as usize);
            for (atoms, &(_, place)) in columns.iter_mut().zip(&layout.columns) {
                atoms[row] = value(place).and_then(Atom::small).unwrap_or(Atom::BLANK);
                has_others |= atoms[row] == Atom::BLANK;
            }
        }
        has_others
    });
    (columns, have_others == [false; 2])
}

/// Two rows that show different things and have the same number. `small` has just the small whole numbers.
fn twin_rows(spellings: &Spellings, atoms: &[Atom], small: &[Atom]) -> Option<[u32; 2]> {
    let mut seen = FxHashMap::default();
    for ((cell, &(row, _)), atom) in spellings.distinct.iter().zip(atoms).filter(|(_, atom)| atom.is_number()) {
        let (first_row, first) = *seen.entry(*atom).or_insert((row, *cell));
        if first_row != row && shown(first) != shown(cell) {
            return Some([first_row, row]);
        }
    }
    seen.retain(|atom, (_, cell)| atom.as_small().is_some_and(|whole| shown(cell) != whole.to_string()));
    let rows = (0..).zip(small).take(if seen.is_empty() { 0 } else { usize::MAX });
    rows.filter_map(|(row, atom)| Some((row, seen.get(atom)?.0))).map(|(a, b)| [a.min(b), a.max(b)]).next()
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
    fn note(&mut self, cell: &str, count: usize) {
        match numbers::readings(cell) {
            _ if cell.starts_with(NUMBER_MARK) => {
                (self.figures, self.currency) = (self.figures + count, self.narrowed(currency(cell)))
            }
            [None, None] => self.words += count * usize::from(!is_missing_mark(cell) && !is_spreadsheet_error(cell)),
            [point, comma] => {
                self.figures += count;
                self.currency = self.narrowed(currency(cell));
                self.has_sign_after |= cell.ends_with('€');
                self.demands[POINT] |= comma.is_none();
                self.demands[COMMA] |= point.is_none();
            }
        }
    }

    fn narrowed(&self, other: Option<Currency>) -> Option<Currency> {
        self.currency.zip(other).and_then(|(own, other)| own.common(other)).or(self.currency).or(other)
    }

    fn with(self, other: &Survey) -> Survey {
        Survey {
            figures: self.figures + other.figures,
            words: self.words + other.words,
            demands: [POINT, COMMA].map(|mark| self.demands[mark] || other.demands[mark]),
            currency: self.narrowed(other.currency),
            has_sign_after: self.has_sign_after || other.has_sign_after,
        }
    }

    /// A stray word leaves a column numeric, so that the error can point at the word.
    fn is_numeric(&self) -> bool {
        self.figures > 0 && self.figures >= self.words
    }

    fn atom(&self, cell: &str, mark: Option<usize>, pool: &mut Pool) -> Atom {
        let mut fault = |problem: String, hint: &str| {
            let spelling = if cell.starts_with(UNCALCULATED_MARK) { "=…".into() } else { shown(cell).into_owned() };
            pool.fault(Fault { problem: format!("`{spelling}` {problem}"), spelling, hint: hint.to_owned() })
        };
        if cell.starts_with(UNCALCULATED_MARK) {
            return fault(
                "is a formula that has never been calculated".into(),
                "open the workbook in a spreadsheet, and save it",
            );
        }
        let is_foreign = |(own, usual): (Currency, Currency)| own.common(usual).is_none();
        let is_amount = || cell.starts_with(NUMBER_MARK) || numbers::readings(cell) != [None; 2];
        if self.is_numeric()
            && self.currency.is_some()
            && currency(cell).zip(self.currency).is_some_and(is_foreign)
            && is_amount()
        {
            return fault("is in a column that mixes currencies".into(), "convert the column to one currency");
        }
        if is_spreadsheet_error(cell) {
            return fault("is a spreadsheet error, not a value".into(), "mend the formula, or clear the cell");
        }
        if let Some((typed, _)) = typed_number(cell) {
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
