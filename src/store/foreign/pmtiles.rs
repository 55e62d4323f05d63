//! A PMTiles archive on disk.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use pmtiles::{
    AsyncBackend, AsyncPmTilesReader, BackendResponse, Compression, MokaCache, PmtResult,
    TileCoord, TileType,
};
use pollster::block_on;
use serde_json::Value;

use super::compression::{LARGEST_TILE, unpack};
use super::description::{Description, about, decoding, middle, tile_size};
use super::format::TileFormat;
use crate::grid::{Address, Bounds, LonLat};
use crate::store::Fault;

const DIRECTORY_CACHE_BYTES: u64 = 16 << 20;
/// Where the header has the offset and length of its four sections.
const SECTIONS: std::ops::Range<usize> = 8..72;
/// The index of the tile data's offset among the eight numbers in `SECTIONS`.
const TILES_OFFSET: usize = 6;
/// How much to read to find a picture's size. A JPEG may have a colour profile and a thumbnail first.
const PICTURE_HEADER_BYTES: u64 = 80 << 10;

/// An open archive. Its reader is asynchronous, for archives on the web, but a file is always ready.
pub struct Archive {
    reader: AsyncPmTilesReader<OnDisk, MokaCache>,
    tile_size: u32,
}

/// The archive's file. It is read, not memory-mapped: truncating a mapped file would kill the process.
struct OnDisk(Mutex<File>);

impl AsyncBackend for OnDisk {
    async fn read(&self, offset: u64, length: usize) -> PmtResult<BackendResponse> {
        let mut file = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let length = LARGEST_TILE.min(length as u64);
        let mut bytes = Vec::with_capacity(length as usize);
        file.seek(SeekFrom::Start(offset))?;
        file.by_ref().take(length).read_to_end(&mut bytes)?;
        Ok(BackendResponse::new(bytes.into()))
    }
}

impl Archive {
    pub fn open(path: &Path) -> Result<Self, Fault> {
        let mut file = File::open(path).map_err(Fault::Open)?;
        let (len, mut header) = (file.metadata().map_err(Fault::Open)?.len(), [0; SECTIONS.end]);
        file.read_exact(&mut header).map_err(|_| Fault::cut_short())?;
        let numbers: Vec<u64> =
            header[SECTIONS].as_chunks().0.iter().map(|bytes| u64::from_le_bytes(*bytes)).collect();
        if numbers.chunks(2).any(|section| section[0].saturating_add(section[1]) > len) {
            return Err(Fault::cut_short());
        }
        let mut start = Vec::new();
        file.seek(SeekFrom::Start(numbers[TILES_OFFSET]))
            .and_then(|_| file.by_ref().take(PICTURE_HEADER_BYTES).read_to_end(&mut start))
            .map_err(Fault::Open)?;
        let cache = MokaCache::with_max_bytes(DIRECTORY_CACHE_BYTES);
        block_on(AsyncPmTilesReader::try_from_cached_source(OnDisk(Mutex::new(file)), cache))
            .map(|reader| Self { reader, tile_size: tile_size(&start) })
            .map_err(damaged)
    }

    pub fn describe(&self) -> Result<Description, Fault> {
        let header = self.reader.get_header();
        let format = match header.tile_type {
            TileType::Mvt => TileFormat::Vector,
            TileType::Png => TileFormat::Png,
            TileType::Jpeg => TileFormat::Jpeg,
            TileType::Webp => TileFormat::Webp,
            TileType::Avif => TileFormat::Avif,
            TileType::Mlt => TileFormat::Mlt,
            TileType::Unknown => return Err(Fault::UnknownTiles),
        };
        let json = block_on(self.reader.get_metadata()).map_err(damaged)?;
        let metadata: Value = serde_json::from_str(&json).unwrap_or_default();
        let text =
            |key: &str| metadata[key].as_str().filter(|text| !text.is_empty()).map(str::to_owned);
        let zooms = (header.min_zoom.min(Address::DEEPEST), header.max_zoom.min(Address::DEEPEST));
        let edges =
            [header.min_longitude, header.min_latitude, header.max_longitude, header.max_latitude];
        let bounds = Bounds::from(edges).padded(0.0);
        let stated = LonLat { lon: header.center_longitude, lat: header.center_latitude };
        let is_inside = (bounds.west..=bounds.east).contains(&stated.lon)
            && (bounds.south..=bounds.north).contains(&stated.lat);
        let centre = if is_inside {
            (stated, header.center_zoom.clamp(zooms.0.min(zooms.1), zooms.1).into())
        } else {
            middle(bounds, zooms)
        };
        Ok(Description {
            about: about(text),
            format,
            zooms,
            bounds,
            centre,
            vector_layers: metadata["vector_layers"].as_array().cloned().unwrap_or_default(),
            tile_size: self.tile_size,
            decoding: decoding(format, |key| metadata.get(key).cloned()),
        })
    }

    pub fn tile(&self, at: Address) -> Result<Option<Vec<u8>>, Fault> {
        let coord = TileCoord::new(at.z, at.x, at.y).map_err(damaged)?;
        let Some(stored) = block_on(self.reader.get_tile(coord)).map_err(damaged)? else {
            return Ok(None);
        };
        // Brotli is the only compression that cannot be detected from a tile's first bytes.
        match self.reader.get_header().tile_compression {
            Compression::Brotli => {
                unpack(brotli_decompressor::Decompressor::new(&stored[..], 4096)).map(Some)
            }
            _ => Ok(Some(stored.into())),
        }
    }
}

#[expect(clippy::needless_pass_by_value, reason = "it is for `map_err`")]
fn damaged(cause: pmtiles::PmtError) -> Fault {
    Fault::Damaged(cause.to_string())
}
