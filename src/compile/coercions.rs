//! Reading a value as the kind that is needed.

use super::Compiler;
use super::value::{CellPlace, List, Value};
use crate::base::{Diagnostic, Result, Span};
use crate::data::read_moment;
use crate::model::{Atom, Content, Number};

impl Compiler<'_> {
    pub(super) fn length(&self, list: &List) -> usize {
        match *list {
            List::Items { ref items, .. } => items.len(),
            List::Range { length, .. } => length,
            List::Table(table, _) | List::Column { table, .. } => self.model.tables[table as usize].rows,
        }
    }

    pub(super) fn item(&self, list: &List, position: usize) -> Value {
        match *list {
            List::Items { ref items, .. } => items[position].clone(),
            List::Range { first, .. } => Value::Number((first + position as i64).into()),
            List::Table(table, _) => Value::Row { table, row: position as u32 },
            List::Column { table, column } => self.cell(CellPlace { table, row: position as u32, column }),
        }
    }

    pub(super) fn cell(&self, place: CellPlace) -> Value {
        let cells = &self.model.tables[place.table as usize].columns[place.column as usize].cells;
        Value::Atom(cells[place.row as usize], Some(place))
    }

    pub(super) fn as_number(&self, value: &Value, span: Span) -> Result<Number> {
        match *value {
            Value::Number(number) => Ok(number),
            Value::Absent => Ok(Number::ZERO),
            Value::Atom(atom, _) => self.model.pool.amount(atom).ok_or_else(|| self.mismatch(value, "a number", span)),
            _ => Err(self.mismatch(value, "a number", span)),
        }
    }

    pub(super) fn as_whole(&self, value: &Value, span: Span) -> Result<i64> {
        let number = self.as_number(value, span)?;
        let whole = number.as_whole().ok_or_else(|| {
            let error = self.misuse(value, format!("a whole number is needed here, but this is {number}"), span);
            error.hint("`floor(…)` rounds down and `ceil(…)` rounds up")
        })?;
        let fits = i64::try_from(whole).ok().filter(|whole| whole.unsigned_abs() <= 10_u64.pow(18));
        fits.ok_or_else(|| self.misuse(value, "this passes the limit of 1e18 for a count".into(), span))
    }

    /// A number or a text, as an attribute's value.
    pub(super) fn as_atom(&mut self, value: &Value, span: Span) -> Result<Atom> {
        match *value {
            Value::Atom(atom, _) => Ok(atom),
            Value::Number(number) => Ok(self.model.pool.number(number)),
            Value::Absent => Ok(Atom::BLANK),
            _ => Err(self.mismatch(value, "a number or a text", span)),
        }
    }

    /// A number or a text that is about to be matched against others.
    pub(super) fn as_key(&mut self, value: &Value, span: Span) -> Result<Atom> {
        let atom = self.as_atom(value, span)?;
        if atom.is_fault() { Err(self.mismatch(value, "a key", span)) } else { Ok(atom) }
    }

    pub(super) fn as_list(&self, value: Value, span: Span) -> Result<List> {
        match value {
            Value::List(list) => Ok(list),
            _ => Err(self.mismatch(&value, "a list", span)),
        }
    }

    pub(super) fn describe(&self, value: &Value) -> String {
        match value {
            Value::Number(number) => format!("the number {number}"),
            Value::Atom(Atom::BLANK, Some(_)) => "an empty cell".into(),
            Value::Atom(atom, _) if atom.is_number() => format!("the number {}", self.model.pool.plain(*atom)),
            Value::Atom(atom, _) => format!("the text {}", self.model.pool.spelled(*atom)),
            Value::Absent => "an attribute that this option lacks".into(),
            Value::Truth(_) => "a condition".into(),
            Value::Inexact(_) => "a number that is not exact".into(),
            Value::Row { .. } => "a whole row".into(),
            Value::List(List::Table(_, _)) => "a table".into(),
            Value::List(_) => "a list".into(),
            Value::Formula(_) if value.is_truth() => "a condition that depends on the plan".into(),
            Value::Formula(_) | Value::Named(_) => "an amount that depends on the plan".into(),
        }
    }

    /// An error at the value's cell if it has one, and at its use.
    pub(super) fn misuse(&self, value: &Value, message: String, span: Span) -> Diagnostic {
        match *value {
            Value::Atom(_, Some(cell)) => {
                Diagnostic::error(message).at(self.cell_place(cell)).at(self.source.place(span).labelled("used here"))
            }
            _ => self.error(span, message),
        }
    }

    #[cold]
    pub(super) fn mismatch(&self, value: &Value, needed: &str, span: Span) -> Diagnostic {
        if let Value::Atom(atom, _) = *value
            && let Content::Fault(fault) = self.model.pool.content(atom)
        {
            return self.misuse(value, fault.problem.clone(), span).hint(fault.hint.clone());
        }
        let written = self.source.slice(span);
        let hint = match (value, needed) {
            (Value::Inexact(_), _) => return self.not_exact(span),
            (&Value::Atom(atom, _), "a number") if read_moment(&self.model.pool.plain(atom)).is_some() => {
                "`minutes(TIME)`, `days(FROM, TO)` and `weekday(DATE)` give numbers".into()
            }
            (&Value::Atom(atom, Some(_)), "a number") if has_unit(&self.model.pool.plain(atom)) => {
                "move the unit into the column's name; if all cells have the same, `split(COLUMN, \" \")[1]` is the number".into()
            }
            (Value::Row { table, .. }, _) => {
                let column = self.model.tables[*table as usize].columns.first().map_or("name", |column| &column.name);
                format!("name one of its columns: `{written}.{column}`")
            }
            (Value::Formula(_), _) => "this place takes data only; state a condition on the plan with `require`".into(),
            (_, "a condition") => format!("compare it with something: `{written} == …`"),
            (_, "a list") => "a list is a table, a column such as `people.name`, `[a, b]` or `1..10`".into(),
            (Value::Atom(Atom::BLANK, Some(_)), _) => {
                "fill it in, add `with blank 0` after the file's name, or leave the row out with `where COLUMN != \"\"`"
                    .into()
            }
            (Value::Atom(_, Some(_)), _) => "put a number in the cell, or leave the row out with `where`".into(),
            (Value::List(_), _) => format!("add it up with `sum({written})`, or go through it with `for`"),
            (Value::Truth(_), _) => "turn it into a number with `if CONDITION then 1 else 0`".into(),
            _ => "write a number, without quotes".into(),
        };
        self.misuse(value, format!("{needed} is needed here, but this is {}", self.describe(value)), span).hint(hint)
    }
}

/// Such as `200 t`.
fn has_unit(text: &str) -> bool {
    text.split_once(' ').is_some_and(|(digits, _)| Number::parse(digits).is_some())
}
