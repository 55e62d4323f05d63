//! A PMTiles archive, for hosts that can serve ranges of one file.

use std::fs::File;
use std::io::BufWriter;
use std::path::Path;

use pmtiles::{Compression, PmTilesWriter, TileCoord, TileType};
use serde_json::Value;

use super::job::{Job, Sink};
use crate::grid::{Bounds, LonLat, TileId, Zoom};
use crate::store::{Draft, Fault};

fn coord(tile: TileId) -> Result<TileCoord, Fault> {
    TileCoord::new(tile.zoom.get(), tile.x, tile.y).map_err(Fault::write)
}

/// A tile's index on the archive's Hilbert curve. In this order, neighbouring tiles lie close in the file.
pub fn order(tile: TileId) -> Option<u64> {
    coord(tile).ok().map(|coord| pmtiles::TileId::from(coord).value())
}

/// What an archive says of itself.
pub struct Header {
    /// Tiles other than PNGs must be gzipped.
    pub kind: TileType,
    pub zooms: (Zoom, Zoom),
    pub bounds: Bounds,
    pub camera: (LonLat, f64),
    pub metadata: Value,
}

pub(super) fn write(
    job: &Job,
    draft: Draft,
    each: impl FnOnce(Sink) -> Result<(), Fault>,
) -> Result<(), Fault> {
    let mut metadata = job.tile_json("");
    if let Some(keys) = metadata.as_object_mut() {
        // The PMTiles header already holds these fields.
        let in_header = ["tilejson", "tiles", "scheme", "bounds", "center", "minzoom", "maxzoom"];
        keys.retain(|key, _| !in_header.contains(&key.as_str()));
    }
    let manifest = &job.map.manifest;
    let header = Header {
        kind: if job.layers.is_some() { TileType::Mvt } else { TileType::Png },
        zooms: (manifest.min_zoom, manifest.max_zoom),
        bounds: job.bounds,
        camera: manifest.camera(),
        metadata,
    };
    write_archive(&draft.path(), &header, each)?;
    draft.publish().map(drop)
}

/// Writes a new file with the tiles that `each` gives.
pub fn write_archive(
    path: &Path,
    Header { kind, zooms, bounds, camera: (centre, zoom), metadata }: &Header,
    each: impl FnOnce(Sink) -> Result<(), Fault>,
) -> Result<(), Fault> {
    let compression = if *kind == TileType::Png { Compression::None } else { Compression::Gzip };
    let mut file = BufWriter::new(File::create_new(path).map_err(Fault::write)?);
    let mut writer =
        (PmTilesWriter::new(*kind).precompressed(compression).metadata(metadata.to_string()))
            .min_zoom(zooms.0.get())
            .max_zoom(zooms.1.get())
            .bounds(bounds.west, bounds.south, bounds.east, bounds.north)
            .center(centre.lon, centre.lat)
            .center_zoom(*zoom as u8)
            .create(&mut file)
            .map_err(Fault::write)?;
    each(&mut |tile, bytes| writer.add_tile(coord(tile)?, bytes).map_err(Fault::write))?;
    writer.finalize().map_err(Fault::write)?;
    file.into_inner().map(drop).map_err(Fault::write)
}
