//! Results as CSV, for a spreadsheet. No text in it can become a formula.

use std::collections::{HashMap, HashSet};

use super::listing::attributes_of;
use crate::base::printable;
use crate::compile::Setting;
use crate::explain::{Audit, Contested, Frontier, Overview, Sweep, Why};
use crate::model::{Atom, Content, Model, Number, fold_name};
use crate::outcome::{Change, Plan, Status};

struct Sheet(csv::Writer<Vec<u8>>);

impl Sheet {
    fn new(header: impl IntoIterator<Item: AsRef<str>>) -> Sheet {
        let mut sheet = Sheet(csv::WriterBuilder::new().flexible(true).from_writer(Vec::new()));
        sheet.row(header.into_iter().map(|name| text(name.as_ref())));
        sheet
    }

    fn row(&mut self, cells: impl IntoIterator<Item = String>) {
        self.0.write_record(cells).expect("writing to memory cannot fail");
    }

    fn finish(self) -> String {
        String::from_utf8_lossy(&self.0.into_inner().unwrap_or_default()).into_owned()
    }
}

/// A spreadsheet takes a leading apostrophe to mean that the cell is text.
fn text(text: &str) -> String {
    let safe = printable(text);
    let could_be_formula = safe.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
    if could_be_formula { format!("'{safe}") } else { safe.into_owned() }
}

/// A spreadsheet would read `1/3` as a date.
fn number(number: Number) -> String {
    number.to_decimal(if number.is_decimal() { usize::MAX } else { 15 })
}

fn atom(model: &Model, atom: Atom) -> String {
    match model.pool.content(atom) {
        Content::Number(value) => number(value),
        _ => text(&model.pool.plain(atom)),
    }
}

/// A row for each chosen option. With several plans, a first column numbers them.
pub(crate) fn plans(model: &Model, plans: &[Plan]) -> String {
    let options = || plans.iter().flat_map(|plan| plan.choice().iter()).map(|(option, _)| option);
    let (attributes, is_numbered) = (attributes_of(model, options(), false), plans.len() > 1);
    let key_count = options().map(|option| model.options.keys(option).len()).max().unwrap_or(0);
    let timing = ["queue", "start", "finish"].iter().filter(|_| !model.queues.attributes.is_empty());
    let mut header: Vec<String> =
        is_numbered.then_some("plan").into_iter().chain(["option", "count", "family"]).map(String::from).collect();
    header.extend((1..=key_count).map(|key| format!("key_{key}")));
    let mut taken: HashSet<String> =
        header.iter().cloned().chain(timing.clone().chain(&["plan"]).map(|name| name.to_string())).collect();
    for &attribute in &attributes {
        let mut name = model.attribute_name(attribute);
        while !taken.insert(fold_name(&name)) {
            name.push_str("_attribute");
        }
        header.push(name);
    }
    header.extend(timing.clone().map(|name| name.to_string()));
    let mut sheet = Sheet::new(&header);
    for (position, plan) in (1..).zip(plans) {
        let numbering = is_numbered.then(|| format!("{position}"));
        let stretches: HashMap<u32, _> =
            plan.stretches().into_iter().map(|stretch| (stretch.option, stretch)).collect();
        for (option, count) in plan.choice().iter() {
            let mut cells: Vec<String> = numbering.iter().cloned().collect();
            cells.extend([
                text(&model.option_name(option)),
                number(model.quantity(option, count)),
                atom(model, model.options.head(option)),
            ]);
            let keys = (0..key_count).map(|key| model.options.keys(option).get(key).copied());
            let values = keys.chain(attributes.iter().map(|&attribute| model.value(option, attribute)));
            cells.extend(values.map(|value| value.map(|value| atom(model, value)).unwrap_or_default()));
            if let Some(stretch) = stretches.get(&option) {
                cells.extend([
                    text(&model.attribute_name(stretch.queue)),
                    number(stretch.start),
                    number(stretch.finish),
                ]);
            }
            cells.resize(header.len(), String::new());
            sheet.row(cells);
        }
        if let (Some(numbering), 0) = (numbering, plan.choice().len()) {
            sheet.row(
                [numbering, String::new(), "0".into()]
                    .into_iter()
                    .chain(std::iter::repeat(String::new()))
                    .take(header.len()),
            );
        }
    }
    sheet.finish()
}

