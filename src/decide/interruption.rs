//! Why the settling of a tie ended early.

use crate::base::Diagnostic;
use crate::solvers::TooLarge;

pub(crate) enum Interruption {
    Mistake(Diagnostic),
    Stopped,
}

pub(crate) type Settling<T> = Result<T, Interruption>;

impl From<Diagnostic> for Interruption {
    fn from(mistake: Diagnostic) -> Interruption {
        Interruption::Mistake(mistake)
    }
}

impl From<TooLarge> for Interruption {
    fn from(cause: TooLarge) -> Interruption {
        Interruption::Mistake(cause.into())
    }
}
