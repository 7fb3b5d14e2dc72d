//! How one plan differs from another, even across two compilations of a scenario.

use super::Plan;

/// Options by name, with how many more or fewer are taken.
#[derive(Debug, Default)]
pub(crate) struct Change {
    pub added: Vec<(String, i64)>,
    pub removed: Vec<(String, i64)>,
}

impl Change {
    pub fn between(before: &Plan, after: &Plan) -> Change {
        Change { added: surplus(after, before), removed: surplus(before, after) }
    }

    pub fn is_empty(&self) -> bool {
        self.added.is_empty() && self.removed.is_empty()
    }
}

fn surplus(plan: &Plan, other: &Plan) -> Vec<(String, i64)> {
    let in_other =
        |option| other.model().counterpart(plan.model(), option).map_or(0, |same| other.choice().count(same));
    let differences = plan.choice().iter().map(|(option, count)| (option, count - in_other(option)));
    differences.filter(|&(_, more)| more > 0).map(|(option, more)| (plan.model().option_name(option), more)).collect()
}
