//! Which result can be written in which format.

use std::io::Write;

use serde::{Serialize, Serializer};

use super::chart::Chart;
use super::document::Document;
use super::page::Style;
use super::{csv, explanations, html, json, listing, series, svg, text, workbook};
use crate::base::{Diagnostic, Error};
use crate::explain::{Audit, Contested, Frontier, Overview, Sweep, Why};
use crate::outcome::{Outcome, Plan, Value, View};

/// A form that a [`Report`] can take.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// For people, as the command line prints it.
    Text,
    /// As `--json` prints it. Serialising the report with `serde_json` gives the same.
    Json,
    /// As `--csv` prints it.
    Csv,
    /// An `.xlsx` workbook, of an [`Outcome`], a [`Sweep`] or a [`Frontier`].
    Workbook,
    /// A web page in one file, of the same.
    Page,
    /// An SVG chart, of a [`Sweep`] or a [`Frontier`].
    Chart,
}

/// A result that can be written for people and programs.
pub trait Report: Serialize {
    /// Writes the report. It fails if the report has no such format or is too large for it, or if `out` does.
    fn write(&self, format: Format, style: Style, out: &mut dyn Write) -> Result<(), Error>;

    /// The report in full, as a file would hold it.
    fn render(&self, format: Format) -> Result<Vec<u8>, Error> {
        let mut bytes = Vec::new();
        self.write(format, Style::PLAIN, &mut bytes).map(|()| bytes)
    }
}

/// What each format is made from.
struct Forms<'a> {
    text: &'a dyn Fn(Style) -> String,
    csv: Option<&'a dyn Fn() -> String>,
    document: Option<&'a dyn Fn() -> Document<'a>>,
    chart: Option<&'a dyn Fn() -> Chart>,
}

impl Forms<'_> {
    fn write(&self, report: &impl Serialize, format: Format, style: Style, out: &mut dyn Write) -> Result<(), Error> {
        let lacking =
            || Diagnostic::error(format!("this report has no form as a {}", format!("{format:?}").to_lowercase()));
        let failed = |error: std::io::Error| Diagnostic::error(format!("cannot write the output: {error}"));
        let bytes = match format {
            Format::Json => return json::write(report, style.is_terminal, out).map_err(failed),
            Format::Text => (self.text)(style).into(),
            Format::Csv => self.csv.ok_or_else(lacking)?().into(),
            Format::Workbook => workbook::workbook(&self.document.ok_or_else(lacking)?())?,
            Format::Page => html::page(&self.document.ok_or_else(lacking)?())?.into(),
            Format::Chart => svg::svg(&self.chart.ok_or_else(lacking)?())?.into(),
        };
        out.write_all(&bytes).and_then(|()| out.flush()).map_err(failed)
    }
}

macro_rules! reports {
    ($($kind:ty: $json:path, |$own:ident| $forms:expr;)*) => {$(
        impl Serialize for $kind {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                $json(self).serialize(serializer)
            }
        }

        impl Report for $kind {
            fn write(&self, format: Format, style: Style, out: &mut dyn Write) -> Result<(), Error> {
                let $own = self;
                $forms.write(self, format, style, out)
            }
        }
    )*};
}

fn as_csv(view: View) -> String {
    csv::table(&view.columns, view.rows.into_iter())
}

fn plans_as_csv(outcome: &Outcome) -> String {
    let (headings, rows) = listing::stored(&outcome.background.model, &outcome.plans, true);
    csv::table(&headings.columns, rows)
}

reports! {
    Outcome: json::outcome, |own| Forms {
        text: &|style| text::outcome(style, own),
        csv: Some(&|| plans_as_csv(own)),
        document: Some(&|| Document::of_outcome(own)),
        chart: None,
    };
    Sweep: json::sweep, |own| Forms {
        text: &|style| series::sweep(style, own),
        csv: Some(&|| as_csv(series::sweep_table(own))),
        document: Some(&|| Document::of_sweep(own)),
        chart: Some(&|| series::sweep_chart(own)),
    };
    Frontier: json::frontier, |own| Forms {
        text: &|style| series::frontier(style, own),
        csv: Some(&|| as_csv(series::plans_table("", &own.last.background.model, &own.plans))),
        document: Some(&|| Document::of_frontier(own)),
        chart: Some(&|| series::frontier_chart(own)),
    };
    Why: json::why, |own| Forms { text: &|style| explanations::why(style, own), csv: Some(&|| csv::why(own)), document: None, chart: None };
    Contested: json::contested, |own| Forms {
        text: &|style| explanations::contested(style, own),
        csv: Some(&|| csv::contested(own)),
        document: None, chart: None,
    };
    Overview: json::overview, |own| Forms {
        text: &|style| explanations::overview(style, own),
        csv: Some(&|| csv::overview(own)),
        document: None, chart: None,
    };
    Audit: json::audit, |own| Forms {
        text: &|style| explanations::audit(style, own),
        csv: Some(&|| csv::audit(own)),
        document: None, chart: None,
    };
    Value: json::value, |own| Forms { text: &|_| format!("{own}\n"), csv: None, document: None, chart: None };
    Diagnostic: json::error, |own| Forms { text: &|style| own.rendered(style.has_colour) + "\n", csv: None, document: None, chart: None };
}

impl Serialize for Plan {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        json::plan(self).serialize(serializer)
    }
}
