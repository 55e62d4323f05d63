//! Other people's tilesets: any MBTiles or PMTiles file, vector or raster.

mod mbtiles;
mod pmtiles;

use std::io::Read;
use std::path::Path;

use serde_json::Value;

use super::database::Database;
use super::{About, Fault};
use crate::grid::{Address, Bounds, LonLat};

/// A tile that unpacks to more than this is taken to be damaged.
const LARGEST_TILE: u64 = 128 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TileFormat {
    Vector,
    Png,
    Jpeg,
    Webp,
    Avif,
}

impl TileFormat {
    /// Any of them may end a tile's URL. The first is the usual one.
    pub fn extensions(self) -> &'static [&'static str] {
        match self {
            Self::Vector => &["mvt", "pbf"],
            Self::Png => &["png"],
            Self::Jpeg => &["jpg", "jpeg"],
            Self::Webp => &["webp"],
            Self::Avif => &["avif"],
        }
    }

    pub fn content_type(self) -> &'static str {
        match self {
            Self::Vector => "application/vnd.mapbox-vector-tile",
            Self::Png => "image/png",
            Self::Jpeg => "image/jpeg",
            Self::Webp => "image/webp",
            Self::Avif => "image/avif",
        }
    }

    /// What a tile is by its first bytes. Some files mix JPEG with PNG.
    pub fn of(tile: &[u8]) -> Self {
        match tile {
            [0x89, b'P', b'N', b'G', ..] => Self::Png,
            [0xff, 0xd8, 0xff, ..] => Self::Jpeg,
            [b'R', b'I', b'F', b'F', ..] => Self::Webp,
            [_, _, _, _, b'f', b't', b'y', b'p', ..] => Self::Avif,
            _ => Self::Vector,
        }
    }
}

/// What a tileset says of itself, with the gaps filled in from its tiles.
#[derive(Clone, Debug)]
pub struct Description {
    pub about: About,
    pub format: TileFormat,
    pub zooms: (u8, u8),
    pub bounds: Bounds,
    pub centre: (LonLat, f64),
    pub vector_layers: Vec<Value>,
    /// Of a raster's tiles, in pixels.
    pub tile_size: u32,
}

pub struct Tileset {
    pub description: Description,
    container: Container,
}

enum Container {
    Mbtiles(Database),
    Pmtiles(Box<pmtiles::Archive>),
}

impl Tileset {
    /// `name` is for one that has none.
    pub fn open(path: &Path, name: &str) -> Result<Self, Fault> {
        let (mut description, container) = if is_pmtiles(path) {
            let archive = pmtiles::Archive::open(path)?;
            (archive.describe()?, Container::Pmtiles(Box::new(archive)))
        } else {
            let database = Database::open(path)?;
            (mbtiles::describe(&database)?, Container::Mbtiles(database))
        };
        let about = &mut description.about;
        about.name = Some(std::mem::take(&mut about.name))
            .filter(|own| !own.is_empty())
            .unwrap_or_else(|| name.to_owned());
        about.attribution = about.attribution.as_deref().map(without_links);
        Ok(Self { description, container })
    }

    /// Reads all of an MBTiles file's structure. An archive's was checked when it was opened.
    pub fn check_structure(&self) -> Result<(), Fault> {
        let Container::Mbtiles(database) = &self.container else { return Ok(()) };
        Some(database.quick_check()?)
            .filter(|found| found != "ok")
            .map(Fault::Damaged)
            .map_or(Ok(()), Err)
    }

    /// As it is stored if that is plain or gzipped, and otherwise unpacked.
    pub fn tile(&self, at: Address) -> Result<Option<Vec<u8>>, Fault> {
        let stored = match &self.container {
            Container::Mbtiles(database) => database.tile(&super::tables::TILES, at)?,
            Container::Pmtiles(archive) => archive.tile(at)?,
        };
        match stored.as_deref() {
            Some(zlib @ [0x78, 0x01 | 0x5e | 0x9c | 0xda, ..]) => {
                unpack(flate2::read::ZlibDecoder::new(zlib)).map(Some)
            }
            Some(zstd @ [0x28, 0xb5, 0x2f, 0xfd, ..]) => {
                unpack(zstd::Decoder::new(zstd).map_err(Fault::Open)?).map(Some)
            }
            _ => Ok(stored),
        }
    }
}

pub fn is_pmtiles(path: &Path) -> bool {
    let mut magic = [0; 7];
    std::fs::File::open(path).and_then(|mut file| file.read_exact(&mut magic)).is_ok()
        && magic == *b"PMTiles"
}

pub fn unpack(decoder: impl Read) -> Result<Vec<u8>, Fault> {
    let mut bytes = Vec::new();
    let read = decoder.take(LARGEST_TILE).read_to_end(&mut bytes);
    read.ok()
        .filter(|&len| (len as u64) < LARGEST_TILE)
        .map(|_| bytes)
        .ok_or_else(|| Fault::damaged("a tile"))
}

/// The width that a PNG's header gives, or else the usual one.
fn tile_size(tile: &[u8]) -> u32 {
    let width = tile.get(16..20).filter(|_| TileFormat::of(tile) == TileFormat::Png);
    width.and_then(|width| width.try_into().ok()).map_or(256, u32::from_be_bytes)
}

/// Attributions are HTML by custom, and here are text: a link becomes its words.
fn without_links(html: &str) -> String {
    let mut parts = html.split("<a ");
    let first = parts.next().unwrap_or_default();
    let rest = parts.map(|part| part.split_once('>').map_or(part, |(_, words)| words));
    let text: String = std::iter::once(first).chain(rest).collect();
    [("</a>", ""), ("&copy;", "©"), ("&nbsp;", " "), ("&amp;", "&")]
        .iter()
        .fold(text, |text, (from, to)| text.replace(from, to))
}

/// The middle of some bounds, and the zoom at which they about fill a window.
fn middle(bounds: Bounds, (least, most): (u8, u8)) -> (LonLat, f64) {
    let Bounds { west, south, east, north } = bounds;
    let zoom = (360.0 / (east - west).max(1.5 * (north - south))).log2().floor();
    (
        LonLat { lon: f64::midpoint(west, east), lat: f64::midpoint(south, north) },
        zoom.min(most.into()).max(least.into()),
    )
}
