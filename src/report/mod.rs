//! Everything that is printed or exported. Each function returns text; none writes it.

mod chart;
pub(crate) mod csv;
pub(crate) mod explanations;
mod export;
mod figures;
pub(crate) mod json;
pub(crate) mod listing;
mod page;
mod plan;
pub(crate) mod series;
mod svg;
mod table;
pub(crate) mod text;

pub(crate) use chart::Chart;
pub(crate) use export::{ExportFormat, export};
pub(crate) use figures::percentage;
pub(crate) use page::Style;
pub(crate) use svg::svg;
