//! The ways to decide ties, as a scenario or a program gives them.

use std::cmp::Ordering;
use std::sync::Arc;

use crate::base::Source;
use crate::model::{Block, Number};
use crate::outcome::{Candidate, Plan};
use crate::stored::StoredPlan;

pub(crate) type Comparer = Arc<dyn Fn(&Plan, &Plan) -> Ordering + Send + Sync>;
pub(crate) type OfOption<T> = Arc<dyn Fn(&Candidate) -> Option<T> + Send + Sync>;

type Setup = Arc<dyn Fn(&mut rhai::Engine) + Send + Sync>;
type Printer = Arc<dyn Fn(&str) + Send + Sync>;

#[derive(Clone)]
pub(crate) enum Tiebreak {
    /// A whole file, or a block in a scenario.
    Script(Arc<Source>, Option<Block>),
    Comparer(Comparer),
    Near(StoredPlan),
    Weight(OfOption<Number>),
    Priority(OfOption<Vec<Number>>),
    Share(OfOption<(String, Number)>),
}

/// What a host program adds to the scripts' engine.
#[derive(Clone, Default)]
pub(crate) struct Host {
    pub setups: Vec<Setup>,
    pub printer: Option<Printer>,
}
