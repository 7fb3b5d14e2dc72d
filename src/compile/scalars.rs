//! The built-in functions that take a fixed number of values.

use super::Compiler;
use super::evaluate::Context;
use super::formula::Formula;
use super::value::{CellPlace, List, Value};
use crate::base::{Result, Span, did_you_mean};
use crate::model::{Linear, Number};
use crate::syntax::Expr;

/// Each one's name, the fewest values that it takes, and all that it takes.
pub(super) const SIGNATURES: [(&str, usize, &[&str]); 12] = [
    ("abs", 1, &["NUMBER"]),
    ("floor", 1, &["NUMBER"]),
    ("ceil", 1, &["NUMBER"]),
    ("round", 1, &["VALUE", "PLACES"]),
    ("sqrt", 1, &["NUMBER"]),
    ("position", 2, &["VALUE", "LIST"]),
    ("columns", 1, &["TABLE"]),
    ("split", 1, &["TEXT", "SEPARATOR"]),
    ("lower", 1, &["TEXT"]),
    ("weekday", 1, &["DATE"]),
    ("days", 2, &["FROM", "TO"]),
    ("minutes", 1, &["TIME"]),
];

impl<'a> Compiler<'a> {
    pub(super) fn call_on_values(
        &mut self,
        name: &str,
        arguments: &'a [Expr],
        context: Context,
        span: Span,
    ) -> Result<Value> {
        match name {
            "round" => return self.round(&arguments[0], arguments.get(1), context),
            "abs" | "floor" | "ceil" => return self.on_one_number(name, &arguments[0], context),
            _ => {}
        }
        let given = arguments.iter().map(|argument| Ok((self.evaluate(argument, context.for_data())?, argument.span)));
        let given = given.collect::<Result<Vec<_>>>()?;
        match name {
            "sqrt" => self.power(given[0].clone(), Number::fraction(1, 2).expect("a half is a number")),
            "position" => self.position(&given[0], &given[1]),
            "columns" => self.headers(&given[0]),
            "split" => self.split(&given[0], given.get(1)),
            "lower" => {
                let text = self.text_of(&given[0])?;
                self.spend(4 + text.len() / 16, span)?;
                Ok(Value::Atom(self.model.pool.key(&text.to_lowercase()), None))
            }
            _ => self.date_function(name, &given).map(Value::Number),
        }
    }

    fn text_of(&mut self, (value, span): &(Value, Span)) -> Result<String> {
        self.as_key(value, *span).map(|atom| self.model.pool.plain(atom))
    }

    fn position(&mut self, item: &(Value, Span), list: &(Value, Span)) -> Result<Value> {
        let place = match (&list.0, self.as_whole(&item.0, item.1)) {
            (&Value::List(List::Range { first, length }), Ok(whole)) => {
                usize::try_from(whole - first).ok().filter(|&at| at < length)
            }
            _ => self.place_in(list, item)?,
        };
        if let Some(place) = place {
            return Ok(Value::Number((place as i64 + 1).into()));
        }
        let (wanted, items) = (self.text_of(item).unwrap_or_default(), self.as_list(list.0.clone(), list.1)?);
        let known: Vec<String> = (0..self.length(&items).min(10_000))
            .filter_map(|at| self.text_of(&(self.item(&items, at), list.1)).ok())
            .collect();
        let error = self.misuse(&item.0, format!("{} is not in this list", self.describe(&item.0)), item.1);
        Err(error.hint(did_you_mean(&wanted, known).unwrap_or_else(|| "test for it first: `VALUE in LIST`".into())))
    }

    fn headers(&mut self, (value, span): &(Value, Span)) -> Result<Value> {
        let (&Value::List(List::Table(table, _)) | &Value::Row { table, .. }) = value else {
            return Err(self
                .error(*span, format!("a table is needed here, but this is {}", self.describe(value)))
                .hint("name a `table`"));
        };
        let columns = (0..).zip(&self.model.tables[table as usize].columns);
        let headers: Vec<Value> =
            columns.map(|(at, column)| Value::Atom(column.header, Some(CellPlace::header(table, at)))).collect();
        self.spend(headers.len(), *span).map(|()| Value::List(List::of(headers)))
    }

    fn split(&mut self, whole: &(Value, Span), separator: Option<&(Value, Span)>) -> Result<Value> {
        let mark = separator.map_or(Ok(",".into()), |separator| self.text_of(separator))?;
        if let Some((_, span)) = separator.filter(|_| mark.is_empty()) {
            return Err(self.error(*span, "there is nothing to cut at").hint("give a separator, such as \";\""));
        }
        // `1,2` may have been read as one number.
        let cell = if let Value::Atom(_, cell) = whole.0 { cell } else { None };
        let is_text = matches!(whole.0, Value::Atom(atom, _) if !atom.is_number() && !atom.is_fault());
        let typed =
            cell.filter(|_| !is_text).and_then(|cell| self.cell_spelling(cell)).filter(|typed| typed.contains(&mark));
        let text = typed.map(str::to_owned).map_or_else(|| self.text_of(whole), Ok)?;
        let pieces = text.split(&mark).map(str::trim).filter(|piece| !piece.is_empty());
        let pieces: Vec<Value> = pieces.map(|piece| Value::Atom(self.model.pool.key(piece), cell)).collect();
        self.spend(2 * pieces.len() + text.len() / 16, whole.1).map(|()| Value::List(List::of(pieces)))
    }

    fn round(&mut self, value: &'a Expr, places: Option<&'a Expr>, context: Context) -> Result<Value> {
        let digits = places.map_or(Ok(0), |places| self.whole(places, context.for_data()))?;
        if let Some(places) = places.filter(|_| digits.abs() > 18) {
            return Err(self.error(places.span, "this passes the limit of 18 places").hint("round to fewer places"));
        }
        self.spend(20, value.span)?;
        match self.evaluate(value, context)? {
            Value::Formula(formula) if matches!(*formula, Formula::Rounded(..) | Formula::FinishTimes) => {
                Err(self.unsupported(&formula, value.span))
            }
            Value::Formula(formula) => Ok(Formula::Rounded(formula, digits as i32).into()),
            Value::Inexact(interval) => self.round_inexact(&interval, digits as i32, value.span),
            other => self
                .as_number(&other, value.span)?
                .round(digits as i32)
                .map(Value::Number)
                .ok_or_else(|| self.too_large(value.span)),
        }
    }

    fn on_one_number(&mut self, name: &str, argument: &'a Expr, context: Context) -> Result<Value> {
        let value = self.evaluate(argument, context)?;
        match value {
            Value::Formula(formula) if name == "abs" => {
                let linear = self.linear(*formula, argument.span)?;
                let negated = self.scaled(linear.clone(), (-1).into(), argument.span)?;
                // The 0 changes no value, but shows the solver where the range starts.
                return Ok(Formula::extreme(true, vec![linear, negated, Linear::default()]).into());
            }
            Value::Formula(_) => {
                return Err(self
                    .error(argument.span, format!("`{name}` works only on data, and this depends on the plan"))
                    .hint("an objective may stand inside `round(…, places)`"));
            }
            Value::Inexact(interval) if name == "abs" => return Ok(Value::Inexact(interval.abs().into())),
            _ => {}
        }
        let number = self.as_number(&value, argument.span)?;
        Ok(Value::Number(match name {
            "abs" => number.abs(),
            "floor" => number.floor(),
            _ => number.ceil(),
        }))
    }
}
