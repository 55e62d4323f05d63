//! A PMTiles archive, for hosts that can serve ranges of one file.

use std::fs::File;
use std::io::BufWriter;

use pmtiles::{Compression, PmTilesWriter, TileCoord, TileType};

use super::job::{Job, Sink};
use crate::grid::TileId;
use crate::store::{Draft, Fault};

fn coord(tile: TileId) -> Result<TileCoord, Fault> {
    TileCoord::new(tile.zoom.get(), tile.x, tile.y).map_err(Fault::write)
}

/// A tile's index on the archive's Hilbert curve. In this order, neighbouring tiles lie close in the file.
pub fn order(tile: TileId) -> Option<u64> {
    coord(tile).ok().map(|coord| pmtiles::TileId::from(coord).value())
}

pub fn write(
    job: &Job,
    draft: Draft,
    each: impl FnOnce(Sink) -> Result<(), Fault>,
) -> Result<(), Fault> {
    let mut metadata = job.tile_json("");
    let (bounds, (centre, zoom)) = (job.bounds, job.map.manifest.camera());
    if let Some(keys) = metadata.as_object_mut() {
        // The PMTiles header already holds these fields.
        let in_header = ["tilejson", "tiles", "scheme", "bounds", "center", "minzoom", "maxzoom"];
        keys.retain(|key, _| !in_header.contains(&key.as_str()));
    }
    let (kind, compression) = if job.layers.is_some() {
        (TileType::Mvt, Compression::Gzip)
    } else {
        (TileType::Png, Compression::None)
    };
    let mut file = BufWriter::new(File::create_new(draft.path()).map_err(Fault::write)?);
    let mut writer =
        (PmTilesWriter::new(kind).precompressed(compression).metadata(metadata.to_string()))
            .min_zoom(job.map.manifest.min_zoom.get())
            .max_zoom(job.map.manifest.max_zoom.get())
            .bounds(bounds.west, bounds.south, bounds.east, bounds.north)
            .center(centre.lon, centre.lat)
            .center_zoom(zoom as u8)
            .create(&mut file)
            .map_err(Fault::write)?;
    each(&mut |tile, bytes| writer.add_tile(coord(tile)?, bytes).map_err(Fault::write))?;
    writer.finalize().map_err(Fault::write)?;
    file.into_inner().map_err(Fault::write)?;
    draft.publish().map(drop)
}
