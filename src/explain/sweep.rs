//! The best plan for each value of a constant or a resource's limit.

use std::sync::Arc;

use super::range::SweepRange;
use crate::base::{Diagnostic, Result};
use crate::compile::Setting;
use crate::input::Input;
use crate::outcome::{Change, Outcome, Plan, Progress};
use crate::scenario::{Loader, Scenario};
use crate::settings::Settings;

/// One value of a [`Sweep`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Point {
    /// The solve with that value.
    pub outcome: Outcome,
    pub(crate) value: Setting,
    /// How the plan differs from the last one before it.
    pub(crate) change: Option<Change>,
}

/// The result of [`Scenario::sweep`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Sweep {
    /// The constant or the resource.
    pub name: String,
    /// In the order of the values.
    pub points: Vec<Point>,
    /// Whether no limit or cancel has cut it short.
    pub is_complete: bool,
    /// What the user should know about any of the points, each once.
    pub warnings: Vec<Diagnostic>,
}

impl Point {
    /// The value, as it would be typed.
    pub fn value(&self) -> String {
        self.value.to_string()
    }

    /// Whether the plan differs from the last one before it.
    pub fn has_changed(&self) -> bool {
        self.change.as_ref().is_some_and(|change| !change.is_empty())
    }
}

impl Loader {
    /// Compiles a scenario with the first value of a range, for a sweep of one that does not compile as it stands.
    pub fn compile_for(&self, range: &SweepRange, input: Input) -> Result<Scenario> {
        self.clone().with_setting(&range.name, range.values[0].clone()).compile(input)
    }
}

impl Scenario {
    /// Solves for each value. Among ties, each plan stays as near to the one before as it can.
    pub fn sweep(&self, range: &SweepRange, settings: &Settings) -> Result<Sweep> {
        let mut each = Settings { skips_conflict: true, on_progress: None, ..settings.for_series() };
        let mut sweep =
            Sweep { name: range.name.clone(), points: Vec::new(), is_complete: false, warnings: Vec::new() };
        let mut previous = None::<Plan>;
        for value in &range.values {
            if !sweep.points.is_empty() && each.budget().is_spent() {
                break;
            }
            let is_first = sweep.points.is_empty();
            let at_point = |error: Diagnostic| {
                error.maybe_hint((!is_first).then(|| format!("this happens at {}={value}", range.name)))
            };
            let scenario = self.with_value(&range.name, value).map_err(at_point)?;
            let outcome = scenario.solve(&each).map_err(at_point)?;
            for warning in scenario.warnings().iter().chain(&outcome.warnings) {
                if sweep.warnings.iter().all(|known| known.message() != warning.message()) {
                    sweep.warnings.push(warning.clone());
                }
            }
            let change =
                previous.as_ref().zip(outcome.plans.first()).map(|(before, after)| Change::between(before, after));
            previous = outcome.plans.first().cloned().or(previous);
            each.what_if_of.clone_from(&previous);
            sweep.points.push(Point { value: value.clone(), outcome, change });
            settings.tell(Progress::Points(sweep.points.len(), Some(range.values.len())));
        }
        sweep.is_complete =
            sweep.points.len() == range.values.len() && sweep.points.iter().all(|it| !it.outcome.stopped);
        Ok(sweep)
    }

    fn with_value(&self, name: &str, value: &Setting) -> Result<Scenario> {
        let (loader, source, path) = &*self.origin;
        if loader.inputs.settings.last().is_some_and(|(last, own)| last == name && own.to_string() == value.to_string())
        {
            return Ok(self.clone());
        }
        loader.clone().with_setting(name, value.clone()).source(Arc::clone(source), path.clone())
    }
}
