//! Values that a flag or a REPL command takes.

use std::time::Duration;

use allot::{Settings, Solver};

/// The settings that have both a flag and a REPL command.
#[derive(Clone, Copy, Default)]
pub(crate) struct Effort {
    pub solver: Option<Solver>,
    pub time_limit: Option<Duration>,
    pub gap: Option<f64>,
}

impl Effort {
    pub fn applied(self, settings: Settings) -> Settings {
        let settings = self.solver.into_iter().fold(settings, Settings::solver);
        self.gap.into_iter().fold(self.time_limit.into_iter().fold(settings, Settings::time_limit), Settings::gap)
    }
}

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
pub(crate) fn gap(text: &str) -> Result<f64, String> {
    let share = match text.trim().strip_suffix('%') {
        Some(percent) => percent.trim_end().parse().ok().map(|percent: f64| percent / 100.0),
        None => text.trim().parse().ok().filter(|&share| share < 1.0),
    };
    share.filter(|share| (0.0..1e12).contains(share)).ok_or_else(|| "give a percentage, such as 1% or 0.5%".into())
}

/// The word that is most like what was typed, and whether the difference could be a slip.
pub(crate) fn closest<'a>(typed: &str, words: impl Iterator<Item = &'a str>) -> Option<(&'a str, bool)> {
    let (typed, length) = (typed.to_lowercase(), typed.chars().count());
    let (distance, word) = words.map(|word| (strsim::osa_distance(&typed, word), word)).min_by_key(|found| found.0)?;
    Some((word, distance <= (length / 3).clamp(1, 3) && distance < length))
}
