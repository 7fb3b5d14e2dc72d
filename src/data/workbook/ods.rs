//! What the library leaves out of an `.ods` file: merged cells, formulas with no result, and the size before loading.

use calamine::Dimensions;
use quick_xml::events::Event;

use super::sheet::{Position, too_large};
use super::xml;
use crate::base::{Limits, Result};

#[derive(Default)]
pub(super) struct Outline {
    pub sheet: String,
    pub merges: Vec<Dimensions>,
    pub uncalculated: Vec<Position>,
}

/// The library loads every sheet as a rectangle, with 56 bytes for each cell.
const RECTANGLE_SHARE: usize = 4;

pub(super) fn outlines(content: &str, limits: &Limits) -> Result<Vec<Outline>> {
    let (mut outlines, mut cells) = (vec![Outline::default()], 0);
    let (mut at, mut repeats, mut extent) = ((0_u32, 0_u32), (1, 1), (0_usize, 0_usize));
    let mut lacks_result = false;
    for event in xml::events(content) {
        let last = outlines.len() - 1;
        match event {
            Event::Start(element) => {
                let get = |name: &str| xml::attribute(&element, name);
                let count = |name: &str| get(name).and_then(|count| count.parse().ok()).unwrap_or(1_u32).max(1);
                match element.name().as_ref() {
                    "table:table" => {
                        outlines.push(Outline { sheet: get("table:name").unwrap_or_default(), ..Outline::default() });
                        (cells, at, extent) = (cells + extent.0 * extent.1, (0, 0), (0, 0));
                    }
                    "table:table-row" => repeats.0 = count("table:number-rows-repeated"),
                    "table:table-cell" | "table:covered-table-cell" => {
                        repeats.1 = count("table:number-columns-repeated");
                        let spans = ["table:number-rows-spanned", "table:number-columns-spanned"].map(count);
                        let end = (at.0.saturating_add(spans[0] - 1), at.1.saturating_add(spans[1] - 1));
                        outlines[last].merges.extend((end != at).then_some(Dimensions { start: at, end }));
                        let (has_formula, has_value) =
                            (get("table:formula").is_some(), get("office:value-type").is_some());
                        lacks_result = has_formula && !has_value;
                        if has_formula || has_value || get("office:value").is_some() {
                            extent =
                                (at.0 as usize + repeats.0 as usize, extent.1.max(at.1 as usize + repeats.1 as usize));
                        }
                    }
                    // A formula that gives an empty text has no value either, but it has a paragraph.
                    "text:p" => lacks_result = false,
                    _ => {}
                }
            }
            Event::End(element) => match element.name().as_ref() {
                "table:table-row" => at = (at.0.saturating_add(repeats.0), 0),
                "table:table-cell" | "table:covered-table-cell" => {
                    outlines[last].uncalculated.extend(lacks_result.then_some(at));
                    at.1 = at.1.saturating_add(repeats.1);
                }
                _ => {}
            },
            _ => {}
        }
        if extent.0.saturating_mul(extent.1).saturating_add(cells) > limits.cells / RECTANGLE_SHARE {
            return Err(too_large(&Limits { cells: limits.cells / RECTANGLE_SHARE, ..*limits }));
        }
    }
    Ok(outlines)
}
