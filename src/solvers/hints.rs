//! What may guide the search for good plans. No proof rests on any of it.

use std::sync::Arc;

use super::NO_INDEX;
use crate::model::Model;

#[derive(Clone, Debug, Default)]
pub(crate) struct Hints {
    /// For the keys of its options.
    pub(super) model: Option<Arc<Model>>,
    /// The model's variable for each one here, unless they are numbered alike.
    pub(super) origins: Option<Arc<[u32]>>,
    /// A count for each variable, from a plan that is or was good.
    pub(super) start: Option<Arc<[i64]>>,
}

impl Hints {
    /// The model's option that a variable stands for.
    pub(super) fn option(&self, variable: usize) -> Option<u32> {
        let origin =
            self.origins.as_ref().map_or(variable as u32, |origins| *origins.get(variable).unwrap_or(&NO_INDEX));
        Some(origin).filter(|&origin| self.model.as_ref().is_some_and(|model| (origin as usize) < model.option_count()))
    }

    /// The hints for a problem with only these variables, each counted from its lower end.
    pub(super) fn of_part(&self, variables: &[u32], lower: &[i64], upper: &[i64]) -> Hints {
        let variables = || variables.iter().map(|&variable| variable as usize);
        let moved =
            |start: &Arc<[i64]>| variables().map(|at| start[at].min(upper[at]).max(lower[at]) - lower[at]).collect();
        Hints {
            model: self.model.clone(),
            origins: self.model.as_ref().map(|_| variables().map(|at| self.option(at).unwrap_or(NO_INDEX)).collect()),
            start: self.start.as_ref().filter(|start| start.len() == lower.len()).map(moved),
        }
    }
}
