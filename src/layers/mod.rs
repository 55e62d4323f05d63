//! What is drawn: points go in, features or pixels come out.
//!
//! A [`layer::Layer`] is a folder here and a line in `registry.rs`. It draws from a [`Source`], so
//! the builder and the server run the same code.

pub mod areas;
pub mod density;
pub mod dots;
pub mod hexbins;
pub mod points;
pub mod shapes;
#[cfg(test)]
pub mod toy;

mod audit;
mod counts;
mod figures;
mod layer;
mod outlines;
mod painter;
mod raster;
mod records;
mod reduction;
mod registry;
mod renderer;
mod schema;
mod source;
mod table_source;
mod tally;

pub use audit::{AuditLog, AuditedPoint, Check, Fingerprint};
pub use counts::FullestTile;
pub use figures::{Figure, Figures};
pub use layer::{Field, Fit, Geometry};
pub use outlines::{AreaRecord, CountedAreas, Outlines, Totals};
pub use painter::DrawCost;
pub use raster::{Colours, Pixels, RasterRequest, RasterStyle, Smoothing, Subset};
pub use records::{Page, Record, RecordIndex, RecordSpool, TileSpan};
pub use reduction::{AnyReduction, Driver, accumulate_table};
pub use registry::LayerKind;
pub use renderer::{Partial, Renderer};
pub use schema::{Plan, Schema};
pub use source::{
    Batch, Cause, Columns, Gatherer, PartWork, ScanRequest, Source, SourceError, Tessellation,
    TileWindow,
};
pub use table_source::TableSource;
pub use tally::{Tally, ZoomSummary};
