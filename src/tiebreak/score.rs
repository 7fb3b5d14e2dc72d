//! What a script's `score` returns, and how two scores compare.

use std::cmp::Ordering;
use std::fmt;

use rhai::{Array, Dynamic};
use rust_decimal::Decimal;

use crate::model::Number;

#[derive(Clone)]
pub(crate) enum Score {
    Number(Decimal),
    /// What a program gives, or a sum that may have more digits than a decimal holds.
    Exact(Number),
    Truth(bool),
    Text(String),
    List(Vec<Score>),
}

impl Score {
    /// Fails with the name of a type that is no score.
    pub(super) fn new(value: Dynamic, depth: usize) -> Result<Score, &'static str> {
        let value = value.flatten();
        if let Ok(number) = value.as_int().map(Decimal::from).or_else(|_| value.as_decimal()) {
            return Ok(Score::Number(number));
        }
        if let Ok(truth) = value.as_bool() {
            return Ok(Score::Truth(truth));
        }
        if value.is_string() || value.is_char() {
            return Ok(Score::Text(value.to_string()));
        }
        let kind = if value.is_unit() {
            "nothing"
        } else if value.is_map() {
            "a map"
        } else {
            "something that has no order"
        };
        let items = value.try_cast::<Array>().filter(|_| depth < 16).ok_or(kind)?;
        items.into_iter().map(|item| Score::new(item, depth + 1)).collect::<Result<_, _>>().map(Score::List)
    }

    /// `None` if the two are of different kinds.
    pub fn compare(&self, other: &Score) -> Option<Ordering> {
        match (self, other) {
            (Score::Number(a), Score::Number(b)) => Some(a.cmp(b)),
            (Score::Exact(a), Score::Exact(b)) => Some(a.cmp(b)),
            (Score::Truth(a), Score::Truth(b)) => Some(a.cmp(b)),
            (Score::Text(a), Score::Text(b)) => Some(a.cmp(b)),
            (Score::List(a), Score::List(b)) => {
                let first_difference =
                    a.iter().zip(b).map(|(a, b)| a.compare(b)).find(|order| *order != Some(Ordering::Equal));
                first_difference.unwrap_or(Some(a.len().cmp(&b.len())))
            }
            _ => None,
        }
    }
}

impl fmt::Display for Score {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Score::Number(number) => write!(formatter, "{}", number.normalize()),
            Score::Exact(number) => write!(formatter, "{number}"),
            Score::Truth(truth) => write!(formatter, "{truth}"),
            Score::Text(text) => write!(formatter, "{text:?}"),
            Score::List(items) => {
                let shown: Vec<String> = items.iter().take(20).map(Score::to_string).collect();
                write!(formatter, "[{}{}]", shown.join(", "), if items.len() > 20 { ", …" } else { "" })
            }
        }
    }
}
