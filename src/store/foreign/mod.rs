//! Other people's tilesets: any MBTiles or PMTiles file, vector or raster.

mod compression;
mod description;
mod format;
mod mbtiles;
mod pmtiles;
mod tileset;

pub use compression::unpack;
pub use description::Description;
pub use format::TileFormat;
pub use tileset::{Tileset, is_pmtiles};
