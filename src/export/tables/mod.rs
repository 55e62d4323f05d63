//! A map's areas or hexagons as a table, with one record each.

mod records;
mod table;
mod text;

pub use table::Table;
pub use text::Format;
