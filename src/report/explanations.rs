//! The reports of `why` and `check`, for people.

use super::figures::{figure, percentage};
use super::findings::{rule_cells, settled};
use super::page::{Page, Style, Tone};
use super::table::{Align, Table};
use super::text::{self, comparison};
use crate::base::plural;
use crate::explain::{Audit, Broken, Contested, Overview, TableRead, Why};
use crate::outcome::{Outcome, Proof, Status};

pub(crate) fn why(style: Style, why: &Why) -> String {
    let Some(reversed) = &why.reversed else {
        let mut page = Page::new(style);
        page.line(format!("There is no proven best plan, so the decision on {} cannot be explained.", why.option));
        return [page.finish(), text::summary(&why.best)].concat();
    };
    let (mut page, option) = (Page::new(style), &why.option);
    let (state, reversal) = if why.is_chosen { ("in", "Leaving it out") } else { ("not in", "Taking it") };
    let near = |outcome: &Outcome| outcome.gap.map(|gap| format!("within {} of the best", percentage(gap)));
    let which = near(&why.best).map_or("the best plan".into(), |near| format!("a plan that is {near}"));
    page.toned(Tone::Strong, format!("{option} is {state} {which}."));
    match (reversed.status, &why.tie) {
        (Status::Infeasible, _) => page.line(format!("{reversal} is not possible.")),
        (Status::Unknown, _) => page.line("Stopped early, before any plan with the opposite decision was found."),
        (_, Some(settlement)) => page.line(match (&settlement.rule, &why.best.ties) {
            (None, None) => format!(
                "{reversal} loses nothing: it is a tie. No rule settled it; add a `then` objective or a `tiebreak`."
            ),
            (None, Some(ties)) if !ties.exact => {
                format!("{reversal} loses nothing: it is a tie, and the list of ties was cut short.")
            }
            _ => format!("{reversal} loses nothing: it is a tie. {}", settled(settlement)),
        }),
        (Status::Feasible, _) if let Some(near) = near(reversed) => {
            page.line(format!("{reversal} gives this, which is {near} that it can give:"))
        }
        (Status::Feasible, _) => {
            page.line(format!("{reversal} gives at least this. The search stopped early, so it is not proven best:"))
        }
        (Status::Optimal, _) => page.line(format!("{reversal} gives at best:")),
    }
    match (reversed.plans.first(), &reversed.conflict) {
        (Some(other), _) => {
            page.gap();
            comparison(
                &mut page,
                &why.best.plans[0],
                other,
                [if why.best.gap.is_some() { "found" } else { "best" }, "reversed"],
            );
            if why.tie.is_none() && other.model().objectives.iter().any(|objective| objective.within.is_some()) {
                page.toned(
                    Tone::Faint,
                    "With `within`, a later objective decides among plans that are nearly best on an earlier one.",
                );
            }
        }
        (None, Some(conflict)) if conflict.rules.is_empty() => page.line("It is declared `up to 0`."),
        (None, conflict) => conflict.iter().for_each(|conflict| text::conflict(&mut page, conflict)),
    }
    numeric_note(&mut page, [&why.best, reversed]);
    page.finish()
}

pub(crate) fn contested(style: Style, contested: &Contested) -> String {
    const NAMES_ON_TERMINAL: usize = 20;
    if contested.best.status != Status::Optimal {
        return text::summary(&contested.best);
    }
    let mut page = Page::new(style);
    match (contested.is_complete, contested.sometimes.len()) {
        (false, _) => page.toned(Tone::Doubtful, "Stopped early: more options may be contested than are shown."),
        (true, 0) => page.toned(Tone::Good, "No option is contested: every best plan takes the same ones."),
        (true, count) => page.toned(Tone::Good, format!("Ties affect {}.", plural(count, "option"))),
    }
    super::plan::objectives(&mut page, &contested.best.plans[0]);
    let classes = [("every", &contested.always), ("some", &contested.sometimes), ("no", &contested.never)];
    for (word, options) in classes.into_iter().filter(|(_, options)| !options.is_empty()) {
        let plans = if word == "some" { "plans" } else { "plan" };
        page.gap();
        page.toned(Tone::Strong, format!("In {word} best {plans}: {}", plural(options.len(), "option")));
        let shown = options.len().min(style.room(NAMES_ON_TERMINAL));
        options[..shown].iter().for_each(|option| page.line(format!("  {option}")));
        page.left_out(options.len(), shown, "option");
    }
    numeric_note(&mut page, [&contested.best]);
    page.finish()
}

