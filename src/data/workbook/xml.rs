//! The parts of a workbook's archive that the library does not read for us.

use std::io::{Cursor, Read};

use quick_xml::events::{BytesStart, Event};

use super::sheet::unreadable;
use crate::base::{Limits, Result};

/// A small archive can unpack to any size, and the sizes that it declares may be false.
pub(super) fn check_unpacked_size(name: &str, bytes: &[u8], limits: &Limits) -> Result<()> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(|error| unreadable(name, error))?;
    let allowed = 2 * limits.file_bytes as u64;
    let mut unpacked = 0;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(|error| unreadable(name, error))?;
        let copied = std::io::copy(&mut part.take(allowed - unpacked + 1), &mut std::io::sink());
        unpacked += copied.map_err(|error| unreadable(name, error))?;
        if unpacked > allowed {
            return Err(Limits::exceeded(&format!("bytes in one unpacked workbook (`{name}`)"), allowed as usize));
        }
    }
    Ok(())
}

/// The text of each part whose path is wanted.
pub(super) fn parts(bytes: &[u8], is_wanted: impl Fn(&str) -> bool) -> Vec<String> {
    let Ok(mut archive) = zip::ZipArchive::new(Cursor::new(bytes)) else { return Vec::new() };
    let count = archive.len();
    let text = |index: usize| {
        let part = archive.by_index(index).ok().filter(|part| is_wanted(&String::from_utf8_lossy(part.name_raw())))?;
        std::io::read_to_string(part).ok()
    };
    (0..count).filter_map(text).collect()
}

pub(super) fn events(xml: &str) -> impl Iterator<Item = Event<'_>> {
    let mut reader = quick_xml::Reader::from_str(xml);
    reader.config_mut().expand_empty_elements = true;
    std::iter::from_fn(move || reader.read_event().ok().filter(|event| *event != Event::Eof))
}

pub(super) fn element<'a>(xml: &'a str, name: &str) -> Option<BytesStart<'a>> {
    events(xml).find_map(|event| match event {
        Event::Start(element) if element.local_name().as_ref() == name => Some(element),
        _ => None,
    })
}

pub(super) fn attribute(element: &BytesStart, name: &str) -> Option<String> {
    Some(quick_xml::escape::unescape(&element.try_get_attribute(name).ok()??.value).ok()?.into_owned())
}
