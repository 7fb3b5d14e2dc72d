//! The reports of `sweep` and `frontier`: a row for each point, and a chart.

use super::chart::{Chart, Mark};
use super::explanations::numeric_note;
use super::figures::{counted, figure, percentage};
use super::page::{Page, Style, Tone};
use super::table::{Align, Table};
use super::text;
use crate::base::plural;
use crate::compile::Setting;
use crate::explain::{Frontier, Point, Sweep};
use crate::model::{Model, Number};
use crate::outcome::{Cell, Change, Plan, Proof, Status, View};

const NAMES_IN_ROW: usize = 4;
const ROWS_ON_TERMINAL: usize = 250;

fn goal_columns(model: &Model) -> impl Iterator<Item = (String, Align)> {
    model.objectives.iter().map(|objective| (objective.title(), Align::Right))
}

/// The whole of a first plan, and for a later one what comes and goes.
fn plan_cell(style: Style, plan: &Plan, change: Option<&Change>) -> String {
    let signed = |sign: char| move |(name, count): &(String, Number)| format!("{sign}{}", counted(name, *count));
    match change {
        None if plan.choice().len() == 0 => "nothing".into(),
        None => style.joined(plan.chosen().map(|chosen| counted(&chosen.option, chosen.quantity)), NAMES_IN_ROW),
        Some(change) if change.is_empty() => "same".into(),
        Some(change) => style
            .joined(change.added.iter().map(signed('+')).chain(change.removed.iter().map(signed('-'))), NAMES_IN_ROW),
    }
}

pub(super) fn sweep_model(sweep: &Sweep) -> Option<&Model> {
    sweep
        .points
        .iter()
        .filter_map(|point| point.outcome.plans.first())
        .map(Plan::model)
        .max_by_key(|model| model.objectives.len())
}

pub(crate) fn sweep(style: Style, sweep: &Sweep) -> String {
    let mut columns = vec![(sweep.name.clone(), Align::Right)];
    columns.extend(sweep_model(sweep).into_iter().flat_map(goal_columns));
    let goals = columns.len() - 1;
    columns.extend([(String::new(), Align::Left), ("plan".into(), Align::Left)]);
    let (mut page, mut table) = (Page::new(style), Table::with_header(&columns));
    let shown = sweep.points.len().min(style.room(ROWS_ON_TERMINAL));
    for point in &sweep.points[..shown] {
        let plan = point.outcome.plans.first();
        let values = plan.map(Plan::objectives).unwrap_or_default();
        table.cell(&if let Setting::Number(number) = point.value { figure(number) } else { point.value.to_string() });
        table.cells((0..goals).map(|goal| values.get(goal).copied().map(figure).unwrap_or_default()));
        table.cell(if point.has_changed() { "*" } else { "" });
        table.cell(&match (plan, point.outcome.status) {
            (Some(plan), Status::Optimal) => plan_cell(style, plan, point.change.as_ref()),
            (Some(plan), _) if let Some(gap) = point.outcome.gap => {
                format!("within {}: {}", percentage(gap), plan_cell(style, plan, point.change.as_ref()))
            }
            (Some(plan), _) => format!("not proven best: {}", plan_cell(style, plan, point.change.as_ref())),
            (None, Status::Infeasible) => "no valid plan".into(),
            (None, _) => "stopped with no plan".into(),
        });
    }
    page.table(&table);
    page.left_out(sweep.points.len(), shown, "point");
    if sweep.points.iter().any(Point::has_changed) {
        page.toned(Tone::Faint, "  * The plan changes here.");
    }
    sweep_chart(sweep).draw(&mut page);
    numeric_note(&mut page, sweep.points.iter().map(|point| &point.outcome));
    if !sweep.is_complete {
        page.toned(Tone::Doubtful, format!("Stopped early, after {}.", plural(sweep.points.len(), "point")));
    }
    page.finish()
}

fn axis_name(model: &Model, objective: usize) -> String {
    let better = if model.objectives[objective].minimized { "lower" } else { "higher" };
    format!("{} ({better} is better)", model.objectives[objective].subject())
}

pub(crate) fn sweep_chart(sweep: &Sweep) -> Chart {
    let model = sweep_model(sweep).filter(|model| !model.objectives.is_empty());
    let are_numbers = sweep.points.iter().all(|point| matches!(point.value, Setting::Number(_)));
    let mark = |(position, point): (usize, &Point)| Mark {
        x: match point.value {
            Setting::Number(number) if are_numbers => number.to_f64(),
            _ => position as f64,
        },
        y: point.outcome.plans.first().and_then(|plan| plan.objectives().first().map(|value| value.to_f64())),
        is_new: point.has_changed(),
        is_proven: matches!(point.outcome.status, Status::Optimal | Status::Infeasible),
    };
    Chart {
        title: format!("Best {} by {}", model.map_or("plan", |model| model.objectives[0].subject()), sweep.name),
        x_name: sweep.name.clone(),
        y_name: model.map(|model| axis_name(model, 0)).unwrap_or_default(),
        categories: sweep.points.iter().filter(|_| !are_numbers).map(|point| point.value.to_string()).collect(),
        marks: sweep.points.iter().enumerate().map(mark).collect(),
        is_staircase: false,
    }
}