pub(super) fn numeric_note<'a>(page: &mut Page, outcomes: impl IntoIterator<Item = &'a Outcome>) {
    if outcomes.into_iter().any(|outcome| outcome.proof == Proof::Numeric) {
        page.toned(
            Tone::Faint,
            "The plans are checked exactly. That none is better is a numeric proof, in floating point.",
        );
    }
}

pub(crate) fn overview(style: Style, overview: &Overview) -> String {
    let mut page = Page::new(style);
    let sizes = [(overview.options, "option"), (overview.rules, "rule"), (overview.objectives, "objective")];
    page.toned(Tone::Good, format!("No mistakes: {}.", sizes.map(|(count, noun)| plural(count, noun)).join(", ")));
    page.line(format!("Solver: {}, because {}.", overview.solver, overview.reason));
    for miss in &overview.near_misses {
        page.line(format!("  The {} solver would fit without line {}: {}", miss.solver, miss.line, miss.text));
    }
    for TableRead { extent, rows, columns } in &overview.tables {
        let sheet = extent.sheet.as_ref().map(|sheet| format!(", sheet {sheet}")).unwrap_or_default();
        let encoding = extent.encoding.map(|encoding| format!(", in {encoding}")).unwrap_or_default();
        page.line(format!("Read {}{sheet}, {}{encoding}: {}.", extent.file, extent.range, plural(*rows, "row")));
        if !columns.is_empty() {
            let columns = columns.iter().map(|(name, kind)| format!("{name} ({kind})"));
            page.line(format!("  Columns in use: {}", style.joined(columns, 40)));
        }
        if !extent.passed_over.is_empty() {
            let run = |&(first, last): &(u32, u32)| {
                if first == last { first.to_string() } else { format!("{first} to {last}") }
            };
            page.line(format!("  Rows passed over: {}", style.joined(extent.passed_over.iter().map(run), 20)));
        }
    }
    page.finish()
}

pub(crate) fn audit(style: Style, audit: &Audit) -> String {
    let mut page = Page::new(style);
    match audit {
        Audit::Invalid(broken) => broken_rules(&mut page, broken),
        Audit::Valid { plan, best, is_best } => {
            let is_open = best.stopped || best.gap.is_some();
            match (is_best, is_open) {
                (true, _) => page.toned(Tone::Good, "The plan is valid, and it is a best plan."),
                (false, true) => {
                    page.toned(Tone::Doubtful, "The plan is valid. The search stopped early, so the best is not known.")
                }
                (false, false) => page.toned(Tone::Doubtful, "The plan is valid, but there is a better one."),
            }
            match best.plans.first().filter(|_| !is_best) {
                Some(other) => {
                    comparison(&mut page, plan, other, ["this plan", if is_open { "found" } else { "best" }])
                }
                None => super::plan::objectives(&mut page, plan),
            }
            super::plan::bent(&mut page, plan);
            numeric_note(&mut page, [&**best]);
        }
    }
    page.finish()
}

fn broken_rules(page: &mut Page, broken: &[Broken]) {
    page.toned(Tone::Bad, format!("The plan is not valid. It breaks {}:", plural(broken.len(), "rule")));
    let (mut table, shown) = (Table::new([Align::Left; 2]), broken.len().min(page.style.room(30)));
    for Broken { rule, amounts } in &broken[..shown] {
        table.cells(rule_cells(rule));
        if let Some((amount, limit)) = *amounts {
            let (side, word) = if amount > limit { ("most", "over") } else { ("least", "short") };
            let by = amount.minus(limit).map(|by| format!(": {} {word}", figure(by.abs()))).unwrap_or_default();
            table.cells(["", &format!("comes to {}, against at {side} {}{by}", figure(amount), figure(limit))]);
        }
    }
    page.table(&table);
    page.left_out(broken.len(), shown, "rule");
}
