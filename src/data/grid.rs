//! Cells as a file has them, before anything is known about the table.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use super::numbers::{self, Currency};
use super::provenance::Origin;
use crate::base::{Diagnostic, Place, Source, leading_digits, on_halves};
use crate::model::Number;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Style {
    File {
        separator: u8,
    },
    /// The first row is the header, and the decimal mark is a point.
    InPlace,
    /// Rows may stop early, and numbers come typed.
    Workbook,
}

/// Marks that start a workbook cell's text, since a cell there has a type of its own.
pub(super) const NUMBER_MARK: char = '\u{1}';
pub(super) const ERROR_MARK: char = '\u{2}';
pub(super) const UNCALCULATED_MARK: char = '\u{3}';
/// Starts the value of a merged cell, in the columns after its first.
pub(super) const ECHO_MARK: char = '\u{4}';
pub(super) const MARKS: [char; 4] = [NUMBER_MARK, ERROR_MARK, UNCALCULATED_MARK, ECHO_MARK];
/// Stands between a number and the currency of its format.
pub(super) const UNIT_MARK: char = '\u{5}';

#[derive(Clone, Copy, Default)]
struct Row {
    /// Its first cell's place in `starts`, and how many cells it has.
    first: u32,
    width: u32,
    /// See [`Origin`].
    position: u32,
    /// Its number in a spreadsheet, where a cell may hold several lines.
    number: u32,
}

pub(super) struct Grid {
    pub style: Style,
    pub origin: Origin,
    /// The cells, each followed by one byte that is not part of it. `None` where the source's own text is just that.
    copy: Option<String>,
    /// Where each cell starts, and last where the next would.
    starts: Vec<u32>,
    rows: Vec<Row>,
    /// The first cell of the row that is being added.
    open_row: u32,
    /// The first column of the range, if there is one.
    pub range_start: Option<usize>,
    pub warnings: Vec<Diagnostic>,
}

/// Whole lines of a text without quotes, and the room for their cells and rows.
struct PlainLines<'a> {
    bytes: Range<usize>,
    /// How many cells and rows come before them.
    before: (usize, usize),
    ends: &'a mut [u32],
    rows: &'a mut [Row],
}

impl PlainLines<'_> {
    /// Returns the first row that might be empty.
    fn split(self, text: &[u8], separator: u8) -> Option<usize> {
        let mut cell = 0;
        // Cells are short and uneven, so a branch for each would cost more than a store for each byte.
        for (next, &byte) in (self.bytes.start as u32 + 1..).zip(&text[self.bytes.clone()]) {
            self.ends[cell] = next;
            cell += usize::from((byte == separator) | (byte == b'\n'));
        }
        self.ends[cell..].fill(self.bytes.end as u32 + 1);
        let line_ends =
            (1..).zip(&*self.ends).filter(|&(_, &end)| text.get(end as usize - 1).is_none_or(|&it| it == b'\n'));
        let (mut first, mut position, mut first_faint) = (0, self.bytes.start as u32, None);
        for ((index, row), (cells, &end)) in (self.before.1..).zip(self.rows).zip(line_ends) {
            *row =
                Row { first: self.before.0 as u32 + first, width: cells - first, position, number: index as u32 + 1 };
            let is_filled =
                text.get(position as usize).is_some_and(|&byte| byte.is_ascii_graphic() && byte != separator);
            (first, position, first_faint) = (cells, end, first_faint.or((!is_filled).then_some(index)));
        }
        first_faint
    }
}

#[inline]
fn trimmed(cell: &str) -> &str {
    let is_tight = |byte: Option<&u8>| byte.is_none_or(u8::is_ascii_graphic);
    let is_padding = |c: char| c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}');
    let bytes = cell.as_bytes();
    if is_tight(bytes.first()) && is_tight(bytes.last()) { cell } else { cell.trim_matches(is_padding) }
}

impl Grid {
    pub fn new(style: Style, origin: Origin) -> Grid {
        let copy = Some(String::new());
        Grid {
            style,
            origin,
            copy,
            starts: vec![0],
            rows: Vec::new(),
            open_row: 0,
            range_start: None,
            warnings: Vec::new(),
        }
    }

