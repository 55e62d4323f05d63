//! A view's rows as CSV, GeoJSON, GeoParquet or FlatGeobuf, made a piece at a time.

mod csv;
mod download;
mod encoder;
mod field;
mod file;
mod flatgeobuf;
mod format;
mod geojson;
mod parquet;
mod request;

pub use download::Download;
pub use encoder::PIECE_BYTES;
pub use field::{Field, FieldType};
pub use file::to_file;
pub use format::Format;
pub use geojson::{Dialect, GeoJson};
pub use request::Request;
