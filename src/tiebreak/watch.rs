//! What the engine's callbacks share with its caller.

use std::cell::RefCell;

use rhai::{EvalAltResult, Position};

use crate::base::Diagnostic;

pub(super) type Thrown<T> = Result<T, Box<EvalAltResult>>;

#[derive(Default)]
pub(super) struct Watch {
    /// Kept here as well as thrown, because a script can catch what is thrown.
    pub halt: RefCell<Option<Halt>>,
    /// The first seed that a script has given to `lottery`.
    pub lottery_seed: RefCell<Option<String>>,
}

#[derive(Clone)]
pub(super) enum Halt {
    Stopped,
    Limit(String),
    Mistake(Diagnostic, Position),
}

impl Watch {
    pub fn halt(&self, halt: Halt) {
        self.halt.borrow_mut().get_or_insert(halt);
    }
}