    /// The cells of a part of a source that has no quotes, and this many separators and line ends.
    pub fn of_plain_text(style: Style, source: &Arc<Source>, part: Range<usize>, separator: u8, breaks: usize) -> Grid {
        let (bytes, centre) = (&source.text.as_bytes()[..part.end], part.start.midpoint(part.end));
        let middle = memchr::memchr(b'\n', &bytes[centre..]).map_or(part.start, |at| centre + at + 1);
        let count = |sign: u8, range: Range<usize>| memchr::memchr_iter(sign, &bytes[range]).count();
        let lines = count(b'\n', part.start..middle);
        let cells = lines + if separator == b'\n' { 0 } else { count(separator, part.start..middle) };
        let mut starts = vec![0; breaks + 2];
        let mut rows = vec![Row::default(); lines + count(b'\n', middle..part.end) + 1];
        starts[0] = part.start as u32;
        let ((early_ends, late_ends), (early_rows, late_rows)) =
            (starts[1..].split_at_mut(cells), rows.split_at_mut(lines));
        let early = PlainLines { bytes: part.start..middle, before: (0, 0), ends: early_ends, rows: early_rows };
        let late = PlainLines { bytes: middle..part.end, before: (cells, lines), ends: late_ends, rows: late_rows };
        let [early, late] = on_halves(breaks, [early, late], |half| half.split(bytes, separator));
        let faint = rows.split_off(early.or(late).unwrap_or(rows.len()));
        let origin = Origin::Text { source: source.clone(), separator };
        let mut grid = Grid { copy: None, starts, rows, ..Grid::new(style, origin) };
        faint.into_iter().for_each(|row| grid.keep_unless_empty(row));
        grid
    }

    /// A grid for a range of this one.
    pub fn emptied(&self, range_start: usize) -> Grid {
        Grid { range_start: Some(range_start), ..Grid::new(self.style, self.origin.clone()) }
    }

    pub fn truncate(&mut self, rows: usize) {
        self.rows.truncate(rows);
    }

    pub fn position(&self, row: usize) -> usize {
        self.rows[row].position as usize
    }

    pub fn number(&self, row: usize) -> u32 {
        self.rows[row].number
    }

    pub fn from_rows(name: &str, rows: &[Vec<String>]) -> Grid {
        let mut grid = Grid::new(Style::InPlace, Origin::Numbered { name: name.to_owned() });
        for (number, row) in (1..).zip(rows) {
            row.iter().for_each(|cell| grid.push_cell(cell));
            grid.end_row(number as usize, number);
        }
        grid
    }

    pub fn push_cell(&mut self, cell: &str) {
        let text = self.copy.get_or_insert_default();
        text.push_str(trimmed(cell));
        text.push('\n');
        self.starts.push(text.len() as u32);
    }

    /// Ends a row, and forgets it if all its cells are empty.
    pub fn end_row(&mut self, position: usize, number: u32) {
        let end = self.starts.len() as u32 - 1;
        let first = std::mem::replace(&mut self.open_row, end);
        self.keep_unless_empty(Row { first, width: end - first, position: position as u32, number });
    }

    #[inline]
    fn keep_unless_empty(&mut self, row: Row) {
        self.rows.push(row);
        let row = self.rows.len() - 1;
        if !self.first_byte(row).is_ascii_graphic() && self.filled(row).next().is_none() {
            self.rows.pop();
        }
    }

    #[inline]
    fn text(&self) -> &str {
        match (&self.copy, &self.origin) {
            (None, Origin::Text { source, .. }) => &source.text,
            (copy, _) => copy.as_deref().unwrap_or_default(),
        }
    }

    pub fn cell_count(&self) -> usize {
        self.starts.len()
    }

    pub fn rows(&self) -> usize {
        self.rows.len()
    }

    #[inline]
    pub fn width(&self, row: usize) -> usize {
        self.rows[row].width as usize
    }

    #[inline]
    fn span(&self, row: usize, column: usize) -> Range<usize> {
        let cell = self.rows[row].first as usize + column;
        if column < self.width(row) { self.starts[cell] as usize..self.starts[cell + 1] as usize - 1 } else { 0..0 }
    }