fn plan_cells(plan: Option<&Plan>, goals: usize) -> impl Iterator<Item = String> {
    let values = plan.map(Plan::objectives).unwrap_or_default();
    let names = plan
        .iter()
        .flat_map(|plan| plan.chosen())
        .map(|chosen| super::figures::counted(&chosen.option, chosen.quantity));
    let names = text(&names.collect::<Vec<_>>().join("; "));
    (0..goals).map(move |goal| values.get(goal).copied().map(number).unwrap_or_default()).chain([names])
}

fn goals(model: &Model) -> impl Iterator<Item = String> {
    model.objectives.iter().map(|objective| objective.title())
}

pub(crate) fn sweep(sweep: &Sweep) -> String {
    let goals: Vec<String> = super::series::sweep_model(sweep).into_iter().flat_map(goals).collect();
    let mut sheet =
        Sheet::new([&[&sweep.name, "status", "changed"].map(String::from), &goals[..], &["chosen".into()]].concat());
    for point in &sweep.points {
        let value =
            if let Setting::Number(value) = point.value { number(value) } else { text(&point.value.to_string()) };
        let cells = [value, status(point.outcome.status), super::series::changes(point).to_string()];
        sheet.row(cells.into_iter().chain(plan_cells(point.outcome.plans.first(), goals.len())));
    }
    sheet.finish()
}

fn status(status: Status) -> String {
    format!("{status:?}").to_lowercase()
}

pub(crate) fn frontier(model: &Model, frontier: &Frontier) -> String {
    let mut sheet = Sheet::new(goals(model).chain(["chosen".into()]));
    frontier.plans.iter().for_each(|plan| sheet.row(plan_cells(Some(plan), model.objectives.len())));
    sheet.finish()
}

fn changes(before: Option<&Plan>, after: Option<&Plan>) -> String {
    let change = before.zip(after).map(|(before, after)| Change::between(before, after)).unwrap_or_default();
    let mut sheet = Sheet::new(["option", "change"]);
    change.added.iter().for_each(|(name, count)| sheet.row([text(name), number(*count)]));
    change.removed.iter().for_each(|(name, count)| sheet.row([text(name), number(count.negated())]));
    sheet.finish()
}

/// The options that come and go, or the rules that forbid it.
pub(crate) fn why(why: &Why) -> String {
    let reversed = why.reversed.as_ref().unwrap_or(&why.best);
    let Some(conflict) = &reversed.conflict else { return changes(why.best.plans.first(), reversed.plans.first()) };
    let mut sheet = Sheet::new(["line", "rule"]);
    conflict.rules.iter().for_each(|rule| sheet.row([rule.line.to_string(), text(&super::text::rule_cells(rule)[1])]));
    sheet.finish()
}

pub(crate) fn contested(contested: &Contested) -> String {
    let mut sheet = Sheet::new(["option", "taken"]);
    for (word, options) in
        [("always", &contested.always), ("sometimes", &contested.sometimes), ("never", &contested.never)]
    {
        options.iter().for_each(|&option| sheet.row([text(&contested.model.option_name(option)), word.into()]));
    }
    sheet.finish()
}

/// The broken rules, or the changes that would make the plan a best one.
pub(crate) fn audit(audit: &Audit) -> String {
    let broken = match audit {
        Audit::Valid { plan, best, is_best } => return changes(Some(plan), best.plans.first().filter(|_| !is_best)),
        Audit::Invalid(broken) => broken,
    };
    let mut sheet = Sheet::new(["line", "rule", "amount", "limit"]);
    for broken in broken {
        let (amount, limit) = broken.amounts.map(|(amount, limit)| (number(amount), number(limit))).unwrap_or_default();
        sheet.row([broken.rule.line.to_string(), text(&super::text::rule_cells(&broken.rule)[1]), amount, limit]);
    }
    sheet.finish()
}

pub(crate) fn overview(model: &Model, overview: &Overview) -> String {
    let mut sheet = Sheet::new(["options", "rules", "objectives", "solver"]);
    let sizes = [model.option_count(), model.rules.all.len(), model.objectives.len()].map(|size| size.to_string());
    sheet.row(sizes.into_iter().chain([overview.solver.to_string()]));
    sheet.finish()
}
