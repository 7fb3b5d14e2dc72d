//! Builds a table's source: a file, a name or rows in place, and its `with` clauses.

use super::ast::*;
use super::statements::raw_body;
use super::{Builder, Pair, Parts, Rule, layout, span};
use crate::base::Result;

impl Builder<'_> {
    pub(super) fn table_source(&mut self, pair: Pair) -> Result<TableSource> {
        let (whole, mut parts) = (span(&pair), Parts::of(pair));
        let (origin, span) = match parts.next() {
            file if file.as_rule() == Rule::text => (TableOrigin::File(self.text(file)), whole),
            name if name.as_rule() == Rule::name => (TableOrigin::Named(self.name(name)), whole),
            block => {
                let body = raw_body(block);
                let rows = layout::table_rows(self.source.slice(body));
                self.note_hashes(body, &rows);
                (TableOrigin::InPlace(rows), body)
            }
        };
        let mut source =
            TableSource { origin, readings: Vec::new(), rows_as: None, grid: None, text_columns: Vec::new(), span };
        let (mut columns, mut cells) = (None, None);
        for mut reading in parts.only(Rule::reading).map(Parts::of) {
            match reading.next().as_rule() {
                Rule::kw_rows => source.rows_as = Some(self.name(reading.after(1))),
                Rule::kw_cells => cells = Some(self.name(reading.after(1))),
                Rule::kw_text => source.text_columns.push(self.heading(reading.next())),
                Rule::kw_columns if reading.take(Rule::kw_as).is_some() => {
                    columns = Some((None, self.name(reading.next())))
                }
                Rule::kw_columns => {
                    let ends = [self.heading(reading.next()), self.heading(reading.after(1))];
                    columns = Some((Some(ends), self.name(reading.after(1))));
                }
                word => source.readings.push((reading_of(word), self.expression(reading.next())?)),
            }
        }
        source.grid = match (columns, cells) {
            (Some((ends, header)), Some(cell)) => Some(GridClause { ends, header, cell }),
            (Some((_, alone)), None) | (None, Some(alone)) => {
                let error = self.source.error(alone.span, "a grid needs a name for its headers, and one for its cells");
                return Err(error.hint("write both: `with columns as job, cells as cost`"));
            }
            (None, None) => None,
        };
        Ok(source)
    }

    /// A column's name, or its header in quotes.
    fn heading(&mut self, pair: Pair) -> Name {
        if pair.as_rule() == Rule::text { self.text(pair) } else { self.name(pair) }
    }
}

fn reading_of(word: Rule) -> Reading {
    match word {
        Rule::kw_header => Reading::Header,
        Rule::kw_blank => Reading::Blank,
        Rule::kw_decimal => Reading::Decimal,
        Rule::kw_range => Reading::Range,
        Rule::kw_end => Reading::End,
        Rule::kw_dates => Reading::Dates,
        Rule::kw_encoding => Reading::Encoding,
        _ => Reading::Sheet,
    }
}
