//! Everything that is printed or exported.
//!
//! Each file uses only those in the groups before its own, or before it in its group.

mod figures;
mod page;
mod table;

mod findings;
mod limits;
mod listing;
pub(crate) mod views;

mod chart;
mod plan;
mod svg;
mod text;

mod explanations;
mod series;

mod csv;
mod document;
mod export;
mod html;
mod json;
mod workbook;

mod formats;

pub use export::ExportFormat;
pub use formats::{Format, Report};
pub use page::Style;
