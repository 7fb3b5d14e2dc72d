//! Tables as text, within the size of a terminal.

use unicode_width::UnicodeWidthStr;

use super::figures::{cell_text, write_figure};
use super::listing::{self, Entry, Listing};
use super::page::{Page, Style, Tone};
use super::table::{Align, Table};
use crate::model::Model;
use crate::outcome::{Cell, View};

pub(super) const ROWS_ON_TERMINAL: usize = 30;
const VIEW_ROWS_ON_TERMINAL: usize = 60;
/// A grid that is too wide goes on below, in up to this many parts.
const MOST_PANELS: usize = 8;

/// Whether a column reads better from the right.
pub(super) fn has_figures(view: &View, column: usize) -> bool {
    let body = &view.rows[..view.rows.len() - usize::from(view.has_total)];
    let mut cells = body.iter().chain(&view.rows).map(|row| &row[column]);
    matches!(cells.find(|cell| **cell != Cell::Empty), Some(Cell::Number(_)))
}

/// A table that is being filled with some columns of a view, row by row.
struct Panel<'a> {
    table: Table,
    view: &'a View,
    columns: &'a [usize],
    is_aligned: Vec<bool>,
}

impl<'a> Panel<'a> {
    fn new(view: &'a View, columns: &'a [usize]) -> Panel<'a> {
        let heading = |&column: &usize| (view.columns[column].clone(), Align::Left);
        let table = Table::with_header(&columns.iter().map(heading).collect::<Vec<_>>());
        Panel { table, view, columns, is_aligned: vec![false; columns.len()] }
    }

    #[inline]
    fn put(&mut self, cell: &Cell) {
        let at = self.table.next_column();
        // A column's first filled cell says whether it holds figures.
        let is_first = !matches!(cell, Cell::Empty) && !std::mem::replace(&mut self.is_aligned[at], true);
        if is_first && matches!(cell, Cell::Number(_)) {
            self.table.align(at, Align::Right);
        }
        self.table.write_cell(|text| match cell {
            Cell::Empty => text.extend(self.view.is_grid.then_some('·')),
            Cell::Number(number) if self.view.are_amounts[self.columns[at]] => write_figure(*number, text),
            Cell::Number(number) => number.write(text),
            Cell::Text(own) => text.push_str(own),
        });
    }
}

fn panel<'a>(page: &mut Page, view: &View, rows: impl Iterator<Item = &'a Vec<Cell>>, columns: &[usize]) {
    let mut panel = Panel::new(view, columns);
    rows.for_each(|row| columns.iter().for_each(|&column| panel.put(&row[column])));
    page.table(&panel.table);
}

fn title(page: &mut Page, view: &View) {
    if !view.title.is_empty() {
        page.toned(Tone::Strong, &view.title);
    }
}

pub(super) fn table(page: &mut Page, view: &View) {
    title(page, view);
    panel(page, view, view.rows.iter(), &(0..view.columns.len()).collect::<Vec<_>>());
}

pub(super) fn listed(page: &mut Page, listing: &Listing) {
    let (model, columns) = (listing.model, (0..listing.head.columns.len()).collect::<Vec<_>>());
    let mut panel = Panel::new(&listing.head, &columns);
    panel.table.reserve(listing.sizes().1 + 1);
    listing.each_entry(|entry| match entry {
        Entry::Option(option) => panel.table.write_cell(|text| model.options.spell(option, &model.pool, text)),
        Entry::Cell(cell) => panel.put(&cell),
    });
    title(page, &listing.head);
    page.table(&panel.table);
    let (options, shown) = listing.sizes();
    page.left_out(options, shown, "option");
}

/// What a `show` asks for.
pub(super) fn shown(page: &mut Page, view: &View) {
    if let ([_], [row]) = (&view.columns[..], &view.rows[..]) {
        return page.line(format!("  {}  {}", view.title, cell_text(&row[0], true)));
    }
    let (body, total) = view.rows.split_at(view.rows.len() - usize::from(view.has_total));
    let shown = body.len().min(page.style.room(VIEW_ROWS_ON_TERMINAL));
    let rows: Vec<_> = body[..shown].iter().chain(total).collect();
    let width = |column: usize| {
        let cells = rows.iter().map(|row| cell_text(&row[column], view.are_amounts[column]).width());
        2 + cells.fold(view.columns[column].width(), usize::max)
    };
    let room = if view.is_grid { page.style.room(page.style.width) } else { usize::MAX };
    let (mut panels, mut used) = (vec![vec![0]], width(0));
    for column in 1..view.columns.len() {
        if used + width(column) > room && column > 1 {
            panels.push(vec![0]);
            used = width(0);
        }
        panels.last_mut().into_iter().for_each(|last| last.push(column));
        used += width(column);
    }
    page.toned(Tone::Strong, &view.title);
    for (position, columns) in panels.iter().take(MOST_PANELS).enumerate() {
        if position > 0 {
            page.gap();
        }
        panel(page, view, rows.iter().copied(), columns);
    }
    page.left_out(body.len(), shown, "row");
    page.left_out(panels.iter().skip(MOST_PANELS).map(|columns| columns.len() - 1).sum(), 0, "column");
}

/// Options as they are declared, with no plan.
pub(crate) fn declared(style: Style, model: &Model, members: &[u32]) -> String {
    let (mut page, view) = (Page::new(style), listing::declared(model, members, style.room(ROWS_ON_TERMINAL)));
    table(&mut page, &view);
    page.left_out(members.len(), view.rows.len(), "option");
    page.finish()
}

pub(crate) fn data(style: Style, model: &Model, number: u32) -> String {
    let (mut page, data, mut view) = (Page::new(style), &model.tables[number as usize], View::default());
    view.add_names(data.columns.iter().map(|column| &column.name));
    let row = |row: usize| data.columns.iter().map(|column| Cell::of(model, column.cells[row])).collect();
    view.rows = (0..data.rows).take(style.room(ROWS_ON_TERMINAL)).map(row).collect();
    table(&mut page, &view);
    page.left_out(data.rows, view.rows.len(), "row");
    page.finish()
}

/// Pale colours, which keep black text readable.
const TINTS: [u32; 6] = [0xdcebfa, 0xfdebc8, 0xe6dff5, 0xd9f0dc, 0xfadfe0, 0xe4e6e9];

/// A colour for each word in a grid that has only a few, such as the shifts of a roster.
pub(super) struct Tints<'a>(Vec<&'a str>);

impl<'a> Tints<'a> {
    pub fn of(view: &'a View) -> Tints<'a> {
        let mut words = Vec::new();
        for cell in view.rows.iter().filter(|_| view.is_grid).flat_map(|row| &row[1..]) {
            match cell {
                Cell::Text(_) if words.len() > TINTS.len() => break,
                Cell::Text(word) if !words.contains(&word.as_str()) => words.push(word.as_str()),
                _ => {}
            }
        }
        Tints(if words.len() > TINTS.len() { Vec::new() } else { words })
    }

    pub fn colour(&self, cell: &Cell, column: usize) -> Option<u32> {
        let position = self.0.iter().position(|word| matches!(cell, Cell::Text(own) if own == word));
        position.filter(|_| column > 0).map(|position| TINTS[position])
    }
}
