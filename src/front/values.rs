//! Values that a flag or a REPL command takes.

use std::time::Duration;

use crate::model::Number;

pub(crate) fn seconds(text: &str) -> Result<Duration, String> {
    let seconds = text.trim().trim_end_matches('s').trim_end().parse().ok();
    seconds
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or_else(|| "give a number of seconds, such as 10 or 0.5".into())
}

pub(crate) fn setting(text: &str) -> Result<(String, String), String> {
    let parts = text.split_once('=').map(|(name, value)| (name.trim().to_owned(), value.trim().to_owned()));
    parts.filter(|(name, _)| !name.is_empty()).ok_or_else(|| "write NAME=VALUE, as in `budget=900`".into())
}

/// A share, as a percentage or as a fraction of 1. A bare `5` could mean either, so it is refused.
pub(crate) fn gap(text: &str) -> Result<Number, String> {
    let share = match text.trim().strip_suffix('%') {
        Some(percent) => Number::parse(percent.trim_end()).and_then(|percent| percent.over(100.into())),
        None => Number::parse(text.trim()).filter(|&share| share < Number::ONE),
    };
    share.filter(|&share| share >= Number::ZERO).ok_or_else(|| "give a percentage, such as 1% or 0.5%".into())
}
