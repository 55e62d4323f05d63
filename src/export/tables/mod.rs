//! A map's areas or hexagons as a table, with one record each.

mod areas;
mod records;
mod table;
mod text;

pub use areas::AreaTable;
pub use table::Table;
pub use text::Format;
