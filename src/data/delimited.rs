//! Splits delimited text into cells.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::grid::{Grid, Style, is_figure};
use super::provenance::Origin;
use super::readings::Readings;
use crate::base::{Diagnostic, Limits, Result, Source, Span};

const SEPARATORS: [u8; 4] = [b'\t', b';', b',', b'|'];

/// Titles that are padded to the table's width may stand above its header.
const MOST_TITLES: usize = 10;
const MOST_WARNINGS: usize = 3;

pub(super) fn read_file(source: Source, readings: &Readings, limits: &Limits) -> Result<Grid> {
    let source = Arc::new(source);
    let (mut start, declared) = declared_separator(&source.text).map_or((0, None), |(end, sign)| (end, Some(sign)));
    if let (Some(line @ 1..), None) = (readings.header, &readings.range) {
        // The notes above a named header may hold anything, even a lone quote.
        start = source.line_start(line);
    }
    let text = &source.text[start..];
    let separator = declared.unwrap_or_else(|| likeliest_separator(text));
    let mut grid = split(&source, text, start, separator, Style::File { separator }, limits)?;
    // A spreadsheet does not show the line that names the separator.
    if readings.header.is_some_and(|line| line > 0) && readings.range.is_none() {
        grid.renumber(source.text[..start].matches('\n').count() as u32);
    }
    Ok(grid)
}

pub(super) fn read_in_place(scenario: Arc<Source>, rows: &str, offset: usize, limits: &Limits) -> Result<Grid> {
    split(&scenario, rows, offset, b',', Style::InPlace, limits)
}

/// The end of a first line such as `sep=;`, and the sign that it names.
fn declared_separator(text: &str) -> Option<(usize, u8)> {
    let line = text.lines().next()?;
    let unquoted = line.trim_start_matches('"').as_bytes();
    let is_declaration = unquoted.get(..4)?.eq_ignore_ascii_case(b"sep=");
    unquoted.get(4).filter(|sign| is_declaration && sign.is_ascii()).map(|&sign| (text.len().min(line.len() + 1), sign))
}

fn records(text: &[u8], separator: u8) -> csv::Reader<&[u8]> {
    csv::ReaderBuilder::new().has_headers(false).flexible(true).delimiter(separator).from_reader(text)
}

/// The separator under which the most lines are equally wide. In `1,5;2,5` the header settles it, having no commas.
fn likeliest_separator(text: &str) -> u8 {
    let sample = &text.as_bytes()[..text.len().min(1 << 15)];
    let merit = |separator: u8| {
        let mut rows_by_width = BTreeMap::<usize, (usize, bool)>::new();
        for record in records(sample, separator).byte_records().take(300).flatten().filter(|record| record.len() > 1) {
            // What is split at decimal commas starts with digits.
            let is_word = |cell: &[u8]| {
                let cell = String::from_utf8_lossy(cell);
                cell.contains(char::is_alphabetic) && !cell.starts_with(|c: char| c.is_ascii_digit())
            };
            let could_be_header = || record.iter().filter(|cell| is_word(cell)).count() > 1;
            let (rows, has_header) = rows_by_width.entry(record.len()).or_default();
            (*rows, *has_header) = (*rows + 1, *has_header || (*rows < MOST_TITLES && could_be_header()));
        }
        rows_by_width.values().map(|&(rows, has_header)| (has_header && rows > 1, rows)).max().unwrap_or_default()
    };
    let present = SEPARATORS.into_iter().rev().filter(|separator| sample.contains(separator));
    present.max_by_key(|&separator| merit(separator)).unwrap_or(b',')
}

/// Moves spaces from before an opening quote to inside it, since the csv crate would read that quote as a letter.
/// Fails with the offset of a quote that is not closed where a cell ends, which the crate would pass in silence.
fn mend_quotes(text: &str, separator: u8) -> std::result::Result<Mended, usize> {
    let (mut bytes, mut trailing) = (text.as_bytes().to_vec(), Vec::new());
    let is_padding = |byte: u8| (byte == b' ' || byte == b'\t') && byte != separator;
    let is_boundary = |byte: Option<&u8>| byte.is_none_or(|&byte| byte == separator || byte == b'\n');
    let mut at = 0;
    while let Some(found) = text[at..].find('"') {
        let open = at + found;
        at = open + 1;
        let cell_start = bytes[..open].iter().rposition(|&byte| !is_padding(byte)).map_or(0, |last| last + 1);
        if !is_boundary(bytes[..cell_start].last()) {
            continue;
        }
        bytes.swap(cell_start, open);
        loop {
            at += text[at..].find('"').ok_or(open)? + 1;
            if bytes.get(at) != Some(&b'"') {
                break;
            }
            at += 1;
        }
        let ends_cell = is_boundary(bytes[at..].iter().find(|&&byte| !is_padding(byte)));
        if !ends_cell && bytes[open..at].iter().any(|&byte| byte == b'\n' || byte == separator) {
            return Err(open);
        }
        trailing.extend((!ends_cell).then_some((open, at)));
    }
    Ok(Mended { bytes, trailing })
}

