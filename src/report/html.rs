//! A document as one page that needs no network. The template escapes every text.

use std::borrow::Cow;

use askama::Template;

use super::document::Document;
use super::figures::{cell_text, figure, glossed};
use super::findings::job_label;
use super::page::Tone;
use super::views::Tints;
use super::{svg, views};
use crate::base::{Diagnostic, Result, printable};
use crate::model::Number;
use crate::outcome::{Cell, Plan, View};

/// A grid with more columns than this is printed on its side, in small type.
const WIDE: usize = 12;

#[derive(Template)]
#[template(path = "page.html")]
struct WebPage<'a> {
    document: &'a Document<'a>,
    tone: &'static str,
    views: Vec<Table<'a>>,
    listings: Vec<Table<'a>>,
    queues: Vec<Queue>,
    chart: Option<String>,
    is_wide: bool,
}

struct Table<'a> {
    view: &'a View,
    /// For each column, the class of its cells.
    classes: Vec<&'static str>,
    body: &'a [Vec<Cell>],
    total: &'a [Vec<Cell>],
    tints: Tints<'a>,
}

struct Queue {
    name: String,
    finish: String,
    /// Each job's label, its share of the chart's width in percent, and its times.
    jobs: Vec<(String, f64, String)>,
}

impl<'a> Table<'a> {
    fn of(view: &'a View) -> Table<'a> {
        let (body, total) = view.rows.split_at(view.rows.len() - usize::from(view.has_total));
        let classes = (0..view.columns.len()).map(|column| if views::has_figures(view, column) { "n" } else { "t" });
        Table { view, classes: classes.collect(), body, total, tints: Tints::of(view) }
    }

    fn is_wide(&self) -> bool {
        self.view.columns.len() > WIDE
    }

    fn tint(&self, cell: &Cell, column: &usize) -> Option<String> {
        self.tints.colour(cell, *column).map(|colour| format!("#{colour:06x}"))
    }

    fn text(&self, cell: &'a Cell, column: &usize) -> Cow<'a, str> {
        match cell {
            Cell::Text(text) => printable(text),
            _ => cell_text(cell, self.view.are_amounts[*column]),
        }
    }
}

fn queues(plan: &Plan) -> Vec<Queue> {
    let (model, stretches) = (plan.model(), plan.stretches());
    let end = stretches.iter().map(|stretch| stretch.finish.to_f64()).fold(f64::MIN_POSITIVE, f64::max);
    let queue = |own: &[crate::outcome::Stretch]| {
        let jobs = own.iter().map(|job| {
            let share = 100.0 * (job.finish.to_f64() - job.start.to_f64()) / end;
            (job_label(model, job), share, format!("{} to {}", figure(job.start), figure(job.finish)))
        });
        Queue {
            name: model.attribute_name(own[0].queue),
            finish: figure(own[own.len() - 1].finish),
            jobs: jobs.collect(),
        }
    };
    stretches.chunk_by(|a, b| a.queue == b.queue).map(queue).collect()
}

impl WebPage<'_> {
    fn figure(&self, number: &Number) -> String {
        glossed(*number)
    }

    fn text(&self, text: &str) -> String {
        printable(text).into_owned()
    }
}

pub(super) fn page(document: &Document) -> Result<String> {
    let listings = document.listings();
    let page = WebPage {
        document,
        tone: match document.verdict.0 {
            Tone::Good => "good",
            Tone::Bad => "bad",
            _ => "doubtful",
        },
        views: document.views.iter().map(Table::of).collect(),
        listings: listings.iter().map(Table::of).collect(),
        queues: document.plans.first().map(queues).unwrap_or_default(),
        chart: document.chart.as_ref().map(svg::svg).transpose()?,
        is_wide: document.views.iter().any(|view| view.columns.len() > WIDE),
    };
    page.render().map_err(|error| Diagnostic::error(format!("cannot make the page: {error}")))
}
