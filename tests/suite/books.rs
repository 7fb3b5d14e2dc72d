//! Writes the same cells as a workbook in each format.

use std::io::{Cursor, Write};

use rust_xlsxwriter::{Format, Workbook};

/// A first row and column, and a last row and column.
pub type Merge = [u16; 4];
pub type Writer = fn(&[Vec<String>], &[Merge]) -> Vec<u8>;

pub const FORMATS: [(&str, Writer); 3] = [("xlsx", xlsx), ("xls", xls), ("ods", ods)];

pub fn rows(text: &str) -> Vec<Vec<String>> {
    text.lines().map(|line| line.split(',').map(String::from).collect()).collect()
}

fn cells(rows: &[Vec<String>]) -> impl Iterator<Item = (u16, u16, &String)> {
    let all = (0..).zip(rows).flat_map(|(row, cells)| (0..).zip(cells).map(move |(column, cell)| (row, column, cell)));
    all.filter(|(.., cell)| !cell.is_empty())
}

/// The first sheet of a new workbook, with these cells. One that starts with `=` is a formula.
pub fn filled(rows: &[Vec<String>], merges: &[Merge]) -> Workbook {
    let mut book = Workbook::new();
    let sheet = book.add_worksheet();
    for &[top, left, bottom, right] in merges {
        sheet.merge_range(top.into(), left, bottom.into(), right, "", &Format::new()).unwrap();
    }
    for (row, column, cell) in cells(rows) {
        match cell.parse::<f64>() {
            Ok(number) => sheet.write(row.into(), column, number),
            Err(_) if cell.starts_with('=') => sheet.write_formula(row.into(), column, cell.as_str()),
            Err(_) => sheet.write(row.into(), column, cell),
        }
        .unwrap();
    }
    book
}

pub fn xlsx(rows: &[Vec<String>], merges: &[Merge]) -> Vec<u8> {
    filled(rows, merges).save_to_buffer().unwrap()
}

/// The few BIFF8 records that a reader needs.
fn xls(rows: &[Vec<String>], merges: &[Merge]) -> Vec<u8> {
    let words = |words: &[u16]| words.iter().flat_map(|word| word.to_le_bytes()).collect::<Vec<u8>>();
    let record = |kind: u16, body: &[u8]| [&words(&[kind, body.len() as u16]), body].concat();
    let (start, end) = (|kind: u16| record(0x809, &words(&[0x600, kind, 0, 0, 0, 0, 0, 0])), record(0xa, &[]));
    let globals = |sheet: u16| {
        [start(5), record(0x85, &[&words(&[sheet, 0, 0]), &b"\x06\0Sheet1"[..]].concat()), end.clone()].concat()
    };
    let mut stream = [globals(globals(0).len() as u16), start(0x10)].concat();
    for (row, column, cell) in cells(rows) {
        let (place, text) = (words(&[row, column, 0]), cell.encode_utf16().collect::<Vec<_>>());
        stream.extend(match cell.parse::<f64>() {
            Ok(number) => record(0x203, &[&place[..], &number.to_le_bytes()].concat()),
            Err(_) => record(0x204, &[place, words(&[text.len() as u16]), vec![1], words(&text)].concat()),
        });
    }
    for &[top, left, bottom, right] in merges {
        stream.extend(record(0xe5, &words(&[1, top, bottom, left, right])));
    }
    stream.extend(end);
    stream.resize(stream.len().max(4_096), 0);
    let mut file = cfb::CompoundFile::create_with_version(cfb::Version::V3, Cursor::new(Vec::new())).unwrap();
    file.create_stream("Workbook").unwrap().write_all(&stream).unwrap();
    file.into_inner().into_inner()
}

pub fn ods(rows: &[Vec<String>], merges: &[Merge]) -> Vec<u8> {
    let mut body = String::new();
    for (row, cells) in (0..).zip(rows) {
        body += "<table:table-row>";
        for (column, cell) in (0..).zip(cells) {
            let span = |[top, left, bottom, right]: &Merge| {
                format!(
                    r#"table:number-rows-spanned="{}" table:number-columns-spanned="{}""#,
                    bottom - top + 1,
                    right - left + 1
                )
            };
            let span = merges.iter().find(|merge| merge[..2] == [row, column]).map(span).unwrap_or_default();
            let value = match cell.parse::<f64>() {
                Ok(number) => format!(r#"office:value-type="float" office:value="{number}""#),
                Err(_) if cell.is_empty() => String::new(),
                Err(_) if cell.starts_with('=') => format!(r#"table:formula="of:{cell}""#),
                Err(_) if cell.starts_with("PT") => format!(r#"office:value-type="time" office:time-value="{cell}""#),
                Err(_) => {
                    format!(r#"office:value-type="string" office:string-value="{}""#, quick_xml::escape::escape(cell))
                }
            };
            body += &format!("<table:table-cell {span} {value}/>");
        }
        body += "</table:table-row>";
    }
    let content = format!(
        r#"<office:document-content><table:table table:name="Sheet1">{body}</table:table></office:document-content>"#
    );
    let kind = "application/vnd.oasis.opendocument.spreadsheet";
    zipped([("mimetype", kind), ("META-INF/manifest.xml", "<manifest:manifest/>"), ("content.xml", &content)])
}

fn zipped<'a>(parts: impl IntoIterator<Item = (&'a str, &'a str)>) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (path, text) in parts {
        archive.start_file(path, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(text.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// The path and the text of each part of an archive.
pub fn parts(bytes: &[u8]) -> Vec<(String, String)> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).unwrap();
    let count = archive.len();
    let part = |index: usize| {
        let part = archive.by_index(index).unwrap();
        (String::from_utf8(part.name_raw().into()).unwrap(), std::io::read_to_string(part).unwrap())
    };
    (0..count).map(part).collect()
}

/// The same archive, with a piece of its XML replaced.
pub fn edited(bytes: &[u8], old: &str, new: &str) -> Vec<u8> {
    let parts = parts(bytes);
    assert!(parts.iter().any(|(_, text)| text.contains(old)), "no `{old}` in {parts:?}");
    let parts: Vec<_> = parts.iter().map(|(path, text)| (path, text.replace(old, new))).collect();
    zipped(parts.iter().map(|(path, text)| (path.as_str(), text.as_str())))
}