    /// How a row's first cell starts, or 0 if that is empty.
    #[inline(always)]
    pub fn first_byte(&self, row: usize) -> u8 {
        self.text().as_bytes()[self.span(row, 0)].first().copied().unwrap_or(0)
    }

    #[inline]
    pub fn marked_cell(&self, row: usize, column: usize) -> &str {
        trimmed(&self.text()[self.span(row, column)])
    }

    /// What was typed there.
    #[inline]
    pub fn cell(&self, row: usize, column: usize) -> &str {
        Some(self.marked_cell(row, column)).filter(|cell| !cell.starts_with(ECHO_MARK)).unwrap_or_default()
    }

    /// What counts there, which may be from a merged cell on its left.
    #[inline]
    pub fn value(&self, row: usize, column: usize) -> &str {
        let cell = self.marked_cell(row, column);
        cell.strip_prefix(ECHO_MARK).map_or(cell, trimmed)
    }

    pub fn row_numbered(&self, number: u32) -> Option<usize> {
        self.rows.binary_search_by_key(&number, |row| row.number).ok()
    }

    /// The first and the last number of each run of rows.
    pub fn filled_rows(&self) -> Vec<(u32, u32)> {
        let runs = self.rows.chunk_by(|above, below| above.number + 1 == below.number);
        runs.map(|run| (run[0].number, run[run.len() - 1].number)).collect()
    }

    /// Numbers the rows as if this many came before the first.
    pub fn renumber(&mut self, skipped: u32) {
        self.rows.iter_mut().for_each(|row| row.number += skipped);
    }

    /// For each cell of a row, its value if it is of the commonest kind: up to eight digits, with no 0 before them.
    #[inline(always)]
    pub fn small_wholes(&self, row: usize) -> impl Fn(usize) -> Option<i64> {
        let (Row { first, width, .. }, bytes) = (self.rows[row], self.text().as_bytes());
        let starts = &self.starts[first as usize..=(first + width) as usize];
        move |column| {
            let (end, start) = (*starts.get(column + 1)? as usize - 1, starts[column] as usize);
            let word = bytes.get(start..)?.first_chunk().filter(|_| (1..=8).contains(&(end - start)))?;
            let (value, digits) = leading_digits(word);
            ((digits == end - start) & ((word[0] != b'0') | (digits == 1))).then_some(value)
        }
    }

    /// The cells that are not empty, with their columns.
    pub fn filled(&self, row: usize) -> impl DoubleEndedIterator<Item = (usize, &str)> + Clone {
        (0..self.width(row)).map(move |column| (column, self.cell(row, column))).filter(|(_, cell)| !cell.is_empty())
    }

    pub fn line(&self, row: usize) -> usize {
        match &self.origin {
            Origin::Text { source, .. } => source.line_of(self.position(row)),
            Origin::Numbered { .. } => self.position(row),
        }
    }

    pub fn place(&self, row: usize, column: usize) -> Place {
        self.origin.place(self.position(row), column)
    }

    pub fn name(&self) -> &str {
        match &self.origin {
            Origin::Text { source, .. } => &source.name,
            Origin::Numbered { name } => name,
        }
    }
}

/// A workbook's number, and the currency of its format if that matters.
pub(super) fn typed_number(cell: &str) -> Option<(&str, Option<Currency>)> {
    let typed = cell.strip_prefix(NUMBER_MARK)?;
    Some(typed.split_once(UNIT_MARK).map_or((typed, None), |(digits, unit)| (digits, unit.parse().ok().map(Currency))))
}

/// A cell without the mark of its type.
pub(super) fn shown(cell: &str) -> Cow<'_, str> {
    let number = typed_number(cell).and_then(|(digits, _)| Number::parse(digits));
    number.map_or(cell.trim_start_matches(MARKS).into(), |number| number.to_string().into())
}

pub(super) fn is_figure(cell: &str) -> bool {
    cell.starts_with([NUMBER_MARK, UNCALCULATED_MARK]) || numbers::readings(cell).iter().any(Option::is_some)
}
