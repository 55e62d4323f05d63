//! Chooses how many zooms of a tileset to keep, and writes their tiles.

use std::ops::RangeInclusive;
use std::path::Path;

use ::pmtiles::TileType;

use crate::encode::gzip::Deflater;
use crate::export::pmtiles::{self, Header};
use crate::grid::{TileId, Zoom};
use crate::parallel;
use crate::store::Fault;

/// A zoom that is not needed is left out if it would take the archive past this many tiles.
pub const MOST_TILES: usize = 20_000;
/// How many of a zoom's tiles are made to estimate its size.
const SAMPLE: usize = 48;
const TILES_PER_JOB: usize = 16;
const GZIP_LEVEL: i32 = 7;

pub trait TileSource: Sync {
    /// The file that the tiles come from.
    fn path(&self) -> &Path;

    fn kind(&self) -> TileType;

    /// The zooms that there could be.
    fn zooms(&self) -> RangeInclusive<Zoom>;

    /// The last zoom that is kept whatever its size.
    fn needed(&self) -> Zoom;

    /// The tiles of a zoom that may have something in them.
    fn list(&self, zoom: Zoom) -> Result<Vec<TileId>, Fault>;

    /// Each tile's bytes, not gzipped. An empty tile has none.
    fn make(&self, tiles: &[TileId]) -> Result<Vec<Vec<u8>>, Fault>;

    /// Whether some tiles of a zoom show that it would add nothing of use.
    fn is_too_fine(&self, _sample: &[Vec<u8>]) -> bool {
        false
    }
}

/// The tiles that were chosen of a source.
pub struct Pyramid {
    pub zooms: (Zoom, Zoom),
    pub tiles: Vec<TileId>,
    /// An estimate.
    pub bytes: u64,
}

impl Pyramid {
    /// Takes the needed zooms, and as many more as fit in about `aim` bytes. It stops at a size that is refused.
    pub fn plan(
        source: &dyn TileSource,
        aim: u64,
        is_refused: impl Fn(u64) -> bool,
    ) -> Result<Self, Fault> {
        let (first, last) = source.zooms().into_inner();
        let mut pyramid = Self { zooms: (first, first), tiles: Vec::new(), bytes: 0 };
        for zoom in first.through(last) {
            let is_needed = zoom <= source.needed().max(first);
            let mut tiles = source.list(zoom)?;
            if !is_needed && pyramid.tiles.len() + tiles.len() > MOST_TILES {
                break;
            }
            let step = tiles.len().div_ceil(SAMPLE).max(1);
            let sample = source.make(&tiles.iter().copied().step_by(step).collect::<Vec<_>>())?;
            let is_too_fine = source.is_too_fine(&sample);
            let sampled: usize = packed(source, sample, &mut None).iter().map(Vec::len).sum();
            let bytes = pyramid.bytes + (sampled * step) as u64;
            if !is_needed && (bytes > aim || is_too_fine) {
                break;
            }
            tiles.sort_by_cached_key(|&tile| pmtiles::order(tile));
            pyramid.tiles.extend(tiles);
            pyramid.zooms.1 = zoom;
            pyramid.bytes = bytes;
            if is_refused(bytes) {
                break;
            }
        }
        Ok(pyramid)
    }

    /// `advance` is told of each few tiles that are done.
    pub fn write(
        &self,
        source: &dyn TileSource,
        path: &Path,
        header: &Header,
        advance: &mut dyn FnMut(u64),
    ) -> Result<(), Fault> {
        pmtiles::write_archive(path, header, |sink| {
            let make = |deflater: &mut _, tiles: &[TileId]| {
                let contents = packed(source, source.make(tiles)?, deflater);
                Ok::<Vec<_>, Fault>(tiles.iter().copied().zip(contents).collect())
            };
            parallel::in_order(self.tiles.chunks(TILES_PER_JOB), make, |tiles| {
                let tiles = tiles?;
                advance(tiles.len() as u64);
                tiles
                    .iter()
                    .filter(|(_, bytes)| !bytes.is_empty())
                    .try_for_each(|(tile, bytes)| sink(*tile, bytes))
            })
        })
    }
}

/// Tiles as an archive holds them.
fn packed(
    source: &dyn TileSource,
    mut tiles: Vec<Vec<u8>>,
    deflater: &mut Option<Deflater>,
) -> Vec<Vec<u8>> {
    for tile in tiles.iter_mut().filter(|tile| !tile.is_empty() && source.kind() != TileType::Png) {
        *tile = deflater.get_or_insert_with(|| Deflater::new(GZIP_LEVEL)).gzip(tile);
    }
    tiles
}
