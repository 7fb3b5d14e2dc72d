//! What a query gives.

use std::fmt;

use crate::base::printable;

/// The value of an expression. It displays as a scenario would spell it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Value(pub(crate) String);

impl fmt::Display for Value {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&printable(&self.0))
    }
}
