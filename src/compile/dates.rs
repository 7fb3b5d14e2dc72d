//! Reading a text as a date or a time, where it is compared or measured. Anywhere else it stays a text.

use std::cmp::Ordering;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Compiler;
use super::value::{CellPlace, Value};
use crate::base::{Diagnostic, Result, Span};
use crate::data::{DateOrder, Moment, MomentReadings, read_moment};
use crate::model::{Atom, Number};

const SETTLE: &str = "after the file's name, add `with dates \"day/month\"` or `with dates \"month/day\"`";

#[derive(Default)]
pub(super) struct Dates {
    readings: FxHashMap<Atom, Option<MomentReadings>>,
    /// For a table's column, or with `None` its headers: whether some date reads only day first, or only month first.
    evidence: FxHashMap<(u32, Option<u32>), [bool; 2]>,
    /// The first text that can mean each moment, read day first or month first, among this many texts of the pool.
    spellings: FxHashMap<(Moment, usize), Atom>,
    texts_seen: usize,
    /// The texts that can mean the same as another.
    respelled: FxHashSet<Atom>,
}

/// What a text means if days come first, and if months do.
fn meanings(readings: Option<MomentReadings>) -> [Option<Moment>; 2] {
    match readings {
        Some(MomentReadings::One(moment)) => [Some(moment); 2],
        Some(MomentReadings::ByOrder { readings: [first, second], .. }) => [first.or(second), second.or(first)],
        None => [None; 2],
    }
}

