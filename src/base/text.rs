//! Turning bytes into text, and text into something safe to show.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Decodes UTF-8, UTF-16 or Windows-1252, drops a byte-order mark, and makes every line end in `\n`.
pub(crate) fn decode(bytes: Vec<u8>) -> Result<String, &'static str> {
    let marked = Encoding::for_bom(&bytes).or_else(|| unmarked_utf16(&bytes).map(|encoding| (encoding, 0)));
    let text = match marked {
        Some((encoding, mark)) => encoding
            .decode_without_bom_handling_and_without_replacement(&bytes[mark..])
            .ok_or("its bytes do not follow the encoding that it starts with")?
            .into_owned(),
        None => String::from_utf8(bytes).or_else(|error| legacy(error.as_bytes()))?,
    };
    tidied(text)
}

/// The same for an encoding that the user has named. A byte-order mark knows better.
pub(crate) fn decode_as(bytes: &[u8], encoding: &'static Encoding) -> Result<String, &'static str> {
    match encoding.decode(bytes) {
        (text, _, false) => tidied(text.into_owned()),
        (_, _, true) => Err("its bytes do not follow that encoding"),
    }
}

fn tidied(mut text: String) -> Result<String, &'static str> {
    let has_oddities = memchr::memchr2(0, b'\r', text.as_bytes()).is_some();
    if has_oddities && text.contains('\0') {
        return Err("it is not a text file");
    }
    if has_oddities {
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n");
    }
    // A second mark comes from saving a file twice, and Ctrl-Z ends files from old Windows tools.
    if text.starts_with('\u{feff}') || text.ends_with('\u{1a}') {
        text = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}').to_owned();
    }
    Ok(text)
}

fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let accents = |text: &str| text.chars().filter(|c| !c.is_ascii()).count();
    let (valid, stray) = bytes
        .utf8_chunks()
        .fold((0, 0), |(valid, stray), chunk| (valid + accents(chunk.valid()), stray + chunk.invalid().len()));
    valid >= stray
}

/// Whether this is text, but not Unicode.
pub(crate) fn is_in_code_page(bytes: &[u8]) -> bool {
    str::from_utf8(bytes).is_err()
        && Encoding::for_bom(bytes).is_none()
        && !bytes.contains(&0)
        && !is_mostly_utf8(bytes)
}

/// Windows-1252, or UTF-8 into which a few such bytes have been pasted.
fn legacy(bytes: &[u8]) -> Result<String, &'static str> {
    let western = |bytes| WINDOWS_1252.decode_without_bom_handling(bytes).0;
    if is_mostly_utf8(bytes) {
        return Ok(bytes.utf8_chunks().flat_map(|chunk| [chunk.valid().into(), western(chunk.invalid())]).collect());
    }
    // No western word has this many different accents in a row.
    let is_foreign = |run: &[u8]| run.len() > 4 && run.iter().collect::<std::collections::BTreeSet<_>>().len() > 3;
    if bytes.split(|&byte| byte.is_ascii() || byte == 0xa0).any(is_foreign) && !bytes.contains(&0) {
        return Err("it seems to be in a Cyrillic, Asian or other code page, which cannot be told from the file");
    }
    Ok(western(bytes).into_owned())
}

/// In UTF-16, each line end, separator and Latin letter has a zero byte, which no other text has.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let (units, rest) = bytes[..bytes.len().min(4_096)].as_chunks::<2>();
    let is_plain = |byte: u8| byte.is_ascii_graphic() || byte.is_ascii_whitespace();
    let count = |zero: usize| units.iter().filter(|unit| unit[zero] == 0 && is_plain(unit[1 - zero])).count();
    match (count(0), count(1)) {
        _ if !rest.is_empty() => None,
        (big, little) if little > 2 * big && 20 * little > units.len() => Some(UTF_16LE),
        (big, little) if big > 2 * little && 20 * big > units.len() => Some(UTF_16BE),
        _ => None,
    }
}

/// The byte offset at which each line starts.
pub(crate) fn line_starts(text: &str) -> Vec<usize> {
    std::iter::once(0).chain(text.match_indices('\n').map(|(at, _)| at + 1)).collect()
}

pub(crate) fn steers_terminal(c: char) -> bool {
    c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{2028}' | '\u{2029}')
}

/// Replaces whatever could move the cursor or reorder a line with a visible escape.
pub fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(steers_terminal) {
        return Cow::Borrowed(text);
    }
    let shown = |c: char| if steers_terminal(c) { c.escape_default().to_string() } else { c.to_string() };
    Cow::Owned(text.chars().map(shown).collect())
}

/// `1 rule`, `2 rules`.
pub(crate) fn plural(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The value of the digits that these bytes start with, and how many they are, all read at once.
#[inline(always)]
pub(crate) fn leading_digits(word: &[u8; 8]) -> (i64, usize) {
    const EACH: u64 = u64::MAX / 255;
    let digits = u64::from_le_bytes(*word) ^ (EACH * u64::from(b'0'));
    let length = ((digits.wrapping_add(EACH * 0x76) | digits) & (EACH * 0x80)).trailing_zeros() / 8;
    let pairs = (digits.unbounded_shl(64 - 8 * length).wrapping_mul(2561) >> 8) & 0x00ff_00ff_00ff_00ff;
    let quads = (pairs.wrapping_mul(6_553_601) >> 16) & 0x0000_ffff_0000_ffff;
    ((quads.wrapping_mul(42_949_672_960_001) >> 32) as i64, length as usize)
}
