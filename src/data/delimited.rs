//! Splits delimited text into cells.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::Readings;
use super::grid::{Grid, Style};
use super::provenance::Origin;
use crate::base::{Limits, Result, Source, Span};

const SEPARATORS: [u8; 4] = [b'\t', b';', b',', b'|'];

pub(super) fn read_file(source: Source, readings: &Readings, limits: &Limits) -> Result<Grid> {
    let source = Arc::new(source);
    let (mut start, declared) = declared_separator(&source.text).map_or((0, None), |(end, sign)| (end, Some(sign)));
    if let (Some(line @ 1..), None) = (readings.header, &readings.range) {
        // The notes above a named header may hold anything, even a lone quote.
        start = source.line_start(line);
    }
    let text = &source.text[start..];
    let separator = declared.unwrap_or_else(|| likeliest_separator(text));
    split(&source, text, start, separator, Style::File { separator }, limits)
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
            let is_word = |cell: &[u8]| cell.iter().any(|byte| byte.is_ascii_alphabetic() || !byte.is_ascii());
            let could_be_header = || record.iter().filter(|cell| is_word(cell)).count() > 1;
            rows_by_width.entry(record.len()).or_insert_with(|| (0, could_be_header())).0 += 1;
        }
        rows_by_width.values().map(|&(rows, has_header)| (has_header && rows > 1, rows)).max().unwrap_or_default()
    };
    let present = SEPARATORS.into_iter().rev().filter(|separator| sample.contains(separator));
    present.max_by_key(|&separator| merit(separator)).unwrap_or(b',')
}

/// Moves spaces from before an opening quote to inside it, since the csv crate would read that quote as a letter.
/// Fails with the offset of a quote that is not closed where a cell ends, which the crate would pass in silence.
fn mend_quotes(text: &str, separator: u8) -> std::result::Result<Vec<u8>, usize> {
    let mut bytes = text.as_bytes().to_vec();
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
    }
    Ok(bytes)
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
    let bytes = mended.as_deref().unwrap_or(text.as_bytes());
    let breaks = BTreeSet::from([separator, b'\n']).iter().map(|&sign| memchr::memchr_iter(sign, bytes).count()).sum();
    if breaks > limits.cells {
        return Err(Limits::exceeded("cells in one table", limits.cells));
    }
    if mended.is_none() && source.text.get(offset..offset + text.len()) == Some(text) {
        return Ok(Grid::of_plain_text(style, source, offset..offset + text.len(), separator, breaks));
    }
    let mut grid = Grid::new(style, Origin::Text { source: source.clone(), separator });
    let mut reader = records(bytes, separator);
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
        record.iter().for_each(|cell| grid.push_cell(cell));
        grid.end_row(start, number);
    }
}
