//! Options with their attributes, and tables of data, as columns.

use super::figures::figure;
use super::page::{Page, Style};
use super::table::{Align, Table};
use crate::model::{Content, Model, Number};

/// Where more attributes than this would be mostly empty columns, they share one.
const MOST_SPARSE_COLUMNS: usize = 8;
const ROWS_ON_TERMINAL: usize = 30;

/// The attributes that any of these options has, apart from queues, in declared order.
pub(super) fn attributes_of(model: &Model, options: impl Iterator<Item = u32>, skips_keys: bool) -> Vec<u32> {
    let (mut is_shown, mut is_totalled) = (vec![false; model.attributes.len()], vec![false; model.attributes.len()]);
    model.totalled.iter().for_each(|&attribute| is_totalled[attribute as usize] = true);
    for option in options {
        for (attribute, value) in model.values.of(option) {
            let repeats_key =
                skips_keys && !is_totalled[attribute as usize] && model.options.keys(option).contains(&value);
            is_shown[attribute as usize] |= !repeats_key;
        }
    }
    model.queues.attributes.iter().for_each(|&queue| is_shown[queue as usize] = false);
    model.attributes.ids().filter(|&attribute| is_shown[attribute as usize]).collect()
}

/// Columns that a caller adds on the right, and each option's cells for them.
pub(super) struct Extra<'a> {
    pub columns: Vec<(String, Align)>,
    pub cells: &'a dyn Fn(u32) -> Vec<String>,
}

pub(super) fn options(
    page: &mut Page,
    model: &Model,
    all: &[(u32, i64)],
    extra: &Extra,
    totals: Option<&[Option<Number>]>,
) {
    let shown = &all[..all.len().min(page.style.room(ROWS_ON_TERMINAL))];
    let mut attributes = attributes_of(model, shown.iter().map(|&(option, _)| option), true);
    let is_keyed = |attribute: &u32| !model.attributes.keys(*attribute).is_empty();
    let folds_keyed = attributes.iter().filter(|attribute| is_keyed(attribute)).count() > MOST_SPARSE_COLUMNS;
    attributes.retain(|attribute| !(folds_keyed && is_keyed(attribute)));
    let is_totalled: Vec<bool> = attributes.iter().map(|attribute| model.totalled.contains(attribute)).collect();
    let has_counts = shown.iter().any(|&(option, count)| count > 0 && model.quantity(option, count) != Number::ONE);
    let align = |&attribute: &u32| {
        let first = shown.iter().find_map(|&(option, _)| {
            model.value(option, attribute).filter(|&value| value != crate::model::Atom::BLANK)
        });
        if first.is_some_and(|value| value.is_number()) { Align::Right } else { Align::Left }
    };
    let mut columns = vec![("option".to_owned(), Align::Left)];
    columns.extend(has_counts.then(|| ("count".to_owned(), Align::Right)));
    columns.extend(attributes.iter().map(|attribute| (model.attribute_name(*attribute), align(attribute))));
    columns.extend(folds_keyed.then(|| ("also".to_owned(), Align::Left)));
    columns.extend(extra.columns.iter().cloned());
    let mut table = Table::with_header(&columns);
    for &(option, count) in shown {
        table.cell(&model.option_name(option));
        table.cells(has_counts.then(|| figure(model.quantity(option, count))));
        for (&attribute, &is_amount) in attributes.iter().zip(&is_totalled) {
            table.cell(&model.value(option, attribute).map_or(
                String::new(),
                |value| match model.pool.content(value) {
                    Content::Number(number) if is_amount => figure(number),
                    _ => model.pool.plain(value),
                },
            ));
        }
        if folds_keyed {
            let keyed = model.values.of(option).filter(|(attribute, _)| is_keyed(attribute));
            let pairs = keyed
                .map(|(attribute, value)| format!("{}: {}", model.attribute_name(attribute), model.pool.plain(value)));
            table.cell(&pairs.collect::<Vec<_>>().join(", "));
        }
        table.cells((extra.cells)(option));
    }
    if let Some(totals) = totals.filter(|_| is_totalled.contains(&true) && (all.len() > 1 || has_counts)) {
        table.cell(if shown.len() < all.len() { "total of all" } else { "total" });
        table.cells(has_counts.then_some(""));
        let total = |(&attribute, &is_amount): (&u32, &bool)| totals[attribute as usize].filter(|_| is_amount);
        table.cells(attributes.iter().zip(&is_totalled).map(|pair| total(pair).map(figure).unwrap_or_default()));
        table.cells(std::iter::repeat_n("", extra.columns.len() + usize::from(folds_keyed)));
    }
    page.table(&table);
    page.left_out(all.len(), shown.len(), "option");
}

/// Options as they are declared, with no plan.
pub(crate) fn declared(style: Style, model: &Model, members: &[u32]) -> String {
    let mut page = Page::new(style);
    let limited = members.iter().any(|&option| model.spell_most(option) != "1");
    let queued =
        |option: u32| model.values.of(option).find(|(attribute, _)| model.queues.attributes.contains(attribute));
    let cells = |option: u32| {
        let queue = queued(option)
            .map(|(queue, duration)| format!("{}: {}", model.attribute_name(queue), model.pool.plain(duration)));
        vec![if limited { model.spell_most(option) } else { String::new() }, queue.unwrap_or_default()]
    };
    let heading = |name: &str, is_needed: bool| if is_needed { name.to_owned() } else { String::new() };
    let has_queue = members.iter().any(|&option| queued(option).is_some());
    let columns = vec![(heading("up to", limited), Align::Right), (heading("queue", has_queue), Align::Left)];
    let members: Vec<(u32, i64)> = members.iter().map(|&option| (option, 0)).collect();
    options(&mut page, model, &members, &Extra { columns, cells: &cells }, None);
    page.finish()
}

pub(crate) fn data(style: Style, model: &Model, table: u32) -> String {
    let (mut page, data) = (Page::new(style), &model.tables[table as usize]);
    let align = |cells: &[crate::model::Atom]| {
        if cells.iter().any(|cell| cell.is_number()) { Align::Right } else { Align::Left }
    };
    let mut table = Table::with_header(
        &data.columns.iter().map(|column| (column.name.clone(), align(&column.cells))).collect::<Vec<_>>(),
    );
    let shown = data.rows.min(style.room(ROWS_ON_TERMINAL));
    (0..shown).for_each(|row| table.cells(data.columns.iter().map(|column| model.pool.plain(column.cells[row]))));
    page.table(&table);
    page.left_out(data.rows, shown, "row");
    page.finish()
}
