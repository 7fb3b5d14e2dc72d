//! Finds the encoding of a data file that does not say. Unicode shows itself; a code page is a guess from the letters.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, MACINTOSH, WINDOWS_1252};

use crate::base::{self, Diagnostic, Result, Source, Span, decode_as};

/// With this many bytes beyond ASCII, the detector's guess is trusted.
const AMPLE_EVIDENCE: usize = 60;
const MAC_EURO: u8 = 0xdb;
const MOST_SAMPLED_LINES: usize = 5_000;

/// The text, the name of its encoding unless that is Unicode, and a warning if the guess could be wrong.
pub(super) fn decode(
    name: String,
    bytes: Vec<u8>,
    named: Option<&'static Encoding>,
) -> Result<(Source, Option<&'static str>, Option<Diagnostic>)> {
    let hint = "name its encoding after the file's name, as in `with encoding \"windows-1251\"`";
    let (encoding, is_clear) = match named {
        Some(named) => (named, true),
        None if base::is_in_code_page(&bytes) => guess(&bytes),
        None => {
            return Ok((Source::decode(name, bytes).map_err(|error| error.hint(format!("or {hint}")))?, None, None));
        }
    };
    let text = decode_as(&bytes, encoding).map_err(|reason| {
        Diagnostic::error(format!("cannot read `{name}` as {}: {reason}", encoding.name()))
            .hint(format!("save the file as UTF-8, or {hint}"))
    })?;
    let source = Source::new(name, text);
    let first = source.text.char_indices().find(|(_, c)| !c.is_ascii()).filter(|_| !is_clear);
    let warning = first.map(|(at, c)| {
        let label = encoding.name().to_lowercase();
        Diagnostic::warning(format!("this file does not say its encoding, and {label} is a guess"))
            .at(source.place(Span::new(at, at + c.len_utf8())))
            .hint(format!(
                "if the letters are right, add `with encoding \"{label}\"` after the file's name; if not, name another"
            ))
    });
    Ok((source, Some(encoding.name()), warning))
}

/// The likeliest code page, and whether that is clear.
fn guess(bytes: &[u8]) -> (&'static Encoding, bool) {
    let lines = bytes.split_inclusive(|&byte| byte == b'\n' || byte == b'\r').filter(|line| !line.is_ascii());
    let sample: Vec<u8> = lines.take(MOST_SAMPLED_LINES).flatten().copied().collect();
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&sample, true);
    let detected = detector.guess(None, Utf8Detection::Deny);
    let [western, mac, other] = [WINDOWS_1252, MACINTOSH, detected].map(|it| it.decode_without_bom_handling(&sample).0);
    let [odd_western, odd_mac, odd_other] = [&western, &mac, &other].map(|text| oddities(text));
    let is_ample = sample.iter().filter(|byte| !byte.is_ascii()).count() >= AMPLE_EVIDENCE;
    // The detector does not know the Mac's code page, whose small letters lie where the others have signs.
    let mac_letters = sample.iter().filter(|byte| matches!(**byte, 0x87..0xa0 | MAC_EURO)).count();
    let is_mostly_mac = odd_mac == 0 && 2 * mac_letters > sample.iter().filter(|byte| !byte.is_ascii()).count();
    let has_mac_line_ends = bytes.contains(&b'\r') && !bytes.contains(&b'\n');
    let is_latin = !other.contains(|c: char| c.is_alphabetic() && c > '\u{24f}');
    if is_mostly_mac && (has_mac_line_ends || (odd_western > 0 && (is_latin || !is_ample))) {
        (MACINTOSH, is_ample && odd_western > 0)
    } else if other == western {
        (WINDOWS_1252, odd_western == 0)
    } else if odd_western > odd_other || is_ample {
        (detected, is_ample && odd_western > 0 && odd_other == 0)
    } else {
        (WINDOWS_1252, !western.contains(|c: char| c.is_alphabetic() && !c.is_ascii()))
    }
}

/// How often a text has what words do not: a sign or a capital among small letters, or many accents in a row.
fn oddities(text: &str) -> usize {
    let chars: Vec<char> = "  ".chars().chain(text.chars()).chain([' ']).collect();
    let is_accented = |c: char| ('\u{a1}'..='\u{24f}').contains(&c);
    let is_odd = |&[earlier, before, own, after]: &[char; 4]| match own {
        '\0'..='\u{7f}' => false,
        _ if own.is_control() || [earlier, before, own, after].into_iter().all(is_accented) => true,
        // Alone, these are another code page's euro sign.
        'Û' | 'ˆ' if !before.is_alphabetic() && !after.is_alphabetic() => true,
        'à' if (before.is_numeric() || earlier.is_numeric()) && !after.is_alphanumeric() && after != ' ' => true,
        _ if own.is_uppercase() => before.is_lowercase() || (before.is_alphabetic() && after.is_lowercase()),
        '’' | '‘' | '´' | '–' | '—' | '·' | '…' | '\u{a0}' | '\u{ad}' | '\u{3000}'.. => false,
        'º' | 'ª' | 'ƒ' | 'ˆ' => before.is_alphabetic() && after.is_alphabetic(),
        '°' | '«' | '“' | '„' | '¿' | '¡' if !before.is_alphabetic() && !is_accented(after) => false,
        _ => !own.is_alphabetic() && after.is_alphabetic(),
    };
    chars.array_windows().filter(|window| is_odd(window)).count()
}
