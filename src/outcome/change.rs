//! How one plan differs from another, even across two compilations of a scenario.

use super::Plan;
use crate::model::Number;

/// Options by name, with how many more or fewer are taken.
#[derive(Clone, Debug, Default)]
pub(crate) struct Change {
    pub added: Vec<(String, Number)>,
    pub removed: Vec<(String, Number)>,
}

impl Change {
    pub fn between(before: &Plan, after: &Plan) -> Change {
        Change { added: surplus(after, before), removed: surplus(before, after) }
    }

    pub fn is_empty(&self) -> bool {
        self.added.is_empty() && self.removed.is_empty()
    }
}

fn surplus(plan: &Plan, other: &Plan) -> Vec<(String, Number)> {
    let more = |(option, _)| {
        let same = other.model().counterpart(plan.model(), option);
        let more = plan.quantity_of(option).minus(same.map_or(Number::ZERO, |same| other.quantity_of(same)))?;
        (more > Number::ZERO).then(|| (plan.model().option_name(option), more))
    };
    plan.choice().iter().filter_map(more).collect()
}
