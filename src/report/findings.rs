//! What every form of a report says of an outcome, in words and small tables.

use super::figures::{difference, gap, glossed, percentage};
use super::page::Tone;
use crate::model::{Model, Number, with_values};
use crate::outcome::{Cell, Outcome, Plan, Proof, Rule, Settlement, Status, Stretch, View};

pub(super) fn verdict(outcome: &Outcome) -> (Tone, String) {
    let how = if outcome.proof == Proof::Numeric { " (a numeric proof)" } else { "" };
    match (outcome.status, outcome.proof) {
        (Status::Optimal, _) if outcome.ties.as_ref().is_some_and(|ties| ties.has_rules && !ties.exact) => (
            Tone::Doubtful,
            format!(
                "The objectives are proven best{how}, but the tie-break is not: it saw only some of the tied plans."
            ),
        ),
        (Status::Optimal, Proof::Exact) => (Tone::Good, "Optimal: proven best in exact arithmetic.".into()),
        (Status::Optimal, Proof::Numeric) => {
            (Tone::Good, "Optimal: checked exactly, and proven best in floating point (a numeric proof).".into())
        }
        (Status::Feasible, _) if let Some(gap) = outcome.gap => {
            (Tone::Good, format!("Near enough: this plan is valid, and within {} of the best{how}.", percentage(gap)))
        }
        (Status::Feasible, _) => (Tone::Doubtful, "Stopped early: this plan is valid, but not proven best.".into()),
        (Status::Infeasible, _) => (Tone::Bad, format!("No valid plan exists{how}.")),
        (Status::Unknown, _) => (Tone::Doubtful, "Stopped early, with no valid plan found yet.".into()),
    }
}

pub(super) fn bound(outcome: &Outcome) -> Option<String> {
    let bound = outcome.bound?;
    Some(match outcome.plans.first().and_then(|best| best.objectives().first().copied()) {
        Some(value) if bound == value => {
            "The first objective is at its bound (gap 0%); a later one may still improve.".into()
        }
        Some(value) => format!("No plan can beat the bound of {}: a gap of {}.", glossed(bound), gap(value, bound)),
        None => format!("No plan can beat the bound of {}.", glossed(bound)),
    })
}

pub(super) fn ties(outcome: &Outcome) -> Option<String> {
    let ties = outcome.ties.as_ref()?;
    let how = settled(&ties.settlement);
    Some(match (ties.found, ties.complete) {
        (1, true) => "Ties: none. This is the only best plan.".to_owned(),
        (found, true) => format!("Ties: {found} plans are equally good. {how}"),
        _ if ties.exact => format!("Ties: settled exactly, without listing them all. {how}"),
        (found, false) if ties.has_rules => format!("Ties: {found} of them were compared. {how}"),
        (found, false) => format!("Ties: the list was cut short, and has only the first {found}. {how}"),
    })
}

pub(super) fn settled(settlement: &Settlement) -> String {
    match (&settlement.rule, &settlement.scores) {
        (Some(rule), Some((winner, second))) => {
            format!("Decided by {rule}, with a score of {winner} against {second}.")
        }
        (Some(rule), None) => format!("Decided by {rule}."),
        (None, _) => "Canonical order decides: fewest options first, then as declared.".into(),
    }
}

pub(super) fn solver(outcome: &Outcome) -> String {
    format!("Solver: {}, because {}.", outcome.solver, outcome.reason)
}

pub(super) fn rule_cells(rule: &Rule) -> [String; 2] {
    [format!("line {}", rule.line), with_values(&rule.text, "  ", &rule.values)]
}

pub(super) fn bent(plan: &Plan) -> View {
    let (model, mut view) = (plan.model(), View::new("Bent rules"));
    view.add_names(["line", "rule"]);
    view.add_amounts(["by", "adds"]);
    for (bend, miss) in plan.misses() {
        let added = |&(attribute, amount): &(u32, Number)| {
            Some(format!("{} {}", model.attribute_name(attribute), difference(Number::ZERO, amount.times(miss)?)))
        };
        let (line, adds) = (model.rule_line(bend.rule) as i64, bend.adds.iter().filter_map(added).collect::<Vec<_>>());
        let name = Cell::Text(model.rule_name(bend.rule));
        view.rows.push(vec![Cell::Number(line.into()), name, Cell::Number(miss), Cell::Text(adds.join(", "))]);
    }
    view
}

/// The named amounts that are not objectives.
pub(super) fn amounts(plan: &Plan) -> impl Iterator<Item = (&str, Number)> {
    plan.amounts().filter(|(name, _)| !plan.model().objectives.iter().any(|objective| objective.subject() == *name))
}

/// The keys that the queue's own name does not repeat.
pub(super) fn job_label(model: &Model, stretch: &Stretch) -> String {
    let mut keys = model.options.keys(stretch.option).to_vec();
    for key in model.attributes.keys(stretch.queue) {
        keys.iter().rposition(|own| own == key).map(|at| keys.remove(at));
    }
    if keys.is_empty() {
        keys.push(model.options.head(stretch.option));
    }
    crate::base::printable(&keys.iter().map(|&key| model.pool.plain(key)).collect::<Vec<_>>().join(" ")).into_owned()
}