pub(crate) fn frontier(style: Style, frontier: &Frontier) -> String {
    let Some(first) = frontier.plans.first() else { return text::outcome(style, &frontier.last) };
    let mut page = Page::new(style);
    let (tone, verdict) = frontier_verdict(frontier);
    page.toned(tone, verdict);
    let columns: Vec<_> = goal_columns(first.model()).chain([("plan".into(), Align::Left)]).collect();
    let (mut table, shown) = (Table::with_header(&columns), frontier.plans.len().min(style.room(ROWS_ON_TERMINAL)));
    for (position, plan) in frontier.plans[..shown].iter().enumerate() {
        let change = position.checked_sub(1).map(|before| Change::between(&frontier.plans[before], plan));
        table.cells(super::plan::values(style, plan));
        table.cell(&plan_cell(style, plan, change.as_ref()));
    }
    page.gap();
    page.table(&table);
    page.left_out(frontier.plans.len(), shown, "plan");
    frontier_chart(frontier).draw(&mut page);
    page.finish()
}

pub(crate) fn frontier_chart(frontier: &Frontier) -> Chart {
    let model = &frontier.last.background.model;
    let mark = |plan: &Plan| {
        let values = plan.objectives();
        Mark { x: values[1].to_f64(), y: Some(values[0].to_f64()), is_new: false, is_proven: frontier.gap.is_none() }
    };
    let caveat = if frontier.is_complete { "" } else { " (stopped early)" };
    Chart {
        title: format!(
            "Trade-off between {} and {}{caveat}",
            model.objectives[0].subject(),
            model.objectives[1].subject()
        ),
        x_name: axis_name(model, 1),
        y_name: axis_name(model, 0),
        categories: Vec::new(),
        marks: frontier.plans.iter().map(mark).collect(),
        is_staircase: true,
    }
}

pub(super) fn frontier_verdict(frontier: &Frontier) -> (Tone, String) {
    let count = plural(frontier.plans.len(), "trade-off");
    match (frontier.is_complete, frontier.proof) {
        (true, _) if let Some(gap) = frontier.gap => {
            (Tone::Good, format!("{count}, each within {} of the best. There may be more.", percentage(gap)))
        }
        (true, Proof::Exact) => {
            (Tone::Good, format!("{count}: no other plan gains on one objective without losing on the other."))
        }
        (true, _) => (Tone::Good, format!("{count}, and by a numeric proof no more.")),
        (false, _) => (Tone::Doubtful, format!("Stopped early, after {count}. There may be more.")),
    }
}

fn plan_cells(plan: Option<&Plan>, goals: usize) -> impl Iterator<Item = Cell> {
    let values = plan.map(Plan::objectives).unwrap_or_default();
    let names = plan.iter().flat_map(|plan| plan.chosen()).map(|chosen| counted(&chosen.option, chosen.quantity));
    let names = Cell::Text(names.collect::<Vec<_>>().join("; "));
    (0..goals).map(move |goal| Cell::amount(values.get(goal).copied())).chain([names])
}

/// A row for each point, with its whole plan.
pub(super) fn sweep_table(sweep: &Sweep) -> View {
    let (mut view, goals) = (View::new("Points"), sweep_model(sweep).map_or(&[][..], |model| &model.objectives));
    view.add_amounts([&sweep.name, "status", "changed"]);
    view.add_amounts(goals.iter().map(|objective| objective.title()).chain(["chosen".into()]));
    for point in &sweep.points {
        let value =
            if let Setting::Number(value) = point.value { Cell::Number(value) } else { Cell::Text(point.value()) };
        let words =
            [format!("{:?}", point.outcome.status).to_lowercase(), point.has_changed().to_string()].map(Cell::Text);
        view.rows.push(
            [value].into_iter().chain(words).chain(plan_cells(point.outcome.plans.first(), goals.len())).collect(),
        );
    }
    view
}

pub(super) fn plans_table(title: &str, model: &Model, plans: &[Plan]) -> View {
    let mut view = View::new(title);
    view.add_amounts(model.objectives.iter().map(|objective| objective.title()).chain(["chosen".into()]));
    view.rows = plans.iter().map(|plan| plan_cells(Some(plan), model.objectives.len()).collect()).collect();
    view
}
