//! A workbook in any of the three formats.

use std::io::Cursor;

use calamine::{Data, Ods, Range, Reader, Sheets, Xls, Xlsx};

use super::names::NamedRange;
use super::sheet::{Sheet, cell_text, time_text, uncalculated, unreadable};
use super::{ods, xlsx, xml};
use crate::base::{Limits, Result};
use crate::data::moments::{Moment, MomentReadings, read_moment};

const ZIP_START: &[u8] = b"PK\x03\x04";
const COMPOUND_FILE_START: &[u8] = b"\xd0\xcf\x11\xe0";

pub(crate) fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(ZIP_START) || bytes.starts_with(COMPOUND_FILE_START)
}

pub(super) struct Book<'a> {
    pub name: &'a str,
    pub sheets: Sheets<Cursor<&'a [u8]>>,
    bytes: &'a [u8],
    outlines: Vec<ods::Outline>,
    limits: &'a Limits,
}

impl<'a> Book<'a> {
    pub fn open(name: &'a str, bytes: &'a [u8], limits: &'a Limits) -> Result<Book<'a>> {
        let (file, mut outlines) = (Cursor::new(bytes), Vec::new());
        let sheets = if bytes.starts_with(COMPOUND_FILE_START) {
            let opened = std::panic::catch_unwind(|| Xls::new(file)).map_err(|_| unreadable(name, "it is damaged"))?;
            Sheets::Xls(opened.map_err(|error| unreadable(name, error))?)
        } else {
            xml::check_unpacked_size(name, bytes, limits)?;
            match xml::parts(bytes, |path| path == "content.xml").pop() {
                Some(content) => {
                    outlines = ods::outlines(&content, limits)?;
                    Sheets::Ods(Ods::new(file).map_err(|error| unreadable(name, error))?)
                }
                None => Sheets::Xlsx(Xlsx::new(file).map_err(|error| unreadable(name, error))?),
            }
        };
        Ok(Book { name, sheets, bytes, outlines, limits })
    }

    pub fn tables(&mut self) -> Vec<NamedRange> {
        if let Sheets::Xlsx(book) = &mut self.sheets { xlsx::tables(book, self.bytes) } else { Vec::new() }
    }

    /// At most this many cells of a sheet.
    pub fn sheet(&mut self, name: &str, most: usize) -> Result<Sheet> {
        let mut sheet = Sheet::default();
        match &mut self.sheets {
            Sheets::Xlsx(book) => return xlsx::read(book, self.bytes, [self.name, name], most, self.limits),
            Sheets::Xls(book) => sheet.merges = book.merge_cells_by_sheet_name(name).unwrap_or_default(),
            _ => {}
        }
        let range: Range<Data> = self.sheets.worksheet_range(name).map_err(|error| unreadable(self.name, error))?;
        let (top, left) = range.start().unwrap_or_default();
        for (row, column, value) in range.used_cells().take(most) {
            sheet.add((top + row as u32, left + column as u32), usual_text(value), self.limits)?;
        }
        for outline in self.outlines.iter().filter(|outline| outline.sheet == name) {
            sheet.merges.extend(&outline.merges);
            outline.uncalculated.iter().try_for_each(|&at| sheet.add(at, Some(uncalculated()), self.limits))?;
        }
        Ok(sheet)
    }
}

/// ISO's dates and durations are spelled as those of the other formats are.
fn usual_text(value: &Data) -> Option<String> {
    match value {
        Data::DateTimeIso(text) => Some(text.trim_end_matches("T00:00:00").replace('T', " ")),
        Data::DurationIso(text) => {
            let (sign, length) = text.strip_prefix('-').map_or((1, &text[..]), |length| (-1, length));
            let whole_seconds = length.split_once('.').map_or(length.into(), |(whole, _)| format!("{whole}S"));
            match read_moment(&whole_seconds) {
                Some(MomentReadings::One(Moment::Time(length))) => Some(time_text(sign * length / 1_000)),
                _ => cell_text(value),
            }
        }
        _ => cell_text(value),
    }
}
