//! The report of a solve, for people.

use std::fmt;

use indexmap::IndexMap;

use super::figures::{counted, difference, figure, gap};
use super::findings::{self, rule_cells};
use super::page::{Page, Style, Tone};
use super::table::{Align, Table};
use super::{listing, plan, views};

use crate::model::{Number, Score};
use crate::outcome::{Change, Conflict, Outcome, Plan, Progress, Proof, Status};

const PLANS_ON_TERMINAL: usize = 20;
const NAMES_ON_TERMINAL: usize = 12;
/// For what goes to standard error.
const REMARK: Style = Style { has_colour: false, is_terminal: true, width: 80 };

pub(crate) fn outcome(style: Style, outcome: &Outcome) -> String {
    let mut page = Page::new(style);
    verdict(&mut page, outcome);
    match &outcome.plans[..] {
        [] => outcome.conflict.iter().for_each(|found| conflict(&mut page, found)),
        [only] => plan::body(&mut page, only),
        several => alternatives(&mut page, several),
    }
    if let (Some(earlier), [plan]) = (&outcome.earlier, &outcome.plans[..]) {
        since(&mut page, earlier, plan);
    }
    page.gap();
    if outcome.status == Status::Optimal && takes_all_freely(&outcome.plans[0]) {
        page.toned(
            Tone::Faint,
            "Every option is taken once, and no limit is reached. To allow more of one, add `up to N`.",
        );
    }
    findings::ties(outcome).into_iter().for_each(|line| page.line(line));
    page.toned(Tone::Faint, findings::solver(outcome));
    page.finish()
}

/// A sign that the user expected options to repeat.
fn takes_all_freely(plan: &Plan) -> bool {
    let (model, count) = (plan.model(), plan.model().option_count());
    if count == 0 || plan.choice().len() < count || model.has_steps() || model.most_taken.iter().any(|&most| most != 1)
    {
        return false;
    }
    let values = model.completed(vec![1; count]);
    model.rules.rows.iter().all(|row| row.sum_on(&values) != row.high) && plan.misses().is_empty()
}

/// The verdict alone, with its bound or conflict.
pub(crate) fn summary(outcome: &Outcome) -> String {
    let mut page = Page::new(REMARK);
    verdict(&mut page, outcome);
    outcome.conflict.iter().for_each(|found| conflict(&mut page, found));
    page.finish()
}

impl Outcome {
    /// What a reader of its CSV would not learn: the rules that are bent, and any verdict but a plain proof.
    pub fn remarks(&self) -> String {
        let is_plain = self.status == Status::Optimal && !self.stopped && self.proof == Proof::Exact;
        let mut page = Page::new(REMARK);
        self.plans.first().inspect(|plan| plan::bent(&mut page, plan));
        [if is_plain { String::new() } else { summary(self) }, page.finish()].concat()
    }
}

fn verdict(page: &mut Page, outcome: &Outcome) {
    let (tone, verdict) = findings::verdict(outcome);
    page.toned(tone, verdict);
    outcome.plans.first().inspect(|best| plan::objectives(page, best));
    findings::bound(outcome).into_iter().for_each(|line| page.line(format!("  {line}")));
}

impl fmt::Display for Progress {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match *self {
            Progress::Bounds(Some(best), bound) => {
                write!(
                    formatter,
                    "best {}, bound {}, gap {}",
                    best.to_decimal(4),
                    bound.to_decimal(4),
                    gap(best, bound)
                )
            }
            Progress::Bounds(None, bound) => write!(formatter, "no plan yet, bound {}", bound.to_decimal(4)),
            Progress::Points(done, Some(all)) => write!(formatter, "{done} of {all} points"),
            Progress::Points(done, None) => write!(formatter, "{done} found"),
        }
    }
}

/// What all the plans share, once, and then what sets each apart.
fn alternatives(page: &mut Page, plans: &[Plan]) {
    let model = plans[0].model();
    let mut shared: Vec<(u32, i64)> = plans[0].choice().iter().collect();
    for plan in &plans[1..] {
        shared.retain(|&(option, count)| plan.choice().count(option) == count);
    }
    page.gap();
    if shared.is_empty() {
        page.toned(Tone::Strong, format!("No option is the same in all {} plans.", plans.len()));
    } else {
        page.toned(Tone::Strong, format!("All {} plans take:", plans.len()));
        let listings = listing::by_family(model, shared.iter().copied(), page.style.room(views::ROWS_ON_TERMINAL));
        for (position, own) in listings.iter().enumerate() {
            if position > 0 {
                page.gap();
            }
            views::listed(page, own);
        }
    }
    let are_tied = plans.iter().all(|plan| plan.scores() == plans[0].scores());
    let goals = model.objectives.iter().filter(|_| !are_tied).map(|objective| (objective.title(), Align::Right));
    let heading = if shared.is_empty() { "takes" } else { "also takes" };
    let columns: Vec<_> =
        [("plan".into(), Align::Right)].into_iter().chain(goals).chain([(heading.into(), Align::Left)]).collect();
    let (mut table, shown) = (Table::with_header(&columns), plans.len().min(page.style.room(PLANS_ON_TERMINAL)));
    for (number, plan) in (1..).zip(&plans[..shown]) {
        let own = plan.choice().iter().filter(|own| shared.binary_search(own).is_err());
        let names = page.style.joined(
            own.map(|(option, count)| counted(&model.option_name(option), model.quantity(option, count))),
            NAMES_ON_TERMINAL,
        );
        table.cell(&format!("{number}"));
        table.cells(plan::values(page.style, plan).filter(|_| !are_tied));
        let bent =
            plan.misses().into_iter().map(|(bend, miss)| format!("{} by {}", model.rule_name(bend.rule), figure(miss)));
        let bent =
            Some(page.style.joined(bent, 3)).filter(|bent| !bent.is_empty()).map(|bent| format!("; bends {bent}"));
        table.cell(&format!("{}{}", if names.is_empty() { "nothing" } else { &names }, bent.unwrap_or_default()));
    }
    page.gap();
    page.table(&table);
    page.left_out(plans.len(), shown, "plan");
}