struct Mended {
    bytes: Vec<u8>,
    /// Where each quoted part starts and ends that has more text after it in its cell.
    trailing: Vec<(usize, usize)>,
}

/// The csv crate joins the two parts. For a name that is near enough, but `"1"2` is not 12.
fn trailing_text(
    source: &Source,
    offset: usize,
    separator: u8,
    parts: &[(usize, usize)],
) -> Result<Option<Diagnostic>> {
    let remark = |kind: fn(&'static str) -> Diagnostic, end: usize| {
        kind("this cell goes on after its closing quote")
            .at(source.place(Span::new(offset + end - 1, offset + end)))
            .hint("put quotes around the whole cell, and double any quote inside it")
    };
    let is_number = |&&(open, end): &&(usize, usize)| {
        let after = source.text[offset + end..].split([separator as char, '\n']).next().unwrap_or_default();
        is_figure(format!("{}{after}", &source.text[offset + open + 1..offset + end - 1]).trim())
    };
    match parts.iter().find(is_number) {
        Some(&(_, end)) => Err(remark(Diagnostic::error, end)),
        None => Ok(parts.first().map(|&(_, end)| remark(Diagnostic::warning, end))),
    }
}

/// Whether each of a row's lines has the cells of a whole row, as where two stray quotes have paired up.
fn swallows_rows(lines: &[u8], separator: u8, width: usize) -> bool {
    let lines = lines.split(|&byte| byte == b'\n').filter(|line| !line.is_empty());
    let is_row = |line: &&[u8]| line.iter().filter(|&&byte| byte == separator).count() + 1 >= width;
    let (all, rows) = (lines.clone().count(), lines.filter(is_row).count());
    all > 1 && (rows == all || (width > 2 && rows > 2))
}

fn split(
    source: &Arc<Source>,
    text: &str,
    offset: usize,
    separator: u8,
    style: Style,
    limits: &Limits,
) -> Result<Grid> {
    let unclosed = |at: usize| {
        let error = source.error(Span::new(offset + at, offset + at + 1), "this quote is never closed");
        error.hint("end the cell with `\"`, and double any quote inside it: `\"a \"\"b\"\" c\"`")
    };
    let mended = text.contains('"').then(|| mend_quotes(text, separator)).transpose().map_err(unclosed)?;
    let bytes = mended.as_ref().map_or(text.as_bytes(), |mended| &mended.bytes);
    let breaks = BTreeSet::from([separator, b'\n']).iter().map(|&sign| memchr::memchr_iter(sign, bytes).count()).sum();
    if breaks > limits.cells {
        return Err(Limits::exceeded("cells in one table", limits.cells));
    }
    if mended.is_none() && source.text.get(offset..offset + text.len()) == Some(text) {
        return Ok(Grid::of_plain_text(style, source, offset..offset + text.len(), separator, breaks));
    }
    let mut grid = Grid::new(style, Origin::Text { source: source.clone(), separator });
    grid.warnings.extend(trailing_text(source, offset, separator, mended.as_ref().map_or(&[], |it| &it.trailing))?);
    let (mut reader, mut widest) = (records(bytes, separator), 0);
    let mut record = csv::StringRecord::new();
    let mut number = 0;
    loop {
        let before = reader.position().byte() as usize;
        let empty_lines = bytes[before..].iter().take_while(|&&byte| byte == b'\n').count();
        let start = offset + before + empty_lines;
        number += empty_lines as u32 + 1;
        if !reader.read_record(&mut record).map_err(|error| source.error(Span::new(start, start), error.to_string()))? {
            return Ok(grid);
        }
        let (lines, is_data) = (&bytes[start - offset..reader.position().byte() as usize], widest > 0);
        widest = widest.max(record.len());
        if is_data
            && grid.warnings.len() < MOST_WARNINGS
            && record.as_slice().contains('\n')
            && swallows_rows(lines, separator, widest)
        {
            let (first, last) = (source.line_of(start), source.line_of(start + lines.len() - 1));
            let warning =
                Diagnostic::warning(format!("lines {first} to {last} look like rows, but a quote makes them one"));
            let place = grid.origin.place(start, record.iter().position(|cell| cell.contains('\n')).unwrap_or(0));
            grid.warnings.push(
                warning.at(place).hint("if the quote is part of the text, double it and put quotes around the cell"),
            );
        }
        record.iter().for_each(|cell| grid.push_cell(cell));
        grid.end_row(start, number);
    }
}
