//! Results as CSV, for a spreadsheet. No text in it can become a formula.

use super::findings::rule_cells;
use crate::base::printable;
use crate::explain::{Audit, Contested, Overview, Why};
use crate::model::Number;
use crate::outcome::{Cell, Change, Plan};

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

pub(super) fn table(columns: &[String], rows: impl Iterator<Item = Vec<Cell>>) -> String {
    let mut sheet = Sheet::new(columns);
    for cells in rows {
        sheet.row(cells.into_iter().map(|cell| match cell {
            Cell::Empty => String::new(),
            Cell::Number(value) => number(value),
            Cell::Text(words) => text(&words),
        }));
    }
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
    conflict.rules.iter().for_each(|rule| sheet.row([rule.line.to_string(), text(&rule_cells(rule)[1])]));
    sheet.finish()
}

pub(crate) fn contested(contested: &Contested) -> String {
    let mut sheet = Sheet::new(["option", "taken"]);
    for (word, options) in
        [("always", &contested.always), ("sometimes", &contested.sometimes), ("never", &contested.never)]
    {
        options.iter().for_each(|option| sheet.row([text(option), word.into()]));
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
        sheet.row([broken.rule.line.to_string(), text(&rule_cells(&broken.rule)[1]), amount, limit]);
    }
    sheet.finish()
}

pub(crate) fn overview(overview: &Overview) -> String {
    let mut sheet = Sheet::new(["options", "rules", "objectives", "solver"]);
    let sizes = [overview.options, overview.rules, overview.objectives].map(|size| size.to_string());
    sheet.row(sizes.into_iter().chain([overview.solver.to_string()]));
    sheet.finish()
}