fn since(page: &mut Page, earlier: &Plan, plan: &Plan) {
    page.gap();
    if Change::between(earlier, plan).is_empty() && earlier.objectives() == plan.objectives() {
        return page.line("This is the same plan as before.");
    }
    page.toned(Tone::Strong, "Since the last plan:");
    comparison(page, earlier, plan, ["before", "after"]);
}

/// Objectives and totals side by side, and then the options that come and go.
pub(super) fn comparison(page: &mut Page, before: &Plan, after: &Plan, [first, second]: [&str; 2]) {
    let columns = [("", Align::Left), (first, Align::Right), (second, Align::Right), ("change", Align::Right)];
    let mut table = Table::with_header(&columns.map(|(name, align)| (name.to_owned(), align)));
    let (old, new) = (before.model(), after.model());
    let mut row = |name: &str, was: Option<Number>, is: Number| {
        table.cells([
            name,
            &was.map(figure).unwrap_or_default(),
            &figure(is),
            &was.map(|was| difference(was, is)).unwrap_or_default(),
        ]);
    };
    for (objective, value) in new.objectives.iter().zip(after.objectives()) {
        let was =
            old.objectives.iter().position(|other| other.goal == objective.goal).map(|at| before.objectives()[at]);
        row(&objective.title(), was, value);
    }
    let is_goal = |name: &str| new.objectives.iter().any(|objective| objective.subject() == name);
    let totals =
        new.totalled.iter().filter_map(|&attribute| Some((new.attribute_name(attribute), after.total_of(attribute)?)));
    let totals = after.amounts().map(|(name, value)| (name.to_owned(), value)).chain(totals);
    let changed = totals.filter(|(name, total)| !is_goal(name) && before.total(name) != Some(*total));
    changed.take(page.style.room(PLANS_ON_TERMINAL)).for_each(|(name, total)| row(&name, before.total(&name), total));
    if table.rows() > 1 {
        page.table(&table);
    }
    for (position, objective) in new.objectives.iter().enumerate() {
        let [was, is] = [before, after].map(|plan| plan::values(page.style, plan).nth(position).unwrap_or_default());
        if matches!(objective.score, Score::Leximin(_)) && was != is && !was.is_empty() {
            page.line(format!("  {}: {is} in place of {was}", objective.subject()));
        }
    }
    let bent = |plan: &Plan| -> IndexMap<String, Number> {
        plan.misses().into_iter().map(|(bend, miss)| (plan.model().rule_name(bend.rule), miss)).collect()
    };
    let (was, is) = (bent(before), bent(after));
    let names = was.keys().chain(is.keys().filter(|name| !was.contains_key(*name)));
    for name in names.filter(|name| was.get(*name) != is.get(*name)).take(page.style.room(PLANS_ON_TERMINAL)) {
        let [was, is] = [&was, &is].map(|misses| figure(misses.get(name).copied().unwrap_or(Number::ZERO)));
        page.line(format!("  bent: {name}, by {is} in place of {was}"));
    }
    let change = Change::between(before, after);
    for (sign, options) in
        [("in: ", change.added), ("out:", change.removed)].into_iter().filter(|(_, options)| !options.is_empty())
    {
        let names = page.style.joined(options.iter().map(|(name, count)| counted(name, *count)), NAMES_ON_TERMINAL);
        page.line(format!("  {sign} {names}"));
    }
}

pub(super) fn conflict(page: &mut Page, conflict: &Conflict) {
    page.gap();
    page.line(match (conflict.rules.len(), conflict.minimal) {
        (1, _) => "This rule is in the way:".to_owned(),
        (count, true) => format!("These {count} rules cannot hold together, and each is part of the cause:"),
        (count, false) => format!(
            "These {count} rules cannot hold together. The search was cut short, so the set is perhaps not minimal:"
        ),
    });
    let (mut table, shown) = (Table::new([Align::Left; 2]), conflict.rules.len().min(page.style.room(30)));
    conflict.rules[..shown].iter().for_each(|rule| table.cells(rule_cells(rule)));
    page.table(&table);
    page.left_out(conflict.rules.len(), shown, "rule");
    if let Some((asked, allowed)) = conflict.shortage {
        page.gap();
        page.line(format!("Together they ask for {}, and allow at most {}.", figure(asked), figure(allowed)));
    }
    for (position, remedy) in conflict.remedies.iter().enumerate() {
        if position == 0 {
            page.gap();
        }
        let opening = if position == 0 { "For a valid plan," } else { "Or else" };
        page.line(format!("{opening} {} would have to be {}.", remedy.resource, figure(remedy.limit)));
    }
}
