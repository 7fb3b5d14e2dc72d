//! A workbook's own names for its tables and ranges.

use std::io::{Cursor, Read};

use calamine::Reader;
use quick_xml::events::Event;

use super::area::Area;
use super::workbook::{Workbook, unreadable};
use crate::base::{Diagnostic, Result, did_you_mean};

pub(super) struct NamedRange {
    pub name: String,
    pub sheet: String,
    pub area: Area,
}

/// `B4:H20`, or the same after a sheet's name and a `!`.
fn reference(text: &str) -> Option<(Option<String>, Area)> {
    let (sheet, cells) = text.rsplit_once('!').map_or((None, text), |(sheet, cells)| (Some(sheet), cells));
    let unquoted = |sheet: &str| {
        sheet.strip_prefix('\'').and_then(|rest| rest.strip_suffix('\'')).unwrap_or(sheet).replace("''", "'")
    };
    Some((sheet.map(unquoted), Area::parse(cells)?))
}

/// What `with range` means: an area, and its sheet if it has its own.
pub(super) fn resolve(
    range: &str,
    file: &str,
    bytes: &[u8],
    workbook: &mut Workbook,
    sheet: Option<&str>,
) -> Result<(Option<String>, Area)> {
    if let Some(cells) = reference(range) {
        return Ok(cells);
    }
    let mut all = tables(file, bytes, workbook)?;
    all.extend(workbook.defined_names().iter().filter(|(name, _)| !name.starts_with("_xlnm")).filter_map(
        |(name, formula)| {
            // A name for several blocks, or for a formula, is no range.
            let (sheet, area) =
                reference(formula).filter(|_| formula.matches(':').count() == 1 && !formula.ends_with(')'))?;
            Some(NamedRange { name: name.clone(), sheet: sheet?, area })
        },
    ));
    let is_meant = |named: &&NamedRange| {
        named.name.to_lowercase() == range.trim().to_lowercase()
            && sheet.is_none_or(|sheet| sheet.trim().to_lowercase() == named.sheet.trim().to_lowercase())
    };
    match all.iter().filter(is_meant).collect::<Vec<_>>()[..] {
        [only] => Ok((Some(only.sheet.clone()), only.area.clone())),
        [first, ..] => Err(Diagnostic::error(format!("several sheets of `{file}` have a range \"{range}\""))
            .hint(format!("add `with sheet \"{}\"`", first.sheet))),
        [] => {
            let names: Vec<&str> = all.iter().map(|named| named.name.as_str()).collect();
            let listed = (!names.is_empty()).then(|| format!("its names are {}", names.join(", ")));
            let on_sheet = sheet.map(|sheet| format!(" on the sheet \"{sheet}\"")).unwrap_or_default();
            Err(Diagnostic::error(format!("`{file}` has no table or range \"{range}\"{on_sheet}")).hint(
                did_you_mean(range, &names).or(listed).unwrap_or_else(|| "give the cells, as in \"B4:H20\"".into()),
            ))
        }
    }
}

/// Each declared table, without its totals row. The library tells where one lies only by loading its whole sheet as a
/// rectangle, which one stray cell can make huge.
pub(super) fn tables(file: &str, bytes: &[u8], workbook: &mut Workbook) -> Result<Vec<NamedRange>> {
    workbook.load_tables().map_err(|error| unreadable(file, error))?;
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(|error| unreadable(file, error))?;
    let (sheets, mut tables) = (workbook.sheet_names(), Vec::new());
    for index in 0..archive.len() {
        let (mut part, mut xml) = (archive.by_index(index).map_err(|error| unreadable(file, error))?, String::new());
        if part.name_raw().windows(8).any(|window| window == b"/tables/") && part.read_to_string(&mut xml).is_ok() {
            tables.extend(declared_table(&xml).and_then(|(name, area)| {
                let sheet = sheets.iter().find(|sheet| workbook.table_names_in_sheet(sheet).contains(&&name))?;
                Some(NamedRange { name, sheet: sheet.clone(), area })
            }));
        }
    }
    Ok(tables)
}

fn declared_table(xml: &str) -> Option<(String, Area)> {
    let mut reader = quick_xml::Reader::from_str(xml);
    let table =
        std::iter::from_fn(|| reader.read_event().ok().filter(|event| *event != Event::Eof)).find_map(|event| {
            if let Event::Start(element) | Event::Empty(element) = event { Some(element) } else { None }
        })?;
    let attribute = |name: &str| Some(table.try_get_attribute(name).ok()??.value.into_owned());
    let whole = Area::parse(&attribute("ref")?)?;
    let totals = attribute("totalsRowCount").and_then(|count| count.parse().ok()).unwrap_or(0);
    Some((
        attribute("displayName")?,
        Area { rows: *whole.rows.start()..=whole.rows.end().saturating_sub(totals), ..whole },
    ))
}
