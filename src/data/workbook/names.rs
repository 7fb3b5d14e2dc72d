//! A workbook's own names for its tables and ranges.

use crate::base::{Diagnostic, Result, did_you_mean};
use crate::data::area::Area;

pub(super) struct NamedRange {
    pub name: String,
    pub sheet: String,
    pub area: Area,
    /// For a table with a header, its last row with any totals, which the area leaves out.
    pub last_row: Option<u32>,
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
    mut all: Vec<NamedRange>,
    defined_names: &[(String, String)],
    sheet: Option<&str>,
) -> Result<(Option<String>, Area)> {
    if let Some(cells) = reference(range) {
        return Ok(cells);
    }
    all.extend(defined_names.iter().filter(|(name, _)| !name.starts_with("_xlnm")).filter_map(|(name, formula)| {
        // A name for several blocks, or for a formula, is no range.
        let open_document = || reference(&formula.trim_start_matches('$').replace(":.", ":").replacen(".$", "!", 1));
        let (sheet, area) = reference(formula)
            .or_else(open_document)
            .filter(|_| formula.matches(':').count() == 1 && !formula.ends_with(')'))?;
        Some(NamedRange { name: name.clone(), sheet: sheet?, area, last_row: None })
    }));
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
