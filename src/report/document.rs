//! One description of a report to hand over. The workbook and the page are both made from it.

use super::chart::Chart;
use super::limits::{self, Limits};
use super::page::Tone;
use super::{findings, listing, series};
use crate::base::plural;
use crate::explain::{Frontier, Sweep};
use crate::model::Number;
use crate::outcome::{Cell, Outcome, Plan, Proof, View};

/// How many limits of one statement are listed.
const MOST_LIMITS: usize = 20_000;

pub(super) struct Document<'a> {
    pub title: String,
    pub verdict: (Tone, String),
    /// Objectives and named amounts.
    pub figures: Vec<(String, Number)>,
    pub notes: Vec<String>,
    pub views: Vec<View>,
    pub limits: Vec<Limits>,
    pub chart: Option<Chart>,
    /// All that were asked for. The rest of the document is about the first.
    pub plans: &'a [Plan],
}

impl<'a> Document<'a> {
    fn new(outcome: &Outcome, verdict: (Tone, String)) -> Document<'a> {
        let name = std::path::Path::new(&outcome.background.model.source_name);
        // An example is a folder with a `scenario.allot`.
        let folder = name.parent().and_then(|folder| folder.file_name()).filter(|_| name.ends_with("scenario.allot"));
        let title = folder.or(name.file_stem()).unwrap_or_default().to_string_lossy().into_owned();
        let warnings = outcome.background.warnings.iter().chain(&outcome.warnings);
        let notes = warnings.map(|warning| format!("Warning: {}.", warning.message())).collect();
        Document {
            title,
            verdict,
            figures: Vec::new(),
            notes,
            views: Vec::new(),
            limits: Vec::new(),
            chart: None,
            plans: &[],
        }
    }

    pub fn of_outcome(outcome: &'a Outcome) -> Document<'a> {
        let mut document = Document { plans: &outcome.plans, ..Document::new(outcome, findings::verdict(outcome)) };
        let notes = [findings::bound(outcome), findings::ties(outcome), Some(findings::solver(outcome))];
        document.notes.extend(notes.into_iter().flatten());
        if let Some(conflict) = &outcome.conflict {
            let mut view = View::new("Rules that cannot hold together");
            view.add_names(["line", "rule"]);
            view.rows = conflict.rules.iter().map(|rule| findings::rule_cells(rule).map(Cell::Text).into()).collect();
            document.views.push(view);
        }
        let Some(plan) = outcome.plans.first() else { return document };
        let goals = plan.model().objectives.iter().map(|objective| objective.title()).zip(plan.objectives());
        document.figures = goals.chain(findings::amounts(plan).map(|(name, value)| (name.into(), value))).collect();
        for view in plan.views().into_iter().chain(Some(findings::bent(plan)).filter(|bent| !bent.rows.is_empty())) {
            match view.rows.first().map(|row| &row[..]) {
                Some(&[Cell::Number(value)]) if document.figures.contains(&(view.title.clone(), value)) => {}
                Some(&[Cell::Number(value)]) => document.figures.push((view.title, value)),
                _ => document.views.push(view),
            }
        }
        if outcome.plans.len() > 1 {
            document.views.push(series::plans_table("All plans", plan.model(), &outcome.plans));
            document.notes.push(format!(
                "The figures, views and limits are those of the first of {} plans.",
                outcome.plans.len()
            ));
        }
        document.limits = limits::of(plan, MOST_LIMITS);
        let long = document.limits.iter().filter(|limits| limits.count > MOST_LIMITS);
        document.notes.extend(long.map(|it| {
            format!("Of the {} limits of `{}`, the first {MOST_LIMITS} are listed.", it.count, it.statement)
        }));
        document
    }

    pub fn of_sweep(sweep: &Sweep) -> Document<'a> {
        let points = plural(sweep.points.len(), "value");
        let verdict = match sweep.is_complete {
            true => (Tone::Good, format!("Solved for {points} of {}.", sweep.name)),
            false => (Tone::Doubtful, format!("Stopped early, after {points} of {}.", sweep.name)),
        };
        let is_numeric = sweep.points.iter().any(|point| point.outcome.proof == Proof::Numeric);
        let notes = sweep.warnings.iter().map(|warning| format!("Warning: {}.", warning.message()));
        Document {
            notes: notes.chain(is_numeric.then(|| "Some proofs are numeric, in floating point.".into())).collect(),
            views: vec![series::sweep_table(sweep)],
            chart: Some(series::sweep_chart(sweep)),
            ..Document::new(&sweep.points[0].outcome, verdict)
        }
    }

    pub fn of_frontier(frontier: &'a Frontier) -> Document<'a> {
        let Some(first) = frontier.plans.first() else { return Document::of_outcome(&frontier.last) };
        Document {
            views: vec![series::plans_table("Trade-offs", first.model(), &frontier.plans)],
            chart: Some(series::frontier_chart(frontier)),
            ..Document::new(&frontier.last, series::frontier_verdict(frontier))
        }
    }

    /// The first plan, for reading.
    pub fn listings(&self) -> Vec<View> {
        let listings =
            self.plans.iter().take(1).flat_map(|plan| listing::taken(plan, plan.choice().iter(), usize::MAX));
        listings.map(|listing| listing.view()).collect()
    }
}
