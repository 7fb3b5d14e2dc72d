//! What a solver hands back.

use std::ops::ControlFlow;

#[derive(Clone, Debug)]
pub(crate) struct Found {
    pub counts: Vec<i64>,
    pub value: i128,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Answer {
    pub best: Option<Found>,
    /// If the solver stopped early, the best value still possible. Otherwise `best` is proven, or nothing is valid.
    pub open_bound: Option<i128>,
    /// Whether a floating-point engine gave the proof.
    pub is_numeric: bool,
    /// Why `search` did the work of the solver that was picked.
    pub handover: Option<&'static str>,
}

impl Answer {
    pub(super) fn proven(best: Option<Found>) -> Answer {
        Answer { best, ..Answer::default() }
    }

    /// The answer of a solver that stopped early. If its plan meets the bound, that is a proof all the same.
    pub(super) fn stopped(best: Option<Found>, bound: i128) -> Answer {
        let is_proven = best.as_ref().is_some_and(|best| best.value >= bound);
        Answer { best, open_bound: (!is_proven).then_some(bound), ..Answer::default() }
    }

    /// Adds what an earlier attempt found. This answer must cover every plan that is better than that.
    pub(super) fn after(self, earlier: Answer) -> Answer {
        let best = self.best.into_iter().chain(earlier.best).max_by_key(|found| found.value);
        let merged = match self.open_bound {
            Some(bound) => Answer::stopped(best, earlier.open_bound.map_or(bound, |other| other.min(bound))),
            None => Answer::proven(best),
        };
        Answer { is_numeric: self.is_numeric, handover: self.handover, ..merged }
    }

    /// The least value that would improve on this answer.
    pub(super) fn next_cutoff(&self, cutoff: i128) -> i128 {
        self.best.as_ref().map_or(cutoff, |best| cutoff.max(best.value + 1))
    }
}

/// Takes each listed plan, and says whether to go on.
pub(crate) type Visitor<'a> = &'a mut dyn FnMut(&[i64]) -> ControlFlow<()>;

/// How a listing ended.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Listing {
    Complete,
    /// The visitor wanted no more.
    Full,
    Stopped,
}

/// Why a solver cannot take a problem.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Misfit {
    pub obstacle: Obstacle,
    pub reason: &'static str,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Obstacle {
    Rule(u32),
    /// A row that no statement wrote, or the kind of gain.
    Lowering,
    Data,
}

impl Misfit {
    pub(super) fn at(rule: u32, reason: &'static str) -> Misfit {
        Misfit {
            obstacle: if rule == crate::model::NO_RULE { Obstacle::Lowering } else { Obstacle::Rule(rule) },
            reason,
        }
    }

    pub(super) fn of_data(reason: &'static str) -> Misfit {
        Misfit { obstacle: Obstacle::Data, reason }
    }

    pub(super) const FINISH: Misfit =
        Misfit { obstacle: Obstacle::Lowering, reason: "it cannot minimize finishing times" };
}
