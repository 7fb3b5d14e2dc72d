//! A document as an `.xlsx` workbook. A text is always written as a text, so none becomes a formula.

use std::borrow::Cow;
use std::collections::HashSet;

use rust_xlsxwriter::{Color, Format, FormatAlign, FormatBorder, Workbook, Worksheet, XlsxError};
use unicode_width::UnicodeWidthStr;

use super::document::Document;
use super::figures::cell_text;
use super::{listing, views};
use crate::base::{Diagnostic, Result};
use crate::model::Number;
use crate::outcome::{Cell, View};
use crate::stored::PLAN_SHEET;

const MOST_ROWS: usize = 1_048_576;
const MOST_COLUMNS: usize = 16_384;
const LONGEST_TEXT: usize = 32_000;
const LONGEST_NAME: usize = 31;
const WIDEST_COLUMN: usize = 70;
/// How many rows a column is fitted to.
const FITTED_ROWS: usize = 2_000;
/// A spreadsheet keeps 15 digits, so a longer whole number stays exact only as a text.
const LARGEST_EXACT: i128 = 1_000_000_000_000_000;

pub(super) fn workbook(document: &Document) -> Result<Vec<u8>> {
    let mut sheets = vec![summary(document)];
    if let Some(first) = document.plans.first() {
        let (view, rows) = listing::stored(first.model(), document.plans, false);
        sheets.push(View { title: PLAN_SHEET.into(), rows: rows.take(MOST_ROWS).collect(), ..view });
    }
    sheets.extend(document.views.iter().cloned().chain(Some(limits(document)).filter(|it| !it.rows.is_empty())));
    if let Some(view) = sheets.iter().find(|view| view.rows.len() >= MOST_ROWS || view.columns.len() > MOST_COLUMNS) {
        let message = format!("`{}` does not fit a sheet of {MOST_ROWS} rows and {MOST_COLUMNS} columns", view.title);
        return Err(Diagnostic::error(message).hint("write CSV, JSON or a page instead"));
    }
    let (mut book, mut names) = (Workbook::new(), HashSet::from(["history".to_owned()]));
    let written = sheets
        .iter()
        .try_for_each(|view| fill(book.add_worksheet().set_name(sheet_name(&view.title, &mut names))?, view));
    written
        .and_then(|()| book.save_to_buffer())
        .map_err(|error| Diagnostic::error(format!("cannot make the workbook: {error}")))
}

fn summary(document: &Document) -> View {
    let mut view = View::new("Summary");
    view.add_amounts([document.title.as_str(), ""]);
    let line = |text: &String| vec![Cell::text(text), Cell::Empty];
    let figures = document.figures.iter().map(|(name, value)| vec![Cell::text(name), Cell::Number(*value)]);
    view.rows = [line(&document.verdict.1)].into_iter().chain(figures).chain(document.notes.iter().map(line)).collect();
    view
}

fn limits(document: &Document) -> View {
    let mut view = View::new("Limits");
    view.add_amounts(["limit", "used", "at least", "at most", "% used", "at its limit"]);
    for limit in document.limits.iter().flat_map(|limits| &limits.first) {
        let amounts =
            [Some(limit.used), limit.low, limit.high, limit.percent().and_then(Number::whole)].map(Cell::amount);
        let is_reached = if limit.is_reached() { Cell::text("yes") } else { Cell::Empty };
        view.rows.push([Cell::text(&limit.name)].into_iter().chain(amounts).chain([is_reached]).collect());
    }
    view
}

/// A sheet's name is short, unlike the others, and without certain signs.
fn sheet_name(title: &str, taken: &mut HashSet<String>) -> String {
    let safe = title.replace(|c: char| c.is_control() || "[]:*?/\\'".contains(c) || c > '\u{fffd}', " ");
    let name = |number: usize| {
        let suffix = if number == 1 && !safe.trim().is_empty() { String::new() } else { format!(" {number}") };
        let start: String = safe.trim().chars().take(LONGEST_NAME - suffix.len()).collect();
        format!("{start}{suffix}").trim().to_owned()
    };
    (1..).map(name).find(|name| taken.insert(name.to_lowercase())).unwrap_or_default()
}

fn shortened(text: &str) -> Cow<'_, str> {
    let text = if text.contains(['\u{fffe}', '\u{ffff}']) {
        text.replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}").into()
    } else {
        Cow::from(text)
    };
    match text.len() > LONGEST_TEXT {
        true => {
            format!("{}… (cut short: a cell holds no more)", &text[..text.floor_char_boundary(LONGEST_TEXT)]).into()
        }
        false => text,
    }
}

fn fill(sheet: &mut Worksheet, view: &View) -> std::result::Result<(), XlsxError> {
    let heading =
        Format::new().set_bold().set_background_color(Color::RGB(0xe8edf3)).set_border_bottom(FormatBorder::Thin);
    let total = Format::new().set_bold().set_border_top(FormatBorder::Thin);
    let tints = views::Tints::of(view);
    let grouped = Format::new().set_num_format("#,##0");
    for (column, name) in view.columns.iter().enumerate() {
        let align = if views::has_figures(view, column) { FormatAlign::Right } else { FormatAlign::Left };
        sheet.write_string_with_format(0, column as u16, shortened(name), &heading.clone().set_align(align))?;
        let widths =
            view.rows.iter().take(FITTED_ROWS).chain(view.rows.last()).map(|row| cell_text(&row[column], true).width());
        sheet.set_column_width(column as u16, (widths.fold(name.width(), usize::max).min(WIDEST_COLUMN) + 2) as f64)?;
    }
    for (row, cells) in (1..).zip(&view.rows) {
        let is_total = view.has_total && row as usize == view.rows.len();
        for (column, cell) in (0..).zip(cells) {
            let whole = if let Cell::Number(number) = cell { number.as_whole().map(i128::abs) } else { None };
            match cell {
                Cell::Empty => continue,
                Cell::Number(number) if whole < Some(LARGEST_EXACT) => sheet.write_number(row, column, number.to_f64()),
                _ => sheet.write_string(row, column, shortened(&cell_text(cell, false))),
            }?;
            match (is_total, view.are_amounts[usize::from(column)] && whole >= Some(10_000)) {
                (true, true) => sheet.set_cell_format(row, column, &total.clone().set_num_format("#,##0")),
                (true, false) => sheet.set_cell_format(row, column, &total),
                (false, true) => sheet.set_cell_format(row, column, &grouped),
                (false, false) => match tints.colour(cell, column.into()) {
                    Some(tint) => sheet.set_cell_format(row, column, &Format::new().set_background_color(tint)),
                    None => continue,
                },
            }?;
        }
    }
    sheet.set_freeze_panes(1, view.is_grid.into())?.set_repeat_rows(0, 0)?.set_landscape().set_print_fit_to_pages(1, 0);
    Ok(())
}
