//! The parts of a plan's report: objectives, views, options, limits and the Gantt chart.

use unicode_width::UnicodeWidthChar;

use super::figures::{cell_text, figure, glossed};
use super::findings::{self, job_label};
use super::limits::{self, Limit};
use super::listing;
use super::page::{Page, Style, Tone};
use super::table::{Align, Table};
use super::views;
use crate::base::plural;
use crate::model::{Model, Number};
use crate::outcome::{Plan, Stretch};

const BAR_WIDTH: usize = 20;
const LEVELS_ON_TERMINAL: usize = 8;
const LINES_ON_TERMINAL: usize = 20;

pub(super) fn objectives(page: &mut Page, plan: &Plan) {
    let mut table = Table::new([Align::Left; 2]);
    for (position, objective) in plan.model().objectives.iter().enumerate() {
        let values = plan.objective_values(position).unwrap_or_default().into_iter();
        table.cells([objective.title(), levels(page.style, values.map(glossed))]);
    }
    page.table(&table);
}

/// An objective's value, or those of a leximin.
fn levels(style: Style, mut values: impl Iterator<Item = String>) -> String {
    match (values.next().unwrap_or_default(), style.joined(values, LEVELS_ON_TERMINAL)) {
        (only, rest) if rest.is_empty() => only,
        (first, rest) => format!("{first}, then {rest}"),
    }
}

/// A cell for each objective.
pub(super) fn values(style: Style, plan: &Plan) -> impl Iterator<Item = String> {
    (0..)
        .map_while(|objective| plan.objective_values(objective))
        .map(move |values| levels(style, values.into_iter().map(figure)))
}

pub(super) fn body(page: &mut Page, plan: &Plan) {
    for view in plan.views() {
        page.gap();
        views::shown(page, &view);
    }
    if plan.choice().len() == 0 {
        page.gap();
        page.line("  Nothing is taken.");
    }
    // The columns add up to what the options bring. What bent rules add comes after the table.
    options(page, plan, listing::outside_views(plan));
    bent(page, plan);
    amounts(page, plan);
    limits(page, plan);
    gantt(page, plan.model(), &plan.stretches());
}

fn options(page: &mut Page, plan: &Plan, options: impl Iterator<Item = (u32, i64)>) {
    for own in listing::taken(plan, options, page.style.room(views::ROWS_ON_TERMINAL)) {
        page.gap();
        views::listed(page, &own);
    }
}

pub(super) fn bent(page: &mut Page, plan: &Plan) {
    let all = findings::bent(plan).rows;
    if all.is_empty() {
        return;
    }
    let (mut table, shown) = (Table::new([Align::Left; 4]), all.len().min(page.style.room(LINES_ON_TERMINAL)));
    for cells in &all[..shown] {
        table.cells(
            ["line ", "", "by ", ""].iter().zip(cells).map(|(word, cell)| format!("{word}{}", cell_text(cell, true))),
        );
    }
    page.gap();
    page.toned(Tone::Doubtful, format!("The plan bends {}:", plural(all.len(), "rule")));
    page.table(&table);
    page.left_out(all.len(), shown, "rule");
}

fn amounts(page: &mut Page, plan: &Plan) {
    let is_shown = |name: &str| plan.model().shows.iter().any(|show| show.title == name);
    let mut table = Table::new([Align::Left, Align::Right]);
    findings::amounts(plan)
        .filter(|(name, _)| !is_shown(name))
        .for_each(|(name, value)| table.cells([name, &glossed(value)]));
    page.gap();
    page.table(&table);
}

fn limits(page: &mut Page, plan: &Plan) {
    let (all, most) = (limits::of(plan, limits::FEW_RESOURCES), page.style.room(LINES_ON_TERMINAL));
    let (many, few): (Vec<_>, Vec<_>) = all.iter().partition(|limits| limits.are_many());
    let (resources, rules): (Vec<_>, Vec<_>) = few.into_iter().partition(|limits| limits.is_resource);
    let (grouped, single): (Vec<_>, Vec<_>) =
        rules.into_iter().partition(|own| own.count > 1 && own.first.iter().all(|it| own.group_of(it).is_some()));
    for statements in [resources, single] {
        page.gap();
        bars(page, statements.iter().flat_map(|own| &own.first).map(|limit| (limit.name.clone(), limit)).collect());
    }
    for own in grouped.iter().take(most) {
        page.gap();
        page.line(format!("  {}", own.statement));
        bars(page, own.first.iter().map(|it| (format!("  {}", own.group_of(it).unwrap_or_default()), it)).collect());
    }
    page.left_out(grouped.len(), grouped.len().min(most), "statement");
    let mut table = Table::new([Align::Right, Align::Left]);
    many.iter().take(most).for_each(|limits| table.cells([&format!("{}:", limits.tally()), &limits.statement]));
    page.gap();
    page.table(&table);
    page.left_out(many.len(), table.rows(), "statement");
}

fn bars(page: &mut Page, all: Vec<(String, &Limit)>) {
    let mut table = Table::new([Align::Left, Align::Right, Align::Left, Align::Left, Align::Right]);
    for (name, limit) in all.iter().take(page.style.room(LINES_ON_TERMINAL)) {
        let bar = |percent: i128| {
            let filled = percent.min(100) as usize * BAR_WIDTH / 100;
            ["█".repeat(filled), "░".repeat(BAR_WIDTH - filled)].concat()
        };
        table.cells([name, &figure(limit.used), &limit.wording()]);
        table.cells(
            [limit.percent().map(bar), limit.percent().map(|it| format!("{it}%"))].map(Option::unwrap_or_default),
        );
    }
    page.table(&table);
    page.left_out(all.len(), table.rows(), "limit");
}

fn gantt(page: &mut Page, model: &Model, stretches: &[Stretch]) {
    let Some(end) = stretches.iter().map(|stretch| stretch.finish).max().filter(|end| !end.is_zero()) else { return };
    let width = page.style.width.saturating_sub(30).clamp(20, 100);
    let column = |time: Number| (time.to_f64() / end.to_f64() * width as f64).round() as usize;
    let queues: Vec<&[Stretch]> = stretches.chunk_by(|a, b| a.queue == b.queue).collect();
    let shown = queues.len().min(page.style.room(LINES_ON_TERMINAL));
    let mut table = Table::new([Align::Left; 2]);
    for queue in &queues[..shown] {
        let block =
            |stretch: &Stretch| block(&job_label(model, stretch), column(stretch.finish) - column(stretch.start));
        let blocks: String = queue.iter().map(block).collect();
        table.cells([
            model.attribute_name(queue[0].queue),
            format!("{blocks}┤ {}", figure(queue[queue.len() - 1].finish)),
        ]);
    }
    page.gap();
    page.table(&table);
    page.left_out(queues.len(), shown, "queue");
}

fn block(label: &str, width: usize) -> String {
    let Some(mut room) = width.checked_sub(1) else { return String::new() };
    // A number that is cut short would read as another number.
    let fits = label.len() <= room || (room >= 3 && !label.starts_with(|c: char| c.is_ascii_digit()));
    let mut block = String::from("├");
    for letter in label.chars().filter(|_| fits) {
        let Some(left) = room.checked_sub(letter.width().unwrap_or(0)) else { break };
        room = left;
        block.push(letter);
    }
    block.extend(std::iter::repeat_n('─', room));
    block
}
