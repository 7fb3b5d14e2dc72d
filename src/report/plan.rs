//! The parts of a plan's report: objectives, options, resource bars and the Gantt chart.

use std::collections::HashMap;

use unicode_width::UnicodeWidthChar;

use super::figures::{difference, figure, glossed};
use super::listing::{self, Extra};
use super::page::{Page, Style, Tone};
use super::table::{Align, Table};
use crate::base::plural;
use crate::model::{Model, Number, Resource};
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
    let (model, stretches) = (plan.model(), plan.stretches());
    page.gap();
    if plan.choice().len() == 0 {
        page.line("  Nothing is taken.");
    } else {
        let by_option: HashMap<u32, &Stretch> = stretches.iter().map(|stretch| (stretch.option, stretch)).collect();
        let columns = [("queue", Align::Left), ("start", Align::Right), ("finish", Align::Right)];
        let columns = columns.iter().filter(|_| !stretches.is_empty()).map(|&(name, align)| (name.to_owned(), align));
        let cells = |option: u32| match by_option.get(&option) {
            Some(stretch) => vec![model.attribute_name(stretch.queue), figure(stretch.start), figure(stretch.finish)],
            None => vec![String::new(); if stretches.is_empty() { 0 } else { 3 }],
        };
        // The columns add up to what the options bring. What bent rules add comes after the table.
        let totals = model.totals(plan.choice());
        let chosen: Vec<(u32, i64)> = plan.choice().iter().collect();
        listing::options(page, model, &chosen, &Extra { columns: columns.collect(), cells: &cells }, Some(&totals));
    }
    bent(page, plan);
    amounts(page, plan);
    resources(page, plan);
    gantt(page, model, &stretches);
}

pub(super) fn bent(page: &mut Page, plan: &Plan) {
    let (model, all) = (plan.model(), plan.misses());
    if all.is_empty() {
        return;
    }
    let (mut table, shown) = (Table::new([Align::Left; 4]), all.len().min(page.style.room(LINES_ON_TERMINAL)));
    for &(bend, miss) in &all[..shown] {
        let added = |&(attribute, amount): &(u32, Number)| {
            Some(format!("{} {}", model.attribute_name(attribute), difference(Number::ZERO, amount.times(miss)?)))
        };
        table.cells([format!("line {}", model.rule_line(bend.rule)), model.rule_name(bend.rule)]);
        table
            .cells([format!("by {}", figure(miss)), bend.adds.iter().filter_map(added).collect::<Vec<_>>().join(", ")]);
    }
    page.gap();
    page.toned(Tone::Doubtful, format!("The plan bends {}:", plural(all.len(), "rule")));
    page.table(&table);
    page.left_out(all.len(), shown, "rule");
}

fn amounts(page: &mut Page, plan: &Plan) {
    let is_goal = |name: &str| plan.model().objectives.iter().any(|objective| objective.subject() == name);
    let mut table = Table::new([Align::Left, Align::Right]);
    plan.amounts().filter(|(name, _)| !is_goal(name)).for_each(|(name, value)| table.cells([name, &glossed(value)]));
    page.gap();
    page.table(&table);
}

fn resources(page: &mut Page, plan: &Plan) {
    let model = plan.model();
    let is_shown =
        |resource: &&Resource| resource.rule.is_some() || !model.queues.attributes.contains(&resource.attribute);
    let resources: Vec<&Resource> = model.resources.iter().filter(is_shown).collect();
    let shown = resources.len().min(page.style.room(LINES_ON_TERMINAL));
    let mut table = Table::new([Align::Left, Align::Right, Align::Left, Align::Left, Align::Right]);
    for resource in &resources[..shown] {
        let Some(used) = plan.use_of(resource) else { continue };
        let limit = match (resource.low, resource.high) {
            (Some(low), Some(high)) if low == high => format!("of exactly {}", figure(high)),
            (Some(low), Some(high)) => format!("of {} to {}", figure(low), figure(high)),
            (None, Some(high)) => format!("of {}", figure(high)),
            (Some(low), None) => format!("of at least {}", figure(low)),
            (None, None) => "with no limit".into(),
        };
        // Rounded down, so that only a full resource looks full.
        let percent = resource.high.or(resource.low).filter(|&limit| limit > Number::ZERO && used >= Number::ZERO);
        let percent =
            percent.and_then(|limit| used.over(limit)?.times(100.into())).map(|share| share.floor().numerator());
        let bar = |percent: i128| {
            let filled = percent.min(100) as usize * BAR_WIDTH / 100;
            ["█".repeat(filled), "░".repeat(BAR_WIDTH - filled)].concat()
        };
        table.cells([model.resource_name(resource), figure(used), limit]);
        table.cells([percent.map(bar), percent.map(|percent| format!("{percent}%"))].map(Option::unwrap_or_default));
    }
    page.gap();
    page.table(&table);
    page.left_out(resources.len(), shown, "resource");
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

/// The keys that the queue's own name does not repeat.
fn job_label(model: &Model, stretch: &Stretch) -> String {
    let mut keys = model.options.keys(stretch.option).to_vec();
    for key in model.attributes.keys(stretch.queue) {
        keys.iter().rposition(|own| own == key).map(|at| keys.remove(at));
    }
    if keys.is_empty() {
        keys.push(model.options.head(stretch.option));
    }
    crate::base::printable(&keys.iter().map(|&key| model.pool.plain(key)).collect::<Vec<_>>().join(" ")).into_owned()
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