impl Compiler<'_> {
    /// How two texts compare, if they are dates or times.
    pub(super) fn order_in_time(&mut self, left: &(Value, Span), right: &(Value, Span)) -> Result<Option<Ordering>> {
        let declared = [left, right].into_iter().find_map(|(value, _)| self.declared_order(value));
        match (self.moment(left, declared)?, self.moment(right, declared)?) {
            (Some(Moment::Date(first)), Some(Moment::Date(second)))
            | (Some(Moment::Time(first)), Some(Moment::Time(second))) => Ok(Some(first.cmp(&second))),
            (Some(_), Some(_)) => Err(self
                .error(left.1.to(right.1), "this compares a date with a time")
                .hint("for a date's time of day, compare `minutes(…)` of both")),
            // With the year first, a date sorts as a text too, and so compares with `"2027-03"`.
            (Some(Moment::Date(_)), None) if !self.starts_with_year(&left.0) => Err(self.not_a("date", right)),
            (None, Some(Moment::Date(_))) if !self.starts_with_year(&right.0) => Err(self.not_a("date", left)),
            _ => Ok(None),
        }
    }

    /// Whether two different texts are one date or time.
    pub(super) fn is_same_moment(&mut self, left: &(Value, Span), right: &(Value, Span)) -> Result<bool> {
        let first = meanings(self.readings_of(&left.0));
        let is_met = |(own, other): (&Option<Moment>, Option<Moment>)| own.is_some() && *own == other;
        let may_be = first[0].is_some() && first.iter().zip(meanings(self.readings_of(&right.0))).any(is_met);
        Ok(may_be && self.order_in_time(left, right)? == Some(Ordering::Equal))
    }

    /// Whether this is a date or a time that some other text can mean too, so that looking up its text will not do.
    pub(super) fn has_other_spelling(&mut self, atom: Atom) -> bool {
        if self.readings_of(&Value::Atom(atom, None)).is_none() {
            return false;
        }
        let dates = &mut self.dates;
        for (own, text) in self.model.pool.texts_from(dates.texts_seen) {
            for meaning in meanings(read_moment(text)).into_iter().flatten().zip(0..) {
                let first = *dates.spellings.entry(meaning).or_insert(own);
                dates.respelled.extend([first, own].into_iter().filter(|_| first != own));
            }
            dates.texts_seen += 1;
        }
        dates.respelled.contains(&atom)
    }

    pub(super) fn date_function(&mut self, name: &str, arguments: &[(Value, Span)]) -> Result<Number> {
        let mut date = |argument: &(Value, Span)| match self.moment(argument, None)? {
            Some(Moment::Date(date)) => Ok(date),
            _ => Err(self.not_a("date", argument)),
        };
        let (count, unit) = match (name, arguments) {
            ("days", [from, to]) => (date(to)? - date(from)?, Moment::PER_DAY),
            ("weekday", _) => (date(&arguments[0])? / Moment::PER_DAY % 7 + 1, 1),
            _ => match self.readings_of(&arguments[0].0) {
                Some(MomentReadings::One(Moment::Time(length))) => (length, Moment::PER_MINUTE),
                Some(
                    MomentReadings::One(Moment::Date(date))
                    | MomentReadings::ByOrder {
                        readings: [Some(Moment::Date(date)), _] | [_, Some(Moment::Date(date))],
                        ..
                    },
                ) if self.describe(&arguments[0].0).contains(':') => (date % Moment::PER_DAY, Moment::PER_MINUTE),
                _ => return Err(self.not_a("time", &arguments[0])),
            },
        };
        Ok(Number::fraction(count.into(), unit.into()).expect("both are small"))
    }

    fn not_a(&self, kind: &str, (value, span): &(Value, Span)) -> Diagnostic {
        let examples =
            if kind == "date" { "`2027-03-04`, `4/3/2027` or `4 Mar 2027`" } else { "`7:30`, `9:15 pm` or `1h 30min`" };
        self.misuse(value, format!("a {kind} is needed here, but this is {}", self.describe(value)), *span)
            .hint(format!("write it like {examples}, or leave the row out with `where`"))
    }

    fn starts_with_year(&self, value: &Value) -> bool {
        let Value::Atom(atom, _) = *value else { return false };
        self.model.pool.plain(atom).bytes().take_while(u8::is_ascii_digit).count() == 4
    }

    fn readings_of(&mut self, value: &Value) -> Option<MomentReadings> {
        let Value::Atom(atom, _) = *value else { return None };
        let text = self.model.pool.as_text(atom)?;
        *self.dates.readings.entry(atom).or_insert_with(|| read_moment(text))
    }

    fn declared_order(&self, value: &Value) -> Option<DateOrder> {
        let Value::Atom(_, Some(cell)) = value else { return None };
        self.tables.date_orders[cell.table as usize]
    }

    /// A date that is written in the scenario takes the order that is declared for the one beside it.
    fn moment(&mut self, (value, span): &(Value, Span), beside: Option<DateOrder>) -> Result<Option<Moment>> {
        let (readings, has_points) = match self.readings_of(value) {
            Some(MomentReadings::ByOrder { readings, has_points }) => (readings, has_points),
            Some(MomentReadings::One(moment)) => return Ok(Some(moment)),
            None => return Ok(None),
        };
        let cell = if let Value::Atom(_, cell) = *value { cell } else { None };
        let declared = if cell.is_some() { self.declared_order(value) } else { beside };
        let evidence = cell.map_or([false; 2], |cell| self.evidence(cell));
        let problem = match (declared, evidence, readings) {
            (Some(order), ..) => match readings[order as usize] {
                Some(moment) => return Ok(Some(moment)),
                None => "is no date in the order that `with dates` gives",
            },
            (None, [true, true], _) => "is among dates of which some have the day first, and some the month",
            (None, [true, false], [moment, _]) | (None, [false, true], [_, moment]) => return Ok(moment),
            (None, _, [moment, None] | [None, moment]) => return Ok(moment),
            (None, _, [first, second]) if first == second || has_points => return Ok(first),
            _ => "could have the day first, or the month",
        };
        let hint = match (cell, evidence) {
            (None, _) => "write it with the year first, as in \"2027-03-04\"",
            (_, [true, true]) => "write all the dates in one order",
            _ => SETTLE,
        };
        Err(self.misuse(value, format!("{} {problem}", self.describe(value)), *span).hint(hint))
    }

    fn evidence(&mut self, cell: CellPlace) -> [bool; 2] {
        let place = (cell.table, (!cell.is_header()).then_some(cell.column));
        if let Some(&known) = self.dates.evidence.get(&place) {
            return known;
        }
        let columns = &self.model.tables[cell.table as usize].columns;
        let headers = || columns.iter().map(|column| column.header).collect();
        let mut evidence = [false; 2];
        for atom in place.1.map_or_else(headers, |column| columns[column as usize].cells.clone()) {
            if let Some(MomentReadings::ByOrder { readings, .. }) = self.readings_of(&Value::Atom(atom, None)) {
                evidence = [evidence[0] || readings[1].is_none(), evidence[1] || readings[0].is_none()];
            }
        }
        self.dates.evidence.insert(place, evidence);
        evidence
    }
}
