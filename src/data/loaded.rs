//! A table as it has been read.

use super::provenance::Provenance;
use crate::base::Diagnostic;
use crate::model::Table;

pub(crate) struct Loaded {
    pub table: Table,
    pub provenance: Provenance,
    pub warnings: Vec<Diagnostic>,
    /// The rows that look like totals of other rows, each with a column to point at.
    pub total_rows: Vec<(u32, u32)>,
    /// By column name, a warning for a column that is used to tell things apart.
    pub twins: Vec<(String, Diagnostic)>,
}
